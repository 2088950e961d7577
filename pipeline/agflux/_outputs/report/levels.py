"""A layer's values as the few rounded levels that an image can hold, and classes of those."""

import math
from collections.abc import Sequence

import numpy as np

from agflux._outputs.report.classes import ranges_between

# A palette has 256 places. One is for no soil, and one for not estimated.
MOST_LEVELS = 254
MOST_CLASSES = 8
_MOST_STEPS = 24
_RARE = 1e-4
_TOP = 1e5


def quantise(values: np.ndarray, smallest: float = 0.1) -> tuple[np.ndarray, np.ndarray, float]:
    """Each value's index into sorted levels of two digits, the levels, and their smallest step.

    That step grows if the levels would be too many. Only zero gives zero: what is less than half
    a step gives half a step.
    """
    while True:
        sizes = _sizes(smallest)
        edges = np.concatenate([[np.nextafter(0, 1)], (sizes[1:-1] + sizes[2:]) / 2])
        edges[1] = sizes[1]
        signed = np.searchsorted(edges, np.abs(values), "right") * np.sign(values).astype(int)
        used = np.bincount(signed + len(edges), minlength=2 * len(edges) + 1) > 0
        if used.sum() <= MOST_LEVELS:
            levels = np.concatenate([-sizes[:0:-1], sizes])[used]
            return (used.cumsum() - 1)[signed + len(edges)], levels, smallest
        smallest *= 10


def _sizes(smallest: float) -> np.ndarray:
    decades = smallest * 10.0 ** np.arange(max(1, round(math.log10(_TOP / smallest))))
    two_digits = np.outer(decades, np.arange(10, 100)).ravel()
    return np.concatenate([smallest * np.array([0, 0.5, *range(1, 10)]), two_digits]).round(6)


def level_text(level: float, smallest: float) -> str:
    if 0 < abs(level) < smallest:
        return f"under {smallest:g}" if level > 0 else "just under 0"
    return f"{level:,g}"


def class_limits(levels: np.ndarray, counts: np.ndarray, most: int = MOST_CLASSES) -> list[float]:
    """Where each class but the first starts, for positive levels with these numbers of pixels.

    Equal, round steps are merged by Ward's rule, the most alike first. Each weighs as the root of
    its pixels, so that a small field keeps its colour beside a large one, while the mixed pixels
    along their edges take none.
    """
    shares = counts.cumsum() / counts.sum()
    low, high = levels[np.searchsorted(shares, [_RARE, 1 - _RARE])]
    if low == high:
        return []
    power = 10.0 ** math.floor(math.log10((high - low) / _MOST_STEPS))
    step = next(n * power for n in (1, 2, 5, 10) if (high - low) / (n * power) <= _MOST_STEPS)
    starts = step * np.arange(math.floor(low / step + 1e-9), high / step + 1e-9)
    # Most of a country's soil may lie in the lowest step.
    starts = np.unique([*starts, *[power] * bool(starts[0] == 0)]).round(6)
    within = (np.searchsorted(starts, levels, "right") - 1).clip(0)
    pixels = np.bincount(within, counts, len(starts))
    used = pixels > 0
    means = np.bincount(within, counts * levels, len(starts))[used] / pixels[used]
    groups = np.column_stack([starts[used], means, np.sqrt(pixels[used])])
    while len(groups) > most:
        _, means, weights = groups.T
        costs = np.diff(means) ** 2 / (1 / weights[1:] + 1 / weights[:-1])
        pair = slice(first := int(costs.argmin()), first + 2)
        groups[first, 1:] = np.average(means[pair], weights=weights[pair]), weights[pair].sum()
        groups = np.delete(groups, first + 1, axis=0)
    return groups[1:, 0].tolist()


def class_labels(limits: Sequence[float], levels: np.ndarray, smallest: float) -> list[str]:
    """A class that holds one value goes by it."""
    if limits:
        ranges = ranges_between([f"{limit:,g}" for limit in limits])
    else:
        ranges = [" to ".join(level_text(level, smallest) for level in levels[[0, -1]])]
    held = np.split(levels, np.searchsorted(levels, limits))
    return [
        level_text(own[0], smallest) if len(own) == 1 else words
        for own, words in zip(held, ranges, strict=True)
    ]


def colours_along(ramp: Sequence[str], count: int) -> list[str]:
    stops = np.array([list(bytes.fromhex(colour)) for colour in ramp])
    places = np.linspace(0, 1, count) if count > 1 else [0.6]
    if 1 < count < 5:
        places = np.linspace(0.15, 0.85, count)
    bands = [np.interp(places, np.linspace(0, 1, len(ramp)), band) for band in stops.T]
    return [bytes(colour).hex() for colour in np.rint(bands).astype(np.uint8).T]
