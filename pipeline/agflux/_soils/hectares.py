"""The activity data of a run, from maps or from a table: the input of the emission arithmetic."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from agflux._release.record import HectaresDetails
from agflux._warnings import RunWarning

# Further columns of `Hectares.history`. No stratum's name can start like these. Categories count
# from 1 in the order of CATEGORIES, and 0 is none.
# The last known category of ground that has no land cover.
KEPT_CATEGORY = "_kept_category"
# The category that converted ground left.
ORIGIN = "_origin"
# The shortest of the conversion periods, in years, within which it did so.
WITHIN_YEARS = "_within_years"


@dataclass(frozen=True, kw_only=True)
class Hectares:
    # Organic soil by map, zone, climate zone, land-cover class and grazing, and a text column for
    # each of `details.strata`, which is null where that map has no data. If the strata differ by
    # year, a map is there once for each strata_year that it is used with.
    activity: pd.DataFrame
    # As `activity`, for the soil that burned in a `year`, under that year's maps.
    burned: pd.DataFrame | None = None
    # The years of the run that have a fire map, whether or not anything burned.
    fire_years: list[int] = field(default_factory=list)
    # The release's table of that name.
    transitions: pd.DataFrame | None = None
    # With `land_history`, each `year`'s organic soil, split as in `activity` and by its history.
    # It is read from the store in parts, once, and a year may lie in several.
    history: Iterable[pd.DataFrame] | None = None
    zones: pd.DataFrame
    years: list[int]
    # The catalog's newest map of land cover or of a stratum, even if no year of the run uses it.
    last_map_year: int | None = None
    # The zones are meant to lie in countries.
    in_countries: bool
    all_grazed: bool
    # For the manifest.
    inputs: dict[str, dict[str, str]]
    warnings: list[RunWarning]
    details: HectaresDetails
    # Outlines for the report's map.
    sketch: dict[str, Any] | None
