import io
import math
import zipfile

import openpyxl
import pandas as pd
import pytest

from agflux._errors import InputError
from agflux._outputs.export import export
from agflux._outputs.workbook import rows, xlsx
from agflux._summary.sheets import Sheet
from outputs.small_releases import (
    CO2EQ_KT_PER_HA,
    FOREST,
    GRASS,
    energy_release,
    soil,
    soils_release,
)

ODD_NAMES = ["=1+1", "{=1+1}", "+A1", "@SUM(A1)", "http://x.example", "007", "<r>a & b</r>"]
ODD_NAMES += [" padded ", "_x0041_", "bell\x07", "]]></t>"]


def workbook(release, folder):
    export(release, "xlsx", str(folder / "out.xlsx"))
    return pd.read_excel(folder / "out.xlsx", sheet_name=None, engine="openpyxl")


@pytest.fixture(scope="module")
def provinces(tmp_path_factory):
    folder = tmp_path_factory.mktemp("provinces")
    soils = [
        soil("Riau", 1500, iso3="IDN"),
        soil("Jambi", 500, iso3="IDN"),
        soil("Jambi", 1000, GRASS, iso3="IDN"),
    ]
    release = soils_release(folder, soils, cut=["Riau"], synthetic=True, preset="ipcc-2013")
    return release, workbook(release, folder)


def test_sheets_hold_the_tables_and_the_method(provinces):
    release, book = provinces
    assert list(book) == [
        *("Summary", "Countries", "Emissions", "Groups", "Organic soils", "UNFCCC"),
        *("Explain", "Drainage", "About", "Method", "Factors", "Land-use shares", "Units"),
    ]
    numbers = release.emissions.select_dtypes("float")
    pd.testing.assert_frame_equal(book["Emissions"][list(numbers)], numbers, check_dtype=False)
    method = book["Method"].set_index("setting")["value"]
    assert method[["factors", "gwp_values n2o", "input soil"]].tolist() == [
        *("ipcc-2013", 265, "soil.tif")
    ]
    assert book["Factors"][["unit", "source"]].notna().all(axis=None)


def test_factor_sheets_keep_their_columns_whatever_the_run_used(tmp_path):
    """Programs take them by name. This run has no drained land, so it uses no factor."""
    release = soils_release(tmp_path, [soil("FIN", 100, FOREST)], preset="ipcc-2013")
    factors = workbook(release, tmp_path)["Factors"]
    assert factors.empty
    assert list(factors) == list(pd.DataFrame(release.manifest["method"]["factor_table"]))


def test_each_sheet_of_results_says_synthetic_and_partial(provinces):
    _, book = provinces
    about = book["About"].set_index("topic")["text"]
    assert about["Caution"].startswith("Synthetic")
    assert "part of the globe" in about["Partial"]
    for title in ("Emissions", "Groups", "Organic soils", "UNFCCC"):
        assert book[title]["synthetic"].all()
    assert book["UNFCCC"]["note"].str.contains("Partial").all()


def test_what_was_not_estimated_is_empty_or_ne(tmp_path):
    soils = [soil("IDN", 1), soil("IDN", 20, None), soil("IDN", 300, GRASS, grazed=None)]
    book = workbook(soils_release(tmp_path, soils), tmp_path)
    assert book["Emissions"]["ch4_kt"].isna().all()
    summary = summary_rows(tmp_path)
    assert summary["CH4 (kt/yr)"] == ["NE"]
    assert {label: ha for label, ha in summary.items() if str(label).startswith("Not est")} == {
        "Not estimated: land use unknown (ha)": [20],
        "Not estimated: grazing unknown (ha)": [300],
    }


def test_zone_names_stay_text(tmp_path):
    release = soils_release(tmp_path, [soil(name, 1, iso3=None) for name in ODD_NAMES])
    export(release, "xlsx", str(tmp_path / "out.xlsx"))
    book = pd.read_excel(tmp_path / "out.xlsx", sheet_name=None, engine="calamine", dtype=object)
    assert set(book["Emissions"]["zone"]) == set(ODD_NAMES)
    assert set(book["Summary"].iloc[:, 0]) > set(ODD_NAMES)
    with zipfile.ZipFile(tmp_path / "out.xlsx") as parts:
        pages = [parts.read(name) for name in parts.namelist() if "worksheets/" in name]
    assert not any(tag in page for page in pages for tag in (b"<f>", b"<f ", b"<hyperlink"))


def summary_rows(folder):
    """The first row of the summary with each label, without its empty cells."""
    lines = list(openpyxl.load_workbook(folder / "out.xlsx")["Summary"].values)
    return {label: [cell for cell in cells if cell is not None] for label, *cells in lines[::-1]}


@pytest.fixture(scope="module")
def two_maps(tmp_path_factory):
    folder = tmp_path_factory.mktemp("two-maps")
    soils = [soil("BRN", 10, year=2000), soil("BRN", 10, year=2010)]
    soils += [soil("IDN", 100, year=2000), soil("IDN", 100, FOREST, year=2000)]
    soils += [soil("IDN", 200, year=2010)]
    soils += [soil("unassigned", 1, iso3=None, year=year) for year in (2000, 2010)]
    release = soils_release(folder, soils, years=(1995, 2000, 2005, 2010), cut=["IDN"])
    return folder, workbook(release, folder)


def test_it_opens_on_years_across_with_each_country_and_what_is_in_none(two_maps):
    folder, book = two_maps
    summary = summary_rows(folder)
    assert summary["All that the run covers"] == [1995, 2000, 2005, 2010]
    assert summary["Drained area (ha)"] == [111, 111, 111, 211]
    for label, area_ha in {
        "All gases (kt CO2eq/yr)": [111, 111, 111, 211],
        "Indonesia (part)": [100, 100, 100, 200],
        "Brunei Darussalam": [10] * 4,
        "In no country": [1] * 4,
    }.items():
        assert summary[label] == pytest.approx([ha * CO2EQ_KT_PER_HA for ha in area_ha])
    assert book["Countries"]["Country"].unique().tolist() == [
        *("Indonesia", "Brunei Darussalam", "In no country")
    ]
    assert book["About"].set_index("topic")["text"]["Overlay"].startswith("cells")


def test_the_chart_draws_the_rows_of_the_land_uses(two_maps):
    book = openpyxl.load_workbook(two_maps[0] / "out.xlsx")
    assert book.active.title == "Summary"
    (chart,) = book.active._charts
    drawn = [book.active[series.val.numRef.f.partition("!")[2]][0] for series in chart.series]
    assert [cells[-1].value for cells in drawn] == pytest.approx([211 * CO2EQ_KT_PER_HA, 0])


def test_every_sheet_with_years_says_which_repeat_a_map(two_maps):
    folder, book = two_maps
    assert summary_rows(folder)["Repeats the land-cover map of"] == ["2000", "2000"]
    names = {"Year": "year", "Land-cover year": "land_cover_year"}
    book["Countries"] = book["Countries"].rename(
        columns=names | {"Repeats another year": "imputed"}
    )
    for title in ("Countries", "Emissions", "Groups", "UNFCCC"):
        years = book[title][["year", "land_cover_year", "imputed"]]
        assert set(years.itertuples(index=False, name=None)) == {
            *((1995, 2000, True), (2000, 2000, False), (2005, 2000, True), (2010, 2010, False))
        }


def test_a_header_shows_words_and_a_unit_while_programs_read_its_name(two_maps):
    book = openpyxl.load_workbook(two_maps[0] / "out.xlsx")
    shown = {cell.value: cell.number_format.rpartition(";")[2] for cell in book["Emissions"][1]}
    assert shown["co2eq_kt_low"] == '"All gases, low (kt CO2eq/yr)"'
    assert not any("_" in words or words == "General" for words in shown.values())
    assert "Drained area (ha)" in [cell.value for cell in book["Countries"][1]]


def test_wrapped_text_has_the_height_it_needs(two_maps):
    sheet = openpyxl.load_workbook(two_maps[0] / "out.xlsx")["About"]
    lines = [math.ceil(len(cell.value) / sheet.column_dimensions["B"].width) for cell in sheet["B"]]
    assert max(lines) > 1
    assert all(sheet.row_dimensions[row].height >= 15 * n for row, n in enumerate(lines, start=1))


def test_every_kind_of_cell_reads_back_across_chunks(monkeypatch):
    monkeypatch.setattr(rows, "_CHUNK_ROWS", 2)
    table = pd.DataFrame(
        {
            "number": [1 / 3, -1e-300, float("nan"), float("inf"), 1e21],
            "whole": pd.array([1, None, 3, 4, 5], "Int32"),
            "flag": pd.array([True, False, None, True, True], "boolean"),
            "text": ["é & <", None, "", "b", "b"],
            "mixed": [1.5, "a", None, True, 2],
        }
    )
    placeholders = {"number": pd.Series(["NE", None, "NO", None, None], dtype="category")}
    sheet = Sheet("Cells", table, placeholders=placeholders, keeps_names=True)
    data = xlsx.encode([sheet], "out.xlsx", lambda book: None)
    assert list(openpyxl.load_workbook(io.BytesIO(data), read_only=True).active.values) == [
        tuple(table),
        (1 / 3, 1, True, "é & <", 1.5),
        (-1e-300, None, False, None, "a"),
        ("NO", 3, None, None, None),
        (None, 4, True, "b", True),
        (1e21, 5, True, "b", 2),
    ]


def test_fire_has_its_own_sheets_and_is_in_no_total(tmp_path):
    release = soils_release(tmp_path, [soil("IDN", 100)], burned=[soil("IDN", 10)])
    book, summary = workbook(release, tmp_path), summary_rows(tmp_path)
    (fire,) = book["Fire"].query("`Burned area (ha)` > 0").to_dict("records")
    assert fire["CO2 (kt CO2/yr)"] == pytest.approx(10 * 353 * 0.464 * 44 / 12 / 1e3)
    assert summary["Fire, all gases (kt CO2eq/yr)"] == [fire["All gases (kt CO2eq/yr)"]]
    assert summary["All gases (kt CO2eq/yr)"] == pytest.approx([100 * CO2EQ_KT_PER_HA])
    assert book["UNFCCC"]["on_site_co2_kt"][1] == pytest.approx(100 * 20 * 44 / 12 / 1e3)


def test_a_table_of_detail_that_is_too_long_is_left_out_and_named(tmp_path, monkeypatch):
    monkeypatch.setattr("agflux._outputs.workbook.sheets.MAX_ROWS", 0)
    release = soils_release(tmp_path, [soil("IDN", 100)])
    steps, note = export(release, "xlsx", str(tmp_path / "out.xlsx"))
    book = pd.read_excel(tmp_path / "out.xlsx", sheet_name=None, engine="calamine")
    assert "drainage is too long" in note
    assert "explain is too long" in steps
    assert "Drainage" not in book
    assert note in book["About"]["text"].tolist()


def test_a_run_with_no_organic_soil_has_a_workbook(tmp_path):
    book = workbook(soils_release(tmp_path, [], bare=["SGP"]), tmp_path)
    assert book["Emissions"].empty
    assert summary_rows(tmp_path)["Drained area (ha)"] == [0]


def test_every_number_of_both_domains_has_a_unit(provinces, tmp_path):
    energy = workbook(energy_release(tmp_path, ["Croatia,2018,diesel,kt,185.9"]), tmp_path)
    assert energy["Energy"]["energy_tj"].tolist() == pytest.approx([7993.7])
    for book in (energy, provinces[1]):
        results = list(book)[1 : list(book).index("About")]
        numbers = {name for title in results for name in book[title].select_dtypes("number")}
        # These hold text, but are empty here.
        numbers -= {"reason", "input_file"}
        units = book["Units"].dropna(subset="unit")
        counts = {"year", "land_cover_year", "area_code", "group_code", "Year", "Land-cover year"}
        counts.add("land_cover_class")
        assert numbers - {*units["column"], *units["header"]} <= counts


def test_a_table_too_long_for_a_sheet_is_refused():
    sheet = Sheet("Emissions", pd.DataFrame({"year": range(xlsx.MAX_ROWS + 1)}))
    with pytest.raises(InputError, match=r"out\.xlsx: the sheet Emissions needs 1,048,576 rows"):
        xlsx.encode([sheet], "out.xlsx", lambda book: None)
