"""Sums of drained hectares, and the values that follow from them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import sparse

from agflux._reference.measures import KG_PER_T, T_PER_KT
from agflux._soils.emissions.area_matrix import AreaMatrix
from agflux._soils.emissions.drained import undecided
from agflux._soils.emissions.rates import (
    Profile,
    central_tonnes,
    find_curves,
    find_factor_keys,
    find_profiles,
)
from agflux._soils.method.factors import N2O_PER_N, FactorSet
from agflux._soils.method.methods import Method

_REPORTED = [
    "area_no_climate_ha",
    "area_no_livestock_ha",
    "area_no_drainage_ha",
    "area_own_factors_ha",
]
# Only in a run with a water table.
ON_CURVES = ["area_water_table_ha", "water_table_co2eq_kt", "tier1_co2eq_kt"]


@dataclass(frozen=True, eq=False)
class Totals:
    """All that is needed to estimate each row of a table. It is linear, so rows can be added."""

    areas: pd.DataFrame
    emitting_ha: sparse.csr_array  # drained area with a climate zone, by row and profile
    profiles: Sequence[Profile]

    def summed(self, aggregation: sparse.csr_array) -> "Totals":
        """Sum the rows with an aggregation matrix, which has a row for each sum."""
        areas = pd.DataFrame(aggregation @ self.areas.to_numpy(), columns=self.areas.columns)
        return Totals(areas, (aggregation @ self.emitting_ha).sorted_indices(), self.profiles)


def aggregation_matrix(rows: pd.MultiIndex, parts: pd.DataFrame) -> sparse.csr_array:
    """A matrix with a 1 at (i, j) where row j of `parts` has the keys `rows[i]`."""
    row = rows.get_indexer(pd.MultiIndex.from_frame(parts[rows.names]))
    return sparse_sums(row, np.arange(len(parts)), np.ones(len(parts)), (len(rows), len(parts)))


def sparse_sums(
    row: np.ndarray, column: np.ndarray, values: np.ndarray, shape: tuple[int, int]
) -> sparse.csr_array:
    """Sum `values` into a sparse matrix at (row, column), leaving out those whose row is -1."""
    kept = (row >= 0) & (values != 0)
    return sparse.csr_array((values[kept], (row[kept], column[kept])), shape=shape)


def expand_by_land_use(aggregation: np.ndarray | sparse.csr_array, uses: int) -> sparse.csr_array:
    """Expand the aggregation matrix by land use: a row for each land use, and one for the total."""
    return sparse.csr_array(
        sparse.kron(aggregation, np.vstack([np.eye(uses), np.ones(uses)]), "csr")
    )


def totals_of(matrix: AreaMatrix, method: Method) -> Totals:
    """A row for each place and land use, in the order of `matrix.by_land_use()`."""
    in_use = matrix.drained_or_rewetted()
    in_use = in_use[in_use["climate_zone"].notna()]
    which, profiles = find_profiles(method.factors, in_use)
    per_ha = {"area_own_factors_ha": _has_own_factors(method.factors, in_use)}
    if method.factors.curves:
        per_ha |= _on_curves(method, in_use, central_tonnes(profiles, method.gwp)["co2eq"][which])
    count, no_climate = len(matrix.combinations), matrix.combinations["climate_zone"].isna()

    areas, emitting = [], []
    for name, shares in matrix.split.uses.items():
        of_use = (in_use["land_use"] == name).to_numpy()
        combination, share = in_use.index.to_numpy()[of_use], in_use["share"].to_numpy()[of_use]
        by_profile = sparse_sums(combination, which[of_use], share, (count, len(profiles)))
        emitting.append(matrix.soil_ha @ by_profile)
        by_combination = shares.assign(
            soil_ha=1.0,
            mapped_ha=1.0 - matrix.split.no_land_cover,
            area_no_climate_ha=shares["area_ha"].where(no_climate, 0.0),
            **{
                column: np.bincount(combination, share * values[of_use], count)
                for column, values in per_ha.items()
            },
        )
        areas.append(matrix.soil_ha @ by_combination.to_numpy(np.float64))
    by_place = np.arange(len(areas) * len(matrix.places)).reshape(len(areas), -1).T.ravel()
    return Totals(
        pd.DataFrame(np.concatenate(areas)[by_place], columns=by_combination.columns),
        sparse.vstack(emitting, format="csr")[by_place].sorted_indices(),
        profiles,
    )


def _has_own_factors(factors: FactorSet, rows: pd.DataFrame) -> np.ndarray:
    which, keys = find_factor_keys(factors, rows)
    return np.array([any(factors.own_rows(*key)) for key in keys], dtype=np.bool_)[which]


def _on_curves(method: Method, rows: pd.DataFrame, co2eq_t: np.ndarray) -> dict[str, np.ndarray]:
    """The columns ON_CURVES, for a hectare of each row."""
    takes_curve = find_curves(method.factors, rows)[0] > 0
    which, without_curves = find_profiles(replace(method.factors, curves=()), rows)
    tier1_t = central_tonnes(without_curves, method.gwp)["co2eq"][which]
    values = (1.0, co2eq_t / T_PER_KT, tier1_t / T_PER_KT)
    return {name: takes_curve * value for name, value in zip(ON_CURVES, values, strict=True)}


def central_values(totals: Totals, method: Method) -> pd.DataFrame:
    """Area, gases and implied factors. A value is NaN if no part of it could be estimated."""
    areas = totals.areas
    no_land_cover = (areas["soil_ha"] > 0) & (areas["mapped_ha"] == 0)
    decided_ha = areas["area_ha"] + areas["undrained_ha"]
    no_area = no_land_cover | ((undecided(areas) > 0) & (decided_ha == 0))
    emitting_ha = pd.Series(totals.emitting_ha.sum(axis=1))
    no_gases = no_area | ((areas["area_ha"] > 0) & (emitting_ha == 0))

    values = pd.DataFrame({"area_ha": areas["area_ha"].mask(no_area)})
    for gas, tonnes in central_tonnes(totals.profiles, method.gwp).items():
        values[f"{gas}_kt"] = np.where(no_gases, np.nan, totals.emitting_ha @ tonnes / T_PER_KT)
    for quantity in ("doc", "ch4"):
        if not method.factors.estimates(quantity):
            values[f"{quantity}_kt"] = np.nan

    to_t_per_ha = T_PER_KT / emitting_ha.where(emitting_ha > 0)
    return values.assign(
        implied_c_t_per_ha=values["c_kt"] * to_t_per_ha,
        implied_n2o_n_kg_per_ha=values["n2o_kt"] * to_t_per_ha * KG_PER_T / N2O_PER_N,
        implied_ch4_kg_per_ha=values["ch4_kt"] * to_t_per_ha * KG_PER_T,
        **areas[_REPORTED + (ON_CURVES if method.factors.curves else [])],
    )
