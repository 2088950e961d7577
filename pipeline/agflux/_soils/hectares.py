"""The activity data of a run, from maps or from a table: the input of the emission arithmetic."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from agflux._release.record import HectaresDetails
from agflux._warnings import RunWarning


@dataclass(frozen=True, kw_only=True)
class Hectares:
    # Organic soil by map, zone, climate zone, land-cover class and grazing, and a text column for
    # each of `details.strata`, which is null where that map has no data.
    activity: pd.DataFrame
    # As `activity`, for the soil that burned in a `year`, under the map which that year uses.
    burned: pd.DataFrame | None = None
    # The years of the run that have a fire map, whether or not anything burned.
    fire_years: list[int] = field(default_factory=list)
    # The release's table of that name.
    transitions: pd.DataFrame | None = None
    zones: pd.DataFrame
    years: list[int]
    # The newest land-cover map of the catalog, even if no year of the run uses it.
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
