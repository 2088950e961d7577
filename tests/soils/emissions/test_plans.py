"""A scenario's start, raised water, depletion and total to date, worked out by hand."""

import pytest

from agflux._errors import InputError
from agflux._release.record import ScenarioRecord
from agflux._soils.emissions import scenario_checks
from agflux._soils.summary.scenarios import peat_runs_out

HEADER = "zone,year,climate,land_use,area_ha,water_table_cm,peat_depth_cm"
ROWS = [
    "Deep,2020,tropical,oil_palm,1000,80,300",
    "Thin,2020,tropical,oil_palm,1000,60,50",
    "Wet,2020,tropical,oil_palm,1000,40,300",
]
TO_DATE = "avoided_co2eq_to_date_kt"
# t CO2eq a hectare: oil palm's gases other than on-site CO2, and rewetted tropical soil.
REST, REWETTED = 45.10 - 11 * 44 / 12, 3.40


@pytest.fixture
def plan(from_table, monkeypatch):
    monkeypatch.setattr(scenario_checks, "this_year", lambda: 2026)

    def plan(scenario, years, rows=ROWS, **keys):
        keys = {"water_table": "activity", "peat_depth": "activity"} | keys
        return from_table(rows, HEADER, years=[2020, *years], scenarios={"s": scenario}, **keys)

    return plan


def totals(draft):
    return draft.tables["scenario_totals"].query("land_use == 'total'").set_index("year")


def warned(draft):
    return {warning.kind: warning for warning in draft.warnings}


def test_the_share_is_zero_before_the_start_and_every_calendar_year_is_summed(plan):
    draft = plan({"start": 2027, "rewet": {2030: 1}}, [2026, 2027, 2040])
    # The baseline is the curve, at 80, 50 and 40 cm, and rewetted land takes Tier 1.
    saving = 0.91 * 170 + 3 * (REST - REWETTED)
    rows = totals(draft)
    assert rows.rewetted_ha.tolist() == pytest.approx([0, 750, 3000])
    assert rows.avoided_co2eq_kt.tolist() == pytest.approx([0, saving / 4, saving], abs=0.02)
    assert rows[TO_DATE].tolist() == pytest.approx([0, saving / 4, 12.5 * saving], abs=0.2)
    by_zone = draft.tables["scenarios"].groupby("year")[TO_DATE].sum()
    assert by_zone.tolist() == pytest.approx(rows[TO_DATE].tolist())
    # The years share their draws.
    for end in ("_low", "_high"):
        assert rows.at[2040, TO_DATE + end] == pytest.approx(
            12.5 * rows.at[2040, "avoided_co2eq_kt" + end]
        )
    target = draft.details["scenarios"]["s"]["target"]
    assert (target["year"], target[TO_DATE]) == (2030, pytest.approx(2.5 * saving, abs=0.05))
    assert not draft.warnings


@pytest.mark.parametrize(
    ("scenario", "first", "severity"),
    [
        ({"rewet": {2027: 1}}, 2021, "ORDINARY"),
        ({"rewet": {2023: 0, 2027: 1}}, 2024, "ORDINARY"),
        ({"rewet": {2027: 1}, "start": 2025}, 2025, "MINOR"),
        ({"rewet": {2025: 0, 2027: 1}}, None, None),
        ({"rewet": {2027: 1}, "start": 2026}, None, None),
    ],
)
def test_savings_in_years_already_past_stay_and_are_warned_of(plan, scenario, first, severity):
    draft = plan(scenario, [2025])
    warning = warned(draft).get("scenario-saves-in-the-past")
    assert (totals(draft).at[2025, "rewetted_ha"] > 0) == bool(warning) == bool(first)
    if warning:
        assert (f"from {first}," in warning.text, warning.severity.name) == (True, severity)


def test_raised_water_keeps_the_land_use_and_takes_only_land_known_to_be_deeper(plan):
    rows = [*ROWS, "Unknown,2020,tropical,oil_palm,500,,300"]
    scenario = {"start": 2030, "rewet_ha": {2030: 2000}, "water_table_cm": 40}
    draft = plan(scenario, [2030], rows)
    by_zone = draft.tables["scenarios"].set_index("zone")
    # Thin has 50 cm of peat above its water.
    assert by_zone.avoided_co2eq_kt.to_dict() == pytest.approx({"Deep": 36.4, "Thin": 9.1})
    assert (by_zone[["avoided_n2o_kt", "avoided_ch4_kt"]] == 0).all(axis=None)
    # The other factors cancel, and one draw of the curve serves both depths.
    ends = totals(draft).loc[2030, ["avoided_co2eq_kt_low", "avoided_co2eq_kt_high"]]
    assert ends.tolist() == pytest.approx([0.5 * 45.5, 1.5 * 45.5], rel=0.005)
    assert "500 ha of the drained land" in warned(draft)["scenario-depth-unknown"].text
    for kind in ("depth-unknown", "scenario-depth-unknown"):
        assert warned(draft)[kind].text.endswith("They are in Unknown.")


def test_raised_water_adds_methane_outside_the_tropics(plan):
    scenario = {"start": 2030, "rewet": {2030: 1}, "water_table_cm": 10}
    row = totals(plan(scenario, [2030], ["A,2020,temperate,cropland,1000,30,300"])).loc[2030]
    assert row.avoided_co2_kt == pytest.approx(0.1341 * 20 * 44 / 12)
    assert row.avoided_ch4_kt == pytest.approx(0.95 * (0.009527 - 0.085722), abs=1e-5)


def test_a_hectare_saves_until_its_peat_would_be_gone_and_stays_rewetted(plan):
    scenario = {"start": 2027, "rewet": {2027: 1}, "water_table_cm": 40, "peat_loss_cm_per_year": 5}
    draft = plan(scenario, [2030, 2031, 2080, 2081])
    # 50 cm last through 2030, and 300 cm through 2080.
    rows = totals(draft)
    assert rows.rewetted_ha.tolist() == [2000] * 4
    assert rows.avoided_co2eq_kt.tolist() == pytest.approx([45.5, 36.4, 36.4, 0])
    in_all = 4 * 9.1 + 54 * 36.4
    assert rows[TO_DATE].tolist() == pytest.approx([4 * 45.5, 4 * 45.5 + 36.4, in_all, in_all])
    assert rows.loc[2081, ["avoided_co2eq_kt_low", "avoided_co2eq_kt_high"]].tolist() == [0, 0]
    runs_out = draft.details["scenarios"]["s"]["peat_runs_out"]
    assert runs_out == {"first": 2031, "half": 2031, "all": 2081}
    said = peat_runs_out(ScenarioRecord(**draft.details["scenarios"]["s"]))
    assert "run out of peat on half of it or more from 2031, and on all of it by 2081." in said


def test_an_own_factor_that_hides_the_raised_water_is_warned_of(plan):
    own = "climate,land_use,quantity,value,unit\nall,oil_palm,co2,10,t C/ha"
    draft = plan({"start": 2030, "rewet": {2030: 1}, "water_table_cm": 40}, [2030], own=own)
    assert totals(draft).at[2030, "avoided_co2eq_kt"] == 0
    assert "2,000 ha have an own factor for CO2" in warned(draft)["scenario-own-factor"].text


@pytest.mark.parametrize(
    ("scenario", "keys", "said"),
    [
        ({"start": 2031}, {}, "start, 2031, is after the first target's year, 2030"),
        ({"start": 2020}, {}, "start: 2020 is not after the last map"),
        ({"water_table_cm": -40}, {}, "-40 is no depth in whole centimetres below the ground"),
        ({"water_table_cm": 0.4}, {}, "0.4 is no depth in whole centimetres"),
        ({"water_table_cm": 80}, {}, "Its deepest water table is at 80 cm"),
        ({"water_table_cm": 40}, {"water_table": None}, "Give `water_table`"),
        ({"peat_loss_cm_per_year": 0.01}, {}, "0.01 is not from 0.1 to 100 cm a year"),
        ({"peat_loss_cm_per_year": 1}, {"peat_depth": None}, "Give `peat_depth`"),
        (
            {"peat_loss_cm_per_year": 1},
            {"rows": [*ROWS, "New,2020,tropical,oil_palm,250,50,"]},
            "250 ha of the 3,250 ha that it may rewet have no peat depth",
        ),
    ],
)
def test_a_plan_that_cannot_be_worked_out_is_refused(plan, scenario, keys, said):
    with pytest.raises(InputError, match=said):
        plan({"rewet": {2030: 1}} | scenario, [2030], **keys)
