"""Warnings about measured depths: a likely slip in sign or unit, and depths that a curve lacks."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
import pandas as pd

from agflux._catalog.scenarios import Scenario
from agflux._errors import some
from agflux._reference.names import fold
from agflux._soils.emissions.area_matrix import AreaMatrix
from agflux._soils.emissions.area_warnings import format_ha
from agflux._soils.emissions.rates import find_curves
from agflux._soils.emissions.savings import with_water_raised
from agflux._soils.method.depths import (
    DEPTHS,
    PEAT_DEPTH,
    WATER_TABLE,
    catalog_key,
    depth_cm,
    depth_settings,
    drained_peat_cm,
    measured_depths,
)
from agflux._soils.method.factors import FactorSet
from agflux._soils.method.methods import Method
from agflux._warnings import RunWarning, Severity


def depth_warnings(
    matrix: AreaMatrix, method: Method, zone_names: pd.Series, *, from_table: bool
) -> list[RunWarning]:
    measured = measured_depths(matrix.combinations)
    warnings = [
        _plain_stratum_warning(stratum, name, from_table)
        for name in DEPTHS
        for stratum in matrix.combinations
        if fold(stratum) == fold(name)
        and name not in measured
        # Own factors may go by it.
        and stratum not in method.factors.keys
    ]
    if not measured:
        return warnings
    in_use = matrix.drained_or_rewetted()
    # Of the years that give a warning, the latest of the gravest is reported.
    found: dict[tuple[str, str], RunWarning] = {}
    years = matrix.places["year"]
    for year in sorted(years.unique()):
        in_year = (years == year).to_numpy()
        soil_ha = matrix.soil_ha[in_year].sum(axis=0)
        land = in_use.assign(area_ha=soil_ha[in_use.index] * in_use["share"])
        land = land[land["area_ha"] > 0]
        for name in measured:
            lacking = land[np.isnan(depth_cm(land, name))]
            share = np.bincount(lacking.index, lacking["share"], len(matrix.combinations))
            places = matrix.places.assign(area_ha=matrix.hectares(share))[in_year]
            where = _in_zones(places, zone_names)
            for warning in _depth_warnings(land, name, method.factors, from_table, where):
                earlier = found.get((name, warning.kind), warning)
                found[name, warning.kind] = min(warning, earlier, key=lambda w: w.severity)
    return warnings + list(found.values())


def _plain_stratum_warning(stratum: str, name: str, from_table: bool) -> RunWarning:
    key = catalog_key(name)
    remedy = f"set `{key}: activity`" if from_table else f"give the map as `{key}`"
    text = (
        f"{stratum} is a plain stratum here, so its depths have no effect. To use them, {remedy}."
    )
    return RunWarning("depth-not-used", text)


def _in_zones(land: pd.DataFrame, zone_names: pd.Series) -> str:
    """A sentence that names the zones of some land, the largest part first."""
    area_ha = land[land["area_ha"] > 0].groupby("zone")["area_ha"].sum()
    zones = area_ha.sort_values(ascending=False, kind="stable").index
    names = zone_names.dropna().to_dict()
    return f"They are in {some(names.get(zone, zone) for zone in zones)}."


def _depth_warnings(
    land: pd.DataFrame, name: str, factors: FactorSet, from_table: bool, where_unknown: str
) -> Iterator[RunWarning]:
    key, depth, area_ha = catalog_key(name), depth_cm(land, name), land["area_ha"].to_numpy()
    known = ~np.isnan(depth)
    if unknown_ha := area_ha[~known].sum():
        effect = "keep Tier 1's factors" if name == WATER_TABLE else "count as deep peat"
        yield RunWarning(
            "depth-unknown",
            f"{key}: {format_ha(unknown_ha)} of the {format_ha(area_ha.sum())} that are drained or "
            f"rewetted have no depth, and {effect}. {where_unknown}",
            Severity.MINOR if known.any() else Severity.GRAVE,
        )
    if known.any():
        yield from _suspect_depths(name, depth[known], area_ha[known], from_table)
    if name == WATER_TABLE:
        yield from _outside_curves(key, land, factors)


def _suspect_depths(
    name: str, depth: np.ndarray, area_ha: np.ndarray, from_table: bool
) -> Iterator[RunWarning]:
    key, suspect = catalog_key(name), depth_settings()["suspect"]
    mean_cm = np.average(np.abs(depth), weights=area_ha)
    is_small = mean_cm < suspect["least_mean_cm"][key]
    in_table = f" An activity table's {name} is read as cm, positive down." * from_table
    if is_small or mean_cm > suspect["most_mean_cm"][key]:
        remedy = f"Check {key}.unit, which must be cm or m.{in_table}"
        text = (
            f"{key}: the depths average {mean_cm:,.1f} cm, once rounded to whole centimetres, "
            f"which suggests {'metres' if is_small else 'a smaller unit'}. {remedy}"
        )
        yield RunWarning("depth-unit-suspect", text, Severity.GRAVE)
    flooded = np.average(depth < 0, weights=area_ha)
    if flooded > suspect["flooded_share"]:
        remedy = f"Check {key}.positive: `down` if 40 cm below the ground is 40, `up` if it is -40."
        text = (
            f"{key}: {flooded:.0%} of the drained or rewetted land that has a depth is under "
            f"water, which suggests the other sign. {remedy}{in_table}"
        )
        yield RunWarning("depth-sign-suspect", text, Severity.GRAVE)
    zero_ha = area_ha[depth == 0].sum()
    is_much = zero_ha > suspect["surface_share"] * area_ha.sum()
    # Water at the surface is usual, but organic soil with no peat is not.
    if zero_ha and not is_small and (is_much or name == PEAT_DEPTH):
        text = (
            f"{key}: {format_ha(zero_ha)} of drained or rewetted land have a depth of 0 cm. If 0 "
            f"stands for no data, leave such cells of a table empty, or set {key}.nodata for a map."
        )
        yield RunWarning("depth-zero", text, Severity.GRAVE if is_much else Severity.ORDINARY)


def _outside_curves(key: str, land: pd.DataFrame, factors: FactorSet) -> Iterator[RunWarning]:
    """Warn of the hectares whose depth lies beyond the ends of a curve that they take."""
    which, curve_sets = find_curves(factors, land)
    water, drained_peat = depth_cm(land, WATER_TABLE), drained_peat_cm(land)
    deep_cm = depth_settings()["deep_cm"]
    beyond: dict[str, np.ndarray] = defaultdict(lambda: np.zeros(len(land), bool))
    own_name = ""
    for number, curves in enumerate(curve_sets):
        takes = which == number
        for curve in curves:
            first, last = curve.ends_cm
            depth = drained_peat if curve.needs_peat else water
            if curve.is_own:
                beyond["too shallow"] |= takes & (depth < first)
                beyond["too deep"] |= takes & (depth > last)
                own_name = curve.name
            else:
                beyond["flooded"] |= takes & (water < first)
                beyond["deep"] |= takes & (water > deep_cm)
    caps = {entry["curve"]: -entry["shallowest_cm"] for entry in depth_settings()["curves"]}
    capped = " and ".join(f"{cm} cm for {curve}" for curve, cm in caps.items())
    cases = {
        "flooded": (
            "water-table-above-ground",
            f"are under standing water, which counts as at most {capped}.",
        ),
        "deep": (
            "water-table-deep",
            f"have a water table deeper than {deep_cm} cm. The curves are carried on to it, so "
            "their CO2 may be too high.",
        ),
        "own": (
            "curve-too-short",
            f"have a depth beyond the ends of a curve in {own_name}, and take its value at the "
            "nearer end. Add rows that reach their depths.",
        ),
    }
    for case, (kind, text) in cases.items():
        sides = [beyond["too shallow"], beyond["too deep"]] if case == "own" else [beyond[case]]
        if area_ha := land["area_ha"][np.any(sides, axis=0)].sum():
            depths = " and ".join(_span(water[side]) for side in sides if side.any())
            severity = Severity.GRAVE if case == "own" else Severity.ORDINARY
            yield RunWarning(kind, f"{key}: {format_ha(area_ha)}, at {depths} cm, {text}", severity)


def _span(depths: np.ndarray) -> str:
    return " to ".join(f"{depth:g}" for depth in np.unique([depths.min(), depths.max()]))


def scenario_warnings(
    name: str,
    scenario: Scenario,
    selected: pd.DataFrame,
    eligible: pd.DataFrame,
    method: Method,
    zone_names: pd.Series,
) -> Iterator[RunWarning]:
    """Warn of the selected land whose saving is not estimated, or comes from no curve."""
    if no_climate_ha := eligible.loc[eligible["climate_zone"].isna(), "area_ha"].sum():
        text = (
            f"scenarios.{name}: {format_ha(no_climate_ha)} of the land that it may rewet have "
            "no climate zone, so their saving is not estimated."
        )
        yield RunWarning("scenario-no-climate-zone", text)
    if scenario.water_table_cm is None:
        return
    key = f"scenarios.{name}.water_table_cm"
    unknown = selected[np.isnan(depth_cm(selected, WATER_TABLE))]
    if unknown_ha := unknown["area_ha"].sum():
        text = (
            f"{key}: {format_ha(unknown_ha)} of the drained land that matches have no measured "
            f"water table, and are left as they are. {_in_zones(unknown, zone_names)}"
        )
        yield RunWarning("scenario-depth-unknown", text)
    factors, raised = with_water_raised(eligible, method, scenario.water_table_cm)
    yield from _outside_curves(key, raised, factors)
    which, curve_sets = find_curves(factors, eligible)
    has_co2 = np.array([any(curve.needs_peat for curve in curves) for curves in curve_sets])
    if fixed_ha := eligible["area_ha"][~has_co2[which] & eligible["climate_zone"].notna()].sum():
        text = (
            f"{key}: {format_ha(fixed_ha)} have an own factor for CO2, which holds at any depth, "
            "so they save none. Give that factor by depth, as water_table.curve."
        )
        yield RunWarning("scenario-own-factor", text, Severity.GRAVE)
