"""Summing each year's fire map over the organic soil, and what its hectares suggest."""

import pandas as pd

from agflux._soils.overlay.findings import NOTED_HA
from agflux._soils.overlay.tables import in_area
from agflux._soils.overlay.yearly import Summed, Summing
from agflux._soils.survey.fire import values_of
from agflux._soils.survey.survey import Survey
from agflux._warnings import RunWarning, Severity

# A rule of thumb for a warning; no result depends on it.
_NEARLY_ALL = 0.8


def sum_fires(survey: Survey, summing: Summing) -> dict[int, Summed]:
    """By year, the hectares by stratum key that burned (class 1) and did not (class 0)."""
    if not (block := survey.catalog.fire):
        return {}
    covers = {
        year: summing.stratified.cover(source, fire=values_of(block, year))
        for year, source in survey.fire.items()
    }
    return summing.maps("fire", covers, lambda year, table: None)


def fire_warnings(survey: Survey, fires: dict[int, Summed]) -> list[RunWarning]:
    warnings = []
    for year, summed in fires.items():
        name = survey.fire[year].name
        if (share := _burned_share(in_area(survey, summed.table))) >= _NEARLY_ALL:
            text = (
                f"{share:.0%} of the organic soil burned in {year}. If that is not so, check that "
                "this is a map of burned area for one year, and its fire.values and fire.nodata."
            )
            warnings.append(RunWarning("fire-nearly-everywhere", text, Severity.GRAVE, name))
        if (overlap_ha := summed.clash_ha) > NOTED_HA:
            text = (
                f"its polygons overlap on about {overlap_ha:,.0f} ha in cells with organic soil, "
                "and only the largest burned share counts there. If they are the months of one "
                "grid, add them up into one field."
            )
            warnings.append(RunWarning("fire-shares-overlap", text, file=name))
    return warnings


def _burned_share(table: pd.DataFrame) -> float:
    soil_ha = table["area_ha"].sum()
    return table["area_ha"][table["land_cover_class"] == 1].sum() / soil_ha if soil_ha else 0.0
