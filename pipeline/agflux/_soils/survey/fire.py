"""Opening the fire maps: each year's is the union of all the files and bands of that year."""

import re
from collections.abc import Collection
from dataclasses import replace
from functools import partial

from agflux._catalog.fire import Fire, FireMap
from agflux._catalog.sources import YearFile
from agflux._catalog.years import spans
from agflux._errors import some
from agflux._geo.grid import Window, cell_sides_km
from agflux._geo.mosaic import Mosaic
from agflux._geo.rasters.raster import Raster, nodata_values
from agflux._geo.scan.pixels import pixels_across
from agflux._io.files import urls
from agflux._io.files.together import together
from agflux._soils.layers.fire import FireValues, words
from agflux._soils.survey import months
from agflux._soils.survey.classes import category_table
from agflux._soils.survey.series import Listing, list_series, warn_of_other_years, with_published
from agflux._soils.survey.shapes import ShapeMap
from agflux._soils.survey.sources import Source, open_map, open_rasters
from agflux._soils.survey.surveyor import Surveyor
from agflux._soils.survey.tiles import ChosenTiles
from agflux._warnings import RunWarning, Severity

# Maps of burn scars have pixels of 1 km or less, and grids of burned area 5 km or more.
_COARSE_KM = 4
_UNBURNED = re.compile(
    r"(?:(?:un|not? ?|non ?)(?:burn(?:ed|t|able)?|fire|data|mapped|observed|processed|classified)"
    r"|water|clouds?|background|unknown)(?: (?:land|water|area|pixels?))*"
)


def values_of(block: Fire, year: int) -> FireValues:
    entry = block.maps.get(year) if isinstance(block.maps, dict) else None
    return FireValues(block.values, year, (entry and entry.field) or block.field or "")


def list_fire(
    surveyor: Surveyor, block: Fire, region: Window, used: list[str], years: Collection[int]
) -> Listing:
    """The files by year. One that holds the fires of all years is listed for each of `years`."""
    if block.stack:
        stack = open_rasters(surveyor, "fire.stack", block.stack.inheriting(block), region)
        by_year, warnings = months.stack_by_year(stack, block.stack.first_year)
        surveyor.warn("fire.stack", *warnings)
        return with_published(surveyor, block, Listing("fire", None, by_year))
    if block.is_one_file:
        surveyor.one_path.add("fire")
        file = YearFile.model_construct(path=[block.maps]).inheriting(block)
        return Listing("fire", None, dict.fromkeys(years, file))
    return list_series(surveyor, "fire", block, region, used)


def open_fire(
    surveyor: Surveyor, block: Fire, listing: Listing, years: list[int], region: Window
) -> dict[int, Source]:
    """The maps of those years, without any that had a problem."""
    # Where only the values tell the years apart, the file is read once.
    read_once = block.is_one_file and not block.selects_year
    open_year = partial(_open_year, surveyor, block, listing, region=region)
    maps = surveyor.attempt_each(open_year, years[:1] if read_once else years)
    if read_once and maps:
        maps = dict.fromkeys(years, maps[years[0]])
    for year, source in maps.items():
        check = partial(_value_warnings, values_of(block, year), source)
        surveyor.warn("fire", *surveyor.attempt(check) or ())
    rasters = {year: source for year, source in maps.items() if isinstance(source, Mosaic)}
    if block.values != "year":
        # The months of a collection's items were checked by their dates.
        undated = {year: m for year, m in rasters.items() if not isinstance(m, ChosenTiles)}
        surveyor.warn("fire", *months.month_warnings(undated))
    elif read_once and maps and not rasters:
        surveyor.warn("fire", *_period_warnings(block, maps))
    return maps


def _open_year(
    surveyor: Surveyor, block: Fire, listing: Listing, year: int, region: Window
) -> Source:
    entry, key = listing.entries[year], f"fire.maps.{year}"
    if isinstance(entry, Mosaic):
        source = entry
    else:
        file = FireMap.model_construct(**dict(entry), year=year, values=block.values)
        # A year may have had no fire here.
        opened = open_map(surveyor, key, file, region, may_be_empty=True)
        if isinstance(opened, ShapeMap):
            return opened
        bands = (band for tile in opened.tiles for band in _bands(tile, year, block))
        source = replace(opened, tiles=tuple(bands))
        if block.values != "year":
            warn_of_other_years(surveyor, key, source, year)
    burns, quality = months.without_quality(source.tiles)
    if quality:
        names = dict.fromkeys(tile.band_name or urls.basename(tile.name) for tile in quality)
        text = (
            f"layers that are named as confidence or quality were left out: {some(names, 3)}. If "
            "they are maps of burned area, rename them."
        )
        surveyor.warn(key, RunWarning("fire-quality-left-out", text, file=source.name))
        source = replace(source, tiles=tuple(burns))
    if block.values is None:
        tiles = together(partial(_without_unburned, surveyor), source.tiles)
        source = replace(source, tiles=tuple(tiles))
    # Shares are added up, so that a second version would count twice.
    is_stack_or_product = isinstance(entry, Mosaic) or isinstance(source, ChosenTiles)
    by_names = bool(listing.pattern) and not is_stack_or_product
    if by_names or values_of(block, year).are_shares:
        months.refuse_versions(source, year, dates_required=by_names)
    return source


def _without_unburned(surveyor: Surveyor, tile: Raster) -> Raster:
    """The tile, with the classes that its own table calls unburned or unmapped as no data."""
    unburned = {
        value: text
        for column in category_table(surveyor, tile).values()
        for value, text in column.items()
        if value > 0 and value not in tile.nodata and _UNBURNED.fullmatch(words(text))
    }
    if not unburned:
        return tile
    named = some(f"{value} ({text:.40})" for value, text in sorted(unburned.items()))
    text = f"going by its own table, these values are not counted as burned: {named}."
    surveyor.warn("fire", RunWarning("fire-classes-from-table", text, Severity.MINOR, tile.name))
    return replace(tile, nodata=nodata_values(*tile.nodata, *unburned))


def _bands(tile: Raster, year: int, block: Fire) -> list[Raster]:
    if block.values == "year" and tile.bands > 1:
        return [replace(tile, band=band, bands=1, years=()) for band in range(tile.bands)]
    return months.bands_of_year(tile, year)


def _value_warnings(values: FireValues, source: Source) -> list[RunWarning]:
    """A field's values are all known here, and so are checked. Pixels are checked when read."""
    warnings = []
    if isinstance(source, ShapeMap):
        values.of_labels(source.name, source.labels)
        unit, remedy = values.field_unit, "end the field's name in _ha, _km2 or _acres"
    elif not source.tiles:
        return []
    else:
        unit = min(tile.stated.unit for tile in source.tiles)
        remedy = "give the file its unit (rio edit-info FILE --bidx 1 --units ha)"
        pixel_km = cell_sides_km()[0].mean() / pixels_across(source.tiles[0])[0]
        if values.kind is None and pixel_km > _COARSE_KM:
            text = (
                f"its pixels are {pixel_km:,.0f} km high, and each that is above 0 counts as "
                "burned whole. If they hold fractions or areas, set fire.values."
            )
            warnings.append(RunWarning("fire-pixels-coarse", text, Severity.GRAVE, source.name))
    if values.kind == "area" and not unit:
        text = f"states no unit, and was read as square metres. If it has another, {remedy}."
        warnings.append(RunWarning("fire-unit-assumed", text, Severity.GRAVE, source.name))
    return warnings


def _period_warnings(block: Fire, maps: dict[int, Source]) -> list[RunWarning]:
    """Warn of years before a file's first fire or after its last, which it may not cover."""
    year, source = next(iter(maps.items()))
    assert isinstance(source, ShapeMap)
    held = values_of(block, year).years_in(source.labels)
    if not held or not (outside := [y for y in maps if not min(held) <= y <= max(held)]):
        return []
    text = (
        f"its fires are of {min(held)} to {max(held)}, so none is counted in {spans(outside)}. If "
        "it does not cover those years, list the ones that it does under fire.maps."
    )
    return [RunWarning("fire-years-not-in-file", text, file=source.name)]
