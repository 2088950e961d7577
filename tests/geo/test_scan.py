"""Maps below the cell, against plain NumPy and GEOS."""

from unittest import mock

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
from agflux._geo.scan import distance, gathered, pixels, rings
from agflux._geo.scan.arrays import pack, unpack
from agflux._geo.scan.compact import compacted, expanded
from agflux._geo.scan.crosstab import crosstab
from agflux._geo.scan.runs import (
    EAST,
    STEPS,
    Runs,
    Scanlines,
    cell_of,
    coalesced,
    corners,
    fractions,
    joined,
    of_cells,
    overlaid,
)

TOP, LEFT = 3600, 24000
seeds = st.integers(0, 999).map(np.random.default_rng)


def some_cells(random, lines, left=LEFT):
    rows, columns = np.nonzero(random.random((4, 5)) < 0.7)
    return Scanlines(rows + TOP, columns + left, lines)


def points(scanlines, count=400):
    """The same random steps of every cell: their cells, and their rows and columns on the grid."""
    cell = np.arange(scanlines.cell_count).repeat(count)
    down, along = np.random.default_rng(0).integers(0, STEPS, (2, len(cell)))
    return (
        scanlines.rows[cell] + (down + 0.5) / STEPS,
        scanlines.columns[cell] + (along + 0.5) / STEPS,
    )


def at_points(scanlines, runs, count=400):
    """The runs' values at `points`, after checking that they fill each cell once."""
    cell, bottom, right = cell_of(runs.ends).astype("int64"), runs.ends >> 16, runs.ends & EAST
    order = cell << 32 | runs.ends
    assert min(np.diff(order).min(initial=1), right.min(), bottom.min()) > 0
    assert (np.diff(bottom)[right[:-1] < STEPS] == 0).all()
    assert np.bincount(cell, fractions(runs.ends)) == pytest.approx(np.ones(scanlines.cell_count))
    row, column = points(scanlines, count)
    own = np.arange(scanlines.cell_count).repeat(count) << 32
    down, along = ((position % 1 * STEPS).astype(int) + 1 for position in (row, column))
    band = bottom[np.searchsorted(order, own | down << 16)].astype("int64")
    return runs.values[np.searchsorted(order, own | band << 16 | along)]


def scanned(raster, values, scanlines):
    def read(bands, rows, columns):
        return values[None, rows, columns]

    maps = list(pixels.scan(raster, read, lambda v: v, np.float64(-1), scanlines))
    ends, layers = overlaid(maps or [scanlines.by_cell(np.full(scanlines.cell_count, -1.0))])
    return at_points(scanlines, Runs(ends, np.max(layers, axis=0)))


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
    row, column = points(scanlines)
    north_up = values[:: -1 if flips[0] else 1, :: -1 if flips[1] else 1]
    expected = looked_up(north_up, (row - top) / steps[0], (column - left) / steps[1])
    raster = Raster("t", "t", "", "gdal", down, across, dtype, ())
    assert (scanned(raster, values, scanlines) != expected).sum() == 0


@given(seeds, st.sampled_from(["EPSG:3035", "EPSG:32634", "EPSG:3413", "ESRI:54008"]))
def test_a_projected_and_turned_map_is_read_where_it_lies(random, crs):
    scanlines, values = some_cells(random, 12_600), random.integers(0, 3, (30, 40)).astype("uint8")
    forward = Transformer.from_crs(4326, crs, always_xy=True)
    x, y = forward.transform(longitude(LEFT + 2.5), latitude(TOP + 2.0))
    size, turn = random.uniform(30, 300), random.uniform(0, 2 * np.pi)
    matrix = size * np.array([[np.cos(turn), np.sin(turn)], [np.sin(turn), -np.cos(turn)]])
    corner = (x, y) - matrix @ (20, 15)
    warp = Warp(CRS(crs).to_wkt(), (*matrix[0], corner[0], *matrix[1], corner[1]), (30, 40), (8, 8))
    axes = Axis(TOP - 50, 1, 100, 100, False), Axis(LEFT - 50, 1, 100, 100, True)
    row, column = points(scanlines)
    east, north = forward.transform(longitude(column), latitude(row))
    expected = looked_up(
        values, *(np.linalg.inv(matrix) @ [east - corner[0], north - corner[1]])[::-1]
    )
    found = scanned(Raster("t", "t", "", "gdal", *axes, "uint8", (), warp=warp), values, scanlines)
    # Within a cell the projection is taken as flat, which moves an edge by centimetres.
    assert (found != expected).sum() <= 2 + len(found) * 0.1 / size


def blobs(random, count, left=LEFT):
    centres = shapely.points(random.uniform((left, TOP), (left + 5, TOP + 4), (count, 2)))
    discs = shapely.buffer(centres, random.uniform(0.1, 2, count), quad_segs=60)
    return shapely.difference(discs, shapely.buffer(centres, 0.05))


@given(seeds)
def test_the_highest_ranking_polygon_wins(random):
    scanlines, shapes = some_cells(random, 12_600), blobs(random, 6)
    values, ranks = random.integers(0, 4, 6), random.permutation(6)
    row, column = points(scanlines)
    expected = np.full(len(row), rings.NONE)
    for index in np.argsort(ranks):
        inside = shapely.contains_xy(shapes[index], column, row)
        expected[inside] = values[index]
    runs, clash_ha = rings.scan(rings.Rings.of(shapes), values, ranks, scanlines)
    # A stair is 7 cm high here, so few points fall between one and its edge.
    assert (at_points(scanlines, runs) != expected).sum() <= 2
    pairs = [(a, b) for a in range(6) for b in range(a) if values[a] != values[b]]
    clash = shapely.union_all([shapes[a] & shapes[b] for a, b in pairs])
    corner = scanlines.columns, scanlines.rows
    cells = shapely.area(shapely.box(*corner, *np.add(corner, 1)) & clash) if pairs else 0
    assert clash_ha == pytest.approx(np.sum(cells * scanlines.cell_ha), abs=0.01)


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
        cells += fractions(runs.ends)[runs.values != rings.NONE].sum()
    assert cells == pytest.approx(shapely.union_all(shapes).area, rel=2e-4)


@pytest.mark.slow
@given(seeds, st.sampled_from([15, 120, 500, 1500]))
def test_distance_is_in_true_metres(random, metres):
    scanlines = some_cells(random, 6300)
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
    gaps = shapely.distance(shapely.points(placed(*points(scanlines)[::-1])), canals)
    near = at_points(scanlines, distance.scan(segments, metres, scanlines))
    clear = abs(gaps - metres) > 0.2 + 5e-4 * metres
    assert (near == (gaps < metres))[clear].all()


def test_a_disc_has_its_area_at_any_latitude():
    for top in (1200, 10800):
        rows, columns = np.indices((8, 30)).reshape(2, -1)
        scanlines = Scanlines(rows + top, columns + LEFT, 240)
        runs = distance.scan(np.array([[LEFT + 15.2, top + 4.1] * 2]), 2000, scanlines)
        area_ha = scanlines.mean(runs) @ scanlines.cell_ha
        ring = Geod(ellps="WGS84").fwd(
            *np.full((2, 720), [[0], [latitude(top + 4.1)]]),
            np.arange(720) / -2,
            np.full(720, 2000),
        )
        assert area_ha == pytest.approx(
            Geod(ellps="WGS84").polygon_area_perimeter(*ring[:2])[0] / 1e4, rel=2e-4
        )


def some_runs(random, scanlines):
    def cuts():
        return np.unique([*random.integers(1, 6, random.integers(4)) * (STEPS // 6), STEPS])

    ends = [y << 16 | x for _ in scanlines.rows for y in cuts() for x in cuts()]
    return Runs(np.array(ends, "uint32"), random.integers(0, 3, len(ends)))


def on_lattice(runs):
    """The values in each sixth of each cell, both ways."""
    cells, starts = cell_of(runs.ends), corners(runs.ends)
    values = np.zeros((cells[-1] + 1, 6, 6), runs.values.dtype)
    for cell, start, end, value in zip(cells, starts, *runs, strict=True):
        (top, left), (bottom, right) = (
            np.array(divmod(e, 1 << 16)) * 6 // STEPS for e in (start, end)
        )
        values[cell, top:bottom, left:right] = value
    return values


@given(seeds)
def test_runs_are_overlaid_summed_joined_and_packed(random):
    scanlines = some_cells(random, 1)
    ours, theirs = some_runs(random, scanlines), some_runs(random, scanlines)
    weights = Runs(ours.ends, random.random(len(ours.ends)))
    expected, found = np.zeros((2, 3, 3))
    area_ha = on_lattice(weights) * scanlines.cell_ha[:, None, None] / 36
    np.add.at(expected, (on_lattice(ours), on_lattice(theirs)), area_ha)
    group, value, area_ha = crosstab(scanlines, ours, weights.values, theirs)
    found[group, value] = area_ha
    assert found == pytest.approx(expected)

    ends, values = coalesced(*overlaid([ours, theirs]))
    for runs, column in zip((ours, theirs), values, strict=True):
        assert (on_lattice(Runs(*unpack(pack(ends, column)))) == on_lattice(runs)).all()
    assert expanded(*unpack(pack(*compacted(ends)))).tolist() == ends.tolist()
    assert len(coalesced(ends, [np.ones(len(ends))])[0]) == scanlines.cell_count

    halves = np.array_split(random.permutation(scanlines.cell_count), 2)
    parts = [(cells, of_cells(ours.ends, [ours.values], cells)) for cells in halves]
    again = joined([(cells, Runs(ends, values)) for cells, (ends, (values,)) in parts])
    assert all(map(np.array_equal, again, ours))


@given(seeds, st.booleans())
def test_a_mask_changes_nothing_where_it_is_needed(random, is_projected):
    scanlines, values = some_cells(random, 50), random.integers(0, 3, (400, 400)).astype("uint8")
    axes = Axis(TOP - 0.3, 0.013, 400, 64, False), Axis(LEFT + 0.2, 0.011, 400, 64, True)
    corner = longitude(LEFT), latitude(TOP)
    transform = 1e-4, 1e-6, corner[0], 1e-6, -1e-4, corner[1]
    warp = Warp(CRS(4326).to_wkt(), transform, (400, 400), (64, 64)) if is_projected else None
    raster, soil = (
        Raster("t", "t", "", "gdal", *axes, "uint8", (), warp=warp),
        some_runs(random, scanlines),
    )
    needed = at_points(scanlines, soil) == 1
    masked = scanned(raster, values, scanlines.masked(soil.ends, soil.values == 1))
    assert (masked == scanned(raster, values, scanlines))[needed].all()


@given(seeds, st.sampled_from(["uint8", "int16", "float32", "float64"]))
def test_a_fine_map_has_one_run_for_each_change_along_a_row(random, dtype):
    """Up to 200 pixels across a cell, which are compared 64 at a time."""
    across = int(random.choice([63, 64, 65, 66, 100, 128, 129, 200]))
    scanlines = Scanlines(np.full(3, TOP), np.arange(3) + LEFT, 3)
    changed = random.random((4, 3 * across)) < random.choice([0.05, 0.5, 1])
    values = (changed.cumsum(axis=1) % 3 + 3 * np.arange(4)[:, None]).astype(dtype)
    axes = Axis(TOP, 1 / 4, 4, 4, False), Axis(LEFT, 1 / across, 3 * across, 48, True)
    raster = Raster("t", "t", "", "gdal", *axes, dtype, ())
    # Too short a first guess at the number of runs must do no harm.
    with mock.patch.object(gathered, "_USUAL_MOST_RUNS", 50):
        (runs,) = pixels.scan(
            raster, lambda _, *window: values[None, *window], lambda v: v, np.float64(-1), scanlines
        )
    lines = values.reshape(4, 3, across).swapaxes(0, 1).reshape(-1, across)
    line, last = np.nonzero(np.diff(lines, append=-1))
    assert runs.values.tolist() == lines[line, last].tolist()
    assert (runs.ends >> 16).tolist() == ((line % 4 + 1) * STEPS // 4).tolist()
    assert (runs.ends & EAST) == pytest.approx((last + 1) * STEPS / across, abs=0.51)
