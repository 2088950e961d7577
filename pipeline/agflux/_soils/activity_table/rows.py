"""Reading and checking each cell of an activity table."""

from collections.abc import Collection
from dataclasses import replace
from functools import partial

import pandas as pd

from agflux._catalog.soils import ActivityCatalog
from agflux._errors import InputError, some, suggest
from agflux._io.tables import Layout, Table, UnknownWordError, read_table, unknown_word
from agflux._io.tables.choices import columns_advice, without_advice
from agflux._io.tables.layout import REMARK_COLUMNS, header_key
from agflux._reference.areas import UNASSIGNED
from agflux._reference.names import fold, iso3_of
from agflux._soils.activity_table import areas, ipcc_names
from agflux._soils.activity_table.totals import find_totals
from agflux._soils.depth_tables import depths_in
from agflux._soils.method.climates import CLIMATE_WORDS
from agflux._soils.method.depths import catalog_key, whole_cm
from agflux._soils.method.legend_table import LARGEST_CLASS
from agflux._soils.method.strata import DRAINAGE, NUTRIENTS, canonical, name_problem, value_problem
from agflux._warnings import RunWarning

MAX_STRATA = 20

_CATEGORY = "land-use category"
_KEYS = {"climate": ("climate zone",), "land_use": (_CATEGORY,)}
_OPTIONAL = {
    "country": ("iso3",),
    "zone": (),
    "grazed": ("grazing",),
    "land_cover_class": (),
    DRAINAGE: (),
    NUTRIENTS: (),
}
_PLACES = ("country", "zone")
_REMARKS = Layout(REMARK_COLUMNS)
_CLIMATES = {fold(word): word for word in CLIMATE_WORDS if word != "all"}
_TRUTHS = dict.fromkeys(("true", "yes", "1"), True) | dict.fromkeys(("false", "no", "0"), False)
_SUMS = ("total", "grandtotal", "sum", "all", "world")


def read_rows(catalog: ActivityCatalog) -> tuple[pd.DataFrame, Table, list[RunWarning]]:
    """The rows, with the columns of a release's activity table and a land_use; and their file."""
    depth_headers = {
        column: (column.replace("_cm", " (cm)"),)
        for column, block in catalog.depths.items()
        if block.in_activity
    }
    layouts = areas.layouts(_KEYS, _OPTIONAL | depth_headers)
    table = read_table(catalog.activity, *(replace(one, one_of=_PLACES) for one in layouts))
    if table.frame.empty:
        raise InputError(f"{table.name} has no hectares. Add a row for each land use and year.")
    table = areas.with_scale_read(table)
    columns = _strata_columns(table)
    strata = {
        name: table.mapped(column, partial(_stratum, name)).astype("str")
        for name, column in columns.items()
    }
    depths = _depths(table, catalog, strata)
    keys = pd.DataFrame(
        {
            **_places(table),
            "climate_zone": table.mapped("climate", _climate).astype("str"),
            "land_cover_class": _classes(table),
            "land_use": table.mapped("land_use", ipcc_names.land_use).astype("str"),
            "grazed": _grazed(table, strata.get(DRAINAGE), catalog),
            **strata,
            **depths,
        }
    )
    hectares, warnings = areas.read_areas(table, keys["zone"])
    labels = keys.astype(dict.fromkeys(depths, "str"))
    warnings += find_totals(table, labels, columns | {name: name for name in depths}, hectares)
    _refuse_zones_named_as_sums(table, keys["zone"])
    warnings += [*_repeated_rows(table, hectares), *ipcc_names.wetlands_warning(table, hectares)]
    warnings += ipcc_names.conversions_warning(table, keys, hectares)
    rows = hectares.join(keys, on="line")[["land_cover_year", *keys, "area_ha"]]
    return rows, table, warnings


def _classes(table: Table) -> pd.Series:
    if "land_cover_class" not in table.frame:
        return pd.Series(None, table.frame.index, "Int32")
    codes = table.integers("land_cover_class")
    wrong = ~codes.fillna(0).between(0, LARGEST_CLASS)
    table.refuse(wrong, f"must be from 0 to {LARGEST_CLASS}.", quoting="land_cover_class")
    return codes.astype("Int32")


def _depths(
    table: Table, catalog: ActivityCatalog, strata: Collection[str]
) -> dict[str, pd.Series]:
    """The columns that `water_table: activity` and `peat_depth: activity` ask for."""
    depths = {}
    for column, block in catalog.depths.items():
        key = catalog_key(column)
        if column in strata:
            raise InputError(
                f"{table.name} has a column {column}, and {key} names another table of depths. "
                f"Write `{key}: activity`, or remove the column."
            )
        if not block.in_activity:
            continue
        if column not in table.frame:
            advice = columns_advice([column], table.file)
            raise InputError(
                f"{table.name} has no column {column}, which `{key}: activity` needs. Add it, in "
                f"centimetres below the ground.{advice}"
            )
        depth_cm = depths_in(table, column, column, block.cm_per_value, "check its unit and sign")
        depths[column] = pd.Series(whole_cm(depth_cm), depth_cm.index).astype("Int32")
    return depths


def _climate(cell: str) -> str:
    word = fold(ipcc_names.word("climate", cell))
    if word not in _CLIMATES:
        raise unknown_word("climate", cell, suggest(cell, _CLIMATES.values()))
    return _CLIMATES[word]


def _country(cell: str) -> str:
    (iso3,) = iso3_of([cell])
    if iso3 is None:
        raise UnknownWordError(
            f"country {cell!r:.60} is no country of today. Give its ISO3 code, such as IDN. "
            "Remove any row that sums others.",
            cell,
        )
    return iso3


def _stratum(name: str, cell: str) -> str:
    if name not in (DRAINAGE, NUTRIENTS):
        return cell
    word = ipcc_names.word(name, cell)
    if problem := value_problem(name, word):
        raise UnknownWordError(problem, cell)
    return canonical(word)


def _places(table: Table) -> dict[str, pd.Series]:
    if not set(_PLACES) & set(table.frame):
        advice = columns_advice(["zone"], table.file)
        raise InputError(f"{table.name} does not say where. Add a column country or zone.{advice}")
    iso3 = table.mapped("country", _country).astype("str")
    # Spellings that differ in case alone are one zone.
    spellings = {UNASSIGNED: UNASSIGNED}
    named = table.mapped("zone", lambda cell: spellings.setdefault(canonical(cell), cell))
    zone = named.astype("str").fillna(iso3)
    table.refuse(zone.isna(), "has no country and no zone. Give each row one.")
    places = pd.DataFrame({"zone": zone, "iso3": iso3}).drop_duplicates()
    if (twice := places["zone"].duplicated()).any():
        raise table.error(
            twice.idxmax(),
            f"zone {zone[twice.idxmax()]!r:.60} has another country on an earlier line. Give all "
            "its rows the same, or give each country's zone a name of its own.",
        )
    return {"zone": zone, "iso3": iso3}


def _refuse_zones_named_as_sums(table: Table, zone: pd.Series) -> None:
    if sums := [name for name in zone.unique() if fold(name) in _SUMS]:
        advice = without_advice(table.frame, {"zone": sums}, table.file)
        rule = f"looks like a sum of other rows. Remove the row, or rename it.{advice}"
        table.refuse(zone.isin(sums), rule, quoting="zone")


def _strata_columns(table: Table) -> dict[str, str]:
    """The header of each stratum. They are all the columns that have no other meaning."""
    columns = {
        name.lower(): name
        for name in table.frame
        # Beside a column land_use, the IPCC's header for it is a stratum like any other.
        if header_key(name) in (DRAINAGE, NUTRIENTS, header_key(_CATEGORY))
        or not (table.layout.knows(name) or _REMARKS.knows(name) or areas.is_year(table, name))
    }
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
    return columns


def _grazed(table: Table, drainage: pd.Series | None, catalog: ActivityCatalog) -> pd.Series:
    def truth(cell: str) -> bool:
        if (word := cell.casefold().removesuffix(".0")) not in _TRUTHS:
            raise unknown_word("grazed", cell, "Write true or false.")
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


def _repeated_rows(table: Table, hectares: pd.DataFrame) -> list[RunWarning]:
    lines = table.frame.index[table.frame.duplicated()]
    lines = lines[lines.isin(hectares.loc[hectares["area_ha"] > 0, "line"])]
    text = (
        f"line {some(lines)} repeats an earlier one, hectares and all. Rows are "
        "added up, so remove any that was copied by mistake."
    )
    return [RunWarning("repeated-rows", text, file=table.name)] if len(lines) else []
