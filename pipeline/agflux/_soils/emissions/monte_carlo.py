"""IPCC Approach 2: draw the area's error and each factor, and take percentiles of the sums."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cache

import numpy as np
from scipy import sparse

from agflux._reference.draws import TAIL, draw, draw_skewed
from agflux._reference.gwp import Gwp
from agflux._reference.measures import GASES, T_PER_KT
from agflux._soils.emissions.rates import Profile, sample_tonnes
from agflux._soils.method.factor_table import Factor
from agflux._soils.method.uncertainty import Assumptions

_VALUES_PER_CHUNK = 125_000  # a megabyte, which stays in the processor's cache
_WORTH_PRUNING = 50  # rows with the same profiles
_TINY, _ROUNDING = 1e-100, 1e-9


def draw_kt_per_ha(
    profiles: Sequence[Profile], gwp: Gwp, assumed: Assumptions, *, exact_area: bool = False
) -> dict[str, np.ndarray]:
    """Draw the kilotonnes per hectare of each gas, as an array by profile and draw."""
    values = cache(lambda factor: draw_factor(factor, assumed))
    scale = (1.0 if exact_area else draw_area(assumed)) / T_PER_KT
    kt = {gas: np.empty((len(profiles), assumed.draws)) for gas in GASES}
    # Own factors by zone make thousands of profiles.
    step = max(_VALUES_PER_CHUNK // assumed.draws, 1)
    for start in range(0, len(profiles), step):
        tonnes = sample_tonnes(profiles[start : start + step], gwp, values, assumed.draws)
        for gas in GASES:
            kt[gas][start : start + step] = tonnes[gas.removesuffix("_kt")] * scale
    return kt


def draw_factor(factor: Factor, assumed: Assumptions) -> np.ndarray:
    margin = abs(factor.value) * assumed.factor_percent / 100
    low = factor.value - margin if factor.low is None else factor.low
    high = factor.value + margin if factor.high is None else factor.high
    name = f"{factor.quantity} {factor.value} {low} {high} {factor.source}"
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
