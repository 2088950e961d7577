import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from agflux._soils.emissions.rates import per_hectare
from agflux._soils.method.legends import load_legend
from agflux._soils.method.methods import load_method
from agflux._soils.method.years import map_year
from agflux._warnings import Severity

GRASS, CROP, MOSAIC, FOREST = 13, 16, 17, 1
GASES = ["c_kt", "co2_kt", "n2o_kt", "co2eq_kt"]


def row(tables, zone, land_use):
    return tables["emissions"].set_index(["zone", "land_use"]).loc[zone, land_use]


def group(tables, name, land_use="total"):
    return tables["groups"].set_index(["group", "land_use"]).loc[name, land_use]


@pytest.mark.parametrize(
    ("year", "expected"), [(1990, 1992), (1992, 1992), (2014, 2000), (2015, 2015), (2050, 2015)]
)
def test_a_year_takes_the_latest_map_not_after_it(year, expected):
    assert map_year(year, [2015, 1992, 2000]) == expected


def test_ipcc_2006_by_hand(run):
    rows = [
        (2000, "IDN", "tropical_wet", MOSAIC, True, 1000),
        (2000, "IDN", "tropical_wet", GRASS, False, 700),
        (2000, "IDN", "warm_temperate_dry", CROP, False, 100),
        (2000, "IDN", "tropical_wet", FOREST, True, 9000),
    ]
    tables = run(rows, "faostat-2013")
    crop, grass = row(tables, "IDN", "cropland"), row(tables, "IDN", "grassland")
    c_kt, n2o_kt = (500 * 20 + 100 * 10) / 1e3, (500 * 16 + 100 * 8) * 44 / 28 / 1e6
    expected = [c_kt, c_kt * 44 / 12, n2o_kt, c_kt * 44 / 12 + 310 * n2o_kt]
    assert crop[GASES].tolist() == pytest.approx(expected, rel=1e-12)
    assert crop["implied_c_t_per_ha"] == pytest.approx(11000 / 600)
    assert crop["implied_n2o_n_kg_per_ha"] == pytest.approx(8800 / 600)
    assert (crop["area_ha"], grass["area_ha"], grass["c_kt"]) == (600, 250, 1.25)
    assert crop[["doc_kt", "ch4_kt", "ch4_kt_low", "implied_ch4_kg_per_ha"]].isna().all()
    assert tables["organic_soils"]["area_ha"].tolist() == [10700, 100]
    assert (crop["gwp"], tables["warnings"]) == ("SAR", [])


def test_ipcc_2013_by_hand(run):
    tables = run([(2000, "IRL", "cool_temperate_moist", GRASS, True, 1000)], "ipcc-2013")
    grass = row(tables, "IRL", "grassland")
    ch4_kg, co2_kt, n2o_kt = 0.95 * 16 + 0.05 * 1165, (6.1 + 0.31) * 44 / 12, 8.2e-3 * 44 / 28
    expected = [6.1, co2_kt, n2o_kt, co2_kt + 265 * n2o_kt + 28 * ch4_kg / 1e3, 0.31, ch4_kg]
    found = grass[[*GASES, "doc_kt", "implied_ch4_kg_per_ha"]].tolist()
    assert found == pytest.approx(expected, rel=1e-12)
    crop = row(tables, "IRL", "cropland")
    assert crop[["area_ha", "ch4_kt", "co2eq_kt", "co2eq_kt_high"]].tolist() == [0, 0, 0, 0]
    assert np.isnan(crop["implied_c_t_per_ha"])


@pytest.mark.parametrize(
    ("area", "iso3", "climate"),
    [("Belarus", "BLR", "cool_temperate_moist"), ("Zambia", "ZMB", "tropical_moist")],
)
def test_faostat_2024_gives_faostats_own_implied_factors(run, shared, area, iso3, climate):
    rows = pd.read_csv(shared / "data/faostat/drained_organic_soils_normalized.csv.gz")
    rows = rows[(rows["Area"] == area) & (rows["Year"] == 2019) & (rows["Source Code"] == 3050)]
    tables = run([(2000, iso3, climate, MOSAIC, True, 1000)], "faostat-2024")
    for item, land_use in ((6727, "cropland"), (6728, "grassland")):
        fao = rows[rows["Item Code"] == item].set_index("Element Code")["Value"]
        ours = row(tables, iso3, land_use)
        c_t, n_kg = fao[7273] * 1e3 * 12 / 44, fao[7230] * 1e6 * 28 / 44
        # FAOSTAT rounds to 0.1 t of gas.
        assert ours["implied_c_t_per_ha"] == pytest.approx(c_t / fao[5026], rel=1e-4)
        assert ours["implied_n2o_n_kg_per_ha"] == pytest.approx(n_kg / fao[5026], rel=1e-4)


def test_area_without_climate_counts_but_does_not_emit(run):
    rows = [
        (2000, "IDN", "tropical_wet", CROP, True, 100),
        (2000, "IDN", None, CROP, True, 50),
        (2000, "MYS", None, CROP, True, 30),
    ]
    tables = run(rows, "faostat-2024")
    some, none = row(tables, "IDN", "cropland"), row(tables, "MYS", "cropland")
    columns = ["area_ha", "area_no_climate_ha", "c_kt", "implied_c_t_per_ha"]
    assert some[columns].tolist() == pytest.approx([150, 50, 1.4, 14])
    assert none["area_ha"] == 30
    assert none[[*GASES, "co2_kt_low", "co2_kt_high"]].isna().all()
    assert group(tables, "World")[columns].tolist() == pytest.approx([180, 80, 1.4, 14])
    (warning,) = map(str, tables["warnings"])
    assert warning.startswith("80 ha of drained land have no climate zone")


def test_missing_land_cover_and_livestock_are_null_never_zero(run):
    rows = [
        (2000, "FIN", "boreal_moist", None, True, 40),
        (2000, "IRL", "boreal_moist", MOSAIC, None, 100),
        (2000, "IRL", "boreal_moist", FOREST, None, 100),
        (2000, "SWE", "boreal_moist", GRASS, None, 10),
        (2000, "SWE", "boreal_moist", GRASS, False, 10),
    ]
    tables = run(rows)
    values = ["area_ha", "area_ha_low", *GASES]
    for zone, land_use in (("FIN", "cropland"), ("FIN", "grassland"), ("IRL", "grassland")):
        assert row(tables, zone, land_use)[values].isna().all()
    assert row(tables, "IRL", "grassland")["area_no_livestock_ha"] == 25
    assert row(tables, "IRL", "cropland")["area_ha"] == 50
    assert row(tables, "SWE", "grassland")[["area_ha", "area_no_livestock_ha"]].tolist() == [0, 10]
    assert tables["organic_soils"]["area_ha"].sum() == 260
    land_cover, livestock = map(str, tables["warnings"])
    assert land_cover.startswith("40 ha of organic soil have no land cover")
    assert livestock.startswith("35 ha of grassland")


def test_groups_sum_provinces_and_world_takes_everything(run):
    hectares = {"IDN-1": 100, "IDN-2": 200, "CHN": 400, "GBR": 800, "-99": 16, "unassigned": 32}
    rows = [(2000, zone, "tropical_wet", CROP, True, ha) for zone, ha in hectares.items()]
    tables = run(rows, also=["KEN"])
    totals = tables["groups"].query("land_use == 'total'").set_index("group")["area_ha"]
    expected = {"World": 1548, "Asia": 700, "Annex I countries": 800, "Eastern Africa": 0}
    assert totals[list(expected)].to_dict() == expected
    assert not {"Americas", "European Union (27)"} & set(totals.index)
    assert "KEN" not in set(tables["emissions"]["zone"])
    assert not tables["groups"]["partial"].any()
    unassigned, unknown = map(str, tables["warnings"])
    assert unassigned.startswith("32 ha")
    assert unknown.startswith("16 ha of organic soil lie in zones of no known country (-99)")


def test_groups_say_when_they_are_partial(run):
    rows = [(2000, "IDN", "tropical_wet", CROP, True, 100)]
    assert run(rows, partial=True)["groups"]["partial"].all()
    tables = run([*rows, (2000, "Riau", "tropical_wet", CROP, True, 12)])
    assert (group(tables, "World")["partial"], group(tables, "Asia")["partial"]) == (False, True)


def test_years_carry_their_map(run):
    rows = [
        (1992, "IDN", "tropical_wet", MOSAIC, True, 100),
        (2015, "IDN", "tropical_wet", CROP, True, 100),
    ]
    tables = run(rows, years=[2050, 1990, 2014])
    crop = tables["emissions"].query("land_use == 'cropland'")
    found = crop[["year", "land_cover_year", "area_ha"]].to_numpy().tolist()
    assert found == [[1990, 1992, 50], [2014, 1992, 50], [2050, 2015, 100]]
    assert tables["organic_soils"]["area_ha"].tolist() == [100]


@pytest.mark.parametrize("preset", ["faostat-2020", "ipcc-2013"])
def test_a_run_with_no_organic_soil(run, preset):
    tables = run([], preset, also=["KEN"])
    assert [len(tables[name]) for name in ("emissions", "organic_soils", "by_climate")] == [0, 0, 0]
    assert group(tables, "World")[["area_ha", "co2eq_kt", "co2eq_kt_high"]].tolist() == [0, 0, 0]


ROWS = st.tuples(
    st.just(2000),
    st.sampled_from(["IDN", "FIN", "unassigned"]),
    st.sampled_from(["tropical_wet", "boreal_dry", "warm_temperate_moist", None]),
    st.sampled_from([FOREST, GRASS, CROP, MOSAIC, 18, None]),
    st.sampled_from([True, False, None]),
    st.floats(0.001, 1e6),
)


@settings(max_examples=15)
@given(rows=st.lists(ROWS, min_size=1, max_size=20))
def test_every_table_equals_the_sum_over_rows_at_the_maps_rates(run, rows):
    shares, method = load_legend("glc2000").shares, load_method("ipcc-2013")
    strata = pd.DataFrame({"iso3": None, "climate_zone": [climate for _, _, climate, *_ in rows]})
    tables = run(rows, "ipcc-2013")
    for use in ("cropland", "grassland"):
        drained_ha = np.array(
            [
                ha * shares[use].get(cover, 0) * (use == "cropland" or grazed is True)
                for *_, cover, grazed, ha in rows
            ]
        )
        co2eq_kt = np.nansum(drained_ha * per_hectare(method, strata, use)["co2eq_t"]) / 1e3
        world = tables["groups"].query("group == 'World'")
        for table in (tables["emissions"], tables["by_climate"], world):
            sums = table.loc[table["land_use"] == use, ["area_ha", "co2eq_kt"]].sum()
            assert sums.tolist() == pytest.approx([drained_ha.sum(), co2eq_kt], rel=1e-12)
    assert tables["organic_soils"]["area_ha"].sum() == pytest.approx(sum(r[-1] for r in rows))


def test_own_factors_reach_their_country_only(run, tmp_path):
    path = tmp_path / "my.csv"
    path.write_text(
        "country,climate,land_use,gas,value,unit\nIDN,all,all,co2,9,t C/ha\nPER,all,all,c,1,t C/ha"
    )
    rows = [(2000, zone, "tropical_wet", CROP, True, 1000) for zone in ("IDN-1", "MYS")]
    tables = run(rows, factors=[str(path)])
    assert tables["emissions"].query("land_use == 'cropland'")["c_kt"].tolist() == [9, 20]
    absent, no_interval = map(str, tables["warnings"])
    assert "factors for PER, but no zone" in absent
    assert "no interval for 2 of its 2" in no_interval


def test_negative_and_tiny_own_factors_get_a_warning(run, tmp_path):
    path = tmp_path / "my.csv"
    path.write_text(
        "climate,land_use,gas,value,unit\nboreal,all,co2,-7.9,t C/ha\ntropical,all,co2,14,kg C/ha\n"
        "all,all,n2o,0,kg N/ha\nall,all,ch4,-2,kg CH4/ha\npolar,all,co2,0.1,t C/ha"
    )
    tables = run([(2000, "IDN", "tropical_wet", CROP, True, 1)], factors=[str(path)])
    negative, tiny, unused, _ = map(str, tables["warnings"])
    assert "lines 2, 6 match no drained or rewetted hectare" in unused
    assert "negative factors (co2 -7.9 t C/ha/yr)" in negative
    assert "under 1% of those they replace (co2 0.014 t C/ha/yr)" in tiny


def test_countries_sum_their_provinces_with_a_range_of_their_own(run):
    places = [
        ("IDN-1", "tropical_wet"),
        ("IDN-2", "boreal_dry"),
        ("FIN", "boreal_dry"),
        ("-99", None),
    ]
    rows = [(2000, zone, climate, MOSAIC, True, 100) for zone, climate in places]
    tables = run(rows, "ipcc-2013")
    countries = tables["countries"].set_index(["country", "land_use"])
    assert countries["area_ha"].tolist() == [50, 25, 75, 100, 50, 150]
    values = list(countries.filter(regex="_(ha|kt)"))
    indonesia, asia = countries.loc[("Indonesia", "total")], group(tables, "Asia")
    assert indonesia[values].tolist() == asia[values].tolist()
    assert not countries["partial"].any()
    assert (
        "fill_km" not in run([(2000, "unassigned", "polar_dry", CROP, True, 1)])["warnings"][0].text
    )


@pytest.mark.parametrize(("area", "partial"), [("Indonesia", False), ("IDN-1", True)])
def test_a_province_does_not_pass_for_its_country(run, area, partial):
    tables = run([(2000, "IDN-1", "tropical_wet", CROP, True, 100)], area=[area])
    assert tables["countries"]["partial"].tolist() == [partial] * 3


@pytest.mark.parametrize(
    ("gap_ha", "severity"),
    [(500, Severity.GRAVE), (499, Severity.ORDINARY), (10, Severity.ORDINARY), (9, Severity.MINOR)],
)
def test_a_gap_is_as_severe_as_its_share_of_the_soil(run, gap_ha, severity):
    rows = [
        (2000, "IDN", "tropical_wet", CROP, True, 10_000 - gap_ha),
        (2000, "IDN", "tropical_wet", None, True, gap_ha),
    ]
    (warning,) = run(rows)["warnings"]
    assert (warning.kind, warning.severity) == ("no-land-cover", severity)


def test_own_factors_that_match_nothing_get_a_grave_warning_about_their_file(run, tmp_path):
    path = tmp_path / "my.csv"
    path.write_text("climate,land_use,quantity,value,unit,uncertainty\nboreal,all,co2,5,t C/ha,30%")
    tables = run([(2000, "IDN", "tropical_wet", CROP, True, 100)], factors=[str(path)])
    found = [(warning.kind, warning.severity, warning.file) for warning in tables["warnings"]]
    assert found == [("factor-rows-unused", Severity.GRAVE, str(path))]
