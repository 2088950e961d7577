"""Emissions from burning organic soil. They have their own tables, apart from `emissions`."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd
from scipy import sparse

from agflux._reference.measures import G_PER_KG, T_PER_KT
from agflux._soils.emissions import monte_carlo
from agflux._soils.emissions.area_matrix import AreaMatrix, area_matrix_of
from agflux._soils.emissions.area_warnings import format_ha, is_notable
from agflux._soils.emissions.drained import drained_by_map, undecided
from agflux._soils.emissions.ranges import area_range, range_columns
from agflux._soils.emissions.totals import aggregation_matrix, sparse_sums
from agflux._soils.method.climates import zones_of
from agflux._soils.method.factor_table import Factor, FactorRecord, factor_of
from agflux._soils.method.factors import CO2_PER_C, read_records
from agflux._soils.method.legends import Legend
from agflux._soils.method.methods import Method
from agflux._warnings import RunWarning

_STATES = {"drained": True, "undrained": False, "unknown": None}
# The fuel, and the factor of each gas.
_FireFactors = dict[str, Factor]


def fire_factors() -> list[FactorRecord]:
    return read_records("fire.csv")


def estimate_fire(
    burned: pd.DataFrame,
    years: Sequence[int],
    organic_soils: pd.DataFrame,
    legend: Legend,
    method: Method,
) -> tuple[dict[str, pd.DataFrame], list[RunWarning]]:
    """The tables fire and fire_totals for the years that have a fire map, and warnings."""
    zones = pd.concat([rows[["zone", "iso3"]] for rows in (organic_soils, burned)])
    iso3 = zones.drop_duplicates("zone").set_index("zone")["iso3"].sort_index()
    matrix = area_matrix_of(burned, ["year", "zone"], legend, method)
    factor_sets = _factors_by_zone_and_state()
    levels = {"year": sorted(years), "zone": iso3.index}
    places = pd.MultiIndex.from_product(list(levels.values()), names=list(levels))
    soil_ha = aggregation_matrix(places, matrix.places) @ matrix.soil_ha

    # Hectares by row and set of fire factors. The last column is the area with no default fuel.
    by_state = []
    for state, share in _state_shares(matrix, method).items():
        numbers = {key: number for number, key in enumerate(factor_sets) if key[1] == state}
        column = [
            numbers.get((zone, state), len(factor_sets))
            for zone in matrix.combinations["climate_zone"]
        ]
        shape = len(matrix.combinations), len(factor_sets) + 1
        by_state.append(
            soil_ha @ sparse_sums(np.arange(shape[0]), np.array(column, int), share, shape)
        )
    burned_ha = sparse.vstack(by_state, format="csr")
    rows = pd.concat([places.to_frame(index=False).assign(drained=v) for v in _STATES.values()])
    rows = rows.astype({"year": "int64", "zone": "str", "drained": "boolean"})
    rows.insert(2, "iso3", iso3.loc[rows["zone"]].array)

    fire = rows.assign(**_values(burned_ha, list(factor_sets.values()), method))
    fire = fire[fire["drained"].notna() | (fire["area_ha"] > 0)].sort_index(kind="stable")
    each_year = pd.MultiIndex.from_product([levels["year"]], names=["year"])
    by_year = _values(
        aggregation_matrix(each_year, rows) @ burned_ha, list(factor_sets.values()), method
    )
    totals = each_year.to_frame(index=False).astype("int64").assign(**by_year)
    warnings = _warnings(fire, organic_soils["area_ha"].sum())
    return {"fire": fire.reset_index(drop=True), "fire_totals": totals}, warnings


def _factors_by_zone_and_state() -> dict[tuple[str, str], _FireFactors]:
    """The fire factors of each climate zone and drainage state that has a default fuel."""
    factor_sets: dict[tuple[str, str], _FireFactors] = {}
    for record in fire_factors():
        zones = zones_of(record["climate"])
        for state in ("drained", "undrained"):
            for zone in zones if record["drainage"] in (state, "all") else ():
                factor_sets.setdefault((zone, state), {})[record["quantity"]] = factor_of(record)
    return {key: factors for key, factors in factor_sets.items() if "fuel" in factors}


def _state_shares(matrix: AreaMatrix, method: Method) -> dict[str, np.ndarray]:
    """The drained, undrained and unknown share of each combination.

    Land in use is drained as in `emissions`. For the rest, the drainage stratum decides.
    """
    split, by_map = matrix.split, drained_by_map(matrix.combinations)
    unknown_use = split.no_land_cover + sum(split.left_out.values())
    drained = (unknown_use + split.other) * (by_map == 1)
    undrained = unknown_use * (by_map == 0) + split.other * (by_map != 1)
    unknown = unknown_use * np.isnan(by_map)
    for name, shares in split.uses.items():
        is_wet = name == method.factors.rewetted
        drained = drained + shares["area_ha"] * (not is_wet)
        undrained = undrained + shares["area_ha"] * is_wet + shares["undrained_ha"]
        unknown = unknown + undecided(shares)
    return dict(zip(_STATES, map(np.asarray, (drained, undrained, unknown)), strict=True))


def _values(
    burned_ha: sparse.csr_array, factor_sets: Sequence[_FireFactors], method: Method
) -> dict[str, np.ndarray | str]:
    assumed = method.assumptions
    area_ha, estimated_ha = burned_ha.sum(axis=1), burned_ha[:, :-1].sorted_indices()
    no_gases = (area_ha > 0) & (estimated_ha.sum(axis=1) == 0)
    central = _kt_per_ha(factor_sets, method, lambda factor: factor.value)
    draws = _kt_per_ha(factor_sets, method, lambda factor: monte_carlo.draw_factor(factor, assumed))
    gases = {gas: np.where(no_gases, np.nan, estimated_ha @ kt) for gas, kt in central.items()}

    area_error = monte_carlo.draw_area(assumed)
    ends = {"area_ha": area_range(area_ha, method)}
    for gas, kt in gases.items():
        ends[gas] = monte_carlo.known_intervals(kt, estimated_ha, draws[gas] * area_error)
    areas = {"area_ha": area_ha, "area_not_estimated_ha": burned_ha[:, -1:].sum(axis=1)}
    return {**areas, **gases, **range_columns(ends), "gwp": method.gwp.name}


def _kt_per_ha(
    factor_sets: Sequence[_FireFactors],
    method: Method,
    values: Callable[[Factor], np.ndarray | float],
) -> dict[str, np.ndarray]:
    fuel_kt = np.array([values(factors["fuel"]) for factors in factor_sets]) / T_PER_KT
    carbon, ch4, co = (
        fuel_kt * np.array([values(factors[gas]) for factors in factor_sets]) / G_PER_KG
        for gas in ("co2", "ch4", "co")
    )
    co2 = carbon * CO2_PER_C
    return {"co2_kt": co2, "ch4_kt": ch4, "co_kt": co, "co2eq_kt": co2 + ch4 * method.gwp.ch4}


def _warnings(fire: pd.DataFrame, soil_ha: float) -> list[RunWarning]:
    unknown = fire["drained"].isna()
    reasons = [
        (
            "fire-no-drainage-data",
            unknown,
            "whether they are drained is unknown. Give a map of strata.drainage.",
        ),
        (
            "fire-no-default-fuel",
            ~unknown,
            "undrained tropical soil has no default fuel, nor has soil with no climate zone.",
        ),
    ]
    return [
        RunWarning(
            kind,
            f"{format_ha(area_ha)} of organic soil burned, over all years, and are not "
            f"estimated: {text}",
        )
        for kind, rows, text in reasons
        if is_notable(area_ha := fire.loc[rows, "area_not_estimated_ha"].sum(), soil_ha)
    ]
