"""What the outputs say of a measured water table."""

from typing import Any

import numpy as np

from agflux._release.record import QuotedRow, SoilsMethod
from agflux._soils.method.depths import WATER_TABLE
from agflux._soils.summary.results import SoilsResults
from agflux._summary.figures import MASS, amount, hectares, percent, ratio

# The columns of `emissions` that a run with a water table has.
CURVE_HA, CURVE_KT, TIER1_KT = "area_water_table_ha", "water_table_co2eq_kt", "tier1_co2eq_kt"


def on_curves(results: SoilsResults, co2eq: str = "CO2eq") -> str:
    """A sentence on the hectares that took a curve, and what Tier 1 would have given for them."""
    if not results.manifest.method.curves:
        return ""
    total = results.total
    if not total[CURVE_HA] > 0:
        return (
            f"In {results.year}, no emissions come from a measured water table. All follow Tier 1."
        )
    return (
        f"In {results.year}, the measured water table was used for {hectares(total[CURVE_HA])} "
        f"({percent(ratio(total[CURVE_HA], total['area_ha']))} of the "
        f"{results.area_label.lower()}). That gives {amount(total[CURVE_KT], MASS)} {co2eq} for "
        f"them, where Tier 1 would give {amount(total[TIER1_KT], MASS)}."
    )


def depths(results: SoilsResults) -> str:
    """A sentence on the depths themselves, by which a reader can tell a slip in sign or unit."""
    rows = results.timeline.activity_in(results.tables["activity"], [results.year])
    area_ha = rows.groupby(WATER_TABLE)["area_ha"].sum()
    area_ha = area_ha[area_ha > 0]
    if area_ha.empty:
        return ""
    depth_cm = area_ha.index.to_numpy(np.float64)
    least, most = depth_cm[0], depth_cm[-1]
    span = f"{least:g} to {most:g} cm" if least >= 0 else f"{_level(least)} it to {_level(most)}"
    return (
        f"The water table is known on {hectares(area_ha.sum())} of organic soil, where it lies "
        f"{_level(round(np.average(depth_cm, weights=area_ha)))} the ground"
        + f" on average, and from {span}" * bool(least < most)
        + "."
    )


def _level(depth_cm: float) -> str:
    return f"{abs(depth_cm):g} cm {'above' if depth_cm < 0 else 'below'}"


def curve_rows(method: SoilsMethod) -> list[QuotedRow]:
    """The manifest's curves as the rows of one table, with each formula written out."""
    return [row if WATER_TABLE in row else _with_formula(row) for row in method.curves]


def _with_formula(record: dict[str, Any]) -> QuotedRow:
    if line := record.get("linear"):
        constant = f" {'-' if line['intercept'] < 0 else '+'} {abs(line['intercept']):g}"
        formula = f"{line['slope']:g} x depth" + constant * bool(line["intercept"])
    else:
        formula = "{value:g} x 0.5 ^ ((depth + {offset_cm:g}) / {halving_cm:g})".format(
            **record["halving"]
        )
    return {
        **{key: record[key] for key in ("curve", "climate", "land_use", "quantity")},
        "formula": f"{formula}, for depths from {record['shallowest_cm']} cm",
        "unit": record["unit"],
        "uncertainty_percent": record["percent"],
        **{key: record[key] for key in ("source", "note")},
    }
