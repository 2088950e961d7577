"""The base map of the page: a projection, zone outlines as SVG paths, and their labels."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import shapely

# {"zones": {zone: [[[lon, lat], ...], ...]}}, and perhaps "canals": a function of the year.
Outlines = Mapping[str, Any]

_MARGIN, _LEAST_SHAPE = 0.04, 1.3
KM_PER_DEGREE = 111.195
_POLAR_CUT_DEGREES = -58  # a world map gives no room to Antarctica
_MOST_LABELS, _MOST_ON_PHONE = 12, 8
_LONGEST_LABEL = 26
# A label's letter and line, in pixels, with room for a wide font.
_LETTER_PX, _LINE_PX = 6.6, 15
_PHONE_PX, _HALF_PAGE_PX, _PAGE_PX, _TALLEST_PX = 340, 470, 980, 480


@dataclass(frozen=True)
class Frame:
    """Kavrayskiy VII for a hemisphere or more, else equirectangular. In both, y is latitude."""

    west: float
    south: float
    east: float
    north: float
    # Points snap to whole units of this along the longer side, which keeps the file small.
    size: int = 2000

    @classmethod
    def within(cls, bounds: Sequence[float]) -> "Frame":
        west, south, east, north = bounds
        south = max(south, _POLAR_CUT_DEGREES) if north > 0 else south
        return cls(west, south, max(east, west + 1e-6), max(north, south + 1e-6))

    @classmethod
    def around(cls, zones: Mapping[str, Sequence[Any]]) -> "Frame":
        points = np.concatenate([ring for rings in zones.values() for ring in rings])
        return cls.within([*points.min(axis=0), *points.max(axis=0)])

    def with_margin(self) -> "Frame":
        """With room round it, and wider than tall, unless it is global."""
        tall, wide = self.north - self.south, (self.east - self.west) * self.widest
        margin = _MARGIN * max(tall, wide / 2)
        half = max(wide + 2 * margin, _LEAST_SHAPE * (tall + 2 * margin)) / 2 / self.widest
        south, north = max(self.south - margin, -90), min(self.north + margin, 90)
        framed = Frame(self.middle - half, south, self.middle + half, north)
        return self if self.is_global or framed.is_global else framed

    @property
    def middle(self) -> float:
        return (self.west + self.east) / 2

    @property
    def centre(self) -> str:
        lon, lat = (self.middle + 180) % 360 - 180, (self.south + self.north) / 2
        digits = 4 if self.north - self.south < 1 else 2
        north, east = "S" if lat < 0 else "N", "W" if lon < 0 else "E"
        return f"{abs(lat):.{digits}f}°{north}, {abs(lon):.{digits}f}°{east}"

    @property
    def is_global(self) -> bool:
        return bool(self.east - self.west >= 180)

    def stretch(self, lat: Any) -> Any:
        """The drawn length of a degree of longitude over that of a degree of latitude."""
        if self.is_global:
            return 1.5 * np.sqrt(1 / 3 - (lat / 180) ** 2)
        return np.full_like(lat, math.cos(math.radians((self.south + self.north) / 2)), float)

    @cached_property
    def widest(self) -> float:
        return float(self.stretch(np.clip(0.0, self.south, self.north)))

    @cached_property
    def scale(self) -> float:
        return self.size / max((self.east - self.west) * self.widest, self.north - self.south)

    @cached_property
    def width(self) -> int:
        return max(1, round((self.east - self.west) * self.widest * self.scale))

    @property
    def height(self) -> int:
        return max(1, round((self.north - self.south) * self.scale))

    @property
    def is_wide(self) -> bool:
        """It takes the page's whole width."""
        return self.width > 1.9 * self.height

    def project(self, degrees: np.ndarray) -> np.ndarray:
        lon, lat = degrees.T
        x = (lon - self.middle) * self.stretch(lat) * self.scale
        return np.column_stack([x + self.width / 2, (self.north - lat) * self.scale])


@dataclass(frozen=True)
class Label:
    text: str
    x_percent: float
    y_percent: float
    on_phone: bool


@dataclass(frozen=True)
class BaseMap:
    frame: Frame
    paths: dict[str, str]
    labels: list[Label]
    # Its length in percent of the map's width, and in words.
    scale_bar: tuple[float, str] | None


def rings_of(outlines: Outlines | None) -> dict[str, list[Any]]:
    zones = outlines["zones"] if outlines else {}
    drawn = {zone: [ring for ring in rings if len(ring) > 3] for zone, rings in zones.items()}
    return {zone: rings for zone, rings in drawn.items() if rings}


def area_ha(zones: Mapping[str, Sequence[Any]]) -> float:
    """Roughly, and too high where a zone has holes."""
    rings = [shapely.Polygon(ring) for its in zones.values() for ring in its]
    square_degrees = sum(ring.area * math.cos(math.radians(ring.bounds[1])) for ring in rings)
    return 100 * KM_PER_DEGREE**2 * square_degrees


def lay_out(frame: Frame, zones: Mapping[str, Sequence[Any]], names: Mapping[str, str]) -> BaseMap:
    """`names` are the zones to label, the most important first."""
    return BaseMap(frame, _paths(frame, zones), _labels(frame, zones, names), _scale_bar(frame))


def _paths(frame: Frame, zones: Mapping[str, Sequence[Any]]) -> dict[str, str]:
    rings = [(zone, ring) for zone, its_rings in zones.items() for ring in its_rings]
    # All rings at once: thousands of provinces are too slow one by one.
    degrees = np.array([point for _, ring in rings for point in ring], float).reshape(-1, 2)
    points = np.rint(frame.project(degrees)).astype(int)
    moves = np.diff(points, axis=0, prepend=points[:1]).tolist()
    paths: dict[str, str] = {}
    start = 0
    for zone, ring in rings:
        lines = " ".join(f"{x} {y}" for x, y in moves[start + 1 : start + len(ring)] if x or y)
        if lines:
            x, y = points[start].tolist()
            paths[zone] = paths.get(zone, "") + f"M{x} {y}l{lines.replace(' -', '-')}z"
        start += len(ring)
    return paths


def _labels(
    frame: Frame, zones: Mapping[str, Sequence[Any]], names: Mapping[str, str]
) -> list[Label]:
    """As many labels as fit without overlap, each marked if it also fits on a phone."""
    page_px = _PAGE_PX if frame.is_wide else _HALF_PAGE_PX
    widths_px = [min(px, _TALLEST_PX * frame.width / frame.height) for px in (page_px, _PHONE_PX)]
    rings = [ring for its in zones.values() for ring in its]
    if not rings:
        return []
    numbers = np.repeat(np.arange(len(rings)), list(map(len, rings)))
    points = frame.project(np.array([point for ring in rings for point in ring], float))
    shapes = shapely.polygons(shapely.linearrings(points, indices=numbers))
    owners = np.repeat(list(zones), list(map(len, zones.values())))
    taken: tuple[list[shapely.Polygon], ...] = ([], [])
    labels: list[Label] = []
    for zone in [zone for zone in names if zone in zones][: 2 * _MOST_LABELS]:
        name = names[zone]
        text = name if len(name) <= _LONGEST_LABEL else name[: _LONGEST_LABEL - 1] + "…"
        half_px = np.array([_LETTER_PX * len(text), _LINE_PX]) / 2
        halves = [half_px * frame.width / px for px in widths_px]
        centre = _label_position(frame, shapes[owners == zone], shapes[owners != zone], halves[0])
        if centre is None or 2 * halves[0][0] > frame.width:
            continue
        margin = np.minimum(halves[0], [frame.width / 2, frame.height / 2])
        x, y = centre = np.clip(centre, margin, [frame.width, frame.height] - margin)
        boxes = [shapely.box(*(centre - half), *(centre + half)) for half in halves]
        fits = [not shapely.intersects(b, t).any() for b, t in zip(boxes, taken, strict=True)]
        if fits[0]:
            is_inside = halves[1][0] <= min(x, frame.width - x) + 1e-6
            on_phone = bool(fits[1] and is_inside and len(taken[1]) < _MOST_ON_PHONE)
            taken[0].append(boxes[0])
            taken[1].extend(boxes[1:] if on_phone else [])
            place = round(100 * x / frame.width, 1), round(100 * y / frame.height, 1)
            labels.append(Label(text, *place, on_phone))
    return labels[:_MOST_LABELS]


def _label_position(
    frame: Frame, own: np.ndarray, others: np.ndarray, half: np.ndarray
) -> np.ndarray | None:
    """The pole of inaccessibility of the zone's largest visible part, or beside a small part."""
    view = shapely.box(0, 0, frame.width, frame.height)
    parts = shapely.get_parts(shapely.intersection(shapely.buffer(own, 0), view))
    if not (shapely.area(parts) > 0).any():
        return None
    part = parts[shapely.area(parts).argmax()]
    tolerance = frame.size / 500
    x, y = centre = shapely.get_coordinates(shapely.maximum_inscribed_circle(part, tolerance))[0]
    hidden_share = 4 * half.prod() / part.area
    if hidden_share < 0.5:
        return centre
    left, top, right, bottom = part.bounds
    beside = (x, bottom + half[1]), (x, top - half[1]), (left - half[0], y), (right + half[0], y)
    for spot in np.array(beside):
        box = shapely.box(*(spot - half), *(spot + half))
        if view.contains(box) and not shapely.intersects(box, others).any():
            return spot
    return centre if hidden_share < 2 else None


def _scale_bar(frame: Frame) -> tuple[float, str] | None:
    if frame.north - frame.south > 30 or frame.is_global:
        return None  # no one scale holds
    across_km = frame.width / frame.scale * KM_PER_DEGREE
    power = 10.0 ** math.floor(math.log10(across_km / 4))
    km = max(m * power for m in (1, 2, 5) if m * power <= across_km / 3.99)
    return round(100 * km / across_km, 1), f"{km:,g} km" if km >= 1 else f"{1000 * km:g} m"
