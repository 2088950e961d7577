"""Activity tables as inventories publish them. All hectares are synthetic."""

import pandas as pd
import pytest

from agflux._catalog.load import load_catalog
from agflux._errors import InputError
from agflux._soils.inventory import compute_from_table

KEYS = "country,climate,land_use"
HEADER = "country,year,climate,land_use,area_ha"


def areas(draft, keys="land_use"):
    return draft.tables["emissions"].query("area_ha > 0").groupby(keys)["area_ha"].sum().to_dict()


def texts(draft):
    return {warning.kind: warning.text for warning in draft.warnings}


def test_years_as_columns_give_what_rows_give(from_table):
    wide = from_table(
        ['FIN,boreal,cropland,kha,"1,200",1.5,9', "SWE,boreal,grassland,km²,,7,9"],
        f"{KEYS},Unit,2019,X2020,2021 (p)",
    )
    rows = ["FIN,2019,boreal,cropland,1200000", "FIN,2020,boreal,cropland,1500"]
    long = from_table([*rows, "SWE,2020,boreal,grassland,700"])
    for name in ("activity", "emissions"):
        pd.testing.assert_frame_equal(wide.tables[name], long.tables[name])
    assert "'2021 (p)'" in texts(wide)["unread-year-columns"]


@pytest.mark.parametrize(
    ("header", "cells", "area_ha"),
    [
        ("Area (kha)", "1.5", 1500),
        ("area_km2", "1.5", 150),
        ("area,unit", "1.5,1000 ha", 1500),
        ("area_ha,Scale", "1.5,Thousands", 1500),
        ("value,unit,UNIT_MULT", "1.5,ha,3", 1500),
    ],
)
def test_units_of_area(from_table, header, cells, area_ha):
    draft = from_table([f"FIN,boreal,cropland,2020,{cells}"], f"{KEYS},year,{header}")
    assert (areas(draft), draft.warnings) == ({"cropland": area_ha}, [])


def test_columns_that_only_look_like_ours_stay_strata(from_table):
    draft = from_table(["FIN,2020,boreal,rice,1,small,4.B"], f"{HEADER},Scale,Land-use category")
    assert draft.details["strata"] == ["scale", "land-use category"]


def test_years_with_no_unit_are_hectares_and_say_so(from_table):
    draft = from_table(["FIN,boreal,cropland,13"], f"{KEYS},2020")
    assert (areas(draft), list(texts(draft))) == ({"cropland": 13}, ["area-unit-assumed"])


@pytest.mark.parametrize(
    ("header", "rows", "message"),
    [
        (f"Organic soils (kha)\n{KEYS},2020", ["FIN,boreal,rice,1"], "says 'kha' above its header"),
        (f"{KEYS},unit,2020", ["FIN,boreal,rice,acres,1"], "unit 'acres' is unknown"),
        (f"{KEYS},2020", ["FIN,boreal,rice,1", "FIN,boreal,sago,"], "line 3: 2020 '' is missing"),
        (f"{KEYS},2020", ["FIN,boreal,rice,1", "SWE,boreal,rice,"], "line 3: the area of every"),
        (f"{KEYS},2020,Y2020", ["FIN,boreal,rice,1,1"], "one year in the columns 2020, Y2020"),
        (f"{KEYS},year,Ala", ["FIN,boreal,rice,2020,1"], "<its header for area_ha>: area_ha"),
        (HEADER, ["FIN,2020,boreal,Pelto,1"], "labels: {Pelto: <our word>}"),
        (HEADER, ["FIN,2020,boreal,rice,NA"], "is missing"),
        (HEADER, ["FIN,2020,boreal,rice,NE"], "every area is empty, NE, IE or C"),
    ],
)
def test_what_cannot_be_read_is_refused(from_table, header, rows, message):
    with pytest.raises(InputError, match=message):
        from_table(rows, header)


def test_only_the_notation_key_for_none_passes_in_silence(from_table):
    rows = ["FIN,2020,boreal,cropland,5", "FIN,2020,boreal,rice,NO", 'FIN,2020,boreal,sago,"NO,NA"']
    assert not from_table(rows).warnings
    rows += [f'FIN,2020,boreal,grassland,"{key}"' for key in ("IE", "NO, NE", "C")]
    draft = from_table(rows)
    assert areas(draft) == {"cropland": 5}
    assert texts(draft)["area-included-elsewhere"].startswith("line 5 (grassland in 2020: IE) is")
    assert "6 (grassland in 2020: NO, NE), 7 (" in texts(draft)["area-not-estimated"]


def test_a_year_that_a_country_did_not_estimate_is_null(from_table):
    draft = from_table(
        ["FIN,boreal,cropland,NE,5", "SWE,boreal,cropland,2,NO"], f"{KEYS},2019,2020"
    )
    total = draft.tables["countries"].query("land_use == 'total'")
    found = total.set_index(["iso3", "year"])["area_ha"].fillna(-1).to_dict()
    assert found == {("FIN", 2019): -1, ("FIN", 2020): 5, ("SWE", 2019): 2, ("SWE", 2020): 0}


def test_the_ipccs_names(from_table):
    rows = [
        "DEU,2020,Cold temperate moist,Forest Land,1,Deep-drained,Nutrient-poor",
        "DEU,2020,temperate,4.B.1. Cropland remaining cropland,2,,",
        "DEU,2020,temperate,Forest land converted to cropland,4,,",
        "DEU,2020,temperate,Land converted to settlements,8,,",
        "DEU,2020,temperate,Peat extraction remaining peat extraction,16,,",
        "DEU,2020,temperate,Wetlands,32,,",
        "DEU,2020,temperate,Other land,64,,",
    ]
    draft = from_table(rows, f"{HEADER},drainage,nutrients")
    assert areas(draft) == {"forest": 1, "cropland": 6, "settlement": 8, "extraction": 16}
    assert texts(draft)["wetlands-read-as-other"].startswith("32 ha of Wetlands in 2020")
    assert "added together in 4.B on" in texts(draft)["converted-land-added"]


def test_zones_keep_converted_land_apart(from_table):
    rows = [
        "Old,2020,boreal,Cropland remaining cropland,9",
        "New,2020,boreal,Land converted to cropland,3",
    ]
    draft = from_table(rows, HEADER.replace("country", "zone"))
    assert areas(draft, "zone") == {"Old": 9, "New": 3}
    assert "converted-land-added" not in texts(draft)


def test_one_error_names_every_missing_column(from_table):
    with pytest.raises(InputError, match=r"no column 'land_use'.*; nor 'country' or 'zone'"):
        from_table(["FIN,2020,boreal,cropland,9"], "Party,year,climate,Category,area_ha")


def test_own_factors_in_another_layout(tmp_path):
    (tmp_path / "f.csv").write_text(
        "Ilmasto,land_use,quantity,value,unit,set\nkaikki,Settlements,co2,5,t C/ha/yr,new\n"
        "kaikki,Settlements,co2,9,t C/ha/yr,old\n"
    )
    (tmp_path / "ha.csv").write_text(f"{HEADER}\nFIN,2020,boreal,settlement,1000")

    def run(**keys):
        factors = {"path": tmp_path / "f.csv", "columns": {"Ilmasto": "climate"}, **keys}
        catalog = {"version": 1, "method": "peatlands", "activity": tmp_path / "ha.csv"}
        loaded = load_catalog(catalog | {"factors": factors})
        return compute_from_table(loaded, [loaded.factors])

    with pytest.raises(InputError, match=r"unknown column 'set'.*climate, set: <our name>"):
        run()
    with pytest.raises(InputError, match=r"climate 'kaikki' is not known.*labels: \{kaikki: "):
        run(where={"set": "new"})
    draft = run(where={"set": ["new", "newer"]}, labels={"kaikki": "all"})
    assert draft.tables["emissions"]["c_kt"].sum() == pytest.approx(5)
    assert "'newer'" in texts(draft)["where-unmatched"]
