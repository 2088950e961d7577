import pytest

from agflux._reference.areas import areas
from agflux._reference.names import fold
from undata import FARMS, KT, undata

NAMES = sorted(areas().query("iso3.notna() and first_year.isna()")["name"], key=fold)[::3]
EARLY, LATE = NAMES[:40], NAMES[40:]


def export(carrier, countries, years=(2019, 2018)):
    return [(name, f"{carrier} - {FARMS}", year, KT, 1) for name in countries for year in years]


def marked(result, year):
    rows = result.tables["energy"].query("cut and year == @year")
    assert rows["incomplete"].all()
    assert rows["energy_tj"].isna().all()
    return set(zip(rows["area"], rows["item"], strict=True))


@pytest.fixture
def limit_of_79(monkeypatch):
    monkeypatch.setattr("agflux._energy.truncation.UNDATA_EXPORT_ROWS", 79)


def test_a_file_for_each_fuel_shows_where_one_stops(run):
    result = run(undata(*export("Gas Oil/ Diesel Oil", EARLY)), undata(*export("Hard coal", NAMES)))
    assert marked(result, 2018) == {(name, "diesel") for name in LATE}
    totals = result.tables["energy_parts"].query("item == 'total'")
    assert set(totals.loc[totals["cut"] & totals["incomplete"], "area"]) == set(LATE)
    flags = [result.row("World", 2018, item)["cut"] for item in ("total", "transport_fuel", "coal")]
    assert flags == [True, True, False]
    (cut,) = result.draft.details["cut"]
    assert (cut["carrier"], cut["last_country"]) == ("diesel", EARLY[-1])
    assert cut["areas"] == sorted(LATE)


@pytest.mark.usefixtures("limit_of_79")
def test_an_export_at_the_limit_names_its_fuel_and_marks_groups_of_absent_areas(run):
    result = run(undata(*export("Fuel oil", EARLY)[:79]), f"{EARLY[-1]},2018,lpg,TJ,1\n")
    assert f"are cut: 'Fuel oil' stops at {EARLY[-1]!r} in " in result.draft.warnings[0]
    # The export ended between the last country's two years.
    assert (marked(result, 2019), marked(result, 2018)) == (set(), {(EARLY[-1], "fuel_oil")})
    assert result.row("World", 2019, "fuel_oil")[["cut", "incomplete"]].all()


@pytest.mark.usefixtures("limit_of_79")
def test_a_cut_is_made_good_for_the_years_and_countries_that_other_files_give(run):
    files = [undata(*export("Fuel oil", EARLY)[:79]), undata(*export("Hard coal", LATE))]
    result = run(*files, undata(*export("Fuel oil", LATE, [2019])), f"{LATE[0]},2018,fuel_oil,TJ,1")
    assert marked(result, 2019) == set()
    assert marked(result, 2018) == {(name, "fuel_oil") for name in LATE[1:]}
    assert not result.row("World", 2019, "total")["cut"]

    result = run(*files, undata(*export("Fuel oil", NAMES[39:])))
    assert not result.tables["groups"]["cut"].any()
    assert result.warnings == "`consumption`: rows that repeat others are counted once (1)."


def test_an_area_before_the_cut_hears_nothing_of_it(run):
    text = undata(*export("Fuel oil", EARLY), *export("Hard coal", NAMES))
    result = run(text, area=EARLY[0])
    assert not result.warnings
    assert not result.tables["groups"]["incomplete"].any()
    assert marked(run(text, area=LATE[0]), 2018) == {(LATE[0], "fuel_oil")}
