"""Maps along scanlines, against plain NumPy and GEOS."""

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from pyproj import CRS, Geod, Transformer

from agflux._geo import patchwork
from agflux._geo.grid import COLUMNS, Window, latitude, longitude, patches
from agflux._geo.rasters.axis import Axis
from agflux._geo.rasters.raster import Raster, Warp
from agflux._geo.scan import distance, pixels, rings
from agflux._geo.scan.runs import (
    STEPS,
    Runs,
    Scanlines,
    coalesced,
    crosstab,
    overlaid,
    pack,
    unpack,
)

TOP, LEFT = 3600, 24000
seeds = st.integers(0, 999).map(np.random.default_rng)


def some_cells(random, lines, left=LEFT):
    rows, columns = np.nonzero(random.random((4, 5)) < 0.7)
    return Scanlines(rows + TOP, columns + left, lines)


def points(scanlines, every=1):
    """The row and column of the middle of every so many steps of a scanlines."""
    step = np.arange(0, scanlines.cell_count * scanlines.cell_length, every)
    cell, line, along = np.unravel_index(step, (scanlines.cell_count, scanlines.lines, STEPS))
    along = (along + 0.5) / STEPS
    return scanlines.rows[cell] + (line + along) / scanlines.lines, scanlines.columns[cell] + along


def stepwise(scanlines, runs, every=1):
    ends = np.cumsum(runs.lengths, dtype="int64")
    assert runs.lengths.min() > 0
    assert set(scanlines.cell_length * np.arange(1, scanlines.cell_count + 1)) <= set(ends)
    assert ends[-1] == scanlines.cell_length * scanlines.cell_count
    return runs.values[np.searchsorted(ends, np.arange(0, ends[-1], every), "right")]


def scanned(raster, values, scanlines):
    def read(bands, rows, columns):
        return values[None, rows, columns]

    maps = list(pixels.scan(raster, read, lambda v: v, np.float64(-1), scanlines))
    lengths, layers = overlaid(maps or [scanlines.by_cell(np.full(scanlines.cell_count, -1.0))])
    return stepwise(scanlines, Runs(lengths, np.max(layers, axis=0)), 7)


def looked_up(values, row, column):
    row, column = np.floor(row).astype(int), np.floor(column).astype(int)
    inside = (row >= 0) & (row < values.shape[0]) & (column >= 0) & (column < values.shape[1])
    return np.where(inside, values[row * inside, column * inside].astype(float), -1)


@given(seeds, st.sampled_from(["uint8", "int16", "float32", "float64"]), st.booleans())
def test_each_step_takes_the_pixel_under_it(random, dtype, at_180):
    scanlines = some_cells(random, 3, COLUMNS - 5 if at_180 else LEFT)
    values = random.integers(0, 3, random.integers(2, 60, 2)).astype(dtype)
    flips, steps = random.random(2) < 0.5, 10 ** random.uniform(-1.3, 0.5, 2)
    top, left = np.add((scanlines.window.top, scanlines.window.left), random.uniform(-1, 2, 2))
    down = Axis(top, steps[0], values.shape[0], 4, False, flips[0])
    across = Axis(left - COLUMNS * at_180, steps[1], values.shape[1], 4, True, flips[1])
    row, column = points(scanlines, 7)
    north_up = values[:: -1 if flips[0] else 1, :: -1 if flips[1] else 1]
    expected = looked_up(north_up, (row - top) / steps[0], (column - left) / steps[1])
    raster = Raster("t", "t", "", "gdal", down, across, dtype, ())
    assert (scanned(raster, values, scanlines) != expected).sum() == 0


@given(seeds, st.sampled_from(["EPSG:3035", "EPSG:32634", "EPSG:3413", "ESRI:54008"]))
def test_a_projected_and_turned_map_is_read_where_it_lies(random, crs):
    scanlines, values = some_cells(random, 3), random.integers(0, 3, (30, 40)).astype("uint8")
    forward = Transformer.from_crs(4326, crs, always_xy=True)
    x, y = forward.transform(longitude(LEFT + 2.5), latitude(TOP + 2.0))
    size, turn = random.uniform(30, 300), random.uniform(0, 2 * np.pi)
    matrix = size * np.array([[np.cos(turn), np.sin(turn)], [np.sin(turn), -np.cos(turn)]])
    corner = (x, y) - matrix @ (20, 15)
    warp = Warp(CRS(crs).to_wkt(), (*matrix[0], corner[0], *matrix[1], corner[1]), (30, 40), (8, 8))
    axes = Axis(TOP - 50, 1, 100, 100, False), Axis(LEFT - 50, 1, 100, 100, True)
    row, column = points(scanlines, 7)
    east, north = forward.transform(longitude(column), latitude(row))
    expected = looked_up(
        values, *(np.linalg.inv(matrix) @ [east - corner[0], north - corner[1]])[::-1]
    )
    found = scanned(Raster("t", "t", "", "gdal", *axes, "uint8", (), warp=warp), values, scanlines)
    # Within a cell the projection is taken as flat, which moves an edge by centimetres.
    assert (found != expected).mean() < 0.1 / size


def blobs(random, count, left=LEFT):
    centres = shapely.points(random.uniform((left, TOP), (left + 5, TOP + 4), (count, 2)))
    discs = shapely.buffer(centres, random.uniform(0.1, 2, count), quad_segs=60)
    return shapely.difference(discs, shapely.buffer(centres, 0.05))


@given(seeds)
def test_the_highest_ranking_polygon_wins(random):
    scanlines, shapes = some_cells(random, 2), blobs(random, 6)
    values, ranks = random.integers(0, 4, 6), random.permutation(6)
    row, column = points(scanlines, 11)
    expected, clash = np.full(len(row), rings.NONE), np.zeros(len(row), bool)
    for index in np.argsort(ranks):
        inside = shapely.contains_xy(shapes[index], column, row)
        clash |= inside & (expected != rings.NONE) & (expected != values[index])
        expected[inside] = values[index]
    runs, clash_ha = rings.scan(rings.Rings.of(shapes), values, ranks, scanlines)
    assert (stepwise(scanlines, runs, 11) != expected).sum() == 0
    cells_ha = scanlines.step_ha.sum() * scanlines.cell_length
    assert clash_ha == pytest.approx(clash.mean() * cells_ha, abs=1e-3 * cells_ha)


@given(seeds, st.sampled_from([LEFT, COLUMNS - 2]))
def test_patches_together_hold_the_shapes(random, left):
    shapes = blobs(random, 4, left)
    wanted = patches([Window(TOP - 3, TOP + 7, left - 3, left + 8).normalised()], 2)
    cut = patchwork.cut(shapes, np.arange(4), np.zeros((0, 4)), within_m=0, wanted=wanted)
    cells = 0
    for window, data in cut:
        patch, (rows, columns) = patchwork.Patch.read(data), np.indices(window.shape).reshape(2, -1)
        scanlines = Scanlines(rows + window.top, columns + window.left, 240)
        runs, _ = rings.scan(patch.rings, patch.values, patch.ranks, scanlines)
        cells += runs.lengths[runs.values != rings.NONE].sum() / scanlines.cell_length
    assert cells == pytest.approx(shapely.union_all(shapes).area, rel=2e-4)


@pytest.mark.slow
@given(seeds, st.sampled_from([15, 120, 500, 1500]))
def test_distance_is_in_true_metres(random, metres):
    scanlines = some_cells(random, 2)
    starts = random.uniform((LEFT - 1, TOP - 1), (LEFT + 6, TOP + 5), (12, 2))
    segments = np.hstack(
        [starts, starts + random.normal(0, 0.7, (12, 2)) * (random.random((12, 2)) < 0.7)]
    )
    local = Transformer.from_crs(
        4326,
        f"+proj=aeqd +lat_0={latitude(TOP + 2)} +lon_0={longitude(LEFT + 2.5)} +ellps=WGS84",
        always_xy=True,
    )

    def placed(column, row):
        return np.stack(local.transform(longitude(column), latitude(row)), axis=-1)

    canals = shapely.multilinestrings(
        shapely.linestrings(placed(segments[:, 0::2], segments[:, 1::2]))
    )
    gaps = shapely.distance(shapely.points(placed(*points(scanlines, 211)[::-1])), canals)
    near = stepwise(scanlines, distance.scan(segments, metres, scanlines), 211)
    clear = abs(gaps - metres) > 0.2 + 5e-4 * metres
    assert (near == (gaps < metres))[clear].all()


def test_a_disc_has_its_area_at_any_latitude():
    for top in (1200, 10800):
        rows, columns = np.indices((8, 30)).reshape(2, -1)
        scanlines = Scanlines(rows + top, columns + LEFT, 240)
        runs = distance.scan(np.array([[LEFT + 15.2, top + 4.1] * 2]), 2000, scanlines)
        area_ha = (
            runs.lengths * runs.values * scanlines.step_ha[scanlines.cell_of(runs.lengths)]
        ).sum()
        ring = Geod(ellps="WGS84").fwd(
            *np.full((2, 720), [[0], [latitude(top + 4.1)]]),
            np.arange(720) / -2,
            np.full(720, 2000),
        )
        assert area_ha == pytest.approx(
            Geod(ellps="WGS84").polygon_area_perimeter(*ring[:2])[0] / 1e4, rel=2e-4
        )


@given(seeds)
def test_runs_are_overlaid_summed_joined_and_packed(random):
    scanlines = Scanlines(np.array([TOP, TOP]), np.array([LEFT, LEFT + 1]), 1)

    def some_runs():
        ends = np.unique([*random.integers(1, 2 * STEPS, 20), STEPS, 2 * STEPS])
        return Runs(np.diff(ends, prepend=0).astype("uint32"), random.integers(0, 3, len(ends)))

    ours, theirs = some_runs(), some_runs()
    weights = random.random(len(ours.lengths))
    expected = np.zeros((3, 3))
    np.add.at(
        expected,
        (stepwise(scanlines, ours), stepwise(scanlines, theirs)),
        weights.repeat(ours.lengths),
    )
    assert crosstab(ours, weights, theirs, (3, 3)) == pytest.approx(expected)
    lengths, values = coalesced(scanlines, *overlaid([ours, theirs]))
    for runs, column in zip((ours, theirs), values, strict=True):
        assert (
            stepwise(scanlines, Runs(*unpack(pack(lengths, column)))) == stepwise(scanlines, runs)
        ).all()
