"""Reading one value for each country and year: electricity factors, irrigated area, weights."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from agflux._catalog.years import FIRST_YEAR, LAST_YEAR
from agflux._energy import places, rows
from agflux._energy.labels import keys, labels, tally, units
from agflux._energy.rows import AREA_YEAR
from agflux._errors import InputError, some
from agflux._io.tables import Layout, Table, TableSource, read_table
from agflux._io.tables.amounts import (
    MULTIPLIER_COLUMNS,
    multipliers,
    row_years,
    unit_sizes,
    unread_years_warnings,
)
from agflux._io.tables.choices import columns_advice, labels_advice
from agflux._io.tables.layout import YEAR_COLUMN, column_year
from agflux._reference.names import fold, locate
from agflux._warnings import RunWarning

_ROW = {"country": rows.COUNTRY_HEADERS, "year": rows.YEAR_HEADERS}
_OPTIONAL = {
    "code": rows.spellings("iso3", "iso_code", "ISO 3 code", "Area Code (ISO3)", "Country Code"),
    "unit": ("Units",),
    "item": rows.spellings("Variable Name", "Variable", "Indicator Name", "Series Name"),
    "element": (),
    "indicator": rows.spellings("Indicator Code", "Series Code"),
    **MULTIPLIER_COLUMNS,
}
_AQUASTAT = Layout({**_ROW, "value": (), "variable_id": ()}, _OPTIONAL, unnamed=1)
_LONG = Layout({**_ROW, "value": ("Factor", "OBS_VALUE")}, _OPTIONAL)
_WIDE = Layout({"country": rows.COUNTRY_HEADERS}, _OPTIONAL, keep=YEAR_COLUMN, by_year=True)
# Read only to say what it lacks.
_PLACES = Layout({"country": rows.COUNTRY_HEADERS})


@dataclass(frozen=True)
class Series:
    values: pd.DataFrame  # area_code, year, value
    table: Table
    item: str | None  # the variable that was read, where the file names it
    warnings: list[RunWarning]


def read_series(source: TableSource, catalog_key: str, area: Sequence[int] = ()) -> Series:
    """The values of a long or wide table, in the unit that `labels.yaml` gives the key."""
    spec = labels()["series"][catalog_key]
    first, *others = spec["headers"]
    named = Layout({**_ROW, first: rows.spellings(*others)}, _OPTIONAL)
    national = [rows.without_country(layout) for layout in (named, _LONG)]
    table = read_table(source, named, _AQUASTAT, _LONG, _WIDE, _PLACES, *national)
    table = rows.with_country(table, area)
    columns = [c for c in table.frame if c in (first, "value") or column_year(c)]
    if not columns:
        missing = Layout({"year": rows.YEAR_HEADERS, first: others}).missing(table.headers)
        raise InputError(
            f"{table.name} has the columns {some(table.headers)}. For `{catalog_key}` it needs "
            f"country, year and {first}; or country, year, unit and value; or one column a year."
            + columns_advice(missing, table.file)
        )
    table, item = _wanted_rows(table, spec["items"], spec.get("elements", ()))
    table, codes, warnings = _with_area_codes(table)
    if table.layout.by_year:
        warnings += unread_years_warnings(table, columns)
    has_unit = first in table.frame or "unit" in table.frame
    sizes = _unit_sizes(table, spec["unit"], catalog_key, has_unit) * multipliers(table)
    records = pd.concat([_column(table, column, codes, sizes) for column in columns])
    if records.empty:
        raise InputError(
            f"{table.name} has no value for a known country. Add some, or remove "
            f"`{catalog_key}` from the catalog. {' '.join(map(str, warnings))}".strip()
        )
    records = rows.distinct(records.reset_index(), AREA_YEAR, "value")
    if catalog_key == "electricity_factors":
        warnings += _check_factors(table, records, has_unit)
    return Series(
        records[["area_code", "year", "value"]], table, item, [*table.warnings, *warnings]
    )


def forward_filled(values: pd.DataFrame, wanted: pd.DataFrame, *, backward: bool) -> pd.Series:
    """For each area_code and year of `wanted`, the area's last value not after that year.

    With `backward`, years before an area's first value take that one.
    """
    left = wanted[AREA_YEAR].astype("int64").reset_index(drop=True).sort_values("year")
    right = values.astype(dict.fromkeys(AREA_YEAR, "int64")).sort_values("year")
    records = (
        pd.merge_asof(left, right, on="year", by="area_code").set_axis(left.index).sort_index()
    )
    if backward:
        first = right.groupby("area_code")["value"].first()
        records["value"] = records["value"].fillna(records["area_code"].map(first))
    return records["value"].astype(float).set_axis(wanted.index)


def _wanted_rows(table: Table, items: list[str], elements: list[str]) -> tuple[Table, str | None]:
    """The rows of the wanted variable. This also drops footers, which name no variable."""
    if elements and "element" in table.frame:
        table, _ = _first_present(table, "element", elements)
    return _first_present(table, "item", items) if "item" in table.frame else (table, None)


def _first_present(table: Table, column: str, names: list[str]) -> tuple[Table, str]:
    cells = keys(table.frame[column])
    for name in names:
        if (wanted := cells == fold(name)).any():
            return table.subset(wanted), name
    held = some(f"{cell!r:.80}" for cell in table.frame[column].unique() if cell) or "nothing"
    advice = labels_advice(["<its word for that>"], table.file, names[0])
    raise InputError(
        f"{table.name} has no rows of '{names[0]}', only {held}. Export that one.{advice}"
    )


def _with_area_codes(table: Table) -> tuple[Table, pd.Series, list[RunWarning]]:
    """The rows of known areas, and their codes."""
    names = table.frame["country"]
    codes = locate(names)
    if "code" in table.frame:
        codes = codes.fillna(locate(table.frame["code"]))
    # Beside "China, mainland", as in FAOSTAT's files, "China" is a sum of four areas.
    name_keys = keys(names)
    sums = name_keys.eq("china") & name_keys.eq("chinamainland").any()
    # The World Bank gives every country its ISO3, so the rows left over are its regions.
    unknown = codes.isna() & ~places.is_aggregate(names) & ("indicator" not in table.frame)
    warnings = []
    if unknown.any():
        text = (
            "left out names of no known area (write the ISO3 code or FAOSTAT's name): "
            f"{tally(names[unknown].value_counts())}."
        )
        warnings.append(RunWarning("unknown-area", text, file=table.name))
    known = codes.notna() & ~sums
    return table.subset(known), codes[known].astype("int64"), warnings


def _unit_sizes(table: Table, unit: str, catalog_key: str, has_unit: bool) -> pd.Series | float:
    if "unit" in table.frame:
        return unit_sizes(table, units(unit))
    if table.layout is _AQUASTAT:
        return units("ha")["1000 ha"]
    if catalog_key == "irrigation" and not has_unit:
        raise InputError(
            f"{table.name} does not say whether its areas are in ha or 1000 ha. "
            "Add a column `unit`, or give hectares in a column `area_ha`."
        )
    return 1.0  # weights count only by their ratios, and factors are checked by their size


def _column(table: Table, column: str, codes: pd.Series, sizes: pd.Series | float) -> pd.DataFrame:
    values = rows.amounts(table, column) * sizes
    table = table.subset(values.notna())
    given = table.frame[[column]].set_axis(["given"], axis="columns")
    return given.assign(
        area_code=codes[given.index],
        year=column_year(column) or row_years(table, FIRST_YEAR, LAST_YEAR),
        value=values[given.index],
        file=table.name,
    )


def _check_factors(table: Table, records: pd.DataFrame, has_unit: bool) -> list[RunWarning]:
    plausible = labels()["plausible_g_co2_per_kwh"]
    top = records.loc[records["value"].idxmax()]
    if top["value"] > plausible["none_above"]:
        raise table.error(
            top["line"], f"{top['value']:,.0f} g CO2/kWh is beyond any grid. Check the unit."
        )
    if not 0 < top["value"] < plausible["some_above"]:
        return []
    text = f"no factor is above {top['value']:g} g CO2/kWh. Are they in kg?"
    warning = RunWarning("electricity-factors-low", text, file=table.name)
    if not has_unit:
        raise InputError(f"{warning} Add a column `unit` with g/kWh or kg/kWh.")
    return [warning]
