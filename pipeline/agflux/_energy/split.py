"""Splitting and merging former states, so that each year has FAOSTAT's areas of that year."""

from dataclasses import dataclass

import pandas as pd

from agflux._catalog.years import spans
from agflux._energy.labels import labels
from agflux._energy.places import areas_within, name_areas
from agflux._energy.rows import ENERGIES, FLAGS, USE, is_among
from agflux._energy.series import Series, forward_filled
from agflux._errors import InputError
from agflux._reference.areas import area_codes, areas, successors
from agflux._reference.measures import sum_by
from agflux._warnings import RunWarning

_BY_TRACTORS = ("diesel", "gasoline")


@dataclass(frozen=True)
class Weights:
    tractors: Series | None = None
    arable_land: Series | None = None

    def __post_init__(self) -> None:
        if self.tractors and self._is_density and not self.arable_land:
            raise InputError(
                f"{self.tractors.table.name} gives tractors per area of arable land, not their "
                "number. Set `arable_land` too."
            )

    @property
    def _is_density(self) -> bool:
        return self.tractors is not None and self.tractors.item == labels()["tractor_density"]

    def of(self, catalog_key: str, wanted: pd.DataFrame) -> pd.Series:
        """A weight for each area_code and year, in proportion to tractors or to arable land."""
        series = self.tractors if catalog_key == "tractors" else self.arable_land
        if series is None:
            return pd.Series(float("nan"), index=wanted.index)
        weights = forward_filled(series.values, wanted, backward=True)
        if catalog_key == "tractors" and self._is_density:
            return weights * self.of("arable_land", wanted)
        return weights


def to_faostat_areas(
    use: pd.DataFrame, weights: Weights, catalog_key: str
) -> tuple[pd.DataFrame, list[RunWarning]]:
    """`use` (area_code, year, carrier, ENERGIES, FLAGS) over FAOSTAT's areas, totals kept.

    A former state is split only in years after its end: until then FAOSTAT reports it too.
    """
    known = areas()
    excluded = {area_codes()[iso3] for iso3 in labels()["never_a_share"]}
    successors_of = {code: set(members) - excluded for code, members in successors().items()}
    pieces, warnings = [use[~use["area_code"].isin(successors_of)]], []
    for code, state_rows in use[use["area_code"].isin(successors_of)].groupby("area_code"):
        subject = f"`{catalog_key}`: {known.at[code, 'name']}"
        others = use[use["area_code"].isin(areas_within(code, successors_of))]
        warnings += _overlaps(state_rows, others, successors_of[code], subject)
        if len(successors_of[code]) == 1:  # the two Germanys and the two Yemens
            pieces.append(state_rows.assign(area_code=min(successors_of[code])))
            continue
        ended = (state_rows["year"] > known.at[code, "last_year"]).fillna(False)
        pieces.append(state_rows[~ended])
        if ended.any():
            shared, split_warnings = _split(
                state_rows[ended], others, weights, successors_of, subject
            )
            pieces += shared
            warnings += split_warnings
    return sum_by(pd.concat(pieces), USE, ENERGIES, FLAGS).reset_index(), warnings


def _overlaps(
    state_rows: pd.DataFrame, others: pd.DataFrame, members: set[int], subject: str
) -> list[RunWarning]:
    both = others[others["energy_tj"] > 0].merge(
        state_rows.loc[state_rows["energy_tj"] > 0, ["year", "carrier"]]
    )
    for (year, carrier), parts in both.groupby(["year", "carrier"]):
        if members <= set(parts["area_code"]):
            raise InputError(
                f"{subject} has {carrier} in {year}, and so has {name_areas(members)}, which would "
                "count it twice. Keep the rows of the former state or of today's areas."
            )
    if both.empty:
        return []
    text = (
        f"{subject} and {name_areas(both['area_code'])} within it both have rows for "
        f"{spans(set(both['year']))}. Both are counted: check that the first excludes the second."
    )
    return [RunWarning("former-state-overlaps", text)]


def _split(
    state_rows: pd.DataFrame,
    others: pd.DataFrame,
    weights: Weights,
    successors_of: dict[int, set[int]],
    subject: str,
) -> tuple[list[pd.DataFrame], list[RunWarning]]:
    code = state_rows["area_code"].iloc[0]
    known = areas()
    parts = pd.DataFrame(
        [
            (year, part)
            for year in state_rows["year"].unique()
            for part in _areas_of_the_year(code, year, successors_of, known)
        ],
        columns=["year", "area_code"],
    )
    shares = state_rows.drop(columns="area_code").merge(parts)
    # An area that reports for itself is taken to be outside the former state's figure.
    shares = shares[~is_among(shares, others[others["energy_tj"] > 0], USE)]
    by = shares["carrier"].isin(_BY_TRACTORS).map({True: "tractors", False: "arable_land"})
    pieces, warnings = [], []
    done = pd.Series(False, index=pd.MultiIndex.from_frame(state_rows[["year", "carrier"]]))
    for catalog_key, rows in shares.groupby(by):
        weight = weights.of(catalog_key, rows)
        groups = [rows["year"], rows["carrier"]]
        total = weight.groupby(groups).transform("sum")
        fits = weight.notna().groupby(groups).transform("all") & (total > 0)
        pieces.append(rows.assign(**{tj: rows[tj] * weight / total for tj in ENERGIES})[fits])
        done |= done.index.isin(pd.MultiIndex.from_frame(rows.loc[fits, ["year", "carrier"]]))
        if not fits.all():
            lacking = rows.loc[~fits & ~(weight > 0), "area_code"]
            text = (
                f"{subject} had ended by {spans(set(rows.loc[~fits, 'year']))} but stays whole. "
                f"To split it, give `{catalog_key}` for {name_areas(lacking)}."
            )
            warnings.append(RunWarning("former-state-not-split", text))
    return [*pieces, state_rows[~done.to_numpy()]], warnings


def _areas_of_the_year(
    code: int, year: int, successors_of: dict[int, set[int]], known: pd.DataFrame
) -> list[int]:
    """A former state's successors in a year: in 1995, Serbia and Montenegro are still one area."""
    parts = set(successors_of[code])
    for inner in areas_within(code, successors_of) - successors_of[code]:
        if year <= known.at[inner, "last_year"]:
            parts = parts - successors_of[inner] | {inner}
    return sorted(parts)
