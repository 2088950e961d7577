"""What is reported beside the emissions and never in them: rewetting scenarios, and fire."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from agflux._outputs.report import trend
from agflux._outputs.report.table import Column, Table, tabulate
from agflux._reference.areas import country_names
from agflux._reference.measures import sum_by
from agflux._soils.summary.results import SoilsResults
from agflux._soils.summary.scenarios import final_totals
from agflux._summary.figures import (
    AREA,
    MASS,
    amount,
    figure,
    hectares,
    listed,
    percent,
    ratio,
    unit_for,
)

_SAVING, _SAVING_20 = "avoided_co2eq_t_per_ha", "avoided_co2eq_gwp20_t_per_ha"
_MOST_YEARS = 8
_REWETTED = Column("rewetted_ha", "Rewetted", AREA)
_AVOIDED = Column("avoided_co2eq_kt", "CO₂eq saved", MASS, "range")
_AVOIDED_20 = Column("avoided_co2eq_gwp20_kt", "With GWP20", MASS)
_AVOIDED_GASES = [
    Column(f"avoided_{gas}_kt", f"{title} saved", MASS)
    for gas, title in (("co2", "CO₂"), ("ch4", "CH₄"), ("n2o", "N₂O"))
]


@dataclass(frozen=True)
class Step:
    """In percent of the plot, from its top left corner."""

    land_use: str
    x: float
    width: float
    y: float
    y_20: float


@dataclass(frozen=True)
class Curve:
    steps: list[Step]
    zero: float
    ticks: list[tuple[float, float]]
    area_ticks: list[tuple[float, float]]
    area_unit: str
    # In percent of the plot: the area rewetted, if the largest savings come first.
    target_x: float | None


@dataclass(frozen=True)
class Scenario:
    name: str
    year: int
    premise: str
    saving: str
    by_year: Table
    by_land_use: Table
    curve: Curve | None
    loses_over_20_years: bool


def scenarios(results: SoilsResults) -> list[Scenario]:
    if not results.details.scenarios:
        return []
    groups = results.tables["scenario_totals"].groupby("scenario", sort=False)
    return [_scenario(results, str(name), rows) for name, rows in groups]


def _scenario(results: SoilsResults, name: str, rows: pd.DataFrame) -> Scenario:
    settings = results.details.scenarios[name]
    totals = rows[rows["land_use"] == "total"].sort_values("year")
    last = final_totals(results)[name]
    if len(totals) > _MOST_YEARS:
        targets = [*(settings.rewet or settings.rewet_ha or ()), last["year"]]
        totals = totals[(totals["year"] % 5 == 0) | totals["year"].isin(targets)]
    saved = figure(last, "avoided_co2eq_kt", MASS)
    uses = rows[(rows["year"] == last["year"]) & (rows["rewetted_ha"] > 0)]
    labels = {use: entry.label for use, entry in results.land_uses.items()} | {"total": "Total"}
    uses = uses.assign(name=uses["land_use"].map(labels), is_total=uses["land_use"] == "total")
    curves = results.tables["scenario_curve"]
    curve, is_best_first = curves[curves["scenario"] == name], settings.first == "largest-saving"
    saving = "The saving could not be estimated."
    if not math.isnan(saved.value):
        saving = (
            f"That would save {saved.in_words('CO₂eq a year')}, or "
            f"{amount(last['avoided_co2eq_gwp20_kt'], MASS, saved.digits)} a year with 20-year "
            "warming potentials (GWP20)."
        )
    order = ", the largest savings per hectare first" if is_best_first else ""
    return Scenario(
        name=name,
        year=last["year"],
        premise=(
            f"By {last['year']}, {hectares(last['rewetted_ha'])} are rewetted{order}: "
            f"{percent(ratio(last['rewetted_ha'], settings.eligible_ha))} of the land drained "
            f"in {settings.base_year}{_where(results, settings.where)}."
        ),
        saving=saving,
        by_year=tabulate(
            totals.assign(name=totals["year"]),
            "Year",
            [_REWETTED, _AVOIDED, _AVOIDED_20],
            digits=saved.digits,
        ),
        by_land_use=tabulate(
            uses.sort_values(["is_total", "avoided_co2eq_kt"], ascending=[True, False]),
            "Land use",
            _AVOIDED_GASES,
            digits=saved.digits,
        ),
        curve=_curve(curve, last["rewetted_ha"] if is_best_first else None),
        loses_over_20_years=bool((curve[_SAVING_20] < 0).any()),
    )


def _where(results: SoilsResults, where: Mapping[str, list[str]]) -> str:
    phrases = []
    for key, values in where.items():
        if key == "land_use":
            phrases.append(f"under {listed([v.replace('_', ' ') for v in values])}")
        elif key in ("zone", "iso3"):
            names = country_names() if key == "iso3" else results.zone_names
            phrases.append(f"in {listed([names.get(value, value) for value in values])}")
        else:
            phrases.append(f"whose {key.replace('_', ' ')} is {' or '.join(values)}")
    return "".join(f" {phrase}" for phrase in phrases)


def _curve(rows: pd.DataFrame, rewetted_ha: float | None) -> Curve | None:
    """Land from the largest saving per hectare to the smallest, as wide as its area."""
    rows = rows.round({_SAVING: 1, _SAVING_20: 1})
    keys = [_SAVING, "land_use", _SAVING_20]
    steps = rows.groupby(keys)["area_ha"].sum().iloc[::-1].reset_index()
    savings, total_ha = steps[[_SAVING, _SAVING_20]].to_numpy(), steps["area_ha"].sum()
    if not total_ha > 0 or not savings.any():
        return None
    least, most = min(0, savings.min()), max(0, savings.max())
    tick = trend.round_step((most - least) / trend.STEPS)
    bottom, top = math.floor(least / tick), math.ceil(most / tick)

    def y(t_per_ha: float) -> float:
        return round(100 * (top - t_per_ha / tick) / (top - bottom), 2)

    widths = 100 * steps["area_ha"] / total_ha
    steps = steps.assign(x=(widths.cumsum() - widths).round(3), width=widths.round(3))
    unit, size = unit_for(total_ha, AREA)
    area_tick = trend.round_step(total_ha / size / (trend.STEPS + 1))
    areas = [i * area_tick for i in range(math.floor(total_ha / size / area_tick) + 1)]
    return Curve(
        steps=[
            Step(row["land_use"], row["x"], row["width"], y(row[_SAVING]), y(row[_SAVING_20]))
            for row in steps.to_dict("records")
        ],
        zero=y(0),
        ticks=[(y(i * tick), i * tick) for i in range(bottom, top + 1)],
        area_ticks=[(round(100 * area * size / total_ha, 2), area) for area in areas],
        area_unit=unit,
        target_x=None if rewetted_ha is None else round(min(100, 100 * rewetted_ha / total_ha), 2),
    )


def fire(results: SoilsResults) -> dict[str, Any] | None:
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
        Column("co2eq_kt", "CO₂eq", MASS, "range"),
        Column("area_ha", "Burned", AREA),
        Column("area_not_estimated_ha", "Of which n.e.", AREA),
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
