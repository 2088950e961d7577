"""Reading and checking each cell of an activity table."""

from functools import partial

import pandas as pd

from agflux._catalog.soils import ActivityCatalog
from agflux._catalog.years import FIRST_YEAR, LAST_YEAR
from agflux._errors import InputError, some, suggest
from agflux._io.tables import Layout, Table, read_table
from agflux._io.tables.layout import header_key
from agflux._reference.areas import UNASSIGNED
from agflux._reference.names import fold, iso3_of
from agflux._soils.method.climates import CLIMATE_WORDS
from agflux._soils.method.land_uses import parse_land_use
from agflux._soils.method.legends import LARGEST_CLASS
from agflux._soils.method.strata import DRAINAGE, NUTRIENTS, canonical, name_problem, value_problem
from agflux._warnings import RunWarning

# Several times all the organic soil on Earth, so more is a slip in the unit.
MAX_AREA_HA = 2e9
MAX_STRATA = 20

_LAYOUT = Layout(
    required={
        "year": ("land_cover_year",),
        "climate": ("climate zone",),
        "land_use": (),
        "area_ha": ("area (ha)", "hectares", "ha"),
    },
    optional={
        "country": ("iso3",),
        "zone": (),
        "grazed": ("grazing",),
        "land_cover_class": (),
        DRAINAGE: (),
        NUTRIENTS: (),
    },
    keep=".+",
)
_REMARKS = ("note", "notes", "comment", "comments", "remarks", "source", "reference")
_CLIMATES = {fold(word): word for word in CLIMATE_WORDS if word != "all"}
_TRUTHS = dict.fromkeys(("true", "yes", "1"), True) | dict.fromkeys(("false", "no", "0"), False)
_SUMS = ("total", "grandtotal", "sum", "all", "world")


def read_rows(catalog: ActivityCatalog) -> tuple[pd.DataFrame, Table]:
    """The rows, with the columns of a release's activity table and a land_use, and their file."""
    table = read_table(catalog.activity, _LAYOUT)
    if table.frame.empty:
        raise InputError(f"{table.name} has no hectares. Add a row for each land use and year.")
    strata = _strata(table)
    rows = pd.DataFrame(
        {
            "land_cover_year": _years(table),
            **_places(table),
            "climate_zone": table.mapped("climate", _climate).astype("str"),
            "land_cover_class": _classes(table),
            "land_use": table.mapped("land_use", parse_land_use).astype("str"),
            "grazed": _grazed(table, strata.get(DRAINAGE), catalog),
            **strata,
            "area_ha": _areas(table),
        }
    )
    return rows, table


def _years(table: Table) -> pd.Series:
    years = table.integers("year")
    rule = f"must be a year from {FIRST_YEAR} to {LAST_YEAR}. Give each row its own."
    table.refuse(~years.fillna(0).between(FIRST_YEAR, LAST_YEAR), rule, quoting="year")
    return years.astype("int64")


def _areas(table: Table) -> pd.Series:
    area_ha = table.numbers("area_ha")
    table.refuse(area_ha.isna(), "is missing. Give the hectares, 0 for none.", quoting="area_ha")
    rule = f"must be from 0 to {MAX_AREA_HA:,.0f}. Check its sign and its unit."
    table.refuse(~area_ha.between(0, MAX_AREA_HA), rule, quoting="area_ha")
    return area_ha


def _classes(table: Table) -> pd.Series:
    if "land_cover_class" not in table.frame:
        return pd.Series(None, table.frame.index, "Int32")
    codes = table.integers("land_cover_class")
    wrong = ~codes.fillna(0).between(0, LARGEST_CLASS)
    table.refuse(wrong, f"must be from 0 to {LARGEST_CLASS}.", quoting="land_cover_class")
    return codes.astype("Int32")


def _climate(cell: str) -> str:
    if fold(cell) not in _CLIMATES:
        raise InputError(f"climate {cell!r:.60} is not known. {suggest(cell, _CLIMATES.values())}")
    return _CLIMATES[fold(cell)]


def _country(cell: str) -> str:
    (iso3,) = iso3_of([cell])
    if iso3 is None:
        raise InputError(
            f"country {cell!r:.60} is no country of today. Give its ISO3 code, such as IDN. "
            "Remove any row that sums others."
        )
    return iso3


def _places(table: Table) -> dict[str, pd.Series]:
    if not {"country", "zone"} & set(table.frame):
        raise InputError(f"{table.name} does not say where. Add a column country or zone.")
    iso3 = table.mapped("country", _country).astype("str")
    # Spellings that differ in case alone are one zone.
    spellings = {UNASSIGNED: UNASSIGNED}
    named = table.mapped("zone", lambda cell: spellings.setdefault(canonical(cell), cell))
    zone = named.astype("str").fillna(iso3)
    table.refuse(zone.isna(), "has no country and no zone. Give each row one.")
    is_sum = zone.isin([name for name in zone.unique() if fold(name) in _SUMS])
    table.refuse(
        is_sum, "looks like a sum of other rows. Remove the row, or rename it.", quoting="zone"
    )
    places = pd.DataFrame({"zone": zone, "iso3": iso3}).drop_duplicates()
    if (twice := places["zone"].duplicated()).any():
        raise table.error(
            twice.idxmax(),
            f"zone {zone[twice.idxmax()]!r:.60} has another country on an earlier line. Give all "
            "its rows the same, or give each country's zone a name of its own.",
        )
    return {"zone": zone, "iso3": iso3}


def _strata(table: Table) -> dict[str, pd.Series]:
    """The strata, which are all the columns that have no other meaning."""
    named = {**_LAYOUT.required, **_LAYOUT.optional}
    aliases = [name for column, others in named.items() for name in (column, *others)]
    passed_over = set(map(header_key, (*aliases, *_REMARKS))) - {DRAINAGE, NUTRIENTS}
    columns = {name.lower(): name for name in table.frame if header_key(name) not in passed_over}
    if len(columns) > MAX_STRATA:
        raise InputError(
            f"{table.name} is past the limit of {MAX_STRATA} further columns, each of which is a "
            "stratum. Remove those that no factor or scenario goes by."
        )
    # Taken for a stratum, a misspelt `grazed` would have no effect.
    absent = [column for column in ("grazed", DRAINAGE, NUTRIENTS) if column not in table.frame]
    for name in columns:
        if problem := name_problem(name, absent):
            raise InputError(f"{table.name}: the column {problem}")

    def value(name: str, cell: str) -> str:
        if problem := value_problem(name, cell):
            raise InputError(problem)
        return canonical(cell) if name in (DRAINAGE, NUTRIENTS) else cell

    return {
        name: table.mapped(column, partial(value, name)).astype("str")
        for name, column in columns.items()
    }


def _grazed(table: Table, drainage: pd.Series | None, catalog: ActivityCatalog) -> pd.Series:
    def truth(cell: str) -> bool:
        if (word := cell.casefold().removesuffix(".0")) not in _TRUTHS:
            raise InputError(f"grazed {cell!r:.60} is not known. Write true or false.")
        return _TRUTHS[word]

    if "grazed" in table.frame and catalog.livestock:
        raise InputError(
            f"{table.name} has a column grazed, and the catalog says all-grazed. Remove one."
        )
    if "grazed" in table.frame:
        return table.mapped("grazed", truth).astype("boolean")
    if drainage is None or catalog.livestock:
        return pd.Series(True, table.frame.index, "boolean")
    return (drainage != "undrained").astype("boolean")


def repeated_rows(table: Table) -> list[RunWarning]:
    lines = table.frame.index[table.frame.duplicated() & (table.numbers("area_ha") > 0)]
    text = (
        f"line {some(lines)} repeats an earlier one, hectares and all. Rows are "
        "added up, so remove any that was copied by mistake."
    )
    return [RunWarning("repeated-rows", text, file=table.name)] if len(lines) else []
