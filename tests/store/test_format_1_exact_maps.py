"""Fine maps and outlines from the store that test_format_1_exact.py describes."""

import zipfile
from pathlib import Path

import numpy as np
import pytest
import rasterio

import agflux
from geopackages import read_geopackage
from worlds import CELL, cell_area_ha

FIXTURE = Path(__file__).parents[1] / "fixtures" / "format-1-exact.zip"
CELL_HA = cell_area_ha(CELL, 1)[0]


def test_it_makes_fine_maps_and_a_geopackage(cli, tmp_path):
    with zipfile.ZipFile(FIXTURE) as archive:
        archive.extractall(tmp_path)
    released = agflux.open_release(tmp_path / "soils")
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
