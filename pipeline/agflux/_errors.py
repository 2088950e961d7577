"""The two kinds of failure that are shown to the user without a traceback."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """The user's input is wrong. The message names the file, the cause and the remedy."""


class RunError(RuntimeError):
    """The input may be right, but the storage, the network or the cluster failed."""


def suggest(word: object, choices: Iterable[str], most: int | None = None) -> str:
    """A sentence that offers the nearest choice, or else lists the choices, up to `most`."""
    options = sorted(choices)
    nearest = get_close_matches(str(word).lower(), options, n=1)
    if nearest:
        return f"Did you mean '{nearest[0]}'?"
    return f"Use one of: {some(options, most or len(options))}."


def some(items: Iterable[object], most: int = 8) -> str:
    """The first few items of a list that may be long, for a message."""
    names = [str(item) for item in items]
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more
