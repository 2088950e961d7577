"""Years that differ through own factors or depths, and releases that differ in own factors."""

import pytest

import agflux
from agflux._outputs.compare import compare
from agflux._outputs.compare.years import compare_years
from agflux._outputs.domains import summary_of
from agflux._soils.summary.findings import findings
from outputs.report_pages import text as section
from outputs.small_releases import table_catalog, table_release

ROWS = ["IDN,A,2011,cropland,,100", "IDN,A,2015,cropland,,110"]


def words(text):
    return " ".join(text.split())


def with_factor(folder, years, land_use="cropland"):
    own = folder / "own.csv"
    own.write_text(
        f"climate,land_use,quantity,value,unit,year\nall,{land_use},co2,28,t C/ha/yr,{years}\n"
    )
    return table_release(folder, ROWS, years="2011-2020,2090", factors=str(own))


@pytest.fixture(scope="module")
def stepped(tmp_path_factory):
    return with_factor(tmp_path_factory.mktemp("stepped"), "2018-latest")


def test_the_trend_runs_to_the_new_factor_and_gives_the_change_without_it(stepped):
    total, trend, *_ = findings(summary_of(stepped).results)
    assert total.endswith("with the land use of 2015.")
    assert "between 2011 and 2018" in trend
    assert trend.endswith(
        "differ between 2011 and 2018: with those of 2011 in both years, emissions rose 10%."
    )


@pytest.mark.parametrize(("years", "headline"), [("2017", 2017), ("2080-latest", 2015)])
def test_neither_a_return_to_old_factors_nor_a_projection_leads(tmp_path, years, headline):
    assert summary_of(with_factor(tmp_path, years)).results.year == headline


def test_a_factor_of_other_land_is_not_named_in_the_trend(tmp_path):
    results = summary_of(with_factor(tmp_path, "2015-latest", "oil_palm")).results
    assert "factors" not in findings(results)[1]


def test_the_last_year_with_readings_leads(tmp_path):
    wells = tmp_path / "wells.csv"
    wells.write_text("zone,year,depth\nA,2019,70\nA,2020,50\n")
    depths = {"table": str(wells), "unit": "cm", "positive": "down"}
    release = table_release(tmp_path, ROWS[1:], years="2015,2019-2022", water_table=depths)
    trend = findings(summary_of(release).results)[1]
    assert "between 2015 and 2020" in trend
    assert "The figure for 2015 uses the strata or depths of 2019" in trend


def test_comparisons_count_the_step_and_call_no_different_year_a_repeat(stepped, tmp_path):
    text = words(compare(stepped, table_release(tmp_path, ROWS, years="2011-2020")).text())
    assert "repeats 2015 2018-2020" in text
    assert "Sum of those countries in 2018 (land use of 2015)" in text
    assert "are of 2011, 2015, 2018 (land use of 2015) only" in text
    change = compare_years(stepped, [2016, 2020])
    assert change.headings == ["2015 (for 2016)", "2020"]
    assert "of 2016 in both years, emissions changed by less than 1%" in words(change.text())


def test_a_comparison_names_the_first_rows_of_own_factors_that_differ(stepped, tmp_path):
    own = tmp_path / "own.csv"
    rows = [f"all,cropland,co2,30,t C/ha/yr,{y}" for y in ("2018-latest", *range(2011, 2017))]
    own.write_text("\n".join(["climate,land_use,quantity,value,unit,year", *rows]))
    text = words(compare(table_release(tmp_path, ROWS, factors=str(own)), stepped).text())
    assert "cropland, year 2018-latest): 30 t C/ha/yr here, 28 t C/ha/yr there." in text
    assert "year 2011): 30 t C/ha/yr here, no row there." in text
    assert "Other rows of own factors that differ: 2." in text


@pytest.mark.slow
def test_the_report_takes_neither_own_factors_nor_a_scenario_for_a_new_method(tmp_path):
    own = tmp_path / "own.csv"
    for value, keys in ((15, {}), (18, {"scenarios": {"wet": {"rewet": {2040: 1}}}})):
        own.write_text(f"climate,land_use,quantity,value,unit\nall,cropland,co2,{value},t C/ha/yr")
        catalog = table_catalog(tmp_path, ROWS, factors=str(own), years="2015,2040", **keys)
        agflux.run(catalog, tmp_path, release=f"r{value}")
    assert section((tmp_path / "releases/r18/report.html").read_text(), "changes").endswith(
        "Inputs revised Own factors Inputs removed none Factors changed Own factor for co2 (land "
        "use cropland): 18 t C/ha/yr now, 15 t C/ha/yr before. Scenarios added wet Method changed "
        "in nothing"
    )
