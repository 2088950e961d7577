"""Numbers and names set out for reading."""

import math
import textwrap
from collections import Counter
from collections.abc import Iterable, Sequence

import pandas as pd

WIDTH = 100
_NAME_WIDTH = 24


def formatted(number: float, style: str) -> str:
    if pd.isna(number):
        return "-"
    return format(number, ".0e" if style == ".2f" and abs(number) >= 1e5 else style)


def decimals(*numbers: float) -> int:
    """Enough of them for four digits of the largest number."""
    largest = max((abs(number) for number in numbers if pd.notna(number)), default=0)
    return min(max(3 - math.floor(math.log10(largest)), 0), 6) if largest else 0


def short(name: str, width: int = _NAME_WIDTH) -> str:
    name = printable(name)
    return name if len(name) <= width else name[: width - 3].rstrip() + "..."


def short_names(names: Iterable[str], width: int = _NAME_WIDTH) -> dict[str, str]:
    """Each name cut to `width`. Names that would then look alike are left whole."""
    cut = {name: short(name, width) for name in names}
    uses = Counter(cut.values())
    return {name: text if uses[text] == 1 else printable(name) for name, text in cut.items()}


def printable(words: str) -> str:
    """A name from a user's file must not be able to steer the terminal."""
    return "".join(letter if letter.isprintable() else " " for letter in words)


def wrapped(words: str, start: str) -> list[str]:
    indent = " " * len(start)
    return textwrap.wrap(printable(words), WIDTH, initial_indent=start, subsequent_indent=indent)


def bullets(notes: Sequence[str]) -> list[str]:
    return [line for note in notes for line in wrapped(note, "- ")]


def aligned(lines: Sequence[Sequence[str]]) -> list[str]:
    """The first column to the left and the others to the right."""
    widths = [max(len(line[i]) for line in lines if i < len(line)) for i in range(len(lines[0]))]
    aligned = []
    for first, *rest in lines:
        cells = (cell.rjust(width) for cell, width in zip(rest, widths[1:], strict=False))
        aligned.append("  ".join(["", first.ljust(widths[0]), *cells]).rstrip())
    return aligned


def paragraphs(blocks: Iterable[Sequence[str]]) -> str:
    """Blocks of lines, with a blank line between those that have any."""
    return "\n\n".join("\n".join(block) for block in blocks if block)
