import json
import re
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import agflux
from agflux._errors import InputError
from worlds import World, write_tif

HEADER = "country,year,climate,land_use,area_ha"
ROW = "DEU,2020,temperate,cropland,1000"


def areas(draft, keys="land_use"):
    return draft.tables["emissions"].query("area_ha > 0").groupby(keys)["area_ha"].sum().to_dict()


@pytest.mark.slow
@pytest.mark.parametrize("method", ["faostat-2013", "peatlands"])
def test_a_table_written_from_a_map_run_gives_its_numbers(tmp_path, inline, monkeypatch, method):
    world, keys = World.random(), {"method": method, "years": [2000, 2001, 2030]}
    world.maps[2001][:4] = 0
    if method == "peatlands":
        write_tif(tmp_path / "drains.tif", world.climate[::-1], world.west, world.north)
        values = {3: "drained", 7: "undrained", 10: "rewetted"}
        keys["scenarios"] = {"half": {"rewet": {2040: 0.5}, "first": "largest-saving"}}
    strata = (
        {"strata": {"drainage": {"path": "drains.tif", "values": values}}}
        if "scenarios" in keys
        else {}
    )
    monkeypatch.chdir(tmp_path)
    mapped = agflux.run(world.write(tmp_path, **keys, **strata), "results")
    page = (Path(__file__).parents[3] / "docs/activity.md").read_text()
    exec(re.search(r"```python\n(.*?)```", page, re.S)[1], {})

    tabled = agflux.run({"version": 1, "activity": "hectares.csv", **keys}, "again")
    names = ["emissions", "countries", "groups", "by_climate", "drainage", "organic_soils"]
    for name in names + ["scenarios", "scenario_totals"] * ("scenarios" in keys):
        ours, theirs = (
            release.table(name).drop(columns="partial", errors="ignore")
            for release in (tabled, mapped)
        )
        # The legend can tell settlements, but there are none, so the table never names them.
        if "land_use" in theirs:
            theirs = theirs[theirs["land_use"] != "settlement"].reset_index(drop=True)
        pd.testing.assert_frame_equal(ours, theirs, rtol=1e-9)
    tabled.export("again.xlsx", format="xlsx")
    assert "Cropland" in Path(tabled.url, "report.html").read_text()
    assert not Path("again/store").exists()


@pytest.mark.slow
def test_a_run_from_a_table_loads_no_raster_library_and_no_cluster(tmp_path):
    (tmp_path / "hectares.csv").write_text(f"{HEADER}\n{ROW}")
    script = (
        "import sys, agflux\n"
        "catalog = {'version': 1, 'method': 'peatlands', 'activity': 'hectares.csv'}\n"
        "agflux.check(catalog), agflux.run(catalog, 'out')\n"
        "assert not {'rasterio', 'distributed', 'zarr', 'numba'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True)


def test_a_table_as_people_save_it(from_table):
    header = "Our peat\n\nCountry;Year;Climate zone;Land use;Area (ha);Drainage;Peat type;Notes"
    rows = [
        "Germany;2020;Cool temperate moist;Cropland;1.000,5;;Fen;checked",
        "deu;2020;cool_temperate_moist;cropland;0,5;;Fen;",
        "Indonesia;2020;Tropical;Oil palm;20;Drained;;",
        "Ireland;2020;temperate;Peat extraction;30;;Bog;",
    ]
    draft = from_table(rows, header)
    assert areas(draft, "iso3") == {"DEU": 1001, "IDN": 20, "IRL": 30}
    assert draft.tables["zones"]["name"].tolist() == ["Germany", "Indonesia", "Ireland"]
    details = json.loads(json.dumps(draft.details, allow_nan=False))
    assert (details["strata"], details["from_table"]) == (["drainage", "peat type"], True)
    assert (draft.warnings, draft.tables["groups"]["partial"].all()) == ([], True)


def test_drainage_and_grazing(from_table):
    rows = [
        f"DEU,2020,temperate,{use},{area_ha},{drainage}"
        for use, area_ha, drainage in [
            *(("grassland", 1, ""), ("grassland", 2, "undrained"), ("forest", 4, "")),
            *(("forest", 8, "drained"), ("cropland", 16, "undrained"), ("rewetted", 32, "")),
            *(("other", 64, ""), ("other", 128, "rewetted")),
        ]
    ]
    draft = from_table(rows, f"{HEADER},drainage")
    assert areas(draft) == {"cropland": 16, "forest": 8, "grassland": 1, "rewetted": 160}
    forest, cropland = map(str, draft.warnings)
    assert forest.startswith("4 ha of forest on organic soil may or may not be drained")
    assert cropland.startswith("16 ha are marked undrained, but count as drained")
    assert areas(from_table(rows, f"{HEADER},drainage", livestock="all-grazed"))["grassland"] == 3


def test_a_year_that_one_country_lacks_is_null_and_other_years_are_carried(from_table):
    rows = [ROW, "DEU,2010,temperate,cropland,900", "FIN,2020,boreal,cropland,50"]
    draft = from_table(rows, years="2015, 2020-latest, 2030")
    total = draft.tables["countries"].query("land_use == 'total'")
    assert total["area_ha"].fillna(-1).tolist() == [900, -1, 1000, 50, 1000, 50]
    (warning,) = map(str, draft.warnings)
    assert warning.startswith(
        "50 ha (in 2010, which has the most) of organic soil have no land use"
    )


def test_drainage_under_another_name_is_pointed_out(from_table):
    (warning,) = from_table([f"{ROW},Rewetted"], f"{HEADER},status").warnings
    assert "'status' has the values of drainage, but has no effect" in warning.text


def test_a_repeated_row_is_added_and_named(from_table):
    draft = from_table([ROW, ROW])
    assert areas(draft) == {"cropland": 2000}
    assert "line 3 repeats an earlier one" in draft.warnings[0].text


def test_names_in_a_code_page_that_cannot_be_told_get_a_warning(tmp_path):
    text = "zone,year,climate,land_use,area_ha\nШиши,2020,temperate,cropland,10"
    catalog = {"version": 1, "method": "peatlands", "activity": tmp_path / "hectares.csv"}
    catalog["activity"].write_text(text, "utf-8")
    assert not agflux.check(catalog).warnings
    catalog["activity"].write_text(text, "cp1251")
    assert "read as Windows-1252, which gives 'Øèøè'" in agflux.check(catalog).warnings[0]


def test_area_keeps_a_country_or_a_zone(from_table):
    rows = [
        f"{zone},2020,boreal,cropland,1"
        for zone in ("A,FIN", "B,FIN", "C,SWE", "Georgia,USA", "D,GEO")
    ]
    draft = from_table(rows, f"zone,{HEADER}", area=["Sweden", "a"])
    assert (areas(draft, "zone"), draft.details["area"]) == ({"A": 1, "C": 1}, ["Sweden", "A"])
    partial = draft.tables["countries"].groupby("iso3")["partial"].all()
    assert partial.to_dict() == {"FIN": True, "SWE": False}
    for area, message in (("Norway", "has no 'Norway'"), ("Georgia", "both a country and")):
        with pytest.raises(InputError, match=message):
            from_table(rows, f"zone,{HEADER}", area=area)


@pytest.mark.parametrize(
    ("column", "cell", "message"),
    [
        ("country", "Total", "country 'Total' is no country of today"),
        ("country", "", "has no country and no zone"),
        ("zone", "Total", "looks like a sum"),
        ("year", "", "must be a year"),
        ("year", "20", "must be a year"),
        ("climate", "temperat", "Did you mean 'temperate'"),
        ("land_use", "oilpalms", "Did you mean 'oil_palm'"),
        ("area_ha", "", "is missing"),
        ("area_ha", "-1", "must be from 0"),
        ("area_ha", "1e12", "its unit"),
        ("drainage", "draind", "Did you mean 'drained'"),
        ("nutrients", "medium", "poor, rich"),
        ("grazed", "often", "true or false"),
        ("land_cover_class", "99999", "from 0 to 65534"),
    ],
)
def test_a_wrong_cell_is_refused(from_table, column, cell, message):
    row = dict(zip(HEADER.split(","), ROW.split(","), strict=True)) | {column: cell}
    with pytest.raises(InputError, match=rf"hectares\.csv, line 2: .*{message}"):
        from_table(pd.DataFrame([row]))


@pytest.mark.parametrize(
    ("header", "rows", "keys", "message"),
    [
        (HEADER, [], {}, "has no hectares"),
        (HEADER.replace("country", "place"), [ROW], {}, "Add a column country or zone"),
        (f"{HEADER},drainge", [f"{ROW},drained"], {}, "Did you mean 'drainage'"),
        (f"{HEADER},grased", [f"{ROW},no"], {}, "Did you mean 'grazed'"),
        (f"{HEADER},unit", [f"{ROW},kha"], {}, "'unit'"),
        (f"zone,{HEADER}", [f"A,{ROW}", "A,FIN,2020,boreal,rice,1"], {}, "line 3.*another country"),
        (HEADER, [ROW], {"method": "faostat-2020"}, "activity: .*differ within the climate"),
        (HEADER, [ROW], {"soil": "soil.tif"}, "in place of all maps, so soil would not be used"),
    ],
)
def test_a_wrong_table_is_refused(from_table, header, rows, keys, message):
    with pytest.raises(InputError, match=message):
        from_table(rows, header, **keys)


def test_land_that_has_no_factors_is_a_gap_in_every_output(tmp_path):
    rows = "POL,2020,temperate,cropland,100\nPOL,2020,temperate,forest,900"
    (tmp_path / "ha.csv").write_text(f"country,year,climate,land_use,area_ha\n{rows}")
    catalog = {"version": 1, "method": "ipcc-2013", "activity": tmp_path / "ha.csv"}
    release = agflux.run(catalog, tmp_path / "out")
    assert "no factors for its use (ha)</th><td>900<" in release._repr_html_()
    release.export(tmp_path / "rows.csv", "faostat")
    notes = pd.read_csv(tmp_path / "rows.csv")["Note"]
    assert notes.str.contains("Leaves out 900 ha of organic soil in a use").all()
