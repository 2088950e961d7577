"""Which countries a run has only a part of."""

from collections.abc import Collection

import pandas as pd

from agflux._reference.names import iso3_of


def partial_countries(
    zones: pd.DataFrame, area: Collection[str] | None, *, from_table: bool
) -> set[str]:
    """The countries that the run covers in part: a zone is clipped, or `area` names only some.

    The provinces that a table lists make up their country only if `area` names it.
    """
    cut = set(zones.loc[zones["partial"].astype(bool), "iso3"].dropna())
    if area is None and not from_table:
        return cut
    return cut | (_divided(zones) - set(iso3_of(area or ())))


def with_one_province(zones: pd.DataFrame) -> set[str]:
    """The countries whose only zone is a province or a site."""
    return _divided(zones) & set(zones["iso3"].drop_duplicates(keep=False))


def _divided(zones: pd.DataFrame) -> set[str]:
    # A zone is all of its country if it bears that country's name.
    zone_named = zip(zones["iso3"], iso3_of(zones["name"]), strict=True)
    return set(zones["iso3"].dropna()) - {iso3 for iso3, name in zone_named if iso3 == name}
