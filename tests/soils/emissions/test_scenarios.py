import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import agflux
from agflux._errors import InputError
from worlds import World, write_catalog

HEADER = "zone,country,year,climate,land_use,area_ha,drainage,owner"
ROWS = [
    "North,DEU,2010,temperate,cropland,9000,,",
    "Riau,IDN,2010,tropical,oil_palm,9000,,",
    "North,DEU,2020,temperate,cropland,1000,,state",
    "North,DEU,2020,temperate,cropland,3000,,private",
    "North,DEU,2020,temperate,forest,2000,drained,state",
    "North,DEU,2020,temperate,forest,5000,undrained,state",
    "North,DEU,2020,temperate,cropland,700,rewetted,state",
    "Riau,IDN,2020,tropical,oil_palm,4000,,private",
]
# t CO2eq saved on a hectare, to two decimals.
CROP, FOREST, PALM = 26.37, 1.28, 41.70


@pytest.fixture
def rewet(from_table):
    def rewet(scenario, rows=ROWS, years=(2020, 2030), **keys):
        return from_table(rows, HEADER, years=list(years), scenarios={"s": scenario}, **keys)

    return rewet


def rewetted_ha(draft):
    rows = draft.tables["scenarios"].query("rewetted_ha > 0")
    return rows.groupby("land_use")["rewetted_ha"].sum().to_dict()


def total(draft):
    return draft.tables["scenario_totals"].query("land_use == 'total'").iloc[-1]


@pytest.mark.parametrize(
    ("climate", "use", "drained", "rewetted", "saving", "loss_over_20_years"),
    [
        ("temperate", "cropland", 37.15, 10.78, 26.37, False),
        ("temperate", "forest", 12.06, 10.78, 1.28, True),
        ("boreal", "forest", 1.79, 0.58, 1.21, True),
        ("tropical", "oil_palm", 45.10, 3.40, 41.70, False),
    ],
)
def test_the_worked_values(rewet, climate, use, drained, rewetted, saving, loss_over_20_years):
    rows = [f"A,,2020,{climate},{use},1000,{drainage}," for drainage in ("drained", "rewetted")]
    draft = rewet({"rewet": {2030: 1}}, rows)
    kt = draft.tables["emissions"].query("year == 2030").set_index("land_use")["co2eq_kt"]
    values = [kt[use], kt["rewetted"], total(draft)["avoided_co2eq_kt"]]
    assert values == pytest.approx([drained, rewetted, saving], abs=0.006)
    assert (total(draft)["avoided_co2eq_gwp20_kt"] < 0) == loss_over_20_years


@pytest.mark.parametrize("method", ["peatlands", "ipcc-2013"])
def test_each_gas_by_hand(rewet, method):
    draft = rewet(
        {"rewet": {2030: "25%"}, "where": {"land_use": "cropland"}}, ROWS[2:4], method=method
    )
    (row,) = draft.tables["scenarios"].to_dict("records")
    co2 = (7.9 + 0.31 - 0.50 - 0.24) * 44 / 12
    ch4, n2o = (0.05 * 1165 - 216 * 16 / 12) / 1e3, 13 * 44 / 28 / 1e3
    gases = ("co2", "ch4", "n2o", "co2eq", "co2eq_gwp20")
    expected = [co2, ch4, n2o, co2 + 28 * ch4 + 265 * n2o, co2 + 81.2 * ch4 + 273 * n2o]
    assert [row[f"avoided_{gas}_kt"] for gas in gases] == pytest.approx(expected)
    assert (row["scenario"], row["zone"], row["rewetted_ha"]) == ("s", "North", 1000)
    details = json.loads(json.dumps(draft.details | draft.method, allow_nan=False))
    assert details["scenarios"]["s"]["eligible_ha"] == 4000
    assert {record["land_use"] for record in details["rewetting_factors"]} == {"rewetted"}


def test_the_share_is_zero_at_the_last_map_then_linear_then_constant(rewet, from_table):
    years = [2010, 2020, 2025, 2030, 2035, 2040, 2060]
    draft = rewet({"rewet": {2040: 0.3, 2030: 0.1}}, years=years)
    totals = draft.tables["scenario_totals"].query("land_use == 'total'")
    assert totals["year"].tolist() == years[2:]
    assert totals["rewetted_ha"].tolist() == pytest.approx([500, 1000, 2000, 3000, 3000])
    all_kt = 4 * CROP + 2 * FOREST + 4 * PALM
    assert total(draft)["avoided_co2eq_kt"] == pytest.approx(0.3 * all_kt, rel=2e-4)
    without = from_table(ROWS, HEADER, years=years)
    for name, table in without.tables.items():
        pd.testing.assert_frame_equal(table, draft.tables[name])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("scenario", "expected"),
    [
        ({"rewet_ha": {2030: 500}}, {"cropland": 200, "forest": 100, "oil_palm": 200}),
        ({"where": {"land_use": ["Oil palm", "rice"]}}, {"oil_palm": 2000}),
        ({"where": {"zone": "north"}}, {"cropland": 2000, "forest": 1000}),
        ({"where": {"iso3": ["Indonesia"]}}, {"oil_palm": 2000}),
        ({"where": {"owner": ["state"], "land_use": ["cropland"]}}, {"cropland": 500}),
        ({"where": {"drainage": "drained"}}, {"forest": 1000}),
        ({"where": {"nutrients": "rich"}}, {"cropland": 2000, "forest": 1000}),
        ({"first": "largest-saving"}, {"oil_palm": 4000, "cropland": 1000}),
        ({"rewet_ha": {2030: 10}, "first": "largest-saving"}, {"oil_palm": 10}),
    ],
)
def test_which_hectares_are_rewetted(rewet, scenario, expected):
    draft = rewet(scenario if "rewet_ha" in scenario else {"rewet": {2030: 0.5}, **scenario})
    assert rewetted_ha(draft) == pytest.approx(expected)
    savings = {"cropland": CROP, "forest": FOREST, "oil_palm": PALM}
    expected_kt = sum(savings[use] * ha for use, ha in expected.items()) / 1e3
    assert total(draft)["avoided_co2eq_kt"] == pytest.approx(expected_kt, rel=0.004)


def test_the_curve_is_best_first_and_zones_that_save_the_same_share_alike(rewet):
    rows = [*ROWS[2:], "Jambi,IDN,2020,tropical,oil_palm,1000,,", "Sea,,2020,,cropland,50,,"]
    draft = rewet({"rewet_ha": {2030: 1000}, "first": "largest-saving"}, rows)
    by_zone = draft.tables["scenarios"].groupby("zone")["rewetted_ha"].sum()
    assert by_zone.to_dict() == pytest.approx({"Jambi": 200, "North": 0, "Riau": 800, "Sea": 0})
    curve = draft.tables["scenario_curve"]
    savings = [PALM, PALM, CROP, FOREST]
    assert curve["avoided_co2eq_t_per_ha"].tolist() == pytest.approx(savings, abs=0.006)
    assert curve["cumulative_ha"].tolist() == [1000, 5000, 9000, 11000]
    last_kt = curve["cumulative_avoided_co2eq_kt"].iloc[-1]
    everything = rewet({"rewet": {2030: 1}}, rows)
    assert total(everything)["avoided_co2eq_kt"] == pytest.approx(last_kt)
    sea = everything.tables["scenarios"].set_index("zone").loc["Sea"]
    assert sea["rewetted_ha"] == 50
    assert sea[["avoided_co2eq_kt", "avoided_co2eq_kt_low"]].isna().all()
    assert "scenarios.s: 50 ha of the land" in everything.warnings[-1].text


@pytest.mark.parametrize(
    ("target", "margin"), [({"rewet": {2030: 1}}, 0.4), ({"rewet_ha": {2030: 4000}}, 0)]
)
def test_one_draw_serves_both_sides(rewet, target, margin):
    # The sides share wide factors, which cancel, and differ by one exact factor.
    own = ["climate,land_use,quantity,value,unit,uncertainty"]
    for use, n2o in (("cropland", 28), ("rewetted", 0)):
        own += [f"all,{use},{gas},2,t C/ha,80%" for gas in ("co2", "doc")]
        own += [f"all,{use},ch4,100,kg CH4/ha,80%", f"all,{use},n2o,{n2o},kg N/ha,0"]
    draft = rewet(target, ROWS[2:4], own="\n".join(own))
    ends = total(draft)[["avoided_co2eq_kt_low", "avoided_co2eq_kt", "avoided_co2eq_kt_high"]]
    expected = 4 * 0.044 * 265 * np.array([1 - margin, 1, 1 + margin])
    assert ends.tolist() == pytest.approx(expected, rel=0.002)
    assert [warning.kind for warning in draft.warnings] == ["scenario-saves-in-the-past"]


def test_dissolved_carbon_counts_on_both_sides_or_neither(rewet):
    own = "climate,land_use,quantity,value,unit\nall,all,ch4,0,kg CH4/ha"
    draft = rewet({"rewet_ha": {2030: 1000}}, ROWS[2:4], method="faostat-2024", own=own)
    assert total(draft)["avoided_co2_kt"] == pytest.approx((7.9 - 0.5) * 44 / 12)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("scenario", "message"),
    [
        ({"rewet": {2030: 30}}, "30 is no share from 0 to 1. Write 30% as 0.3"),
        ({"rewet": 0.3}, "how much by which year"),
        ({"rewet": {2030: 0.1}, "rewet_ha": {2030: 1}}, "exactly one of"),
        ({"rewet_ha": {2030: -1}}, "greater than or equal to 0"),
        ({"rewet_ha": {2030: 5, 2090: 10001}}, "10,001 ha is more than the 10,000 ha.*Lower it"),
        ({"rewet": {2020: 0.1}}, "2020 is not after the last map.*from 2021 on"),
        ({"where": {"land_use": ["rice"]}}, "matches nothing.*cropland, forest, oil_palm"),
        ({"where": {"land_use": ["rewetted"]}}, "no drained land use"),
        ({"where": {"land_use": ["cropland", "forrest"]}}, "Did you mean 'forest'"),
        ({"where": {"land_use": []}}, "lists no value"),
        ({"where": {"zone": ["North", "Riao"]}}, "'Riao' matches nothing.*Riau"),
        ({"where": {"iso3": ["FIN"]}}, "'FIN' matches nothing.*DEU, IDN"),
        ({"where": {"zone": "Riau", "owner": "state"}}, "owner state matches nothing.*private"),
        ({"where": {"owner": "stat"}}, "Did you mean 'state'"),
        ({"where": {"ownr": "state"}}, "Did you mean 'owner'"),
        ({"first": "best"}, "largest-saving"),
    ],
)
def test_a_wrong_scenario_is_refused(rewet, scenario, message):
    with pytest.raises(InputError, match=rf"scenarios\.s.*{message}"):
        rewet(
            scenario if {"rewet", "rewet_ha"} & set(scenario) else {"rewet": {2030: 1}, **scenario}
        )


def test_a_set_with_no_ch4_is_refused(rewet):
    with pytest.raises(InputError, match=r"faostat-2024 has no CH4.*ipcc-2013 or peatlands"):
        rewet({"rewet": {2030: 0.5}}, ROWS[-1:], method="faostat-2024")


def test_a_scenario_with_no_year_to_report_or_that_falls_warns(rewet):
    draft = rewet({"rewet": {2030: 0.2, 2040: 0.1}}, years=[2015])
    falls, no_year = map(str, draft.warnings)
    assert "rewet falls" in falls
    assert "no year after its last map, of 2020. Add 2030, 2040 to years" in no_year
    assert "scenarios" not in draft.tables


def test_the_example_in_the_docs_gives_the_table_beside_it(tmp_path, monkeypatch):
    page = (Path(__file__).parents[3] / "docs/scenarios.md").read_text()
    blocks = dict(re.findall(r"```(\w+)\n(.*?)```", page, re.S))
    monkeypatch.chdir(tmp_path)
    Path("hectares.csv").write_text(blocks["csv"])
    Path("catalog.yaml").write_text(blocks["yaml"])
    names = {}
    exec(blocks["python"], names)
    rows = names["totals"][["rewetted_ha", "avoided_co2eq_kt", "avoided_co2eq_gwp20_kt"]]
    rows = rows.join(names["totals"]["avoided_co2eq_to_date_kt"])
    assert len(rows) == 3
    for row in rows.itertuples():
        assert "| {} | {:.0f} | {:.1f} | {:.1f} | {:.1f} |".format(*row) in page


def test_another_scenario_reads_no_map_and_runs_no_task(tmp_path, inline, reads):
    world, keys = World.random(), {"method": "ipcc-2013", "years": [2001, 2030]}
    catalog = world.write(tmp_path, **keys)
    before = agflux.run(catalog, tmp_path / "out")
    assert inline
    assert reads
    del inline[:], reads[:]
    write_catalog(catalog, **keys, scenarios={"half": {"rewet": {2030: 0.5}}})
    after = agflux.run(catalog, tmp_path / "out")
    assert (inline, reads) == ([], [])
    drained_ha = before.emissions.query("year == 2001")["area_ha"].sum()
    assert after.table("scenarios")["rewetted_ha"].sum() == pytest.approx(drained_ha / 2)
    pd.testing.assert_frame_equal(after.emissions, before.emissions)
