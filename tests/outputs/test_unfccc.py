import pandas as pd
import pytest

import agflux
from agflux._outputs.export import export
from outputs.small_releases import GRASS, soil, soils_release, table_catalog, table_release

CO2_PER_C, N2O_PER_N = 44 / 12, 44 / 28


def lines(release, folder):
    """The cells that are filled in, by category. Rewetted and unestimated land are keyed apart."""
    export(release, "xlsx", str(folder / "out.xlsx"))
    sheet = pd.read_excel(folder / "out.xlsx", "UNFCCC", engine="openpyxl")
    keys = sheet["category"]
    for words in (" rewetted", " not estimated"):
        keys = keys + sheet["description"].str.extract(f"({words})")[0].fillna("")
    assert sheet.columns[-1] == "note"
    cells = sheet.set_index(keys).filter(regex="_(ha|kha|kt)$")
    assert cells.index.is_unique
    return {key: row.dropna().to_dict() for key, row in cells.iterrows()}


def test_each_figure_is_on_the_line_of_the_reporting_tables(tmp_path):
    soils = [soil("Riau", 1500, iso3="IDN"), soil("Jambi", 500, iso3="IDN")]
    soils += [soil("Jambi", 1000, GRASS, iso3="IDN")]
    soils += [soil("Jambi", 3000, GRASS, iso3="IDN", grazed=False)]
    sheet = lines(soils_release(tmp_path, soils, preset="ipcc-2013"), tmp_path)
    assert list(sheet) == ["3.D.1.f", "4.B", "4.C", "4(II).B", "4(II).C"]
    assert sheet["3.D.1.f"] == pytest.approx(
        {"area_ha": 3000, "n2o_n_kg_per_ha": 5, "n2o_kt": 3000 * 5 * N2O_PER_N / 1e6}
    )
    assert sheet["4.B"] == pytest.approx(
        {
            "area_kha": 2,
            "stock_change_c_t_per_ha": -14,
            "stock_change_c_kt": -28,
            "on_site_co2_kt": 28 * CO2_PER_C,
        }
    )
    ch4_kg_per_ha = 0.98 * 7 + 0.02 * 2259
    assert sheet["4(II).B"] == pytest.approx(
        {
            "area_kha": 2,
            "off_site_co2_kt": 2 * 0.82 * CO2_PER_C,
            "ch4_kt": 2000 * ch4_kg_per_ha / 1e6,
            "off_site_co2_kg_per_ha": 820 * CO2_PER_C,
            "ch4_kg_per_ha": ch4_kg_per_ha,
        }
    )
    # A quarter of the grassland is drained, and 4.C holds it all.
    assert (sheet["4.C"]["area_kha"], sheet["4(II).C"]["area_kha"]) == (4, 1)
    assert sheet["4.C"]["stock_change_c_kt"] == pytest.approx(-9.6)
    assert sheet["4.C"]["stock_change_c_t_per_ha"] == pytest.approx(-9.6 / 4)


@pytest.mark.slow
def test_what_does_not_occur_is_told_from_what_was_not_estimated(tmp_path):
    sheet = lines(soils_release(tmp_path / "crop", [soil("IDN", 1000)]), tmp_path)
    assert (sheet["4(II).B"]["area_kha"], sheet["4(II).B"]["ch4_kt"]) == (1, "NE")
    assert {*sheet["4.C"].values(), *sheet["4(II).C"].values()} == {"NO"}

    soils = [soil("IDN", 1000, GRASS, grazed=None), soil("IDN", 1000, GRASS, grazed=False)]
    sheet = lines(soils_release(tmp_path / "grass", soils), tmp_path)
    assert (sheet["4.C"]["area_kha"], sheet["4.C"]["stock_change_c_kt"]) == (1, "NO")
    assert set(sheet["4.C not estimated"].values()) == {1, "NE"}
    assert set(sheet["4(II).C"].values()) == {"NE"}

    sheet = lines(soils_release(tmp_path / "unmapped", [soil("IDN", 1000, None)]), tmp_path)
    assert sheet["4 not estimated"].pop("area_kha") == 1
    assert {cell for line in sheet.values() for cell in line.values()} == {"NE"}


def test_land_with_no_estimate_has_its_own_row_and_dilutes_no_rate(tmp_path):
    rows = [
        "IDN,,2020,acacia,drained,50",
        "IDN,,2020,forest,,1850",
        "IDN,,2020,forest,undrained,50",
    ]
    catalog = table_catalog(tmp_path, [*rows, "IDN,,2020,cropland,,100", "IDN,,2020,,,7"])
    with open(catalog["activity"], "a") as file:
        file.write("\n,IDN,,2020,cropland,,300")
    sheet = lines(agflux.run(catalog, tmp_path / "out"), tmp_path)
    rates = {
        key: (sheet[key]["area_kha"], sheet[key]["stock_change_c_t_per_ha"])
        for key in ("4.A", "4.B")
    }
    assert rates == {"4.A": pytest.approx((0.1, -10)), "4.B": pytest.approx((0.1, -14))}
    assert sheet["3.D.1.f"]["n2o_n_kg_per_ha"] == pytest.approx(5)
    gaps = {key.removesuffix(" not estimated"): line for key, line in sheet.items() if "not" in key}
    assert {
        key: line.pop("area_kha", None) or line.pop("area_ha") for key, line in gaps.items()
    } == {**{"3.D.1.f": 300, "4.A": 1.85, "4.B": 0.3, "4": 0.007, "4(II).B": 0.3}}
    assert {cell for line in gaps.values() for cell in line.values()} == {"NE"}


def test_every_land_use_has_its_category_and_only_farmland_is_agriculture(tmp_path):
    hectares = {
        "cropland,drained": 100,
        "oil_palm,drained": 1000,
        "acacia,drained": 2000,
        "forest,drained": 3000,
        "forest,undrained": 5000,
        "extraction,drained": 400,
        "forest,rewetted": 600,
    }
    rows = [f"IDN,,2020,{kind},{area_ha}" for kind, area_ha in hectares.items()]
    release = table_release(tmp_path, rows)
    sheet = lines(release, tmp_path)
    assert sheet["3.D.1.f"]["n2o_kt"] == pytest.approx((100 * 5 + 1000 * 1.2) * N2O_PER_N / 1e6)
    assert sheet["4(II).A"]["n2o_kt"] == pytest.approx(5000 * 2.4 * N2O_PER_N / 1e6)
    assert "n2o_kt" not in sheet["4(II).B"]
    assert sheet["4.A"]["stock_change_c_kt"] == pytest.approx(-(2 * 20 + 3 * 5.3))
    assert sheet["4(II).D rewetted"]["ch4_kg_per_ha"] == pytest.approx(41 * 16 / 12)
    assert {key: line["area_kha"] for key, line in sheet.items() if key != "3.D.1.f"} == {
        **{"4.A": 10, "4.B": 1.1, "4.C": "NO", "4.D": 0.6, "4.D.1.a": 0.4, "4.E": "NE"},
        **{"4(II).A": 5, "4(II).B": 1.1, "4(II).C": "NO", "4(II).D": 0.4, "4(II).E": "NE"},
        "4(II).D rewetted": 0.6,
    }

    def summed(*columns):
        cells = (line.get(column) for line in sheet.values() for column in columns)
        return sum(cell for cell in cells if isinstance(cell, float))

    # Each gas is on the sheet once.
    on_sheet = [summed("on_site_co2_kt", "off_site_co2_kt"), summed("n2o_kt"), summed("ch4_kt")]
    assert on_sheet == pytest.approx(
        release.emissions[["co2_kt", "n2o_kt", "ch4_kt"]].sum().tolist()
    )


def test_land_of_no_use_has_a_row_and_may_be_wetland(tmp_path):
    rows = ["IDN,,2020,acacia,drained,100", "IDN,,2020,other,undrained,30"]
    sheet = lines(table_release(tmp_path, rows), tmp_path)
    assert sheet["4"].pop("area_kha") == 0.03
    assert {*sheet["4"].values(), *sheet["4.D"].values()} == {"NE"}


def test_only_the_years_of_own_factors_say_so(tmp_path):
    own = tmp_path / "own.csv"
    own.write_text("climate,land_use,quantity,value,unit,year\nall,cropland,co2,9,t C/ha/yr,2021")
    rows = ["IDN,,2020,cropland,drained,100"]
    release = table_release(tmp_path, rows, years=[2020, 2021], factors=str(own))
    release.export(tmp_path / "out.xlsx")
    sheet = pd.read_excel(tmp_path / "out.xlsx", "UNFCCC", engine="calamine")
    says = sheet["note"].fillna("").str.contains("own emission factors")
    assert says.tolist() == (sheet["year"] == 2021).tolist()
