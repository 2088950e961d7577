"""Ranking a run's warnings, and saying each kind once."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from enum import IntEnum

from agflux._errors import some

_GRAVE, _ORDINARY, _MINOR = range(3)
# A path, a URL or a file's name, and what is said of it.
_ABOUT_A_FILE = re.compile(
    r"(?P<file>(?:/|\w:\\|\w+://).+?|[^\s`]+\.\w+)(?P<words>(?:: | has ).+)", re.DOTALL
)
_FIGURE = re.compile(r"(?<![\w.])\d+(?:[.,]\d+)*")


class Severity(IntEnum):
    """In the order in which warnings are shown."""

    # A published number may be wrong, or lacks a part.
    GRAVE = 0
    ORDINARY = 1
    # The warning only tells what was done, and asks for nothing.
    MINOR = 2


@dataclass(frozen=True)
class RunWarning:
    """A warning for the user. Code that must tell warnings apart goes by `kind`."""

    # Lower-case words with dashes, one for each cause, such as "zone-too-small".
    kind: str
    text: str
    severity: Severity = Severity.ORDINARY
    # The input that the text is about, if the same may be said of several.
    file: str = ""

    def __str__(self) -> str:
        return f"{self.file}: {self.text}" if self.file else self.text


class _Ranked(str):
    rank = _ORDINARY


def grave(text: str) -> str:
    """Marks a warning that a published number may be wrong, or lacks a part."""
    return _ranked(text, _GRAVE)


def minor(text: str) -> str:
    """Marks a warning that only tells what was done, and asks for nothing."""
    return _ranked(text, _MINOR)


def condensed(warnings: Iterable[RunWarning | str]) -> list[str]:
    """Each kind once, gravest first, and otherwise in the order given.

    Warnings are of one kind if they say the same of several files, figures apart.
    """
    kinds = defaultdict(list)
    for warning in warnings:
        if isinstance(warning, RunWarning):
            warning = _ranked(str(warning), warning.severity)
        file, words = _parts(warning)
        kinds[bool(file), _FIGURE.sub("#", words) if file else words].append(warning)
    merged = [_ranked(_as_one(alike), min(map(_rank, alike))) for alike in kinds.values()]
    return sorted(merged, key=_rank)


def _as_one(alike: list[str]) -> str:
    (file, words), *others = dict.fromkeys(map(_parts, alike))
    if not others:
        return file + words
    named = (
        name if theirs == words else f"{name} ({'; '.join(_FIGURE.findall(theirs))})"
        for name, theirs in others
    )
    return f"{file}{words} Likewise {some(named)}."


def _parts(warning: str) -> tuple[str, str]:
    match = _ABOUT_A_FILE.fullmatch(warning)
    return (match["file"], match["words"]) if match else ("", str(warning))


def _ranked(text: str, rank: int) -> str:
    warning = _Ranked(text)
    warning.rank = rank
    return warning


def _rank(warning: str) -> int:
    return warning.rank if isinstance(warning, _Ranked) else _ORDINARY
