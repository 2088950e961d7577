"""One file of consumption, a download or a plain table, long or wide, as rows of amounts."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import pandas as pd

from agflux._catalog.years import FIRST_YEAR, LAST_YEAR
from agflux._energy import left_out, places, rows, sectors
from agflux._energy.labels import carriers, coal_kinds, keys, labels, named, tally
from agflux._energy.layouts import unread_columns
from agflux._energy.rows import AREA_YEAR
from agflux._errors import some
from agflux._io.tables import Table
from agflux._io.tables.amounts import (
    UNREAD_YEARS,
    multipliers,
    row_years,
    unread_years,
    with_notation_keys,
    year_columns,
)
from agflux._reference.names import fold, locate
from agflux._warnings import RunWarning, Severity

_UNKNOWN_CARRIERS = RunWarning(
    "unknown-carriers",
    "left out the energy of carriers that are not known to be one of the method's seven, so its "
    "totals are marked incomplete: {}. If one is, translate it beside the file's path in the "
    "catalog, as in `labels: {{its name: diesel}}`. To leave it out on purpose, use `where`.",
    Severity.GRAVE,
)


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


def read_records(
    table: Table, catalog_key: str, wanted: Sequence[str], remarks: Remarks
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The usable rows, with ROW, sector, carrier, amount and unit; and `unknown_energy`.

    The columns line, file, country, name and given hold the input as written, for messages.
    """

    def without(
        unwanted: pd.Series, column: str, kind: str, what: str, severity: Severity
    ) -> Table:
        template = RunWarning(kind, f"left out {what}: {{}}.", severity)
        remarks.add(table.name, template, table.frame.loc[unwanted, column].value_counts())
        return table.subset(~unwanted)

    if "transaction" in table.frame:
        ours = labels()["transactions"][catalog_key]
        other = ~keys(table.frame["transaction"]).isin(map(fold, ours))
        what = f"transactions other than '{ours[0]}'"
        table = without(other, "transaction", "other-transactions", what, Severity.MINOR)
        sector = pd.Series("", table.frame.index, "str")
    else:
        text = "these columns are not read, so every row counts as it stands: {}."
        unread = _row_counts(unread_columns(table), table)
        remarks.add(table.name, RunWarning("unread-columns", text), unread)
        sector = sectors.sectors(table, catalog_key)
        if catalog_key == "fisheries" and "sector" in table.frame:
            other = (
                named(table.frame["sector"], "sectors").fillna(sectors.FISHING) != sectors.FISHING
            )
            what = "sectors other than fishing"
            table = without(other, "sector", "other-sectors", what, Severity.MINOR)
    unknown_energy = left_out.unknown_energy(table)
    lacking = table.frame.index.isin(unknown_energy["line"])
    remarks.add(table.name, _UNKNOWN_CARRIERS, table.frame.loc[lacking, "carrier"].value_counts())
    table = table.subset(pd.Series(~lacking, table.frame.index))
    outside = ~carriers(table.frame["carrier"]).isin(wanted)
    what = f"carriers other than {', '.join(wanted)}"
    table = without(outside, "carrier", "other-carriers", what, Severity.ORDINARY)
    names = table.frame["country"]
    is_sum = locate(names).isna() & places.is_aggregate(names)
    table = without(is_sum, "country", "sums-of-areas", "sums of countries", Severity.ORDINARY)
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
        "sector": sector[frame.index],
        "unit": _units(table, remarks),
        "multiplier": multipliers(table),
        "country": frame["country"],
        "name": frame["carrier"],
        "file": table.name,
    }
    described = pd.DataFrame(columns)
    if "value" in frame:
        records = _with_amounts(described, table, "value")
        records["year"] = row_years(table, FIRST_YEAR, LAST_YEAR)
    else:
        records = _from_year_columns(described, table, remarks)
    records = _without_biofuels(records.reset_index())
    if "transaction" not in frame:
        sectors.refuse_repeats(table, records[records["amount"].notna()])
        table.warnings.extend(sectors.sector_warnings(table, records))
    return records, unknown_energy[AREA_YEAR].drop_duplicates()


def _without_biofuels(records: pd.DataFrame) -> pd.DataFrame:
    """Where a fuel is given both with and without its blended biofuel, the latter."""
    is_fossil = named(records["name"], "without_biofuels").notna() & records["amount"].notna()
    if not is_fossil.any():
        return records
    has_fossil = is_fossil.groupby([records[c] for c in sectors.PART]).transform("any")
    return records[is_fossil | ~has_fossil]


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
    amount = rows.in_range(table, with_notation_keys(table, column)[0]) * described["multiplier"]
    return described.assign(amount=amount, given=given)


def _from_year_columns(described: pd.DataFrame, table: Table, remarks: Remarks) -> pd.DataFrame:
    years = year_columns(table, FIRST_YEAR, LAST_YEAR)
    remarks.add(table.name, UNREAD_YEARS, _row_counts(unread_years(table, years), table))
    records = pd.concat(
        _with_amounts(described, table, column).assign(year=year) for column, year in years.items()
    )
    has_amount = records["amount"].notna()
    if "transaction" in table.frame:
        return records[has_amount]  # the empty cells were never rows of the export
    # A year that is empty for all of a country's carriers is one that it does not report.
    return records[records.groupby(["area_code", "year"])["amount"].transform("count") > 0]
