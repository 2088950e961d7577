"""The change between two years of a release, as a domain works it out."""

from dataclasses import dataclass

import pandas as pd

from agflux._errors import InputError


class NoChangeError(InputError):
    """The two years cannot be compared. The message lacks the release's address."""


@dataclass(frozen=True, eq=False)
class YearChange:
    # Level, zone, iso3, name, item, partial, and M_from, M_to and M_change for each measure M.
    # M_change_low and M_change_high are there if the domain has a range for a change.
    rows: pd.DataFrame
    notes: list[str]
    # The hectares that changed their land use, by pair of land-cover classes.
    conversions: pd.DataFrame | None = None


def by_level(**rows: pd.DataFrame) -> pd.DataFrame:
    """The tables as one, each with its keyword in the column `level`."""
    return pd.concat([table.assign(level=name) for name, table in rows.items()], ignore_index=True)
