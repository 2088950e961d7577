"""Each walk-through is followed as written, on the demos' synthetic maps."""

import re
import shlex
import shutil
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pyogrio
import pytest
import rasterio
import shapely
import yaml

import agflux
from agflux._catalog.products import products
from agflux._demo import site, write_demo
from agflux._demo.landscape import EAST, NORTH, SOUTH, WEST
from geopackages import read_geopackage
from mirror import plain
from packs import zipped
from worlds import write_tif, write_zones

pytestmark = pytest.mark.slow

DOCS = Path(__file__).parents[2] / "docs"
MIDDLE = (WEST + EAST) / 2
HALVES = [shapely.box(WEST, SOUTH, MIDDLE, NORTH), shapely.box(MIDDLE, SOUTH, EAST, NORTH)]


@pytest.fixture
def follow(cli, inline, tmp_path, monkeypatch):
    """Follow a page. `files` maps each name that it says to save to a function that saves it."""
    monkeypatch.chdir(tmp_path)

    def call(name, files):
        page, catalog = (DOCS / f"{name}.md").read_text("utf-8"), Path(name, "catalog.yaml")
        steps = r"```(\w+)\n(.*?)```|(?:^\| |[Ss]ave [^`]*?)`(" + name + r"/[^`]*)`"
        releases, saved = [], None
        for language, block, path in re.findall(steps, page, re.S | re.M):
            if path:
                (Path(path) if path.endswith("/") else Path(path).parent).mkdir(exist_ok=True)
                files.pop(path.removeprefix(f"{name}/"))(saved := Path(path))
            elif language == "csv":
                saved.write_text(block)
            elif language == "yaml":
                keys = yaml.safe_load(catalog.read_text()) | yaml.safe_load(block)
                catalog.write_text(yaml.safe_dump(keys))
            elif language == "python":
                exec(block, {})
            else:
                for _, command, *arguments in map(shlex.split, block.splitlines()):
                    if command == "run":
                        inline.clear()
                    result = cli(command, *arguments)
                    assert result.status == 0, result.err
                    if command == "init":
                        catalog.write_text(catalog.read_text() + "synthetic: true\n")
                        (catalog.parent / "data").mkdir()
                    if command == "run":
                        releases.append(agflux.open_release(f"{name}/results"))
        assert not files
        return releases

    return call


@pytest.fixture
def island(wheel_demo, mirror, tmp_path):
    """Serves the demo's inputs at the addresses of the products that the templates name."""
    inputs, rows = wheel_demo / "demo" / "synthetic-inputs", products()
    # No open library writes Access, and a table is read by its content.
    table = zipped({"HWSD_DATA.csv": (inputs / "HWSD_DATA.csv").read_bytes()})
    for name in ("hwsd-1.2", "hwsd-2"):
        mirror.put(plain(rows[name].keys["path"]), inputs / "HWSD_RASTER.zip")
        mirror.put(plain(rows[name].keys["table"]), table)
    shape = 12 * (NORTH - SOUTH), 12 * (EAST - WEST)
    for name, value in (("ipcc-2019", np.uint8(7)), ("glw-2020", np.float32(20))):
        everywhere = write_tif(tmp_path / f"{name}.tif", np.full(shape, value), WEST, NORTH, 1 / 12)
        for address in rows[name].fixed_addresses():
            mirror.put(plain(address), everywhere)
    for name, fields in (
        ("gaul-2024", {"gaul0_code": [324, 287], "gaul0_name": ["Poland", "Belarus"]}),
        ("natural-earth", {"name": ["West", "East"], "adm0_a3": ["POL", "BLR"]}),
    ):
        zones = Path(write_zones(tmp_path / f"{name}.gpkg", HALVES, **fields))
        mirror.put(rows[name].keys["path"], zipped({zones.name: zones.read_bytes()}))
    for year in (2009, 2019):
        with h5py.File(next(inputs.glob(f"*-P1Y-{year}-*"))) as file:
            classes = file["lccs_class"][0].view(np.uint8)
        write_tif(tmp_path / f"{year}.tif", classes, WEST, NORTH, 1 / 360, nodata=0)
    for year in rows["esa-cci"].map_years:
        address = plain(rows["esa-cci"].tile_address("N00W045", year))
        mirror.put(address, tmp_path / f"{2009 if year < 2019 else 2019}.tif")


def copy_of(folder, pattern):
    return lambda to: [shutil.copy(file, to) for file in folder.glob(pattern)]


def total(release, year, column="co2eq_kt"):
    return release.emissions.query(f"year == {year}")[column].sum()


def test_the_world(follow, island):
    (release,) = follow(
        "world",
        {"faostat.zip": lambda to: agflux.open_release("world/results").export(to, "faostat")},
    )
    assert release.manifest["details"]["overlay"] == "cells"
    assert release.manifest["years"] == [*range(1990, 2021), 2030, 2050]
    assert total(release, 2019) > total(release, 2009) == total(release, 1990) > 0
    assert {"Poland", "Belarus", "World"} <= set(pd.read_csv("world/emissions.csv")["Area"])
    assert len(pd.read_csv("world/gaps.csv"))


def test_a_country(follow, island, inline):
    def peat(path):
        kinds = ["fen", "bog", "peaty mosaic", "mineral"]
        # The first lies across the border.
        centres = shapely.points(MIDDLE - 0.3 * np.arange(len(kinds)), (NORTH + SOUTH) / 2)
        write_zones(path, shapely.buffer(centres, 0.1), soil_type=kinds)

    first, own_soil, with_scenario = follow("country", {"data/peat.gpkg": peat})
    assert set(first.emissions["iso3"]) == set(own_soil.emissions["iso3"]) == {"POL"}
    assert [r.manifest["details"]["overlay"] for r in (first, own_soil)] == ["cells", "exact"]
    # Half of the fen, the bog, and the mosaic at half: two circles of 0.1 degrees at 42.5 N.
    assert own_soil.organic_soils["area_ha"].sum() == pytest.approx(
        2 * np.pi * 11.11 * 8.22 * 100, rel=0.01
    )
    rewetted = with_scenario.table("scenarios").groupby("year")["rewetted_ha"].sum()
    assert rewetted[2050] == pytest.approx(0.167 * total(own_soil, 2020, "area_ha"))
    assert rewetted[2050] > 0
    assert not inline, "the scenario's run had tasks"
    assert pd.ExcelFile("country/inventory.xlsx", "calamine").sheet_names[0] == "Summary"
    assert Path("country/maps/co2eq_t_per_ha_2020.tif").is_file()


def test_a_site(follow, mirror, tmp_path):
    inputs = write_demo(str(tmp_path / "demo"), site=True).parent
    for year in (2020, 2021):
        address = plain(products()["worldcover"].tile_address("N00W027", year))
        mirror.put(address, next(inputs.glob("*_2020_Map.tif")))
    files = {f"data/{file.name}": copy_of(inputs, file.name) for file in inputs.glob("*.gpkg")}
    peat, boundary = (
        shapely.union_all(shapely.from_wkb(pyogrio.raw.read(inputs / name)[2]))
        for name in ("peat.gpkg", "boundary.gpkg")
    )
    _, _, lines, (names,) = pyogrio.raw.read(inputs / "canals.gpkg")
    reach = dict(zip(names, shapely.buffer(shapely.from_wkb(lines), 500), strict=True))
    # All the organic soil near a canal is drained, and the recipes select only such land.
    drawn = reach["East"].buffer(-100)
    files |= {
        "data/land_cover/": copy_of(inputs, "*_Map.tif"),
        "data/project.geojson": lambda to: write_zones(to, [drawn], site.CRS, name=["drawn"]),
        "data/dipwells.csv": Path.touch,
        "data/water_table.tif": copy_of(inputs, "*_water_table_cm.tif"),
    }
    first, last, *plans = follow("site", files)

    hectares = peat.intersection(boundary).area / 1e4
    assert last.organic_soils["area_ha"].sum() == pytest.approx(hectares, rel=0.005)
    assert last.table("transitions")["area_ha"].sum() == pytest.approx(hectares, rel=0.005)
    assert first.emissions["area_no_drainage_ha"].sum() > 0
    assert last.emissions["area_no_drainage_ha"].sum() == 0
    assert total(last, 2020) > total(first, 2020)
    rewetted_ha = last.table("scenarios")["rewetted_ha"].sum()
    assert rewetted_ha == pytest.approx(0.5 * total(last, 2020, "area_ha"))

    polygon, canals, by_dipwells, raised = (
        plan.table("scenario_totals").query("land_use == 'total' and year == 2030").iloc[0]
        for plan in plans
    )
    blocked = shapely.union_all([reach.pop(name) for name in ("West 1", "West 2")])
    freed = blocked.difference(shapely.union_all(list(reach.values())))
    for plan, land in ((polygon, drawn), (canals, freed)):
        on_peat_ha = land.intersection(peat).intersection(boundary).area / 1e4
        assert plan["rewetted_ha"] == pytest.approx(on_peat_ha, rel=0.01)
        assert plan["avoided_co2eq_to_date_kt"] == pytest.approx(2 * plan["avoided_co2eq_kt"])
    assert freed.area < 0.9 * blocked.area
    assert not [text for text in plans[1].manifest["warnings"] if "none of the strata" in text]
    # The zones' means are 70 and 60 cm, and the third zone has no dipwell.
    by_zone = plans[2].table("scenarios").query("year == 2030").groupby("zone")["rewetted_ha"].sum()
    assert set(by_zone.index) == {"West Dome", "East Dome"}
    assert by_dipwells["avoided_co2eq_kt"] == pytest.approx(
        0.91 * (30 * by_zone["West Dome"] + 20 * by_zone["East Dome"]) / 1000
    )
    deep = plans[-1].activity.query("land_cover_year == 2020 and water_table_cm > 40")
    deep = deep.query(
        "land_cover_class in (30, 40, 50) or land_cover_class == 10 and drainage == 'drained'"
    )
    assert raised["rewetted_ha"] == pytest.approx(deep["area_ha"].sum())
    saved_t = 0.91 * ((deep["water_table_cm"] - 40) * deep["area_ha"]).sum()
    assert raised["avoided_co2eq_kt"] == pytest.approx(saved_t / 1000)

    named = re.findall(r"^\| `(\w+\.(?:tif|gpkg))`", (DOCS / "site.md").read_text("utf-8"), re.M)
    assert len(named) == 4
    assert all(Path("site/maps", name).exists() for name in named)
    with (
        rasterio.open(f"site/maps/{named[1]}") as saving,
        rasterio.open("site/maps/histosol_share.tif") as share,
    ):
        assert (saving.res, saving.tags(ns="IMAGE_STRUCTURE")["LAYOUT"]) == ((10, 10), "COG")
        mapped_t = np.nansum(saving.read(1) * share.read(1), dtype=float) * 0.01
    assert mapped_t == pytest.approx(saved_t, rel=1e-4)
    zones = read_geopackage("site/maps/zones.gpkg").query("year == 2030")
    assert zones["avoided_co2eq_kt__raise_the_water"].sum() == pytest.approx(saved_t / 1000)
