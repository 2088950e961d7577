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


def carriers(cells: pd.Series) -> pd.Series:
    """Our name of each cell's carrier; null for one outside the method."""
    known = labels()["carriers"]
    names = {fold(name): ours for ours in known for name in (ours, *known[ours])}
    return keys(cells).map(names).astype("str").mask(coal_kinds(cells).notna(), "coal")


def coal_kinds(cells: pd.Series) -> pd.Series:
    """The part of hard coal that each cell names; null for anything else."""
    kinds = {fold(name): name for name in labels()["parts_of_hard_coal"]}
    return keys(cells).map(kinds).astype("str")


def unit_sizes(cells: pd.Series, unit: str) -> pd.Series:
    """How many of `unit` each cell's unit is; NaN where it is of another kind, or unknown."""
    sizes = {fold(name): size for name, size in labels()["units"][unit].items()}
    return keys(cells).map(sizes).astype(float)


def tally(counts: pd.Series) -> str:
    """Row counts by label as text for a message, largest first. Repeated labels are summed."""
    sums = counts.groupby(level=0, sort=False).sum().sort_values(ascending=False, kind="stable")
    return some((f"{cell!r:.80} ({n:,} row{'s' * (n > 1)})" for cell, n in sums.items()), most=30)
