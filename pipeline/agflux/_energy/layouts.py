"""The headers under which tables of consumption come: plain, UNdata's, Eurostat's and the IEA's."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from agflux._energy import rows
from agflux._energy.labels import carriers, keys, labels, named
from agflux._energy.units import parse_unit
from agflux._errors import InputError, some
from agflux._io.tables import Layout, Table, TableFile, read_table
from agflux._io.tables.amounts import MULTIPLIER_COLUMNS
from agflux._io.tables.choices import columns_advice
from agflux._io.tables.headers import NoHeaderError
from agflux._io.tables.layout import YEAR_COLUMN, column_year
from agflux._io.tables.words import says_all
from agflux._reference.names import fold

# Where a code and its name each have a column, the first header that is listed is read.
_PLACE = {
    "country": (*rows.COUNTRY_HEADERS, "Geopolitical entity (reporting)"),
    "unit": ("Units", "Unit of measure"),
}
_SIEC = "Standard international energy product classification (SIEC)"
_NAMES = (
    {"carrier": ("Item", "Fuel", "Product", "Commodity", "siec", _SIEC)},
    {"label": rows.spellings("Commodity - Transaction")},
)
_AMOUNT = {"year": rows.YEAR_HEADERS, "value": ("Quantity", "OBS_VALUE", "Observation value")}
_OPTIONAL = {
    "basis": rows.spellings("Calorific basis"),
    "sector": ("Flow", "End use", "nrg_bal", "Energy balance"),
    **MULTIPLIER_COLUMNS,
}
_CODED = ("country", "unit", "carrier", "sector", "year")
_LONG = [Layout({**_PLACE, **name, **_AMOUNT}, _OPTIONAL, coded=_CODED) for name in _NAMES]
_WIDE = [Layout({**_PLACE, **name}, _OPTIONAL, keep=YEAR_COLUMN, coded=_CODED) for name in _NAMES]
_LAYOUTS = [*_LONG, rows.without_country(_LONG[0]), *_WIDE, rows.without_country(_WIDE[0])]
# The IEA's statistics give the unit after the carrier, as in "Natural gas (TJ-gross)".
_WITHOUT_UNIT = [
    replace(layout, required={c: names for c, names in layout.required.items() if c != "unit"})
    for layout in (_LONG[0], _WIDE[0])
]
_NAME_AND_UNIT = r"(?s)^(.*?)\s*\(([^()]*)\)$"

# Columns that cannot change what a row means.
_IRRELEVANT_HEADER = re.compile(
    r"(?i)|x|dataflow|last update|structure(_id|_name)?|freq|(time )?frequency|(obs|conf)_status"
    r"|.*(code|note|flag|source|comment|remark|reference|iso|\d{4}).*"
)
# SDMX can give both in one cell, as in "G3000:Natural gas".
_CODE_AND_NAME = r"^([A-Z][A-Z0-9_-]*): ?\S.*$"


def open_consumption(file: TableFile, area: Sequence[int]) -> Table:
    """The file's table, with country, carrier and unit columns, and for UNdata a transaction."""
    table = _read(file)
    if "value" not in table.frame and not any(map(column_year, table.frame)):
        advice = columns_advice(Layout(_AMOUNT).missing(table.headers), file)
        raise InputError(
            f"{table.name} has the columns {some(table.headers)}. Beside the carrier and the unit "
            f"it needs the columns year and value, or one column for each year.{advice}"
        )
    if "label" in table.frame:
        return _split_labels(table)
    return rows.with_country(_codes_alone(table), area)


def unread_columns(table: Table) -> list[str]:
    """The headers that are not read, though they might change what a row means."""
    return [
        header
        for header in table.headers
        if not table.layout.knows(header) and not _IRRELEVANT_HEADER.fullmatch(header)
    ]


def _read(file: TableFile) -> Table:
    try:
        return read_table(file, *_LAYOUTS)
    except NoHeaderError as error:
        with suppress(NoHeaderError):
            if table := _with_units_from_names(read_table(file, *_WITHOUT_UNIT)):
                return table
        if file.path.lower().endswith((".xlsx", ".xls")):
            hint = "Eurostat's spreadsheets are not read: download the data as SDMX-CSV or TSV."
            raise InputError(f"{error}\n{hint}") from None
        raise


def _with_units_from_names(table: Table) -> Table | None:
    """The table with a column of units, if its carriers' names end in them."""
    cells = table.frame["carrier"]
    name, unit = (part for _, part in cells.str.extract(_NAME_AND_UNIT).fillna("").items())
    if not any(map(parse_unit, unit.unique())):
        return None
    known = carriers(name).notna() | named(name, "sums").notna()
    known |= keys(name).isin(map(fold, labels()["outside_the_method"]))
    known |= name.isin([text for text in name.unique() if says_all(text)])
    # Messages quote an unknown carrier as the file has it, so that `where` and `labels` match.
    return table.with_columns(carrier=name.where(known, cells), unit=unit)


def _codes_alone(table: Table) -> Table:
    codes = {
        column: cells.str.replace(_CODE_AND_NAME, r"\1", regex=True)
        for column, cells in table.frame.items()
        if column in _CODED and cells.drop_duplicates().str.fullmatch(_CODE_AND_NAME).all()
    }
    return table.with_columns(**codes)


def _split_labels(table: Table) -> Table:
    """UNdata's rows without its footnotes, and with carrier and transaction apart."""
    # R writes the footnotes' empty cells as NA.
    no_unit = table.frame["unit"].isin(["", "NA"])
    table = table.subset(~(table.frame["country"].str.fullmatch(r"(?i)fnSeqID|\d+") & no_unit))
    names = table.frame["label"].drop_duplicates()
    parts = names.str.extract(r"(?s)^(.*?)(?:\s+[-\u2013]\s+(.*))?$").fillna("").set_axis(names)
    carrier, transaction = (table.frame["label"].map(parts[n]).astype("str") for n in parts)
    return table.with_columns(carrier=carrier, transaction=transaction)
