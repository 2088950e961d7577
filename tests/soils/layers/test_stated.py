"""What a file says of its own values, and codes that are not whole numbers."""

import zipfile

import numpy as np
import pyogrio
import pytest
import rasterio
import shapely
import yaml

import agflux
from agflux import InputError
from agflux._catalog.load import load_catalog
from agflux._geo.rasters.classes import WIDE, WIDE_MISSING, as_classes
from agflux._soils.emissions.area_warnings import is_notable
from agflux._soils.layers.fire import FireValues
from agflux._soils.layers.units import parse_unit
from agflux._soils.method.grazing import load_grazing
from agflux._soils.method.legends import load_legend
from agflux._soils.survey.opening import open_inputs
from worlds import CELL, cell_area_ha, write_netcdf, write_tif, write_zones

WEST, NORTH = 20, 60
BOXES = [shapely.box(WEST + n * CELL, NORTH - CELL, WEST + (n + 1) * CELL, NORTH) for n in range(3)]
PIXELS = np.array([[1, 2, 3]], "uint8")
LAT, LON = NORTH - CELL * np.r_[0.5, 1.5], WEST + CELL * np.r_[0.5, 1.5, 2.5]


@pytest.fixture
def catalog(tmp_path):
    write_tif(tmp_path / "soil.tif", np.full((1, 3), 100, "uint8"), WEST, NORTH)
    write_tif(tmp_path / "cover.tif", PIXELS, WEST, NORTH)
    write_zones(tmp_path / "zones.gpkg", [shapely.union_all(BOXES)], name=["Bog"])

    def write(cover="cover.tif", legend="corine", field=None, **keys):
        document = {
            "version": 1,
            "synthetic": True,
            "method": "ipcc-2013",
            "soil": {"path": "soil.tif", "unit": "percent"},
            "land_cover": {"legend": legend, "field": field, "maps": {2020: cover}},
            "climate": {"zone": "boreal_moist"},
            "livestock": "all-grazed",
            "zones": {"path": "zones.gpkg", "field": "name", "codes": "custom"},
        }
        (tmp_path / "catalog.yaml").write_text(yaml.safe_dump(document | keys))
        return tmp_path / "catalog.yaml"

    return write


def surveyed(path):
    catalog = load_catalog(path)
    legend = load_legend(catalog.land_cover.legend)
    return open_inputs(catalog, load_grazing("faostat-2020"), store=None, tile=675, legend=legend)


def classes(path, pixels=PIXELS):
    return as_classes(surveyed(path).maps[2020].tiles[0], pixels, WIDE).ravel().tolist()


def write_vat(raster, **columns):
    values = [np.array(v, object if isinstance(v[0], str) else None) for v in columns.values()]
    path = f"{raster}.vat.dbf"
    pyogrio.raw.write(path, None, values, list(columns), driver="ESRI Shapefile")


def write_aux(raster, *by_band):
    band = '<PAMRasterBand band="{}">{}</PAMRasterBand>'
    bands = "".join(band.format(*numbered) for numbered in enumerate(by_band, 1))
    raster.with_name(f"{raster.name}.aux.xml").write_text(f"<PAMDataset>{bands}</PAMDataset>")


def category_names(*names):
    return f"<CategoryNames>{''.join(f'<Category>{n}</Category>' for n in names)}</CategoryNames>"


def cells_by_use(release):
    by_use = release.emissions.groupby("land_use")["area_ha"].sum() / cell_area_ha(NORTH, 1)[0]
    return pytest.approx(by_use.to_dict(), rel=1e-3)


def test_a_table_that_is_added_later_changes_the_classes_of_a_run(catalog, run, tmp_path):
    assert cells_by_use(run(catalog())) == {"cropland": 0, "grassland": 0}
    write_vat(
        tmp_path / "cover.tif", Value=[1, 2, 3], Count=[1, 1, 1], Code_18=["211", "231", "412"]
    )
    release = run(catalog())
    assert cells_by_use(release) == {"cropland": 1, "grassland": 1}
    assert set(release.activity["land_cover_class"]) == {211, 231, 412}
    warnings = " ".join(release.manifest["warnings"])
    assert "1 is 211" in warnings
    assert "all-grazed" in warnings


def test_the_table_is_found_in_an_archive_and_must_list_every_value(catalog, tmp_path):
    write_vat(tmp_path / "cover.tif", VALUE=[1, 2, 3], CODE=[211, 231, 412])
    with zipfile.ZipFile(tmp_path / "clc.zip", "w") as archive:
        for name in ("cover.tif", "cover.tif.vat.dbf"):
            archive.write(tmp_path / name, f"data/{name}")
    assert classes(catalog("clc.zip")) == [211, 231, 412]
    assert classes(catalog(), np.array([0], "uint8")) == [WIDE_MISSING]
    with pytest.raises(InputError, match="holds 4, for which its own table gives no class"):
        classes(catalog(), np.array([4], "uint8"))


@pytest.mark.parametrize(
    "columns",
    [
        {"CODE_18": ["111", "112", "121"], "LABEL3": ["Continuous urban fabric", "Other", "Words"]},
        {"Level1": [1, 1, 1]},
        {"Group": ["Continuous urban fabric"] * 3},
        {"Order": [3, 1, 2]},
        {"Name": ["Stadt", "Dorf", "Industrie"]},
    ],
)
def test_a_table_that_agrees_or_says_nothing_leaves_the_pixels(catalog, tmp_path, columns):
    write_vat(tmp_path / "cover.tif", Value=[1, 2, 3], **columns)
    assert classes(catalog()) == [1, 2, 3]


def test_category_names_attribute_tables_and_flags_are_read(catalog, tmp_path):
    write_aux(tmp_path / "cover.tif", category_names("", "Pastures", "Rice", "Peat bogs"))
    assert classes(catalog()) == [18, 14, 36]

    fields = "".join(
        f'<FieldDefn index="{n}"><Name>{name}</Name><Type>0</Type><Usage>{use}</Usage></FieldDefn>'
        for n, (name, use) in enumerate([("Pixel", 5), ("Class", 0)])
    )
    rows = "".join(f'<Row index="{n}"><F>{3 - n}</F><F>{211 + n}</F></Row>' for n in range(3))
    table = f"<GDALRasterAttributeTable>{fields}{rows}</GDALRasterAttributeTable>"
    write_aux(tmp_path / "cover.tif", table)
    assert classes(catalog()) == [213, 212, 211]

    flags = {"flag_values": PIXELS[0], "flag_meanings": "peat_bogs pastures rice"}
    write_netcdf(tmp_path / "a.nc", {"cover": PIXELS.repeat(2, 0)}, LAT, LON, **flags)
    assert classes(catalog("a.nc")) == [36, 18, 14]


@pytest.mark.parametrize("overlay", ["cells", "exact"])
def test_each_year_of_a_stack_is_read_by_its_own_table(catalog, run, tmp_path, overlay):
    write_tif(tmp_path / "cover.tif", np.array([[[1, 1, 2]]] * 2, "uint8"), WEST, NORTH)
    tables = category_names("", "Pastures", "Peat bogs"), category_names("", "Peat bogs", "Rice")
    write_aux(tmp_path / "cover.tif", *tables)
    cover = {"legend": "corine", "stack": {"path": "cover.tif", "first_year": 2020}}
    activity = run(catalog(land_cover=cover, overlay=overlay)).activity
    hectares = activity.groupby(["land_cover_year", "land_cover_class"])["area_ha"].sum()
    cells = (hectares / cell_area_ha(NORTH, 1)[0]).to_dict()
    assert cells == pytest.approx({(2020, 18): 2, (2020, 36): 1, (2021, 36): 2, (2021, 14): 1})


def test_a_table_that_contradicts_the_legend_in_part_is_refused(catalog, tmp_path):
    write_aux(tmp_path / "cover.tif", category_names("", "Pastures", "Wald", "Moor"))
    with pytest.raises(InputError, match=r"1 is 'Pastures', but .* 1 is 'Continuous urban fabric'"):
        surveyed(catalog())


@pytest.mark.parametrize(
    "columns",
    [
        {"Code": [211, 231, 412], "Label": ["Rice", "Olives", "Sea"]},
        {"Code": [111, 112, 121], "Label": ["Rice", "Olives", "Sea"]},
        {"Code": [12, 18, 1], "Value": [18, 1, 12]},
    ],
)
def test_a_table_that_could_be_read_in_two_ways_is_refused(catalog, tmp_path, columns):
    write_vat(tmp_path / "cover.tif", **{"Value": [1, 2, 3]} | columns)
    with pytest.raises(InputError, match="its own table says"):
        surveyed(catalog())


def test_a_fire_map_s_classes_that_it_calls_unburned_did_not_burn(catalog, tmp_path):
    write_tif(tmp_path / "fire.tif", PIXELS, WEST, NORTH)
    write_vat(tmp_path / "fire.tif", Value=[1, 2, 3], Name=["Non-fire land", "Burned", "Cloud"])
    (tile,) = surveyed(catalog(fire={"maps": {2020: "fire.tif"}})).fire[2020].tiles
    assert FireValues(None, 2020).of_pixels(tile, PIXELS[0]).tolist() == [0, 1, 0]


def test_a_climate_map_s_names_must_be_its_legend_s(catalog, tmp_path):
    climate = write_tif(tmp_path / "climate.tif", PIXELS, WEST, NORTH)
    write_aux(tmp_path / "climate.tif", category_names("", "Warm Temperate Moist"))
    assert surveyed(catalog(climate={"path": climate, "legend": "jrc-2010"})).climate
    with pytest.raises(InputError, match="calls 1 'Warm Temperate Moist'"):
        surveyed(catalog(climate={"path": climate, "legend": "ipcc-2019"}))


@pytest.mark.parametrize(
    ("unit", "spellings"),
    [
        ("percent", ["%", "Percent", "per cent"]),
        ("m2", ["m²", "m**2", "square meters", "sq. m"]),
        ("head/km2", ["heads/km2", "animals km-2", "head per sq km", "km^-2"]),
        ("head/ha", ["head/ha", "animals per hectare"]),
        (None, ["", "1", "class", "day of year"]),
    ],
)
def test_units_are_known_in_their_usual_spellings(unit, spellings):
    assert set(map(parse_unit, spellings)) == {unit}


def test_a_stated_unit_serves_or_refuses_the_soil_and_livestock(catalog, tmp_path):
    def state(unit):
        with rasterio.open(tmp_path / "soil.tif", "r+") as file:
            file.units = [unit]

    state("%")
    assert surveyed(catalog(soil="soil.tif")).soil_meaning == "percent"
    assert "; percent\n" in str(agflux.check(catalog(soil="soil.tif")))
    with pytest.raises(InputError, match=r"Set `soil.unit: percent`"):
        surveyed(catalog(soil={"path": "soil.tif", "unit": "fraction"}))
    write_tif(tmp_path / "cattle.tif", PIXELS, WEST, NORTH, tags={"units": "heads/km2"})
    assert surveyed(catalog(livestock={"unit": "head/km2", "cattle": "cattle.tif"})).livestock
    with pytest.raises(InputError, match=r"Set `livestock.unit: head/km2`"):
        surveyed(catalog(livestock={"unit": "head/ha", "cattle": "cattle.tif"}))
    state("cm")
    with pytest.raises(InputError, match="states its unit as 'cm'"):
        surveyed(catalog())


@pytest.mark.parametrize(("stated", "unit", "other"), [("metre", "m", "cm"), ("cm", "cm", "m")])
def test_a_map_of_depths_must_have_the_unit_that_it_states(catalog, tmp_path, stated, unit, other):
    write_tif(tmp_path / "peat.tif", PIXELS, WEST, NORTH, tags={"units": stated})
    assert surveyed(catalog(peat_depth={"path": "peat.tif", "unit": unit})).strata
    with pytest.raises(InputError, match=f"Set `peat_depth.unit: {unit}`"):
        surveyed(catalog(peat_depth={"path": "peat.tif", "unit": other}))


@pytest.mark.parametrize(("dtype", "fill"), [("int16", -32767), ("uint16", 65535)])
def test_netcdf_default_fill_is_no_data_unless_another_is_named(catalog, tmp_path, dtype, fill):
    pixels = np.array([[7, fill, 9]] * 2, dtype)
    for attrs, missing in (({}, [False, True, False]), ({"_FillValue": 9}, [False, False, True])):
        write_netcdf(tmp_path / "a.nc", {"cattle": pixels}, LAT, LON, **attrs)
        survey = surveyed(catalog(livestock={"unit": "head/pixel", "cattle": "a.nc"}))
        (tile,) = survey.livestock["cattle"].tiles
        assert tile.missing(pixels[0]).tolist() == missing
        # These enter the layer's key, so that a layer that counted the fill is not reused.
        assert tile.nodata == (attrs.get("_FillValue", fill),)


def test_codes_are_text_unless_they_are_whole_numbers(catalog, tmp_path):
    write_zones(tmp_path / "soil.gpkg", BOXES, kind=["01", "1.1", "1.10"])
    soil = {"path": "soil.gpkg", "field": "kind", "shares": {1: 1, "1.1": 0.5, "1.10": 0.25}}
    assert surveyed(catalog(soil=soil)).soil_meaning == {0: 1, 1: 0.5, 2: 0.25}
    del soil["shares"]["1.10"]
    with pytest.raises(InputError, match=r"'1.10', which soil.shares lacks"):
        surveyed(catalog(soil=soil))


@pytest.mark.slow
def test_polygons_may_carry_words_whose_numbers_stay(catalog, run, tmp_path):
    write_zones(tmp_path / "cover.gpkg", BOXES, code=["PT", "1.10", "7"])
    rows = ["Pt,cropland", "1.1,cropland", "1.10,grassland", "7,cropland"]
    (tmp_path / "legend.csv").write_text("\n".join(["class,land_use", *rows]))
    path = catalog("cover.gpkg", "legend.csv", "code")
    release = run(path)
    assert cells_by_use(release) == {"cropland": 2, "grassland": 1}
    entries = {entry["code"]: entry for entry in release.manifest["method"]["legend"]["classes"]}
    assert (entries["pt"]["label"], entries["7"]["class"]) == ("Pt", 7)
    numbers = {entries[code]["class"] for code in ("pt", "1.10", "7")}
    assert set(release.activity["land_cover_class"]) == numbers
    assert release.explain(2020)["co2eq_kt"].sum() == pytest.approx(
        release.emissions.co2eq_kt.sum()
    )

    (tmp_path / "own.csv").write_text(
        "land_cover_class,climate,land_use,quantity,value,unit,source\n"
        "pt,all,cropland,co2,0,t CO2-C/ha/yr,synthetic\n"
    )
    own = run(path, factors=tmp_path / "own.csv").explain(2020)
    assert own["co2eq_kt"].sum() < 0.8 * release.emissions["co2eq_kt"].sum()

    (tmp_path / "legend.csv").write_text("\n".join(["class,land_use", "A,cropland", *rows[::-1]]))
    assert run(path).manifest["details"]["layers"] == release.manifest["details"]["layers"]
    (tmp_path / "legend.csv").write_text("\n".join(["class,land_use", *rows[1:]]))
    with pytest.raises(InputError, match="'PT', which the legend lacks"):
        run(path)


def test_words_whose_checksums_collide_stay_apart(tmp_path):
    rows = "".join(f"w{number},cropland\n" for number in range(2000))
    (tmp_path / "legend.csv").write_text(f"class,land_use\n{rows}")
    assert len(set(load_legend(str(tmp_path / "legend.csv")).words.values())) == 2000


def test_slivers_get_no_warning_but_a_small_site_s_gaps_do():
    assert not any([is_notable(0.0001, 0.0001), is_notable(0.0001, 50), is_notable(0.4, 5000)])
    assert all([is_notable(0.3, 20), is_notable(0.6, 5e6)])
