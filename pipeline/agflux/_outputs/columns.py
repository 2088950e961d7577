"""Numbers and names set out for reading."""

import math
import textwrap
from collections.abc import Sequence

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
