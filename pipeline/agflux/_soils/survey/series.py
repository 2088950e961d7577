"""A map for each year: of land cover, of fire or of a stratum."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any

from agflux._catalog.maps import Stratum
from agflux._catalog.sources import Series, StackFile, YearFile
from agflux._catalog.years import spans
from agflux._errors import InputError, some
from agflux._geo.grid import Window
from agflux._geo.mosaic import Mosaic
from agflux._io.files import patterns, urls
from agflux._soils.survey.sources import SUFFIXES, Source, open_map, open_rasters
from agflux._soils.survey.surveyor import Surveyor
from agflux._soils.survey.tiles import published_years
from agflux._warnings import RunWarning


@dataclass(frozen=True)
class Listing:
    """A series' files by year, not yet opened. A stack is open, since its years are inside it."""

    key: str
    pattern: str | None
    entries: dict[int, YearFile] | dict[int, Mosaic]

    def open(self, surveyor: Surveyor, years: Collection[int], region: Window) -> dict[int, Source]:
        """The maps of those years, without any that had a problem."""
        return surveyor.attempt_each(lambda year: self.open_year(surveyor, year, region), years)

    def open_year(self, surveyor: Surveyor, year: int, region: Window, **options: Any) -> Source:
        """`options` are those of `open_map`."""
        entry, key = self.entries[year], f"{self.key}.maps.{year}"
        if isinstance(entry, Mosaic):
            return entry
        source = open_map(surveyor, key, entry.of_year(year), region, **options)
        warn_of_other_years(surveyor, key, source, year)
        if self.pattern and not entry.is_published:
            _refuse_versions(self, year, source)
        return source


def warn_of_other_years(surveyor: Surveyor, key: str, source: Source, year: int) -> None:
    for tile in source.tiles if isinstance(source, Mosaic) else ():
        if tile.years not in ((), (year,)):
            text = f"is dated {tile.years[0]}, but given as {year}."
            surveyor.warn(key, RunWarning("map-year-differs", text, file=tile.name))


def list_series(
    surveyor: Surveyor, key: str, block: Series | Stratum, region: Window, used: list[str]
) -> Listing:
    """`used` are the catalog's other files, which a pattern is not meant to match."""
    own = _own_files(surveyor, key, block, region, used)
    return own if isinstance(block, Stratum) else with_published(surveyor, block, own)


def with_published(surveyor: Surveyor, block: Series, own: Listing) -> Listing:
    """The block's own files, and the maps of its `source` or `stac` for all other years."""
    if not block.origin:
        return own
    file = YearFile.model_construct(path=[block.origin]).inheriting(block)
    entries: dict[int, Any] = dict.fromkeys(published_years(surveyor, own.key, block), file)
    # As a pattern, it is warned of for a year that it lacks.
    return Listing(own.key, own.pattern or urls.display(block.origin), entries | own.entries)


def _own_files(
    surveyor: Surveyor, key: str, block: Series | Stratum, region: Window, used: list[str]
) -> Listing:
    if isinstance(block, Series) and block.stack:
        return Listing(
            key, None, _stack(surveyor, f"{key}.stack", block.stack.inheriting(block), region)
        )
    if not isinstance(block.maps, str):
        return Listing(
            key, None, {year: file.inheriting(block) for year, file in (block.maps or {}).items()}
        )
    surveyor.one_path.add(key)
    try:
        matches, warnings = patterns.maps_by_year(
            block.maps,
            SUFFIXES,
            used=used,
            by_month=key == "fire",
            may_be_empty=isinstance(block, Series) and bool(block.origin),
        )
    except InputError as error:
        raise InputError(f"{error} ({key}.maps)") from None
    surveyor.warn(key, *warnings)
    files = {
        year: YearFile.model_construct(path=paths).inheriting(block)
        for year, paths in matches.items()
    }
    return Listing(key, urls.display(block.maps), files)


def _refuse_versions(listing: Listing, year: int, source: Source) -> None:
    """Files that a pattern gives for one year are tiles, unless they have the same extent."""
    if not isinstance(source, Mosaic):
        return
    seen: dict[object, str] = {}
    for tile in source.tiles:
        place = tile.ground
        if place in seen:
            raise InputError(
                f"{listing.pattern}: {seen[place]} and {urls.basename(tile.name)} both match "
                f"{year} and cover the same ground, so they are versions and not tiles. Move one "
                f"away, or narrow the pattern in {listing.key}.maps."
            )
        seen[place] = urls.basename(tile.name)


def _stack(surveyor: Surveyor, key: str, file: StackFile, region: Window) -> dict[int, Mosaic]:
    stack = open_rasters(surveyor, key, file, region)
    dates = [
        list(tile.years or range(file.first_year, file.first_year + tile.bands))
        for tile in stack.tiles
    ]
    for tile, years in zip(stack.tiles, dates, strict=True):
        if years[0] != file.first_year or len(set(years)) < len(years):
            raise tile.error(
                f"its {tile.bands} maps are dated {some(years)}. It must hold one map a "
                f"year, in order from {key}.first_year ({file.first_year}) on. "
                "Correct one or the other."
            )
        if years != dates[0]:
            raise tile.error(
                f"holds {spans(years)}, but {stack.tiles[0].name} holds {spans(dates[0])}. "
                "The tiles of a stack must have the same years."
            )
    return {
        year: Mosaic(stack.name, tuple(replace(tile, band=band) for tile in stack.tiles))
        for band, year in enumerate(dates[0])
    }
