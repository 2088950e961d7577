"""Each zone's mean depth by year, and its place in the activity table."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd

from agflux._catalog.depths import Depth
from agflux._catalog.soils import MethodKeys
from agflux._catalog.years import spans
from agflux._errors import InputError, some, suggest
from agflux._io.tables import Table
from agflux._io.tables.choices import columns_advice
from agflux._reference.areas import UNASSIGNED
from agflux._soils.depth_tables.readings import NO_ZONE, read_readings, zone_key
from agflux._soils.method.depths import WATER_TABLE, depth_settings, whole_cm
from agflux._warnings import RunWarning, Severity

_MOST_ZONES_LISTED = 12


@dataclass(frozen=True, eq=False)
class ZoneDepths:
    column: str  # of the activity table
    table: Table
    # The mean depth_cm by zone, as the table names it, and year. Undated readings have the year 0.
    means: pd.DataFrame
    warnings: list[RunWarning]
    zones_are_headers: bool

    @property
    def input(self) -> dict[str, str]:
        return {"path": self.table.name, "fingerprint": self.table.sha256}

    @property
    def years(self) -> list[int]:
        """The years that have readings, unless the depths are the same in all years."""
        years = sorted(set(self.means["year"].tolist()))
        return years if len(years) > 1 else []

    def for_run(self, zones: pd.DataFrame, years: list[int], catalog: MethodKeys) -> "ZoneDepths":
        """Under the names of the run's `zones`, with warnings of the readings that do not fit."""
        named = zones.drop_duplicates("name", keep=False)
        known = dict(zip(named["name"].map(zone_key), named["zone"], strict=True))
        known |= {zone_key(zone): zone for zone in zones["zone"]}
        warnings = [*self.warnings]
        if (self.means["zone"] == NO_ZONE).all():
            known[NO_ZONE] = self._only_zone(zones)
            text = f"has no column zone, so all its depths count for {known[NO_ZONE]}."
            warnings.append(RunWarning("depth-one-zone", text, Severity.MINOR, self.table.name))
        zone = self.means["zone"].map(lambda name: known.get(zone_key(name)))
        if unknown := self.means.loc[zone.isna(), "zone"].unique().tolist():
            text = (
                f"has depths for {some(unknown)}, but this run has no such zone. "
                + suggest(unknown[0], zones["zone"], _MOST_ZONES_LISTED)
                + self._naming_advice(unknown)
            )
            if zone.isna().all():
                raise InputError(f"{self.table.name} {text}")
            warnings.append(RunWarning("depth-zone-absent", text, file=self.table.name))
        means = self.means.assign(zone=zone.astype("str")).dropna(subset="zone")
        if (twice := means.duplicated(["zone", "year"])).any():
            raise InputError(
                f"{self.table.name} has the zone {means['zone'][twice].iloc[0]} under both its "
                "code and its name. Use one of them."
            )
        warnings += _years_warnings(self.table, means, years, years_chosen=bool(catalog.years))
        return replace(self, means=means, warnings=warnings)

    def _only_zone(self, zones: pd.DataFrame) -> str:
        names = [str(zone) for zone in zones["zone"] if zone != UNASSIGNED]
        if len(names) != 1:
            advice = columns_advice(["zone"], self.table.file)
            raise InputError(
                f"{self.table.name} has no column 'zone', but this run has several: {some(names)}. "
                f"Add one that gives the zone of each depth.{advice}"
            )
        return names[0]

    def _naming_advice(self, unknown: list[str]) -> str:
        if not (self.zones_are_headers and self.table.file):
            return self.table.labels_advice(unknown[:1])
        purpose = " To give each column its zone, or null if it holds no water table"
        entries = dict.fromkeys(unknown[:_MOST_ZONES_LISTED], "<its zone>")
        return self.table.file.advice(purpose, "columns", entries)

    def added_to(self, rows: pd.DataFrame, year: str) -> pd.DataFrame:
        """`rows` with their zones' depths, as of the column `year` if the depths are dated."""
        by_year = self.means.pivot(index="zone", columns="year", values="depth_cm")
        # The last row is that of zones with no reading.
        depths = by_year.ffill(axis=1).bfill(axis=1).reindex([*by_year.index, None]).to_numpy()
        when = np.searchsorted(by_year.columns, rows[year], "right") - 1 if self.years else 0
        depth = depths[by_year.index.get_indexer(rows["zone"]), np.maximum(when, 0)]
        rows = rows.copy(deep=False)
        rows.insert(rows.columns.get_loc("area_ha"), self.column, pd.array(depth, "Int32"))
        return rows


def read_zone_depths(blocks: Mapping[str, Depth]) -> list[ZoneDepths]:
    """The tables among `blocks`, which are keyed by their column of the activity table."""
    return [_read(column, block) for column, block in blocks.items() if block.table]


def _read(column: str, block: Depth) -> ZoneDepths:
    found = read_readings(column, block)
    table, readings, warnings = found.table, found.rows, [*found.table.notes, *found.warnings]
    if readings.empty:
        raise InputError(f"{table.name} has no depths. Add a row for each zone or reading.")
    spellings: dict[str, str] = {}
    names = {name: spellings.setdefault(zone_key(name), name) for name in readings["zone"].unique()}
    readings = readings.assign(zone=readings["zone"].map(names))
    # Neither a dipwell nor a season outweighs the others by being read more often.
    by_dipwell = readings.groupby(["zone", "year", "month", "dipwell"])["depth_cm"].mean()
    monthly = by_dipwell.groupby(["zone", "year", "month"]).mean()
    yearly = monthly.groupby(["zone", "year"]).agg(depth_cm="mean", months="size").reset_index()
    if column == WATER_TABLE:
        warnings += _seasons_warnings(table, readings, yearly)
        warnings += _flood_warnings(table, readings, block)
    means = yearly.assign(depth_cm=whole_cm(yearly["depth_cm"]))
    return ZoneDepths(column, table, means, warnings, found.zones_are_headers)


def _flood_warnings(table: Table, readings: pd.DataFrame, block: Depth) -> Iterator[RunWarning]:
    """Warn of readings that may have the wrong sign, which their zone's mean would hide."""
    flood_cm = depth_settings()["suspect"]["flood_cm"]
    is_ever_below = readings.groupby("zone")["depth_cm"].transform("max") > 0
    high = readings[is_ever_below & (readings["depth_cm"] < -flood_cm)].sort_values(
        "depth_cm", kind="stable"
    )
    if high.empty:
        return
    place = "line" if table.sheet is None else "row"
    listed = [
        f"{zone or 'the site'} on {place} {line} ({-depth_cm:g} cm above)"
        for line, zone, depth_cm in zip(high.index, high["zone"], high["depth_cm"], strict=True)
    ]
    highest_cm = -high["depth_cm"].iloc[0]
    text = (
        "has water far above the ground, where other readings of the same zone are below it: "
        f"{some(listed, 4)}. If that was no flood, the emissions are wrong. Check the sign in "
        f"those cells and in `labels`: {highest_cm:g} cm below the ground is written "
        f"{highest_cm / block.cm_per_value:g}."
    )
    yield RunWarning("dipwells-sign-suspect", text, Severity.GRAVE, table.name)


def _seasons_warnings(
    table: Table, readings: pd.DataFrame, yearly: pd.DataFrame
) -> Iterator[RunWarning]:
    least = depth_settings()["least_months"]
    short = yearly[yearly["months"] < least]
    if readings["month"].any() and len(short):
        listed = (f"{r.zone or 'the site'} in {r.year} ({r.months})" for r in short.itertuples())
        text = (
            f"has readings in fewer than {least} months for {some(listed, 6)}. The water table "
            "follows the seasons, so their mean may not be the year's."
        )
        yield RunWarning("dipwells-few-months", text, file=table.name)
    if not readings["year"].any() and readings.duplicated(["zone", "dipwell"]).any():
        text = (
            "has no column date or year, so all of a zone's rows have equal weight, and their mean "
            "holds in every year. If they are dated, name that column under water_table.columns."
        )
        yield RunWarning("dipwells-undated", text, file=table.name)


def _years_warnings(
    table: Table, means: pd.DataFrame, years: list[int], *, years_chosen: bool
) -> Iterator[RunWarning]:
    read_in = means[means["year"] > 0].groupby("zone")["year"].agg(set)
    # Nobody has readings of the years ahead, which a run lists for its scenarios.
    past = {year for year in years if year <= date.today().year}
    lacking = {zone: past - has for zone, has in read_in.items()}
    if listed := [f"{zone} ({spans(gaps)})" for zone, gaps in lacking.items() if gaps]:
        text = (
            f"has no reading for {some(listed, 4)}. Such a year takes the depth of the zone's last "
            "year before it, or else of its first."
        )
        yield RunWarning("depth-years-carried", text, Severity.MINOR, table.name)
    if not years_chosen and (unreported := set().union(*read_in) - set(years)):
        text = f"has readings of {spans(unreported)}, which the run does not report. Set `years`."
        yield RunWarning("depth-years-unreported", text, file=table.name)
