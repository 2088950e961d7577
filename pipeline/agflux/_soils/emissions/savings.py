"""What a hectare emits when drained, less what it would emit when rewetted."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from agflux._reference.gwp import Gwp, load_gwp20
from agflux._soils.emissions import monte_carlo
from agflux._soils.emissions.rates import central_tonnes, distinct, find_profiles
from agflux._soils.method.factors import UNITS, FactorSet, load_builtin
from agflux._soils.method.methods import Method
from agflux._soils.method.strata import DRAINAGE
from agflux._soils.method.uncertainty import load_assumptions


@dataclass(frozen=True, eq=False)
class Savings:
    # area_ha by zone, iso3, climate_zone, land_use and `pair` of drained and rewetted factors.
    land: pd.DataFrame
    t_per_ha: dict[str, np.ndarray]  # by gas and pair; NaN is not estimated
    draws_kt: np.ndarray  # of CO2eq per hectare, by pair and draw

    def of_rows(self, gas: str) -> np.ndarray:
        return self.t_per_ha[gas][self.land["pair"]]


def rewetting_factors(method: Method) -> FactorSet:
    """The method's factor set if it has rewetted factors, and otherwise that of `peatlands`."""
    return method.factors if method.factors.rewetted else FactorSet(load_builtin("peatlands"))


def savings_of(drained: pd.DataFrame, method: Method, *, exact_area: bool) -> Savings:
    """`drained` has area_ha, land_use and every other key of the factors."""
    factors = rewetting_factors(method)
    rewetted = drained.assign(land_use=factors.rewetted, **{DRAINAGE: "rewetted"})
    dry, dry_profiles = find_profiles(method.factors, drained)
    wet, wet_profiles = find_profiles(factors, rewetted)
    # A quantity that the drained factors lack, such as dissolved carbon, is left out when wet too.
    counts = [method.factors.estimates(quantity) for quantity in UNITS]
    profiles = dry_profiles + [
        tuple(rate if counted else None for rate, counted in zip(profile, counts, strict=True))
        for profile in wet_profiles
    ]
    pair, pairs = distinct(
        pd.DataFrame({"dry": dry, "wet": wet + len(dry_profiles)}), ["dry", "wet"]
    )

    def saved(by_profile: np.ndarray) -> np.ndarray:
        return by_profile[pairs["dry"]] - by_profile[pairs["wet"]]

    def tonnes(gas: str, gwp: Gwp = method.gwp) -> np.ndarray:
        return saved(central_tonnes(profiles, gwp)[gas])

    t_per_ha = {gas: tonnes(gas) for gas in ("co2", "ch4", "n2o", "co2eq")}
    t_per_ha["co2eq_gwp20"] = tonnes("co2eq", load_gwp20())
    # One draw of the area and of each factor serves both sides.
    assumed = load_assumptions()
    draws = monte_carlo.draw_kt_per_ha(profiles, method.gwp, assumed, exact_area=exact_area)
    keys = ["zone", "iso3", "climate_zone", "land_use", "pair"]
    row, land = distinct(drained.assign(pair=pair), keys)
    land["area_ha"] = np.bincount(row, drained["area_ha"])
    return Savings(land, t_per_ha, saved(draws["co2eq_kt"]))
