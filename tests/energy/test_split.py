import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from agflux._errors import InputError

HEADER = "country,year,value\n"
TRACTORS = HEADER + "CZE,1993,300\nSVK,1993,100\n"
ARABLE = HEADER + "CZE,1993,60\nSVK,1993,40\nSVK,1994,0\n"
DENSITY = (
    "country,Indicator Name,1993\n"
    'CZE,"Agricultural machinery, tractors per 100 sq. km of arable land",200\n'
    'SVK,"Agricultural machinery, tractors per 100 sq. km of arable land",100\n'
)
FORMER = "Czechoslovakia,1993,diesel,TJ,1000\n"


def test_motor_fuel_is_split_by_tractors_and_the_rest_by_arable_land(run):
    result = run(
        FORMER + "Czechoslovakia,1993,electricity,GWh,10\nCzechoslovakia,1992,diesel,TJ,70\n",
        fisheries="Czechoslovakia,1993,diesel,TJ,100\n",
        tractors=TRACTORS,
        arable_land=ARABLE,
        electricity_factors=HEADER + "CZE,2000,500\nSVK,2000,250\n",
    )
    assert result.tj("diesel") == {
        ("Czechoslovakia", 1992): 70,
        ("Czechia", 1993): 750,
        ("Slovakia", 1993): 250,
    }
    assert result.row("Slovakia", 1993, "transport_fuel")["energy_tj"] == 225
    assert result.row("Czechia", 1993, "electricity")["co2_kt"] == pytest.approx(3)
    assert result.row("Slovakia", 1993, "electricity")["co2_kt"] == pytest.approx(1)
    assert not result.warnings


def test_tractor_density_is_multiplied_by_arable_land(run):
    result = run(FORMER, tractors=DENSITY, arable_land=ARABLE)
    assert result.tj("diesel") == {("Czechia", 1993): 750, ("Slovakia", 1993): 250}
    with pytest.raises(InputError, match="Set `arable_land` too"):
        run(FORMER, tractors=DENSITY)


def test_without_every_weight_the_source_area_stays_whole(run):
    result = run(
        FORMER + "Czechoslovakia,1993,coal,TJ,10\n",
        tractors=HEADER + "CZE,1993,300\n",
        arable_land=ARABLE,
    )
    assert result.tj("diesel") == {("Czechoslovakia", 1993): 1000}
    assert result.tj("coal") == {("Czechia", 1993): 6, ("Slovakia", 1993): 4}
    assert result.row("Europe", 1993, "total")["energy_tj"] == 1010
    assert "give `tractors` for Slovakia." in result.warnings


def test_the_parts_are_faostat_s_areas_of_that_year(run):
    names = ["Bosnia and Herzegovina", "Croatia", "North Macedonia", "Slovenia"]
    names += ["Serbia and Montenegro"]
    weights = HEADER + "".join(f"{name},1992,1\n" for name in [*names, "Serbia", "Kosovo"])
    result = run("Yugoslavia,1992,diesel,TJ,10\n", tractors=weights)
    assert result.tj("diesel") == {(name, 1992): 2 for name in names}


def test_an_area_that_reports_for_itself_takes_no_share(run):
    result = run(FORMER + "SVK,1993,diesel,TJ,5\n", tractors=TRACTORS)
    assert result.tj("diesel") == {("Czechia", 1993): 1000, ("Slovakia", 1993): 5}
    assert "Both are counted" in result.warnings


def test_the_two_germanys_are_joined_but_never_added_to_the_whole(run):
    two = '"Germany, Fed. R. (former)",1990,lpg,TJ,3\n'
    two = "German Dem. R. (former),1990,lpg,TJ,2\n" + two
    result = run(two)
    assert result.tj("lpg") == {("Germany", 1990): 5}
    assert result.row("Annex I countries", 1990, "lpg")["energy_tj"] == 5
    with pytest.raises(InputError, match="count it twice"):
        run(two, "Germany,1990,lpg,TJ,5\n")


@pytest.mark.slow
@settings(max_examples=6)
@given(weights=st.tuples(st.integers(0, 10**7), st.integers(0, 10**7)), tj=st.floats(0, 1e7))
def test_the_total_is_conserved_whatever_the_weights(run, weights, tj):
    tractors = HEADER + "SDN,2012,{}\nSSD,2020,{}\n".format(*weights)
    result = run(f"Sudan (former),2015,diesel,TJ,{tj!r}\n", tractors=tractors)
    assert result.tables["energy"]["energy_tj"].sum() == pytest.approx(tj, rel=1e-12)
