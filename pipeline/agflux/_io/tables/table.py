"""A table as read: text cells indexed by line number, with methods that parse them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

import numpy as np
import pandas as pd

from agflux._errors import InputError
from agflux._io.tables import choices, numerals
from agflux._io.tables.layout import Layout
from agflux._io.tables.source import TableFile, UnknownWordError
from agflux._io.tables.text import code_page_warning
from agflux._warnings import RunWarning

_LARGEST_EXACT_INTEGER = 2**53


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
    warnings: tuple[RunWarning, ...] = ()  # from reading it

    def error(self, line: int, message: str | InputError) -> InputError:
        """An error that names the file and the line, and for an unknown word shows `labels`."""
        if isinstance(message, UnknownWordError):
            message = f"{message}{self.labels_advice([message.word])}"
        place = f"line {line}" if self.sheet is None else f"'{self.sheet}' row {line}"
        return InputError(f"{self.name}, {place}: {message}")

    def labels_advice(self, words: Sequence[str]) -> str:
        """A sentence to append: the catalog's lines that would translate these words."""
        words = [word for word in words if word]
        return f" {choices.labels_advice(words, self.file)}" if self.file and words else ""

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
                    value = numerals.parse(cell, decimal or self._decimal_marks, grouping)
            except ValueError as error:
                line = self.frame.index[np.argmax(codes == code)]
                raise self.error(line, _not_a_number_message(column, cell, error)) from None
            if percent_shift and cell != written[code]:
                value = float(Decimal(repr(value)).scaleb(percent_shift))
            values[code] = value
        return pd.Series(values[codes], index=self.frame.index, name=column)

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
        cells = (
            numerals.without_percent(cell)
            for _, column in self.frame.items()
            for cell in column[column.str.contains(r"\d[.,]\d")].unique().tolist()
        )
        # A point is the decimal mark, except perhaps in files delimited by semicolons or tabs.
        usual = {"."} if self.delimiter in (",", None) else set()
        return numerals.separators(cells)[0] or usual


def _not_a_number_message(column: str, cell: str, error: ValueError) -> str:
    if isinstance(error, numerals.AmbiguousNumberError):
        whole, decimal = cell.replace(",", "").replace(".", ""), cell.replace(",", ".") + "0"
        return (
            f"{column} '{cell}' is ambiguous. Write {whole} or {decimal}, whichever is meant, "
            "and use one decimal mark throughout."
        )
    dash = " Write 0 for none, or leave it empty if it is unknown." * (cell in "-\u2013\u2014")
    return f"{column} must be a number such as 12.5, not {cell!r:.60}.{dash}"
