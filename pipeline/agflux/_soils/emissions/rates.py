"""Emissions per hectare."""

from collections.abc import Callable, Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from agflux._errors import InputError
from agflux._reference.gwp import Gwp
from agflux._reference.measures import KG_PER_T
from agflux._soils.method.factor_table import Conditions, Factor
from agflux._soils.method.factors import CO2_PER_C, N2O_PER_N, UNITS, FactorSet, Rate
from agflux._soils.method.methods import Method
from agflux._soils.method.strata import canonical

# An emission profile: the rate per hectare of each quantity of UNITS, or None if not estimated.
Profile = tuple[Rate | None, ...]
# What factors are looked up by: climate zone (None if unknown), land use and further conditions.
FactorKey = tuple[str | None, str, Conditions]
_NOT_ESTIMATED: Profile = (None,) * len(UNITS)


def per_hectare(method: Method, rows: pd.DataFrame, land_use: str) -> pd.DataFrame:
    """Tonnes a year from one hectare of the land use, on each of `rows`.

    The columns are c_t, doc_t, co2_t, n2o_t, ch4_t and co2eq_t; NaN is not estimated.
    """
    which, profiles = find_profiles(method.factors, rows.assign(land_use=land_use), in_use=False)
    tonnes = central_tonnes(profiles, method.gwp)
    return pd.DataFrame({f"{gas}_t": t[which] for gas, t in tonnes.items()}, index=rows.index)


def factors_table(activity: pd.DataFrame, method: Method) -> pd.DataFrame:
    """What a hectare emits by country, climate zone and any other key of the factors."""
    keys = ["iso3", "climate_zone"]
    keys += [key for key in activity if key in method.factors.keys - {"iso3"}]
    places = activity[keys].drop_duplicates().dropna(subset="climate_zone")
    places = places.sort_values(keys, ignore_index=True)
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
    return of_key[which], profiles


def _profile(factors: FactorSet, key: FactorKey, in_use: bool) -> Profile:
    climate, land_use, conditions = key
    if climate is None:
        return _NOT_ESTIMATED
    try:
        return tuple(map(factors.rates(climate, land_use, conditions).get, UNITS))
    except InputError:
        if in_use:
            raise
        return _NOT_ESTIMATED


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
