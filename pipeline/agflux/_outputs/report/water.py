"""The report's section on a measured water table."""

from typing import Any

from agflux._outputs.report.table import Column, tabulate
from agflux._reference.measures import T_PER_KT
from agflux._soils.summary import water_table
from agflux._soils.summary.results import SoilsResults
from agflux._soils.summary.water_table import CURVE_HA, CURVE_KT, TIER1_KT
from agflux._summary.figures import HECTARES, MASS, unit_for

_PER_HA = (("t/ha", 1),)


def water_section(results: SoilsResults) -> dict[str, Any] | None:
    method = results.manifest.method
    if not method.curves:
        return None
    labels = {name: use.label for name, use in results.land_uses.items()} | {"total": "Total"}
    rows = results.by_item[results.by_item[CURVE_HA] > 0]
    rows = rows.assign(
        name=rows.index.map(labels),
        is_total=rows.index == "total",
        water_table_co2eq_t_per_ha=T_PER_KT * rows[CURVE_KT] / rows[CURVE_HA],
        tier1_co2eq_t_per_ha=T_PER_KT * rows[TIER1_KT] / rows[CURVE_HA],
    ).sort_values(["is_total", CURVE_KT], ascending=[True, False])
    # One unit, since the two columns are there to be compared.
    mass = (unit_for(rows[CURVE_KT].abs().max(), MASS),)
    columns = [
        Column(CURVE_HA, "On a curve", HECTARES),
        Column(CURVE_KT, "CO₂eq", mass),
        Column(TIER1_KT, "By Tier 1", mass),
        Column("water_table_co2eq_t_per_ha", "Rate", _PER_HA),
        Column("tier1_co2eq_t_per_ha", "Rate by Tier 1", _PER_HA),
    ]
    return {
        "on_curves": water_table.on_curves(results, "CO₂eq"),
        "depths": water_table.depths(results),
        "table": len(rows) and tabulate(rows, "Land use", columns, digits=3),
    }
