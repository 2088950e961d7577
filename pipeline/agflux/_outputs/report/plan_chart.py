"""Geometry of a scenario's two charts, in percent of the plot from its top left corner."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from agflux._outputs.report import trend
from agflux._summary.figures import AREA, MASS, unit_for

_SAVING, SAVING_20 = "avoided_co2eq_t_per_ha", "avoided_co2eq_gwp20_t_per_ha"
_MOST_STEPS, _BANDS = 60, 12
_MOST_YEAR_LABELS = 6
_YEAR_STEPS = (1, 2, 5, 10, 20, 50, 100)


@dataclass(frozen=True)
class Step:
    land_use: str
    x: float
    width: float
    y: float
    y_20: float


@dataclass(frozen=True)
class Curve:
    steps: list[Step]
    zero: float
    ticks: list[tuple[float, float]]
    area_ticks: list[tuple[float, float]]
    area_unit: str
    # In percent of the plot: the area rewetted, if the largest savings come first.
    target_x: float | None


@dataclass(frozen=True)
class Pathways:
    """Emissions in each calendar year, as the points of two lines."""

    without: list[tuple[float, float]]
    with_plan: list[tuple[float, float]]
    unit: str
    ticks: list[tuple[float, float]]
    year_ticks: list[tuple[float, int]]
    target_x: float


def pathways(
    emitted_kt: pd.Series, avoided_kt: Mapping[int, float], target_year: int
) -> Pathways | None:
    """`emitted_kt` has the run's years. Any other year takes that of the one before it."""
    first, last = min(avoided_kt) - 1, max(avoided_kt)
    years = range(first, last + 1)
    without = emitted_kt.reindex(years).ffill().bfill().to_numpy(np.float64)
    both = np.array([without, without - [avoided_kt.get(year, 0.0) for year in years]])
    if not np.abs(both).max() > 0:
        return None
    unit, size = unit_for(np.abs(both).max(), MASS)
    y, ticks = _vertical_axis(both / size)

    def x(year: int) -> float:
        return round(100 * (year - first) / (last - first), 2)

    step = next(step for step in _YEAR_STEPS if (last - first) / step < _MOST_YEAR_LABELS)
    upper, lower = (
        [(x(t), y(kt / size)) for t, kt in zip(years, line, strict=True)] for line in both
    )
    labelled = [(x(year), year) for year in years if year % step == 0]
    return Pathways(upper, lower, unit, ticks, labelled, x(target_year))


def saving_curve(rows: pd.DataFrame, rewetted_ha: float | None) -> Curve | None:
    """Land from the largest saving per hectare to the smallest, as wide as its area."""
    rows = rows.round({_SAVING: 1, SAVING_20: 1})
    keys = [_SAVING, "land_use", SAVING_20]
    steps = rows.groupby(keys)["area_ha"].sum().iloc[::-1].reset_index()
    if len(steps) > _MOST_STEPS:
        steps = _in_bands(steps)
    savings, total_ha = steps[[_SAVING, SAVING_20]].to_numpy(), steps["area_ha"].sum()
    if not total_ha > 0 or not savings.any():
        return None
    y, ticks = _vertical_axis(savings)
    widths = 100 * steps["area_ha"] / total_ha
    steps = steps.assign(x=(widths.cumsum() - widths).round(3), width=widths.round(3))
    unit, size = unit_for(total_ha, AREA)
    area_tick = trend.round_step(total_ha / size / (trend.STEPS + 1))
    areas = [i * area_tick for i in range(math.floor(total_ha / size / area_tick) + 1)]
    return Curve(
        steps=[
            Step(row["land_use"], row["x"], row["width"], y(row[_SAVING]), y(row[SAVING_20]))
            for row in steps.to_dict("records")
        ],
        zero=y(0),
        ticks=ticks,
        area_ticks=[(round(100 * area * size / total_ha, 2), area) for area in areas],
        area_unit=unit,
        target_x=None if rewetted_ha is None else round(min(100, 100 * rewetted_ha / total_ha), 2),
    )


def _in_bands(steps: pd.DataFrame) -> pd.DataFrame:
    """Each land use's mean saving within bands, since every depth of a map has its own."""
    band = pd.cut(-steps[_SAVING], _BANDS, labels=False)
    weighted = steps[[_SAVING, SAVING_20]].mul(steps["area_ha"], axis=0).join(steps["area_ha"])
    sums = weighted.groupby([band.rename("band"), steps["land_use"]]).sum().reset_index()
    for column in (_SAVING, SAVING_20):
        sums[column] /= sums["area_ha"]
    return sums.sort_values(_SAVING, ascending=False, ignore_index=True)


def _vertical_axis(
    values: np.ndarray,
) -> tuple[Callable[[float], float], list[tuple[float, float]]]:
    """A function that places a value on an axis that includes zero, and the axis's ticks."""
    least, most = min(0, values.min()), max(0, values.max())
    tick = trend.round_step((most - least) / trend.STEPS)
    bottom, top = math.floor(least / tick), math.ceil(most / tick)

    def y(value: float) -> float:
        return round(float(100 * (top - value / tick) / (top - bottom)), 2)

    return y, [(y(i * tick), i * tick) for i in range(bottom, top + 1)]
