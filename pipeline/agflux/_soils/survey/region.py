"""The part of the globe that a run covers, from the catalog's `area` and `bounds`."""

from collections.abc import Callable

from agflux._catalog.maps import MapKeys
from agflux._errors import InputError, some
from agflux._geo import fill
from agflux._geo.grid import GLOBE, Window
from agflux._geo.vectors import Features
from agflux._io.files import urls
from agflux._soils.layers.area import Area, find_area
from agflux._soils.survey.reading import READERS
from agflux._soils.survey.surveyor import Surveyor


def open_area(
    surveyor: Surveyor, catalog: MapKeys, features: Callable[[], Features]
) -> Area | None:
    """The zones that `area` names, or None if the catalog has no such key."""
    block, names = catalog.zones, catalog.area
    if names is None:
        return None
    made_from = (
        READERS,
        names,
        urls.without_secrets(block.path),
        block.options("fill_km"),
    )
    area = surveyor.remembered(
        Area,
        lambda: find_area(names, block, features()),
        *made_from,
        *surveyor.fingerprints("zones", [block.path]),
    )
    if catalog.bounds and not any(
        w.touches(Window.from_bounds(*catalog.bounds)) for w in area.windows
    ):
        raise InputError(
            f"area: {some(area.names)} lies outside the bounds. Remove bounds: they follow from it."
        )
    return area


def region_of(catalog: MapKeys, area: Area | None) -> Window:
    """The bounds, narrowed to the area and the distance that its zones are filled by."""
    bounds = Window.from_bounds(*catalog.bounds) if catalog.bounds else GLOBE
    if area is None:
        return bounds
    return (
        fill.reach(Window.spanning(area.windows), catalog.zones.fill_km).normalised().cut_to(bounds)
    )


def windows_of(catalog: MapKeys, area: Area | None) -> list[Window]:
    """The region, less what lies between the far-flung parts of an area."""
    region = region_of(catalog, area)
    near = (
        fill.reach(w, catalog.zones.fill_km).normalised() for w in (area.windows if area else ())
    )
    return [window.cut_to(region) for window in near if window.touches(region)] or [region]
