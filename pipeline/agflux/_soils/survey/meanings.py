"""The catalog's interpretation of each map's values, checked against the map."""

import math
import re
from collections.abc import Mapping
from functools import cache
from typing import TypeVar

from agflux._catalog.maps import ONE_MEANING, Soil, Stratum
from agflux._errors import InputError, some
from agflux._geo.mosaic import Mosaic
from agflux._geo.rasters.classes import WIDE_MISSING
from agflux._io.files import urls
from agflux._io.tables import TableFile
from agflux._io.where import comparable
from agflux._soils.layers import hwsd, soil, units
from agflux._soils.method.histosols import histosol_legends
from agflux._soils.survey.shapes import ShapeMap
from agflux._soils.survey.sources import Source
from agflux._soils.survey.surveyor import Surveyor

T = TypeVar("T")

# Raise this when the rules for an HWSD table change, so that it is read again.
_TABLES = 2


def soil_meaning(surveyor: Surveyor, block: Soil, source: Source) -> str | dict[int, float]:
    """The soil map's unit, or the organic share by raster class or by polygon label index."""
    shares = _table_shares(surveyor, block.table) if block.table else block.shares
    if isinstance(source, ShapeMap):
        return dict(enumerate(_polygon_shares(block, source, shares)))
    # A map of shares may state its own unit.
    stated = (units.parse_unit(tile.stated.unit) for tile in source.tiles)
    unit: str | None = block.unit or (None if shares else next(stated, None))
    if unit in units.WHOLE:
        for tile in source.tiles:
            units.require_unit(tile, unit, "soil.unit", tuple(units.WHOLE))
        return unit
    if not shares:
        raise InputError(f"{source.name}: soil: {ONE_MEANING}.")
    by_class = _by_class(shares, source, "soil.shares")
    for tile in source.tiles:
        soil.require_no_hidden_class(tile, by_class)
    return by_class


def stratum_meaning(key: str, block: Stratum, source: Source) -> dict[int, int] | None:
    """The stratum value's number, from 1, by raster class or by polygon label index.

    None if the stratum only distinguishes inside from outside.
    """
    if block.values is None:
        return None
    numbers = {
        code: block.names.index(name) + 1 if name else 0 for code, name in block.values.items()
    }
    if isinstance(source, Mosaic):
        return _by_class(numbers, source, f"{key}.values")
    if not block.field:
        raise InputError(
            f"{source.name}: holds polygons. Set {key}.field to the field with the codes."
        )
    return dict(enumerate(_by_label({"": 0} | numbers, source, f"{key}.values", "null")))


def polygon_classes(source: ShapeMap) -> list[int]:
    """The land-cover class of each label. An empty one is no data."""
    if not any(source.labels):
        raise InputError(
            f"{source.name}: holds polygons. Set land_cover.field to a field with their classes."
        )
    words: dict[str, int] = {**dict(source.words), "": WIDE_MISSING}
    codes: list[int | str] = [
        words[label] if label in words else _code(label) for label in source.labels
    ]
    if wrong := [
        label
        for code, label in zip(codes, source.labels, strict=True)
        if label and code not in range(WIDE_MISSING)
    ]:
        raise InputError(
            f"{source.name}: its field holds {some(map(repr, wrong), 4)}, which the legend lacks. "
            "List each as a class in a legend of your own, or set land_cover.field to a field of "
            f"the legend's classes. Those that are whole numbers run to {WIDE_MISSING - 1:,}."
        )
    return [int(code) for code in codes]


def _polygon_shares(block: Soil, source: ShapeMap, shares: Mapping | None) -> list[float]:
    if block.fill_km:
        raise InputError(
            f"{source.name}: holds polygons, which leave no gap to fill. Remove soil.fill_km."
        )
    if bool(block.field) != bool(shares or block.unit):
        raise InputError(
            f"{source.name}: holds polygons. Give soil.field together with soil.shares for its "
            "values, or neither if every polygon is organic soil."
        )
    if shares:
        return _by_label(shares, source, "soil.table" if block.table else "soil.shares", "0")
    if not block.unit:
        return [1.0]
    whole = units.WHOLE[block.unit]
    if wrong := [label for label in source.labels if not 0 <= _number(label) <= whole]:
        raise InputError(
            f"{source.name}: its field holds {some(map(repr, wrong), 4)}, but `unit: {block.unit}` "
            f"needs numbers from 0 to {whole:g}. Correct soil.unit or soil.field."
        )
    return [float(label) / whole for label in source.labels]


def _table_shares(surveyor: Surveyor, table: TableFile) -> dict[int, float]:
    read = cache(lambda: hwsd.histosol_shares(table))
    made_from = (
        _TABLES,
        urls.without_secrets(table.path),
        *surveyor.fingerprints("soil.table", [table.path]),
        {year: (sorted(of.symbols), sorted(of.codes)) for year, of in histosol_legends().items()},
        *table.choices.items(),
    )
    shares, texts = surveyor.remembered(
        tuple[dict[int, float], list[str]],
        lambda: (read()[0], list(map(str, read()[1]))),
        *made_from,
    )
    surveyor.warn("soil.table", *surveyor.remembered_warnings(texts, lambda: read()[1], *made_from))
    return shares


def _code(text: object) -> int | str:
    """A code as it is compared: a whole number by its value, and all else as text in any case."""
    code = comparable(str(text))
    return int(code) if re.fullmatch(r"-?[0-9]{1,20}", code) else code


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan


def _by_code(meanings: Mapping, source: Source, setting: str) -> dict:
    by_code: dict = {}
    for text, meaning in meanings.items():
        if by_code.setdefault(_code(text), meaning) != meaning:
            raise InputError(
                f"{source.name}: {setting} gives {text!r} twice, in two spellings. Keep one."
            )
    return by_code


def _by_class(meanings: Mapping, source: Mosaic, setting: str) -> dict:
    by_code = _by_code(meanings, source, setting)
    if wrong := [code for code in by_code if not isinstance(code, int)]:
        raise InputError(
            f"{source.name}: is a raster, whose classes are whole numbers, but {setting} has "
            f"{some(map(repr, wrong), 4)}. Give its pixels' values."
        )
    return by_code


def _by_label(meanings: Mapping[str, T], source: ShapeMap, setting: str, nothing: str) -> list[T]:
    by_code = _by_code(meanings, source, setting)
    if lacking := [label for label in source.labels if _code(label) not in by_code]:
        raise InputError(
            f"{source.name}: its field holds {some(map(repr, lacking), 50)}, which {setting} "
            f"lacks. List every value, with {nothing} for those that do not count."
        )
    return [by_code[_code(label)] for label in source.labels]
