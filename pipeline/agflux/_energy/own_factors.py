"""A user's own emission factors, calorific values and densities."""

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from math import inf, isnan
from typing import Any

import pandas as pd

from agflux._energy import rows
from agflux._energy.fuels import GASES, Factor, Fuel
from agflux._energy.labels import carriers, coal_kinds, labels
from agflux._energy.units import G_PER_KT, KWH_PER_TJ, parse_rate
from agflux._errors import InputError, some, suggest
from agflux._io.tables import Layout, Table, TableSource, UnknownWordError, read_table
from agflux._io.tables.choices import unread_advice
from agflux._io.tables.layout import header_key
from agflux._reference.areas import areas
from agflux._reference.names import fold, locate
from agflux._warnings import RunWarning, Severity

MAX_ROWS = 25_000

_LAYOUT = Layout(
    {"carrier": ("fuel", "item"), "quantity": ("gas",), "value": ("factor",), "unit": ("units",)},
    {
        "country": rows.COUNTRY_HEADERS,
        "low": ("lower",),
        "high": ("upper",),
        "source": ("reference",),
        "note": ("notes", "comment", "comments", "remarks"),
    },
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
        return re.split(r"[/\\]", self.path)[-1]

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
    _check_shape(table)
    firsts: dict[tuple[object, ...], tuple[int, Factor]] = {}
    suspects = []
    for line, cells in _cells(table).items():
        try:
            factor = _factor(cells, defaults, table.name)
            if reason := _implausibility(factor, defaults[factor.carrier]):
                suspects.append(f"{reason} (line {line})")
        except InputError as error:
            raise table.error(line, error) from None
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
    warnings = [*table.warnings, *([warning] if suspects else [])]
    return OwnTable(table.name, table.sha256, dict(factors), warnings)


def _check_shape(table: Table) -> None:
    # Under a column of years or of regions that is not read, a row would apply to all of them.
    read = set(_LAYOUT.positions(table.headers, table.name).values())
    if unread := [h for n, h in enumerate(table.headers) if header_key(h) and n not in read]:
        raise InputError(
            f"{table.name} has a column {unread[0]!r:.60} that is not read. Its columns may be "
            f"{', '.join([*_LAYOUT.required, *_LAYOUT.optional])}, and a row holds for all years."
            + unread_advice(unread[0], table.file)
        )
    if not 0 < len(table.frame) <= MAX_ROWS:
        raise InputError(
            f"{table.name} has {len(table.frame):,} factors, and may have 1 to {MAX_ROWS:,}. "
            "Give a row for each default that you replace, such as diesel,density,0.835,kg/l."
        )


def _cells(table: Table) -> dict[Any, dict[Any, Any]]:
    frame = table.frame.reindex(columns=[*_LAYOUT.required, *_LAYOUT.optional], fill_value="")
    for column in ("value", "low", "high"):
        frame[column] = rows.amounts(table, column) if column in table.frame else float("nan")
    fuel = carriers(frame["carrier"]).mask(coal_kinds(frame["carrier"]).notna()).fillna("")
    return frame.assign(fuel=fuel, area_code=locate(frame["country"])).to_dict("index")


def _factor(cells: Mapping[str, Any], defaults: Mapping[str, Fuel], path: str) -> Factor:
    everywhere = pd.isna(cells["area_code"])
    if everywhere and fold(cells["country"]) not in ("", "all"):
        name = cells["country"]
        raise UnknownWordError(f"country {name!r:.60} is not known. Give its ISO3 code.", name)
    if not cells["fuel"]:
        name = cells["carrier"]
        raise UnknownWordError(
            f"carrier {name!r:.60} is not known. {suggest(name, defaults)}", name
        )
    known = labels()["quantities"]
    names = {fold(name): ours for ours in known for name in (ours, *known[ours]["names"])}
    if not (quantity := names.get(fold(cells["quantity"]))):
        name = cells["quantity"]
        message = f"quantity {name!r:.60} is not known. Use one of: {', '.join(known)}."
        raise UnknownWordError(message, name)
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
