"""A user's own (Tier 2) factors."""

import re
from collections.abc import Collection, Mapping
from dataclasses import replace
from itertools import product
from typing import Any

import pandas as pd

from agflux._errors import InputError, some, suggest
from agflux._io.files import urls
from agflux._io.tables import Layout, Table, TableSource, UnknownWordError, read_table, unknown_word
from agflux._io.tables.choices import unread_advice
from agflux._io.tables.factors import INTERVAL_COLUMNS, VALUE_COLUMNS, check_size
from agflux._io.tables.layout import REMARK_COLUMNS, header_key
from agflux._io.where import comparable
from agflux._reference.names import fold, iso3_of
from agflux._soils.method.climates import CLIMATE_WORDS, CLIMATE_ZONES
from agflux._soils.method.factor_table import FactorRecord, FactorTable, factor_table_of, years_of
from agflux._soils.method.factor_values import PERCENT_COLUMN, factor_fields, value_columns
from agflux._soils.method.factors import FactorSet
from agflux._soils.method.land_uses import OTHER, land_use_words
from agflux._soils.method.strata import NUTRIENTS, value_problem
from agflux._warnings import RunWarning

_CLIMATES = {fold(word): word for word in CLIMATE_WORDS}
# The columns that a table of curves has too.
REQUIRED = {"climate": ("climate zone",), "land_use": ("land-use",), **VALUE_COLUMNS}
OPTIONAL = {**INTERVAL_COLUMNS, **PERCENT_COLUMN, **REMARK_COLUMNS}
_CONDITIONS = {
    "country": ("iso3",),
    "zone": (),
    "year": ("years", "period"),
    "land_cover_class": ("class",),
}


def override(
    factors: FactorSet,
    source: TableSource,
    strata: Collection[str] = (),
    class_words: Mapping[str, int] | None = None,
) -> FactorSet:
    """`factors` with the rows of a user's table on top.

    `class_words` has the number of each class of the run's legend that is a word.
    """
    # A set that assumes nutrients where they are unknown has them with no map.
    strata = sorted({*strata, *factors.builtin.keys & {NUTRIENTS}})
    table = read_table(source, _layout(strata))
    check_shape(table, ", which is no stratum of this run either")
    if class_words and "land_cover_class" in table.frame:
        cells = table.frame["land_cover_class"]
        numbers = cells.map(lambda cell: str(class_words.get(comparable(cell), cell)))
        table = table.with_columns(land_cover_class=numbers)
    name = urls.basename(table.name)
    # In the manifest, only this title tells one table's rows from the next one's.
    is_taken = name in (other.name for other in (factors.builtin, *factors.own))
    title = f"{name} ({len(factors.own) + 1})" if is_taken else name
    records = [{"table": title, **record} for record in _records(table, factors, strata)]
    own_table = factor_table_of(
        name,
        records,
        factors.land_uses,
        lines=table.frame.index.tolist(),
        path=table.name,
        sha256=table.sha256,
    )
    own_table = replace(own_table, warnings=tuple(table.notes))
    own_table.check_ties()
    combined = FactorSet(factors.builtin, (*factors.own, own_table))
    _check_no_gaps(combined, own_table)
    return combined


def _layout(strata: Collection[str]) -> Layout:
    """The columns, with one for each stratum. A stratum's name wins over an alias like `class`."""
    taken = set(map(header_key, strata))
    required, optional = (
        {
            column: [name for name in names if header_key(name) not in taken]
            for column, names in part
        }
        for part in (REQUIRED.items(), {**_CONDITIONS, **OPTIONAL}.items())
    )
    return Layout(required, optional | {name: [] for name in strata})


def check_shape(table: Table, remark: str = "") -> None:
    """Refuse an unknown column, and add a warning to the table of a known one that is not read."""
    # A country column under another name would silently apply its rows to the whole world.
    for header in table.headers:
        if header and not table.layout.knows(header):
            raise InputError(
                f"{table.name} has an unknown column {header!r:.60}{remark}. Rename or remove "
                f"it. {suggest(header, table.layout.columns)}{unread_advice(header, table.file)}"
            )
    check_size(table)
    for header in table.unread_headers:
        if (column := table.layout.column_of(header)) not in REMARK_COLUMNS:
            text = (
                f"the column {header!r:.60} is not read, since another column gives {column} too. "
                "Merge the two, or remove the one that is not meant."
            )
            table.warnings.append(RunWarning("factor-column-unread", text, file=table.name))


def _records(table: Table, factors: FactorSet, strata: Collection[str]) -> list[FactorRecord]:
    countries = _countries(table)

    def record(cells: Mapping[str, Any]) -> FactorRecord:
        if cells["country"] not in countries:
            raise unknown_word("country", cells["country"], "Give its ISO3 code, such as IDN.")
        return {
            "country": countries[cells["country"]] or "all",
            **land_fields(cells, factors),
            **_conditions(cells, strata),
            **_year(cells["year"]),
            **factor_fields(cells),
        }

    rows = table.mapped_rows(record, **value_columns(table), land_cover_class=_classes(table))
    return [row for _, row in rows]


def land_fields(cells: Mapping[str, Any], factors: FactorSet) -> dict[str, str]:
    """What a row's record says of the land that it is for."""
    return {"climate": _word(cells, "climate", _CLIMATES), "land_use": _land_use(cells, factors)}


def _classes(table: Table) -> pd.Series | str:
    """Each row's class as text, which is empty for any class."""
    if "land_cover_class" not in table.frame:
        return ""
    named = table.subset(~table.frame["land_cover_class"].map(_is_any).astype(bool))
    codes = named.integers("land_cover_class").dropna()
    return codes.astype("str").reindex(table.frame.index, fill_value="")


def _conditions(cells: Mapping[str, Any], strata: Collection[str]) -> dict[str, str]:
    keys = ("zone", "land_cover_class", *strata)
    conditions = {key: cells[key] for key in keys if not _is_any(cells[key])}
    for key, value in conditions.items():
        if problem := value_problem(key, value):
            raise UnknownWordError(problem, value)
    return conditions


def _year(cell: str) -> dict[str, str]:
    if _is_any(cell):
        return {}
    # A column of years with an empty cell is saved as decimals by pandas.
    text = re.sub(r"^(\d{4})[.,]0+$", r"\1", cell)
    try:
        years_of(text)
    except ValueError as error:
        raise InputError(f"year: {error}.") from None
    return {"year": text}


def _is_any(cell: str) -> bool:
    return cell.casefold() in ("", "all")


def _land_use(cells: Mapping[str, Any], factors: FactorSet) -> str:
    words = {fold(word): word for word in ("all", *factors.land_uses)}
    use = land_use_words().get(fold(cells["land_use"]), OTHER)
    if use in factors.land_uses:
        return use
    if use != OTHER:
        raise InputError(
            f"land_use {cells['land_use']!r} is not in the factor set {factors.builtin.name}. "
            "Set method: peatlands, or remove the row."
        )
    return _word(cells, "land_use", words)


def _countries(table: Table) -> dict[str, str | None]:
    """The ISO3 of each cell that names a country of today, and None for every country."""
    names = table.frame["country"].unique() if "country" in table.frame else [""]
    pairs = zip(names, iso3_of(names), strict=True)
    return {name: iso3 for name, iso3 in pairs if iso3 or fold(name) in ("", "all")}


def _word(cells: Mapping[str, Any], column: str, words: Mapping[str, str]) -> str:
    """The word that a cell stands for. `words` are keyed by their folded form."""
    cell = cells[column]
    if word := words.get(fold(cell)):
        return word
    raise unknown_word(column, cell, suggest(cell, words.values()))


def _check_no_gaps(factors: FactorSet, own_table: FactorTable) -> None:
    """Refuse a gas that has factors in some places only: its totals would look complete."""
    for quantity in sorted({row.factor.quantity for row in own_table.rows}):
        if FactorSet(factors.builtin).estimates(quantity):
            continue
        gaps = [
            f"{zone} {land_use}"
            for zone, land_use in product(CLIMATE_ZONES, factors.land_uses)
            if quantity not in factors.rates(zone, land_use, {})
        ]
        if gaps:
            raise InputError(
                f"{own_table.path} leaves a gap: {factors.builtin.name} has no {quantity}, and no "
                f"row that holds everywhere gives it for {some(gaps, 4)}. Add such rows (climate "
                "and land_use may be 'all'), or start from the factor set ipcc-2013."
            )
