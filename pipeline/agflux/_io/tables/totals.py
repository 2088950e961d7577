"""Rows that may be totals of other rows, and so would be counted twice.

A row's siblings are the rows that have the same keys, except in the column that is tested.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from agflux._errors import InputError, some
from agflux._io.tables import choices, sums
from agflux._io.tables.table import Table
from agflux._io.tables.words import says_all, says_part
from agflux._warnings import RunWarning, Severity

_MOST_COMBINATIONS = 32


@dataclass(frozen=True)
class Key:
    """A column of the table along which rows may have been summed. Masks go by row of amounts."""

    column: str
    # Further keys that may differ between siblings, since they only describe this one.
    beside: Sequence[str] = ()
    # The rows whose label stands for the whole, besides those with a blank or a word for all.
    whole: pd.Series | None = None
    # The rows whose label could include others, if not all could.
    broad: pd.Series | None = None
    # The rows that are tested in this way, if not all are.
    only: pd.Series | None = None


@dataclass
class _Verdicts:
    """For one column, by row."""

    labels: pd.Series
    whole: pd.Series  # the label says that it is a total
    equal: pd.Series = field(init=False)  # it is the sum of siblings
    tested: pd.Series = field(init=False)  # it has two or more siblings
    largest: pd.Series = field(init=False)  # it has siblings, and is at least their sum
    covered: pd.Series = field(init=False)  # its siblings come to at least as much
    twin: pd.Series = field(init=False)  # it is labelled as a total, and equals a single sibling

    def __post_init__(self) -> None:
        none = pd.Series(False, self.labels.index)
        self.equal, self.tested, self.largest, self.covered = (none.copy() for _ in range(4))
        self.twin = none

    @property
    def recurs(self) -> pd.Series:
        """A total is one wherever it has siblings, and a coincidence seldom recurs."""
        equal, tested = (f.groupby(self.labels).transform("sum") for f in (self.equal, self.tested))
        return 2 * equal >= tested


def check_totals(
    table: Table, rows: pd.DataFrame, amounts: pd.Series, keys: Sequence[Key]
) -> list[RunWarning]:
    """Refuse a row that is a total by both amount and label, and warn of one that is by either.

    `rows` has a row for each amount, its `line` in the table, and every key as it is compared.
    """
    rows, amounts = rows[amounts > 0], amounts[amounts > 0].astype(float)
    if len(rows) < 2:
        return []
    lines = rows["line"]
    codes = rows.drop(columns="line").apply(lambda cells: pd.factorize(cells)[0])
    step = sums.rounding_step(amounts.to_numpy())
    verdicts: dict[str, _Verdicts] = {}
    for key in keys:
        if codes[key.column].nunique() > 1:
            if key.column not in verdicts:
                verdicts[key.column] = _unjudged(table, lines, key)
            _judge(verdicts[key.column], key, codes, amounts, step)
    for columns, whole in _combinations(verdicts):
        derived = {other for key in keys if key.column in columns for other in key.beside}
        groups = _groups(codes, [*columns, *(derived - {key.column for key in keys})])
        found = _against_the_rest(amounts, groups, whole, step)
        for column in columns:
            verdicts[column].equal |= found["equal"] & whole
            verdicts[column].tested |= found["tested"] & whole
    _refuse(table, lines, amounts, verdicts)
    return [w for column, of in verdicts.items() for w in _warnings(table, lines, column, of)]


def _unjudged(table: Table, lines: pd.Series, key: Key) -> _Verdicts:
    labels = table.frame.loc[lines, key.column].set_axis(lines.index)
    whole = labels.isin([label for label in labels.unique() if not label or says_all(label)])
    return _Verdicts(labels, whole if key.whole is None else whole | key.whole[lines.index])


def _groups(codes: pd.DataFrame, without: Sequence[str]) -> pd.Series:
    others = [column for column in codes if column not in without]
    return codes.groupby(others).ngroup() if others else pd.Series(0, codes.index)


def _judge(of: _Verdicts, key: Key, codes: pd.DataFrame, amounts: pd.Series, step: float) -> None:
    groups = _groups(codes, [key.column, *key.beside])
    # Rows with one label are not each other's parts, so each label's rows are taken together.
    together = pd.DataFrame({"group": groups, "label": codes[key.column]})
    merged = together.groupby(["group", "label"], sort=False).ngroup().to_numpy()
    first = ~together.duplicated()
    totals = amounts.groupby(merged).transform("sum")[first]
    groups, whole = groups[first], of.whole[first]
    found = _against_the_rest(totals, groups, whole, step)
    listed = totals.to_numpy(), groups.to_numpy()
    doubtful = sums.among_round(*listed) & ~whole.to_numpy()
    found["equal"] |= sums.sums_of_some(*listed, np.where(whole, step, 0.0), doubtful)
    has_twin = (~whole).groupby([groups, totals]).transform("any")
    found["twin"] = has_twin & whole & (of.labels[first] != "")
    found = found.iloc[merged].set_axis(amounts.index)
    if key.only is not None:
        found = found.where(key.only[amounts.index], False, axis="index").astype(bool)
    broad = of.whole | (True if key.broad is None else key.broad[amounts.index])
    of.equal |= found["equal"] & broad
    of.tested |= found["tested"]
    of.largest |= found["largest"]
    of.covered |= found["covered"]
    of.twin |= found["twin"]


def _against_the_rest(
    amounts: pd.Series, groups: pd.Series, whole: pd.Series, step: float
) -> pd.DataFrame:
    """Each amount against the sum of all its siblings that are not labelled as totals."""
    parts = amounts.where(~whole, 0.0)
    rest = parts.groupby(groups).transform("sum") - parts
    count = (~whole).groupby(groups).transform("sum") - ~whole
    allowed = sums.tolerance(amounts.to_numpy(), count.to_numpy(), step)
    largest, covered = amounts >= rest - allowed, amounts <= rest + allowed
    return pd.DataFrame(
        {
            "equal": largest & covered & (count >= 2),
            "tested": count >= 2,
            "largest": largest & (count >= 1),
            "covered": covered,
        }
    )


def _combinations(verdicts: Mapping[str, _Verdicts]) -> Iterator[tuple[list[str], pd.Series]]:
    """Columns in all of which some rows are labelled as totals, as a grand total is."""
    if len(verdicts) < 2:
        return
    whole = pd.DataFrame({column: of.whole for column, of in verdicts.items()})
    found = whole[whole.sum(axis="columns") > 1].value_counts(ascending=True)
    for flags in found.index[:_MOST_COMBINATIONS]:
        columns = [column for column, flag in zip(verdicts, flags, strict=True) if flag]
        yield columns, whole[columns].all(axis="columns")


def _refuse(
    table: Table, lines: pd.Series, amounts: pd.Series, verdicts: Mapping[str, _Verdicts]
) -> None:
    # A blank may also mean unknown, so it takes more to show that it is a total.
    totals = {
        column: of.equal & of.whole & (of.recurs | (of.labels != ""))
        for column, of in verdicts.items()
    }
    totals = {column: found for column, found in totals.items() if found.any()}
    if not totals:
        return
    is_total = pd.DataFrame(totals).any(axis="columns")
    first = is_total.idxmax()
    named = [_named(c, verdicts[c].labels[first]) for c, found in totals.items() if found[first]]
    text = (
        f"the row with {' and '.join(named)} equals the sum of other rows "
        f"({amounts[first]:,.10g}) and is labelled like a total, so it would be counted twice. "
        f"Remove it, or give it another name if it is no total."
    )
    if len(others := sorted(set(lines[is_total]) - {lines[first]})):
        text += f" Likewise line {some(others)}."
    # A subtotal of one row proves nothing alone, but goes with the others.
    totals = {column: found | verdicts[column].twin for column, found in totals.items()}
    is_total = pd.DataFrame(totals).any(axis="columns")
    unwanted, left = {}, is_total
    for column, found in totals.items():
        of = verdicts[column]
        labels = set(of.labels[found & left])
        # `where` drops every row with a label, so each must have others that stand for it.
        if labels and (is_total | of.covered)[of.labels.isin(labels)].all():
            unwanted[column] = labels
            left = left & ~of.labels.isin(labels)
    raise _error(table, lines[first], text, {} if left.any() else unwanted)


def _error(table: Table, line: int, text: str, unwanted: Mapping[str, set[str]]) -> InputError:
    return table.error(line, text + choices.without_advice(table.frame, unwanted, table.file))


def _warnings(table: Table, lines: pd.Series, column: str, of: _Verdicts) -> Iterator[RunWarning]:
    cases = [
        (
            "row-labelled-as-total",
            of.whole & (of.largest | of.twin) & (of.labels != ""),
            "is labelled like a total, and is at least the sum of rows that it may include",
            Severity.GRAVE,
        ),
        (
            "row-equals-sum",
            of.equal & (of.recurs | of.whole),
            "equals the sum of other rows",
            Severity.ORDINARY,
        ),
    ]
    if parts := list(filter(says_part, of.labels.unique())):
        text = (
            f"the row with {some((_named(column, label) for label in parts), 5)} is labelled like "
            "a part of another row. Both are counted: if the other includes it, remove it."
        )
        text += choices.without_advice(table.frame, {column: parts}, table.file, most=12)
        yield RunWarning("row-labelled-as-part", text, Severity.GRAVE, table.name)
    for kind, found, what, severity in cases:
        if found.any():
            labels = list(of.labels[found].unique())
            text = (
                f"the row with {some((_named(column, label) for label in labels), 5)} (line "
                f"{some(sorted(set(lines[found])), 5)}) {what}. It is counted: if it is a total, "
                "remove it."
            )
            if (of.equal | of.covered)[of.labels.isin(labels)].all():
                text += choices.without_advice(table.frame, {column: labels}, table.file, most=12)
            yield RunWarning(kind, text, severity, table.name)


def _named(column: str, label: str) -> str:
    return f"{column} {label!r:.60}" if label else f"no {column}"
