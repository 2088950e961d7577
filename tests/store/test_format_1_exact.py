"""A store and release of format 1 with the kinds of layer that commit 487106e added.

That commit wrote the fixture, to the bucket s3://format-1-exact. Never rewrite it.

It is synthetic: two tropical cells on the equator, the zones West and East. In cells from the west,
peat runs from 0.25 to 2, and is drained up to 1.5. Cropland reaches 0.5 in 2015 and 1 in 2020, and
the rest is forest. Fire reaches 0.5 in 2020, and the fire map of 2015 lies far away. The scenario
rewets half of the cropland by 2030.
"""

import os
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
import rasterio

import agflux
import servers
from agflux._io.files import storage
from agflux._release.reader import manifest_of
from geopackages import read_geopackage
from worlds import CELL, cell_area_ha

FIXTURE = Path(__file__).parents[1] / "fixtures" / "format-1-exact.zip"
BUCKET = "format-1-exact"
CELL_HA = cell_area_ha(CELL, 1)[0]


def cells(table, where, column="area_ha"):
    return pytest.approx(table.query(where)[column].sum() / CELL_HA, rel=1e-6)


@pytest.fixture(scope="module")
def released(tmp_path_factory):
    folder = tmp_path_factory.mktemp("format-1-exact")
    with zipfile.ZipFile(FIXTURE) as archive:
        archive.extractall(folder)
    return agflux.open_release(folder / "soils")


def test_every_table_opens(released):
    tables = {name: released.table(name) for name in manifest_of(released).tables}
    assert len(tables) == 15
    assert all(map(len, tables.values()))
    assert cells(tables["emissions"], "year == 2020 and land_use == 'cropland'") == 0.75
    assert cells(tables["emissions"], "year == 2020 and land_use == 'forest'") == 0.5
    assert cells(tables["activity"], "land_cover_year == 2015 and drainage == 'undrained'") == 0.5
    assert cells(tables["transitions"], "from_class == 10 and to_class == 40") == 0.5
    assert cells(tables["fire"], "year == 2020") == 0.25
    assert cells(tables["scenarios"], "year == 2030", "rewetted_ha") == 0.375


def test_it_verifies_exports_and_makes_maps(released, cli, tmp_path):
    verified = cli("verify", Path(released.url).parents[1])
    assert verified.status == 0
    assert "store" in verified.out

    released.export(tmp_path / "a.xlsx")
    sheets = openpyxl.load_workbook(tmp_path / "a.xlsx", read_only=True).sheetnames
    assert {"Emissions", "UNFCCC", "Fire", "Transitions", "Scenarios"} <= set(sheets)
    released.export(tmp_path / "a.csv", "faostat")
    assert set(pd.read_csv(tmp_path / "a.csv")["Year"]) == {2015, 2020, 2030}

    assert cli("maps", released.url, "--year", 2020, "--to", tmp_path / "maps").status == 0
    for name, expected in {"cropland": [0.75, 0], "forest": [0, 0.5]}.items():
        with rasterio.open(tmp_path / f"maps/{name}_ha_2020.tif") as file:
            assert (file.read(1)[0] / CELL_HA).tolist() == pytest.approx(expected, rel=1e-6)


def test_it_makes_fine_maps_and_a_geopackage(released, cli, tmp_path):
    arguments = "--year", 2030, "--to", tmp_path, "--resolution", 10, "--crs", "EPSG:4326"
    assert cli("maps", released.url, *arguments).status == 0
    with rasterio.open(tmp_path / "cropland_ha_2030.tif") as file:
        area_ha = file.read(1)
    assert np.nansum(area_ha, dtype=float) / CELL_HA == pytest.approx(0.75, rel=1e-5)
    columns = np.flatnonzero(np.nansum(area_ha, axis=0))
    assert np.ptp(columns) * 10 == pytest.approx(0.75 * 928, abs=20)
    (saving,) = tmp_path.glob("avoided_*_2030.tif")
    with rasterio.open(saving) as file, rasterio.open(tmp_path / "histosol_share.tif") as share:
        pixel_ha = CELL_HA * (file.res[0] / CELL) ** 2
        avoided_t = np.nansum(file.read(1) * share.read(1), dtype=float) * pixel_ha
    published = released.table("scenarios")["avoided_co2eq_kt"].sum()
    assert avoided_t / 1000 == pytest.approx(published, rel=1e-4)

    released.export(tmp_path / "a.gpkg", "gpkg")
    zones = read_geopackage(tmp_path / "a.gpkg").query("year == 2030").set_index("zone")
    assert (zones["area_ha"] / CELL_HA).to_dict() == pytest.approx({"West": 0.75, "East": 0.5})
    assert zones.filter(regex="^avoided_co2eq_kt__").sum().item() == pytest.approx(published)
    assert zones.filter(like="_high").notna().all().all()


@pytest.mark.slow
def test_a_rerun_overlays_the_maps_anew_and_finds_the_same(released, bucket, run, cli):
    """The fixture's scanlines are less accurate than is now promised, so they are not reused."""
    servers.s3_client(os.environ["AWS_ENDPOINT_URL"]).create_bucket(Bucket=BUCKET)
    with zipfile.ZipFile(FIXTURE) as archive:
        for name in archive.namelist():
            storage.write_bytes(f"s3://{BUCKET}/{name}", archive.read(name))
    again = run(f"s3://{BUCKET}/in/catalog.yaml", f"s3://{BUCKET}/soils", gwp="AR6")
    assert again.manifest["changes"]["previous"] == "first"
    layers, before = (release.manifest["details"]["layers"] for release in (again, released))
    assert [layers[name] for name in ("zones", "climate")] == [before["zones"], before["climate"]]
    assert cli("verify", f"s3://{BUCKET}/soils").status == 0
    for name in ("activity", "transitions"):
        pd.testing.assert_frame_equal(again.table(name), released.table(name))
    assert "far.geojson" in again.manifest["warnings"][0]
