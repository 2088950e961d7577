"""Where a run needs maps: in its area and, once the soil map is open, on organic soil alone."""

import math
import threading
from collections.abc import Callable, Iterable, Sequence
from itertools import compress

import shapely
from shapely.affinity import translate

from agflux._catalog.products import Product
from agflux._catalog.sources import Stac
from agflux._errors import InputError
from agflux._geo import fill
from agflux._geo.grid import CELL_TOLERANCE, GLOBE, PER_DEGREE, Window
from agflux._soils.survey.items import ItemTile, find_tiles

# Whether each shape, in degrees, has organic soil under it.
OnOrganicSoil = Callable[[Sequence[shapely.Geometry]], list[bool]]

_KM_PER_DEGREE = 110


class Scope:
    """Chooses among a product's tiles by their outlines in degrees. Safe to share among threads."""

    def __init__(
        self,
        windows: Sequence[Window] = (GLOBE,),
        on_organic_soil: OnOrganicSoil | None = None,
        problem: str | None = None,
    ) -> None:
        """With a `problem` in the area or the soil map, no tile can be chosen."""
        self._windows, self._on_organic_soil, self._problem = windows, on_organic_soil, problem
        self._lock = threading.RLock()
        self._needed: dict[bytes, bool] = {}
        self._items: dict[tuple[Stac, float], list[ItemTile]] = {}

    def tiles(self, product: Product) -> list[str]:
        """The names of the product's tiles over the run's area."""
        outlines = outlines_of(product)
        return list(compress(outlines, self.touches(list(outlines.values()))))

    def touches(self, shapes: Sequence[shapely.Geometry]) -> list[bool]:
        """Whether each shape shares more than an edge with the run's area."""
        inner = self._ground().buffer(-CELL_TOLERANCE / PER_DEGREE, join_style="mitre")
        return shapely.intersects(inner, [_within_180(shape) for shape in shapes]).tolist()

    def needs(self, shapes: Iterable[shapely.Geometry], margin_km: float = 0) -> list[bool]:
        """Whether any of the run's organic soil lies in each shape, or within the margin of it."""
        shapes = [_grown(shape, margin_km) for shape in shapes]
        with self._lock:
            new = {shape.wkb: shape for shape in shapes if shape.wkb not in self._needed}
            near = list(compress(new, self.touches(list(new.values())))) if new else []
            found = [True] * len(near)
            if near and self._on_organic_soil:
                found = self._on_organic_soil([_within_180(new[wkb]) for wkb in near])
            self._needed |= dict.fromkeys(new, False) | dict(zip(near, found, strict=True))
            return [self._needed[shape.wkb] for shape in shapes]

    def needs_more_than(self, shapes: Sequence[shapely.Geometry]) -> bool:
        """Whether some of the run's organic soil lies outside all the shapes."""
        rest = self._ground().difference(shapely.union_all([_within_180(s) for s in shapes]))
        return self.needs([rest])[0]

    def items(self, block: Stac, margin_km: float = 0) -> list[ItemTile]:
        """The collection's tiles over the run's area or within the margin. It is searched once."""
        self._require_no_problem()
        with self._lock:
            if (block, margin_km) not in self._items:
                tiles = find_tiles(block, [fill.reach(w, margin_km) for w in self._windows])
                outlines = [_grown(tile.footprint, margin_km) for tile in tiles]
                near = self.touches(outlines) if tiles else []
                self._items[block, margin_km] = list(compress(tiles, near))
            return self._items[block, margin_km]

    def _require_no_problem(self) -> None:
        if self._problem:
            raise InputError(self._problem)

    def _ground(self) -> shapely.Geometry:
        self._require_no_problem()
        return shapely.union_all([_within_180(box_of(window)) for window in self._windows])


def outlines_of(product: Product) -> dict[str, shapely.Geometry]:
    """The ground of each of a product's tiles, by name."""
    outlines = {}
    for name, bounds in product.tile_bounds().items():
        boxes = [shapely.box(*each) for each in bounds]
        outlines[name] = shapely.union_all(boxes) if len(boxes) > 1 else boxes[0]
    return outlines


def box_of(window: Window) -> shapely.Polygon:
    return shapely.box(*window.bounds)


def _grown(shape: shapely.Geometry, km: float) -> shapely.Geometry:
    if not km:
        return shape
    latitude = min(max(-shape.bounds[1], shape.bounds[3]), 85)
    return shape.buffer(km / _KM_PER_DEGREE / math.cos(math.radians(latitude)))


def _within_180(shape: shapely.Geometry) -> shapely.Geometry:
    """The shape, with any part past 180 degrees moved round the globe."""
    if shape.is_empty or (shape.bounds[0] >= -180 and shape.bounds[2] <= 180):
        return shape
    copies = [translate(shape, shift) for shift in (-360, 0, 360)]
    return shapely.union_all(shapely.intersection(copies, box_of(GLOBE)))
