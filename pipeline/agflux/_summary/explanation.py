"""How one year's emissions follow from its hectares."""

from dataclasses import dataclass

import pandas as pd


@dataclass(frozen=True, eq=False, kw_only=True)
class Explanation:
    # The place and the year.
    subject: str
    # What `Release.explain` gives.
    table: pd.DataFrame
    # The columns of `table` that, with the land use, choose a row's status and factors.
    conditions: list[str]
    # The files that the year rests on, by catalog key.
    inputs: dict[str, str]
    notes: list[str]
    # The hectares are those of an activity table, and not of maps.
    from_table: bool
    # For each rate in `table`: its name and unit, and the arithmetic that makes it CO2eq.
    factors: list["FactorStep"]


@dataclass(frozen=True)
class FactorStep:
    name: str
    rate_column: str
    source_column: str
    unit: str
    # As in "x 44/28 x 265", and what that comes to in kt for a hectare at a rate of 1.
    conversion: str
    co2eq_kt_per_unit: float
