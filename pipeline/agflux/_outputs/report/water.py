"""The report's section on a measured water table."""

from typing import Any

from agflux._outputs.report.table import T_PER_HA, Column, ranked, tabulate
from agflux._reference.measures import T_PER_KT
from agflux._soils.summary import water_table
from agflux._soils.summary.results import SoilsResults
from agflux._soils.summary.water_table import CURVE_HA, CURVE_KT, TIER1_KT
from agflux._summary.figures import HECTARES, MASS, unit_for


def water_section(results: SoilsResults) -> dict[str, Any] | None:
    if not results.manifest.method.curves:
        return None
    rows = results.by_item[results.by_item[CURVE_HA] > 0]
    rows = ranked(rows, results.land_use_labels, CURVE_KT).assign(
        water_table_co2eq_t_per_ha=T_PER_KT * rows[CURVE_KT] / rows[CURVE_HA],
        tier1_co2eq_t_per_ha=T_PER_KT * rows[TIER1_KT] / rows[CURVE_HA],
    )
    # One unit, since the two columns are there to be compared.
    mass = (unit_for(rows[CURVE_KT].abs().max(), MASS),)
    columns = [
        Column(CURVE_HA, "On a curve", HECTARES),
        Column(CURVE_KT, "CO₂eq", mass),
        Column(TIER1_KT, "By Tier 1", mass),
        Column("water_table_co2eq_t_per_ha", "Rate", T_PER_HA),
        Column("tier1_co2eq_t_per_ha", "Rate by Tier 1", T_PER_HA),
    ]
    return {
        "on_curves": water_table.on_curves(results, "CO₂eq"),
        "depths": water_table.depths(results),
        "table": len(rows) and tabulate(rows, "Land use", columns, digits=3),
    }
