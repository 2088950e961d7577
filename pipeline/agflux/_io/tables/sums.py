"""Finding the amounts that equal the sum of others in their group. Pure functions of arrays."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Groups = NDArray[np.int64]

# Ours. Published totals are rounded apart from their parts, but never by more than this share.
MOST_ROUNDING = 0.005
_EXACT = 1e-9
# In a group of up to this many rows, every subset is tried. In a larger one, runs of neighbours.
_SMALL_GROUP = 8
_GROUPS_AT_ONCE = 2_000
# Ours. Among round amounts, a row often equals a shorter run of its neighbours by chance.
_SHORTEST_ROUND_RUN = 6


def rounding_step(amounts: Floats) -> float:
    """The largest power of ten, up to 1,000, of which every amount is a multiple; else 0."""
    for step in 10.0 ** np.arange(3, -7, -1):
        if np.allclose(amounts / step, np.round(amounts / step), rtol=1e-12, atol=0):
            return float(step)
    return 0.0


def tolerance(amounts: Floats, parts: NDArray, step: float | Floats) -> Floats:
    """How far a total may lie from the sum of that many parts, if all are rounded to `step`."""
    return np.minimum(step * (parts + 1) / 2, amounts * MOST_ROUNDING) + amounts * _EXACT


def among_round(amounts: Floats, groups: Groups) -> Flags:
    """Whether most amounts of each row's group occur twice or more, as round ones do."""
    repeated = pd.DataFrame({"group": groups, "amount": amounts}).duplicated(keep=False)
    return repeated.groupby(groups).transform("mean").to_numpy() > 0.5


def sums_of_some(
    amounts: Floats, groups: Groups, steps: Floats, doubtful: Flags | None = None
) -> Flags:
    """Whether each amount, all above 0, equals the sum of two or more others of its group.

    `steps` is the rounding that is allowed for each row. It counts in small groups only.
    In a large group, a row that is `doubtful` must be the sum of a long run.
    """
    order = np.argsort(groups, kind="stable")
    sizes = np.bincount(groups)[groups[order]]
    found = np.zeros(len(amounts), bool)
    for size in range(3, _SMALL_GROUP + 1):
        rows = order[sizes == size].reshape(-1, size)
        for start in range(0, len(rows), _GROUPS_AT_ONCE):
            some = rows[start : start + _GROUPS_AT_ONCE]
            found[some] = _sums_of_subsets(amounts[some], steps[some])
    large = order[sizes > _SMALL_GROUP]
    shortest = np.full(len(amounts), 2)
    if doubtful is not None:
        shortest[doubtful] = _SHORTEST_ROUND_RUN
    for rows in (large, large[::-1]):
        found[rows] |= _sums_of_following(amounts[rows], groups[rows], shortest[rows])
    return found


def _sums_of_subsets(amounts: Floats, steps: Floats) -> Flags:
    """Of an array with one row for each group."""
    size = amounts.shape[1]
    subsets = (np.arange(2**size)[:, None] >> np.arange(size)) & 1
    subsets = subsets[subsets.sum(axis=1) >= 2]
    sums, parts = amounts @ subsets.T, subsets.sum(axis=1)
    allowed = tolerance(amounts[:, :, None], parts, steps[:, :, None])
    equal = np.abs(sums[:, None, :] - amounts[:, :, None]) <= allowed
    return (equal & (subsets.T == 0)).any(axis=2)


def _sums_of_following(amounts: Floats, groups: Groups, shortest: NDArray) -> Flags:
    """Whether each amount is the sum of a run of rows that starts with the next one."""
    running = pd.Series(amounts).groupby(groups).cumsum().to_numpy()
    ends = pd.DataFrame({"group": groups, "sum": running, "end": np.arange(len(amounts))})
    wanted = pd.DataFrame({"group": groups, "wanted": running + amounts, "start": ends["end"]})
    nearest = pd.merge_asof(
        wanted.sort_values("wanted"),
        ends.sort_values("sum"),
        left_on="wanted",
        right_on="sum",
        by="group",
        direction="nearest",
    ).sort_values("start")
    equal = (nearest["sum"] - nearest["wanted"]).abs().to_numpy() <= amounts * _EXACT
    return equal & ((nearest["end"] - nearest["start"]).to_numpy() >= shortest)
