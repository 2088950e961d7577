"""The map of a soils report: its frame, zones, layers and canals."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from agflux._outputs.report import frame
from agflux._outputs.report.canals import canal_path
from agflux._outputs.report.layers import Layer, draw
from agflux._outputs.report.pixels import Canvas
from agflux._soils.summary.results import SoilsResults

if TYPE_CHECKING:
    from agflux._soils.maps.sketch import Picture

# A page is fit to mail up to 5 MB. The images get what its tables and outlines leave of this.
PAGE_BYTES = 4_400_000
_IMAGE_BYTES = 200_000, 2_500_000
_BYTES_A_ZONE = 130
_SQUARES_ACROSS = 300
_MANY_CANALS_BYTES = 50_000
# Outlines snap to whole units of this, which stay small when the reader zooms in.
_FRAME_SIZE = 8000


@dataclass(frozen=True)
class SoilMap:
    layers: list[Layer]
    canvas: Canvas
    # Empty if the run has none, and None if they are too many to draw.
    canals: str | None
    settings: dict[str, Any]

    @property
    def offered(self) -> list[Layer]:
        return [layer for layer in self.layers if layer.is_offered]

    @property
    def pixel(self) -> str:
        metres = self.canvas.pixel_m
        return f"{float(f'{metres:.2g}'):g} m" if metres < 1000 else f"{metres / 1000:.2g} km"

    def has_canals(self, layer: Layer) -> bool:
        kinds = ["drainage"] if self.has_many_canals else ["drainage", "saving"]
        return bool(self.canals) and layer.kind in kinds

    @property
    def has_many_canals(self) -> bool:
        return len(self.canals or "") > _MANY_CANALS_BYTES

    @property
    def is_coarse(self) -> bool:
        """Its pixels are large enough to be shown as squares."""
        return max(self.canvas.shape) < _SQUARES_ACROSS

    def of_scenario(self, name: str) -> Layer | None:
        return next((layer for layer in self.layers if layer.scenario == name), None)


def base_map(
    results: SoilsResults, outlines: frame.Outlines | None, picture: "Picture | None"
) -> frame.BaseMap | None:
    rings = frame.rings_of(outlines)
    own_rings = {zone: rings[zone] for zone in results.zone_names.index if zone in rings}
    if not picture and not own_rings:
        return None
    # The zones and the soil frame the map, as they may fill little of the run's bounds.
    view = frame.Frame.around(own_rings | ({"": [_soil_corners(picture)]} if picture else {}))
    if picture:
        view = frame.Frame.within(picture.bounds) if view.is_global else view.with_margin()
        view = replace(view, size=_FRAME_SIZE)
    return frame.lay_out(view, rings, results.zone_names[results.by_zone.index].to_dict())


def _soil_corners(picture: "Picture") -> list[list[float]]:
    (west, south, _, north), (height, width) = picture.bounds, picture.shape
    rows, columns = np.divmod(picture.of_year.pixels, width)
    step = (north - south) / height
    return [
        [west + columns.min() * step, north - rows.min() * step],
        [west + (columns.max() + 1) * step, north - (rows.max() + 1) * step],
    ]


def soil_map(
    results: SoilsResults,
    outlines: frame.Outlines | None,
    picture: "Picture",
    base: frame.BaseMap,
    *,
    numbers: Mapping[str, int],
    other_bytes: int,
) -> SoilMap:
    """`numbers` are those by which the script refers to the zones."""
    view, canals_in = base.frame, (outlines or {}).get("canals")
    canals = canal_path(view, canals_in(results.year)) if canals_in else ""
    other_bytes += len(canals or "") + sum(len(d) + _BYTES_A_ZONE for d in base.paths.values())
    most_bytes = float(np.clip(PAGE_BYTES - other_bytes, *_IMAGE_BYTES))
    zones_ha = frame.area_ha(frame.rings_of(outlines)) if results.is_site else 0
    canvas, layers = draw(results, picture, view, zones_ha, most_bytes)
    if canals:
        layers = [replace(x, is_offered=x.is_offered or x.kind == "drainage") for x in layers]
    settings = {
        "frame": {
            key: getattr(view, key)
            for key in ("width", "height", "middle", "north", "scale", "widest", "is_global")
        },
        "box": canvas.box,
        "shape": canvas.shape,
        "year": results.year,
        "places": [numbers.get(zone) for zone in base.paths],
        "names": [results.zone_names.get(zone, zone) for zone in base.paths],
        "layers": [{"title": x.title, "texts": x.texts} for x in layers],
    }
    return SoilMap(layers, canvas, canals, settings)
