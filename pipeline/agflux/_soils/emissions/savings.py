"""What a hectare emits when drained, less what it would emit with its water raised."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from agflux._catalog.scenarios import Scenario
from agflux._reference.gwp import Gwp, load_gwp20
from agflux._soils.emissions.monte_carlo import Draws, draw_profiles
from agflux._soils.emissions.rates import central_tonnes, distinct, find_profiles
from agflux._soils.method.depths import WATER_TABLE, measured_depths
from agflux._soils.method.factors import UNITS, FactorSet, load_builtin
from agflux._soils.method.methods import Method
from agflux._soils.method.strata import DRAINAGE


@dataclass(frozen=True, eq=False)
class Savings:
    # area_ha by zone, iso3, climate_zone, land_use, `pair` of drained and rewetted factors, and
    # the `last_year` in which the land saves.
    land: pd.DataFrame
    t_per_ha: dict[str, np.ndarray]  # by gas and pair; NaN is not estimated
    draws: Draws  # by pair
    land_row: np.ndarray  # for each row of the drained land, the row of `land` that holds it

    def of_rows(self, gas: str) -> np.ndarray:
        return self.t_per_ha[gas][self.land["pair"]]


def rewetting_factors(method: Method) -> FactorSet:
    """The method's factor set if it has rewetted factors, and otherwise that of `peatlands`."""
    return method.factors if method.factors.rewetted else FactorSet(load_builtin("peatlands"))


def with_water_raised(
    drained: pd.DataFrame, method: Method, water_table_cm: int | None
) -> tuple[FactorSet, pd.DataFrame]:
    """The factors and rows of the land under a scenario.

    With a depth, it keeps its use. With none, it takes the default factors of rewetted soil.
    """
    if water_table_cm is not None:
        return method.factors, drained.assign(**{WATER_TABLE: water_table_cm})
    factors, unmeasured = rewetting_factors(method), drained.drop(columns=measured_depths(drained))
    return factors, unmeasured.assign(land_use=factors.rewetted, **{DRAINAGE: "rewetted"})


def savings_of(scenario: Scenario, drained: pd.DataFrame, method: Method) -> Savings:
    """`drained` has area_ha, land_use, last_year and every other key of the factors."""
    dry, dry_profiles = find_profiles(method.factors, drained)
    wet, wet_profiles = find_profiles(*with_water_raised(drained, method, scenario.water_table_cm))
    # A quantity that the drained factors lack, such as dissolved carbon, is left out when wet too.
    counts = [method.factors.estimates(quantity) for quantity in UNITS]
    profiles = dry_profiles + [
        tuple(rate if counted else None for rate, counted in zip(profile, counts, strict=True))
        for profile in wet_profiles
    ]
    pair, pairs = distinct(
        pd.DataFrame({"dry": dry, "wet": wet + len(dry_profiles)}), ["dry", "wet"]
    )
    dry, wet = pairs["dry"].to_numpy(), pairs["wet"].to_numpy()

    def saved(gwp: Gwp) -> dict[str, np.ndarray]:
        return {gas: t[dry] - t[wet] for gas, t in central_tonnes(profiles, gwp).items()}

    by_gas = saved(method.gwp)
    t_per_ha = {gas: by_gas[gas] for gas in ("co2", "ch4", "n2o", "co2eq")}
    t_per_ha["co2eq_gwp20"] = saved(load_gwp20())["co2eq"]
    # A target in hectares does not share the error of the mapped area.
    exact_area = scenario.rewet_ha is not None
    # One draw of the area and of each factor serves both sides.
    draws = draw_profiles(profiles, method, exact_area=exact_area, gases=["co2eq_kt"])
    keys = ["zone", "iso3", "climate_zone", "land_use", "pair", "last_year"]
    row, land = distinct(drained.assign(pair=pair), keys)
    land["area_ha"] = np.bincount(row, drained["area_ha"])
    return Savings(land, t_per_ha, draws.differences(dry, wet), row)
