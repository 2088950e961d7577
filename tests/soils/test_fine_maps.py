"""Maps with a resolution: they add up to the tables, and show each value where its ground is."""

import copy
import shutil
from xml.etree import ElementTree

import numpy as np
import pytest
import rasterio
from pyproj import Transformer

import agflux
from agflux._io.files import storage
from agflux._soils.maps import resolution
from sites import CLASSES, Site
from worlds import CELL, World

SCENARIOS = {
    "Best / first": {"rewet": {2040: 0.5}, "first": "largest-saving", "where": {"zone": "West"}},
    "best: first": {"rewet": {2030: 1}, "water_table_cm": 40},
}


def make_site(folder, scenarios=SCENARIOS, years=(2010, 2014, 2020, 2030), **place):
    site = Site(folder, np.random.default_rng(5), fineness=20, **place)
    soil = site.raster("soil.tif", [0, 40, 100], CELL / 4)
    cover = [site.raster(f"{year}.tif", CLASSES, CELL / 5) for year in (2010, 2020)]
    zones = site.zones()
    for name, values in {"drains": [0, 1], "water": [20, 55, 90], "fire": [0, 0, 1]}.items():
        site.raster(f"{name}.tif", values, CELL / 3)
    catalog = site.catalog(
        method="peatlands",
        climate={"zone": "tropical_wet"},
        area="zones",
        years=list(years),
        between_maps="interpolate",
        land_cover={"legend": "worldcover", "maps": {2010: "2010.tif", 2020: "2020.tif"}},
        strata={"drainage": {"path": "drains.tif", "inside": "drained", "outside": "undrained"}},
        water_table={"path": "water.tif", "unit": "cm", "positive": "down"},
        fire={"maps": {2020: "fire.tif"}},
        scenarios=scenarios,
    )
    return site, catalog, soil * (zones != "unassigned"), cover


@pytest.fixture
def release(once, run):
    def fill(folder):
        run(make_site(folder)[1], folder / "out")
        for path in folder.glob("*.*"):
            path.unlink()

    return agflux.open_release(once("fine-maps", fill) / "out")


def read(path):
    with rasterio.open(path) as file:
        return file.read(1).astype("float64")


def assert_adds_up(release, year, total):
    rows = release.emissions.query(f"year == {year}")
    for use, area_ha in rows.groupby("land_use")["area_ha"].sum().items():
        assert not area_ha or total(f"{use}_ha") == pytest.approx(area_ha, rel=1e-5)
    for gas in ("co2", "n2o", "co2eq"):
        assert total(f"{gas}_t") == pytest.approx(1000 * rows[f"{gas}_kt"].sum(), rel=1e-5)


@pytest.mark.slow
def test_a_map_of_a_year_before_the_plan_says_which_year_to_give(run, cli, tmp_path):
    plans = {
        "soon": {"start": 2028, "rewet": {2030: 1}},
        "late": {"start": 2031, "rewet": {2040: 1}},
        "begun": {"start": 2026, "rewet": {2030: 1}},
    }
    catalog = make_site(tmp_path, scenarios=plans, years=[2020, 2026, 2030])[1]
    run(catalog, tmp_path / "out")
    said = cli("maps", tmp_path / "out", "--year", 2026, "--to", tmp_path / "maps").out
    late, soon = sorted(line for line in said.splitlines() if "shows no saving" in line)
    assert "'soon' starts in 2028" in soon
    assert soon.endswith("To map its saving, give --year 2030.")
    assert "add 2040 to `years`" in late
    assert np.nansum(read(tmp_path / "maps/avoided_co2eq_t_per_ha_soon_2026.tif")) == 0
    assert np.nansum(read(tmp_path / "maps/avoided_co2eq_t_per_ha_begun_2026.tif")) > 0


@pytest.mark.parametrize(
    ("year", "metres"), [(2014, 30), pytest.param(2030, 8, marks=pytest.mark.slow), (2020, 5000)]
)
def test_files_add_up_to_the_tables(release, cli, tmp_path, year, metres):
    result = cli("maps", release.url, "--year", year, "--to", tmp_path, "--resolution", metres)
    assert f"pixels of {metres} m" in result.out
    assert_adds_up(release, year, lambda name: np.nansum(read(tmp_path / f"{name}_{year}.tif")))
    rows = release.emissions.query(f"year == {year}")
    on_curves = np.nansum(read(tmp_path / f"water_table_ha_{year}.tif"))
    assert on_curves == pytest.approx(rows["area_water_table_ha"].sum(), rel=1e-5)

    # The projection is equal-area, so a map per hectare adds up too.
    soil_ha = read(tmp_path / "histosol_share.tif") * metres**2 / 1e4
    assert np.nansum(soil_ha) == pytest.approx(release.organic_soils["area_ha"].sum(), rel=1e-4)
    per_ha = read(tmp_path / f"co2eq_t_per_ha_{year}.tif")
    assert np.nansum(per_ha * soil_ha) == pytest.approx(1000 * rows["co2eq_kt"].sum(), rel=1e-4)
    for scenario, name in zip(SCENARIOS, ("best_first", "best_first_2"), strict=True):
        when = year if year > 2020 else max(SCENARIOS[scenario]["rewet"])
        saved = read(tmp_path / f"avoided_co2eq_t_per_ha_{name}_{when}.tif")
        by_year = release.manifest["details"]["scenarios"][scenario]["yearly_avoided_co2eq_kt"]
        assert by_year[str(when)] > 0
        assert np.nansum(saved * soil_ha) == pytest.approx(1000 * by_year[str(when)], rel=1e-4)

    maps = {path.stem for path in tmp_path.glob("*.tif")}
    assert maps == {path.stem for path in tmp_path.glob("*.qml")}
    assert len(list(tmp_path.iterdir())) == 2 * len(maps) + 1
    style = ElementTree.parse(tmp_path / f"co2eq_t_per_ha_{year}.qml")
    top = max(float(item.get("value")) for item in style.iter("item"))
    assert 0.999 * np.nanmax(per_ha) <= top < 1.4 * np.nanmax(per_ha)


@pytest.mark.slow
@pytest.mark.parametrize("crs", [None, "EPSG:32634", "EPSG:3413", "EPSG:4326"])
def test_each_pixel_shows_its_own_ground(release, cli, tmp_path, crs):
    site, _, soil, (_, cover) = make_site(tmp_path)
    flags = ["--resolution", 15, *["--crs", crs] * bool(crs)]
    assert cli("maps", release.url, "--year", 2020, "--to", tmp_path, *flags).status == 0
    assert_adds_up(release, 2020, lambda name: np.nansum(read(tmp_path / f"{name}_2020.tif")))
    with rasterio.open(tmp_path / "land_use_2020.tif") as file:
        assert crs is None or file.crs.to_string() == crs
        assert file.res == pytest.approx([15 / 111_319.49 if file.crs.is_geographic else 15] * 2)
        points = Transformer.from_crs(4326, file.crs, always_xy=True).transform(site.lon, site.lat)
        at = rasterio.transform.rowcol(file.transform, *points)
        names = {0: ""} | {int(k[6:]): name for k, name in file.tags(1).items()}
        shown = np.array([names[code] for code in file.read(1)[at]])
    labels = {10: "Forest", 30: "Grassland", 40: "Cropland", 80: "Other land"}
    expected = np.where(soil > 0, [labels[code] for code in cover], "")
    # The others lie within a pixel of an edge.
    assert (shown == expected).mean() > 0.95
    share = np.nan_to_num(read(tmp_path / "histosol_share.tif")[at])
    assert np.isclose(share, soil / 100, atol=5e-4).mean() > 0.88


def test_the_dataset_holds_what_the_files_do(release, cli, tmp_path):
    cli("maps", release.url, "--year", 2014, "--to", tmp_path, "--resolution", 20)
    maps = release.maps(2014, resolution=20).compute()
    assert len(maps.data_vars) == len(list(tmp_path.glob("*.tif")))
    for name in ("land_use", "co2eq_t", "avoided_co2eq_t_per_ha_best_first"):
        (path,) = tmp_path.glob(f"{name}_2???.tif")
        np.testing.assert_allclose(maps[name], read(path), rtol=1e-5)
    with rasterio.open(path) as file:
        assert file.xy(2, 3) == pytest.approx((maps.x.values[3], maps.y.values[2]))
        assert rasterio.CRS.from_wkt(maps.spatial_ref.attrs["crs_wkt"]) == file.crs
    assert maps["land_use"].attrs["flag_meanings"].startswith("cropland grassland forest")
    maps.to_netcdf(tmp_path / "maps.nc")


def test_a_dataset_of_several_chunks_adds_up(release, monkeypatch):
    monkeypatch.setattr("agflux._soils.maps.arrays._CHUNK_PIXELS", 40)
    monkeypatch.setattr("agflux._soils.maps.pixels._CACHE_BYTES", 0)
    maps = release.maps(2020, resolution=50)[["co2eq_t"]]
    assert maps["co2eq_t"].data.numblocks == (2, 2)
    total_kt = release.emissions.query("year == 2020")["co2eq_kt"].sum()
    assert float(maps["co2eq_t"].sum()) == pytest.approx(1000 * total_kt, rel=1e-5)


def test_the_cell_grid_has_the_new_maps_and_names_the_flag(release, cli, tmp_path):
    result = cli("maps", release.url, "--year", 2030, "--to", tmp_path)
    assert "only 6 x 4 cells" in result.out
    assert "--resolution 10." in result.out
    assert {path.suffix for path in tmp_path.iterdir()} == {".tif"}
    assert not (tmp_path / "land_use_2030.tif").exists()
    soil_ha = read(tmp_path / "co2eq_t_2030.tif") / read(tmp_path / "co2eq_t_per_ha_2030.tif")
    saved_t = np.nansum(soil_ha * read(tmp_path / "avoided_co2eq_t_per_ha_best_first_2030.tif"))
    rows = release.table("scenarios").query("scenario == 'Best / first'")
    assert saved_t == pytest.approx(1000 * rows["avoided_co2eq_kt"].sum(), rel=1e-5)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--resolution", 0.01], "finer than the run can support"),
        (["--resolution", 0], "in metres"),
        (["--resolution", "nan"], "in metres"),
        (["--resolution", 1e9], "in metres"),
        (["--crs", "EPSG:3035"], "needs --resolution"),
        (["--resolution", 10, "--crs", "UTM please"], "no known system"),
        (["--resolution", 10, "--crs", "EPSG:4978"], "no known system"),
        (["--resolution", 10, "--crs", "+proj=ortho +lat_0=-60"], "cannot show"),
        (["--resolution", 10, "--crs", "+proj=ob_tran +o_proj=longlat +o_lat_p=30"], "can name"),
    ],
)
def test_refusals_write_nothing(release, cli, tmp_path, flags, words):
    result = cli("maps", release.url, "--year", 2020, "--to", tmp_path / "maps", *flags)
    assert result.status == 2
    assert words in result.err
    assert not (tmp_path / "maps").exists()


def test_a_refusal_names_a_resolution_that_will_do(release, monkeypatch):
    monkeypatch.setattr(resolution, "MOST_PIXELS", 20_000)
    for metres, words in (0.01, "finer than"), (10, "past the limit of 20,000"):
        with pytest.raises(agflux.InputError, match=f"{words}.* --resolution 30 or more"):
            release.maps(2020, resolution=metres)
    assert release.maps(2020, resolution=30)["co2eq_t"].size <= 20_000
    with pytest.raises(agflux.InputError, match="a number"):
        release.maps(2020, resolution="10")


@pytest.mark.parametrize("west", [22.45, 179.95])
def test_whole_cells_are_projected_but_not_divided(tmp_path, run, cli, west):
    release = run(World.random(west=west).write(tmp_path))
    with pytest.raises(agflux.InputError, match=r"--resolution 1000 or more.*overlay: exact"):
        release.maps(2000, resolution=300)
    for crs in ([], ["--crs", "EPSG:4326"], ["--crs", "EPSG:3832"]):
        flags = "--year", 2000, "--to", tmp_path / "maps", "--resolution", 1000, *crs
        assert cli("maps", release.url, *flags).status == 0
        assert_adds_up(release, 2000, lambda n: np.nansum(read(tmp_path / f"maps/{n}_2000.tif")))
        assert max(read(tmp_path / "maps/histosol_share.tif").shape) < 40


def test_cells_with_strata_are_projected_too(tmp_path, run):
    catalog = make_site(tmp_path)[1]
    catalog.write_text(catalog.read_text() + "overlay: cells\n")
    release = run(catalog)
    maps = release.maps(2014, resolution=900).compute()
    assert_adds_up(release, 2014, lambda name: float(maps[name].sum()))


def test_a_scenario_that_this_version_cannot_repeat_gets_no_map(release, caplog):
    manifest = copy.deepcopy(release.manifest)
    manifest["details"]["scenarios"]["Best / first"]["rewet"] = {"2040": 0.6}
    maps = type(release)(release.url, manifest).maps(2030)
    assert [name[-7:] for name in maps.data_vars if "avoided" in name] == ["first_2"]
    assert "'Best / first' gets no map" in caplog.text


def test_a_damaged_store_leaves_no_file(release, cli, tmp_path):
    shutil.copytree(release.url.rpartition("/releases/")[0], tmp_path / "out")
    for path in (tmp_path / "out/store").glob("ground*/*/pieces/*"):
        path.write_bytes(b"")
    flags = "--year", 2020, "--to", tmp_path / "maps", "--resolution", 50
    assert "altered" in cli("maps", tmp_path / "out", *flags).err
    assert not list((tmp_path / "maps").iterdir())


@pytest.mark.slow
def test_maps_and_zones_go_to_a_bucket(release, cli, bucket, tmp_path):
    for to in (tmp_path, bucket):
        assert cli("maps", release.url, "--year", 2020, "--to", to, "--resolution", 99).status == 0
    assert set(storage.list_files(bucket)) == {path.name for path in tmp_path.iterdir()}
    name = "co2eq_t_2020.tif"
    assert storage.read_bytes(f"{bucket}/{name}") == (tmp_path / name).read_bytes()
    release.export(f"{bucket}/zones.gpkg", "gpkg")
    assert storage.read_bytes(f"{bucket}/zones.gpkg").startswith(b"SQLite")
