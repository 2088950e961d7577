"""The legend's class for each value of a land-cover map: of a field, or by a raster's own table."""

import re
from dataclasses import replace
from functools import partial

from agflux._errors import some
from agflux._geo.mosaic import Mosaic
from agflux._geo.rasters import categories
from agflux._geo.rasters.classes import WIDE_MISSING
from agflux._geo.rasters.raster import Raster
from agflux._io.files import archives, inputs, urls
from agflux._io.files.together import together
from agflux._io.where import comparable
from agflux._soils.method.legends import Legend, climate_zones
from agflux._soils.survey import meanings
from agflux._soils.survey.shapes import ShapeMap
from agflux._soils.survey.sources import Source
from agflux._soils.survey.surveyor import Surveyor
from agflux._warnings import RunWarning

_CODE_COLUMN = re.compile(r"(?i)code|class|clc")


def under_legend(surveyor: Surveyor, legend: Legend | None, source: Source) -> Source:
    """The map, made to give the legend's classes. With no legend, it is returned as it is."""
    if legend is None:
        return source
    if isinstance(source, ShapeMap):
        found = ((label, legend.words.get(comparable(label))) for label in source.labels)
        source = replace(source, words=tuple((label, n) for label, n in found if n is not None))
        meanings.polygon_classes(source)
        return source
    tiles = together(partial(_recoded, surveyor, legend), source.tiles)
    return replace(source, tiles=tuple(tiles))


def require_climate_names(source: Mosaic, legend: str) -> None:
    """Refuse a climate map whose own names for its codes are other zones than the legend's."""
    zones = climate_zones(legend)
    known = {frozenset(_name(zone).split()): zone for zone in zones.values()}
    for tile in source.tiles:
        for column in tile.categories.values():
            for code, text in column.items():
                zone = known.get(frozenset(_name(text).split()))
                if zone and zone != zones.get(code):
                    raise tile.error(
                        f"its own table calls {code} {text!r:.60}, which in the legend {legend} is "
                        f"{zones.get(code, 'no zone')}. Set climate.legend to the one that the map "
                        "follows, or reclassify the map to this one's codes."
                    )


def category_table(surveyor: Surveyor, tile: Raster) -> categories.Categories:
    """The raster's own table, from its header and from any file beside it."""
    return tile.categories | _sidecar_table(surveyor, tile)


def _recoded(surveyor: Surveyor, legend: Legend, tile: Raster) -> Raster:
    """The tile, with a recoding if its own table says that its pixels are not the classes."""
    table = category_table(surveyor, tile)
    if not table:
        return tile
    classes = _Classes(legend)
    readings, conflicts, confirmed = {}, [], False
    for name, column in table.items():
        column = {value: text for value, text in column.items() if value not in tile.nodata}
        meant = {value: classes.meant(value, text) for value, text in column.items()}
        # 0 is often the background, under any name.
        if meant.get(0, 0) is None:
            del meant[0]
        known = {value: number for value, number in meant.items() if number is not None}
        differing = [value for value, number in known.items() if not classes.alike(value, number)]
        as_codes = all(classes.is_number(column[value]) for value in known)
        if not differing:
            # A column that only repeats the pixel values confirms nothing.
            repeats = as_codes and all(value == number for value, number in known.items())
            confirmed |= len(known) == len(meant) and not repeats
            continue
        fits_as_it_is = all(value in classes for value in meant)
        distinct = len(set(known.values())) == len(known)
        # Numbers may be anything, such as a coarser level of the legend, or an order for drawing.
        if as_codes and fits_as_it_is and not (distinct and _CODE_COLUMN.search(name)):
            continue
        # Names that several values share, and that fit one of them, are those of groups.
        if fits_as_it_is and not distinct and len(differing) < len(known):
            continue
        either_way = as_codes and fits_as_it_is and not set(known.values()).isdisjoint(known)
        if len(known) == len(meant) and not either_way:
            readings[name] = known
        elif not as_codes or 2 * len(known) > len(meant):
            conflicts += [(name, v) for v in differing if not classes.same_shares(v, known[v])]
    if (
        readings
        and not confirmed
        and all(
            classes.alike(number, other.get(value, number))
            for reading in readings.values()
            for other in readings.values()
            for value, number in reading.items()
        )
    ):
        name, reading = next(iter(readings.items()))
        pairs = some((f"{value} is {table[name][value]:.40}" for value in sorted(reading)), 3)
        text = f"its pixels were read as the classes that its own table gives in {name}: {pairs}."
        surveyor.warn("land_cover", RunWarning("classes-from-table", text, file=tile.name))
        return replace(tile, recoding=tuple(sorted((classes.background | reading).items())))
    conflicts += [
        (name, value)
        for name, reading in readings.items()
        for value, number in reading.items()
        if not classes.alike(value, number)
    ]
    if conflicts:
        name, value = conflicts[0]
        raise tile.error(
            f"its own table says in {name} that the pixel value {value} is "
            f"{table[name][value]!r:.60}, but in the legend {legend.name} {value} is "
            f"{classes.described(value)}. Give a legend of this map's pixel values, or reclassify "
            "the map. If the table is out of date, remove it (.vat.dbf, .aux.xml)."
        )
    return tile


class _Classes:
    """A legend's classes, found by code or by label."""

    def __init__(self, legend: Legend) -> None:
        self._words = legend.words
        self._labels: dict[int, str] = legend.shares["label"].to_dict()
        self._labels |= dict.fromkeys(legend.nodata, "No data")
        shares = legend.shares.select_dtypes("floating")
        self._shares = dict(zip(shares.index, map(tuple, shares.to_numpy()), strict=True))
        self._by_label: dict[str, list[int]] = {}
        for number, label in self._labels.items():
            self._by_label.setdefault(_name(label), []).append(number)
        self.background = {0: WIDE_MISSING} if 0 in legend.nodata else {}

    def __contains__(self, number: int) -> bool:
        return number in self._labels

    def is_number(self, text: str) -> bool:
        return bool(re.fullmatch(r"[0-9]{1,9}", comparable(text)))

    def meant(self, value: int, text: str) -> int | None:
        """The class that a table's text for that pixel value names, if it names one."""
        if self.is_number(text):
            return int(comparable(text)) if int(comparable(text)) in self else None
        if comparable(text) in self._words:
            return self._words[comparable(text)]
        named = self._by_label.get(_name(text), []) if _name(text) else []
        if value in named:
            return value
        return named[0] if named and all(self.alike(named[0], n) for n in named) else None

    def alike(self, first: int, second: int) -> bool:
        """Whether two codes are one class, as CORINE's 12 and 211 are."""
        label = self._labels.get(first)
        same = bool(label) and label == self._labels.get(second) and self.same_shares(first, second)
        return first == second or same

    def same_shares(self, first: int, second: int) -> bool:
        return first in self and self._shares.get(first) == self._shares.get(second)

    def described(self, number: int) -> str:
        return repr(self._labels[number] or "another class") if number in self else "no class"


def _sidecar_table(surveyor: Surveyor, tile: Raster) -> categories.Categories:
    find = partial(categories.sidecar, tile.url)
    outer, member = archives.split_member(tile.url)
    kind = categories.Categories
    if member or archives.is_named_so(urls.basename(outer)):
        # The archive's fingerprint covers the table, so that a rerun need not open it.
        def read() -> categories.Categories:
            return categories.of_sidecar(url) if (url := find()) else {}

        return surveyor.remembered(kind, read, "categories", tile.fingerprint)
    if url := find():
        read_file = partial(categories.of_sidecar, url)
        return surveyor.remembered(kind, read_file, "categories", inputs.fingerprint(url))
    return {}


def _name(text: str) -> str:
    return re.sub(r"[\W_]+", " ", comparable(text)).strip()
