"""What the PLACE of `agflux estimate` means: the world, a country, a province or a file."""

import os
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import PurePosixPath
from typing import Literal

import shapely

from agflux._catalog.maps import MapKeys, Zones
from agflux._catalog.products import expanded
from agflux._catalog.schema import VectorFile
from agflux._errors import InputError, RunError
from agflux._geo import polygons, vectors
from agflux._geo.grid import GLOBE, Window
from agflux._io.files import archives, companions, urls
from agflux._reference.names import fold, iso3_of
from agflux._soils.layers.area import find_area, nearest_country
from agflux._soils.layers.zones import extent_of, read_zones

WORLD = "world"
_WHOLE_WORLD = ("global", "globe", "earth", "all")
BOUNDARIES = "natural-earth"
# The fields that may name a site's parts, the likeliest first.
_NAME_FIELDS = ("name", "site", "site_name", "nama", "namobj", "nombre", "nom", "title", "block")


@dataclass(frozen=True)
class Place:
    kind: Literal["world", "named", "site"]
    title: str
    windows: list[Window]
    # A country or province as the catalog's `area` has it, or a site's file.
    given: str = ""
    # The field that names a site's parts, if it has one.
    field: str | None = None


def is_file(place: str) -> bool:
    """A folder is none unless it is written as a path: `--out poland` makes one of that name."""
    endings = (*vectors.SUFFIXES, *archives.ENDINGS)
    is_path = os.path.isfile(place) or (os.path.isdir(place) and "/" in place.replace("\\", "/"))
    return bool(urls.scheme(place)) or is_path or companions.has_suffix(place, endings)


def find_place(place: str) -> Place:
    if is_file(place):
        return _site(urls.absolute(place))
    if place.lower() == WORLD:
        return Place("world", "World", [GLOBE])
    if get_close_matches(place.lower(), [WORLD], cutoff=0.75) or place.lower() in _WHOLE_WORLD:
        raise InputError(f"PLACE: '{place}' is no country. Did you mean '{WORLD}'?")
    block = Zones.model_validate(expanded({"source": BOUNDARIES}, "zones"))
    try:
        features = read_zones(block)
    except RunError as error:
        # Without the list of provinces, a misspelt country can still be told.
        if iso3_of([place])[0] or not (country := nearest_country(place)):
            raise
        raise InputError(
            f"'{place}' is no country. Did you mean '{country}'? If it is a province, their list "
            f"could not be fetched:\n{error}"
        ) from None
    area = find_area([place], block, features, key="PLACE")
    return Place("named", area.names[0], area.windows, place)


def is_place_of(catalog: MapKeys, place: str) -> bool:
    """Whether a catalog, which the user may have edited, still covers the place."""
    if is_file(place):
        return urls.display(catalog.zones.path) == urls.display(urls.absolute(place))
    if place.lower() == WORLD:
        return catalog.area is None
    names = [place, *(catalog.area or ())]
    wanted, *listed = (code or fold(name) for name, code in zip(names, iso3_of(names), strict=True))
    return wanted in listed


def _site(path: str) -> Place:
    if urls.display(path) != path:
        raise InputError(
            f"{urls.display(path)}: its address has a query or a password, which would be "
            "published in the catalog. Download the file, and give its path."
        )
    if not urls.scheme(path) and not os.path.exists(archives.split_member(path)[0]):
        raise InputError(f"{path}: no such file. Check the path and its spelling.")
    try:
        file = VectorFile.model_validate({"path": path})
        features = vectors.read_features(file, "zones", {}, optional=_NAME_FIELDS)
    except InputError as error:
        raise InputError(
            f"{error}\nGive a file that holds the site's polygons alone, with their projection. "
            "To set keys under `zones`, start from `agflux init DIR --template site`."
        ) from None
    parts, _ = polygons.on_grid(features.shapes, reprojected=features.reprojected)
    if not len(parts):
        raise InputError(f"{path}: holds no polygon with an area. Give the site's boundary.")
    kept = ~shapely.is_missing(features.shapes)
    named = (name for name, values in features.fields.items() if all(values[kept]))
    title = PurePosixPath(urls.basename(path)).stem
    return Place("site", title, list(extent_of(parts)), path, next(named, None))
