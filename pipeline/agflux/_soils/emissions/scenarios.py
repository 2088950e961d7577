"""The emissions avoided by rewetting the last map's drained land, kept apart from `emissions`."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from agflux._catalog.scenarios import Scenario
from agflux._errors import InputError
from agflux._reference.measures import T_PER_KT
from agflux._release.record import PeatRunsOut, ScenarioRecord, ScenarioTarget
from agflux._soils.emissions.depth_warnings import scenario_warnings
from agflux._soils.emissions.ranges import range_columns
from agflux._soils.emissions.rates import distinct
from agflux._soils.emissions.savings import Savings, rewetting_factors, savings_of
from agflux._soils.emissions.scenario_land import drained_land, eligible_land, selected_land
from agflux._soils.emissions.totals import sparse_sums
from agflux._soils.method.factor_table import FactorRecord
from agflux._soils.method.legends import Legend
from agflux._soils.method.methods import Method
from agflux._warnings import RunWarning

_ROUNDING = 1e-9
_TO_DATE = "avoided_co2eq_to_date_kt"


@dataclass(frozen=True)
class ScenarioResults:
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    warnings: list[RunWarning] = field(default_factory=list)
    # For the manifest: each scenario by name, and the factors of rewetted soil.
    records: dict[str, ScenarioRecord] = field(default_factory=dict)
    factors: list[FactorRecord] = field(default_factory=list)


@dataclass(frozen=True, eq=False)
class _Year:
    """One calendar year of a scenario. The arrays follow the rows of `Savings.land`."""

    year: int
    rewetted_ha: np.ndarray
    saving_ha: np.ndarray  # rewetted land that would still have peat if it had stayed drained
    hectare_years: np.ndarray  # the sum of `saving_ha` through this year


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
    drained = drained_land(activity[activity["land_cover_year"] == base_year], legend, method)
    zone_names = zones.set_index("zone")["name"]
    by_scenario, records, warnings = {}, {}, list[RunWarning]()
    for name, scenario in scenarios.items():
        selected = selected_land(name, scenario, drained, zones, base_year)
        land = eligible_land(name, scenario, selected, base_year)
        by_scenario[name], records[name] = _estimate(name, scenario, land, method, base_year, years)
        warnings += scenario_warnings(name, scenario, selected, land, method, zone_names)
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


def _estimate(
    name: str,
    scenario: Scenario,
    land: pd.DataFrame,
    method: Method,
    base_year: int,
    years: Sequence[int],
) -> tuple[dict[str, pd.DataFrame], ScenarioRecord]:
    savings = savings_of(scenario, land, method)
    eligible_ha, target_year = land["area_ha"].sum(), max(scenario.targets)
    calendar = range(base_year + 1, max(*years, target_year) + 1)
    targets_ha = _targets_ha(name, scenario, eligible_ha, base_year, calendar)
    by_zone = distinct(savings.land, ["zone", "iso3", "land_use"])
    by_use = distinct(savings.land, ["land_use"])
    total = distinct(savings.land.assign(land_use="total"), ["land_use"])

    def summed(state: _Year, row: np.ndarray, keys: pd.DataFrame) -> pd.DataFrame:
        columns = {"year": state.year, **keys, **_avoided(savings, row, state)}
        return pd.DataFrame(columns).assign(gwp=method.gwp.name)

    zone_rows, total_rows, yearly_kt = [], [], {}
    kt_per_ha = np.nan_to_num(savings.of_rows("co2eq")) / T_PER_KT
    for state in _each_year(savings, targets_ha, scenario.first):
        yearly_kt[state.year] = float(np.sum(state.saving_ha * kt_per_ha))
        if state.year in years:
            zone_rows.append(summed(state, *by_zone))
            total_rows += [summed(state, *by_use), summed(state, *total)]
        if state.year == target_year:
            at_target = summed(state, *total).astype(object)
            (target,) = at_target.where(at_target.notna(), None).to_dict("records")
            runs_out = _peat_runs_out(savings.land["last_year"].to_numpy(), state.rewetted_ha)
    tables = {
        "scenarios": pd.concat(zone_rows),
        "scenario_totals": pd.concat(total_rows),
        "scenario_curve": _curve(savings),
    }
    return tables, ScenarioRecord(
        **scenario.model_dump(),
        base_year=base_year,
        eligible_ha=eligible_ha,
        target=ScenarioTarget.model_validate(target),
        yearly_avoided_co2eq_kt=yearly_kt,
        peat_runs_out=runs_out,
    )


def rewetting_by_row(
    name: str, scenario: Scenario, land: pd.DataFrame, method: Method, base_year: int, year: int
) -> tuple[np.ndarray, np.ndarray]:
    """For each row of the eligible `land` in a year: hectares rewetted, and t CO2eq avoided."""
    savings = savings_of(scenario, land, method)
    targets_ha = _targets_ha(name, scenario, land["area_ha"].sum(), base_year, [year])
    (state,) = _each_year(savings, targets_ha, scenario.first)
    avoided_t = np.where(state.rewetted_ha > 0, state.saving_ha * savings.of_rows("co2eq"), 0)
    share = land["area_ha"].to_numpy() / savings.land["area_ha"].to_numpy()[savings.land_row]
    return state.rewetted_ha[savings.land_row] * share, avoided_t[savings.land_row] * share


def savings_by_zone(
    name: str,
    scenario: Scenario,
    land: pd.DataFrame,
    method: Method,
    base_year: int,
    years: Collection[int],
) -> pd.DataFrame:
    """Like the table `scenarios`, with each zone's land uses together."""
    savings = savings_of(scenario, land, method)
    calendar = range(base_year + 1, max(years) + 1)
    targets_ha = _targets_ha(name, scenario, land["area_ha"].sum(), base_year, calendar)
    row, zones = distinct(savings.land, ["zone"])
    return pd.concat(
        zones.assign(year=state.year, **_avoided(savings, row, state))
        for state in _each_year(savings, targets_ha, scenario.first)
        if state.year in years
    )


def _targets_ha(
    name: str, scenario: Scenario, eligible_ha: float, base_year: int, years: Sequence[int]
) -> dict[int, float]:
    """Hectares rewetted by each year: zero before the start, linear to each target, then flat."""
    amounts = np.array([0.0, *scenario.targets.values()])
    targets_ha = amounts * eligible_ha if scenario.rewet else amounts
    if targets_ha.max() > eligible_ha * (1 + _ROUNDING):
        deeper = "" if scenario.water_table_cm is None else " and are known to be drained deeper"
        raise InputError(
            f"scenarios.{name}.rewet_ha: {targets_ha.max():,.10g} ha is more than the "
            f"{np.floor(eligible_ha * 10) / 10:,.10g} ha of drained land that match in "
            f"{base_year}{deeper}. Lower it, widen `where`, or give a share as `rewet`."
        )
    last_zero = base_year if scenario.start is None else scenario.start - 1
    by_year = np.interp(years, [last_zero, *scenario.targets], targets_ha)
    return dict(zip(years, by_year.tolist(), strict=True))


def _each_year(savings: Savings, targets_ha: Mapping[int, float], first: str) -> Iterator[_Year]:
    """Spread each year's target over the land. Equal savings get an equal share."""
    area_ha, last_year = (savings.land[column].to_numpy() for column in ("area_ha", "last_year"))
    order = -savings.of_rows("co2eq") if first == "largest-saving" else np.zeros(len(area_ha))
    tier = np.unique(order, return_inverse=True)[1]
    tier_ha = np.bincount(tier, area_ha)
    better_ha = np.concatenate([[0.0], tier_ha.cumsum()[:-1]])
    hectare_years = np.zeros(len(area_ha))
    for year, target_ha in targets_ha.items():
        rewetted_ha = area_ha * ((target_ha - better_ha) / tier_ha).clip(0, 1)[tier]
        saving_ha = rewetted_ha * (year <= last_year)
        hectare_years = hectare_years + saving_ha
        yield _Year(year, rewetted_ha, saving_ha, hectare_years)


def _avoided(savings: Savings, row: np.ndarray, state: _Year) -> dict[str, np.ndarray]:
    """The columns of values for the sums into which `row` groups the land."""
    pair, known = savings.land["pair"].to_numpy(), ~np.isnan(savings.of_rows("co2eq"))
    total_ha = np.bincount(row, state.rewetted_ha)
    no_saving = (total_ha > 0) & (np.bincount(row, state.rewetted_ha * known) == 0)
    shape = len(total_ha), len(savings.t_per_ha["co2eq"])
    saving_ha = sparse_sums(row, pair, state.saving_ha * known, shape)
    hectare_years = sparse_sums(row, pair, state.hectare_years * known, shape)

    kt = {f"avoided_{gas}_kt": saving_ha @ t / T_PER_KT for gas, t in savings.t_per_ha.items()}
    to_date = {_TO_DATE: hectare_years @ savings.t_per_ha["co2eq"] / T_PER_KT}
    for values in (*kt.values(), *to_date.values()):
        values[no_saving] = np.nan
    # Every year shares the draws, so the range of a sum over years does not narrow with them.
    ends = savings.draws.intervals("co2eq_kt", kt["avoided_co2eq_kt"], saving_ha)
    ends_to_date = savings.draws.intervals("co2eq_kt", to_date[_TO_DATE], hectare_years)
    return {
        "rewetted_ha": total_ha,
        **kt,
        **range_columns({"avoided_co2eq_kt": ends}),
        **to_date,
        **range_columns({_TO_DATE: ends_to_date}),
    }


def _peat_runs_out(last_year: np.ndarray, rewetted_ha: np.ndarray) -> PeatRunsOut | None:
    by_year = pd.Series(rewetted_ha).groupby(last_year).sum()
    by_year = by_year[by_year > 0]
    if by_year.empty or np.isinf(last_year).any():
        return None
    half = by_year.index[by_year.cumsum() >= by_year.sum() / 2][0]
    return PeatRunsOut(first=by_year.index[0] + 1, half=half + 1, all=by_year.index[-1] + 1)


def _curve(savings: Savings) -> pd.DataFrame:
    row, curve = distinct(savings.land, ["zone", "iso3", "climate_zone", "land_use", "pair"])
    pair = curve.pop("pair")
    curve = curve.assign(
        area_ha=np.bincount(row, savings.land["area_ha"]),
        avoided_co2eq_t_per_ha=savings.t_per_ha["co2eq"][pair],
        avoided_co2eq_gwp20_t_per_ha=savings.t_per_ha["co2eq_gwp20"][pair],
    )
    curve = curve.dropna(subset="avoided_co2eq_t_per_ha")
    curve = curve.sort_values("avoided_co2eq_t_per_ha", ascending=False, kind="stable")
    avoided_kt = curve["area_ha"] * curve["avoided_co2eq_t_per_ha"] / T_PER_KT
    return curve.assign(
        cumulative_ha=curve["area_ha"].cumsum(), cumulative_avoided_co2eq_kt=avoided_kt.cumsum()
    )
