"""Which maps make up each year of a run."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from agflux._release.record import HectaresDetails

STRATA_YEAR = "strata_year"

# The year of a land-cover map, and that of the strata which it is overlaid with, if they are dated.
Overlay = tuple[int, int | None]


def map_year(year: int, map_years: Collection[int]) -> int:
    """The latest map not after the year. Years before the first map take the first."""
    return max((mapped for mapped in map_years if mapped <= year), default=min(map_years))


@dataclass(frozen=True)
class Timeline:
    """The years that have data, and the rule for the years between them."""

    # The years of the land-cover maps, or of the activity table.
    map_years: Collection[int]
    between_maps: str = "repeat"
    # The years from which the strata differ. Empty if they are the same in all years.
    strata_years: Collection[int] = ()

    def usual_years(self) -> list[int]:
        """The years to report if none are given."""
        first, last = min(self.map_years), max(self.map_years)
        years = self.map_years if self.between_maps == "repeat" else range(first, last + 1)
        return sorted({*years, *sorted(self.strata_years)[1:]})

    def last_map_year(self, years: Collection[int]) -> int:
        """The year of the newest land cover, or of any newer strata that the years reach."""
        reached = (dated for dated in sorted(self.strata_years)[1:] if dated <= max(years))
        return max([*self.map_years, *reached])

    def weights(self, year: int) -> dict[int, float]:
        """The share of the ground that has each map's class in the year, the earlier map first."""
        earlier = map_year(year, self.map_years)
        later = min((mapped for mapped in self.map_years if mapped > year), default=None)
        if self.between_maps == "repeat" or later is None or year <= earlier:
            return {earlier: 1.0}
        span = later - earlier
        return {earlier: (later - year) / span, later: (year - earlier) / span}

    def is_interpolated(self, year: int) -> bool:
        return len(self.weights(year)) > 1

    def strata_year(self, year: int) -> int | None:
        """Strata are never interpolated: each holds from its own year."""
        return map_year(year, self.strata_years) if self.strata_years else None

    def overlays(self, years: Iterable[int]) -> list[Overlay]:
        """The overlays of a land-cover map with strata that the years are made of."""
        pairs = {(mapped, self.strata_year(y)) for y in years for mapped in self.weights(y)}
        return sorted(pairs)

    def used_by(self, years: Iterable[int]) -> "Timeline":
        """Without the maps that none of the years needs. Each of them is made up as before."""
        overlays = self.overlays(years)
        return replace(
            self,
            map_years=sorted({mapped for mapped, _ in overlays}),
            strata_years=sorted({dated for _, dated in overlays if dated is not None}),
        )

    def periods(
        self, years: Iterable[int], factor_years: Collection[Collection[int]] = ()
    ) -> dict[int, int]:
        """For each year, the one that stands for all with the same maps, strata and factors.

        That is the nearest to their map. `factor_years` has the years of each dated factor.
        """
        alike = defaultdict(list)
        for year in sorted(years):
            factors = tuple(year in dated for dated in factor_years)
            alike[*self.weights(year).items(), self.strata_year(year), factors].append(year)
        return {
            year: min(same, key=lambda other: abs(other - map_year(other, self.map_years)))
            for same in alike.values()
            for year in same
        }

    def activity_in(self, activity: pd.DataFrame, years: Iterable[int]) -> pd.DataFrame:
        """Each year's hectares: rows of the activity table, weighted, with the column `year`.

        An interpolated year has the rows of two maps, under the land_cover_year of the earlier.
        Any other table by land_cover_year will do, if its areas and masses add up.
        """
        parts = pd.DataFrame(
            [
                (year, min(weights), mapped, self.strata_year(year) or 0, weight)
                for year in years
                for weights in [self.weights(year)]
                for mapped, weight in weights.items()
            ],
            columns=["year", "earlier", "land_cover_year", STRATA_YEAR, "weight"],
        )
        part, rows = _rows_of(parts, activity)
        weight = parts["weight"].to_numpy("float64")[part]
        return rows.drop(columns=STRATA_YEAR, errors="ignore").assign(
            **{name: rows[name] * weight for name in rows if _is_sum(rows[name])},
            land_cover_year=parts["earlier"].to_numpy("int64")[part],
            year=parts["year"].to_numpy("int64")[part],
        )

    def with_strata_years(
        self, activity: pd.DataFrame, further: Collection[int], years: Collection[int]
    ) -> tuple["Timeline", pd.DataFrame]:
        """Make room for a stratum that needs no overlay, and that changes in the `further` years.

        Gives the timeline of the run's `years`, and its activity table with each row repeated
        for each strata_year that it holds in.
        """
        finer = replace(self, strata_years={*self.strata_years, *further}).used_by(years)
        if not finer.strata_years:
            return self, activity
        parts = pd.DataFrame(
            [
                (mapped, self.strata_year(dated or 0) or 0, dated)
                for mapped, dated in finer.overlays(years)
            ],
            columns=["land_cover_year", STRATA_YEAR, "finer"],
        )
        part, rows = _rows_of(parts, activity)
        rows = rows.drop(columns=STRATA_YEAR, errors="ignore")
        rows.insert(1, STRATA_YEAR, parts["finer"].to_numpy("int64")[part])
        return replace(self, strata_years=finer.strata_years), rows


def timeline_of(details: HectaresDetails) -> Timeline:
    return Timeline(details.map_years, details.between_maps, details.strata_years)


def _is_sum(column: pd.Series) -> bool:
    return pd.api.types.is_float_dtype(column) and str(column.name).endswith(("_ha", "_kt"))


def _rows_of(parts: pd.DataFrame, activity: pd.DataFrame) -> tuple[np.ndarray, pd.DataFrame]:
    """The activity of each part's map and strata, end to end, and the part that each row is of."""
    keys = ["land_cover_year", *[STRATA_YEAR] * (STRATA_YEAR in activity)]
    found = activity.groupby(keys).indices
    none = np.zeros(0, np.intp)
    wanted = parts.set_index(keys).index
    positions = [found.get(key, none) for key in wanted]
    part = np.arange(len(parts)).repeat([len(rows) for rows in positions])
    return part, activity.iloc[np.concatenate([none, *positions])].reset_index(drop=True)
