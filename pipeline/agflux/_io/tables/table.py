"""A table as read: text cells indexed by line number, with methods that parse them."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from agflux._errors import InputError
from agflux._io.tables import choices, numerals
from agflux._io.tables.layout import Layout, column_year, header_key
from agflux._io.tables.source import TableFile, UnknownWordError
from agflux._io.tables.text import code_page_warning
from agflux._io.tables.words import says_all
from agflux._warnings import RunWarning

T = TypeVar("T")

_LARGEST_EXACT_INTEGER = 2**53
_THOUSANDS = "thousands-separator-inferred"


@dataclass(frozen=True, eq=False)
class Table:
    """`frame` holds the layout's columns as stripped text, indexed by line number."""

    frame: pd.DataFrame
    layout: Layout
    name: str  # the file, for messages
    sha256: str
    headers: tuple[str, ...]  # all of them, after the catalog's `columns`
    sheet: str | None = None  # the worksheet or database table
    delimiter: str | None = None  # of a text file
    # Of a worksheet: by column, the lines that repeat a merged cell.
    repeats: Mapping[str, Sequence[int]] | None = None
    code_page_assumed: bool = False
    file: TableFile | None = None  # if a catalog names it
    # From reading it. Parsing numbers may add to them, so a caller takes them last.
    warnings: list[RunWarning] = field(default_factory=list)
    title: str = ""  # the text above the header
    selected: Collection[str] = ()  # the columns of `frame` that `where` names
    number_hint: str = ""  # how to choose the number that a word stands for

    def subset(self, wanted: pd.Series) -> "Table":
        return replace(self, frame=self.frame[wanted])

    def with_columns(self, **columns: pd.Series | str) -> "Table":
        return replace(self, frame=self.frame.assign(**columns))

    @property
    def unread_headers(self) -> list[str]:
        """The headers that the layout lacks, and those of a column that another header gives."""
        read = set(self.layout.positions(self.headers, self.name).values())
        return [cell for n, cell in enumerate(self.headers) if header_key(cell) and n not in read]

    def error(self, line: int, message: str | InputError) -> InputError:
        """An error that names the file and the line, and for an unknown word shows `labels`."""
        if isinstance(message, UnknownWordError):
            message = f"{message}{choices.labels_advice([message.word], self.file)}"
        place = f"line {line}" if self.sheet is None else f"'{self.sheet}' row {line}"
        return InputError(f"{self.name}, {place}: {message}")

    def labels_advice(self, words: Sequence[str], ours: str = "<our word>") -> str:
        """What to add to the catalog for unknown words. Translated, a total would count twice."""
        if not says_all(words[0]):
            return choices.labels_advice([w for w in words if not says_all(w)], self.file, ours)
        holders = [column for column in self.frame if (self.frame[column] == words[0]).any()]
        unwanted = {column: list(filter(says_all, words)) for column in holders[:1]}
        advice = choices.without_advice(self.frame, unwanted, self.file)
        return f" If the row is a total of others, remove it.{advice}"

    def refuse(self, wrong: pd.Series, message: str, *, quoting: str | None = None) -> None:
        """Raise for the first wrong line. The message starts with its cell in `quoting`."""
        if wrong.any():
            line = wrong.idxmax()
            cell = f"{quoting} {self.frame.at[line, quoting]!r:.40} " if quoting else ""
            raise self.error(line, cell + message)

    def mapped(self, column: str, parse: Callable[[str], object]) -> pd.Series:
        """Each distinct cell parsed once. An empty one, or a column that is absent, is null."""
        cells, values = self.frame.get(column, pd.Series("", self.frame.index)), {}
        unknown: list[tuple[int, UnknownWordError]] = []
        for line, cell in cells[cells != ""].drop_duplicates().items():
            try:
                values[cell] = parse(cell)
            except UnknownWordError as error:
                unknown.append((line, error))
                if len(unknown) == choices.MOST_WORDS:
                    break
            except InputError as error:
                raise self.error(line, error) from None
        if unknown:
            advice = self.labels_advice([error.word for _, error in unknown])
            raise self.error(unknown[0][0], f"{unknown[0][1]}{advice}")
        return cells.astype(object).map(values)

    def mapped_rows(
        self, parse: Callable[[Mapping[str, Any]], T], **parsed: pd.Series | str | float
    ) -> Iterator[tuple[int, T]]:
        """Each line, and what `parse` makes of its cells. A column that is absent has empty ones.

        The columns in `parsed` take the place of the text.
        """
        frame = self.frame.reindex(columns=list(self.layout.columns), fill_value="")
        for line, cells in frame.assign(**parsed).to_dict("index").items():
            try:
                yield line, parse(cells)
            except InputError as error:
                raise self.error(line, error) from None

    @property
    def notes(self) -> list[RunWarning]:
        """The warnings from reading, and one if a cell was decoded with an assumed code page."""
        cells = self.frame.stack() if self.code_page_assumed else pd.Series(dtype="str")
        non_ascii = cells[~cells.str.isascii()]
        guessed = [code_page_warning(self.name, f"{cell!r:.60}") for cell in non_ascii.head(1)]
        return [*self.warnings, *guessed]

    def numbers(self, column: str) -> pd.Series:
        """A column as floats, NaN where it is empty or says NA."""
        # To a spreadsheet, a cell that shows 50% is the number 0.5.
        return self._amounts(column, percent_shift=None if self.repeats is None else -2)

    def shares(self, column: str) -> pd.Series:
        """As `numbers`, where `50%` is 0.5. The range is the caller's to check."""
        return self._amounts(column, percent_shift=-2)

    def percents(self, column: str) -> pd.Series:
        """As `numbers`, for a column in percent: `50%` and `50` are both 50."""
        return self._amounts(column, percent_shift=0)

    def is_percentage(self, column: str) -> pd.Series:
        """Whether each cell is written, or in a workbook shown, with a percent sign."""
        return self.frame[column].str.contains(f"[{numerals.PERCENT_SIGNS}]")

    def _amounts(self, column: str, percent_shift: int | None) -> pd.Series:
        values = self._parsed(column, percent_shift)
        repeated = values[values.index.isin((self.repeats or {}).get(column, ()))]
        if (ambiguous := repeated.abs() > 0).any():
            line = ambiguous.idxmax()
            raise self.error(
                line,
                f"{column} {self.frame.at[line, column]} is in merged cells, so it may hold for "
                "each of them or for all together. Unmerge them, and give each its own value.",
            )
        return values

    def _parsed(self, column: str, percent_shift: int | None) -> pd.Series:
        """A cell with a percent sign has its decimal point shifted, or with None is refused."""
        codes, uniques = pd.factorize(self.frame[column])
        written = uniques.tolist()
        cells = written if percent_shift is None else list(map(numerals.without_percent, written))
        decimal, grouping = numerals.separators(
            cell for cell in cells if "," in cell or "." in cell
        )
        values = np.empty(len(cells))
        for code, cell in enumerate(cells):
            try:
                try:
                    value = numerals.parse(cell, decimal, grouping)
                except numerals.AmbiguousNumberError:
                    value = self._settled(column, cell, decimal, grouping)
            except ValueError as error:
                line = self.frame.index[np.argmax(codes == code)]
                text = _not_a_number_message(column, cell, error)
                if not any(map(str.isdigit, cell)):
                    text += self.number_hint + self.labels_advice([cell], "<a number>")
                raise self.error(line, text) from None
            if percent_shift and cell != written[code]:
                value = float(Decimal(repr(value)).scaleb(percent_shift))
            values[code] = value
        return pd.Series(values[codes], index=self.frame.index, name=column)

    def _settled(self, column: str, cell: str, decimal: set[str], grouping: set[str]) -> float:
        """A number such as 12,500, read by the decimal mark that other numbers show."""
        alike = decimal or (self._marks_of_years if column_year(column) else set())
        # Where commas part the fields, one decimal comma is too little to make 1.234 a thousand.
        other = {"."} if "," in cell else {","} if self.delimiter != "," else None
        if alike != other:
            return numerals.parse(cell, alike or self._decimal_marks, grouping)
        value = numerals.parse(cell, alike, {",", "."} - alike)
        if not any(warning.kind == _THOUSANDS for warning in self.warnings):
            text = (
                f"{column} '{cell}' and numbers like it are read as thousands ({value:.0f}), "
                f"since other numbers have '{min(alike)}' as their decimal mark."
            )
            self.warnings.append(RunWarning(_THOUSANDS, text, file=self.name))
        return value

    def integers(self, column: str) -> pd.Series:
        """A column of years or codes, as nullable integers."""
        values = self._parsed(column, percent_shift=None)
        wrong = (values % 1 > 0) | (values.abs() > _LARGEST_EXACT_INTEGER)
        if wrong.any():
            line = wrong.idxmax()
            cell = self.frame.at[line, column]
            raise self.error(line, f"{column} must be a whole number, not {cell!r:.60}.")
        return values.astype("Int64")

    @cached_property
    def _decimal_marks(self) -> set[str]:
        """The decimal marks used in the whole table, to settle a column that is ambiguous."""
        # A point is the decimal mark, except perhaps in files delimited by semicolons or tabs.
        usual = {"."} if self.delimiter in (",", None) else set()
        return _decimal_marks_in(self.frame) or usual

    @cached_property
    def _marks_of_years(self) -> set[str]:
        """Columns that are headed by years hold one quantity, so they count as one column."""
        return _decimal_marks_in(self.frame[list(filter(column_year, self.frame))])


def _decimal_marks_in(frame: pd.DataFrame) -> set[str]:
    cells = (
        numerals.without_percent(cell)
        for _, column in frame.items()
        for cell in column[column.str.contains(r"\d[.,]\d")].unique().tolist()
    )
    return numerals.separators(cells)[0]


def _not_a_number_message(column: str, cell: str, error: ValueError) -> str:
    if isinstance(error, numerals.AmbiguousNumberError):
        whole, decimal = cell.replace(",", "").replace(".", ""), cell.replace(",", ".") + "0"
        return (
            f"{column} '{cell}' is ambiguous. Write {whole} or {decimal}, whichever is meant, "
            "and use one decimal mark throughout."
        )
    dash = " Write 0 for none, or leave it empty if it is unknown." * (cell in "-\u2013\u2014")
    return f"{column} must be a number such as 12.5, not {cell!r:.60}.{dash}"
