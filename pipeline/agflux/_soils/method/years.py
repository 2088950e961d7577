"""Which land-cover map a year uses."""

from collections.abc import Collection


def map_year(year: int, map_years: Collection[int]) -> int:
    """The latest map not after the year. Years before the first map take the first."""
    return max((mapped for mapped in map_years if mapped <= year), default=min(map_years))
