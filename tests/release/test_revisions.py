"""A revised input is published even if no total moves, and a copied one is not."""

import shutil

import numpy as np
import pytest
import shapely

import agflux
from agflux._catalog.load import load_catalog
from agflux._catalog.settings import settings
from outputs.small_releases import table_catalog, table_release
from worlds import CELL, write_tif, write_zones

WEST, NORTH = 22.0, 61.0
CROPS, TREES = 40, 10


def catalog(folder, **keys):
    """Two cells of peat side by side, and so of one area."""
    return {
        "version": 1,
        "synthetic": True,
        "method": "ipcc-2013",
        "bounds": [WEST, NORTH - CELL, WEST + 2 * CELL, NORTH],
        "soil": {"path": str(folder / "soil.tif"), "unit": "percent"},
        "land_cover": {"legend": "worldcover", "maps": {2020: str(folder / "cover.tif")}},
        "climate": {"zone": "boreal_moist"},
        "livestock": "all-grazed",
        "zones": {"path": str(folder / "zones.gpkg"), "field": "iso", "codes": "iso3"},
    } | keys


@pytest.mark.parametrize("overlay", ["cells", pytest.param("exact", marks=pytest.mark.slow)])
def test_a_map_whose_fields_swap_places_is_published_and_a_copy_is_not(tmp_path, run, overlay):
    folder = tmp_path / "in"
    write_tif(folder / "soil.tif", np.uint8([[100, 100]]), WEST, NORTH)
    write_tif(folder / "cover.tif", np.uint8([[CROPS, TREES]]), WEST, NORTH)
    write_zones(folder / "zones.gpkg", [shapely.box(21, 60, 23, 62)], iso=["FIN"])
    first = run(catalog(folder, overlay=overlay), release="first")
    copy = shutil.copytree(folder, tmp_path / "copy")
    assert run(catalog(copy, overlay=overlay)).name == "first"

    write_tif(folder / "cover.tif", np.uint8([[TREES, CROPS]]), WEST, NORTH)
    with pytest.raises(agflux.InputError, match="exists with other content"):
        run(catalog(folder, overlay=overlay), release="first")
    second = run(catalog(folder, overlay=overlay))
    assert second.emissions.equals(first.emissions)
    assert second.manifest["changes"]["inputs"]["revised"] == ["land_cover.maps.2020"]
    cropland_ha = second.maps(2020)["cropland_ha"].to_numpy()
    assert (cropland_ha > 0).tolist() == [[False, True]]


def test_a_revised_table_with_the_same_sums_is_published(tmp_path):
    first = table_release(tmp_path, ["IDN,,2020,cropland,,10"])
    assert table_release(tmp_path, ["IDN,,2020,cropland,,10"]).name == first.name
    second = table_release(tmp_path, ["IDN,,2020,cropland,,4", "IDN,,2020,cropland,,6"])
    assert second.manifest["changes"]["inputs"]["revised"] == ["activity"]


def test_the_manifest_has_what_the_catalog_sets_and_no_secret(tmp_path):
    soil = {"path": "https://me:secret@127.0.0.1/peat.tif?token=secret", "shares": {1: 1, 2: 0.5}}
    found = settings(load_catalog(catalog(tmp_path, soil=soil, transitions=False)))
    assert (found["soil.path"], found["soil.shares.2"]) == ("https://127.0.0.1/peat.tif", "0.5")
    assert "transitions" not in found
    assert found["livestock"] == "all-grazed"
    # A map that no year needs is never opened, so its address may be of any kind.
    unused = {
        2021: "s3://key:secret@bucket/cover.tif?token=secret",
        2022: "zip://cover.tif::https://me:secret@127.0.0.1/a.zip?sig=secret",
        2023: "/vsicurl/https://me:secret@127.0.0.1/cover.tif?sig=secret",
        2024: {"path": ["a.tif", "https://127.0.0.1/b.tif?sig=secret"], "crs": "EPSG:4326"},
    }
    stac = {"url": "https://me:secret@127.0.0.1/stac?key=secret", "collection": "c", "asset": "a"}
    keys = {"land_cover": {"legend": "worldcover", "maps": unused}, "fire": {"stac": stac}}
    found = settings(load_catalog(catalog(tmp_path, **keys)))
    assert found["fire.stac.url"] == "https://127.0.0.1/stac"
    assert "secret" not in str(found)
    found = settings(load_catalog(table_catalog(tmp_path, [], years="2000-2002, 2030")))
    assert found["years"] == "2000-2002, 2030"


@pytest.mark.slow
def test_no_output_tells_the_secrets_of_signed_tables(tmp_path, mirror, cli):
    def signed(name, text, secret):
        address = mirror.put(f"https://data.example/{name}", text.encode())
        return address.replace("//", f"//me:{secret}@") + f"?sig={secret}"

    out = tmp_path / "out"
    for name, area_ha in (("old", 10), ("new", 12)):
        hectares = f"country,year,climate,land_use,area_ha\nIDN,2020,tropical,cropland,{area_ha}"
        factors = "climate,land_use,quantity,value,unit\nall,cropland,co2,9,t C/ha/yr"
        keys = {
            "activity": signed(f"{name}.csv", hectares, f"topsecret{name}"),
            "factors": {"path": signed("factors.csv", factors, f"topsecret{name}")},
        }
        release = agflux.run({"version": 1, "method": "ipcc-2013"} | keys, out, release=name)
    release.export(out / "fao.csv", "faostat")
    release.export(tmp_path / "book.xlsx")
    shutil.unpack_archive(tmp_path / "book.xlsx", out / "book", "zip")
    download = signed("fao.csv", (out / "fao.csv").read_text("utf-8-sig"), "topsecret")
    printed = [
        cli("compare", out, out / "releases/old", "--to", out / "changes.csv"),
        cli("compare", out, download, "--to", out / "gaps.csv"),
        cli("explain", out, "--year", 2020),
    ]
    assert "new.csv here, old.csv there" in printed[0].out
    assert [result.status for result in printed] == [0, 0, 0]
    assert not any("topsecret" in result.out + result.err for result in printed)
    assert not any(b"topsecret" in path.read_bytes() for path in out.rglob("*") if path.is_file())
