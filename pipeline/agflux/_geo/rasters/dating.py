"""Where files keep the dates of their maps, and when those matter."""

import os
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, Any
from xml.etree import ElementTree

import numpy as np
import rasterio

from agflux._catalog.schema import RasterFile, Stack, YearRaster
from agflux._errors import InputError
from agflux._geo.rasters import cf, dates
from agflux._io.files import urls

if TYPE_CHECKING:
    import xarray as xr

# Gives the year of each map, or none, or raises ValueError.
Clue = Callable[[], tuple[int, ...]]

_TIME_NAME = re.compile(
    r"t|(valid_?|std|start_?|acquisition_?)?(times?|years?|dates?|datetime|timestamp)", re.I
)


def years(clues: Iterable[Clue], file: RasterFile) -> tuple[int, ...]:
    """Each band's year, from the first clue that has dates.

    Unreadable dates are an error only for a stack or the map of a given year.
    """
    causes = []
    for clue in clues:
        try:
            if stated := clue():
                return stated
        except ValueError as error:
            causes.append(error)
    if not causes or not isinstance(file, Stack | YearRaster):
        return ()
    raise InputError(
        f"{urls.display(file.path)}: its dates cannot be read: {causes[0]}. Name each band by its "
        "year, or give the time axis a unit such as 'days since 1970-01-01' and a CF calendar, "
        "or save each year's map as a GeoTIFF of its own."
    )


def lone_year(clues: Iterable[Clue], file: RasterFile) -> tuple[int, ...]:
    """The year of a map with no time axis, or () if it only repeats the catalog's year."""
    if isinstance(file, Stack):
        return years(clues, file)
    if isinstance(file, YearRaster) and (stated := years(clues, file)) != (file.year,):
        return stated
    return ()


def band_clues(source: Any, bands: Sequence[int]) -> Iterator[Clue]:
    """Names, then metadata, then the sources of a VRT. Bands are numbered from 1."""
    yield partial(dates.of_texts, [source.descriptions[band - 1] or "" for band in bands])
    shared = {name.lower(): value for name, value in source.tags().items()}
    tags = [{name.lower(): value for name, value in source.tags(band).items()} for band in bands]
    for name in sorted(set().union(*tags)):
        dim = re.sub(r"^netcdf_dim_|^dim_(?=.*_value$)|_value$", "", name)
        units = shared.get(f"{dim}#units") or tags[0].get(f"dim_{dim}_unit", "")
        if name == "grib_valid_time":
            units = "seconds since 1970-01-01"
        if _TIME_NAME.fullmatch(dim) or dates.has_origin(units):
            texts = [band_tags.get(name, "") for band_tags in tags]
            yield partial(_of_tags, texts, units, shared.get(f"{dim}#calendar", ""))
    if source.driver == "VRT":
        yield partial(_of_sources, source, bands)


def _of_tags(texts: list[str], units: str, calendar: str) -> tuple[int, ...]:
    try:
        numbers = np.array([float(text.partition(" sec")[0]) for text in texts])
    except ValueError:
        return dates.of_texts(texts)
    return dates.of_numbers(numbers, units, calendar)


def _of_sources(vrt: Any, bands: Sequence[int]) -> tuple[int, ...]:
    """gdalbuildvrt keeps neither the names of bands nor their metadata."""
    stated: list[int] = []
    names = []
    for band in bands:
        text = vrt.tags(band, ns="vrt_sources").get("source_0")
        if not text or (node := ElementTree.fromstring(text).find("SourceFilename")) is None:
            return ()
        path, number = node.text or "", ElementTree.fromstring(text).findtext("SourceBand", "1")
        if node.get("relativeToVRT") == "1":
            prefix = re.match(r'(vrt://|[A-Za-z0-9]{2,}:"?)?', path)
            start = prefix.end() if prefix else 0
            path = path[:start] + os.path.join(os.path.dirname(vrt.name), path[start:])
        names.append(os.path.basename(path))
        with rasterio.open(path) as source:
            clues = band_clues(source, [int(number) if number.isdigit() else 1])
            stated += next(filter(None, (clue() for clue in clues)), ())
    if len(stated) == len(bands):
        return tuple(stated)
    # Files have numbers in their names for many reasons, so only plain years count.
    with suppress(ValueError):
        if len(set(names)) > 1:
            return dates.of_texts(names)
    return ()


def axis_clues(variables: cf.Variables, array: "xr.Variable", roles: str) -> Iterator[Clue]:
    """The coordinates along the bands, or along any dimension of length one."""
    for dim, role in zip(array.dims, roles, strict=True):
        if role != ("b" if "b" in roles else "0"):
            continue
        listed = str(array.attrs.get("coordinates", "")).split()
        for name in sorted(variables, key=lambda name: name != dim):
            variable = variables[name]
            if _dims(variable) != (dim,):
                continue
            label = name in listed and variable.dtype.kind in "SUOT"
            if _is_time(name, variable) or label or (name == dim and role == "b"):
                yield partial(_of_variable, variables, name)
            elif name == dim:
                yield partial(_if_readable, partial(_of_variable, variables, name))
    names = np.array(array.attrs.get("long_name"))
    # rioxarray keeps the names of a GeoTIFF's bands here.
    if "b" in roles and names.shape == (array.shape[roles.index("b")],):
        yield partial(dates.of_texts, [str(name) for name in names])


def scalar_clues(variables: cf.Variables) -> Iterator[Clue]:
    for name, variable in variables.items():
        reference = "reference" in f"{name} {variable.attrs.get('standard_name')}"
        if not _dims(variable) and _is_time(name, variable) and not reference:
            yield partial(_of_variable, variables, name)


def _if_readable(clue: Clue) -> tuple[int, ...]:
    """A depth or a level is no date."""
    with suppress(ValueError):
        return clue()
    return ()


def _dims(variable: "xr.Variable") -> tuple:
    """Without the last dimension of text that is kept letter by letter."""
    return variable.dims[:-1] if variable.dtype == "S1" else variable.dims


def _is_time(name: str, variable: "xr.Variable") -> bool:
    attrs = variable.attrs
    marks = name, attrs.get("axis"), attrs.get("standard_name")
    named = any(_TIME_NAME.fullmatch(str(mark)) for mark in marks)
    return named or dates.has_origin(str(attrs.get("units", "")))


def _of_variable(variables: cf.Variables, name: str) -> tuple[int, ...]:
    variable = variables[name]
    values, attrs = np.atleast_1d(variable.values), variable.attrs
    if values.dtype == "S1":
        values = np.array([row.tobytes() for row in values.reshape(-1, values.shape[-1])])
    if values.dtype.kind not in "iuf":
        texts = [v.decode(errors="replace") if isinstance(v, bytes) else str(v) for v in values]
        return _of_tags(texts, "", "")
    if np.isin(values, [attrs[tag] for tag in ("_FillValue",) if tag in attrs]).any():
        raise ValueError("a date is missing")
    values = cf.numbers(variable).ravel()
    bounds = cf.bounds(variables, name)
    if bounds is not None and (values == bounds.max(axis=1)).all():
        # A period that is stamped with its end, which is the first instant of the next.
        values = bounds.mean(axis=1)
    return dates.of_numbers(values, str(attrs.get("units", "")), str(attrs.get("calendar", "")))
