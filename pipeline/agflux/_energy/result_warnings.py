"""Warnings about the computed results, and about the factors that they used."""

from collections.abc import Collection

import pandas as pd

from agflux._energy import emissions
from agflux._energy.factors import Method
from agflux._energy.fuels import Factor
from agflux._energy.places import name_areas
from agflux._energy.ranges import relative_interval
from agflux._errors import some
from agflux._warnings import RunWarning, Severity


def about_results(carriers: pd.DataFrame, parts: pd.DataFrame) -> list[RunWarning]:
    """Electricity with no CO2 factor, and parts that exceed the carrier that they belong to."""
    items = pd.concat([carriers, parts[parts["item"] == "irrigation"]])
    cases = [
        (
            "no-electricity-factor",
            items[items["co2_kt"].isna() & items["energy_tj"].notna()],
            "Electricity has no CO2 factor for {}: its CO2 is null, and the totals that lack it "
            "are marked incomplete. Add them to `electricity_factors`.",
            Severity.GRAVE,
        ),
        (
            "fisheries-exceed-diesel",
            emissions.excess(parts, "fisheries_diesel", carriers, "diesel"),
            "Diesel in fisheries exceeds the diesel in `consumption`, of which it is a part, "
            "for {}: transport fuel is null there.",
            Severity.ORDINARY,
        ),
        (
            "fisheries-exceed-fuel-oil",
            emissions.excess(parts, "fisheries_fuel_oil", carriers, "fuel_oil"),
            "Fuel oil in fisheries exceeds the fuel oil in `consumption`, of which it is a part, "
            "for {}.",
            Severity.ORDINARY,
        ),
        (
            "irrigation-exceeds-electricity",
            emissions.excess(parts, "irrigation", carriers, "electricity").dropna(),
            "Power irrigation, estimated from area, exceeds all the electricity reported for {} "
            "in some years. Totals hold the reported electricity only.",
            Severity.ORDINARY,
        ),
    ]
    return [
        RunWarning(kind, text.format(name_areas(rows["area_code"])), severity)
        for kind, rows, text, severity in cases
        if len(rows)
    ]


def about_defaults(defaults: Collection[Factor], use: pd.DataFrame) -> list[RunWarning]:
    """Volumes and gross energy converted with default factors.

    Converting masses with defaults is part of the method, and gives no warning.
    """
    carriers = set(use.loc[use["tj_from_m3"] > 0, "carrier"])
    by_volume = [
        f"{f.carrier} {f.value:g} {f.unit}"
        for f in defaults
        if f.per != "tj" and f.carrier in carriers
    ]
    gross = [f"{f.carrier} {f.value:g}" for f in defaults if f.quantity == "net_per_gross"]
    warnings = []
    if by_volume:
        text = (
            f"Volumes were converted with defaults: {', '.join(by_volume)}. All but natural gas "
            "are taken as liquid. For your own, give `density` or `calorific_value` in `factors`."
        )
        warnings.append(RunWarning("default-volume-conversion", text))
    if gross:
        ratios = ", ".join(gross)
        text = f"Energy at gross calorific value was made net with default ratios: {ratios}."
        warnings.append(RunWarning("default-gross-to-net", text, Severity.MINOR))
    return warnings


def about_own_factors(
    method: Method, used: Collection[Factor], *, has_grid: bool
) -> list[RunWarning]:
    """The user's factors that are unused, replace the grid's factors, or have no interval."""
    warnings = []
    for table in method.own:
        warnings += table.warnings
        applied = [factor for factor in table.all_factors() if factor in used]
        if unused := [_named(factor) for factor in table.all_factors() if factor not in used]:
            text = (
                f"these factors change nothing: {some(unused)}. The run has no such "
                "consumption, has it in a unit that does not need them, or another row wins."
            )
            warnings.append(RunWarning("own-factors-unused", text, file=table.path))
        if has_grid and any((f.carrier, f.quantity) == ("electricity", "co2") for f in applied):
            text = (
                "there is a CO2 factor for electricity. Where it applies, it replaces "
                "`electricity_factors` in all years."
            )
            warnings.append(RunWarning("own-factor-replaces-grid", text, file=table.path))
        if no_interval := [_named(f) for f in applied if f.low is None and relative_interval(f)]:
            text = (
                f"there is no interval for {some(no_interval)}, so the ranges use the default's, "
                "in proportion. Fill in low and high."
            )
            warnings.append(RunWarning("own-factors-no-interval", text, Severity.MINOR, table.path))
    return warnings


def _named(factor: Factor) -> str:
    place = f" in {name_areas([factor.area_code])}" if factor.area_code else ""
    return f"{factor.carrier} {factor.quantity}{place}"
