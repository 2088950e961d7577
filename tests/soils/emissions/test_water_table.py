"""The water-table curves, against values worked out by hand."""

import pandas as pd
import pytest

import agflux
from agflux._errors import InputError
from agflux._release.reader import manifest_of
from agflux._soils.emissions import change_between
from agflux._soils.emissions.monte_carlo import draw_profiles
from agflux._soils.emissions.rates import find_profiles
from agflux._soils.method.methods import load_method

HEADER = "zone,year,climate,land_use,drainage,area_ha,water_table_cm,peat_depth_cm"
MEASURED = {"water_table": "activity", "peat_depth": "activity"}
CURVE = "climate,land_use,quantity,water_table_cm,value,unit,low,high,source\n"
# kg CH4 of the land at 30 cm, and of the ditches on a hectare of temperate cropland.
CH4_AT_30, DITCHES = 9.527, 0.05 * 1165


@pytest.fixture
def measured(from_table):
    """A draft of rows of climate, land use, drainage, water table and peat depth: 1,000 ha each."""

    def measured(*rows, **keys):
        lines = [
            "z{},2020,{},{},{},1000,{},{}".format(n, *row.split(",")) for n, row in enumerate(rows)
        ]
        return from_table(lines, HEADER, **MEASURED | keys)

    return measured


@pytest.fixture
def own_curve(tmp_path):
    def own_curve(rows, header=CURVE):
        (tmp_path / "curve.csv").write_text(header + rows)
        return {"water_table": {"table": "activity", "curve": str(tmp_path / "curve.csv")}}

    return own_curve


def per_ha(draft):
    """By zone, in t a hectare."""
    rows = draft.tables["emissions"].query("area_ha > 0")
    return rows.rename(columns=lambda name: name.removesuffix("_kt")).reset_index(drop=True)


def total(draft):
    return draft.tables["groups"].query("group == 'World' and land_use == 'total'").iloc[-1]


def warned(draft):
    return {warning.kind: warning for warning in draft.warnings}


def test_evans_replaces_on_site_carbon_and_the_lands_methane_alone(measured):
    rows = per_ha(measured("temperate,cropland,,30,200", "boreal,cropland,rewetted,30,200"))
    assert (rows.c * 44 / 12).tolist() == pytest.approx([8.41, 8.41], abs=0.005)
    assert (rows.ch4 * 1000).tolist() == pytest.approx(
        [0.95 * CH4_AT_30 + DITCHES, CH4_AT_30], abs=0.005
    )
    assert rows.doc.tolist() == pytest.approx([0.31, 0.08])
    assert rows.n2o.tolist() == pytest.approx([13 * 44 / 28 / 1000, 0])


def test_hooijer_replaces_on_site_carbon_alone(measured):
    rows = per_ha(measured("tropical,oil_palm,,60,200", "tropical,oil_palm,rewetted,10,200"))
    assert (rows.c * 44 / 12).tolist() == pytest.approx([54.6, 9.1])
    assert (rows.ch4 * 1000).tolist() == pytest.approx([0.02 * 2259, 41 * 16 / 12])


def test_thin_peat_caps_the_carbon_but_not_the_methane(measured):
    draft = measured("temperate,cropland,,30,20", "tropical,acacia,,90,50", "tropical,acacia,,90,")
    rows = per_ha(draft)
    assert rows.c.tolist() == pytest.approx([0.952, 45.5 * 12 / 44, 81.9 * 12 / 44])
    assert rows.ch4[0] * 1000 == pytest.approx(0.95 * CH4_AT_30 + DITCHES, abs=0.005)
    factors = draft.tables["factors"].query("land_use == 'acacia' and climate_zone == 'tropical'")
    assert factors.query("water_table_cm == 90").c_t_per_ha.tolist() == rows.c[1:].tolist()


def test_standing_water_is_capped_and_deep_water_is_not_and_both_warn(measured):
    draft = measured(
        "temperate,cropland,rewetted,-20,200",
        "tropical,oil_palm,,-3,200",
        "temperate,cropland,rewetted,-3,200",
        *["tropical,oil_palm,,140,200"] * 3,
    )
    rows = per_ha(draft)
    assert rows.c[:4].tolist() == pytest.approx([-2.4005, 0, -2.1323, 127.4 * 12 / 44])
    assert rows.ch4[0] == pytest.approx(0.334 * 16 / 12)
    assert "2,000 ha, at -20 to -3 cm, are under" in warned(draft)["water-table-above-ground"].text
    assert (
        "3,000 ha, at 140 cm, have a water table deeper" in warned(draft)["water-table-deep"].text
    )


def test_methane_is_summed_by_centimetre_and_depths_are_rounded(measured):
    draft = measured("boreal,other,rewetted,0.4,200", "boreal,other,rewetted,59.5,200")
    by_depth = [0.334 * 0.5 ** ((depth + 5) / 6.31) * 16 / 12 for depth in (0, 60)]
    assert total(draft).ch4_kt == pytest.approx(sum(by_depth))
    assert draft.tables["activity"].water_table_cm.tolist() == [0, 60]


def test_a_depth_drains_forest_of_unknown_drainage_but_no_undrained_land(measured):
    draft = measured(
        "tropical,forest,,40,200",
        "tropical,forest,,,200",
        "tropical,forest,undrained,40,200",
        "tropical,grassland,undrained,40,200",
    )
    assert total(draft)[["area_ha", "area_no_drainage_ha"]].tolist() == [1000, 1000]
    assert total(draft).c_kt == pytest.approx(36.4 * 12 / 44)


def test_results_say_what_took_a_curve_and_what_tier_1_would_give(measured, from_table):
    draft = measured("tropical,oil_palm,,20,200", "tropical,oil_palm,,,200")
    by_curve = 45.10 - 11 * 44 / 12 + 18.2
    columns = ["area_water_table_ha", "water_table_co2eq_kt", "tier1_co2eq_kt", "co2eq_kt"]
    assert total(draft)[columns].tolist() == pytest.approx(
        [1000, by_curve, 45.10, by_curve + 45.10], abs=0.01
    )
    assert "1,000 ha of the 2,000 ha" in warned(draft)["depth-unknown"].text

    plain = from_table(["z,2020,tropical,oil_palm,,1000,20,200"], HEADER)
    assert total(plain).co2eq_kt == pytest.approx(45.10, abs=0.01)
    assert "area_water_table_ha" not in plain.tables["emissions"]
    assert plain.details["strata"] == ["drainage", "water_table_cm", "peat_depth_cm"]
    assert "set `water_table: activity`" in plain.warnings[0].text


def test_an_own_factor_beats_the_curve_for_its_quantity(measured):
    own = "climate,land_use,quantity,value,unit\nall,cropland,co2,5,t C/ha/yr"
    rows = per_ha(measured("temperate,cropland,,30,200", own=own))
    assert [rows.c[0], rows.ch4[0] * 1000] == pytest.approx([5, 0.95 * CH4_AT_30 + DITCHES], 1e-4)


def test_ranges_do_not_shrink_with_the_number_of_depths(measured):
    def ends(depths):
        draft = measured(*(f"temperate,forest,drained,{d},500" for d in depths), area_error="0%")
        return total(draft)[["co2_kt_low", "co2_kt", "co2_kt_high"]].to_numpy(float) / len(depths)

    # The depths lie on both sides of 13 cm, where the curve crosses zero.
    one, many = ends([20]), ends(range(41))
    assert many == pytest.approx(one)
    assert (one[2] - one[0]) / 2 == pytest.approx(0.5 * (0.1341 * 20 + 1.73) * 44 / 12, rel=0.03)


def test_the_draws_do_not_grow_with_the_number_of_depths():
    method = load_method("peatlands").with_curves()
    rows = pd.DataFrame({"water_table_cm": range(200)})
    rows = rows.assign(climate_zone="boreal_moist", land_use="cropland")
    profiles = find_profiles(method.factors, rows)[1]
    assert len(profiles) == 200
    # The fixed factors, and three terms for each of two quantities.
    assert len(draw_profiles(profiles, method).kt["co2eq_kt"]) == 7


@pytest.mark.parametrize("error", ["5%", 0.05, "±5 %"])
def test_area_error_replaces_the_usual_40_percent(from_table, error):
    rows = ["FIN,2020,boreal,cropland,1000"]
    exact = "climate,land_use,quantity,value,unit,uncertainty\nall,all,n2o,10,kg N/ha,0"
    row = total(from_table(rows, area_error=error, own=exact))
    assert [row.area_ha_low, row.area_ha_high] == pytest.approx([950, 1050])
    assert row.n2o_kt_high / row.n2o_kt == pytest.approx(1.05, abs=1e-3)
    row = total(from_table(rows, area_error=error, method="faostat-2020"))
    assert row.co2_kt_high / row.co2_kt == pytest.approx(1.05 * 1.9)


@pytest.mark.parametrize(
    ("rows", "kind", "said"),
    [
        (["-40,200", "-35,200", "10,200"], "depth-sign-suspect", "water_table: 67% of"),
        (["0.4,200", "0.6,200"], "depth-unit-suspect", "water_table: the depths average 0.5 cm"),
        (["400,900"], "depth-unit-suspect", "suggests a smaller unit"),
        (["40,3"], "depth-unit-suspect", "peat_depth: the depths average 3.0 cm"),
        (["40,200", "0,200"], "depth-zero", "water_table: 1,000 ha"),
        ([",200"], "depth-unknown", "keep Tier 1's factors"),
    ],
)
def test_depths_that_look_wrong_get_a_grave_warning(measured, rows, kind, said):
    warning = warned(measured(*(f"tropical,oil_palm,,{row}" for row in rows)))[kind]
    assert (said in warning.text, warning.severity.name) == (True, "GRAVE")


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"water_table": {"table": "wells.csv", "unit": "cm"}}, "never guessed: add `positive"),
        ({"water_table": {"table": "wells.csv", "positive": "up"}}, "never guessed: add `unit"),
        ({"peat_depth": {"path": "peat.tif", "unit": "m"}}, "peat_depth cannot be a raster"),
        ({"peat_depth": {"table": "a.csv", "path": "a.tif", "unit": "m"}}, "give one of"),
        ({"water_table": "activity"}, "has no column water_table_cm"),
        ({"area_error": 5}, "Write it with its sign, as 5%"),
        ({"area_error": "-5%"}, "no error from 0%"),
    ],
)
def test_keys_that_would_need_a_guess_are_refused(from_table, keys, said):
    with pytest.raises(InputError, match=said):
        from_table(["FIN,2020,boreal,cropland,1000"], **keys)


def test_a_no_data_code_and_faos_presets_are_refused(measured):
    with pytest.raises(InputError, match="line 2: water_table_cm '-9999' is not from -500"):
        measured("tropical,cropland,,-9999,200")
    with pytest.raises(InputError, match="Set method: peatlands or ipcc-2013"):
        measured("tropical,cropland,,40,200", method="faostat-2024")
    rows = per_ha(measured("tropical,cropland,,60,200", method="ipcc-2013"))
    assert rows.c[0] == pytest.approx(54.6 * 12 / 44)


def test_an_own_curve_is_linear_between_its_points_and_warns_past_its_ends(measured, own_curve):
    keys = own_curve(
        "temperate,all,co2,10,0,t CO2/ha/yr,-11,11,Ours\n"
        "temperate,all,co2,50,44,t CO2/ha/yr,22,77,Ours\n"
        "temperate,forest,co2,0,1,t C/ha/yr,1,1,\n"
        "temperate,forest,co2,100,2,t C/ha/yr,2,2,\n"
    )
    draft = measured(
        "temperate,cropland,,30,200",
        "temperate,cropland,,80,200",
        "temperate,forest,drained,80,200",
        "boreal,cropland,,30,200",
        "temperate,cropland,,5,200",
        area_error="0%",
        **keys,
    )
    rows = per_ha(draft)
    assert rows.c.tolist() == pytest.approx([6, 12, 1.8, 2.293, 0])
    assert rows.ch4[0] * 1000 == pytest.approx(0.95 * CH4_AT_30 + DITCHES, abs=0.005)
    # At 30 cm the interval is 5.5 to 44 t, and dissolved carbon adds 1.14 t.
    assert [rows.co2_kt_low[0], rows.co2_kt_high[0]] == pytest.approx([6.64, 45.14], abs=0.3)
    said = "2,000 ha, at 5 and 80 cm, have a depth beyond the ends of a curve in curve.csv"
    assert said in warned(draft)["curve-too-short"].text


@pytest.mark.parametrize(
    ("points", "said"),
    [
        (["all,all,10"], "is the only depth"),
        (["all,all,10", "all,all,10"], "repeats a depth"),
        (["all,all,0.1", "all,all,0.8"], "look like metres"),
        (["all,all,0", "all,all,-80"], "mostly above the ground"),
        (["all,all,0", "all,all,"], "must be a depth"),
        (["boreal,all,0", "boreal,all,50", "all,forest,0", "all,forest,50"], "two curves of co2"),
    ],
)
def test_a_wrong_own_curve_is_refused(measured, own_curve, points, said):
    header = "climate,land_use,depth,quantity,value,unit\n"
    keys = own_curve("".join(f"{point},co2,1,t C/ha\n" for point in points), header)
    with pytest.raises(InputError, match=said):
        measured("temperate,cropland,,30,200", **keys)


@pytest.mark.slow
def test_every_output_says_what_took_a_curve(tmp_path, own_curve, cli):
    rows = "z,2015,tropical,oil_palm,,1000,60,\nz,2020,tropical,oil_palm,,1000,20,\n"
    (tmp_path / "hectares.csv").write_text(f"{HEADER}\n{rows}")
    keys = own_curve(
        "tropical,all,co2,0,0,t CO2/ha,0,0,\ntropical,all,co2,100,50,t CO2/ha,25,75,<b>"
    )
    catalog = {"version": 1, "method": "peatlands", "activity": str(tmp_path / "hectares.csv")}
    (tmp_path / "catalog.yaml").write_text(str(catalog | keys | {"area_error": "0%"}))
    assert "water_table: " in cli("check", tmp_path / "catalog.yaml").out
    result = cli("run", tmp_path / "catalog.yaml", "--out", tmp_path / "out")
    release = agflux.open_release(tmp_path / "out")
    (report,) = (tmp_path / "out").glob("releases/*/report.html")
    for text in (" ".join(result.out.split()), report.read_text()):
        assert "the measured water table was used for 1,000 ha" in text
        assert "for them, where Tier 1 would give 45.1 kt" in text
    assert '<td class="text">&lt;b&gt;' in report.read_text()

    release.export(tmp_path / "book.xlsx", "xlsx")
    book = pd.read_excel(tmp_path / "book.xlsx", None, engine="calamine")
    assert book["Emissions"].tier1_co2eq_kt.max() == pytest.approx(45.10, abs=0.01)
    assert book["Water-table curves"].curve.tolist()[-3:] == ["hooijer-2010", *["curve.csv"] * 2]
    assert "by Tier 1" in book["Summary"].to_csv()

    # These are worked out again from the manifest alone.
    assert release.explain(2020).co2eq_kt.sum() == pytest.approx(
        45.10 - 11 * 44 / 12 + 10, abs=0.01
    )
    assert "Water-table curve curve.csv" in release.explain(2020).to_csv()
    change = change_between(
        manifest_of(release), release.activity, release.table("zones"), 2015, 2020
    ).iloc[-1]
    ends = change[["co2_kt_change_low", "co2_kt_change", "co2_kt_change_high"]]
    assert ends.tolist() == pytest.approx([-30, -20, -10], abs=0.05)
