"""Emission and conversion factors, and the rates that they give one carrier in one area."""

from collections.abc import Collection
from dataclasses import dataclass
from math import nan, prod
from typing import Any

from agflux._energy.units import Unit, parse_rate

GASES = ("co2", "ch4", "n2o")


@dataclass(frozen=True)
class Factor:
    carrier: str
    quantity: str
    value: float  # as written, like `unit`, `low` and `high`
    unit: str
    source: str
    per: str  # tj, kt or m3
    amount: float  # the value in kt (net TJ for a calorific value) per one `per`
    low: float | None = None
    high: float | None = None
    area_code: int | None = None  # None for every area
    table: str | None = None  # the user's file

    def describe(self) -> dict[str, Any]:
        return {
            key: getattr(self, key) for key in ("carrier", "quantity", "value", "unit", "source")
        }


@dataclass(frozen=True)
class Fuel:
    carrier: str
    factors: tuple[Factor, ...]  # the last of a quantity wins

    def factor(self, quantity: str, per: str | None = None) -> Factor | None:
        fitting = (f for f in self.factors[::-1] if f.quantity == quantity and per in (None, f.per))
        return next(fitting, None)

    def conversion(self, base: str, *, gross: bool = False) -> tuple[Factor, ...] | None:
        """The factors that turn one TJ, kt or m3 into net TJ; None if one is lacking."""
        if base == "tj":
            # Electricity has no calorific value, so gross and net are one.
            return (ratio,) if gross and (ratio := self.factor("net_per_gross")) else ()
        direct = self.factor("calorific_value", base)
        density, by_mass = self.factor("density"), self.factor("calorific_value", "kt")
        if base == "m3" and density and by_mass:
            later = self.factors[self.factors.index(density) :]
            if direct not in later:
                return density, by_mass
        return (direct,) if direct else None

    def conversion_of(self, unit: Unit | None) -> tuple[Factor, ...] | None:
        return (
            self.conversion(unit.base, gross=unit.gross)
            if unit and unit.fits(self.carrier)
            else None
        )

    def tj_per(self, base: str, *, gross: bool = False) -> float:
        steps = self.conversion(base, gross=gross)
        return nan if steps is None else prod(step.amount for step in steps)

    def kt_per_tj(self, gas: str) -> float:
        factor = self.factor(gas)
        return factor.amount / self.tj_per(factor.per) if factor else nan

    def gross_ratios(self, used: Collection[Factor]) -> set[Factor]:
        """Its ratio of net to gross, if that was applied to one of its `used` factors."""
        rates = (
            parse_rate(f.unit, f.quantity) or () for f in self.factors if f.table and f in used
        )
        is_gross = any(unit.gross for rate in rates for unit in rate)
        return set(self.conversion("tj", gross=is_gross) or ())

    def gas_factors(self) -> set[Factor]:
        """The emission and conversion factors behind its emissions per TJ."""
        factors = [factor for gas in GASES if (factor := self.factor(gas))]
        return {
            *factors,
            *(step for factor in factors for step in self.conversion(factor.per) or ()),
        }
