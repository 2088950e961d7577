"""Applying a catalog's `columns`, `labels` and `where` to a table."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress

import pandas as pd

from agflux._errors import InputError, some, suggest
from agflux._io.tables.layout import Layout, header_key
from agflux._io.tables.source import TableFile
from agflux._io.where import Selection, comparable
from agflux._warnings import RunWarning

MOST_WORDS = 30
_MOST_VALUES = 300
_LONGEST_WORD = 100


def renamed(headers: Sequence[str], file: TableFile) -> tuple[str, ...]:
    """The headers under our names. One that is not to be read is empty."""
    ours = list(headers)
    for theirs, name in file.columns.items():
        for position in _positions(theirs, headers):
            ours[position] = name or ""
    return tuple(ours)


def has_headers(headers: Sequence[str], file: TableFile) -> bool:
    return all(_positions(theirs, headers) for theirs in file.columns)


def require_headers(headers: Sequence[str], file: TableFile) -> None:
    """Refuse an entry of `columns` for a header that the table lacks."""
    for theirs in file.columns:
        if not _positions(theirs, headers):
            raise _no_such_column("columns", theirs, headers, file)


def require_read(
    headers: Sequence[str], read: Collection[int], layout: Layout, file: TableFile
) -> None:
    """Refuse an entry of `columns` that would have no effect."""
    require_headers(headers, file)
    known = layout.columns
    for theirs, ours in file.columns.items():
        if ours and not any(position in read for position in _positions(theirs, headers)):
            raise InputError(
                f"{file.name}: `columns` renames {theirs!r:.60} to {ours!r:.60}, which is not read "
                f"here, or which another column gives. {suggest(ours, known)}"
            )


def where_positions(
    headers: Sequence[str], read: Mapping[str, int], file: TableFile
) -> dict[str, int]:
    """The position of each column of `where`, which may go by their header or by ours."""
    return {name: _position("where", name, headers, read, file) for name in file.where}


def apply(
    cells: pd.DataFrame, headers: Sequence[str], read: Mapping[str, int], file: TableFile
) -> tuple[pd.DataFrame, list[RunWarning]]:
    """The rows that `where` keeps, in our words. The columns of `cells` are positions."""
    words = _words(headers, read, file)
    warnings: list[RunWarning] = []
    if file.where and len(cells):
        where, texts = {}, {}
        for name, position in where_positions(headers, read, file).items():
            # Their word and ours select the same rows.
            ours = words.get(position, {})
            where[name] = [ours.get(comparable(value), value) for value in file.where[name]]
            texts[name] = _translated(cells[position], ours).tolist()
        selection = Selection(where, file.name, file.key)
        cells = cells[selection.keeps(texts)]
        warnings = selection.warnings("row")
    _check_numbers(cells, headers, file)
    cells = cells.copy(deep=False)
    for position, ours in words.items():
        cells[position] = _translated(cells[position], ours)
    return cells, warnings


def labels_advice(words: Sequence[str], file: TableFile | None, ours: str = "<our word>") -> str:
    """A sentence to append: the catalog's lines that would translate these unknown words."""
    if not file or not (words := [word for word in words if 0 < len(word) <= _LONGEST_WORD]):
        return ""
    # A word that `labels` itself put there is to be corrected in its own entry.
    theirs = {put: word for word, put in file.labels.items() if isinstance(put, str)}
    entries = {theirs.get(word, word): ours for word in words[:MOST_WORDS]}
    return " " + file.advice("To keep the table's own words", "labels", entries)


def where_advice(purpose: str, wanted: Mapping[str, list[str]], file: TableFile | None) -> str:
    """A sentence to append: the catalog's lines that would keep these values of each column."""
    return f" {file.advice(purpose, 'where', wanted)}" if file and wanted else ""


def without_advice(
    frame: pd.DataFrame,
    unwanted: Mapping[str, Collection[str]],
    file: TableFile | None,
    most: int = _MOST_VALUES,
) -> str:
    """As `where_advice`, for all values but these. Nothing, if that would list over `most`."""
    wanted = {}
    for column, values in unwanted.items():
        dropped = set(map(comparable, values))
        wanted[column] = [v for v in frame[column].unique() if comparable(v) not in dropped]
    fits = all(0 < len(values) <= most for values in wanted.values())
    return where_advice("To leave out such rows", wanted, file) if fits else ""


def unread_advice(header: str, file: TableFile | None) -> str:
    """A sentence to append: the catalog's lines that would give an unknown column our name."""
    purpose = "If it is one of ours under another name"
    return f" {file.advice(purpose, 'columns', {header: '<our name>'})}" if file else ""


def columns_advice(missing: Sequence[str], file: TableFile | None) -> str:
    """A sentence to append: the catalog's lines that would give these columns their headers."""
    purpose = "If the table has its own name for a column"
    entries = {f"<its header for {column}>": column for column in missing}
    return f" {file.advice(purpose, 'columns', entries)}" if file else ""


def _words(
    headers: Sequence[str], read: Mapping[str, int], file: TableFile
) -> dict[int, dict[str, str]]:
    """By position, our word for each of theirs."""
    if not file.labels:
        return {}
    everywhere = {comparable(k): v for k, v in file.labels.items() if isinstance(v, str)}
    positions = [*read.values(), *where_positions(headers, read, file).values()]
    words = {position: dict(everywhere) for position in positions}
    for column, pairs in file.labels.items():
        if not isinstance(pairs, str):
            own = words.get(_position("labels", column, headers, read, file), {})
            own.update({comparable(theirs): ours for theirs, ours in pairs.items()})
    return words


def _translated(cells: pd.Series, words: Mapping[str, str]) -> pd.Series:
    found = {cell: words[key] for cell in cells.unique() if (key := comparable(cell)) in words}
    return cells.mask(cells.isin(list(found)), cells.map(found).astype("str")) if found else cells


def _check_numbers(cells: pd.DataFrame, headers: Sequence[str], file: TableFile) -> None:
    """Refuse a label for a number that several columns hold: in one it may be an amount."""
    for theirs, ours in file.labels.items():
        if not isinstance(ours, str) or not _is_number(theirs):
            continue
        holders = [
            headers[position]
            for position in map(int, cells)
            if comparable(theirs) in map(comparable, cells[position].unique())
        ]
        if len(holders) > 1:
            raise InputError(
                f"{file.name}: `labels` would replace {theirs} in the columns {some(holders)}. "
                f"Name the one that is meant, as in labels: {{COLUMN: {{{theirs}: {ours}}}}}."
            )


def _is_number(text: str) -> bool:
    with suppress(ValueError):
        return abs(float(text)) >= 0
    return False


def _positions(name: str, headers: Sequence[str]) -> list[int]:
    """The exact spelling wins, so that COUNTRY and Country can be told apart."""
    exact = [n for n, header in enumerate(headers) if header == name.strip()]
    return exact or [n for n, cell in enumerate(headers) if header_key(cell) == header_key(name)]


def _position(
    key: str, name: str, headers: Sequence[str], read: Mapping[str, int], file: TableFile
) -> int:
    positions = (
        _positions(name, headers)
        or _positions(name, renamed(headers, file))
        or [position for ours, position in read.items() if header_key(ours) == header_key(name)]
    )
    if not positions:
        raise _no_such_column(key, name, headers, file)
    if len(positions) > 1:
        raise InputError(
            f"{file.name} has more than one column {name!r:.60}, which `{key}` names. Spell it "
            f"as one of {some(repr(headers[n]) for n in positions)}, or rename the others."
        )
    return positions[0]


def _no_such_column(key: str, name: str, headers: Sequence[str], file: TableFile) -> InputError:
    return InputError(
        f"{file.name} has no column {name!r:.60}, which `{key}` names. Its headers are: "
        f"{some((f'{header!r:.40}' for header in headers if header), 20)}."
    )
