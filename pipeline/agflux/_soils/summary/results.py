"""The figures of a soils release that its outputs share, and what they are about."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from agflux._reference.areas import UNASSIGNED
from agflux._reference.measures import sum_by
from agflux._release.record import SoilsDetails, SoilsManifest
from agflux._soils.method.factor_table import factor_years
from agflux._soils.method.land_uses import LandUses, land_uses_of
from agflux._soils.method.years import Timeline, timeline_of
from agflux._summary.countries import TOTAL
from agflux._summary.figures import listed
from agflux._summary.results import Results

STATES = ["drained_ha", "undrained_ha", "rewetted_ha", "unknown_ha"]
MOST_NAMED = 3
# The name of a catalog that gives none.
_UNNAMED = "unnamed"


@dataclass(frozen=True, eq=False)
class SoilsResults(Results):
    manifest: SoilsManifest
    main_table = "emissions"
    item_column = "land_use"

    @property
    def details(self) -> SoilsDetails:
        return self.manifest.details

    @cached_property
    def land_uses(self) -> LandUses:
        return land_uses_of(self.manifest)

    @property
    def land_use_labels(self) -> dict[str, str]:
        return {name: use.label for name, use in self.land_uses.items()}

    @cached_property
    def timeline(self) -> Timeline:
        return timeline_of(self.details)

    @cached_property
    def interpolated(self) -> dict[int, str]:
        """Each interpolated year, and the two that it lies between, as in `2000 and 2010`."""
        return {
            year: " and ".join(map(str, self.timeline.weights(year)))
            for year in self.manifest.years
            if self.timeline.is_interpolated(year)
        }

    @cached_property
    def year_kinds(self) -> dict[int, str]:
        """A year with a map of its own is observed. Others are imputed or, if future, projected."""
        this_year = int(self.manifest.created[:4])
        mapped = {year for year, map_year in self.map_of_year.items() if year == map_year}
        return {
            year: "observed" if year in mapped else "projected" if year > this_year else "imputed"
            for year in self.manifest.years
        }

    @cached_property
    def year(self) -> int:
        """The newest year with a map of its own; failing that, the newest that is no projection.

        A later year that brings new strata, depths or factors goes first, unless it is projected.
        """
        newest = {kind: year for year, kind in sorted(self.year_kinds.items())}
        mapped = newest.get("observed") or newest.get("imputed") or min(self.year_kinds)
        later = [y for y, kind in self.year_kinds.items() if y > mapped and kind != "projected"]
        first_with = {self._dated_inputs(y): y for y in sorted([mapped, *later], reverse=True)}
        return max([*first_with.values(), *set(later) & set(self.timeline.strata_years)])

    @cached_property
    def _factor_years(self) -> set[frozenset[int]]:
        return factor_years(self.manifest.method.factor_table)

    def dated_factors(self, year: int) -> tuple[bool, ...]:
        """Whether each span of years that an own factor has includes the year."""
        return tuple(year in years for years in self._factor_years)

    def _dated_inputs(self, year: int) -> tuple[int | None, tuple[bool, ...]]:
        """Which strata and factors the year has. Depths by year count as strata."""
        return self.timeline.strata_year(year), self.dated_factors(year)

    @cached_property
    def unlike_their_map(self) -> set[int]:
        """Years that repeat another year's land use, but may not repeat its figures."""
        return {
            year
            for year, mapped in self.map_of_year.items()
            if year not in self.interpolated
            and (
                self._dated_inputs(year) != self._dated_inputs(mapped)
                # A release does not record the strata of a year that it leaves out.
                or (self.timeline.strata_years and mapped not in self.map_of_year)
            )
        }

    @cached_property
    def years_of_new_inputs(self) -> set[int]:
        """Of those, one year for each set of strata and factors, unless it is projected."""
        shown = self.unlike_their_map & set(self.shown_year.values())
        return {year for year in shown if self.year_kinds[year] != "projected"}

    @cached_property
    def map_years(self) -> pd.DataFrame:
        """Each year, the land_cover_year of its map, and whether it is imputed, in either way."""
        years = self.tables["emissions"][["year", "land_cover_year"]].drop_duplicates("year")
        return years.assign(imputed=years["year"] != years["land_cover_year"])

    @cached_property
    def map_of_year(self) -> dict[int, int]:
        years = self.map_years.sort_values("year")
        return dict(zip(years["year"].tolist(), years["land_cover_year"].tolist(), strict=True))

    @cached_property
    def shown_year(self) -> dict[int, int]:
        """For each year, the one in which to show its figures, of all the years that have them."""
        shown = self.timeline.periods(self.map_of_year, self._factor_years)
        headline = shown.get(self.year)
        return {year: self.year if of == headline else of for year, of in sorted(shown.items())}

    @property
    def last_mapped_year(self) -> int:
        """The year that shows the last year's figures."""
        return self.shown_year[max(self.shown_year)]

    def land_use_of(self, year: int) -> str:
        """Words to follow the year, if its land use is not its own."""
        if year in self.interpolated:
            return f", with land use interpolated between {self.interpolated[year]}"
        return f", with the land use of {self.map_of_year[year]}" * (self.map_of_year[year] != year)

    def by_year(self, table: str, years: Collection[int] | None = None) -> pd.DataFrame:
        """A table that may be by map, with rows for each `year`. A key may be there twice."""
        rows, years = self.tables[table], self.map_of_year if years is None else years
        if "year" in rows:
            return rows[rows["year"].isin(list(years))].drop(columns="interpolated")
        return self.timeline.activity_in(rows, years)

    @cached_property
    def zone_names(self) -> pd.Series:
        """Each zone's name, with its code where several zones have one name."""
        names = self.tables["zones"].set_index("zone")["name"].astype(object)
        codes = names.index.to_series()
        names = names.fillna(codes)
        return names.where(~names.duplicated(keep=False), names + " (" + codes + ")")

    @cached_property
    def partial_zones(self) -> set[str]:
        zones = self.tables["zones"]
        return set(zones.loc[zones["partial"].astype(bool), "zone"]) - {UNASSIGNED}

    @cached_property
    def by_zone(self) -> pd.Series:
        """CO2eq, largest first."""
        co2eq_kt = sum_by(self.rows_of_year, ["zone"], ["co2eq_kt"])["co2eq_kt"]
        return co2eq_kt.sort_values(ascending=False, kind="stable")

    @property
    def has_drainage(self) -> bool:
        """Releases of the first version have no drainage table, nor one of countries."""
        return "drainage" in self.tables

    def drainage(self, year: int) -> pd.DataFrame:
        """STATES by land use; `other` is land of no use, and null has no land cover."""
        if year not in self._drainage:
            rows = self.by_year("drainage", [year])
            self._drainage[year] = rows.groupby("land_use", dropna=False)[STATES].sum()
        return self._drainage[year].copy(deep=False)

    @cached_property
    def _drainage(self) -> dict[int, pd.DataFrame]:
        return {}

    def mapped_ha(self, year: int) -> float:
        """Organic soil that has a land cover."""
        states = self.drainage(year)
        return float(states[states.index.notna()].to_numpy().sum())

    @cached_property
    def soil_ha(self) -> float:
        return float(self.drainage(self.year).to_numpy().sum())

    @cached_property
    def drained_ha(self) -> float:
        states = self.drainage(self.year)
        return float(states.loc[states.index.notna(), "drained_ha"].sum())

    @property
    def has_fire(self) -> bool:
        return bool(self.details.fire_years) and not self.tables["fire_totals"].empty

    @cached_property
    def fire(self) -> dict[Any, Any]:
        """The totals of the headline's year or, if that has no fire map, of the last that has."""
        if not self.has_fire:
            return {}
        years = self.tables["fire_totals"]
        own = years[years["year"] == self.year]
        return (own if len(own) else years.sort_values("year")).to_dict("records")[-1]

    @property
    def yearly_input(self) -> str:
        """The input that an imputed year takes from another year."""
        return "activity data" if self.details.from_table else "land-cover map"

    @property
    def yearly_inputs(self) -> str:
        return "activity data" if self.details.from_table else "land-cover maps"

    @property
    def area_label(self) -> str:
        has_rewetted = any(use.drained == "rewetted" for use in self.land_uses.values())
        return "Drained or rewetted area" if has_rewetted else "Drained area"

    @property
    def coverage(self) -> str:
        if self.details.from_table:
            return "All of the activity table"
        return "All that the run covers" if self.details.partial else "World"

    @property
    def is_world(self) -> bool:
        return not self.area and not self.details.partial

    @cached_property
    def is_site(self) -> bool:
        """Its zones are compartments, blocks or the like: none is known to be in a country."""
        zones = self.tables["zones"]
        return bool(self.details.partial or self.details.from_table) and zones["iso3"].isna().all()

    @property
    def area_name(self) -> str:
        """The catalog's `area` in a few words. A site of several parts goes by the run's name."""
        is_named, is_long = self.manifest.name != _UNNAMED, len(self.area) > MOST_NAMED
        if is_named and (is_long or (self.is_site and len(self.area) > 1)):
            return self.manifest.name
        return f"the {len(self.area):,} areas" if is_long else listed(self.area)

    @property
    def subject(self) -> str:
        if not self.area:
            return self.coverage
        if self.area_name == self.manifest.name:
            return self.area_name
        return f"All {len(self.area):,} areas" if self.area[MOST_NAMED:] else super().subject

    @property
    def place(self) -> str:
        if self.area:
            return self.area_name
        if self.details.from_table:
            zones = self.zone_names[self.by_zone.index].tolist()
            return f"the land listed{f' for {listed(zones)}' if len(zones) <= 3 else ''}"
        return "the world" if self.is_world else "the area covered"

    @property
    def country_totals(self) -> pd.DataFrame:
        rows = self.tables["countries"]
        return rows[rows["land_use"] == TOTAL]
