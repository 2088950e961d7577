"""The value and interval of an own factor, brought to its quantity's unit."""

from collections.abc import Mapping
from math import isnan
from typing import Any

import pandas as pd

from agflux._errors import InputError
from agflux._io.tables import Table, UnknownWordError, unknown_word
from agflux._reference.files import read_yaml
from agflux._soils.method.factor_units import conversion, parse_quantity
from agflux._soils.method.factors import UNITS

_PERCENT = "uncertainty_percent"
PERCENT_COLUMN = {_PERCENT: ("uncertainty", "uncertainty (%)", "uncertainty %", "percent")}
_PLUS_MINUS = "^(\u00b1|\\+/?[-\u2212])\\s*"


def value_columns(table: Table) -> dict[str, pd.Series]:
    """value, low and high as numbers, with any percentage turned into the interval's ends."""
    frame = table.frame.reindex(columns=["value", "low", "high", _PERCENT], fill_value="")
    frame[_PERCENT] = frame[_PERCENT].astype("str").str.replace(_PLUS_MINUS, "", regex=True)
    table = table.with_columns(**frame.astype("str"))

    table.refuse(table.is_percentage("value"), "value is a percentage. Give it in the row's unit.")
    value, percent = table.numbers("value"), table.percents(_PERCENT)
    low, high = table.percents("low"), table.percents("high")
    relative = table.is_percentage("low")
    table.refuse(
        (relative != table.is_percentage("high")) & low.notna() & high.notna(),
        "only one end of the interval is a percentage. Write both the same way.",
    )
    # 70% and 130% could be of the value, or away from it.
    table.refuse(
        relative & (low > 0) & (low != high),
        "low is a percentage with no sign. Write how far each end lies, as -30% and +50%.",
    )
    table.refuse(
        percent.notna() & (low.notna() | high.notna()),
        f"the interval is given twice. Keep low and high, or {_PERCENT}.",
    )
    table.refuse(percent < 0, f"{_PERCENT} is negative. Give half the interval's width, as 30%.")
    table.refuse(
        percent.between(0, 1, inclusive="neither") & ~table.is_percentage(_PERCENT),
        f"{_PERCENT} is under 1, so may be a fraction. Write it with its sign, as 30%.",
    )
    one_percent = value.abs() / 100
    low = low.mask(relative, value - low.abs() * one_percent)
    high = high.mask(relative, value + high * one_percent)
    margin = percent * one_percent
    return {"value": value, "low": low.fillna(value - margin), "high": high.fillna(value + margin)}


def factor_fields(cells: Mapping[str, Any]) -> dict[str, Any]:
    """What a row's record says of its factor."""
    name, unit = cells["quantity"], cells["unit"]
    quantity = parse_quantity(name)
    if quantity is None:
        raise unknown_word("quantity", name, f"Use one of: {', '.join(UNITS)}.")
    scale = conversion(name, unit)
    if scale is None:
        raise UnknownWordError(
            f"unit {unit!r:.60} does not fit {name}. Give the mass, what is weighed and the area, "
            f"as in '{UNITS[quantity]}'.",
            unit,
        )
    value, low, high = cells["value"], cells["low"], cells["high"]
    if isnan(value):
        raise InputError("value is empty. Give one, or remove the row to keep the default.")
    if isnan(low) != isnan(high):
        raise InputError("the interval has one end only. Give both low and high, or neither.")
    if low > value or high < value:
        raise InputError(
            f"the interval {low:g} to {high:g} does not hold the value {value:g}. "
            "Give its ends, in the value's unit."
        )
    limit = read_yaml("factor-limits.yaml")[quantity]
    for number in (value, low, high):
        if abs(number * scale) > limit:
            raise InputError(
                f"{number:g} {unit} is past the limit of {limit:,} {UNITS[quantity]} "
                f"for {quantity}. Check the unit and the decimal mark."
            )
    return {
        "quantity": quantity,
        "value": value * scale,
        "low": None if isnan(low) else low * scale,
        "high": None if isnan(high) else high * scale,
        "unit": UNITS[quantity],
        "source": cells["source"],
    }
