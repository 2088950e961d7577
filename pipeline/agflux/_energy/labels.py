"""Recognising the names that sources give to carriers, units and variables."""

from functools import cache
from typing import Any

import pandas as pd

from agflux._errors import some
from agflux._reference.files import read_yaml
from agflux._reference.names import fold


@cache
def labels() -> dict[str, Any]:
    return read_yaml("energy/labels.yaml")


def keys(cells: pd.Series) -> pd.Series:
    return cells.map({cell: fold(cell) for cell in cells.unique()}).astype("str")


def named(cells: pd.Series, block: str) -> pd.Series:
    """The entry of a block of `labels.yaml` that each cell names, or null."""
    known = labels()[block]
    names = {fold(name): ours for ours in known for name in known[ours]}
    if block != "without_biofuels":  # whose entries are carriers, and so no names of its own
        names |= {fold(ours): ours for ours in known}
    return keys(cells).map(names).astype("str")


def carriers(cells: pd.Series) -> pd.Series:
    """Our name of each cell's carrier; null for one outside the method."""
    carrier = named(cells, "carriers").fillna(named(cells, "without_biofuels"))
    return carrier.mask(coal_kinds(cells).notna(), "coal")


def coal_kinds(cells: pd.Series) -> pd.Series:
    """The part of hard coal that each cell names; null for anything else."""
    return named(cells, "parts_of_hard_coal")


def units(unit: str) -> dict[str, float]:
    """The units of the same kind as `unit`, each with its size in that."""
    return read_yaml("area-units.yaml") if unit == "ha" else labels()["units"][unit]


def tally(counts: pd.Series) -> str:
    """Row counts by label as text for a message, largest first. Repeated labels are summed."""
    sums = counts.groupby(level=0, sort=False).sum().sort_values(ascending=False, kind="stable")
    return some((f"{cell!r:.80} ({n:,} row{'s' * (n > 1)})" for cell, n in sums.items()), most=30)
