"""Emissions per hectare."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TypeVar

import numpy as np
import pandas as pd

from agflux._errors import InputError
from agflux._reference.gwp import Gwp
from agflux._reference.measures import KG_PER_T
from agflux._soils.method.curves import Curve
from agflux._soils.method.depths import PEAT_DEPTH, WATER_TABLE, depth_cm, drained_peat_cm
from agflux._soils.method.factor_table import Conditions, Factor
from agflux._soils.method.factors import CO2_PER_C, N2O_PER_N, UNITS, FactorSet, Rate, on_curve
from agflux._soils.method.methods import Method
from agflux._soils.method.strata import canonical

# An emission profile: the rate per hectare of each quantity of UNITS, or None if not estimated.
Profile = tuple[Rate | None, ...]
# What factors are looked up by: climate zone (None if unknown), land use and further conditions.
FactorKey = tuple[str | None, str, Conditions]
T = TypeVar("T")


def per_hectare(method: Method, rows: pd.DataFrame, land_use: str) -> pd.DataFrame:
    """Tonnes a year from one hectare of the land use, on each of `rows`.

    The columns are c_t, doc_t, co2_t, n2o_t, ch4_t and co2eq_t; NaN is not estimated.
    """
    which, profiles = find_profiles(method.factors, rows.assign(land_use=land_use), in_use=False)
    tonnes = central_tonnes(profiles, method.gwp)
    return pd.DataFrame({f"{gas}_t": t[which] for gas, t in tonnes.items()}, index=rows.index)


def factors_table(
    activity: pd.DataFrame, method: Method, years: Sequence[int] = ()
) -> pd.DataFrame:
    """What a hectare emits by country, climate zone and any other key of the factors."""
    keys = ["iso3", "climate_zone"]
    keys += [key for key in activity if key in method.factors.keys - {"iso3"}]
    places = activity[keys]
    if method.factors.curves:
        places = places.assign(**{WATER_TABLE: activity[WATER_TABLE]})
        # The peat's depth changes a factor only where the water table lies below the peat.
        is_thin = depth_cm(activity, PEAT_DEPTH) < depth_cm(activity, WATER_TABLE)
        if is_thin.any():
            places[PEAT_DEPTH] = activity[PEAT_DEPTH].where(is_thin)
    places = places.drop_duplicates().dropna(subset="climate_zone")
    if "year" in method.factors.keys:
        places = pd.DataFrame({"year": years}, dtype="int64").merge(places, how="cross")
    places = places.sort_values(list(places), ignore_index=True)
    tables = [
        places.assign(land_use=use).join(per_hectare(method, places, use).add_suffix("_per_ha"))
        for use in method.land_uses
    ]
    return pd.concat(tables, ignore_index=True)


def distinct(rows: pd.DataFrame, keys: Sequence[str]) -> tuple[np.ndarray, pd.DataFrame]:
    """Each row's group number, and the distinct values of `keys`, sorted with nulls last."""
    which = rows.groupby(list(keys), dropna=False, observed=True).ngroup().to_numpy()
    example = np.zeros(which.max(initial=-1) + 1, dtype=np.intp)
    example[which] = np.arange(len(which))
    return which, rows[list(keys)].iloc[example].reset_index(drop=True)


def find_factor_keys(
    factors: FactorSet, rows: pd.DataFrame
) -> tuple[np.ndarray, Iterator[FactorKey]]:
    """Each row's index into the distinct factor keys of `rows`, and those keys."""
    keys = [key for key in rows if key in factors.keys]
    which, values = distinct(rows, ["climate_zone", "land_use", *keys])
    cells = values.astype(object).where(values.notna(), None).to_numpy().tolist()
    return which, (
        (climate, use, {k: canonical(v) for k, v in zip(keys, rest, strict=True) if v is not None})
        for climate, use, *rest in cells
    )


def find_profiles(
    factors: FactorSet, rows: pd.DataFrame, *, in_use: bool = True
) -> tuple[np.ndarray, list[Profile]]:
    """Each row's index into the distinct profiles, and those profiles. `rows` have a land_use.

    Factors that conflict are an error on land that is `in_use`, and elsewhere give no estimate.
    """
    which, keys = find_factor_keys(factors, rows)
    key_profiles = [_profile(factors, key, in_use) for key in keys]
    # A fixed order keeps a zone's sums the same whatever other zones are in the run.
    profiles = sorted(set(key_profiles), key=repr)
    positions = {profile: position for position, profile in enumerate(profiles)}
    of_key = np.array([positions[profile] for profile in key_profiles], dtype=np.intp)
    if not factors.curves:
        return of_key[which], profiles
    return _at_depths(of_key[which], profiles, rows, *find_curves(factors, rows, in_use=in_use))


def find_curves(
    factors: FactorSet, rows: pd.DataFrame, *, in_use: bool = True
) -> tuple[np.ndarray, list[tuple[Curve, ...]]]:
    """Each row's index into the distinct sets of curves, and those sets. The first is empty.

    A row takes no curve unless its water table is known.
    """
    which, keys = find_factor_keys(factors, rows)
    key_curves = [_looked_up(factors.curves_for, key, in_use) or () for key in keys]
    sets = sorted({(), *key_curves}, key=lambda curves: list(map(factors.curves.index, curves)))
    of_key = np.array(list(map(sets.index, key_curves)), dtype=np.intp)
    return np.where(np.isnan(depth_cm(rows, WATER_TABLE)), 0, of_key[which]), sets


def _at_depths(
    profile: np.ndarray,
    profiles: Sequence[Profile],
    rows: pd.DataFrame,
    curve_set: np.ndarray,
    curve_sets: Sequence[tuple[Curve, ...]],
) -> tuple[np.ndarray, list[Profile]]:
    """Split the profiles by the rows' depths, and put each curve's value at that depth in them."""
    parts = {
        "profile": profile,
        "curve_set": curve_set,
        "water": np.where(curve_set > 0, depth_cm(rows, WATER_TABLE), 0),
        "drained_peat": np.where(curve_set > 0, drained_peat_cm(rows), 0),
    }
    which, found = distinct(pd.DataFrame(parts), list(parts))
    at_depths = []
    for number, curves, water, drained_peat in found.itertuples(index=False):
        rates = dict(zip(UNITS, profiles[number], strict=True))
        for curve in curve_sets[curves]:
            if rate := rates[curve.quantity]:
                depth = drained_peat if curve.needs_peat else water
                rates[curve.quantity] = on_curve(rate, curve, depth)
        at_depths.append(tuple(rates.values()))
    return which, at_depths


def _profile(factors: FactorSet, key: FactorKey, in_use: bool) -> Profile:
    return tuple(map((_looked_up(factors.rates, key, in_use) or {}).get, UNITS))


def _looked_up(find: Callable[[str, str, Conditions], T], key: FactorKey, in_use: bool) -> T | None:
    climate, land_use, conditions = key
    if climate is None:
        return None
    try:
        return find(climate, land_use, conditions)
    except InputError:
        if in_use:
            raise
        return None


def central_tonnes(profiles: Sequence[Profile], gwp: Gwp) -> dict[str, np.ndarray]:
    """Tonnes per hectare of each gas for each profile, at the factors' published values."""
    samples = sample_tonnes(profiles, gwp, lambda factor: factor.value, 1)
    return {gas: tonnes[:, 0] for gas, tonnes in samples.items()}


def sample_tonnes(
    profiles: Sequence[Profile],
    gwp: Gwp,
    values: Callable[[Factor], np.ndarray | float],
    samples: int,
) -> dict[str, np.ndarray]:
    """Tonnes per hectare of each gas, by profile and sample, given each factor's values."""
    rates = {quantity: np.full((len(profiles), samples), np.nan) for quantity in UNITS}
    for row, profile in enumerate(profiles):
        for quantity, rate in zip(UNITS, profile, strict=True):
            if rate is not None:
                rates[quantity][row] = sum(weight * values(factor) for weight, factor in rate)
    return _gases(rates, gwp)


def _gases(rates: Mapping[str, np.ndarray], gwp: Gwp) -> dict[str, np.ndarray]:
    c, doc = rates["co2"], rates["doc"]
    # Dissolved carbon and CH4 join the totals only in a set that has them.
    co2 = (c + np.nan_to_num(doc)) * CO2_PER_C
    n2o = rates["n2o"] * N2O_PER_N / KG_PER_T
    ch4 = rates["ch4"] / KG_PER_T
    co2eq = co2 + n2o * gwp.n2o + np.nan_to_num(ch4) * gwp.ch4
    return {"c": c, "doc": doc, "co2": co2, "n2o": n2o, "ch4": ch4, "co2eq": co2eq}
