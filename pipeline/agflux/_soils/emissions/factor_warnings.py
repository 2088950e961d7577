"""Warnings about a user's own factors: rows that have no effect, and values that look wrong."""

from collections import defaultdict
from collections.abc import Collection
from difflib import get_close_matches

import pandas as pd

from agflux._catalog.years import spans
from agflux._errors import InputError, some
from agflux._reference.files import read_yaml
from agflux._soils.emissions.area_matrix import AreaMatrix
from agflux._soils.emissions.rates import find_factor_keys
from agflux._soils.method.factor_table import FactorTable, Row
from agflux._soils.method.factors import UNITS, FactorSet, central
from agflux._soils.method.methods import Method
from agflux._soils.method.strata import DRAINAGE, canonical
from agflux._warnings import RunWarning, Severity

# How far below zero an interval may reach, in multiples of its value. No default reaches so far.
_WIDEST_BELOW_ZERO = 2


def factor_warnings(
    method: Method, zones: pd.DataFrame, matrix: AreaMatrix, *, rewetting: bool
) -> list[RunWarning]:
    warnings: list[RunWarning] = []
    matched = _matched_rows(method.factors, matrix, rewetting) if method.factors.own else set()
    for position, table in enumerate(method.factors.own):
        replaced = FactorSet(method.factors.builtin, method.factors.own[:position])
        warnings += table.warnings
        warnings += _suspect_values(table, replaced)
        warnings += _unused_rows(table, matched, zones)
        no_interval = sum(row["low"] is None for row in table.records)
        if method.uncertainty == "monte-carlo" and no_interval:
            text = (
                f"gives no interval for {no_interval:,} of its {len(table.records):,} factors, so "
                "the ranges use the default uncertainty. Fill in low and high."
            )
            warnings.append(RunWarning("factor-without-interval", text, Severity.MINOR, table.path))
        if method.uncertainty == "published" and no_interval < len(table.records):
            text = "its intervals are not used. Set uncertainty: monte-carlo."
            warnings.append(RunWarning("factor-intervals-unused", text, file=table.path))
    return warnings


def dated_factor_warnings(factors: FactorSet, years: Collection[int]) -> list[RunWarning]:
    """Warn where a series of own factors leaves out years of the run, which makes a step."""
    warnings = []
    for table in (table for table in factors.own if "year" in table.keys):
        series = defaultdict(list)
        for row in table.distinct_rows:
            for land in row.lands:
                series[row.factor.quantity, land, frozenset(row.conditions.items())].append(row)
        lines, missing = set(), set()
        for rows in series.values():
            lacking = {year for year in years if not any(year in row.years for row in rows)}
            if 0 < len(lacking) < len(years):
                lines.add(rows[0].line)
                missing |= lacking
        if lines:
            text = (
                f"the factors by year that start on line {some(sorted(lines))} have none for "
                f"{spans(missing)}. Those years take a more general row or the default, which "
                "may put a step in the series. If a factor also holds in those years, widen its "
                "span in the column `year`. Otherwise give those years a row of their own."
            )
            warnings.append(RunWarning("factor-years-missing", text, file=table.path))
    return warnings


def _matched_rows(factors: FactorSet, matrix: AreaMatrix, rewetting: bool) -> set[Row]:
    emitting = matrix.drained_or_rewetted().dropna(subset="climate_zone")
    emitting = emitting[matrix.soil_ha.sum(axis=0)[emitting.index] > 0]
    if rewetting and factors.rewetted:
        rewetted = emitting.assign(land_use=factors.rewetted, **{DRAINAGE: "rewetted"})
        emitting = pd.concat([emitting, rewetted])
    return {row for key in find_factor_keys(factors, emitting)[1] for row in factors.own_rows(*key)}


def _unused_rows(table: FactorTable, matched: set[Row], zones: pd.DataFrame) -> list[RunWarning]:
    texts = {}
    absent = {row["country"] for row in table.records} - {"all", *zones["iso3"].dropna()}
    if absent:
        texts["factor-country-absent"] = (
            f"has factors for {some(sorted(absent))}, but no zone of this run "
            "is in that country. For provinces, set zones.country_field."
        )
    named = set(map(canonical, absent))
    spellings = {canonical(zone): zone for zone in zones.index}
    wanted = {row["zone"] for row in table.records if "zone" in row}
    if unknown := sorted(zone for zone in wanted if canonical(zone) not in spellings):
        nearest = get_close_matches(canonical(unknown[0]), spellings, n=1)
        hint = f"Did you mean '{spellings[nearest[0]]}'?" if nearest else ""
        texts["factor-zone-absent"] = (
            f"has factors for {some(unknown)}, but this run has no such zone. "
            + (hint or f"It has {some(spellings.values())}.")
        )
    unused = [
        row.line
        for row in table.distinct_rows
        if row not in matched and row.conditions.get("iso3") not in named
    ]
    if unused:
        lines = f"line {unused[0]} matches" if len(unused) == 1 else f"lines {some(unused)} match"
        texts["factor-rows-unused"] = (
            f"{lines} no drained or rewetted hectare of this run, and had no "
            "effect. Check the climate, land use, zone, class, year and strata against the "
            "activity table."
        )
    severity = Severity.ORDINARY if matched.intersection(table.rows) else Severity.GRAVE
    return [RunWarning(kind, text, severity, table.path) for kind, text in texts.items()]


def _suspect_values(table: FactorTable, replaced: FactorSet) -> list[RunWarning]:
    share = read_yaml("factor-limits.yaml")["suspect_share"]
    negative, tiny, wide = set(), set(), set()
    for row in table.distinct_rows:
        quantity, value = row.factor.quantity, row.factor.value
        named = f"{quantity} {value:g} {UNITS[quantity]}"
        # Drained soil may well take up CH4, and rewetted soil carbon.
        is_wet = all(land_use == replaced.rewetted for _, land_use in row.lands)
        if value < 0 and quantity != "ch4" and not is_wet:
            negative.add(named)
        if value > 0 and (row.factor.low or 0) < -_WIDEST_BELOW_ZERO * value:
            wide.add(named)
        if named not in tiny and 0 < abs(value) < share * _largest_replaced(row, replaced):
            tiny.add(named)
    cases = [
        (
            "factor-negative",
            negative,
            "has negative factors ({}), which count as removals. Write an emission as positive, "
            "even where a stock change would be negative.",
        ),
        (
            "factor-too-small",
            tiny,
            f"has factors under {share:.0%} of those they replace ({{}}). Check for kg in place "
            "of t, or g in place of kg.",
        ),
        (
            "factor-interval-too-wide",
            wide,
            "has intervals that reach far below zero (round {}). If low and high are percentages, "
            "write them as -30% and +50%.",
        ),
    ]
    return [
        RunWarning(kind, text.format(some(sorted(values))), Severity.GRAVE, table.path)
        for kind, values, text in cases
        if values
    ]


def _largest_replaced(row: Row, replaced: FactorSet) -> float:
    try:
        rates = [replaced.rates(*land, row.conditions) for land in row.lands]
    except InputError:
        # Earlier rows conflict there, which matters only if the run has such land.
        return 0.0
    return max(central(by_quantity.get(row.factor.quantity, ())) for by_quantity in rates)
