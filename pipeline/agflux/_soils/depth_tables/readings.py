"""A table of depths, in any of the layouts that people keep, as one row for each reading."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import pandas as pd

from agflux._catalog.depths import Depth, WaterTable
from agflux._catalog.years import FIRST_YEAR, LAST_YEAR
from agflux._errors import InputError, some
from agflux._io.tables import Layout, Table, TableFile, read_table
from agflux._io.tables.amounts import unread_years_warnings, year_columns
from agflux._io.tables.dates import header_months, month_number, months_of
from agflux._io.tables.headers import NoHeaderError
from agflux._io.tables.layout import column_year, header_key
from agflux._io.where import comparable
from agflux._soils.method.depths import (
    PEAT_DEPTH,
    WATER_TABLE,
    catalog_key,
    keys_to_check,
    limits_cm,
)
from agflux._warnings import RunWarning

# The zone of every reading of a table that names none.
NO_ZONE = ""

_DEPTH_NAMES = {
    WATER_TABLE: (
        *("water table", "water table depth", "water level", "groundwater level"),
        *("wtd", "gwl", "depth"),
    ),
    PEAT_DEPTH: ("peat depth", "peat thickness", "thickness", "depth"),
}
_UNITS = ("", " cm", " (cm)", " [cm]", " m", " (m)", " [m]")
_UNIT_OF_HEADER = re.compile(r"[ _(\[]+([cm]?m|ft)[)\]]?$", re.I)
_ZONE = {"zone": ()}
_DIPWELL = {
    "dipwell": [
        name + number
        for name in ("dipwell", "well", "piezometer", "logger", "station")
        for number in ("", " id", " no", " no.", " number", " name", " code")
    ]
}
_DATE = {"date": ("datetime", "timestamp", "reading date")}
_WHEN = {**_DATE, "year": (), "month": ()}
# Any further column but one of remarks.
_ANY = r"(?!(?:notes?|comments?|remarks?|observer)$).+"


@dataclass(frozen=True, eq=False)
class Readings:
    table: Table
    # zone, dipwell, year, month and depth_cm, by line. A year or month that the table lacks is 0.
    rows: pd.DataFrame
    warnings: list[RunWarning]
    zones_are_headers: bool = False


def zone_key(name: str) -> str:
    return comparable(" ".join(name.split()))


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


def read_readings(column: str, block: Depth) -> Readings:
    """`column` is the activity table's name for the depth that `block` gives."""
    assert block.table is not None
    reader = _Reader(block.table, column, block)
    try:
        return reader.by_zone()
    except NoHeaderError:
        # Tried one by one, since nearly any header fits the last ones.
        others: list[Callable[[], Readings | None]] = [reader.without_zones]
        if column == WATER_TABLE:
            others += [reader.dates_as_columns, reader.dipwells_as_columns]
        for read in others:
            with suppress(NoHeaderError):
                if readings := read():
                    return readings
        raise


@dataclass(frozen=True)
class _Reader:
    file: TableFile
    column: str
    block: Depth

    def by_zone(self) -> Readings:
        """A row for each reading; or, for a water table, a column for each year's mean."""
        layouts = [Layout(_ZONE | self._depth, self._optional)]
        if self.column == WATER_TABLE:
            layouts.append(Layout(_ZONE, _DIPWELL, keep=r".*\d{4}.*", by_year=True))
        table = read_table(self.file, *layouts)
        if not table.layout.by_year:
            return self._one_in_each_row(table)
        years = year_columns(table, FIRST_YEAR, LAST_YEAR)
        rows = pd.concat(self._under(table, h).assign(year=year) for h, year in years.items())
        return Readings(table, rows, unread_years_warnings(table, years))

    def without_zones(self) -> Readings:
        return self._one_in_each_row(read_table(self.file, Layout(self._depth, self._optional)))

    def dates_as_columns(self) -> Readings | None:
        """A row for each zone or dipwell, under dates, or under months beside a column of years."""
        optional = {**_ZONE, **_DIPWELL, "year": ()}
        table = read_table(self.file, *(Layout(by, optional, _ANY) for by in (_ZONE, _DIPWELL)))
        headers = [header for header in table.frame if header not in optional]
        dates = {h: {"year": y, "month": m} for h, (y, m) in header_months(table, headers).items()}
        if "year" in table.frame:
            dates |= {h: {"month": month_number(h)} for h in headers if month_number(h)}
        if not dates:
            return None
        if wrong := [
            h for h in dates if not FIRST_YEAR <= dates[h].get("year", LAST_YEAR) <= LAST_YEAR
        ]:
            raise InputError(
                f"{table.name}: the header {wrong[0]!r:.60} is in no year from {FIRST_YEAR} to "
                f"{LAST_YEAR}. Correct it."
            )
        rows = pd.concat(self._under(table, header).assign(**dates[header]) for header in dates)
        unread = [f"{header!r:.60}" for header in headers if header not in dates]
        text = (
            f"has dates as columns. No date heads {some(unread)}, so that is not read. If it holds "
            "readings, head it by a date such as 2020-03-31."
        )
        warning = RunWarning("dipwells-column-unread", text, file=table.name)
        return Readings(table, rows, [warning] * bool(unread))

    def dipwells_as_columns(self) -> Readings | None:
        """A row for each date. A header is a zone, or a dipwell whose zone `columns` gives."""
        ours = Layout(_DATE, _ZONE | _DIPWELL, _ANY)
        zones = {h: z for h, z in self.file.columns.items() if z and not ours.knows(z)}
        # A dipwell keeps its header, since several may be in one zone.
        columns = {h: h if h in zones else name for h, name in self.file.columns.items()}
        table = read_table(replace(self.file, columns=columns), ours)
        headers = [header for header in table.frame if header != "date"]
        has_places = not ours.optional.keys().isdisjoint(headers)
        # Dates that keep recurring are those of a row for each reading, under unknown headers.
        if not headers or has_places or table.frame["date"].duplicated(keep=False).mean() > 0.5:
            return None
        table = replace(table, file=self.file)
        for header in headers:
            cells = table.frame[header]
            if header not in zones and (cells != "").any() and not cells.str.contains(r"\d").any():
                purpose = "To leave it unread, or with zone for null if it names each row's zone"
                raise InputError(
                    f"{table.name} seems to have a column for each zone or dipwell, but "
                    f"{header!r:.60} holds no number. "
                    + self.file.advice(purpose, "columns", {header: None})
                )
        zones = {header_key(header): zone for header, zone in zones.items()}
        rows = pd.concat(
            self._under(table, header).assign(
                zone=zones.get(header_key(header), _UNIT_OF_HEADER.sub("", header)), dipwell=header
            )
            for header in headers
        )
        return Readings(table, rows, [], zones_are_headers=True)

    @property
    def _depth(self) -> dict[str, list[str]]:
        return {"depth": [name + unit for name in _DEPTH_NAMES[self.column] for unit in _UNITS]}

    @property
    def _optional(self) -> dict[str, Sequence[str]]:
        return {**_WHEN, **_DIPWELL} if self.column == WATER_TABLE else {}

    @property
    def _dry_hint(self) -> str:
        if not isinstance(self.block, WaterTable):
            return ""
        return (
            " If the dipwell was dry, give the depth of its bottom: with `unit: "
            f"{self.block.unit}` and `positive: {self.block.positive}`, 150 cm below the ground "
            f"is {150 / self.block.cm_per_value:g}."
        )

    def _one_in_each_row(self, table: Table) -> Readings:
        header = table.headers[table.layout.positions(table.headers, table.name)["depth"]]
        theirs = [h for h, ours in self.file.columns.items() if ours == header]
        for written in (header, *theirs):
            self._check_unit(table, written)
        if self.column == WATER_TABLE and {"date", "year"}.isdisjoint(table.frame):
            dated = [*header_months(table, table.headers), *filter(column_year, table.headers)]
            if dated:
                raise InputError(
                    f"{table.name} has both the column {header!r:.60} and the columns "
                    f"{some(dated, 3)}. Leave those that hold no water table unread, as in "
                    "columns: {HEADER: null}."
                )
        return Readings(table, self._under(table, "depth"), list(_uneven_readings(table)))

    def _under(self, table: Table, header: str) -> pd.DataFrame:
        """The readings in one column."""
        self._check_unit(table, header)
        remedy = f"check {keys_to_check(self.column)}"
        table = replace(table, number_hint=self._dry_hint)
        depth_cm = depths_in(table, header, self.column, self.block.cm_per_value, remedy)
        is_read, zone = depth_cm.notna(), table.frame.get("zone", NO_ZONE)
        if "zone" in table.frame:
            table.refuse(is_read & (zone == ""), "has no zone. Give each reading its own.")
        dipwell = table.mapped("dipwell", zone_key).astype("str").fillna("")
        return _dates(table, is_read).assign(zone=zone, dipwell=dipwell, depth_cm=depth_cm)[is_read]

    def _check_unit(self, table: Table, header: str) -> None:
        if (stated := _UNIT_OF_HEADER.search(header)) and stated[1].lower() != self.block.unit:
            is_ours = stated[1].lower() in ("cm", "m")
            raise InputError(
                f"{table.name} has the column {header!r:.60}, but {catalog_key(self.column)}.unit "
                f"is {self.block.unit}. "
                + ("Correct whichever is wrong." if is_ours else "Convert it to cm or m.")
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


def _uneven_readings(table: Table) -> Iterator[RunWarning]:
    """Warn where a zone seems to have unnamed dipwells, of which some are read more often."""
    if "dipwell" in table.frame or "date" not in table.frame:
        return
    when = table.frame.reindex(columns=["zone", "date"], fill_value=NO_ZONE)
    at_once = when.join(months_of(table, "date")).value_counts()
    if (at_once.groupby(["zone", "year", "month"]).nunique() > 1).any():
        text = (
            "has more readings of a zone on some dates than on others, and no column dipwell. So a "
            "dipwell that is read more often, as by a logger, weighs more in its zone's mean. If a "
            "column tells them apart, name it dipwell under water_table.columns."
        )
        yield RunWarning("dipwells-unnamed", text, file=table.name)
