"""The two kinds of failure that are shown to the user without a traceback."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """The user's input is wrong. The message names the file, the cause and the remedy.

    It is a `ValueError`, and is also raised for an argument of the wrong type and for a damaged
    release. Trying again without a change will not help.

    Example:
        >>> import agflux
        >>> try:
        ...     agflux.open_release("no-such-folder")
        ... except agflux.InputError as error:
        ...     print(error)
        /.../no-such-folder: no release here (manifest.json is missing). ...
    """


class RunError(RuntimeError):
    """The input may be right, but the storage, the network or the cluster failed.

    It is a `RuntimeError`. A run keeps its finished work in the store, so running it again
    continues from there.

    Example:
        >>> import agflux
        >>> try:
        ...     release = agflux.open_release("demo")
        ... except agflux.RunError as error:
        ...     print(f"Try again later: {error}")
    """


def suggest(word: object, choices: Iterable[str], most: int | None = None) -> str:
    """A sentence that offers the nearest choice, or else lists the choices, up to `most`."""
    options = sorted(choices)
    nearest = get_close_matches(str(word).lower(), options, n=1)
    if nearest:
        return f"Did you mean '{nearest[0]}'?"
    return f"Use one of: {some(options, most or len(options))}."


def some(items: Iterable[object], most: int = 8) -> str:
    """The first `most` items joined by commas, and a count of the rest, for a message."""
    names = [str(item) for item in items]
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more
