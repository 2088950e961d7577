"""The checks of a scenario that need no activity data."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from datetime import date
from itertools import pairwise

import pandas as pd

from agflux._catalog.scenarios import Scenario
from agflux._errors import InputError, some, suggest
from agflux._reference.names import iso3_of
from agflux._soils.method.depths import PEAT_DEPTH, WATER_TABLE, catalog_key
from agflux._soils.method.land_uses import parse_land_use
from agflux._soils.method.methods import Method
from agflux._soils.method.strata import NUTRIENTS, canonical, value_problem
from agflux._warnings import RunWarning, Severity

_MOST_ZONES_LISTED = 12
_NEEDS_DEPTH = (
    ("water_table_cm", WATER_TABLE, "the depth from which the water would rise"),
    ("peat_loss_cm_per_year", PEAT_DEPTH, "the depth of the peat"),
)


def check_scenarios(
    scenarios: Mapping[str, Scenario],
    method: Method,
    *,
    strata: Mapping[str, Collection[str]],
    depths: Collection[str] = (),
    zones: pd.DataFrame | None = None,
    last_map_year: int | None = None,
    years: Collection[int] = (),
) -> list[RunWarning]:
    """Raises all errors at once, and gives warnings. What is not known yet is not checked.

    `strata` has each stratum's values, and `zones` the columns zone, iso3 and name. `depths` are
    the columns of the run's measured depths.
    """
    problems, warnings = [], []
    if scenarios and not method.factors.estimates("ch4"):
        problems.append(
            f"scenarios: the factor set {method.factors.name} has no CH4. Rewetting raises CH4, "
            "so the comparison would be unfair. Set method: ipcc-2013 or peatlands."
        )
    for name, scenario in scenarios.items():
        key = f"scenarios.{name}.{'rewet' if scenario.rewet else 'rewet_ha'}"
        problems += [
            f"scenarios.{name}.where: {problem}"
            for problem in _where_problems(scenario, method, strata, zones)
        ]
        if last_map_year and (first := min(scenario.targets)) <= last_map_year:
            problems.append(
                f"{key}: {first} is not after the last map, of {last_map_year}, from which a "
                f"scenario starts at zero. Give years from {last_map_year + 1} on."
            )
        elif last_map_year and scenario.start is not None and scenario.start <= last_map_year:
            problems.append(
                f"scenarios.{name}.start: {scenario.start} is not after the last map, of "
                f"{last_map_year}, whose drained land the scenario rewets. Give a year from "
                f"{last_map_year + 1} on. Land rewetted earlier belongs in the stratum drainage."
            )
        elif last_map_year and max(years, default=0) > last_map_year:
            warnings += _past_savings(name, scenario, last_map_year)
        problems += [
            f"scenarios.{name}.{option}: needs {what}. Give `{catalog_key(depth)}`, or remove it."
            for option, depth, what in _NEEDS_DEPTH
            if getattr(scenario, option) is not None and depth not in depths
        ]
        if any(later < earlier for earlier, later in pairwise(scenario.targets.values())):
            text = (
                f"{key} falls, so land is drained again. Each value is all that is rewetted by "
                "its year, not what that year adds."
            )
            warnings.append(RunWarning("scenario-target-falls", text))
    if problems:
        raise InputError("\n".join(problems))
    if scenarios and last_map_year and max(years, default=0) <= last_map_year:
        wanted = sorted({year for scenario in scenarios.values() for year in scenario.targets})
        text = (
            f"No scenario was worked out: the run has no year after its last map, of "
            f"{last_map_year}. Add {some(wanted)} to years."
        )
        warnings.append(RunWarning("scenario-without-years", text, Severity.GRAVE))
    return warnings


def this_year() -> int:
    return date.today().year


def _past_savings(name: str, scenario: Scenario, last_map_year: int) -> list[RunWarning]:
    first = scenario.start or last_map_year + 1
    for year, amount in scenario.targets.items():
        if amount:
            break
        first = year + 1
    if first >= this_year():
        return []
    text = f"scenarios.{name}: it counts savings from {first}, a year already past"
    if scenario.start is None:
        text += (
            f". With no `start`, its share grows from the last map, of {last_map_year}. Set "
            "`start` to the first year in which land is rewetted."
        )
        return [RunWarning("scenario-saves-in-the-past", text)]
    text += ". If no land was rewetted then, set a later `start`."
    return [RunWarning("scenario-saves-in-the-past", text, Severity.MINOR)]


def wanted_values(key: str, values: Iterable[str], zones: pd.DataFrame) -> set[str]:
    """The canonical values of the column `key` that `values`, from a `where`, select."""
    if key == "land_use":
        return set(map(parse_land_use, values))
    if key == "iso3":
        return set(map(canonical, filter(None, iso3_of(values))))
    wanted = set(map(canonical, values))
    if key == "zone":
        named = zones[["zone", "name"]].map(canonical).isin(wanted).any(axis=1)
        return set(zones.loc[named, "zone"].map(canonical))
    return wanted


def _where_problems(
    scenario: Scenario,
    method: Method,
    strata: Mapping[str, Collection[str]],
    zones: pd.DataFrame | None,
) -> Iterator[str]:
    keys = {"land_use", "zone", "iso3", *strata, *method.factors.builtin.keys & {NUTRIENTS}}
    for key, values in scenario.where.items():
        if key not in keys:
            yield f"'{key}' is no stratum of this run, nor another key. {suggest(key, keys)}"
            continue
        for value in values:
            if key == "land_use":
                problem = _land_use_problem(value, method)
            elif key in ("zone", "iso3"):
                problem = None if zones is None else _place_problem(key, value, zones)
            else:
                problem = _stratum_problem(key, value, strata.get(key))
            if problem:
                yield problem


def _land_use_problem(value: str, method: Method) -> str | None:
    try:
        land_use = parse_land_use(value)
    except InputError as error:
        return str(error)
    drained = [use for use in method.factors.land_uses if use != method.factors.rewetted]
    if land_use in drained:
        return None
    return (
        f"{land_use} is no drained land use of {method.factors.builtin.name}, so matches nothing. "
        f"Use one of: {', '.join(drained)}."
    )


def _place_problem(key: str, value: str, zones: pd.DataFrame) -> str | None:
    choices = sorted(set(zones[key].dropna()))
    if not wanted_values(key, [value], zones).isdisjoint(map(canonical, choices)):
        return None
    nearest = suggest(value, choices, _MOST_ZONES_LISTED)
    remedy = nearest if choices else "No zone has a country: use zone."
    return f"{key} {value!r:.60} matches nothing in this run. {remedy}"


def _stratum_problem(key: str, value: str, values: Collection[str] | None) -> str | None:
    if key == NUTRIENTS or values is None or canonical(value) in map(canonical, values):
        return value_problem(key, value)
    return f"{key} {value!r:.60} matches nothing in this run. {suggest(value, values)}"
