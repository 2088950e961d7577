"""A land use is data: rows in `catalogs/`, and no line of code."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
import rasterio

import agflux
from agflux._builtin import CATALOGS
from worlds import World

pytestmark = pytest.mark.slow

SCRIPT = """
from agflux._cli.app import app
from agflux._cluster.cluster import Cluster

Cluster.run = lambda _, __, tasks, **___: enumerate(task() for task in tasks)
for line in (
    "run catalog.yaml --out out",
    "maps out --year 2000 --to maps",
    "export out --format xlsx --to out.xlsx",
):
    app(line.split(), standalone_mode=False)
"""


def append(path, *rows):
    path.write_text(path.read_text() + "".join(f"{row}\n" for row in rows))


def test_a_made_up_land_use_reaches_every_output(tmp_path):
    (tmp_path / "pipeline").mkdir()
    (tmp_path / "pipeline/agflux").symlink_to(Path(agflux.__file__).parent)
    catalogs = shutil.copytree(CATALOGS, tmp_path / "catalogs")
    append(catalogs / "land-uses.csv", "cranberry,Cranberry bed,c2185b,4.B,always,false")
    append(catalogs / "factors/ipcc-2006.csv", "all,cranberry,co2,3,1,5,t C/ha/yr,Made up")
    rows = "10,1,0,0", "30,0,0,0", "70,0,0,0.5", "130,0,1,0", "210,0,0,0"
    (tmp_path / "legend.csv").write_text("\n".join(["class,cropland,grassland,cranberry", *rows]))
    world = World.random(years=[2000])
    world.write(tmp_path, land_cover={"legend": "legend.csv"})
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "pipeline")}
    subprocess.run([sys.executable, "-c", SCRIPT], cwd=tmp_path, env=environment, check=True)

    area_ha = sum(ha for key, ha in world.activity().items() if key[3] == "70") / 2
    release = agflux.open_release(tmp_path / "out")
    for table in release.emissions, release.groups.query("group == 'World'"):
        sums = table.query("land_use == 'cranberry'")[["area_ha", "co2_kt"]].sum()
        assert sums.tolist() == pytest.approx([area_ha, area_ha * 3 * 44 / 12 / 1e3])
    with rasterio.open(tmp_path / "maps/cranberry_ha_2000.tif") as file:
        assert file.read(1, masked=True).sum() == pytest.approx(area_ha, rel=1e-5)
    page = Path(release.url, "report.html").read_text()
    assert "Cranberry bed" in page
    assert "#c2185b" in page
    book = openpyxl.load_workbook(tmp_path / "out.xlsx")
    assert any("cranberry" in row for row in book["Emissions"].values)
    header, *cells = book["UNFCCC"].values
    sheet = pd.DataFrame(cells, columns=header).query("name in ('Finland', 'Sweden')")
    in_4b = release.emissions.query("land_use != 'grassland' and iso3.notna()")
    stock_change_kt = sheet.loc[sheet["category"] == "4.B", "stock_change_c_kt"].sum()
    assert stock_change_kt == pytest.approx(-in_4b["c_kt"].sum())
