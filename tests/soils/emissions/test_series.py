"""Years between those of an activity table, and own factors by year. All figures are synthetic."""

import openpyxl
import pandas as pd
import pytest

import agflux
from agflux._errors import InputError
from agflux._soils.method.years import Timeline

HECTARES = [
    "DEU,2000,temperate,cropland,1000",
    "DEU,2010,temperate,cropland,2000",
    "DEU,2010,temperate,grassland,500",
]
FACTORS = "climate,land_use,quantity,value,unit,year"


def cropland(draft, column="area_ha"):
    rows = draft.tables["emissions"].query("land_use == 'cropland'")
    return rows.set_index("year")[column].to_dict()


def kinds(draft):
    return {warning.kind: warning.text for warning in draft.warnings}


@pytest.fixture
def with_factors(from_table):
    def draft(*rows, years="1999-2004", **keys):
        lines = [f"all,{use},co2,{value},t C/ha/yr,{year}" for use, value, year in rows]
        return from_table(HECTARES[:1], years=years, own="\n".join([FACTORS, *lines]), **keys)

    return draft


def test_years_between_lie_on_a_line_and_none_is_extrapolated(from_table):
    draft = from_table(HECTARES, years=[1990, 2000, 2003, 2010, 2020], between_maps="interpolate")
    assert cropland(draft) == pytest.approx(
        {1990: 1000, 2000: 1000, 2003: 1300, 2010: 2000, 2020: 2000}
    )
    assert cropland(draft, "land_cover_year")[2003] == 2000
    assert cropland(draft, "c_kt")[2003] == pytest.approx(1.3 * cropland(draft, "c_kt")[2000])
    for name in ("emissions", "countries", "groups"):
        table = draft.tables[name]
        assert (table.interpolated == (table.year == 2003)).all()
    assert set(draft.tables["drainage"].land_cover_year) == {2000, 2010}


def test_years_repeat_unless_asked(from_table):
    draft = from_table(HECTARES, years=[2003])
    assert cropland(draft) == {2003: 1000}
    assert not draft.tables["emissions"].interpolated.any()


def test_with_no_years_interpolation_gives_them_all(from_table):
    assert list(cropland(from_table(HECTARES, between_maps="interpolate"))) == [*range(2000, 2011)]


def test_a_zone_that_lacks_a_year_is_not_faded_out(from_table):
    lines = [*HECTARES, "POL,2000,temperate,cropland,70"]
    with pytest.raises(InputError, match="no rows for POL in 2010, so the years around cannot"):
        from_table(lines, between_maps="interpolate")
    assert from_table(lines, between_maps="interpolate", area="DEU")
    assert from_table(lines, between_maps="interpolate", years=[2000, 2010])


def test_exports_mark_interpolated_years(tmp_path, cli):
    (tmp_path / "hectares.csv").write_text(
        "\n".join(["country,year,climate,land_use,area_ha", *HECTARES])
    )
    catalog = {"version": 1, "method": "ipcc-2013", "activity": tmp_path / "hectares.csv"}
    keys = {"years": [2000, 2003, 2010, 2012], "between_maps": "interpolate"}
    release = agflux.run(catalog | keys, tmp_path / "out")

    release.export(tmp_path / "fao.csv", "faostat")
    rows = pd.read_csv(tmp_path / "fao.csv").query("Area == 'Germany'").groupby("Year").first()
    assert rows.Flag.to_dict() == {2000: "E", 2003: "I", 2010: "E", 2012: "I"}
    assert "Interpolated between the activity data of 2000 and 2010" in rows.Note[2003]
    assert "Repeats the activity data of 2010" in rows.Note[2012]

    release.export(tmp_path / "book.xlsx")
    titles = ["Countries", "Emissions", "Groups", "UNFCCC"]
    for sheet in pd.read_excel(tmp_path / "book.xlsx", titles, engine="openpyxl").values():
        rows = sheet.rename(columns={"Repeats another year": "imputed"}).rename(columns=str.lower)
        assert (rows["interpolated"] == (rows["year"] == 2003)).all()
        assert (rows["imputed"] == (rows["year"] == 2012)).all()
    first = openpyxl.load_workbook(tmp_path / "book.xlsx").worksheets[0]
    (marks,) = (row for row in first.values if row[0] == "Interpolated between")
    assert [mark or "" for mark in marks[1:5]] == ["", "2000 and 2010", "", ""]

    page = (tmp_path / "out/releases" / release.name / "report.html").read_text()
    assert "2003 (interpolated between 2000 and 2010)" in page

    change = release.compare(years=[2000, 2003])
    area = change.query("level == 'run' and item == 'total' and measure == 'area_ha'")
    assert area.change.item() == pytest.approx(450)
    assert area.interpolated.all()
    printed = cli("compare", release.url, "--years", "2000,2003").out
    assert "assumed and not observed" in " ".join(printed.split())


def test_own_factors_hold_in_their_years(with_factors):
    draft = with_factors(
        ("cropland", 9, ""), ("cropland", 5, "2001-latest"), ("cropland", 3, "2002.0")
    )
    assert cropland(draft, "c_kt") == pytest.approx(
        {1999: 9, 2000: 9, 2001: 5, 2002: 3, 2003: 5, 2004: 5}
    )
    assert "factor-years-missing" not in kinds(draft)
    factors = draft.tables["factors"].query("land_use == 'cropland'").set_index("year")
    assert factors.c_t_per_ha.to_dict() == pytest.approx(cropland(draft, "c_kt"))
    by_climate = draft.tables["by_climate"].groupby("year").co2eq_kt.sum()
    assert by_climate.to_dict() == pytest.approx(cropland(draft, "co2eq_kt"))


def test_years_that_own_factors_lack_take_the_default_with_a_warning(with_factors, from_table):
    draft = with_factors(("cropland", 5, "2000-2002"))
    default = cropland(from_table(HECTARES[:1]), "c_kt")[2000]
    assert cropland(draft, "c_kt")[2003] == default != 5
    assert cropland(draft, "area_own_factors_ha")[2003] == 0
    assert "have none for 1999, 2003-2004" in kinds(draft)["factor-years-missing"]


def test_a_factor_of_another_year_is_reported_as_unused(with_factors):
    assert "factor-rows-unused" in kinds(with_factors(("cropland", 5, "1950")))


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([(5, "2000-2002"), (6, "2002-2004")], "line 3: this conflicts with line 2.*in 2002,"),
        ([(5, "2004-2000")], "line 2: year: '2004-2000' must run forward"),
        ([(5, "2019/20")], "line 2: year: '2019/20' is no year"),
    ],
)
def test_bad_years_of_factors_are_refused(with_factors, rows, message):
    with pytest.raises(InputError, match=message):
        with_factors(*[("cropland", *row) for row in rows])


def test_a_scenario_takes_the_factors_of_the_last_year(with_factors):
    keys = {"years": [2000, 2030, 2040], "scenarios": {"all": {"rewet": {2030: 1}}}}
    dated = with_factors(("cropland", 9, "1990-2030"), ("cropland", 5, "2031-latest"), **keys)
    plain = with_factors(("cropland", 5, ""), **keys)
    pd.testing.assert_frame_equal(dated.tables["scenarios"], plain.tables["scenarios"])
    assert "with those of 2040" in kinds(dated)["scenario-of-one-year"]
    assert "scenario-of-one-year" not in kinds(plain)


def test_further_strata_years_repeat_the_rows_that_hold_in_them():
    activity = pd.DataFrame(
        [(2000, 1995, 1.0), (2010, 1995, 2.0), (2000, 2006, 4.0), (2010, 2006, 8.0)],
        columns=["land_cover_year", "strata_year", "area_ha"],
    )
    coarse, years = Timeline([2000, 2010], "interpolate", [1995, 2006]), [1990, 2005, 2008, 2020]
    finer, rows = coarse.with_strata_years(activity, [2003, 2015], years)
    assert finer.strata_years == [1995, 2003, 2006, 2015]
    for timeline, table in ((coarse, activity), (finer, rows)):
        sums = timeline.activity_in(table, years).groupby("year").area_ha.sum()
        assert sums.tolist() == pytest.approx([1, 1.5, 7.2, 8])
