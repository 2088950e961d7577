"""The rows of catalogs/sources.yaml, and the keys that `source` brings."""

from pathlib import Path

import pytest
import shapely

from agflux import InputError
from agflux._catalog.load import load_catalog
from agflux._catalog.products import products, products_in
from agflux._io.files import urls
from agflux._soils.method.legends import load_legend
from agflux._soils.method.methods import load_method
from agflux._soils.survey.scope import outlines_of
from agflux._soils.survey.tiles import is_open_sea

SOURCES = {
    "soil": "hwsd-2",
    "land_cover": "esa-cci",
    "climate": "ipcc-2019",
    "livestock": "glw-2020",
    "zones": "gaul-2024",
}


def load(**keys):
    blocks = {block: {"source": name} for block, name in SOURCES.items()}
    return load_catalog({"version": 1, "method": "peatlands"} | blocks | keys)


@pytest.mark.parametrize("product", products().values(), ids=list(products()))
def test_every_product_loads_and_is_documented(product):
    catalog = load(**{product.block: {"Source": product.name.upper()}})
    assert product in products_in(catalog)
    page = (Path(__file__).parents[2] / "docs/sources.md").read_text("utf-8")
    assert f"| `{product.name}` | `{product.block}` |" in page
    assert product.sample_tile in (None, *product.tile_bounds())


@pytest.mark.parametrize(
    ("name", "lon", "lat", "year", "ending"),
    [
        (
            "esa-cci",
            110,
            1,
            2015,
            "/v2.0.7cds/N00E090/2015/ESACCI-LC-L4-LCCS-Map-300m-P1Y-2015-v2.0.7cds-N00E090-lccs_class.tif",
        ),
        (
            "esa-cci",
            -60,
            -3,
            2016,
            "/v2.1.1/S45W090/2016/C3S-LC-L4-LCCS-Map-300m-P1Y-2016-v2.1.1-S45W090-lccs_class.tif",
        ),
        ("worldcover", 103, 1, 2020, "/v100/2020/map/ESA_WorldCover_10m_2020_v100_N00E102_Map.tif"),
        (
            "worldcover",
            -0.5,
            -0.5,
            2021,
            "/v200/2021/map/ESA_WorldCover_10m_2021_v200_S03W003_Map.tif",
        ),
        ("io-lulc", -179, -79, 2017, "/01C_2017.tif"),
        ("io-lulc", 114.5, -2, 2024, "/50M_2024.tif"),
        ("io-lulc", 5, 60, 2020, "/32V_2020.tif"),
        ("io-lulc", 10, 83, 2020, "/33X_2020.tif"),
        ("mapbiomas-indonesia", 110, 0, 2016, "/collection_3/coverage_indonesia_2016.tif"),
    ],
)
def test_a_point_has_one_tile_with_the_producers_name(name, lon, lat, year, ending):
    product = products()[name]
    outlines = outlines_of(product).items()
    (tile,) = (tile for tile, shape in outlines if shapely.contains_xy(shape, lon, lat))
    assert urls.display(product.tile_address(tile, year)).endswith(ending)


def test_the_utm_tiles_cover_their_latitudes_once():
    tiles = list(outlines_of(products()["io-lulc"]).values())
    assert shapely.area(tiles).sum() == shapely.union_all(tiles).area == 360 * 164


def test_a_tile_with_one_island_is_not_open_sea():
    tiles = outlines_of(products()["worldcover"])
    assert is_open_sea(tiles["N00W027"])
    # São Tomé, Tristan da Cunha and Riau.
    assert not any(is_open_sea(tiles[name]) for name in ("N00E006", "S39W015", "N00E102"))


def test_keys_beside_a_source_win():
    assert load(soil={"source": "global-peatland-map"}).soil.shares == {"1": 1, "2": 0.5}
    assert load(soil={"source": "global-peatland-map", "shares": {1: 1}}).soil.shares == {"1": 1}
    own = load(soil={"source": "hwsd-2", "path": "/copy.tif", "unit": "percent"}).soil
    assert (own.path, own.unit, own.table) == (["/copy.tif"], "percent", None)
    assert load(climate={"source": "ipcc-2019", "fill_km": 0}).climate.fill_km == 0
    assert load().zones.country_field == "iso3_code"
    zones = load(zones={"source": "gaul-2024", "field": "gaul0_code", "codes": "gaul-2024"}).zones
    assert zones.country_field is None


def test_a_stratum_takes_a_products_file_but_not_its_meaning():
    strata = {"peat": {"source": "global-peatland-map", "values": {1: "pure", 2: "mosaic"}}}
    assert load(strata=strata).strata["peat"].path[0].startswith("https://nextcloud")


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"soil": {"source": "hwsd2"}}, "soil: there is no source 'hwsd2'. Did you mean 'hwsd-2'"),
        ({"soil": {"source": "worldcover"}}, "a source for land_cover, not for soil"),
        ({"soil": {"path": "a.tif", "stac": {}}}, "soil: give one of `path` and `stac`"),
        (
            {"fire": {"stac": {"url": "/etc", "collection": "a", "asset": "b"}}},
            "fire.stac.url: must",
        ),
        (
            {"soil": {"stac": {"url": "https://a.example", "collection": "a"}}},
            "stac.asset: is missing",
        ),
        (
            {"land_cover": {"source": "esa-cci", "maps": {2021: {"source": "worldcover"}}}},
            "maps.2021: the source worldcover has the legend worldcover, but .* esa-cci",
        ),
        ({"zones": {"path": "a.gpkg", "codes": "iso3"}}, "zones: field is missing"),
    ],
)
def test_a_mistake_is_named(keys, message):
    with pytest.raises(InputError, match=message):
        load(**keys)


def test_mapbiomas_tells_plantations_apart_and_cloud_is_no_land_cover():
    def uses(legend, method):
        shares = load_legend(legend, load_method(method).land_uses).shares.drop(columns="label")
        return {code: row.idxmax() for code, row in shares.iterrows() if row.any()}

    assert uses("mapbiomas-indonesia", "faostat-2024") == dict.fromkeys([21, 35, 40], "cropland")
    assert uses("mapbiomas-indonesia", "peatlands") == dict.fromkeys([3, 5, 76], "forest") | {
        9: "acacia",
        21: "cropland",
        24: "settlement",
        35: "oil_palm",
        40: "rice",
    }
    assert uses("io-lulc", "peatlands") == {
        2: "forest",
        5: "cropland",
        7: "settlement",
        11: "grassland",
    }
    assert load_legend("io-lulc").nodata == (0, 10)
    assert load_legend("mapbiomas-indonesia").nodata == (0, 27)
