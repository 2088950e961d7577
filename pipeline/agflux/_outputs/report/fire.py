"""The report's section on fire, which is in no total."""

from typing import Any

from agflux._outputs.report import trend
from agflux._outputs.report.table import CO2EQ, Column, tabulate
from agflux._reference.measures import sum_by
from agflux._soils.summary.results import SoilsResults
from agflux._summary.figures import HECTARES, MASS, amount, figure


def fire_section(results: SoilsResults) -> dict[str, Any] | None:
    if not results.has_fire:
        return None
    totals = results.tables["fire_totals"]
    totals = totals.sort_values("year").assign(name=totals["year"])
    worst = totals.sort_values("co2eq_kt", ascending=False).to_dict("records")[0]
    peak = figure(worst, "co2eq_kt", MASS)
    rows = results.tables["fire"]
    by_state = sum_by(rows[rows["drained"].notna()], ["year", "drained"], ["co2eq_kt"])["co2eq_kt"]
    stacks = by_state.unstack().rename(columns={True: "burned-drained", False: "burned-undrained"})
    columns = [
        CO2EQ,
        Column("area_ha", "Burned", HECTARES),
        Column("area_not_estimated_ha", "Of which n.e.", HECTARES),
        Column("co2_kt", "CO₂", MASS, "range", wide=True),
        Column("ch4_kt", "CH₄", MASS, "range", wide=True),
        Column("co_kt", "CO", MASS, "range", wide=True),
    ]
    return {
        "years": totals["year"].tolist(),
        "burned_ha": totals["area_ha"].sum(),
        "not_estimated_ha": totals["area_not_estimated_ha"].sum(),
        "mean": amount(totals["co2eq_kt"].sum() / len(totals), MASS, peak.digits),
        "peak": peak,
        "peak_year": worst["year"],
        "trend": trend.draw(stacks.sort_index(axis=1), digits=peak.digits),
        "table": tabulate(totals[::-1], "Year", columns, digits=peak.digits),
    }
