"""The emissions avoided by rewetting the last map's drained land, kept apart from `emissions`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from agflux._catalog.scenarios import Scenario
from agflux._errors import InputError, some
from agflux._reference.measures import T_PER_KT
from agflux._release.record import ScenarioRecord
from agflux._soils.emissions import monte_carlo
from agflux._soils.emissions.area_matrix import area_matrix_of
from agflux._soils.emissions.area_warnings import format_ha
from agflux._soils.emissions.ranges import range_columns
from agflux._soils.emissions.rates import distinct
from agflux._soils.emissions.savings import Savings, rewetting_factors, savings_of
from agflux._soils.emissions.scenario_checks import wanted_values
from agflux._soils.emissions.totals import sparse_sums
from agflux._soils.method.factor_table import FactorRecord
from agflux._soils.method.legends import Legend
from agflux._soils.method.methods import Method
from agflux._soils.method.strata import NUTRIENTS, canonical
from agflux._warnings import RunWarning

_PLACE = ["zone", "iso3", "land_use"]
_ROUNDING = 1e-9


@dataclass(frozen=True)
class ScenarioResults:
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    warnings: list[RunWarning] = field(default_factory=list)
    # For the manifest: each scenario by name, and the factors of rewetted soil.
    records: dict[str, ScenarioRecord] = field(default_factory=dict)
    factors: list[FactorRecord] = field(default_factory=list)


def estimate_scenarios(
    scenarios: Mapping[str, Scenario],
    activity: pd.DataFrame,
    zones: pd.DataFrame,
    legend: Legend,
    method: Method,
    *,
    base_year: int,
    years: Sequence[int],
) -> ScenarioResults:
    """The tables scenarios, scenario_totals and scenario_curve, for the years after `base_year`."""
    years = sorted(year for year in years if year > base_year)
    if not scenarios or not years:
        return ScenarioResults()
    drained = _drained_land(activity[activity["land_cover_year"] == base_year], legend, method)
    by_scenario, records, warnings = {}, {}, []
    for name, scenario in scenarios.items():
        land = _eligible(name, scenario, drained, zones, base_year)
        savings = savings_of(land, method, exact_area=scenario.rewet_ha is not None)
        targets_ha = _targets_ha(name, scenario, land["area_ha"].sum(), base_year, years)
        by_scenario[name] = _tables(savings, targets_ha, scenario.first, method)
        records[name] = ScenarioRecord(
            **scenario.model_dump(), base_year=base_year, eligible_ha=land["area_ha"].sum()
        )
        if no_climate_ha := land.loc[land["climate_zone"].isna(), "area_ha"].sum():
            text = (
                f"scenarios.{name}: {format_ha(no_climate_ha)} of the land that it may rewet have "
                "no climate zone, so their saving is not estimated."
            )
            warnings.append(RunWarning("scenario-no-climate-zone", text))
    tables = {
        table: pd.concat(
            {name: own[table] for name, own in by_scenario.items()}, names=["scenario"]
        )
        .reset_index("scenario")
        .reset_index(drop=True)
        for table in ("scenarios", "scenario_totals", "scenario_curve")
    }
    factors = rewetting_factors(method)
    rewetted = [row for row in factors.records if row["land_use"] == factors.rewetted]
    return ScenarioResults(tables, warnings, records, rewetted)


def _drained_land(activity: pd.DataFrame, legend: Legend, method: Method) -> pd.DataFrame:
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


def _eligible(
    name: str, scenario: Scenario, drained: pd.DataFrame, zones: pd.DataFrame, base_year: int
) -> pd.DataFrame:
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


def _targets_ha(
    name: str, scenario: Scenario, eligible_ha: float, base_year: int, years: Sequence[int]
) -> dict[int, float]:
    """Hectares rewetted by each year: zero at the last map, linear to each target, then flat."""
    amounts = np.array([0.0, *scenario.targets.values()])
    targets_ha = amounts * eligible_ha if scenario.rewet else amounts
    if targets_ha.max() > eligible_ha * (1 + _ROUNDING):
        raise InputError(
            f"scenarios.{name}.rewet_ha: {targets_ha.max():,.10g} ha is more than the "
            f"{np.floor(eligible_ha * 10) / 10:,.10g} ha of drained land that match in "
            f"{base_year}. Lower it, widen `where`, or give a share as `rewet`."
        )
    by_year = np.interp(years, [base_year, *scenario.targets], targets_ha)
    return dict(zip(years, by_year.tolist(), strict=True))


def _rewetted_ha(savings: Savings, target_ha: float, first: str) -> np.ndarray:
    """Spread the target over the rows of `savings.land`. Equal savings get an equal share."""
    area_ha = savings.land["area_ha"].to_numpy()
    order = -savings.of_rows("co2eq") if first == "largest-saving" else np.zeros(len(area_ha))
    tier = np.unique(order, return_inverse=True)[1]
    tier_ha = np.bincount(tier, area_ha)
    better_ha = np.concatenate([[0.0], tier_ha.cumsum()[:-1]])
    return area_ha * ((target_ha - better_ha) / tier_ha).clip(0, 1)[tier]


def _tables(
    savings: Savings, targets_ha: Mapping[int, float], first: str, method: Method
) -> dict[str, pd.DataFrame]:
    by_year = {year: _rewetted_ha(savings, ha, first) for year, ha in targets_ha.items()}
    rewetted_ha = np.concatenate(list(by_year.values()))
    pair = np.tile(savings.land["pair"], len(by_year))
    rows = pd.concat([savings.land[_PLACE].assign(year=year) for year in by_year])

    def summed(rows: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
        row, table = distinct(rows, keys)
        values = _avoided(savings, row, pair, rewetted_ha)
        return table.assign(**values, gwp=method.gwp.name)

    by_use = [summed(part, ["year", "land_use"]) for part in (rows, rows.assign(land_use="total"))]
    return {
        "scenarios": summed(rows, ["year", *_PLACE]),
        "scenario_totals": pd.concat(by_use).sort_values("year", kind="stable"),
        "scenario_curve": _curve(savings),
    }


def _avoided(
    savings: Savings, row: np.ndarray, pair: np.ndarray, rewetted_ha: np.ndarray
) -> dict[str, np.ndarray]:
    total_ha = np.bincount(row, rewetted_ha)
    known = ~np.isnan(savings.t_per_ha["co2eq"])[pair]
    saving_ha = sparse_sums(row, pair, rewetted_ha * known, (len(total_ha), len(savings.draws_kt)))
    no_saving = (total_ha > 0) & (saving_ha.sum(axis=1) == 0)
    kt = {
        f"avoided_{gas}_kt": np.where(no_saving, np.nan, saving_ha @ t / T_PER_KT)
        for gas, t in savings.t_per_ha.items()
    }
    ends = monte_carlo.known_intervals(kt["avoided_co2eq_kt"], saving_ha, savings.draws_kt)
    return {"rewetted_ha": total_ha, **kt, **range_columns({"avoided_co2eq_kt": ends})}


def _curve(savings: Savings) -> pd.DataFrame:
    curve = savings.land.drop(columns="pair").assign(
        avoided_co2eq_t_per_ha=savings.of_rows("co2eq"),
        avoided_co2eq_gwp20_t_per_ha=savings.of_rows("co2eq_gwp20"),
    )
    curve = curve.dropna(subset="avoided_co2eq_t_per_ha")
    curve = curve.sort_values("avoided_co2eq_t_per_ha", ascending=False, kind="stable")
    avoided_kt = curve["area_ha"] * curve["avoided_co2eq_t_per_ha"] / T_PER_KT
    return curve.assign(
        cumulative_ha=curve["area_ha"].cumsum(), cumulative_avoided_co2eq_kt=avoided_kt.cumsum()
    )
