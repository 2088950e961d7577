"""IPCC Approach 2: draw the area's error and each factor, and take percentiles of the sums."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from scipy import sparse

from agflux._reference.draws import TAIL, draw, draw_skewed
from agflux._reference.measures import GASES, T_PER_KT
from agflux._soils.emissions.rates import Profile, sample_tonnes
from agflux._soils.method.factor_table import Factor
from agflux._soils.method.factors import UNITS
from agflux._soils.method.methods import Method
from agflux._soils.method.uncertainty import Assumptions

_VALUES_PER_CHUNK = 125_000  # a megabyte, which stays in the processor's cache
_WORTH_PRUNING = 50  # rows with the same profiles
_TINY, _ROUNDING = 1e-100, 1e-9
# Value, low and high of a unit of a curve's value, of its error below, and of its error above.
_CURVE_TERMS = ((1.0, 1.0, 1.0), (0.0, -1.0, 0.0), (0.0, 0.0, 1.0))


@dataclass(frozen=True, eq=False)
class Draws:
    """Draws of each profile's kilotonnes per hectare, as a weighted sum of a few terms.

    One term holds a profile's fixed factors. A curve adds three, which all its depths share: its
    value, and its error below and above that. So memory does not grow with the number of depths.
    """

    fixed: np.ndarray  # each profile's term of fixed factors
    on_curves: sparse.csr_array  # by profile and term of a curve; these are the last terms
    kt: dict[str, np.ndarray]  # by gas, term and draw

    def intervals(self, gas: str, central: np.ndarray, hectares: sparse.csr_array) -> np.ndarray:
        """The 95% range of each row of hectares (row, profile), NaN where `central` is NaN.

        Hectares may be negative, as in a change.
        """
        weights, kt = hectares @ self._weights, self.kt[gas]
        if (weights.data < 0).any():
            # A negative weight is a positive one on the negative of the draws.
            negative = np.unique(weights.indices[weights.data < 0])
            parts = [weights.maximum(0), (-weights).maximum(0)[:, negative]]
            weights, kt = sparse.hstack(parts, format="csr"), np.concatenate([kt, -kt[negative]])
        weights.eliminate_zeros()
        return known_intervals(central, weights.sorted_indices(), kt)

    def differences(self, first: np.ndarray, second: np.ndarray) -> "Draws":
        """The draws of each profile in `first`, less those of the one in `second`."""
        both = np.stack([self.fixed[first], self.fixed[second]])
        (a, b), fixed = np.unique(both, axis=1, return_inverse=True)
        kt = {
            gas: np.concatenate([kt[a] - kt[b], kt[len(kt) - self.on_curves.shape[1] :]])
            for gas, kt in self.kt.items()
        }
        return Draws(fixed.ravel(), self.on_curves[first] - self.on_curves[second], kt)

    @cached_property
    def _weights(self) -> sparse.csr_array:
        terms = sparse.eye_array(self.fixed.max(initial=-1) + 1, format="csr")
        return sparse.hstack([terms[self.fixed], self.on_curves], format="csr")


def draw_profiles(
    profiles: Sequence[Profile],
    method: Method,
    *,
    exact_area: bool = False,
    gases: Sequence[str] = GASES,
) -> Draws:
    assumed = method.assumptions
    fixed, on_curves, terms = _terms(profiles, assumed)
    values = cache(lambda factor: draw_factor(factor, assumed))
    scale = (1.0 if exact_area else draw_area(assumed)) / T_PER_KT
    kt = {gas: np.empty((len(terms), assumed.draws)) for gas in gases}
    # Own factors by zone make thousands of terms.
    step = max(_VALUES_PER_CHUNK // assumed.draws, 1)
    for start in range(0, len(terms), step):
        tonnes = sample_tonnes(terms[start : start + step], method.gwp, values, assumed.draws)
        for gas in gases:
            kt[gas][start : start + step] = tonnes[gas.removesuffix("_kt")] * scale
    return Draws(fixed, on_curves, kt)


def _terms(
    profiles: Sequence[Profile], assumed: Assumptions
) -> tuple[np.ndarray, sparse.csr_array, list[Profile]]:
    """The first two fields of `Draws`, and each term as a profile."""
    fixed_terms: dict[Profile, int] = {}
    fixed, shape = [], (len(profiles), len(_CURVE_TERMS))
    by_curve: dict[tuple[str, str], np.ndarray] = defaultdict(lambda: np.zeros(shape))
    for row, profile in enumerate(profiles):
        rest = tuple(rate and tuple(part for part in rate if not part[1].curve) for rate in profile)
        fixed.append(fixed_terms.setdefault(rest, len(fixed_terms)))
        for weight, factor in (part for rate in profile for part in rate or () if part[1].curve):
            low, high = _interval(factor, assumed)
            sizes = factor.value, factor.value - low, high - factor.value
            by_curve[factor.curve, factor.quantity][row] = [weight * size for size in sizes]
    curves = sorted(by_curve)
    curve_terms = [
        tuple(((1.0, Factor(q, *unit, "", curve=name)),) if q == quantity else () for q in UNITS)
        for name, quantity in curves
        for unit in _CURVE_TERMS
    ]
    on_curves = np.hstack([np.zeros((len(profiles), 0)), *(by_curve[curve] for curve in curves)])
    return np.array(fixed, np.intp), sparse.csr_array(on_curves), [*fixed_terms, *curve_terms]


def _interval(factor: Factor, assumed: Assumptions) -> tuple[float, float]:
    margin = abs(factor.value) * assumed.factor_percent / 100
    low = factor.value - margin if factor.low is None else factor.low
    return low, factor.value + margin if factor.high is None else factor.high


def draw_factor(factor: Factor, assumed: Assumptions) -> np.ndarray:
    low, high = _interval(factor, assumed)
    name = f"{factor.quantity} {factor.curve or f'{factor.value} {low} {high} {factor.source}'}"
    return (draw_skewed if factor.skewed else draw)(name, factor.value, low, high, assumed)


def draw_area(assumed: Assumptions) -> np.ndarray:
    """Draw the relative error of the activity data, as a multiplier of the area."""
    margin = assumed.area_percent / 100
    return draw("area", 1.0, 1 - margin, 1 + margin, assumed)


def known_intervals(
    central: np.ndarray, hectares: sparse.csr_array, per_ha: np.ndarray
) -> np.ndarray:
    """As `intervals`, but NaN in the rows where `central` is NaN."""
    known, ends = ~np.isnan(central), np.full((len(central), 2), np.nan)
    ends[known] = intervals(hectares[known], per_ha)
    return ends


def intervals(hectares: sparse.csr_array, per_ha: np.ndarray) -> np.ndarray:
    """The low and high end of each row of hectares (row, profile) times per_ha (profile, draw).

    Hectares are not negative.
    """
    outside = int(TAIL * per_ha.shape[1])
    # With one profile, a row's draws are that profile's, scaled. Most provinces are such rows.
    used = np.unique(hectares.indices[hectares.indptr[:-1][np.diff(hectares.indptr) == 1]])
    ends = hectares[:, used] @ np.sort(per_ha[used])[:, [outside, -outside - 1]]
    row_groups = _mixed_rows(hectares)
    rare = [row for rows in row_groups if len(rows) < _WORTH_PRUNING for row in rows]
    step = max(_VALUES_PER_CHUNK // per_ha.shape[1], 1)
    for rows in (rare[start : start + step] for start in range(0, len(rare), step)):
        ends[rows] = np.sort(hectares[rows] @ per_ha)[:, [outside, -outside - 1]]
    for rows in (rows for rows in row_groups if len(rows) >= _WORTH_PRUNING):
        start, stop = hectares.indptr[rows[0] : rows[0] + 2]
        entries = hectares.indptr[rows, None] + np.arange(stop - start)
        weights, draws = hectares.data[entries], per_ha[hectares.indices[entries[0]]]
        # Draws of like size keep the bounds in `_order_statistic` tight.
        scale = np.abs(draws).mean(axis=1).clip(min=_TINY)
        mix = weights * scale + _TINY
        mix /= mix.sum(axis=1, keepdims=True)
        scaled = draws / scale[:, None]
        ends[rows, 0] = _order_statistic(weights, mix, draws, scaled, outside)
        ends[rows, 1] = -_order_statistic(weights, mix, -draws, -scaled, outside)
    return ends


def _mixed_rows(hectares: sparse.csr_array) -> list[list[int]]:
    """The rows that have several profiles, grouped by their set of profiles."""
    groups = defaultdict(list)
    profiles = hectares.indices.tobytes()
    starts = hectares.indptr.astype(np.int64) * hectares.indices.itemsize
    mixed = np.flatnonzero(np.diff(hectares.indptr) > 1)
    for row, start, stop in np.stack([mixed, starts[mixed], starts[mixed + 1]], axis=1).tolist():
        groups[profiles[start:stop]].append(row)
    return list(groups.values())


def _order_statistic(
    weights: np.ndarray, mix: np.ndarray, draws: np.ndarray, scaled: np.ndarray, rank: int
) -> np.ndarray:
    """The value at index `rank` of each row of `weights @ draws`, were the row sorted.

    `mix` and `scaled` are `weights` and `draws` rescaled so that each row of `mix` adds up to 1,
    which keeps the order within a row. Rows with a similar mix have their tail among the same few
    draws, so the rows are split in half recursively until few draws are left to sort.
    """
    may_be_low = _may_be_in_tail(mix, scaled, rank)
    draws, scaled = draws[:, may_be_low], scaled[:, may_be_low]
    if len(weights) == 1 or len(weights) * draws.shape[1] <= _VALUES_PER_CHUNK:
        # Unlike a dense product, a sparse one adds up in the same order whatever the other rows.
        rows, profiles = weights.shape
        entries = (
            weights.ravel(),
            np.tile(np.arange(profiles), rows),
            np.arange(rows + 1) * profiles,
        )
        values = sparse.csr_array(entries, weights.shape) @ np.ascontiguousarray(draws)
        values.partition(rank)
        return values[:, rank]
    ranked = np.empty(len(weights))
    for half in np.array_split(mix[:, np.ptp(mix, axis=0).argmax()].argsort(), 2):
        ranked[half] = _order_statistic(weights[half], mix[half], draws, scaled, rank)
    return ranked


def _may_be_in_tail(mix: np.ndarray, draws: np.ndarray, rank: int) -> np.ndarray:
    """Which draws could be among the lowest of any row of `mix @ draws`. Each mix adds up to 1."""
    mean_mix = mix.mean(axis=0)
    centre = mean_mix @ draws
    reach = np.abs(mix - mean_mix).max(axis=0) @ np.abs(draws - centre)
    lowest = np.maximum(centre - reach, draws.min(axis=0))
    highest = np.minimum(centre + reach, draws.max(axis=0))
    return lowest <= np.partition(highest, rank)[rank] + _ROUNDING
