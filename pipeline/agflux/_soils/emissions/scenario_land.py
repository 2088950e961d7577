"""The drained land that a scenario may rewet, and how long its peat would last without it."""

import numpy as np
import pandas as pd

from agflux._catalog.scenarios import Scenario
from agflux._errors import InputError, some
from agflux._soils.emissions.area_matrix import area_matrix_of
from agflux._soils.emissions.area_warnings import format_ha
from agflux._soils.emissions.scenario_checks import wanted_values
from agflux._soils.method.depths import PEAT_DEPTH, WATER_TABLE, depth_cm
from agflux._soils.method.legends import Legend
from agflux._soils.method.methods import Method
from agflux._soils.method.strata import NUTRIENTS, canonical

_ROUNDING = 1e-9


def drained_land(activity: pd.DataFrame, legend: Legend, method: Method) -> pd.DataFrame:
    """Drained hectares by zone, combination of attributes and land use."""
    matrix = area_matrix_of(activity, ["zone", "iso3"], legend, method)
    emitting = matrix.drained_or_rewetted().drop(columns=["zone", "iso3"], errors="ignore")
    emitting = emitting[emitting["land_use"] != method.factors.rewetted]
    entries = matrix.soil_ha.tocoo()
    soil = matrix.places.iloc[entries.row].assign(area_ha=entries.data).set_axis(entries.col)
    land = soil.join(emitting, how="inner").reset_index(drop=True)
    land["area_ha"] *= land.pop("share")
    if NUTRIENTS in method.factors.builtin.keys:
        climates = land["climate_zone"].dropna().unique()
        assumed = {
            zone: method.factors.with_default_nutrients(zone, {}).get(NUTRIENTS)
            for zone in climates
        }
        usual = land["climate_zone"].map(assumed).astype("str")
        land[NUTRIENTS] = (
            land[NUTRIENTS].astype("str").fillna(usual) if NUTRIENTS in land else usual
        )
    return land[land["area_ha"] > 0]


def selected_land(
    name: str, scenario: Scenario, drained: pd.DataFrame, zones: pd.DataFrame, base_year: int
) -> pd.DataFrame:
    """The drained land that the scenario's `where` selects."""
    if drained.empty:
        raise InputError(
            f"scenarios.{name}: the run has no drained land in {base_year}, so nothing matches. "
            "Remove the scenario, or check the legend and the drainage."
        )
    land = drained
    for key, values in scenario.where.items():
        wanted, present = wanted_values(key, values, zones), sorted(land[key].dropna().unique())
        if not (matching := [value for value in present if canonical(value) in wanted]):
            which = "drained land" if land is drained else "drained land that the keys before leave"
            raise InputError(
                f"scenarios.{name}.where: {key} {some(values)} matches nothing. In {base_year}, "
                f"the {which} has {key} {some(present, 12) or 'unknown'}. Choose among those, or "
                "remove the key."
            )
        land = land[land[key].isin(matching)]
    return land


def eligible_land(
    name: str, scenario: Scenario, selected: pd.DataFrame, base_year: int
) -> pd.DataFrame:
    """The selected land on which the water would rise, with the `last_year` in which it saves."""
    land = selected
    if scenario.water_table_cm is not None:
        water = depth_cm(land, WATER_TABLE)
        land = land[water > scenario.water_table_cm]
        if land.empty:
            found = (
                "None of it has a measured water table. Check that water_table covers it."
                if np.isnan(water).all()
                else f"Its deepest water table is at {np.nanmax(water):g} cm. Give a smaller "
                "depth, or check water_table.unit and water_table.positive."
            )
            raise InputError(
                f"scenarios.{name}.water_table_cm: none of the drained land that matches is known "
                f"to be drained deeper than {scenario.water_table_cm} cm. {found}"
            )
    if scenario.peat_loss_cm_per_year is None:
        return land.assign(last_year=np.inf)
    peat = depth_cm(land, PEAT_DEPTH)
    if unknown_ha := land["area_ha"][np.isnan(peat)].sum():
        raise InputError(
            f"scenarios.{name}.peat_loss_cm_per_year: {format_ha(unknown_ha)} of the "
            f"{format_ha(land['area_ha'].sum())} that it may rewet have no peat depth, so it is "
            "not known when their peat would run out. Make peat_depth cover them, or leave them "
            "out with `where`."
        )
    years_left = np.floor(peat / scenario.peat_loss_cm_per_year + _ROUNDING)
    return land.assign(last_year=base_year + years_left)
