"""A store and releases of format version 1, which every later agflux must open. Never rewrite them.

They are synthetic: two cells on the equator, 30% organic with 4/9 cropland and all organic with
grazed grassland; and 100 kt of diesel. They were written to the bucket s3://format-1.
"""

import os
import zipfile
from pathlib import Path

import numpy as np
import pytest
import rasterio

import agflux
import servers
from agflux._io.files import storage
from geopackages import read_geopackage
from worlds import CELL, cell_area_ha

FIXTURE = Path(__file__).parents[1] / "fixtures" / "format-1.zip"
CROPLAND_HA, GRASSLAND_HA = cell_area_ha(CELL, 1)[0] * np.array([0.3 * 4 / 9, 1])


def drained_ha(release):
    return release.emissions.groupby("land_use").area_ha.sum().tolist()


def test_releases_and_store_open_whole(tmp_path, cli):
    with zipfile.ZipFile(FIXTURE) as archive:
        archive.extractall(tmp_path)
    soils, energy = (agflux.open_release(tmp_path / name) for name in ("soils", "energy"))
    assert drained_ha(soils) == pytest.approx([CROPLAND_HA, GRASSLAND_HA], rel=1e-9)
    assert energy.energy.energy_tj.tolist() == [4300]
    for release in soils, energy:
        tables = {path.partition("/")[0] for path in release.manifest["files"] if "/" in path}
        assert all(len(release.table(name)) for name in tables)
        assert cli("verify", Path(release.url).parents[1]).status == 0
        assert (
            cli("export", release.url, "--format", "xlsx", "--to", tmp_path / "a.xlsx").status == 0
        )
    assert cli("maps", soils.url, "--year", 2000, "--to", tmp_path / "maps").status == 0
    with rasterio.open(tmp_path / "maps/cropland_ha_2000.tif") as file:
        assert file.read(1)[0].tolist() == pytest.approx([CROPLAND_HA, 0])
    projected = soils.maps(2000, resolution=1000)
    assert float(projected["grassland_ha"].sum()) == pytest.approx(GRASSLAND_HA)
    soils.export(tmp_path / "a.gpkg", "gpkg")
    zones = read_geopackage(tmp_path / "a.gpkg")
    assert zones["area_ha"].sum() == pytest.approx(CROPLAND_HA + GRASSLAND_HA)
    assert zones["geometry"].notna().any()


def test_a_run_takes_up_the_store_without_reading_a_raster(bucket, run, reads):
    servers.s3_client(os.environ["AWS_ENDPOINT_URL"]).create_bucket(Bucket="format-1")
    with zipfile.ZipFile(FIXTURE) as archive:
        for name in archive.namelist():
            storage.write_bytes(f"s3://format-1/{name}", archive.read(name))
    release = run("s3://format-1/in/catalog.yaml", "s3://format-1/soils", gwp="AR6")
    assert drained_ha(release) == pytest.approx([CROPLAND_HA, GRASSLAND_HA], rel=1e-9)
    assert release.manifest["changes"]["previous"] == "first"
    assert reads == []
