from itertools import combinations

import numpy as np

from agflux._io.tables.sums import rounding_step, sums_of_some


def is_a_sum(amounts, row):
    others = np.delete(amounts, row)
    if len(amounts) <= 8:
        parts = (c for size in range(2, len(amounts)) for c in combinations(others, size))
    else:
        before, after = amounts[:row][::-1], amounts[row + 1 :]
        parts = (side[:n] for side in (before, after) for n in range(2, len(side) + 1))
    return any(sum(part) == amounts[row] for part in parts)


def test_sums_are_those_that_a_plain_search_finds():
    rng = np.random.default_rng(1)
    groups = rng.permutation(np.repeat(np.arange(40), rng.integers(1, 14, 40)))
    amounts = rng.integers(1, 30, len(groups)).astype(float)
    expected = np.zeros(len(groups), bool)
    for group in range(40):
        own = amounts[groups == group]
        expected[groups == group] = [is_a_sum(own, row) for row in range(len(own))]
    assert 20 < expected.sum() < len(groups) - 20
    assert (sums_of_some(amounts / 10, groups, np.zeros(len(groups))) == expected).all()


def test_the_step_to_which_amounts_are_rounded():
    cases = ([12500, 850], [0.3, 7], [2e6], [np.pi, 1])
    assert [rounding_step(np.array(amounts, float)) for amounts in cases] == [10, 0.1, 1000, 0]
