"""Depths by zone, from tables as people keep them."""

import pandas as pd
import pytest

from agflux._errors import InputError

HEADER = "zone,year,climate,land_use,area_ha"
ROWS = ["A,2020,tropical,oil_palm,1000", "B,2020,tropical,oil_palm,1000"]


@pytest.fixture
def wells(from_table, tmp_path):
    def wells(readings, rows=ROWS, block=None, **keys):
        (tmp_path / "wells.csv").write_text(readings, "utf-8")
        table = {"table": str(tmp_path / "wells.csv"), "unit": "cm", "positive": "down"}
        return from_table(rows, HEADER, water_table=table | (block or {}), **keys)

    return wells


def depths(draft):
    """By year and zone, the depth that gives its on-site CO2."""
    rows = draft.tables["emissions"].query("area_water_table_ha > 0").set_index(["year", "zone"])
    return (rows.implied_c_t_per_ha * 44 / 12 / 0.91).round(6).to_dict()


def warned(draft):
    return {warning.kind: warning.text for warning in draft.warnings}


def test_readings_are_averaged_by_month_and_then_by_year(wells):
    january = "".join(f"A,2020-01-{day:02},10\n" for day in range(1, 29))
    year = "".join(f"b,2020-{month:02}-15,{month}\n" for month in range(1, 9))
    draft = wells(
        f"zone,date,depth\n{january}A,2020-07-01,60\nA,2020-07-20,80\nA,2020-08-01,\n{year}"
    )
    assert depths(draft) == {(2020, "A"): 40, (2020, "B"): 5}
    assert "fewer than 8 months for A in 2020 (2). " in warned(draft)["dipwells-few-months"]
    assert draft.inputs["water_table"]["path"].endswith("wells.csv")


@pytest.mark.parametrize(
    ("unit", "positive", "read", "dry"),
    [("cm", "down", 60, 150), ("cm", "up", -60, -150), ("m", "up", -0.6, -1.5)],
)
def test_a_dry_dipwell_is_written_with_the_catalogs_sign_and_unit(wells, unit, positive, read, dry):
    readings = f"zone,date,depth\nA,2020-01-15,{read}\nA,2020-02-15,{read}\nA,2020-03-15,dry\n"
    block = {"unit": unit, "positive": positive}
    with pytest.raises(InputError, match=f"150 cm below the ground is {dry}\\. "):
        wells(readings, block=block)
    right = wells(readings, block=block | {"labels": {"dry": dry}})
    assert depths(right) == {(2020, "A"): 90}
    assert "dipwells-sign-suspect" not in warned(right)
    said = warned(wells(readings, block=block | {"labels": {"dry": -dry}}))["dipwells-sign-suspect"]
    assert "A on line 4 (150 cm above)" in said
    assert said.endswith(f"150 cm below the ground is written {dry}.")


@pytest.mark.parametrize(
    ("readings", "named"),
    [
        ("date,A,B\n2020-01-15,60,60\n2020-02-15,60,-60\n", "it: B on line 3 (60 cm above)."),
        ("zone,depth\nA,-90\nA,-90\nA,5\n", "A on line 2"),
        ("zone,depth\nA,60\nA,-30\nB,-40\nB,-50\n", None),
    ],
)
def test_a_reading_far_above_the_ground_among_some_below_it_is_named(wells, readings, named):
    said = warned(wells(readings)).get("dipwells-sign-suspect")
    assert named in said if named else said is None


def test_a_scenario_names_the_year_of_the_readings_that_it_uses(wells):
    keys = {"years": [2020, 2021, 2022, 2050], "scenarios": {"all": {"rewet": {2030: 1}}}}
    said = warned(wells("zone,2021,2022\nA,60,50\n", **keys))
    assert said["scenario-of-one-year"].endswith("each zone's latest depth, as of 2022.")
    assert said["depth-unknown"].endswith("They are in B.")


def test_a_logger_weighs_no_more_than_a_dipwell_read_by_hand(wells):
    hourly = "".join(f"A,L,2020-01-15 {hour}:00,100\n" for hour in range(24))
    readings = f"{hourly}A,1,2020-01-15 8:00,10\nA,2,2020-01-15 8:00,40\n"
    named = wells(f"zone,Well ID,date,depth\n{readings}")
    assert depths(named) == {(2020, "A"): 50}
    assert "dipwells-unnamed" not in warned(named)
    assert (
        "name it dipwell" in warned(wells(f"zone,Pipa,date,depth\n{readings}"))["dipwells-unnamed"]
    )


@pytest.mark.parametrize(
    ("readings", "columns"),
    [
        ("Date,A (cm),b,Notes\n2020-01-15,20,60,\n2020-02-15,40,,B lost\n", {}),
        (
            "Tgl,W1,W2,W3,Rain\n2020-01-15,10,30,60,2000\n2020-02-15,40,,,0\n",
            {"Tgl": "date", "W1": "A", "W2": "A", "W3": "B", "Rain": None},
        ),
        ("Zone,Dipwell,15/01/2020,01/02/2020\nA,1,10,40\nA,2,30,\nB,1,60,60\n", {}),
        ("Zone,Year,Jan,February\nA,2020,20,40\nB,2020,,60\n", {}),
    ],
)
def test_zones_dipwells_dates_or_months_may_be_columns(wells, readings, columns):
    draft = wells(readings, block={"columns": columns})
    assert depths(draft) == {(2020, "A"): 30, (2020, "B"): 60}
    assert {kind for kind in warned(draft) if "dipwell" in kind} == {"dipwells-few-months"}


def test_a_column_that_is_no_date_or_no_zone_is_warned_of(wells):
    said = warned(wells("zone,year,Apr,Mei\nA,2020,20,90\n"))
    assert "No date heads 'Mei'" in said["dipwells-column-unread"]
    draft = wells("date,A,Rain\n2020-01-15,20,90\n", ROWS[:1])
    assert depths(draft) == {(2020, "A"): 20}
    assert "columns: {Rain: <its zone>}" in warned(draft)["depth-zone-absent"]


def test_a_site_of_one_zone_needs_no_column_of_zones(wells):
    draft = wells("Dipwell,Date,WTD (cm)\n1,2020-01-15,20\n2,2020-01-15,50\n", ROWS[:1])
    assert depths(draft) == {(2020, "A"): 35}
    assert "all its depths count for A" in warned(draft)["depth-one-zone"]


@pytest.mark.parametrize(("header", "said"), [("Wat_m", "whichever"), ("TMA (mm)", "Convert")])
def test_a_renamed_header_still_states_its_unit(wells, header, said):
    with pytest.raises(InputError, match=said):
        wells(f"zone,{header}\nA,40\n", block={"columns": {header: "depth"}})


def test_each_year_takes_its_readings_and_others_the_last_before_them(wells):
    readings = "zone,year,depth\nA,2021,30\nA,2023,50\nB,2022,70\n"
    scenario = {"start": 2030, "rewet": {2030: 1}, "water_table_cm": 20}
    draft = wells(readings, years=[2020, 2021, 2022, 2023, 2080], scenarios={"s": scenario})
    by_year = pd.Series(depths(draft)).unstack()
    assert (by_year.A.tolist(), by_year.B.tolist()) == ([30, 30, 30, 50, 50], [70] * 5)
    assert "no reading for A (2020, 2022)" in warned(draft)["depth-years-carried"]
    # A plan starts from the latest readings, though they are newer than the map.
    planned = draft.tables["scenarios"].query("year == 2080")
    assert planned.avoided_co2eq_kt.tolist() == pytest.approx([0.91 * 30, 0.91 * 50])


def test_years_may_be_columns_and_those_that_the_run_lacks_are_warned_of(wells):
    readings = "Zone,2020,2021,2021 (est.)\nNorth\u00a0Block,30,,1\nnorth block,40,60,1\n"
    rows = ["North Block,2020,tropical,oil_palm,1000"]
    draft = wells(readings, rows, years=[2020, 2021])
    assert depths(draft) == {(2020, "North Block"): 35, (2021, "North Block"): 60}
    assert [w for w in draft.warnings if "'2021 (est.)'" in w.text]
    assert "has readings of 2021" in warned(wells(readings, rows))["depth-years-unreported"]


def test_hectares_are_interpolated_and_depths_are_not(wells):
    rows = ["A,2020,tropical,oil_palm,1000", "A,2024,tropical,oil_palm,2000"]
    draft = wells("zone,year,depth\nA,2020,30\nA,2022,50\n", rows, between_maps="interpolate")
    co2_kt = draft.tables["emissions"].groupby("year").c_kt.sum() * 44 / 12
    by_hand = [1 * 30, 1.25 * 30, 1.5 * 50, 1.75 * 50, 2 * 50]
    assert (co2_kt / 0.91).tolist() == pytest.approx(by_hand)


def test_a_table_in_its_own_words_unit_and_sign(wells, tmp_path):
    readings = "Blok;Bulan;Tahun;TMA;Status\nUtara;Jan;2020;-0,35;ok\nUtara;2;2020;-0,45;ok\n"
    block = {
        "unit": "m",
        "positive": "up",
        "columns": {"Blok": "zone", "Bulan": "month", "Tahun": "year", "TMA": "depth"},
        "labels": {"Utara": "A"},
        "where": {"Status": "ok"},
    }
    (tmp_path / "peat.csv").write_text("zone,Peat depth (m)\nA,0.3\nA,0.4\nB,3\n")
    peat = {"table": str(tmp_path / "peat.csv"), "unit": "m"}
    draft = wells(readings + "B;3;2020;-9;broken\n", block=block, peat_depth=peat)
    assert draft.tables["activity"].water_table_cm.tolist() == [40, pd.NA]
    assert depths(draft) == {(2020, "A"): 35}
    assert draft.details["strata"] == []


def test_rows_that_are_passed_over_or_pooled_are_warned_of(wells):
    said = warned(wells("zone,Datum,depth\nA,1.1.2020,30\nA,1.1.2021,50\nBB,1.1.2020,40\n"))
    assert "has depths for BB, but this run has no such zone" in said["depth-zone-absent"]
    assert "has no column date or year" in said["dipwells-undated"]


def test_the_other_sign_or_unit_is_warned_of_by_its_key(wells):
    assert "water_table.positive" in warned(wells("zone,depth\nA,-40\n"))["depth-sign-suspect"]
    assert "water_table.unit" in warned(wells("zone,depth\nA,0.4\n"))["depth-unit-suspect"]


@pytest.mark.parametrize(
    ("readings", "said"),
    [
        ("zone,depth\nC,40\n", "has depths for C, but this run has no such zone"),
        ("Blok,depth\nA,40\n", "no column 'zone', but this run has several: A, B"),
        ("zone,date,TMA\nA,2020-01-15,40\n", "has no column 'depth'"),
        ("Blok,date,TMA\nA,2020-01-15,40\nB,2020-01-15,9\n", "has no column 'zone'; nor 'depth'"),
        ("zone,01/02/2020,01/03/2020\nA,4,5\n", "whether the day or the month comes first"),
        ("zone,Depth,2020-01-15\nA,200,40\n", "has both the column 'Depth' and the columns 2020"),
        ("date,A,Weather\n2020-01-15,40,rain\n", "columns: {Weather: null}"),
        ("zone,1020-01-15\nA,40\n", "is in no year from"),
        ("zone,depth\nA,\n", "has no depths"),
        ("zone,depth\nA,40\n,50\n", "line 3: has no zone"),
        ("zone,depth\nA,dry\n", "line 2: depth must be a number"),
        (
            "zone,depth\nA,40\nA,-9999\n",
            "line 3: .* check water_table.unit and water_table.positive",
        ),
        ("zone,Depth (m)\nA,0.4\n", r"has the column 'Depth \(m\)', but water_table.unit is cm"),
        ("zone,date,depth\nA,2020-01-01,40\nA,,50\n", "line 3: date '' must lie in a year"),
        ("zone,year,month,depth\nA,2020,13,40\n", "month '13' must be a month"),
    ],
)
def test_readings_that_cannot_be_placed_are_refused(wells, readings, said):
    with pytest.raises(InputError, match=said):
        wells(readings)
