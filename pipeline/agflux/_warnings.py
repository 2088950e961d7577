"""A run's warnings as records, and the ordered list of sentences that the user sees."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from enum import IntEnum

from agflux._errors import some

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


def condensed(warnings: Iterable[RunWarning]) -> list[str]:
    """The warnings as text: the gravest first, and otherwise in the order given.

    A sentence that is repeated for several files is given once, followed by the other files and
    any figures in which they differ.
    """
    repeats = defaultdict(list)
    for warning in warnings:
        sentence = _FIGURE.sub("#", warning.text) if warning.file else warning.text
        repeats[warning.kind, sentence, bool(warning.file)].append(warning)
    ordered = sorted(repeats.values(), key=lambda alike: min(w.severity for w in alike))
    return [_merged(alike) for alike in ordered]


def _merged(alike: list[RunWarning]) -> str:
    first, *others = {str(warning): warning for warning in alike}.values()
    files = [
        w.file if w.text == first.text else f"{w.file} ({'; '.join(_FIGURE.findall(w.text))})"
        for w in others
    ]
    return f"{first} Likewise {some(files)}." if files else str(first)
