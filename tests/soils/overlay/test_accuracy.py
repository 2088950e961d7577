"""The exact overlay against shapely: 0.5% above 100 ha, and 1% above 1 ha in a small run.

Shapes are drawn in a projection that keeps areas, so that shapely's areas are the true ones.
"""

import json

import numpy as np
import pytest
import rasterio
import shapely
from pyproj import CRS, Transformer
from shapely import affinity

from agflux._geo import polygons
from agflux._geo.grid import PER_DEGREE, column_at, row_at
from agflux._geo.rasters.axis import Axis
from agflux._geo.rasters.raster import Raster, Warp
from agflux._geo.scan import distance, pixels, rings
from agflux._geo.scan.crosstab import crosstab
from agflux._geo.scan.runs import Runs, Scanlines
from agflux._soils.overlay import plan
from sites import Site, by
from worlds import CELL, write_tif, write_zones

# Scanlines, the least hectares of a row, and its tolerance.
PROMISES = {"large": (plan.USUAL_LINES, 100, 0.005), "small": (plan.FINE_LINES, 1, 0.01)}
# Edges that run nearly east to west are the hard ones.
FLAT = [0, 0.001, 0.01, 0.03, 0.1, 0.2, 0.4, 0.7, 1, 1.5, 2, 2.5, 3, 4]
ANGLES = [*FLAT, *np.negative(FLAT[1:]), *range(5, 176, 5), 89.99]


class Place:
    def __init__(self, random):
        self.lon, self.lat = random.uniform(-170, 170), random.choice([0.3, -25, 53, 68])
        self.crs = f"+proj=laea +lat_0={self.lat} +lon_0={self.lon} +ellps=WGS84"
        self._degrees = Transformer.from_crs(self.crs, 4326, always_xy=True).transform
        self._metres = Transformer.from_crs(4326, self.crs, always_xy=True).transform

    def on_grid(self, shape):
        lon_lat = shapely.transform(shape.segmentize(200), self._degrees, interleaved=False)
        return polygons.on_grid(np.array([lon_lat]), reprojected=True)[0]

    def in_metres(self, shapes):
        return shapely.transform(shapes, self._metres, interleaved=False)

    def cells(self, shape, lines):
        """Those that the shape touches."""
        (outline,) = self.on_grid(shape.buffer(1))
        left, top, right, bottom = map(int, outline.bounds)
        rows, columns = np.mgrid[top : bottom + 1, left : right + 1].reshape(2, -1)
        shapely.prepare(outline)
        touched = outline.intersects(shapely.box(columns, rows, columns + 1, rows + 1))
        return Scanlines(rows[touched], columns[touched], lines)

    def scan(self, shape, cells):
        parts = self.on_grid(shape)
        ones = np.ones(len(parts), int)
        ends, values = rings.scan(rings.Rings.of(parts), ones, ones, cells)[0]
        return Runs(ends, values == 1)


def strip(random, angle, length, width):
    box = shapely.box(-length / 2, -width / 2, length / 2, width / 2)
    return affinity.translate(affinity.rotate(box, angle), *random.uniform(-500, 500, 2))


def hectares(cells, soil, cover):
    """By the cover's value."""
    anywhere = Runs(soil.ends, np.zeros(len(soil.ends), int))
    _, values, area_ha = crosstab(cells, anywhere, soil.values.astype(float), cover)
    return dict(zip(values.tolist(), area_ha, strict=True))


def chequered(bands, rows, columns):
    """Squares of 20 pixels, of the classes 0 and 1."""
    row, column = np.ogrid[rows, columns]
    return ((row // 20 + column // 20) % 2).astype("uint8")[None]


def raster_runs(raster, read, cells):
    return next(pixels.scan(raster, read, lambda values: values, np.uint8(9), cells))


def projected(place, size, angle, shape, corner):
    """A raster whose rows run in that direction from a corner."""
    turned = rasterio.Affine.translation(*corner) @ rasterio.Affine.rotation(angle)
    transform = tuple(turned @ rasterio.Affine.scale(size, -size))[:6]
    axes = (
        Axis(row_at(place.lat + 1), 1, 240, 9, False),
        Axis(column_at(place.lon - 2), 1, 480, 9, True),
    )
    warp = Warp(CRS(place.crs).to_wkt(), transform, shape, (512, 512))
    return Raster("t", "t", "", "gdal", *axes, "uint8", (), warp=warp)


@pytest.mark.parametrize(
    ("promise", "length", "width"),
    [
        ("large", 8000, 270),
        pytest.param("large", 55_000, 40, marks=pytest.mark.slow),
        ("small", 400, 70),
        ("small", 2400, 10),
    ],
)
def test_strips_at_every_angle_under_10_m_pixels(promise, length, width):
    (lines, least_ha, tolerance), random = PROMISES[promise], np.random.default_rng(length)
    place, judged = Place(random), 0
    top, left = int(row_at(place.lat + 1)), int(column_at(place.lon - 2))
    axes = Axis(top, 0.01, 24_000, 1024, False), Axis(left, 0.01, 48_000, 1024, True)
    cover = Raster("t", "t", "", "gdal", *axes, "uint8", ())
    for angle in ANGLES:
        bog = strip(random, angle, length, width)
        cells = place.cells(bog, lines)
        found = hectares(cells, place.scan(bog, cells), raster_runs(cover, chequered, cells))
        down, along = np.indices((5, 5)).reshape(2, 1, -1)
        row, column = cells.rows[:, None] * 5 + down, cells.columns[:, None] * 5 + along
        west, north = column / 5 / PER_DEGREE - 180, 90 - row / 5 / PER_DEGREE
        squares = place.in_metres(shapely.box(west, north - CELL / 5, west + CELL / 5, north))
        classes = (row - 5 * top + column - 5 * left) % 2
        expected = np.bincount(classes.ravel(), shapely.area(squares & bog).ravel()) / 1e4
        assert sum(found.values()) == pytest.approx(bog.area / 1e4, rel=tolerance / 3), angle
        for value in np.flatnonzero(expected > least_ha):
            assert found[value] == pytest.approx(expected[value], rel=tolerance), angle
            judged += 1
    assert judged > len(ANGLES)


@pytest.mark.parametrize(
    ("promise", "size", "shape"),
    [
        ("large", 250, (1, 17)),
        ("large", 30, (1, 1120)),
        ("small", 10, (1, 101)),
        ("small", 30, (2, 6)),
    ],
)
def test_a_row_of_projected_pixels_at_every_angle(promise, size, shape):
    (lines, _, tolerance), random = PROMISES[promise], np.random.default_rng(size)
    place = Place(random)
    for angle in ANGLES:
        corner = random.uniform(-500, 500, 2)
        raster = projected(place, size, angle, shape, corner)
        box = shapely.box(0, -size * shape[0], size * shape[1], 0)
        outline = affinity.translate(affinity.rotate(box, angle, (0, 0)), *corner)
        cells = place.cells(outline, lines)
        ends, values = raster_runs(raster, lambda *window: chequered(*window) * 0, cells)
        found_ha = cells.mean(Runs(ends, values == 0)) @ cells.cell_ha
        assert found_ha == pytest.approx(outline.area / 1e4, rel=tolerance), angle


@pytest.mark.parametrize(
    ("promise", "length", "metres"),
    [("large", 26_000, 20), ("large", 2000, 220), ("small", 1000, 5)],
)
def test_the_ground_beside_a_canal_at_every_angle(promise, length, metres):
    (lines, _, tolerance), random = PROMISES[promise], np.random.default_rng(length)
    place = Place(random)
    for angle in ANGLES:
        canal = affinity.rotate(shapely.LineString([(-length / 2, 0), (length / 2, 0)]), angle)
        canal = affinity.translate(canal, *random.uniform(-500, 500, 2))
        lon, lat = place._degrees(*shapely.get_coordinates(canal.segmentize(500)).T)
        points = np.column_stack([column_at(lon), row_at(lat)])
        cells = place.cells(canal.buffer(metres), lines)
        runs = distance.scan(np.hstack([points[:-1], points[1:]]), metres, cells)
        expected_ha = (2 * metres * length + np.pi * metres**2) / 1e4
        assert cells.mean(runs) @ cells.cell_ha == pytest.approx(expected_ha, rel=tolerance), angle


@pytest.mark.parametrize(
    ("promise", "length", "width"), [("large", 26_000, 40), ("small", 1100, 10)]
)
def test_a_sliver_between_two_maps_at_every_angle(promise, length, width):
    """The second map covers the bog but for a strip along one side, and shares its other side."""
    (lines, _, tolerance), random = PROMISES[promise], np.random.default_rng(length)
    place = Place(random)
    for angle in ANGLES:
        corner = random.uniform(-500, 500, 2)
        boxes = shapely.box([0, -77], 0, [length, length + 130], [300, 300 - width])
        bog, field = (affinity.translate(affinity.rotate(b, angle, (0, 0)), *corner) for b in boxes)
        cells = place.cells(bog, lines)
        ends, inside = place.scan(field, cells)
        found = hectares(cells, place.scan(bog, cells), Runs(ends, inside.astype("uint8")))
        assert found[0] == pytest.approx(length * width / 1e4, rel=tolerance), angle


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("promise", PROMISES)
def test_every_row_of_a_run_with_all_kinds_of_map(
    tmp_path, run, inline, monkeypatch, promise, seed
):
    (_, least_ha, tolerance), random = PROMISES[promise], np.random.default_rng(seed)
    place, scale = Place(random), {"large": 9000, "small": 900}[promise]
    if promise == "large":
        monkeypatch.setattr(plan, "SMALL_RUN_HA", 0)

    def strips(count, width):
        angles = random.choice(ANGLES, count)
        found = [strip(random, angle, 2 * scale, width * scale) for angle in angles]
        return [affinity.translate(s, *random.uniform(-0.3 * scale, 0.3 * scale, 2)) for s in found]

    bogs, owned, plots = strips(8, 0.08), strips(3, 0.2), strips(3, 0.3)
    plots[1:] = [plots[1] - plots[0], plots[2] - plots[1] - plots[0]]
    write_zones(tmp_path / "soil.gpkg", bogs, place.crs, kind=["bog"] * 8)
    write_zones(tmp_path / "owned.gpkg", owned, place.crs, kind=["state"] * 3)
    write_zones(tmp_path / "zones.gpkg", plots, place.crs, name=list("abc"))
    size, reach = scale / 30, 2.5 * scale
    classes = random.choice([10, 40], (50, 50)).astype("uint8")
    turned = rasterio.Affine.rotation(random.uniform(-3, 3)) @ rasterio.Affine.translation(
        -reach, reach
    )
    transform = turned @ rasterio.Affine.scale(size, -size)
    write_tif(
        tmp_path / "cover.tif",
        classes.repeat(3, 0).repeat(3, 1),
        0,
        0,
        transform=transform,
        crs=place.crs,
    )
    catalog = Site(tmp_path, random, fineness=1).catalog(
        bounds=None,
        soil="soil.gpkg",
        strata={"owner": {"path": "owned.gpkg", "inside": "state", "outside": "private"}},
        zones={"path": "zones.gpkg", "field": "name", "codes": "custom"},
    )
    found = by(run(catalog).activity, "zone", "owner", "land_cover_class")

    soil, state, judged = shapely.union_all(bogs), shapely.union_all(owned), 0
    zones = dict(zip("abc", plots, strict=True)) | {"unassigned": soil - shapely.union_all(plots)}
    for value in (10, 40):
        row, column = 3 * np.array(np.nonzero(classes == value))
        cover = shapely.union_all(shapely.box(column, row, column + 3, row + 3))
        cover = soil & affinity.affine_transform(cover, transform.to_shapely())
        for zone, outline in zones.items():
            for owner, ground in (("state", cover & state), ("private", cover - state)):
                if (expected_ha := (ground & outline).area / 1e4) > least_ha:
                    key, judged = (zone, owner, str(value)), judged + 1
                    assert found[key] == pytest.approx(expected_ha, rel=tolerance), key
    assert judged >= 8


@pytest.mark.slow
def test_a_bog_along_the_axes_of_utm_under_worldcover(shared, run):
    folder = shared / "misreads" / "field-under-worldcover"
    expected_ha = json.loads((folder / "expected.json").read_text())["sum"]
    found = by(run(folder / "catalog.yaml").activity, "zone")
    assert found["A"] == pytest.approx(expected_ha, rel=0.005)
