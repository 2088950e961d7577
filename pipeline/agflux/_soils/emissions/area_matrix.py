"""The activity table as a sparse matrix of hectares, by place and combination of attributes.

The attributes are those that decide a hectare's land uses and factors: climate zone, land-cover
class, grazing and strata. Millions of rows have few distinct combinations of them, so shares and
factors are computed once for each combination.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from agflux._soils.emissions.drained import SoilSplit, split_soil, undecided
from agflux._soils.emissions.rates import distinct
from agflux._soils.method.land_uses import OTHER
from agflux._soils.method.legends import Legend
from agflux._soils.method.methods import Method
from agflux._soils.method.strata import strata_of

_STATES = ["drained_ha", "undrained_ha", "rewetted_ha", "unknown_ha"]


@dataclass(frozen=True, eq=False)
class AreaMatrix:
    places: pd.DataFrame  # the keys of each row of the matrix, such as year and zone
    combinations: pd.DataFrame  # the attributes of each column
    split: SoilSplit  # the land-use shares of each combination
    soil_ha: sparse.csr_array  # by place and combination

    def hectares(self, share: np.ndarray | pd.Series | float) -> np.ndarray:
        """Hectares by place, taking `share` of each combination's soil."""
        return self.soil_ha @ (np.ones(len(self.combinations)) * np.asarray(share))

    def drained_or_rewetted(self) -> pd.DataFrame:
        """A row for each combination and each land_use that emits on it, with its `share`.

        The index is the combination's number.
        """
        shares = np.array([of_use["area_ha"].to_numpy() for of_use in self.split.uses.values()])
        use, combination = np.nonzero(shares > 0)
        names = pd.array(list(self.split.uses), "str").take(use)
        return self.combinations.iloc[combination].assign(land_use=names, share=shares[shares > 0])

    def by_land_use(self) -> pd.DataFrame:
        """`places`, with each row repeated for each land_use."""
        uses = pd.array(list(self.split.uses), "str")
        rows = self.places.iloc[np.arange(len(self.places)).repeat(len(uses))]
        of_row = np.tile(np.arange(len(uses)), len(self.places))
        return rows.reset_index(drop=True).assign(land_use=uses.take(of_row))


def area_matrix_of(
    rows: pd.DataFrame, keys: Sequence[str], legend: Legend, method: Method
) -> AreaMatrix:
    """`rows` are like those of the activity table, and `keys` are the columns of a place."""
    strata = [name for name in strata_of(rows) if name not in keys]
    attributes = {"climate_zone", "land_cover_class", "land_use", "grazed", *strata}
    combination, combinations = distinct(
        rows, [key for key in rows if key in attributes | method.factors.keys]
    )
    place, places = distinct(rows, keys)
    # Entries stay in the rows' order, so that a place's sum does not depend on other places.
    order = np.argsort(place, kind="stable")
    starts = np.searchsorted(place[order], np.arange(len(places) + 1))
    entries = rows["area_ha"].to_numpy(np.float64)[order], combination[order], starts
    soil_ha = sparse.csr_array(entries, shape=(len(places), len(combinations)))
    return AreaMatrix(places, combinations, split_soil(combinations, legend, method), soil_ha)


def drainage_table(matrix: AreaMatrix, method: Method) -> pd.DataFrame:
    """All of each year's organic soil, by zone and land use, in four states."""
    split = matrix.split
    states: dict[str | None, dict[str, np.ndarray | pd.Series]] = {
        name: {
            "rewetted_ha" if name == method.factors.rewetted else "drained_ha": shares["area_ha"],
            "undrained_ha": shares["undrained_ha"],
            "unknown_ha": undecided(shares),
        }
        for name, shares in split.uses.items()
    }
    states |= {name: {"unknown_ha": share} for name, share in split.left_out.items()}
    states[OTHER] = {
        "undrained_ha": split.other - split.other_drained,
        "unknown_ha": split.other_drained,
    }
    states[None] = {"unknown_ha": split.no_land_cover}

    zone, zones = distinct(matrix.places, ["year", "land_cover_year", "zone", "iso3"])
    by_use = []
    for name, shares in states.items():
        rows = zones.assign(land_use=name, **dict.fromkeys(_STATES, 0.0))
        for state, share in shares.items():
            rows[state] += np.bincount(zone, matrix.hectares(share), len(zones))
        by_use.append(rows[rows[_STATES].any(axis=1)].astype({"land_use": "str"}))
    return pd.concat(by_use).sort_index(kind="stable").reset_index(drop=True)
