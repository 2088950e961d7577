"""The files and bands that together make one year's fire map, such as its months."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from itertools import pairwise

from agflux._catalog.years import spans
from agflux._errors import InputError, some
from agflux._geo.mosaic import Mosaic
from agflux._geo.rasters.raster import Raster
from agflux._io.files import urls
from agflux._soils.layers.fire import quality_words, words
from agflux._warnings import RunWarning, Severity

MONTHS = 12
# In the order of the year.
_MONTH = re.compile(
    r"(?<![a-z])(?:jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?"
    r"|sep(?:t|tember)?|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?)(?![a-z])"
)


def by_ground(tiles: Iterable[Raster]) -> list[list[Raster]]:
    """The rasters in groups that have the same extent, as the months of one tile have."""
    groups = defaultdict(list)
    for tile in tiles:
        edges = (edge for axis in (tile.rows, tile.columns) for edge in (axis.start, axis.end))
        groups[tuple(round(edge, 2) for edge in edges)].append(tile)
    return list(groups.values())


def bands_of_year(tile: Raster, year: int) -> list[Raster]:
    """The bands of a file that the catalog gives for one year. Other years' are left out."""
    if tile.bands == 1:
        return [tile]
    if len(set(tile.years)) > 1 and year not in tile.years:
        raise tile.error(
            f"is given as {year}, but its bands are of {spans(set(tile.years))}. Correct the year "
            "in fire.maps, or give the file as fire.stack."
        )
    several_years = len(set(tile.years)) > 1
    bands = [
        replace(tile, band=band, bands=1, years=tile.years[band : band + 1])
        for band in range(tile.bands)
        if not several_years or tile.years[band] == year
    ]
    burns, _ = without_quality(bands)
    kinds = {_undated(band.band_name) for band in burns}
    if len(kinds) > 1:
        raise tile.error(
            f"has bands of different kinds: {some(band.band_name for band in burns)}. Set "
            "fire.variable to the one of burned area. If they are all parts of the year, name each "
            "by its date."
        )
    named = all(_MONTH.search(words(band.band_name)) for band in burns)
    if not tile.years and not named and len(burns) not in (1, MONTHS):
        raise tile.error(
            f"holds {tile.bands} maps with no dates, which may be months or years. If they are "
            f"parts of {year}, name each band by its date, as {year}-08. If they are years, give "
            "the file as fire.stack."
        )
    return bands


def stack_by_year(stack: Mosaic, first_year: int) -> tuple[dict[int, Mosaic], list[RunWarning]]:
    """Each year's bands of a stack, whose files may be tiles, or parts of its period."""
    by_year, warnings = defaultdict(list), list[RunWarning]()
    for tile in stack.tiles:
        years = tile.years or _counted_years(tile, first_year, warnings)
        for band, year in enumerate(years):
            by_year[year].append(replace(tile, band=tile.band + band))
    if min(by_year) != first_year:
        raise InputError(
            f"{stack.name}: its maps are dated {spans(set(by_year))}, but fire.stack.first_year is "
            f"{first_year}. Correct one or the other."
        )
    tile_counts = {year: len(by_ground(tiles)) for year, tiles in by_year.items()}
    if lacking := [year for year, n in tile_counts.items() if n < max(tile_counts.values())]:
        raise InputError(
            f"{stack.name}: only some of its tiles hold {spans(lacking)}. The tiles of a stack "
            "must have the same years."
        )
    return {year: Mosaic(stack.name, tuple(by_year[year])) for year in sorted(by_year)}, warnings


def without_quality(tiles: Sequence[Raster]) -> tuple[list[Raster], list[Raster]]:
    """The layers of burned area, and the layers of confidence or quality that lie beside them."""
    left_out = []
    for group in by_ground(tiles):
        marks = [quality_words(tile) for tile in group]
        shared = set.intersection(*marks)
        if shared in marks:
            left_out += [tile for tile, own in zip(group, marks, strict=True) if own != shared]
    unwanted = set(left_out)
    return [tile for tile in tiles if tile not in unwanted], left_out


def refuse_versions(source: Mosaic, year: int, *, dates_required: bool) -> None:
    """Files of the same ground must be of different dates, or else one burn is there twice."""
    for group in by_ground(source.tiles):
        dates = {name: _dates(name, year) for name in dict.fromkeys(tile.name for tile in group)}
        if len(dates) == 1 or not (dates_required or any(dates.values())):
            continue
        seen: dict[tuple[str, ...], str] = {}
        for name, stamp in dates.items():
            other = seen.get(stamp) if stamp else next(each for each in dates if each != name)
            if other:
                raise InputError(
                    f"{source.name}: {urls.basename(other)} and {urls.basename(name)} cover the "
                    f"same ground in {year}, and their names do not give different months or days, "
                    "so they may be versions of one map. If so, move one away. If both are parts "
                    f"of the year, put each one's date in its name, as {year}-08."
                )
            seen[stamp] = name


def month_warnings(maps: Mapping[int, Mosaic]) -> list[RunWarning]:
    """Warn of years that seem to lack months, whose fires would count as none."""
    maps = {year: source for year, source in maps.items() if source.tiles}
    counts = {year: [len(group) for group in by_ground(m.tiles)] for year, m in maps.items()}
    by_month = any(max(own) > 1 for own in counts.values())
    warnings = []
    for year, source in maps.items():
        tile = source.tiles[0]
        if by_month and (fewest := min(counts[year])) < MONTHS:
            text = (
                f"has {fewest} map(s) of {year}{' for some tiles' * (max(counts[year]) > fewest)}. "
                f"If they are months, the fires of the other {MONTHS - fewest} are not counted."
            )
            warnings.append(RunWarning("fire-months-missing", text, file=source.name))
        elif not by_month and (others := _other_months(tile, year)):
            text = (
                f"only its band {tile.band_name} is read for {year}, and not {some(others, 3)}. "
                "Remove fire.variable to count the fires of the whole year."
            )
            warnings.append(RunWarning("fire-one-month", text, Severity.GRAVE, tile.name))
    return warnings


def _counted_years(tile: Raster, first_year: int, warnings: list[RunWarning]) -> list[int]:
    """The years of bands with no dates: one a year, unless they are named as months."""
    months = [_MONTH.search(words(name)) for name in tile.stated.band_names]
    if tile.bands > 1 and len(months) == tile.bands and all(months):
        numbers = [_MONTH.pattern.index(month[0][:3]) for month in months if month]
        years = [first_year]
        for before, after in pairwise(numbers):
            years.append(years[-1] + (after < before))
        return years
    years = list(range(first_year, first_year + tile.bands))
    if tile.bands % MONTHS == 0:
        cause = f"its {tile.bands} bands have no dates"
        remedy = (
            f"If they are months, name each by its date, as {first_year}-01, or give each year's "
            "twelve as a file under fire.maps."
        )
        if years[-1] > date.today().year:
            raise tile.error(f"{cause}, and as years they would run to {years[-1]}. {remedy}")
        text = f"{cause}, and were taken as the years {spans(years)}. {remedy}"
        warnings.append(RunWarning("fire-bands-undated", text, file=tile.name))
    return years


def _other_months(tile: Raster, year: int) -> list[str]:
    """The bands that are named like the one that is read, but for another part of the year."""
    return [
        name
        for name in tile.stated.band_names
        if name != tile.band_name and _undated(name) == _undated(tile.band_name)
        if _dates(name, year) and (str(year) in name or not re.search(r"\d{4}", name))
    ]


def _undated(name: str) -> str:
    return re.sub(r"[\d\s]+", "", _MONTH.sub("", words(name)))


def _dates(name: str, year: int) -> tuple[str, ...]:
    """The months, quarters or days of that year in a name: 2020-08, A2020214, 08_2020, Aug."""
    after = rf"(?<!\d){year}[-_./ ]?(?:m|q|month_?|doy_?)?\d{{1,4}}(?:[-_./]\d\d)?(?![\da-su-z])"
    before = rf"(?<![\da-z])[mq]?\d\d?[-_.]{year}(?!\d)"
    lower = name.lower()
    return (*re.findall(after, lower), *re.findall(before, lower), *_MONTH.findall(lower))
