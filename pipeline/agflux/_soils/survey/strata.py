"""Opening the strata, each of which has one map, or one for each of several years."""

from collections.abc import Collection, Mapping
from functools import partial
from typing import Any

from agflux._catalog.maps import MapKeys, Stratum
from agflux._catalog.years import spans
from agflux._errors import InputError
from agflux._geo.grid import Window
from agflux._geo.mosaic import Mosaic
from agflux._geo.vectors import NoPolygonsError
from agflux._soils.method.years import map_year
from agflux._soils.survey import meanings
from agflux._soils.survey.series import Listing, list_series
from agflux._soils.survey.sources import open_map
from agflux._soils.survey.survey import StratumMap
from agflux._soils.survey.surveyor import Surveyor
from agflux._warnings import RunWarning


def list_dated(surveyor: Surveyor, catalog: MapKeys, extent: Window) -> dict[str, Listing]:
    """The files of each stratum that has `maps`."""
    blocks, used = catalog.strata, catalog.files()
    return surveyor.attempt_each(
        lambda name: list_series(surveyor, f"strata.{name}", blocks[name], extent, used),
        (name for name, block in blocks.items() if block.maps),
    )


def strata_years(listings: Mapping[str, Listing]) -> list[int]:
    """The years from which the strata differ. A stratum's first map also holds before its year."""
    years = [sorted(listing.entries) for listing in listings.values() if len(listing.entries) > 1]
    changes = {year for of_stratum in years for year in of_stratum[1:]}
    return sorted({min(map(min, years)), *changes}) if years else []


def open_strata(
    surveyor: Surveyor,
    catalog: MapKeys,
    listings: Mapping[str, Listing],
    years: Collection[int],
    extent: Window,
) -> tuple[dict[str, StratumMap], dict[str, dict[int, StratumMap]]]:
    """Each stratum's map in the first of the years, and by year all maps of those with `maps`."""
    first: dict[str, StratumMap] = {}
    dated: dict[str, dict[int, StratumMap]] = {}
    for name, block in catalog.strata.items():
        key, listing = f"strata.{name}", listings.get(name)
        map_years = [0] if block.path else []
        if listing and years:
            map_years = sorted({map_year(year, listing.entries) for year in years})
            if late := [year for year in listing.entries if year > max(*years, *map_years)]:
                text = (
                    f"{key}: no year of the run uses the map of {spans(late)}. If one should, add "
                    "it to years."
                )
                surveyor.warn(key, RunWarning("stratum-maps-after-run", text))
        open_year = partial(_stratum, surveyor, key, block, listing, extent=extent)
        if maps := surveyor.attempt_each(open_year, map_years):
            first[name] = maps[min(maps)]
            dated |= {name: maps} if listing else {}
    return first, dated


def _stratum(
    surveyor: Surveyor,
    key: str,
    block: Stratum,
    listing: Listing | None,
    year: int,
    *,
    extent: Window,
) -> StratumMap:
    """The listing's map of that year. With no listing, the one map that the block has."""
    # A site may have no canal.
    options: dict[str, Any] = {"within_m": block.within_m, "may_be_empty": True}
    try:
        if listing:
            source = listing.open_year(surveyor, year, extent, **options)
            # The year's own entry may name another field.
            block = block.model_copy(
                update={"field": getattr(listing.entries[year], "field", None)}
            )
        else:
            source = open_map(surveyor, key, block, extent, **options)
    except NoPolygonsError as error:
        raise InputError(f"{error} For ground near lines, set {key}.within_m.") from None
    inside, outside = (
        block.names.index(value) + 1 if value else 0 for value in (block.inside, block.outside)
    )
    numbers = meanings.stratum_meaning(key, block, source)
    metres = block.within_m if isinstance(source, Mosaic) else 0
    return StratumMap(source, block.names, numbers, inside, outside, round_pixels_m=metres)
