"""Each export says what it is about: an area, two of the land uses, a scenario, cut data."""

import pandas as pd
import pytest

import agflux
from agflux import InputError
from agflux._outputs.compare import compare, compare_years
from agflux._reference.areas import areas
from agflux._reference.names import fold
from outputs.small_releases import energy_release, table_release
from undata import FARMS, KT, undata

pytestmark = pytest.mark.slow

ROWS = [
    "IDN,Riau,2020,cropland,drained,100",
    "IDN,Riau,2020,oil_palm,drained,1000",
    "IDN,Jambi,2020,grassland,drained,20",
    "IDN,Jambi,2020,acacia,drained,3000",
    "EST,,2020,cropland,drained,7",
    "USA,Georgia,2020,cropland,drained,5",
]
HALF = {"=half": {"rewet": {2030: 0.5}, "where": {"land_use": "oil_palm"}}}


def faostat_areas(release, folder):
    notes = release.export(folder / "out.csv", "faostat")
    table = pd.read_csv(folder / "out.csv").query("Element == 'Area'")
    return table, " ".join(notes)


def workbook(release, folder):
    release.export(folder / "out.xlsx")
    return pd.read_excel(folder / "out.xlsx", sheet_name=None, engine="calamine")


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    folder = tmp_path_factory.mktemp("whole")
    return table_release(folder, ROWS, years=[2020, 2030], scenarios=HALF)


@pytest.fixture(scope="module")
def riau(tmp_path_factory):
    return table_release(tmp_path_factory.mktemp("riau"), ROWS, area="Riau", years=[2020, 2021])


def test_faostat_has_its_two_items_and_says_what_it_leaves_out(whole, tmp_path):
    table, notes = faostat_areas(whole, tmp_path)
    for year in (2020, 2030):
        rows = table[table["Year"] == year].set_index(["Area", "Item Code"])
        assert rows.loc["Indonesia", "Value"].to_dict() == {6727: 100, 6728: 20, 6729: 120}
        assert rows.loc["World", "Value"].to_dict() == {6727: 112, 6728: 20, 6729: 132}
    note = rows["Note"]
    assert "Leaves out 1000 ha of land uses" in note["Indonesia", 6727]
    assert "Leaves out 4000 ha of land uses" in note["World", 6729]
    assert note["Estonia", 6727] == "Repeats the activity data of 2020"
    assert "leaves out acacia, oil palm, scenarios" in notes

    comparison = compare(whole, str(tmp_path / "out.csv"))
    assert not comparison.table["difference"].any()
    assert "leaves out acacia, oil palm" in " ".join(comparison.notes)


def test_a_scenario_is_labelled_and_changes_no_other_sheet(whole, tmp_path):
    book = workbook(whole, tmp_path)
    plain = workbook(table_release(tmp_path / "plain", ROWS, years=[2020, 2030]), tmp_path)
    for title in ("Countries", "Emissions", "Groups", "UNFCCC"):
        pd.testing.assert_frame_equal(book[title], plain[title])
    assert set(book) - set(plain) == {
        *("Scenarios", "Scenario totals", "Scenario curve", "Rewetting factors")
    }
    (row,) = book["Scenarios"].query("`Rewetted (ha)` > 0").to_dict("records")
    assert (row["Scenario"], row["Year"], row["Rewetted (ha)"]) == ("=half", 2030, 500)
    avoided_kt = row["Scenario: all gases avoided (kt CO2eq/yr)"]
    assert avoided_kt == pytest.approx(0.5 * 41.70, abs=0.005)

    summary = book["Summary"].set_index(book["Summary"].columns[0])
    assert "Scenario, not in the totals above: =half" in summary.index
    assert summary.loc["Would avoid (kt CO2eq/yr)"].dropna().tolist() == pytest.approx([avoided_kt])


def test_a_country_run_alone_is_in_no_group_or_former_state(tmp_path):
    release = table_release(tmp_path, ROWS, area=["Estonia", "IDN"], years=[1990, 2020])
    table, _ = faostat_areas(release, tmp_path)
    totals = table[table["Item Code"] == 6729].set_index(["Area Code", "Year"])["Value"]
    assert totals.to_dict() == {(63, 1990): 7, (63, 2020): 7, (101, 1990): 120, (101, 2020): 120}
    book = workbook(release, tmp_path)
    assert book["Countries"]["Country"].unique().tolist() == ["Indonesia", "Estonia"]
    assert not any(sheet.isin(["World", "Asia"]).any(axis=None) for sheet in book.values())


def test_a_province_never_passes_for_its_country(riau, whole, tmp_path):
    table, notes = faostat_areas(riau, tmp_path)
    assert set(table["Area"]) == {"Riau (part of Indonesia)"}
    assert table[["Area Code", "Area Code (M49)"]].isna().all(axis=None)
    assert "no FAOSTAT area" in notes
    book = workbook(riau, tmp_path)
    assert {*book["UNFCCC"]["name"], *book["Countries"]["Country"]} == {"Riau (part of Indonesia)"}
    assert not any(sheet.isin(["World", "Indonesia"]).any(axis=None) for sheet in book.values())
    assert set(compare_years(riau, (2020, 2021)).table["name"]) == {"Riau"}

    whole.export(tmp_path / "whole.csv", "faostat")
    for other in (whole, tmp_path / "whole.csv"):
        with pytest.raises(InputError, match=r"is about Riau \(part of Indonesia\)"):
            riau.compare(other)
    assert set(riau.compare(riau)["difference"].dropna()) == {0}


def test_a_table_of_one_province_is_not_its_country_with_no_area_either(tmp_path):
    release = table_release(tmp_path, [*ROWS[:2], ROWS[4]])
    table, notes = faostat_areas(release, tmp_path)
    totals = table[table["Item Code"] == 6729].set_index("Area")
    assert "Indonesia" not in totals.index
    names = ["Riau (part of Indonesia)", "Estonia", "World"]
    assert totals.loc[names, "Value"].tolist() == [100, 7, 107]
    assert totals.loc[names, "Area Code"].isna().tolist() == [True, False, False]
    assert "leave `zone` blank" in notes
    assert "no country" not in totals.at["World", "Note"]
    book = workbook(release, tmp_path)
    assert {*book["UNFCCC"]["name"], *book["Countries"]["Country"]} == set(names[:2])
    assert set(release.table("countries").query("partial")["iso3"]) == {"IDN"}


@pytest.mark.parametrize("area", [None, "Indonesia"])
def test_a_tables_provinces_are_partial_unless_area_names_their_country(tmp_path, area):
    release = table_release(tmp_path, ROWS[:4], area=area)
    table, _ = faostat_areas(release, tmp_path)
    notes = table.loc[table["Area"] == "Indonesia", "Note"]
    assert set(notes.str.contains("Partial")) == {area is None}
    assert set(release.table("countries")["partial"]) == {area is None}
    assert set(release.compare(release)["partial"]) == {area is None}


def test_a_province_with_the_name_of_a_country_is_not_that_country(tmp_path):
    table, _ = faostat_areas(table_release(tmp_path, ROWS, area="Georgia"), tmp_path)
    assert set(table["Area"]) == {"Georgia (part of United States of America)"}
    assert table["Area Code"].isna().all()


def test_releases_compare_in_every_land_use_and_say_which_years_repeat(whole, tmp_path):
    rows = [
        row.replace("palm,drained,1000", "palm,drained,400") for row in ROWS if "acac" not in row
    ]
    rows += [row.replace("2020", "2030") for row in rows]
    comparison = compare(whole, table_release(tmp_path, rows))
    table = comparison.table.query("area == 'Indonesia' and measure == 'area_ha'")
    by_item = table[table["year"] == 2020].set_index("item")["difference"]
    assert by_item[["oil_palm", "total"]].tolist() == [600, 3600]
    maps = table[["year", "land_cover_year", "other_land_cover_year", "imputed"]]
    assert set(maps.itertuples(index=False, name=None)) == {
        *((2020, 2020, 2020, False), (2030, 2020, 2030, True))
    }
    words = " ".join(comparison.text().split())
    for said in (
        "Only this release estimates acacia",
        "2020 are used for 2030",
        "oil palm area, ha",
    ):
        assert said in words


def test_energy_of_one_country_has_its_ranges_and_no_group(tmp_path):
    rows = ["Croatia,2018,diesel,TJ,1000", "Kenya,2018,diesel,TJ,5"]
    release = agflux.open_release(energy_release(tmp_path, rows, "area: HRV\n").url)
    release.export(tmp_path / "out.csv", "faostat")
    assert set(pd.read_csv(tmp_path / "out.csv")["Area"]) == {"Croatia"}
    book = workbook(release, tmp_path)
    assert not any(sheet.isin(["World", "Kenya"]).any(axis=None) for sheet in book.values())
    (row,) = book["Energy"].itertuples()
    assert row.co2eq_kt_low < row.co2eq_kt < row.co2eq_kt_high
    summary = book["Summary"].set_index(book["Summary"].columns[0]).iloc[:, 0]
    assert summary["   95% range, high"] == pytest.approx(row.co2eq_kt_high)


def test_the_areas_after_a_cut_in_the_statistics_are_marked_in_every_export(run, tmp_path):
    names = sorted(areas().query("iso3.notna() and first_year.isna()")["name"], key=fold)[::3]
    for file, carrier, countries in (("a", "Fuel oil", names[:40]), ("b", "Hard coal", names)):
        lines = [(name, f"{carrier} - {FARMS}", 2018, KT, 1) for name in countries]
        (tmp_path / f"{file}.csv").write_text(undata(*lines), encoding="utf-8")
    files = [tmp_path / "a.csv", tmp_path / "b.csv"]
    release = run({"version": 1, "domain": "energy", "consumption": files})
    late = set(names[40:])

    assert "was cut short" in release.export(tmp_path / "out.csv", "faostat")[0]
    table = pd.read_csv(tmp_path / "out.csv").query("`Item Code` == 6813")
    marked = set(table.loc[table["Note"].str.contains("was cut short"), "Area"])
    assert (marked & set(names), "World" in marked) == (late, True)
    assert not table["Note"].str.contains("no amount").any()
    assert set(workbook(release, tmp_path)["Energy"].query("cut")["area"]) == late
    assert set(release.compare(release).query("cut")["area"]) == late
