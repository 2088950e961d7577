"""The rows of own factors that differ between two releases."""

from agflux._release.record import Method, QuotedRow

_MOST_ROWS = 5
# The other keys of a row say what it holds for.
_STATED = ("table", "value", "low", "high", "unit", "source", "distribution", "note")


def changed_rows(new: Method, old: Method, sides: tuple[str, str]) -> list[str]:
    """A sentence for each of the first few, then a count. `sides` are words for new and old."""
    ours, theirs = ({_subject(row): row for row in method.own_factor_rows} for method in (new, old))
    notes = []
    for subject in ours | theirs:
        rows = ours.get(subject), theirs.get(subject)
        # Of the value, its range and its source, the first that differs is shown.
        for words in (_value, _with_range, _with_source):
            here, there = (words(row) if row else "no row" for row in rows)
            if here != there:
                notes.append(f"Own factor for {subject}: {here} {sides[0]}, {there} {sides[1]}.")
                break
    rest = len(notes) - _MOST_ROWS
    return notes[:_MOST_ROWS] + [f"Other rows of own factors that differ: {rest:,}."] * (rest > 0)


def _subject(row: QuotedRow) -> str:
    conditions = [
        f"{key.replace('_', ' ')} {value}"
        for key, value in sorted(row.items())
        if key not in (*_STATED, "quantity") and value not in ("all", None)
    ]
    return str(row["quantity"]) + f" ({', '.join(conditions)})" * bool(conditions)


def _value(row: QuotedRow) -> str:
    return f"{row['value']:.10g} {row['unit']}"


def _with_range(row: QuotedRow) -> str:
    if row.get("low") is None or row.get("high") is None:
        return f"{_value(row)} with no range"
    shape = f", {row['distribution']}" if row.get("distribution") else ""
    return f"{_value(row)} ({row['low']:.10g} to {row['high']:.10g}{shape})"


def _with_source(row: QuotedRow) -> str:
    # A row with no source of its own is credited to its file.
    source = row.get("source") or ""
    return f"{_value(row)} from {'its file' if row['table'] in source or not source else source}"
