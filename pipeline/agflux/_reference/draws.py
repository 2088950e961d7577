"""Monte Carlo draws seeded by a name and a seed, so that nothing else in a run changes them."""

import hashlib
from functools import cache
from typing import Protocol

import numpy as np
from scipy.special import gammaincinv, ndtri

from agflux._reference.files import read_yaml

# The probability beyond each end of a 95% interval.
TAIL = 0.025


class Sample(Protocol):
    @property
    def draws(self) -> int: ...
    @property
    def seed(self) -> int: ...


def draw(
    name: str, median: float, low: float, high: float, sample: Sample | None = None
) -> np.ndarray:
    """Draws from two half-normals joined at the median, which fit any 95% interval exactly.

    The size and seed are those of `catalogs/uncertainty.yaml`, unless `sample` has others.
    """
    z = ndtri(_probabilities(name, sample)) / ndtri(1 - TAIL)
    values = median + z * np.where(z < 0, median - low, high - median)
    return values.clip(min=0.0) if low >= 0 else values


def draw_skewed(
    name: str, mean: float, low: float, high: float, sample: Sample | None = None
) -> np.ndarray:
    """Draws from a shifted gamma distribution with that mean and 95% interval, clipped at zero."""
    shape = _gamma_shape((high - mean) / (mean - low))
    scale = (high - mean) / (gammaincinv(shape, 1 - TAIL) - shape)
    values = mean + scale * (gammaincinv(shape, _probabilities(name, sample)) - shape)
    values = values.clip(min=0.0)
    # Clipping and the finite sample move the mean a little.
    return values * (mean / values.mean())


@cache
def _gamma_shape(skew: float) -> float:
    """The shape whose interval reaches `skew` times as far above its mean as below."""
    shapes = np.geomspace(1e3, 0.05, 2000)
    above, below = gammaincinv(shapes, 1 - TAIL) - shapes, shapes - gammaincinv(shapes, TAIL)
    return float(np.interp(skew, above / below, shapes))


def _probabilities(name: str, sample: Sample | None) -> np.ndarray:
    """One from each slice of equal probability: a Latin hypercube."""
    usual = read_yaml("uncertainty.yaml")
    draws, seed = (sample.draws, sample.seed) if sample else (usual["draws"], usual["seed"])
    digest = int.from_bytes(hashlib.sha256(f"{seed} {name}".encode()).digest())
    # NumPy keeps a bit generator's raw stream the same in every version, unlike `permutation`.
    return (np.random.PCG64(digest).random_raw(draws).argsort() + 0.5) / draws
