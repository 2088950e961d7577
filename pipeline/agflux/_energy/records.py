"""One file of consumption, a UNdata export or a plain table, long or wide, as rows of amounts."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import pandas as pd

from agflux._catalog.years import FIRST_YEAR, LAST_YEAR
from agflux._energy import rows
from agflux._energy.labels import carriers, coal_kinds, keys, labels, tally
from agflux._errors import InputError, some
from agflux._io.tables import Layout, Table, TableFile, read_table
from agflux._io.tables.layout import header_key
from agflux._reference.names import fold, locate
from agflux._warnings import RunWarning, Severity

ROW = ["area_code", "year", "kind"]  # the kind is the carrier, or a part of hard coal

_PLACE = {"country": rows.COUNTRY_HEADERS, "unit": ("Units",)}
_NAMES = (
    {"carrier": ("Item", "Fuel", "Product", "Commodity")},
    {"label": rows.spellings("Commodity - Transaction")},
)
_OPTIONAL = {
    "basis": rows.spellings("Calorific basis"),
    "sector": ("Flow", "End use"),
    "multiplier": ("Unit multiplier", "UNIT_MULT", "Scale"),
}
# Columns that cannot change what a row means.
_IRRELEVANT_HEADER = re.compile(
    r"(?i)|x|.*(code|note|flag|source|comment|remark|reference|iso|\d{4}).*"
)
_LONG = [
    Layout({**_PLACE, **name, "year": (), "value": ("Quantity",)}, _OPTIONAL) for name in _NAMES
]
_WIDE = [Layout({**_PLACE, **name}, _OPTIONAL, keep=rows.YEAR_COLUMN) for name in _NAMES]
_LAYOUTS = [*_LONG, rows.without_country(_LONG[0]), *_WIDE, rows.without_country(_WIDE[0])]


@dataclass
class Remarks:
    """Row counts for warnings, gathered over all files so that each warning is given once."""

    counts: dict[RunWarning, dict[str, pd.Series]] = field(
        default_factory=lambda: defaultdict(dict)
    )

    def add(self, file: str, template: RunWarning, counts: pd.Series) -> None:
        """`counts` is the number of rows by label. They replace {} in the template's text."""
        if counts.any():
            self.counts[template][file] = counts

    def warnings(self) -> list[RunWarning]:
        return [
            replace(
                template,
                text=template.text.format(tally(pd.concat(by_file.values()))),
                file=some(by_file, 2),
            )
            for template, by_file in self.counts.items()
        ]


def open_consumption(file: TableFile, area: Sequence[int]) -> Table:
    """The file's table, with country, carrier and unit columns, and for UNdata a transaction."""
    table = read_table(file, *_LAYOUTS)
    if "value" not in table.frame and not any(map(rows.column_year, table.frame)):
        raise InputError(
            f"{table.name} has the columns {some(table.headers)}. Beside the carrier and the unit "
            "it needs the columns year and value, or one column for each year."
        )
    return _split_labels(table) if "label" in table.frame else rows.with_country(table, area)


def read_records(
    table: Table, catalog_key: str, wanted: Sequence[str], remarks: Remarks
) -> pd.DataFrame:
    """The usable rows, with the columns of ROW, carrier, amount and unit.

    The columns line, file, country, name and given hold the input as written, for messages.
    """

    def without(
        unwanted: pd.Series, column: str, kind: str, what: str, severity: Severity
    ) -> Table:
        template = RunWarning(kind, f"left out {what}: {{}}.", severity)
        remarks.add(table.name, template, table.frame.loc[unwanted, column].value_counts())
        return rows.subset(table, ~unwanted)

    if "transaction" in table.frame:
        names = labels()["transactions"][catalog_key]
        other = ~keys(table.frame["transaction"]).isin(map(fold, names))
        what = f"transactions other than '{names[0]}'"
        table = without(other, "transaction", "other-transactions", what, Severity.MINOR)
    else:
        _check_other_columns(table, remarks)
    outside = ~carriers(table.frame["carrier"]).isin(wanted)
    what = f"carriers other than {', '.join(wanted)}"
    table = without(outside, "carrier", "other-carriers", what, Severity.ORDINARY)
    unknown = locate(table.frame["country"]).isna()
    what = "names of no known area (write the ISO3 code or FAOSTAT's name)"
    table = without(unknown, "country", "unknown-area", what, Severity.GRAVE)
    if "value" in table.frame:
        blank = table.frame[["year", "value"]].eq("").all(axis="columns")
        what = "rows with no year and no value"
        table = without(blank, "country", "blank-rows", what, Severity.MINOR)

    frame = table.frame
    carrier = carriers(frame["carrier"])
    columns = {
        "area_code": locate(frame["country"]).astype("int64"),
        "carrier": carrier,
        "kind": coal_kinds(frame["carrier"]).fillna(carrier),
        "unit": _units(table, remarks),
        "country": frame["country"],
        "name": frame["carrier"],
        "file": table.name,
    }
    described = pd.DataFrame(columns)
    if "value" in frame:
        records = _with_amounts(described, table, "value").assign(year=rows.years(table))
    else:
        records = _from_year_columns(described, table, remarks)
    records = records.reset_index()
    if "transaction" not in frame:
        _refuse_repeats(table, records[records["amount"].notna()])
    return records


def _check_other_columns(table: Table, remarks: Remarks) -> None:
    if "sector" in table.frame and len(sectors := set(table.frame["sector"]) - {""}) > 1:
        raise InputError(
            f"{table.name} has the sectors {some(sorted(sectors))}, and every row would count as "
            "agriculture's. Keep only those that should, and remove the column."
        )
    if "multiplier" in table.frame:
        rule = "is not applied. Write it into the unit, as in 1000 t, and remove the column."
        table.refuse(~table.frame["multiplier"].isin(["", "0"]), rule, quoting="multiplier")
    names = {**table.layout.required, **table.layout.optional}
    known = {header_key(name) for column, others in names.items() for name in (column, *others)}
    unread = [
        h
        for h in table.headers
        if header_key(h) not in known and not _IRRELEVANT_HEADER.fullmatch(h)
    ]
    text = "these columns are not read, so every row counts as it stands: {}."
    remarks.add(table.name, RunWarning("unread-columns", text), _row_counts(unread, table))


def _row_counts(headers: Sequence[str], table: Table) -> pd.Series:
    """Every row has a cell under each of these headers."""
    return pd.Series(len(table.frame), index=headers, dtype="int64")


def _units(table: Table, remarks: Remarks) -> pd.Series:
    """Each row's unit, followed by its calorific basis (gross or net) if a column gives one."""
    units = table.frame["unit"]
    if "basis" not in table.frame:
        return units
    cells = table.frame["basis"]
    known = keys(cells).isin([fold(word) for words in labels()["bases"].values() for word in words])
    text = "a basis that is neither gross nor net is ignored: {}."
    unknown = cells[~known & ~keys(cells).isin(["", "na"])].value_counts()
    remarks.add(table.name, RunWarning("unknown-calorific-basis", text, Severity.GRAVE), unknown)
    return units.mask(known, units + " " + cells)


def _with_amounts(described: pd.DataFrame, table: Table, column: str) -> pd.DataFrame:
    given = table.frame[column] + " " + described["unit"]
    return described.assign(amount=rows.amounts(table, column), given=given)


def _from_year_columns(described: pd.DataFrame, table: Table, remarks: Remarks) -> pd.DataFrame:
    years = {column: year for column in table.frame if (year := rows.column_year(column))}
    years = {column: year for column, year in years.items() if FIRST_YEAR <= year <= LAST_YEAR}
    # FAOSTAT puts a flag and a note beside each year.
    like_a_year = re.compile(r"(?!Y\d{4}[FN]$).*\d{4}")
    unread = [cell for cell in table.headers if cell not in years and like_a_year.match(cell)]
    if not years:
        raise InputError(f"{table.name} has no column of a year from {FIRST_YEAR} to {LAST_YEAR}.")
    text = "left out columns that are not headed by a year alone, such as 2018: {}."
    template = RunWarning("unread-year-columns", text, Severity.GRAVE)
    remarks.add(table.name, template, _row_counts(unread, table))
    records = pd.concat(
        _with_amounts(described, table, column).assign(year=year) for column, year in years.items()
    )
    has_amount = records["amount"].notna()
    if "transaction" in table.frame:
        return records[has_amount]  # the empty cells were never rows of the export
    # A year that is empty for all of a country's carriers is one that it does not report.
    return records[records.groupby(["area_code", "year"])["amount"].transform("count") > 0]


def _refuse_repeats(table: Table, records: pd.DataFrame) -> None:
    """Refuse rows with the same country, year and carrier: they may be copies, or parts."""
    repeated = records.duplicated(ROW)
    if repeated.any():
        second = records.loc[repeated.idxmax()]
        first = records.loc[(records[ROW] == second[ROW]).all(axis="columns").idxmax()]
        raise table.error(
            second["line"],
            f"this has the country, year and carrier of line {first['line']}. If the two are "
            "parts, add them up in one row; if not, remove one.",
        )


def _split_labels(table: Table) -> Table:
    """UNdata's rows without its footnotes, and with carrier and transaction apart."""
    frame = table.frame
    # R writes the footnotes' empty cells as NA.
    no_unit = frame["unit"].isin(["", "NA"])
    frame = frame[~(frame["country"].str.fullmatch(r"(?i)fnSeqID|\d+") & no_unit)]
    names = frame["label"].drop_duplicates()
    parts = names.str.extract(r"(?s)^(.*?)(?:\s+[-\u2013]\s+(.*))?$").fillna("").set_axis(names)
    carrier, transaction = (frame["label"].map(parts[n]).astype("str") for n in parts)
    return replace(table, frame=frame.assign(carrier=carrier, transaction=transaction))
