"""Sets of emission factors, and the rates per hectare that they give a piece of land."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from itertools import groupby, product
from typing import TypeVar

import pandas as pd

from agflux._errors import InputError
from agflux._reference.files import builtin_table, read_csv, read_yaml
from agflux._soils.method.climates import CLIMATE_WORDS, CLIMATE_ZONES
from agflux._soils.method.curves import Curve
from agflux._soils.method.factor_table import (
    Conditions,
    Factor,
    FactorRecord,
    FactorTable,
    Row,
    factor_table_of,
)
from agflux._soils.method.land_uses import LandUses, known_land_uses
from agflux._soils.method.strata import NUTRIENTS

T = TypeVar("T")

CO2_PER_C = 44 / 12
N2O_PER_N = 44 / 28
CH4_PER_C = 16 / 12

# What a set may estimate: on-site CO2, dissolved organic carbon, N2O and CH4.
UNITS = {"co2": "t C/ha/yr", "doc": "t C/ha/yr", "n2o": "kg N2O-N/ha/yr", "ch4": "kg CH4/ha/yr"}

# A rate per hectare is a weighted sum, as CH4 comes from land and from ditches.
Rate = tuple[tuple[float, Factor], ...]


@dataclass(frozen=True, eq=False)
class FactorSet:
    """A built-in table, and the users' tables on top of it. The last that applies wins."""

    builtin: FactorTable
    own: tuple[FactorTable, ...] = ()
    # Empty in a run with no water table. Of those for one quantity, the last that applies wins.
    curves: tuple[Curve, ...] = ()
    # If set, all land takes the own factors of this year, and needs no year itself.
    year: int | None = None

    @property
    def name(self) -> str:
        return " + ".join(table.name for table in (self.builtin, *self.own))

    @property
    def records(self) -> list[FactorRecord]:
        """The rows of all its tables, as the manifest has them."""
        return [record for table in (self.builtin, *self.own) for record in table.records]

    @cached_property
    def land_uses(self) -> LandUses:
        """The land uses that the built-in table has factors for."""
        named = _named_uses(self.builtin.records)
        return {name: use for name, use in known_land_uses().items() if name in named}

    @cached_property
    def keys(self) -> frozenset[str]:
        """The columns that factors are looked up by, besides climate and land use."""
        keys = self.builtin.keys.union(*(table.keys for table in self.own))
        return keys - {"year"} if self.year else keys

    @property
    def rewetted(self) -> str | None:
        """The land use of rewetted soil. Only a set that has one uses a drainage map."""
        uses = (name for name, use in self.land_uses.items() if use.drained == "rewetted")
        return next(uses, None)

    def estimates(self, quantity: str) -> bool:
        """Whether the set has the quantity. It has it everywhere or nowhere, so test one place."""
        return quantity in self.rates(CLIMATE_ZONES[0], next(iter(self.land_uses)), {})

    def rates(self, climate: str, land_use: str, conditions: Conditions) -> dict[str, Rate]:
        """Each quantity's rate. `climate` may be a family whose zones all have the same rates."""
        return self._in_every_zone(self._zone_rates, climate, land_use, conditions)

    def curves_for(self, climate: str, land_use: str, conditions: Conditions) -> tuple[Curve, ...]:
        """The curves that replace rates where the water table is known. An own factor beats one."""
        return self._in_every_zone(self._zone_curves, climate, land_use, conditions)

    def _in_every_zone(
        self,
        find: Callable[[str, str, Conditions], T],
        climate: str,
        land_use: str,
        conditions: Conditions,
    ) -> T:
        first, *others = (find(zone, land_use, conditions) for zone in CLIMATE_WORDS[climate])
        if any(found != first for found in others):
            raise InputError(
                f"activity: the factors of {self.name} for {land_use} differ within the climate "
                f"'{climate}'. In the table, name the zone: {', '.join(CLIMATE_WORDS[climate])}."
            )
        return first

    def own_rows(self, climate: str | None, land_use: str, conditions: Conditions) -> Iterator[Row]:
        """The users' rows that hold for this land, whether or not they win."""
        for table, zone in product(self.own, CLIMATE_WORDS[climate] if climate else ()):
            yield from table.matching((zone, land_use), self._completed(zone, conditions))

    def rows_used(self, climate: str, land_use: str, conditions: Conditions) -> Iterator[Row]:
        """The rows that give this land its rates."""
        for zone in CLIMATE_WORDS[climate]:
            land, completed = (zone, land_use), self._completed(zone, conditions)
            replaced: set[str] = set()
            for table in reversed((self.builtin, *self.own)):
                factors = table.factors(land, completed)
                for row in table.matching(land, completed):
                    quantity = row.factor.quantity
                    # CH4 has several quantities, which a later table's CH4 replaces together.
                    rate = quantity if quantity in UNITS else "ch4"
                    if row.factor is factors[quantity] and rate not in replaced:
                        yield row
                replaced |= set(_as_rates(factors))

    def with_default_nutrients(self, climate: str, conditions: Conditions) -> Conditions:
        """`conditions`, with the set's default nutrient status if they have none."""
        assumed = _assumed_nutrients().get(CLIMATE_WORDS[climate][0])
        if assumed and NUTRIENTS in self.builtin.keys:
            return {NUTRIENTS: assumed, **conditions}
        return conditions

    def _completed(self, zone: str, conditions: Conditions) -> Conditions:
        conditions = self.with_default_nutrients(zone, conditions)
        return {**conditions, "year": str(self.year)} if self.year else conditions

    def _zone_rates(self, zone: str, land_use: str, conditions: Conditions) -> dict[str, Rate]:
        conditions = self._completed(zone, conditions)
        needed = tuple((key, conditions[key]) for key in self.builtin.keys if key in conditions)
        rates = _builtin_rates(self.builtin, zone, land_use, needed).copy()
        for table in self.own:
            rates |= _as_rates(table.factors((zone, land_use), conditions))
        return rates

    def _zone_curves(self, zone: str, land_use: str, conditions: Conditions) -> tuple[Curve, ...]:
        own = {row.factor.quantity for row in self.own_rows(zone, land_use, conditions)}
        curves = {curve.quantity: curve for curve in self.curves if (zone, land_use) in curve.lands}
        return tuple(curve for quantity, curve in curves.items() if quantity not in own)


def on_curve(rate: Rate, curve: Curve, depth_cm: float) -> Rate:
    """The rate with the curve's value in place of the land's own factor. Ditches keep theirs."""
    (weight, replaced), *ditches = rate
    return ((weight if replaced.quantity == "ch4_land" else 1.0, curve.at(depth_cm)), *ditches)


def central(rate: Rate) -> float:
    """A rate at its factors' published values."""
    return sum(weight * factor.value for weight, factor in rate)


@cache
def load_builtin(name: str) -> FactorTable:
    name = name.strip().lower()
    rows = read_records(builtin_table("factors", name, "factor set"))
    records = [{"table": name, "country": "all", **row} for row in rows]
    return factor_table_of(name, records, _named_uses(records))


def read_records(path: str) -> list[FactorRecord]:
    """The rows of a built-in table of factors, as a manifest has them."""
    rows = read_csv(path, dict.fromkeys(("value", "low", "high"), "float64"))
    for column in {"climate", "land_use"} & set(rows):
        rows[column] = rows[column].str.replace(" ", ", ")
    return [
        {
            key: None if pd.isna(cell) else cell
            for key, cell in row.items()
            if key in ("low", "high") or pd.notna(cell)
        }
        for row in rows.to_dict("records")
    ]


def factor_set_of(records: Sequence[FactorRecord]) -> FactorSet:
    """The set that a manifest records, whatever `catalogs/` holds today."""
    tables = [(name, list(rows)) for name, rows in groupby(records, lambda row: row["table"])]
    builtin, *own = (
        factor_table_of(name, rows, _named_uses(tables[0][1])) for name, rows in tables
    )
    return FactorSet(builtin, tuple(own))


def _named_uses(records: Iterable[FactorRecord]) -> set[str]:
    return {use for record in records for use in record["land_use"].split(", ")} - {"all"}


@cache
def _assumed_nutrients() -> dict[str, str]:
    by_family = read_yaml("strata.yaml")[NUTRIENTS]["unknown"]
    return {zone: value for family, value in by_family.items() for zone in CLIMATE_WORDS[family]}


@lru_cache(maxsize=4096)
def _builtin_rates(
    table: FactorTable, zone: str, land_use: str, conditions: tuple[tuple[str, str], ...]
) -> dict[str, Rate]:
    return _as_rates(table.factors((zone, land_use), dict(conditions)))


def _as_rates(factors: Mapping[str, Factor]) -> dict[str, Rate]:
    rates: dict[str, Rate] = {name: ((1.0, factors[name]),) for name in UNITS if name in factors}
    if "ditch_share" in factors:
        share = factors["ditch_share"].value
        rates["ch4"] = ((1 - share, factors["ch4_land"]), (share, factors["ch4_ditch"]))
    if "ch4_c" in factors:
        rates["ch4"] = ((CH4_PER_C, factors["ch4_c"]),)
    return rates
