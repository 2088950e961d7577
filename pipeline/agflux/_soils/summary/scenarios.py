"""The results of rewetting scenarios that several outputs show."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from agflux._release.record import ScenarioRecord
from agflux._soils.summary.results import SoilsResults
from agflux._summary.countries import TOTAL

TO_DATE = "avoided_co2eq_to_date_kt"
NO_CREDITS = (
    "These are estimates, not certified credits: they allow for no leakage, buffer or early peak "
    "of CH4."
)


def yearly_totals(results: SoilsResults, name: str) -> pd.DataFrame:
    """A scenario's total in each year of the run, and in the year of its last target."""
    rows = results.tables["scenario_totals"]
    rows = rows[(rows["scenario"] == name) & (rows["land_use"] == TOTAL)].set_index("year")
    target = results.details.scenarios[name].target
    if target and target.year not in rows.index:
        rows = pd.concat([rows, pd.DataFrame([target.model_dump()], dtype=float).set_index("year")])
    return rows.set_axis(rows.index.astype("int64")).sort_index().reset_index()


def shown_totals(results: SoilsResults, name: str) -> tuple[dict[Any, Any], dict[Any, Any]]:
    """A scenario's total in its target year, and in its last year.

    Releases of earlier versions record no target, so both are of the run's last year.
    """
    rows, target = yearly_totals(results, name), results.details.scenarios[name].target
    by_year = {row["year"]: row for row in rows.to_dict("records")}
    return by_year[target.year if target else max(by_year)], by_year[max(by_year)]


def years_through(scenario: ScenarioRecord, row: Mapping[Any, Any]) -> range:
    """The years that a row's total to date is the sum of."""
    return range(scenario.start or scenario.base_year + 1, row["year"] + 1)


def peat_runs_out(scenario: ScenarioRecord) -> str:
    """A sentence on when the peat would be gone, for a scenario that allows for its loss."""
    if not (years := scenario.peat_runs_out):
        return ""
    when = f"in {years.all}"
    if years.first < years.all:
        half = f", on half of it by {years.half}" * (years.first < years.half < years.all)
        most = "on half of it or more " * (years.half == years.first)
        when = f"{most}from {years.first}{half}, and on all of it by {years.all}"
    return (
        f"Left drained and losing {scenario.peat_loss_cm_per_year:g} cm a year, this land would "
        f"run out of peat {when}. A hectare saves nothing from then on."
    )
