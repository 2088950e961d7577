"""Depths by zone, from dipwell readings or peat soundings, as a stratum that needs no overlay."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from agflux._catalog.depths import Depth
from agflux._catalog.soils import MethodKeys
from agflux._catalog.years import FIRST_YEAR, LAST_YEAR, spans
from agflux._errors import InputError, some, suggest
from agflux._io.tables import Layout, Table, read_table
from agflux._io.tables.amounts import UNREAD_YEARS, year_columns
from agflux._io.tables.dates import month_number, months_of
from agflux._io.where import comparable
from agflux._soils.method.depths import (
    PEAT_DEPTH,
    WATER_TABLE,
    catalog_key,
    depth_settings,
    keys_to_check,
    limits_cm,
    whole_cm,
)
from agflux._warnings import RunWarning, Severity

_DEPTH_NAMES = {
    WATER_TABLE: ("water table", "water table depth", "water level", "depth"),
    PEAT_DEPTH: ("peat depth", "peat thickness", "thickness", "depth"),
}
_UNITS = ("", " cm", " (cm)", " m", " (m)")
_UNIT_OF_HEADER = re.compile(r".*[ _(](c?m)\)?", re.I)
_MOST_ZONES_LISTED = 12


@dataclass(frozen=True, eq=False)
class ZoneDepths:
    column: str  # of the activity table
    table: Table
    # The mean depth_cm by zone, as the table names it, and year. Undated readings have the year 0.
    means: pd.DataFrame
    warnings: list[RunWarning]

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
        known = dict(zip(named["name"].map(_zone_key), named["zone"], strict=True))
        known |= {_zone_key(zone): zone for zone in zones["zone"]}
        zone = self.means["zone"].map(lambda name: known.get(_zone_key(name)))
        warnings = [*self.warnings]
        if unknown := self.means.loc[zone.isna(), "zone"].unique().tolist():
            text = (
                f"has depths for {some(unknown)}, but this run has no such zone. "
                + suggest(unknown[0], zones["zone"], _MOST_ZONES_LISTED)
                + self.table.labels_advice(unknown[:1])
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
        return ZoneDepths(self.column, self.table, means, warnings)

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


def depths_in(
    table: Table, header: str, column: str, cm_per_value: float, remedy: str
) -> pd.Series:
    """A table's depths in centimetres, NaN where they are unknown."""
    depth_cm, (least, most) = table.numbers(header) * cm_per_value, limits_cm(column)
    table.refuse(
        depth_cm.notna() & ~depth_cm.between(least, most),
        f"is not from {least:,} to {most:,} cm below the ground. Leave the cell empty if the depth "
        f"is unknown. Otherwise, {remedy}.",
        quoting=header,
    )
    return depth_cm


def _read(column: str, block: Depth) -> ZoneDepths:
    assert block.table is not None
    table = read_table(block.table, *_layouts(column))
    warnings = [*table.notes]
    if table.layout.by_year:
        years, unread = year_columns(table, FIRST_YEAR, LAST_YEAR)
        readings = pd.concat(
            _readings(table, h, column, block).assign(year=y) for h, y in years.items()
        )
        if unread:
            text = UNREAD_YEARS.text.format(some(f"{header!r:.60}" for header in unread))
            warnings.append(replace(UNREAD_YEARS, text=text, file=table.name))
    else:
        _check_unit(table, catalog_key(column), block)
        readings = _readings(table, "depth", column, block)
    if readings.empty:
        raise InputError(f"{table.name} has no depths. Add a row for each zone or reading.")
    # By month first, so that a season of frequent readings does not outweigh the others.
    monthly = readings.groupby(["zone", "year", "month"], as_index=False)["depth_cm"].mean()
    yearly = monthly.groupby(["zone", "year"], as_index=False).agg(
        depth_cm=("depth_cm", "mean"), months=("month", "size")
    )
    if column == WATER_TABLE:
        warnings += _seasons_warnings(table, readings, yearly)
    return ZoneDepths(column, table, yearly.assign(depth_cm=whole_cm(yearly["depth_cm"])), warnings)


def _readings(table: Table, header: str, column: str, block: Depth) -> pd.DataFrame:
    """The zone, year, month and depth_cm of each cell under `header` that has a depth."""
    remedy = f"check {keys_to_check(column)}"
    depth_cm = depths_in(table, header, column, block.cm_per_value, remedy)
    is_read = depth_cm.notna()
    table.refuse(is_read & (table.frame["zone"] == ""), "has no zone. Give each reading its own.")
    spellings: dict[str, str] = {}
    zone = table.mapped("zone", lambda cell: spellings.setdefault(_zone_key(cell), cell))
    return _dates(table, is_read).assign(zone=zone, depth_cm=depth_cm)[is_read]


def _zone_key(name: str) -> str:
    return comparable(" ".join(name.split()))


def _layouts(column: str) -> list[Layout]:
    """A row for each reading; or, for a water table, a column for each year's mean."""
    required = {
        "zone": (),
        "depth": [name + unit for name in _DEPTH_NAMES[column] for unit in _UNITS],
    }
    if column != WATER_TABLE:
        return [Layout(required)]
    dates = {"date": ("datetime", "timestamp", "reading date"), "year": (), "month": ()}
    return [Layout(required, dates), Layout({"zone": ()}, keep=r".*\d{4}.*", by_year=True)]


def _check_unit(table: Table, key: str, block: Depth) -> None:
    header = table.headers[table.layout.positions(table.headers, table.name)["depth"]]
    if (stated := _UNIT_OF_HEADER.fullmatch(header)) and stated[1].lower() != block.unit:
        raise InputError(
            f"{table.name} has the column {header!r}, but {key}.unit is {block.unit}. Correct "
            "whichever is wrong."
        )


def _dates(table: Table, is_read: pd.Series) -> pd.DataFrame:
    """Each row's year and month, which are 0 where the table has none."""
    dates = pd.DataFrame(0, table.frame.index, ["year", "month"])
    if "date" in table.frame:
        dates, source = months_of(table, "date"), "date"
    elif "year" in table.frame:
        dates["year"], source = table.integers("year"), "year"
        if "month" in table.frame:
            dates["month"] = table.frame["month"].map(month_number)
            rule = "must be a month from 1 to 12, or its name."
            table.refuse(is_read & (dates["month"] == 0), rule, quoting="month")
    else:
        return dates
    dates = dates.fillna(0).astype("int64")
    rule = f"must lie in a year from {FIRST_YEAR} to {LAST_YEAR}. Give each reading its own."
    table.refuse(is_read & ~dates["year"].between(FIRST_YEAR, LAST_YEAR), rule, quoting=source)
    return dates


def _seasons_warnings(
    table: Table, readings: pd.DataFrame, yearly: pd.DataFrame
) -> Iterator[RunWarning]:
    least = depth_settings()["least_months"]
    short = yearly[yearly["months"] < least]
    if readings["month"].any() and len(short):
        listed = (f"{row.zone} in {row.year} ({row.months})" for row in short.itertuples())
        text = (
            f"has readings in fewer than {least} months for {some(listed, 6)}. The water table "
            "follows the seasons, so their mean may not be the year's."
        )
        yield RunWarning("dipwells-few-months", text, file=table.name)
    if not readings["year"].any() and readings["zone"].duplicated().any():
        text = (
            "has no column date or year, so all of a zone's rows have equal weight, and their mean "
            "holds in every year. If they are dated, name that column under water_table.columns."
        )
        yield RunWarning("dipwells-undated", text, file=table.name)


def _years_warnings(
    table: Table, means: pd.DataFrame, years: list[int], *, years_chosen: bool
) -> Iterator[RunWarning]:
    read_in = means[means["year"] > 0].groupby("zone")["year"].agg(set)
    lacking = {zone: set(years) - has for zone, has in read_in.items()}
    if listed := [f"{zone} ({spans(gaps)})" for zone, gaps in lacking.items() if gaps]:
        text = (
            f"has no reading for {some(listed, 4)}. Such a year takes the depth of the zone's last "
            "year before it, or else of its first."
        )
        yield RunWarning("depth-years-carried", text, Severity.MINOR, table.name)
    if not years_chosen and (unreported := set().union(*read_in) - set(years)):
        text = f"has readings of {spans(unreported)}, which the run does not report. Set `years`."
        yield RunWarning("depth-years-unreported", text, file=table.name)
