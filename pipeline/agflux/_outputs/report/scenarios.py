"""The report's sections on rewetting scenarios, which are in no total."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from agflux._outputs.report.plan_chart import SAVING_20, Curve, Pathways, pathways, saving_curve
from agflux._outputs.report.table import SHARE, T_PER_HA, Column, Table, ranked, tabulate
from agflux._reference.areas import country_names
from agflux._reference.measures import T_PER_KT, sum_by
from agflux._release.record import ScenarioRecord
from agflux._soils.method.strata import DRAINAGE, NUTRIENTS, canonical
from agflux._soils.summary.results import SoilsResults
from agflux._soils.summary.scenarios import (
    TO_DATE,
    peat_runs_out,
    shown_totals,
    yearly_totals,
    years_through,
)
from agflux._summary.figures import (
    HECTARES,
    MASS,
    Figure,
    amount,
    figure,
    hectares,
    leaders,
    listed,
    number,
    percent,
    ratio,
    year_spans,
)

_MOST_YEARS, _MOST_ZONES = 8, 100
_NEARLY_ALL = 0.99
_REWETTED = Column("rewetted_ha", "Rewetted", HECTARES)
_RAISED = Column("rewetted_ha", "Water raised", HECTARES)
_AVOIDED = Column("avoided_co2eq_kt", "CO₂eq saved", MASS, "range")
_AVOIDED_20 = Column("avoided_co2eq_gwp20_kt", "With GWP20", MASS)
_TO_DATE = Column(TO_DATE, "To date", MASS, "range")
_PER_HA = Column("avoided_co2eq_t_per_ha", "Per hectare", T_PER_HA)
_AVOIDED_GASES = [
    Column(f"avoided_{gas}_kt", f"{title} saved", MASS)
    for gas, title in (("co2", "CO₂"), ("ch4", "CH₄"), ("n2o", "N₂O"))
]


@dataclass(frozen=True)
class Scenario:
    name: str
    # The year of its last target, and the year of the run for which each gas is shown.
    year: int
    gases_year: int
    premise: str
    saving: str
    # The plan in one sentence for the top of the page, and the land that saves the most.
    in_brief: str
    best_land: str
    # Only some of the land that it may rewet is rewetted by its target year.
    is_partial: bool
    # Each card's label and figure. The first is the total to date.
    cards: list[tuple[str, Figure]]
    peat_runs_out: str
    by_year: Table
    by_land_use: Table
    # None if the run has one zone. Past _MOST_ZONES, the rest are only counted.
    by_zone: Table | None
    unlisted_zones: int
    pathways: Pathways | None
    curve: Curve | None
    keeps_its_use: bool
    loses_with_gwp20: bool


def scenarios(results: SoilsResults) -> list[Scenario]:
    return [_scenario(results, name) for name in results.details.scenarios]


def _scenario(results: SoilsResults, name: str) -> Scenario:
    settings, totals = results.details.scenarios[name], yearly_totals(results, name)
    target, last = shown_totals(results, name)
    if len(totals) > _MOST_YEARS:
        targets = [*(settings.rewet or settings.rewet_ha or ()), last["year"]]
        totals = totals[(totals["year"] % 5 == 0) | totals["year"].isin(targets)]
    saved, to_date = figure(target, "avoided_co2eq_kt", MASS), figure(target, TO_DATE, MASS)
    saving, in_brief = "The saving could not be estimated.", ""
    if not math.isnan(saved.value):
        measure = "rewetting" if settings.water_table_cm is None else "raising the water on"
        in_brief = (
            f"{measure} {hectares(target['rewetted_ha'])} by {target['year']} would save "
            f"{saved.in_words('CO₂eq a year')}."
        )
        saving = (
            f"That would save {saved.in_words('CO₂eq a year')}, or "
            f"{amount(target['avoided_co2eq_gwp20_kt'], MASS, saved.digits)} a year with "
            "GWP20."
        )

    def in_all(row: Mapping[Any, Any]) -> tuple[str, Figure]:
        years = year_spans(years_through(settings, row))
        return f"CO₂eq saved in all, {years}", figure(row, TO_DATE, MASS)

    # A plan that is done in its first year has that year's saving as its total by then.
    sums = [target] * (len(years_through(settings, target)) > 1)
    sums += [last] * (last["year"] > target["year"])
    cards = list(map(in_all, sums))
    cards.insert(1, (f"CO₂eq saved in {target['year']}", saved))
    curves = results.tables["scenario_curve"]
    curve, is_best_first = curves[curves["scenario"] == name], settings.first == "largest-saving"
    emitted_kt = results.yearly_total["co2eq_kt"]
    run_years = results.manifest.years
    gases_year = min((year for year in run_years if year >= target["year"]), default=max(run_years))
    zones = _zones(results, name, gases_year)
    area = _REWETTED if settings.water_table_cm is None else _RAISED
    columns = [replace(_AVOIDED, kind="number"), SHARE, area, _PER_HA]
    by_zone = tabulate(zones.head(_MOST_ZONES), "Zone", columns, digits=saved.digits)
    return Scenario(
        name=name,
        year=target["year"],
        gases_year=gases_year,
        premise=_premise(results, settings, target),
        saving=saving,
        in_brief=in_brief,
        best_land=_best_land(results, curve),
        is_partial=target["rewetted_ha"] < _NEARLY_ALL * settings.eligible_ha,
        cards=[] if math.isnan(to_date.value) else cards,
        peat_runs_out=peat_runs_out(settings),
        by_year=tabulate(
            totals.assign(name=totals["year"]),
            "Year",
            [area, _AVOIDED, _AVOIDED_20, *[_TO_DATE] * (TO_DATE in totals)],
            digits=saved.digits,
        ),
        by_land_use=_gases(results, name, gases_year, saved.digits),
        by_zone=by_zone if len(results.by_zone) > 1 and len(zones) else None,
        unlisted_zones=max(len(zones) - _MOST_ZONES, 0),
        pathways=None
        if math.isnan(to_date.value)
        else pathways(emitted_kt, settings.yearly_avoided_co2eq_kt, target["year"]),
        curve=saving_curve(curve, target["rewetted_ha"] if is_best_first else None),
        keeps_its_use=settings.water_table_cm is not None,
        loses_with_gwp20=bool((curve[SAVING_20] < 0).any()),
    )


def _premise(results: SoilsResults, settings: ScenarioRecord, target: Mapping[Any, Any]) -> str:
    order = ", the largest savings per hectare first" * (settings.first == "largest-saving")
    done = f"By {target['year']}, {hectares(target['rewetted_ha'])}"
    share = percent(ratio(target["rewetted_ha"], settings.eligible_ha))
    drained = f"land drained in {settings.base_year}{_where(results, settings.where)}"
    if (depth_cm := settings.water_table_cm) is None:
        return f"{done} are rewetted{order}: {share} of the {drained}."
    return (
        f"{done} keep their use with the water raised to {depth_cm} cm below the ground{order}. "
        f"Of the {drained}, {hectares(settings.eligible_ha)} have a measured water table deeper "
        f"than {depth_cm} cm, and the plan covers {share} of those hectares."
    )


def _best_land(results: SoilsResults, curve: pd.DataFrame) -> str:
    """The land use that saves the most per hectare, and its zones. Empty if there is no choice."""
    land = curve.dropna(subset=_PER_HA.key)
    land = land.assign(saved_t=land["area_ha"] * land[_PER_HA.key])
    by_use = land.groupby("land_use")[["area_ha", "saved_t"]].sum()
    t_per_ha = by_use["saved_t"] / by_use["area_ha"]
    if len(t_per_ha) < 2 or not t_per_ha.max() > 0:
        return ""
    best = str(t_per_ha.idxmax())
    text = (
        f"Of the land that this plan may choose, {results.land_uses[best].label.lower()} saves the "
        f"most: on average {number(t_per_ha[best], 2)} t CO₂eq a year on each of its "
        f"{hectares(by_use['area_ha'][best])}."
    )
    if len(results.by_zone) < 2:
        return text
    zones_ha = land[land["land_use"] == best].groupby("zone")["area_ha"].sum()
    top = leaders(zones_ha.rename(results.zone_names))
    return f"{text} Its largest {'parts are' if top[1:] else 'part is'} in {listed(top)}."


def _zones(results: SoilsResults, name: str, year: int) -> pd.DataFrame:
    """The zones in which land is rewetted by the year, the largest saving first."""
    rows = _rewetted(results.tables["scenarios"], name, year)
    rows = sum_by(rows, ["zone"], ["avoided_co2eq_kt", "rewetted_ha"])
    saved_kt = rows["avoided_co2eq_kt"]
    return rows.assign(
        name=rows.index.map(results.zone_names),
        share=saved_kt / saved_kt.sum() if saved_kt.sum() > 0 else math.nan,
        avoided_co2eq_t_per_ha=T_PER_KT * saved_kt / rows["rewetted_ha"],
    ).sort_values("avoided_co2eq_kt", ascending=False, kind="stable")


def _gases(results: SoilsResults, name: str, year: int, digits: int) -> Table:
    rows = _rewetted(results.tables["scenario_totals"], name, year).set_index("land_use")
    rows = ranked(rows, results.land_use_labels, "avoided_co2eq_kt")
    return tabulate(rows, "Land use", _AVOIDED_GASES, digits=digits)


def _rewetted(rows: pd.DataFrame, name: str, year: int) -> pd.DataFrame:
    return rows[(rows["scenario"] == name) & (rows["year"] == year) & (rows["rewetted_ha"] > 0)]


def _where(results: SoilsResults, where: Mapping[str, list[str]]) -> str:
    phrases = []
    for key, values in where.items():
        if key == "land_use":
            phrases.append(f"under {listed([v.replace('_', ' ') for v in values])}")
        elif key in ("zone", "iso3"):
            names = country_names() if key == "iso3" else results.zone_names
            phrases.append(f"in {listed([names.get(value, value) for value in values])}")
        else:
            phrases.append(" or ".join(_stratum(results.manifest.catalog, key, v) for v in values))
    return f" {listed(phrases, len(phrases))}" if phrases else ""


def _stratum(catalog: Mapping[str, str], name: str, value: str) -> str:
    """Where a stratum has a value, in words that follow "land"."""
    inside, outside, within_m = (
        catalog.get(f"strata.{name}.{key}", "") for key in ("inside", "outside", "within_m")
    )
    is_inside, is_outside = (canonical(value) == canonical(side) for side in (inside, outside))
    words, mapped = value.replace("_", " "), name.replace("_", " ")
    if name == "climate_zone":
        return f"in the {words} climate"
    if name == NUTRIENTS:
        return f"on nutrient-{words} soil"
    if name == DRAINAGE:
        return f"where the drainage map says “{words}”"
    if within_m and (is_inside or is_outside):
        reach = f"{float(within_m):,g} m"
        return f"within {reach} of “{mapped}”" if is_inside else f"over {reach} from “{mapped}”"
    if is_inside or is_outside:
        return f"{'inside' if is_inside else 'outside'} the outline of “{mapped}”"
    return f"where the “{mapped}” map says “{words}”"
