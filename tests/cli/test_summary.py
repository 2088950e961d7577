"""What a run prints at its end."""

import pytest

from agflux._cli.summary import summary
from agflux._release.publish import publish
from outputs.report_pages import CROP, PLAIN, soils_draft

TROPICAL = "tropical_wet"


@pytest.fixture
def printed(tmp_path):
    def lines_of(*rows, **options):
        release, _ = publish(soils_draft(*rows, **options)[0], str(tmp_path))
        return " ".join(summary(release).split())

    return lines_of


def test_without_an_area_each_country_has_its_subtotal(printed):
    said = printed([*PLAIN, ("unassigned", TROPICAL, CROP, True, 500)], cut=["IDN"])
    assert "Totals in 2015 for the area covered Drained area 4,700 ha (2,820 to 6,580)" in said
    assert "CH4 not estimated" in said
    assert "are not a country's" in said
    assert (
        "By country Indonesia (part) 240 kt CO2eq (14.4 to 638) Finland 5.098 kt CO2eq "
        "(0.306 to 13.6) Unassigned: in no zone 40 kt CO2eq"
    ) in said
    assert "Drained 4,700 ha Undrained, or in other use 5,800 ha Rewetted 0 ha Unknown 0" in said
    assert "leaves out" not in said


def test_with_an_area_it_is_about_that_alone_and_a_large_gap_comes_first(printed):
    rows = [("Riau", TROPICAL, CROP, True, 100), ("Riau", TROPICAL, None, True, 900)]
    said = printed(rows, area=["Riau"], zones_filled_ha=25)
    assert said.index("leaves out 90% of the organic soil") < said.index("Totals in 2015 for Riau")
    assert "for Riau alone. They are not a total for Indonesia." in said
    assert "that has a land cover, 100% is drained" in said
    assert "zones.fill_km moved 25 ha" in said
    assert "By country" not in said


def test_fire_and_scenarios_stand_apart_and_names_cannot_steer_the_terminal(printed):
    farm = [("IDN", TROPICAL, CROP, True, 100)]
    scenarios = {"wet\x1b[2J": {"rewet": {2030: 0.5}}}
    said = printed(
        farm, years=(2015, 2030), preset="ipcc-2013", burned={2015: farm}, scenarios=scenarios
    )
    assert "Fire in 2015 (not in the totals) Burned organic soil 100 ha" in said
    assert "CO2eq 80.81 kt (" in said  # 100 ha x 353 t x (464 x 44/12 + 21 x 28) g/kg
    assert "SCENARIO 'wet [2J' in 2030 (not in the totals" in said
    # 50 ha x (0.98 x 7 + 0.02 x 2259 - 41 x 16/12) kg
    assert "CH4 saved -0.1313 t" in said
    assert "with GWP20" in said


def test_energy_leads_with_a_cut_export(case):
    said = " ".join(summary(case("energy")).split())
    assert said.index("a UNdata export was cut short") < said.index("Totals in")
    assert "Top emitters" in said
