"""The classes of the map of zones, chosen from their totals."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from agflux._summary.figures import MASS, unit_for

SHADES = 6
_ROUNDS = 30


@dataclass(frozen=True)
class Classes:
    # Each class but the first starts at its limit.
    limits: list[float]
    # For each class, its number on a ramp of SHADES, and its range in words.
    shades: list[int]
    labels: list[str]

    def shades_of(self, values: np.ndarray) -> np.ndarray:
        return np.array(self.shades)[np.searchsorted(self.limits, values, side="right")]


@dataclass(frozen=True)
class Shading:
    classes: Classes
    unit: str
    # Each place's style, and the key to the styles.
    styles: dict[str, str]
    legend: list[tuple[str, str]]


def shade(co2eq_kt: pd.Series, every_year_kt: pd.Series) -> Shading:
    """Places by one year's emissions. The classes stay as the reader picks other years."""
    unit, size = unit_for(co2eq_kt.max(), MASS)
    classes = classify(co2eq_kt.to_numpy(), size)
    if not classes.limits:
        classes = classify(every_year_kt.to_numpy(), size)
    legend = [(f"s{n}", label) for n, label in zip(classes.shades, classes.labels, strict=True)]
    if (least_kt := every_year_kt.min()) <= 0:
        legend.append(("zero", "none, or a net sink" if least_kt else "none"))
    if every_year_kt.isna().any():
        legend.append(("unknown", "not estimated"))
    styles = pd.Series([f"s{n}" for n in classes.shades_of(co2eq_kt.to_numpy())], co2eq_kt.index)
    styles = styles.mask(co2eq_kt <= 0, "zero").mask(co2eq_kt.isna(), "unknown")
    return Shading(classes, unit, styles.to_dict(), legend)


def classify(values: np.ndarray, unit_size: float = 1) -> Classes:
    """Round class breaks for the positive values. Labels are in units of `unit_size`."""
    values = np.sort(values[values > 0])
    limits = _limits(values) if len(values) else []
    shades = np.linspace(SHADES - 1, 0, len(limits) + 1).round().astype(int)[::-1].tolist()
    if not limits:
        return Classes([], [SHADES // 2], [_one_class(values / unit_size)])
    return Classes(limits, shades, ranges_between([_text(limit / unit_size) for limit in limits]))


def ranges_between(limits: Sequence[str]) -> list[str]:
    """The label of each class, from below the first limit to above the last."""
    middle = [f"{low}\N{EN DASH}{high}" for low, high in pairwise(limits)]
    return [f"under {limits[0]}", *middle, f"{limits[-1]} or more"]


def _limits(values: np.ndarray) -> list[float]:
    # Values that differ only past their third digit are alike.
    power = 10.0 ** (np.floor(np.log10(values)) - 2)
    values = np.round(values / power) * power
    firsts = np.unique(values, return_index=True)[1]
    if len(firsts) > SHADES:
        firsts = _natural_breaks(np.sqrt(values))
    limits: list[float] = []
    for before, first in pairwise(firsts):
        # A round limit may take in a few values from the class below, but never all.
        least = max(values[before], min(values[first - 1], 0.8 * values[first]))
        if limit := next((n for n in _round_numbers(values[first]) if n > least * 1.0001), None):
            limits.append(limit)
    return limits


def _natural_breaks(roots: np.ndarray) -> np.ndarray:
    """Where each class starts, by k-means. On the values themselves, all but the largest few
    would share a class; on their ranks, the largest would share one with many small ones.
    """
    sums = np.concatenate([[0], roots.cumsum()])
    distinct = np.unique(roots)
    # Half way between equal steps and equal counts, so that few classes start empty.
    steps = np.linspace(0, 1, SHADES + 1)[1:-1]
    breaks = (np.quantile(distinct, steps) + roots[0] + steps * np.ptp(roots)) / 2
    for _ in range(_ROUNDS):
        edges = np.unique([0, *np.searchsorted(roots, breaks), len(roots)])
        means = np.diff(sums[edges]) / np.diff(edges)
        breaks = (means[1:] + means[:-1]) / 2
        if len(means) < SHADES:  # split the widest class
            widest = np.argmax(roots[edges[1:] - 1] - roots[edges[:-1]])
            breaks = np.append(breaks, means[widest])
    return edges[:-1]


def _round_numbers(value: float) -> list[float]:
    """Just below or at the value, the roundest first."""
    power = 10.0 ** math.floor(math.log10(value))
    steps = (power, power / 2, power / 10)
    return [float(f"{math.floor(value / step + 1e-9) * step:.2g}") for step in steps]


def _one_class(values: np.ndarray) -> str:
    return f"about {_text(float(f'{values.mean():.2g}'))}" if len(values) else "above zero"


def _text(value: float) -> str:
    return f"{value:,.12f}".rstrip("0").rstrip(".")
