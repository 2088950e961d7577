"""Opening the strata, each of which has one map, or one for each of several years."""

from collections.abc import Callable, Collection, Mapping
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
from agflux._soils.survey.sources import Source, open_map
from agflux._soils.survey.survey import StratumMap
from agflux._soils.survey.surveyor import Surveyor
from agflux._warnings import RunWarning


def list_dated(surveyor: Surveyor, catalog: MapKeys, extent: Window) -> dict[str, Listing]:
    """The files of each stratum that has `maps`."""
    listings = {
        name: surveyor.attempt(
            partial(list_series, surveyor, f"strata.{name}", block, extent, catalog.files())
        )
        for name, block in catalog.strata.items()
        if block.maps
    }
    return {name: listing for name, listing in listings.items() if listing}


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
        # A site may have no canal.
        options: dict[str, Any] = {"within_m": block.within_m, "may_be_empty": True}
        openers: dict[int, Callable[[], Source]] = {}
        if block.path:
            openers = {0: partial(open_map, surveyor, key, block, extent, **options)}
        elif listing and years:
            openers = {
                year: partial(listing.open_year, surveyor, year, extent, **options)
                for year in sorted({map_year(year, listing.entries) for year in years})
            }
            if late := [year for year in listing.entries if year > max(*years, *openers)]:
                text = (
                    f"{key}: no year of the run uses the map of {spans(late)}. If one should, add "
                    "it to years."
                )
                surveyor.warn(key, RunWarning("stratum-maps-after-run", text))
        opened = surveyor.attempt_all(
            [partial(_stratum, key, _for_year(block, listing, y), f) for y, f in openers.items()]
        )
        if maps := {year: found for year, found in zip(openers, opened, strict=True) if found}:
            first[name] = maps[min(maps)]
            dated |= {name: maps} if listing else {}
    return first, dated


def _for_year(block: Stratum, listing: Listing | None, year: int) -> Stratum:
    """The block, with the field that the year's own entry may name."""
    entry = listing.entries[year] if listing else block
    return block.model_copy(update={"field": getattr(entry, "field", None)})


def _stratum(key: str, block: Stratum, open_source: Callable[[], Source]) -> StratumMap:
    try:
        source = open_source()
    except NoPolygonsError as error:
        raise InputError(f"{error} For ground near lines, set {key}.within_m.") from None
    inside, outside = (
        block.names.index(value) + 1 if value else 0 for value in (block.inside, block.outside)
    )
    numbers = meanings.stratum_meaning(key, block, source)
    metres = block.within_m if isinstance(source, Mosaic) else 0
    return StratumMap(source, block.names, numbers, inside, outside, round_pixels_m=metres)
