"""The 95% range round each estimate."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from agflux._reference.measures import GASES
from agflux._soils.emissions.monte_carlo import Draws, draw_profiles
from agflux._soils.emissions.totals import Totals
from agflux._soils.method.methods import Method


def draws_for(totals: Totals, method: Method) -> Draws | None:
    """Monte Carlo draws for `totals` and any sum of its rows. None for the published range."""
    if method.uncertainty == "published":
        return None
    return draw_profiles(totals.profiles, method)


def ranges(
    values: pd.DataFrame, totals: Totals, draws: Draws | None, method: Method
) -> pd.DataFrame:
    """The _low and _high columns for the central `values` of `totals`."""
    ends = {"area_ha": area_range(values["area_ha"].to_numpy(), method)}
    if draws is None:
        assumed = method.assumptions
        area, factor = assumed.area_percent / 100, assumed.factor_percent / 100
        # Tubiello et al. 2016, equation 2. Sorting mirrors the range of an uptake.
        below, above = factor + area - factor * area, factor + area + factor * area
        for gas in GASES:
            ends[gas] = np.sort(np.outer(values[gas], [1 - below, 1 + above]))
    else:
        for gas in GASES:
            ends[gas] = draws.intervals(gas, values[gas].to_numpy(), totals.emitting_ha)
    return pd.DataFrame(range_columns(ends))


def area_range(area_ha: np.ndarray, method: Method) -> np.ndarray:
    """The low and high end of each area, or of each change in area, which may be negative."""
    margin = method.assumptions.area_percent / 100
    return np.sort(np.outer(area_ha, [1 - margin, 1 + margin]))


def range_columns(ends: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
    """Split each array of (low, high) pairs into the columns NAME_low and NAME_high."""
    return {
        f"{column}_{side}": both[:, position]
        for column, both in ends.items()
        for position, side in enumerate(("low", "high"))
    }
