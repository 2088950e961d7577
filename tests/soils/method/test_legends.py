import json

import pandas as pd
import pytest

from agflux._errors import InputError
from agflux._soils.method.climates import CLIMATE_ZONES
from agflux._soils.method.land_uses import known_land_uses
from agflux._soils.method.legends import climate_zones, load_legend


def legend(tmp_path, rows, header="class,label,cropland,grassland\n", encoding="utf-8"):
    path = tmp_path / "legend.csv"
    path.write_text(header + rows, encoding=encoding)
    return load_legend(str(path))


def test_builtin_legends():
    cci, glc = load_legend("esa-cci"), load_legend("glc2000")
    assert (cci.nodata, len(cci.shares)) == ((0,), 37)
    assert (glc.nodata, glc.shares.index.tolist()) == ((0, 23), list(range(1, 23)))
    assert cci.shares.loc[30, ["cropland", "grassland"]].tolist() == [0.6, 0.3]
    assert glc.shares.loc[18, ["cropland", "grassland"]].tolist() == [0.1, 0.45]
    for shares in (cci.shares, glc.shares):
        assert (shares["cropland"] + shares["grassland"]).max() == 1
    assert json.loads(json.dumps(glc.describe().model_dump()))["classes"][15]["class"] == 16


def test_esa_cci_has_every_class_of_the_product(shared):
    codes = pd.read_csv(shared / "data/land_cover/ESACCI-LC-Legend.csv", sep=";")["NB_LAB"]
    assert set(codes) - set(load_legend("esa-cci").shares.index) == {0}


@pytest.mark.parametrize(("name", "code"), [("jrc-2010", 10), ("ipcc-2019", 2)])
def test_climate_legends_name_each_zone_once(name, code):
    zones = climate_zones(name)
    assert sorted(zones.values()) == sorted(CLIMATE_ZONES)
    assert zones[code] == "tropical_wet"


def test_a_users_legend_as_a_spreadsheet_saves_it(tmp_path):
    rows = "0;Water;;\n2;Prés;0,25;0,5\n255;No Data;;\n"
    found = legend(tmp_path, rows, "My legend\n\nClass;Label;Cropland;Grassland\n", "cp1252")
    assert found.nodata == (255,)
    assert found.shares.to_dict("index") == {
        0: {"label": "Water", "cropland": 0, "grassland": 0},
        2: {"label": "Prés", "cropland": 0.25, "grassland": 0.5},
    }


def test_labels_are_optional(tmp_path):
    found = legend(tmp_path, "7,1,0\n", "class,cropland,grassland\n")
    assert found.shares.loc[7].tolist() == ["", 1, 0]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("1,a,60,0\n", "line 2: cropland '60' must be a share"),
        ("1,a,0,-0.1\n", "grassland '-0.1' must be a share"),
        ("1,a,1,0\n2,b,NA,0\n", "line 3: cropland 'NA'"),
        ("1,a,0.6,0.5\n", "above 1"),
        ("1,a,1,0\n1,b,0,1\n", "line 3: class '1' is listed twice"),
        ("65535,a,1,0\n", "from 0 to 65534"),
        ("-1,a,1,0\n", "from 0 to 65534"),
        ("Pt,a,1,0\npt,b,0,1\n", "line 3: class 'pt' is listed twice"),
        (",a,1,0\n", "is missing"),
        ("1,no data,1,0\n", "labelled as no data"),
        ("1,a,0,0\n", "no class any cropland"),
        ("", "no class any cropland"),
    ],
)
def test_a_wrong_legend_is_refused(tmp_path, rows, message):
    with pytest.raises(InputError, match=rf"legend\.csv.*{message}"):
        legend(tmp_path, rows)


@pytest.mark.parametrize(
    ("name", "crop", "forest", "town", "water"),
    [
        ("esa-cci", 20, 160, 190, 210),
        ("glc2000", 16, 7, 22, 20),
        ("worldcover", 40, 10, 50, 80),
        ("corine", 12, 24, 1, 41),
        ("corine", 211, 312, 111, 512),
        ("dynamic-world", 4, 1, 6, 0),
        ("modis-igbp", 12, 2, 13, 0),
    ],
)
def test_builtin_legends_gain_land_uses_and_keep_their_farmland(name, crop, forest, town, water):
    fao, every = load_legend(name), load_legend(name, known_land_uses())
    shares = every.shares.drop(columns="label")
    codes = {"cropland": crop, "forest": forest, "settlement": town}
    assert [shares.at[code, use] for use, code in codes.items()] == [1, 1, 1]
    assert (shares.loc[water].sum(), shares.sum(axis=1).max()) == (0, 1)
    assert fao.land_uses == ["cropland", "grassland"]
    assert fao.shares["cropland"].equals(shares["cropland"] + shares["rice"])
    assert fao.shares["grassland"].equals(shares["grassland"])
    assert fao.sha256 != every.sha256


def test_faos_legends_keep_the_checksums_that_releases_record():
    assert load_legend("esa-cci").sha256.startswith("998ae0ac08e977db")
    assert load_legend("glc2000").sha256.startswith("ab7858a2b69321db")


def test_corine_has_every_class_in_both_code_forms(shared):
    codes = pd.read_csv(shared / "data/land_cover/clc_legend.csv", sep=";")
    corine = load_legend("corine", known_land_uses())
    assert {*codes["GRID_CODE"], *codes["CLC_CODE"]} <= {*corine.shares.index, *corine.nodata}
    by_grid, by_code = (corine.shares.reindex(codes[form]) for form in ("GRID_CODE", "CLC_CODE"))
    assert by_grid.reset_index(drop=True).equals(by_code.reset_index(drop=True))


def test_shares_may_be_percentages(tmp_path):
    shares = legend(tmp_path, "1,a,100%,\n2,b,12.5 %,0.5\n").shares
    assert shares[["cropland", "grassland"]].to_numpy().tolist() == [[1, 0], [0.125, 0.5]]


def test_a_land_use_column_stands_for_shares(tmp_path):
    found = legend(tmp_path, "1,Oil Palm\n2,\n3,other\n4,cropland\n", "Class,Land use\n")
    assert found.shares.drop(columns="label").to_dict("list") == {
        "cropland": [0, 0, 0, 1],
        "grassland": [0, 0, 0, 0],
        "oil_palm": [1, 0, 0, 0],
    }
    with pytest.raises(InputError, match=r"line 3: land_use 'acasia'.*Did you mean 'acacia'"):
        legend(tmp_path, "1,forest\n2,acasia\n", "class,land_use\n")


@pytest.mark.parametrize(
    ("column", "note"), [("land_use", "land_use is not read"), ("forests", "Did you mean 'forest'")]
)
def test_a_column_that_is_not_read_is_named(tmp_path, column, note):
    (found,) = legend(tmp_path, "1,1,0,x\n", f"class,cropland,grassland,{column}\n").warnings
    assert note in found.text
