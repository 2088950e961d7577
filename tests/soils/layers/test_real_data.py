"""Readers on pieces of the real products."""

import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
import yaml

import agflux
from agflux._catalog.schema import RasterFile
from agflux._geo.grid import Window
from agflux._geo.grid import cell_area_ha as grid_area_ha
from agflux._geo.rasters import formats, resample
from agflux._io.files.inputs import fingerprint
from agflux._soils.layers import climate, livestock, samples
from agflux._soils.layers.hwsd import histosol_shares
from agflux._soils.method.legends import climate_zones
from worlds import cell_area_ha, write_catalog, write_tif, write_zones

pytestmark = pytest.mark.slow


def described(path):
    return formats.describe(RasterFile(path=str(path)), "test", fingerprint(str(path)))


def catalog_over(folder, shared, cover, **keys):
    """All organic soil, one zone, all grazed: what is left is the layer under test."""
    write_tif(folder / "soil.tif", np.full((180, 360), 100, "uint8"), -180, 90, 1)
    write_zones(folder / "zones.gpkg", [shapely.box(-180, -90, 180, 90)], iso=["DEU"])
    return write_catalog(
        folder / "catalog.yaml",
        years=[2000],
        land_cover={
            "maps": {2000: str(shared / "data/land_cover" / cover)},
            **keys.pop("legend", {}),
        },
        climate={"path": str(shared / "data/climate/ipcc_climate_zones.tif")},
        livestock="all-grazed",
        **keys,
    )


def test_thailands_cattle_keep_their_total(shared):
    path = shared / "data/livestock/cattle_cr_Da_2015.tif"
    raster = described(path)
    with formats.opened(raster) as read:
        density = livestock.head_per_km2(raster, read, "head/pixel", raster.extent)
    head = np.nansum(density * grid_area_ha()[raster.extent.rows, None] / 100)
    with rasterio.open(path) as file:
        assert head == pytest.approx(file.read(1, masked=True).astype(float).sum(), rel=1e-9)
    assert head == pytest.approx(4.75e6, rel=0.005)
    assert "head/pixel" in samples.livestock_warnings(raster, "head/km2")[0].text
    assert not samples.livestock_warnings(raster, "head/pixel")
    assert not samples.livestock_warnings(
        described(path.with_name("Ct_2015_Da_density_2.5min.tif")), "head/km2"
    )


def test_aachen_class_areas_equal_a_direct_count(shared, tmp_path, run):
    release = run(
        catalog_over(tmp_path, shared, "ESA_CCI_2018_clip.tif", bounds=[5.5, 50, 7, 51.5])
    )
    with rasterio.open(shared / "data/land_cover/ESA_CCI_2018_clip.tif") as file:
        classes = file.read(1)
    pixel_ha = np.broadcast_to(cell_area_ha(51.5, 180).repeat(3)[:, None] / 9, classes.shape)
    counted = pd.Series(pixel_ha.ravel()).groupby(classes.ravel()).sum()
    found = release.activity.groupby("land_cover_class", dropna=False).area_ha.sum()
    assert found.to_dict() == pytest.approx(counted.to_dict(), rel=1e-9)


def test_laos_units_join_to_the_hwsd_table(shared, tmp_path, run):
    folder = shared / "data/soil/hwsd"
    shares, warnings = histosol_shares(str(folder / "HWSD2_SMU.csv"))
    assert sum(share > 0 for share in shares.values()) == 306
    assert "dominant soil" in warnings[0].text
    # Laos has no histosols, so one of its units is made into one.
    with rasterio.open(folder / "LAO_Soil.tif") as file:
        units, step, north = file.read(1, masked=True), file.res, file.bounds.top
    assert set(units.compressed()) <= set(shares)
    table = pd.read_csv(folder / "HWSD2_SMU.csv")
    table.loc[table.HWSD2_SMU_ID == 4260, ["FAO90", "SHARE"]] = "HSf", 40
    table.to_csv(tmp_path / "edited.csv", index=False)
    soil = {"path": str(folder / "LAO_Soil.tif"), "unit": None, "table": "edited.csv"}
    release = run(
        catalog_over(tmp_path, shared, "glc2000_small.tif", legend={"legend": "glc2000"}, soil=soil)
    )
    latitudes = north - step[1] * (np.nonzero(units == 4260)[0] + 0.5)
    pixels_ha = grid_area_ha()[((90 - latitudes) * 120).astype(int)] * step[0] * step[1] * 120**2
    assert release.organic_soils.area_ha.sum() == pytest.approx(0.4 * pixels_ha.sum(), rel=1e-3)


def test_layers_of_hwsd2_count_once_and_other_databases_are_refused(shared):
    shares, warnings = histosol_shares(str(shared / "data/soil/hwsd/HWSD2_Tunisia.csv"))
    assert set(shares.values()) == {0}
    assert not warnings
    with pytest.raises(agflux.InputError, match=r"access_format_sample\.mdb"):
        histosol_shares(str(shared / "data/soil/hwsd/access_format_sample.mdb"))


@pytest.mark.parametrize(
    ("name", "legend", "other"),
    [
        ("ipcc_climate_zones.tif", "jrc-2010", "ipcc-2019"),
        ("IPCC_Climate_Zones_2018_unfilled.tif", "jrc-2010", "ipcc-2019"),
        ("ipcc_climate_1985-2015.tif", "ipcc-2019", "jrc-2010"),
    ],
)
def test_climate_maps(shared, name, legend, other):
    raster, zones = described(shared / "data/climate" / name), climate_zones(legend)
    places = {
        (113.1, -1.1): "tropical_wet",
        (75.1, 62.1): "boreal_moist",
        (-7.9, 53.3): "cool_temperate_moist",
    }
    with formats.opened(raster) as read:
        for (lon, lat), zone in places.items():
            cell = Window.from_bounds(lon, lat, lon + 0.001, lat + 0.001)
            assert (
                zones[resample.centre(raster, read, climate.decoder(raster, zones), cell).item()]
                == zone
            )
    assert not samples.climate_warnings(raster, legend)
    assert legend in samples.climate_warnings(raster, other)[0].text


def test_provinces_add_up_to_their_country(shared, tmp_path, run):
    case = yaml.safe_load((shared / "cases/borneo.yaml").read_text().replace("../", f"{shared}/"))
    layer = {
        "path": str(shared / "data/zones/world_map.gpkg"),
        "layer": "states_provinces",
        "codes": "iso3",
    }
    results = []
    for fields in ({"field": "name", "country_field": "adm0_a3"}, {"field": "adm0_a3"}):
        (tmp_path / "c.yaml").write_text(
            yaml.safe_dump(case | {"years": [2015], "zones": layer | fields})
        )
        results.append(run(tmp_path / "c.yaml").emissions)
    provinces, countries = (rows.groupby(["iso3", "land_use"]).co2eq_kt.sum() for rows in results)
    assert {"Sarawak", "Sabah", "Kalimantan Tengah"} < set(results[0].zone)
    assert provinces.to_dict() == pytest.approx(countries.to_dict(), rel=1e-9)
    expected = pd.read_csv(shared / "cases/expected/borneo.csv").set_index(
        ["zone", "land_cover_year", "land_use"]
    )
    assert provinces["IDN", "cropland"] == pytest.approx(
        expected.co2eq_kt["IDN", 2015, "cropland"], rel=0.01
    )


def test_layers_cut_to_the_dominant_soil_get_a_warning(shared):
    warnings = histosol_shares(str(shared / "data/soil/hwsd/HWSD2_LAYERS_dominant.csv.gz"))[1]
    assert "14,980 of its 27,790 units" in warnings[0].text
