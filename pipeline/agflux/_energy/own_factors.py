"""A user's own emission factors, calorific values and densities."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from math import inf, isnan, nan
from typing import Any

import pandas as pd

from agflux._energy import rows
from agflux._energy.fuels import GASES, Factor, Fuel
from agflux._energy.labels import carriers, coal_kinds, labels
from agflux._energy.units import G_PER_KT, KWH_PER_TJ, parse_rate
from agflux._errors import InputError, some, suggest
from agflux._io.files import urls
from agflux._io.tables import Layout, Table, TableSource, read_table, unknown_word
from agflux._io.tables.choices import unread_advice
from agflux._io.tables.factors import INTERVAL_COLUMNS, VALUE_COLUMNS, check_size
from agflux._io.tables.layout import REMARK_COLUMNS
from agflux._reference.areas import areas
from agflux._reference.names import fold, locate
from agflux._warnings import RunWarning, Severity

_LAYOUT = Layout(
    {"carrier": ("fuel", "item"), **VALUE_COLUMNS},
    {"country": rows.COUNTRY_HEADERS, **INTERVAL_COLUMNS, **REMARK_COLUMNS},
)
# For each quantity's unit: the numerator, the allowed denominators, and examples.
_UNITS = {
    **dict.fromkeys(GASES, ("kt", ("tj", "kt", "m3"), "kg/TJ, g/kWh, kg/t or kg/l")),
    "calorific_value": ("tj", ("kt", "m3"), "TJ/kt, MJ/kg or MJ/m3"),
    "density": ("kt", ("m3",), "kg/l or kg/m3"),
}


@dataclass(frozen=True, eq=False)
class OwnTable:
    path: str
    sha256: str
    factors: Mapping[tuple[int | None, str], list[Factor]]  # by area_code and carrier
    warnings: list[RunWarning]

    @property
    def name(self) -> str:
        return urls.basename(self.path)

    def all_factors(self) -> list[Factor]:
        return [factor for factors in self.factors.values() for factor in factors]

    def records(self) -> list[dict[str, Any]]:
        """Its rows, for the manifest."""
        countries = areas()["iso3"].fillna(areas()["name"]).to_dict()
        return [
            {"table": self.name, "country": countries.get(factor.area_code, "all")}
            | factor.describe()
            | {"low": factor.low, "high": factor.high}
            for factor in self.all_factors()
        ]


def read_own_factors(source: TableSource, defaults: Mapping[str, Fuel]) -> OwnTable:
    table = read_table(source, _LAYOUT)
    _refuse_unread_columns(table)
    check_size(table)

    def checked_factor(cells: Mapping[str, Any]) -> tuple[Factor, str | None]:
        factor = _factor(cells, defaults, table.name)
        return factor, _implausibility(factor, defaults[factor.carrier])

    firsts: dict[tuple[object, ...], tuple[int, Factor]] = {}
    suspects = []
    for line, (factor, doubt) in table.mapped_rows(checked_factor, **_parsed_columns(table)):
        if doubt:
            suspects.append(f"{doubt} (line {line})")
        # A calorific value may be given both by mass and by volume.
        per = factor.per if factor.quantity == "calorific_value" else None
        key = (factor.area_code, factor.carrier, factor.quantity, per)
        first_line, first = firsts.setdefault(key, (line, factor))
        if first != factor:
            raise table.error(
                line,
                f"this conflicts with line {first_line}: both give {factor.quantity} for "
                f"{factor.carrier}. Remove one, or name its country.",
            )
    factors = defaultdict(list)
    # A calorific value by volume comes last, so that it wins over a density beside it.
    for _, factor in sorted(firsts.values(), key=lambda row: row[1].quantity != "density"):
        factors[factor.area_code, factor.carrier].append(factor)
    text = f"these factors are doubtful, but are used: {some(suspects)}. Check units."
    warning = RunWarning("own-factors-implausible", text, Severity.GRAVE, table.name)
    warnings = [*table.notes, *([warning] if suspects else [])]
    return OwnTable(table.name, table.sha256, dict(factors), warnings)


def _refuse_unread_columns(table: Table) -> None:
    # Under a column of years or of regions that is not read, a row would apply to all of them.
    if unread := table.unread_headers:
        raise InputError(
            f"{table.name} has a column {unread[0]!r:.60} that is not read. Its columns may be "
            f"{', '.join(_LAYOUT.columns)}, and a row holds for all years."
            + unread_advice(unread[0], table.file)
        )


def _parsed_columns(table: Table) -> dict[str, pd.Series | float]:
    """value, low and high as numbers, our name for the carrier as `fuel`, and the area_code."""
    frame = table.frame.reindex(columns=["carrier", "country"], fill_value="")
    numbers = {
        column: rows.amounts(table, column) if column in table.frame else nan
        for column in ("value", "low", "high")
    }
    fuel = carriers(frame["carrier"]).mask(coal_kinds(frame["carrier"]).notna()).fillna("")
    return {**numbers, "fuel": fuel, "area_code": locate(frame["country"])}


def _factor(cells: Mapping[str, Any], defaults: Mapping[str, Fuel], path: str) -> Factor:
    everywhere = pd.isna(cells["area_code"])
    if everywhere and fold(cells["country"]) not in ("", "all"):
        raise unknown_word("country", cells["country"], "Give its ISO3 code.")
    if not cells["fuel"]:
        raise unknown_word("carrier", cells["carrier"], suggest(cells["carrier"], defaults))
    known = labels()["quantities"]
    names = {fold(name): ours for ours in known for name in (ours, *known[ours]["names"])}
    if not (quantity := names.get(fold(cells["quantity"]))):
        raise unknown_word("quantity", cells["quantity"], f"Use one of: {', '.join(known)}.")
    value, low, high = cells["value"], cells["low"], cells["high"]
    if isnan(value) or (value == 0 and quantity not in GASES):
        raise InputError("value is empty or zero. Give one, or remove the row to keep the default.")
    if not (isnan(low) and isnan(high)) and not low <= value <= high:
        raise InputError(f"low and high must lie either side of {value:g}. Give both, or neither.")
    per, scale = _scale(cells["unit"], quantity, defaults[cells["fuel"]])
    return Factor(
        carrier=cells["fuel"],
        quantity=quantity,
        value=value,
        unit=cells["unit"],
        source=cells["source"],
        per=per,
        amount=value * scale,
        low=None if isnan(low) else low,
        high=None if isnan(high) else high,
        area_code=None if everywhere else int(cells["area_code"]),
        table=path,
    )


def _scale(unit: str, quantity: str, fuel: Fuel) -> tuple[str, float]:
    """The unit's denominator (tj, kt or m3), and the multiplier to kt and net TJ."""
    above, below, examples = _UNITS[quantity]
    if rate := parse_rate(unit, quantity):
        top, bottom = rate
        fits = top.base == above and bottom.base in below and bottom.fits(fuel.carrier)
        if quantity in GASES:
            fits &= fuel.conversion(bottom.base) is not None
        else:
            fits &= fuel.carrier != "electricity"
        if fits:
            top_size, bottom_size = (u.size * fuel.tj_per("tj", gross=u.gross) for u in rate)
            return bottom.base, top_size / bottom_size
    raise InputError(
        f"unit {unit!r:.60} does not fit {quantity} of {fuel.carrier}. Use, say, {examples}."
    )


def _implausibility(factor: Factor, default: Fuel) -> str | None:
    """Why a value looks like a unit mistake, or None. One too far off to be real is refused."""
    own = Fuel(factor.carrier, (*default.factors, factor))
    if factor.quantity in GASES:
        after, before = own.kt_per_tj(factor.quantity), default.kt_per_tj(factor.quantity)
    else:
        after, before = own.tj_per(factor.per), default.tj_per(factor.per)
    subject = f"{factor.carrier} {factor.quantity} of {factor.value:g} {factor.unit}"
    if (factor.carrier, factor.quantity) == ("electricity", "co2"):
        return _implausible_for_grid(after, subject)
    if not after > 0 or isnan(before):
        return None
    times = max(after / before, before / after)
    limits = labels()["quantities"][factor.quantity]
    reason = f"{subject} is {times:,.1f} times {'above' if after > before else 'below'} the default"
    if times > limits.get("refused_times", inf):
        raise InputError(f"{reason}. Check the unit and the decimal mark.")
    return reason if times > limits["suspect_times"] else None


def _implausible_for_grid(kt_per_tj: float, subject: str) -> str | None:
    g_per_kwh, plausible = kt_per_tj * G_PER_KT / KWH_PER_TJ, labels()["plausible_g_co2_per_kwh"]
    if g_per_kwh > plausible["none_above"]:
        raise InputError(f"{subject} is beyond any grid. Check the unit.")
    return f"{subject} is very low" if 0 < g_per_kwh < plausible["some_above"] else None
