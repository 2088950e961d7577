"""The report's map: its sums, its images and its classes."""

import base64
import json
import re
from pathlib import Path

import numpy as np
import pytest
import rasterio
from hypothesis import given
from hypothesis import strategies as st

from agflux._outputs.report import canals, frame, levels, soil_map
from agflux._outputs.report.pixels import Canvas
from agflux._release.reader import manifest_of
from agflux._soils.maps import sketch
from agflux._summary.results import ReleaseTables
from outputs.estate import estate_release
from outputs.report_pages import CROP, GRASS, markup, page_of, picture_of, soils_draft, text
from worlds import World

pytestmark = pytest.mark.filterwarnings("ignore:Dataset has no geotransform")


@pytest.fixture(scope="module")
def draft():
    return soils_draft()


def layer(page, number):
    """Each pixel's words, and the colour that goes with each of those."""
    url = re.search(f'id="layer-{number}"[^>]*base64,([^"]*)', page)[1]
    settings = json.loads(re.search('id="map-settings">(.*?)</script>', page)[1])
    with rasterio.MemoryFile(base64.b64decode(url)) as file, file.open() as image:
        texts = ["", *settings["layers"][number]["texts"]]
        return np.array(texts)[image.read(1)], dict(
            zip(texts, image.colormap(1).values(), strict=False)
        )


def offered(page):
    return re.findall(r'aria-pressed="\w+">(.*?)<', markup(page, 'soil-map" class="[^"]*'))


def assert_adds_up(release, year):
    manifest, tables = manifest_of(release), ReleaseTables(release)
    picture = sketch.picture(manifest, tables, manifest.details.store, year)
    sums = {key: values.sum(dtype=float) for key, values in picture.of_year.values.items()}
    states = tables["drainage"].query("land_cover_year == @year")
    tolerance = 0.01 if picture.by_majority else 1e-5
    emitted_kt = tables["emissions"].query("year == @year")["co2eq_kt"].sum()
    assert sums["t", ""] == pytest.approx(1000 * emitted_kt, rel=tolerance)
    for state in "drained", "undrained", "unknown":
        expected_ha = states[f"{state}_ha"].sum()
        assert sums.get(("state", state), 0) == pytest.approx(expected_ha, rel=tolerance)
    cropland_ha = states.query("land_use == 'cropland'")["drained_ha"].sum()
    assert sums["use", "cropland"] == pytest.approx(cropland_ha, rel=tolerance)
    return picture, sums


@pytest.mark.parametrize(("west", "most_across"), [(22.45, 2880), (179.95, 5)])
def test_a_picture_of_cells_adds_up_to_the_tables(tmp_path, run, monkeypatch, west, most_across):
    monkeypatch.setattr(sketch, "MOST_ACROSS", most_across)
    world = World.random(west=west)
    world.cattle[1], world.maps[2001][6:8] = np.nan, 0
    picture, _ = assert_adds_up(run(world.write(tmp_path), years="2001"), 2001)
    assert max(picture.shape) <= most_across
    if most_across > 100:
        assert sorted(picture.of_year.pixels) == np.flatnonzero(world.soil).tolist()


@pytest.mark.parametrize("overlay", ["cells", "exact"])
def test_pieces_give_the_same_coarse_picture_as_belts(tmp_path, run, monkeypatch, overlay):
    for name, value in {"MOST_ACROSS": 5, "_SITE_PIXELS": 1, "_REGION_PIXELS": 1}.items():
        monkeypatch.setattr(sketch, name, value)
    world = World.random(west=179.95)

    def tonnes(out, **keys):
        release = run(world.write(tmp_path, **keys), tmp_path / out, years="2001")
        assert manifest_of(release).details.kernel == out
        sums = assert_adds_up(release, 2001)[0].of_year
        return np.bincount(sums.pixels, sums.values["t", ""])

    expected = tonnes("belts")
    monkeypatch.setattr("agflux._soils.overlay.belts.can_gather", lambda _: False)
    assert np.count_nonzero(expected) > 5
    assert tonnes("pieces", overlay=overlay) == pytest.approx(expected, rel=1e-5)


@pytest.mark.slow
def test_a_site_s_map_has_its_fields_its_canal_and_its_plan(once):
    release = estate_release(once)
    _, sums = assert_adds_up(release, 2020)
    saved = release.table("scenarios")
    assert sums["t", "wet west"] == pytest.approx(1000 * saved["avoided_co2eq_kt"].sum(), rel=0.01)

    page = Path(release.url, "report.html").read_text("utf-8")
    # It is all peat, so that layer would be one colour.
    assert offered(page) == ["Emissions", "Land use", "Drainage", "Saving: wet west"]
    words, colours = layer(page, 0)
    rates = [f"{t} t CO₂eq/ha a year" for t in (25, 58, 79)]
    assert set(words.flat) == {"", "none counted", *rates}
    assert len({colours[rate] for rate in rates}) == 3
    assert re.search(r'id="canals" d="M\d+ \d+l\d+ 0 \d+ 0"', page)


def test_a_scenario_ranks_its_zones():
    rows = [(zone, "tropical_wet", CROP, True, ha) for zone, ha in (("A", 100), ("B", 300))]
    plan = {"wet": {"rewet": {2030: 0.5}}}
    page = page_of(*soils_draft(rows, years=(2015, 2030), preset="ipcc-2013", scenarios=plan))
    # 57.88 t a hectare when drained, and 3.40 when rewetted.
    assert "B 8.2 75% 150 54 A 2.7 25% 50 54" in text(page, "scenario")


def test_a_scenario_names_its_best_land_and_has_a_line_at_the_top():
    rows = [("A", CROP, 100), ("B", CROP, 300), ("A", GRASS, 600)]
    rows = [(zone, "tropical_wet", cover, True, ha) for zone, cover, ha in rows]
    plan = {"wet": {"rewet": {2030: 0.2}, "first": "largest-saving"}}
    page = page_of(*soils_draft(rows, years=(2015, 2030), preset="ipcc-2013", scenarios=plan))
    said = text(page, "scenario")
    assert "cropland saves the most: on average 54 t CO₂eq a year on each of its 400 ha" in said
    assert "Its largest part is in B (75%)." in said
    # 200 ha of cropland, at 54.48 t each.
    assert "wet: rewetting 200 ha by 2030 would save 11 kt CO₂eq a year" in text(page, "plans")


def test_pixels_are_in_place_with_zero_apart_from_unknown(draft):
    pixel_ha = 1.11195**2 * 100 / 2  # 0.01 degrees at 60 N
    soil_ha = np.array([[0.1, 0.55, 0], [0.55, 0.55, 1]]) * pixel_ha
    t_per_ha = np.array([[4.24, 0.01, 0], [0, np.nan, -2]])
    picture = picture_of((20, 59.99, 20.03, 60.01), soil_ha, t_per_ha)
    page = page_of(*draft, lambda _: picture)
    assert np.char.replace(layer(page, 0)[0], " t CO₂eq/ha a year", "").tolist() == [
        ["4.2", "under 0.1", ""],
        ["none counted", "not estimated", "-2"],
    ]
    assert layer(page, 3)[0][:, 0].tolist() == ["10% of the ground", "55% of the ground"]
    assert offered(page) == ["Emissions", "Organic soil"]


def test_a_world_picture_is_projected_like_its_borders_and_keeps_its_shares():
    soil_ha = np.zeros((180, 360))
    soil_ha[25, 300] = soil_ha[10] = 1e4  # 64.5 N, 120.5 E; and all of 79.5 N
    picture = picture_of((-180, -90, 180, 90), soil_ha, soil_ha)
    canvas = Canvas(picture, view := frame.Frame.within(picture.bounds))
    pixels = canvas.gather(picture.of_year)
    row, column = divmod(pixels.flat[-1], 360)
    drawn = (column + 0.5) / 360 * canvas.box[2], (row + 0.5) / 180 * canvas.box[3]
    assert drawn == pytest.approx(view.project(np.array([[120.5, 64.5]]))[0], abs=2000 / 360 / 2)
    share = 1e4 / (111.195**2 * 100 * np.cos(np.radians(79.5)))
    assert (pixels.soil_ha / pixels.ground_ha)[1:-2] == pytest.approx(share)


def test_pixels_are_merged_until_the_page_is_fit_to_mail(draft, monkeypatch):
    monkeypatch.setattr(soil_map, "PAGE_BYTES", 0)
    soil_ha, t_per_ha = np.random.default_rng(0).uniform(0, 80, (2, 500, 600))
    picture = picture_of((0, 0, 5, 500 / 120), soil_ha, t_per_ha)
    page = page_of(*draft, lambda _: picture)
    assert 50_000 < sum(map(len, re.findall('base64,[^"]*', page))) <= 200_000
    assert "A pixel is about 1.9 km across" in page


@given(st.lists(st.floats(-500, 5000), min_size=1, max_size=400))
def test_a_level_is_its_value_to_two_digits_and_lies_in_its_class(values):
    codes, found, smallest = levels.quantise(np.array(values))
    assert len(found) <= levels.MOST_LEVELS
    assert found[codes] == pytest.approx(values, rel=0.05, abs=smallest / 2 + 1e-9)
    assert (np.sign(found[codes]) == np.sign(values)).all()
    if len(above := found[found >= smallest]):
        limits = levels.class_limits(above, np.ones(len(above)))
        labels = levels.class_labels(limits, above, smallest)
        assert len(labels) <= levels.MOST_CLASSES
        for level, number in zip(above, np.searchsorted(limits, above, "right"), strict=True):
            label = labels[number].replace(",", "").replace("under", "0").replace("more", "1e9")
            ends = list(map(float, re.findall(r"[\d.]+(?:e9)?", label)))
            assert ends[0] <= level <= ends[-1]


@pytest.mark.parametrize("acacia_pixels", [500, 50_000])
def test_fields_keep_their_own_classes_among_mixed_pixels(acacia_pixels):
    fields = {25: 90_000, 45: 30_000, 58: 40_000, 79: acacia_pixels}
    found = np.arange(1.0, 80)
    limits = levels.class_limits(found, np.array([fields.get(t, 60) for t in found]))
    assert len(set(np.searchsorted(limits, list(fields), "right"))) == 4


def test_canals_are_drawn_across_the_antimeridian_and_never_past_their_limit(monkeypatch):
    view = frame.Frame(179, -1, 181, 1)
    lines = np.array([[-180, 0, -179.5, 0], [-179.5, 0, -179.5, 0.5], [10, 0, 11, 0]])
    assert canals.canal_path(view, lines) == "M1000 1000l500 0 0-500"
    monkeypatch.setattr(canals, "MOST_SEGMENTS", 1)
    assert canals.canal_path(view, lines) is None
