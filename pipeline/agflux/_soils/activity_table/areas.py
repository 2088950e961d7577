"""The hectares of an activity table: in one column or one a year, in any unit of area."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import pandas as pd

from agflux._catalog.years import FIRST_YEAR, LAST_YEAR
from agflux._errors import InputError, some
from agflux._io.tables import Layout, Table, amounts
from agflux._io.tables.layout import header_key
from agflux._io.tables.words import ELSEWHERE, UNKNOWN
from agflux._reference.files import read_yaml
from agflux._warnings import RunWarning, Severity

# Several times all the organic soil on Earth, so more is a slip in the unit.
MAX_AREA_HA = 2e9

Columns = Mapping[str, Sequence[str]]

_YEAR = {"year": ("land_cover_year",)}
_UNIT = {"unit": ("units",)}
# The columns whose header gives their unit, which follows `area_`.
_AREAS = {
    "area_ha": ("area (ha)", "hectares", "ha", "area [ha]", "area, ha"),
    "area_kha": ("area (kha)", "kha", "area (1000 ha)", "1000 ha", "area [kha]", "area, kha"),
    "area_km2": ("area (km2)", "km2", "area (km\u00b2)", "km\u00b2", "area [km2]", "area, km2"),
}
_OTHER_UNIT = re.compile(
    r"\b(k|M|(thousand|million)s?( of)? ?|\d?000 ?)h(a|ectares?)\b|\bkm ?[2\u00b2]|\bsq\.? ?km"
    r"|\bsquare kilomet|\bacres?\b",
    re.I,
)
_MISSING = "is missing. Give the area, 0 or NO for none, or NE if it is not estimated."
_NOT_COUNTED = {
    UNKNOWN: (
        "area-not-estimated",
        "is not estimated or is confidential. That area is left out, so the totals are too low by "
        "it, and a land use with no other row shows 0. Give an estimate if there is one.",
        Severity.GRAVE,
    ),
    ELSEWHERE: (
        "area-included-elsewhere",
        "is included elsewhere. That area counts only as part of the row that includes it, with "
        "that row's factors. Check that the table has that row.",
        Severity.ORDINARY,
    ),
}


def layouts(keys: Columns, optional: Columns) -> list[Layout]:
    """A row's hectares are under a header with the unit, or beside a unit, or under years."""
    optional = {**optional, **amounts.MULTIPLIER_COLUMNS, "multiplier": ("Unit multiplier",)}
    values: list[Columns] = [{column: others} for column, others in _AREAS.items()]
    values.append({"value": ("area",), **_UNIT})
    return [
        *(Layout({**_YEAR, **keys, **value}, optional, keep=".+") for value in values),
        Layout(keys, {**optional, **_UNIT}, keep=".+", by_year=True),
    ]


def with_scale_read(table: Table) -> Table:
    """A column `scale` is a multiplier if it holds those. Else it is a stratum."""
    for column, cells in table.frame.items():
        if header_key(str(column)) == "scale" and amounts.are_multipliers(cells):
            frame = table.frame.drop(columns=column)
            return replace(table, frame=frame.assign(multiplier=frame.get("multiplier", cells)))
    return table


def is_year(table: Table, column: str) -> bool:
    """Whether a column stands for a year, read or not, and so is no stratum."""
    return table.layout.by_year and bool(re.search(r"\d{4}", column))


def read_areas(table: Table, zones: pd.Series) -> tuple[pd.DataFrame, list[RunWarning]]:
    """line, land_cover_year and area_ha of each cell that gives an area."""
    warnings: list[RunWarning] = []
    years: Mapping[str, int | pd.Series]
    if table.layout.by_year:
        years = amounts.year_columns(table, FIRST_YEAR, LAST_YEAR)
        warnings += amounts.unread_years_warnings(table, years)
    else:
        area = next(column for column in table.layout.required if column in (*_AREAS, "value"))
        years = {area: amounts.row_years(table, FIRST_YEAR, LAST_YEAR)}
    ha_per_unit = _ha_per_unit(table, next(iter(years)), warnings) * amounts.multipliers(table)
    cells = pd.concat(
        _cells(table, column, ha_per_unit, zones).assign(land_cover_year=year)
        for column, year in years.items()
    ).reset_index()
    says_nothing = (cells["area_ha"].isna() & cells["key"].isna()).groupby(cells["line"]).all()
    table.refuse(says_nothing, f"the area of every year {_MISSING}")
    warnings += _not_counted(table, cells)
    cells = cells.dropna(subset="area_ha").reset_index(drop=True)
    if cells.empty:
        raise InputError(f"{table.name} has no hectares: every area is empty, NE, IE or C.")
    return cells[["line", "land_cover_year", "area_ha"]], warnings


def _ha_per_unit(table: Table, column: str, warnings: list[RunWarning]) -> pd.Series | float:
    units = read_yaml("area-units.yaml")
    if column in _AREAS:
        return float(units[column.removeprefix("area_")])
    if "unit" in table.frame:
        return amounts.unit_sizes(table, units)
    if other := _OTHER_UNIT.search(table.title):
        raise InputError(
            f"{table.name} says {other[0]!r} above its header, and has no column `unit`. Add one, "
            "with ha, kha or km2."
        )
    text = "has no column `unit`, so its areas are read as hectares. Add one with ha, kha or km2."
    warnings.append(RunWarning("area-unit-assumed", text, file=table.name))
    return 1.0


def _cells(table: Table, column: str, ha_per_unit: pd.Series, zones: pd.Series) -> pd.DataFrame:
    numbers, keys = amounts.with_notation_keys(table, column)
    missing = numbers.isna() & keys.isna()
    if table.layout.by_year:
        # A zone with nothing under a year does not report that year.
        missing &= ~missing.groupby(zones).transform("all")
    table.refuse(missing, _MISSING, quoting=column)
    area_ha = numbers * ha_per_unit
    rule = f"must be from 0 to {MAX_AREA_HA:,.0f} ha. Check its sign and its unit."
    table.refuse(~area_ha.fillna(0).between(0, MAX_AREA_HA), rule, quoting=column)
    return pd.DataFrame({"area_ha": area_ha, "key": keys, "cell": table.frame[column]})


def _not_counted(table: Table, cells: pd.DataFrame) -> list[RunWarning]:
    warnings = []
    for key, (kind, what, severity) in _NOT_COUNTED.items():
        rows = cells[cells["key"] == key].drop_duplicates("line").sort_values("line")
        uses = table.frame.loc[rows["line"], "land_use"]
        named = (
            f"{row.line} ({use or 'no land use'} in {row.land_cover_year}: {row.cell})"
            for row, use in zip(rows.itertuples(), uses, strict=True)
        )
        if len(rows):
            warnings.append(RunWarning(kind, f"line {some(named, 5)} {what}", severity, table.name))
    return warnings
