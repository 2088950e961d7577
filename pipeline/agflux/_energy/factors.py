"""The energy method's factors: a built-in set, the user's overrides, and irrigation's kWh/ha."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import pandas as pd

from agflux._energy.fuels import Factor, Fuel
from agflux._energy.own_factors import OwnTable, read_own_factors
from agflux._energy.units import parse_rate
from agflux._io.tables import TableSource
from agflux._reference.files import is_builtin, read_entry, read_yaml
from agflux._reference.groups import memberships
from agflux._reference.gwp import Gwp, load_gwp

DEFAULT_FACTORS = "ipcc-2006"

# The quantity and the unit of each key of a built-in set.
_KEYS = {
    "tj_per_kt": ("calorific_value", "TJ/kt"),
    "co2_t_per_tj": ("co2", "t/TJ"),
    "ch4_kg_per_tj": ("ch4", "kg/TJ"),
    "n2o_kg_per_tj": ("n2o", "kg/TJ"),
    "ch4_g_per_kwh": ("ch4", "g/kWh"),
    "n2o_g_per_kwh": ("n2o", "g/kWh"),
}


@dataclass(frozen=True)
class Method:
    builtin: str
    gwp: Gwp
    carriers: dict[str, dict[str, Any]]
    own: tuple[OwnTable, ...] = ()

    @cached_property
    def defaults(self) -> dict[str, Fuel]:
        rows = [
            {"carrier": carrier, "quantity": quantity, "unit": unit}
            | {"value": entry[key], "source": entry["source"]}
            for carrier, entry in self.carriers.items()
            for key, (quantity, unit) in _KEYS.items()
            if key in entry
        ]
        factors = [_factor(row) for row in (*rows, *read_yaml("energy/conversions.yaml"))]
        return {
            carrier: Fuel(carrier, tuple(f for f in factors if f.carrier == carrier))
            for carrier in self.carriers
        }

    def fuel(self, area_code: int, carrier: str) -> Fuel:
        """A later table wins over an earlier, and within one a country's row over a general one."""
        own = (
            factor
            for table in self.own
            for area in (None, area_code)
            for factor in table.factors.get((area, carrier), ())
        )
        return Fuel(carrier, (*self.defaults[carrier].factors, *own))

    def describe(self) -> dict[str, Any]:
        """What the manifest records."""
        return {
            "factors": " + ".join([self.builtin, *(table.name for table in self.own)]),
            "gwp": self.gwp.name,
            "gwp_values": {"ch4": self.gwp.ch4, "n2o": self.gwp.n2o},
            "factor_table": [{"carrier": name, **row} for name, row in self.carriers.items()],
            "own_factors": [{"path": table.path, "sha256": table.sha256} for table in self.own],
            "own_factor_table": [record for table in self.own for record in table.records()],
            "uncertainty": "monte-carlo",
            "intervals": [
                {"carrier": carrier, "quantity": quantity, "value": value, "low": low, "high": high}
                | {"unit": entry["unit"], "source": entry["source"] if low else "None found"}
                for quantity, entry in read_yaml("energy/intervals.yaml").items()
                for carrier, (value, low, high) in entry["carriers"].items()
            ],
            "irrigation": read_yaml("energy/irrigation.yaml"),
        }


def load_method(preset: str | None, factor_sets: Sequence[TableSource], gwp: str | None) -> Method:
    """A built-in name among `factor_sets` replaces all before it, and a table overrides them."""
    name, tables = preset or DEFAULT_FACTORS, list[TableSource]()
    for source in factor_sets:
        if is_builtin(source):
            name, tables = source, []
        else:
            tables.append(source)
    entry = read_entry("energy/factors.yaml", name, "energy factor set")
    method = Method(name, load_gwp(gwp or entry["gwp"]), entry["carriers"])
    return replace(method, own=tuple(read_own_factors(table, method.defaults) for table in tables))


def _factor(row: dict[str, Any]) -> Factor:
    rate = parse_rate(row["unit"], row["quantity"])
    assert rate, row
    top, bottom = rate
    return Factor(**row, per=bottom.base, amount=row["value"] * (top.size / bottom.size))


def irrigation_kwh_per_ha() -> pd.Series:
    """By area_code, for the areas that lie in a region."""
    members = memberships().set_index("area_code")["group"]
    return members.map(read_yaml("energy/irrigation.yaml")["kwh_per_ha"]).dropna()
