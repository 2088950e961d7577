"""The totals that stand for a soils release and what they are about, for page and terminal."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from agflux._outputs.headline import soils_year, year_kinds
from agflux._outputs.report.figures import extent, listed, ratio
from agflux._reference.areas import UNASSIGNED
from agflux._reference.groups import WORLD
from agflux._reference.measures import sum_by
from agflux._release.record import SoilsManifest
from agflux._soils.method.land_uses import LandUses, land_uses_of

STATES = ["drained_ha", "undrained_ha", "rewetted_ha", "unknown_ha"]
# With this share of the soil left out, that is said before the total.
LARGE_GAP = 0.1
_MOST_COUNTRIES = 6


@dataclass(frozen=True)
class Gap:
    """Organic soil that adds no emissions because an input does not cover it."""

    area_ha: float
    share: float
    which: str


@dataclass(frozen=True, eq=False)
class Account:
    manifest: Mapping[str, Any]
    tables: Mapping[str, pd.DataFrame]

    @property
    def details(self) -> Mapping[str, Any]:
        return self.manifest["details"]

    @cached_property
    def land_uses(self) -> LandUses:
        return land_uses_of(SoilsManifest.model_validate(self.manifest))

    @cached_property
    def kinds(self) -> dict[int, str]:
        return year_kinds(self.manifest, self.tables["emissions"])

    @cached_property
    def year(self) -> int:
        return soils_year(self.kinds)

    @cached_property
    def map_of(self) -> dict[int, int]:
        years = self.tables["emissions"].drop_duplicates("year").sort_values("year")
        return dict(zip(years["year"].tolist(), years["land_cover_year"].tolist(), strict=True))

    @cached_property
    def stands_for(self) -> dict[int, int]:
        """For each map, the one year that shows it: the years that repeat it say nothing new."""
        nearest_last = sorted(self.map_of.items(), key=lambda pair: -abs(pair[0] - pair[1]))
        years = {map_year: year for year, map_year in nearest_last}
        return years | ({self.map_of[self.year]: self.year} if self.map_of else {})

    @property
    def last_mapped(self) -> int:
        """The year that shows the last map."""
        return self.stands_for[max(self.stands_for)]

    @cached_property
    def whole(self) -> pd.DataFrame:
        """The run's sums, by year and land use or total."""
        groups = self.tables["groups"]
        return groups[groups["group_code"] == WORLD]

    @cached_property
    def by_land_use(self) -> pd.DataFrame:
        return self.whole[self.whole["year"] == self.year].set_index("land_use")

    @cached_property
    def total(self) -> dict[Any, Any]:
        return self.by_land_use.to_dict("index").get("total", {})

    @cached_property
    def now(self) -> pd.DataFrame:
        emissions = self.tables["emissions"]
        return emissions[emissions["year"] == self.year]

    @cached_property
    def names(self) -> pd.Series:
        """Each zone's name, with its code where several zones have one name."""
        names = self.tables["zones"].set_index("zone")["name"].astype(object)
        codes = names.index.to_series()
        names = names.fillna(codes)
        return names.where(~names.duplicated(keep=False), names + " (" + codes + ")")

    @cached_property
    def cut(self) -> set[str]:
        zones = self.tables["zones"]
        return set(zones.loc[zones["partial"].astype(bool), "zone"]) - {UNASSIGNED}

    @cached_property
    def by_zone(self) -> pd.Series:
        """CO2eq, largest first."""
        co2eq_kt = sum_by(self.now, ["zone"], ["co2eq_kt"])["co2eq_kt"]
        return co2eq_kt.sort_values(ascending=False, kind="stable")

    def drainage(self, year: int) -> pd.DataFrame:
        """STATES by land use; `other` is land of no use, and null has no land cover."""
        rows = self.tables["drainage"]
        rows = rows[rows["land_cover_year"] == self.map_of.get(year)]
        return rows.groupby("land_use", dropna=False)[STATES].sum()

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

    @cached_property
    def gaps(self) -> dict[str, Gap]:
        """Those that there are, largest first."""
        states = self.drainage(self.year)
        has_no_factors = states.index.notna() & ~states.index.isin([*self.land_uses, "other"])
        areas_ha = {
            "other": (
                states["unknown_ha"].get("other", 0),
                "is mapped as drained but is in none of the land uses",
            ),
            "use": (
                states.loc[has_no_factors, "unknown_ha"].sum(),
                "is in a use for which this run has no factors",
            ),
            "land_cover": (states[states.index.isna()].to_numpy().sum(), "has no land cover"),
            "drainage": (self.total.get("area_no_drainage_ha", 0), "is forest of unknown drainage"),
            "livestock": (
                self.total.get("area_no_livestock_ha", 0),
                "is grassland with no livestock data",
            ),
            "climate": (self.total.get("area_no_climate_ha", 0), "has no climate zone"),
        }
        return {
            name: Gap(float(area_ha), ratio(area_ha, self.soil_ha), which)
            for name, (area_ha, which) in sorted(areas_ha.items(), key=lambda gap: -gap[1][0])
            if area_ha > 0
        }

    @property
    def has_large_gap(self) -> bool:
        return sum(gap.share for gap in self.gaps.values()) >= LARGE_GAP

    @cached_property
    def fire(self) -> dict[Any, Any]:
        """The totals of the headline's year or, if that has no fire map, of the last that has."""
        years = self.tables.get("fire_totals")
        if years is None or years.empty:
            return {}
        own = years[years["year"] == self.year]
        return (own if len(own) else years.sort_values("year")).to_dict("records")[-1]

    @property
    def area(self) -> list[str]:
        return self.details.get("area") or []

    @property
    def is_world(self) -> bool:
        return not self.area and not self.details["partial"]

    @property
    def place(self) -> str:
        """What the totals are for, as a sentence would name it."""
        if self.area:
            return listed(self.area, 4)
        if self.details.get("from_table"):
            zones = self.names[self.by_zone.index].tolist()
            return f"the land listed{f' for {listed(zones)}' if len(zones) <= 3 else ''}"
        return "the world" if self.is_world else "the area covered"

    @cached_property
    def countries(self) -> pd.DataFrame:
        rows = self.tables["countries"]
        rows = rows[(rows["year"] == self.year) & (rows["land_use"] == "total")]
        return rows.sort_values("co2eq_kt", ascending=False, kind="stable")

    @property
    def scope(self) -> str:
        """What keeps the totals from being read as a country's."""
        if self.area:
            parts = self.countries.loc[self.countries["partial"], "country"].tolist()
            but = f" They are not a total for {listed(parts)}." if parts else ""
            if self.cut:
                but += f" The run covers only part of {listed(sorted(self.names[list(self.cut)]))}."
            return f"All figures are for {self.place} alone.{but}"
        if self.details.get("from_table"):
            return "The totals are of all that the table lists, which may not be a whole country."
        if self.is_world:
            return ""
        return (
            f"The totals are of all that the maps cover within {extent(self.details['extent'])}, "
            "and are not a country's."
        )

    @cached_property
    def subtotals(self) -> pd.DataFrame:
        """The largest countries and the rest of the total. None if the run names one country."""
        rows = self.countries.rename(columns={"country": "name"})
        if (self.area and len(rows) < 2) or rows.empty:
            return rows[:0]
        rows = rows.assign(tag=rows["partial"].map({True: "part", False: ""}))
        shown = len(rows) if len(rows) <= _MOST_COUNTRIES + 1 else _MOST_COUNTRIES
        is_unassigned, has_country = self.now["zone"] == UNASSIGNED, self.now["iso3"].notna()
        rests = {
            f"{len(rows) - shown} other countries": rows[shown:],
            "Zones of no known country": self.now[~has_country & ~is_unassigned],
            "Unassigned: in no zone": self.now[is_unassigned],
        }
        sums = [
            sum_by(rest.assign(name=name), ["name"], ["co2eq_kt", "area_ha"]).reset_index()
            for name, rest in rests.items()
            if len(rest)
        ]
        rows = pd.concat([rows[:shown], *sums], ignore_index=True).fillna({"tag": ""})
        return rows.assign(share=[ratio(kt, self.total["co2eq_kt"]) for kt in rows["co2eq_kt"]])
