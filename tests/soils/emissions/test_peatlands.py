"""`method: peatlands`, against the Wetlands Supplement's figures written out once more."""

import json
from itertools import product

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from agflux._errors import InputError
from agflux._reference.draws import draw_skewed
from agflux._soils.emissions import change_between, rates_by_use
from agflux._soils.method.climates import CLIMATE_ZONES
from agflux._soils.method.land_uses import known_land_uses
from agflux._soils.method.methods import load_method
from agflux._soils.method.strata import check_strata

FOREST, GRASS, CROP, MOSAIC, WATER, TOWN = 1, 13, 16, 17, 20, 22
STATES = ["drained_ha", "undrained_ha", "rewetted_ha", "unknown_ha"]
# kg CH4 from a hectare of ditch, and the ditches' share of the land.
F, S, D, E, T = (217, 0.025), (527, 0.05), (1165, 0.05), (542, 0.05), (2259, 0.02)


def drained_factors(use, family, rich, shallow):
    """On-site t C, land kg CH4, kg N2O-N and ditches."""
    if family == "tropical":
        return {
            "cropland": (14, 7, 5, T),
            "grassland": (9.6, 7, 5, T),
            "settlement": (9.6, 7, 5, T),
            "forest": (5.3, 4.9, 2.4, T),
            "plantation": (15, 2.7, 2.4, T),
            "acacia": (20, 2.7, 2.4, T),
            "oil_palm": (11, 0, 1.2, T),
            "sago": (1.5, 26.2, 3.3, T),
            "rice": (9.4, 143.5, 0.4, T),
            "extraction": (2.0, 0, 3.6, T),
        }[use]
    if use in ("cropland", "oil_palm", "sago", "rice"):
        return 7.9, 0, 13, D
    if use == "extraction":
        return 2.8, 6.1, 0.30, E
    if use in ("forest", "plantation", "acacia"):
        if family == "temperate":
            return 2.6, 2.5, 2.8, F
        return (0.93, 2.0, 3.2, F) if rich else (0.25, 7.0, 0.22, F)
    if family == "boreal":
        return 5.7, 1.4, 9.5, D
    if not rich:
        return 5.3, 1.8, 4.3, S if shallow else D
    return (3.6, 39, 1.6, S) if shallow else (6.1, 16, 8.2, D)


def by_hand(use, climate, nutrients, drainage):
    """Tonnes of CO2, CH4 and N2O from a hectare."""
    family = next((word for word in ("tropical", "temperate") if word in climate), "boreal")
    rich = nutrients == "rich" or (nutrients == "" and family == "temperate")
    if use == "rewetted":
        c, doc, ch4_c = {
            "boreal": (-0.55, 0.08, 137) if rich else (-0.34, 0.08, 41),
            "temperate": (0.50, 0.24, 216) if rich else (-0.23, 0.24, 92),
            "tropical": (0, 0.51, 41),
        }[family]
        return (c + doc) * 44 / 12, ch4_c * 16 / 12 / 1e3, 0
    c, land, n, (ditch, share) = drained_factors(use, family, rich, drainage == "shallow")
    doc = {"boreal": 0.12, "temperate": 0.31, "tropical": 0.82}[family]
    return (c + doc) * 44 / 12, ((1 - share) * land + share * ditch) / 1e3, n * 44 / 28 / 1e3


def test_every_land_use_in_every_climate_by_hand(run, tmp_path):
    uses = [use for use in known_land_uses() if use != "rewetted"]
    legend = tmp_path / "legend.csv"
    legend.write_text("class,land_use\n" + "".join(f"{n},{use}\n" for n, use in enumerate(uses)))
    grounds = list(product(CLIMATE_ZONES, ["", "poor", "rich"], ["drained", "shallow", "rewetted"]))
    rows = [
        (2000, " ".join(ground), ground[0], code, False, 1000, ground[1] or None, ground[2])
        for ground, code in product(grounds, range(len(uses)))
    ]
    tables = run(rows, "peatlands", legend=str(legend), strata=["nutrients", "drainage"])
    emissions = tables["emissions"].set_index(["zone", "land_use"])
    assert len(emissions) == len(grounds) * 11
    for ground, use in product(grounds, [*uses, "rewetted"]):
        is_wet = ground[2] == "rewetted"
        kha = len(uses) * is_wet if use == "rewetted" else 1 - is_wet
        co2, ch4, n2o = by_hand(use, *ground)
        expected = kha * np.array([1000, co2, ch4, n2o, co2 + 28 * ch4 + 265 * n2o])
        row = emissions.loc[" ".join(ground), use]
        values = row[["area_ha", "co2_kt", "ch4_kt", "n2o_kt", "co2eq_kt"]].tolist()
        assert values == pytest.approx(expected, rel=1e-12), (ground, use)
        assert row["co2eq_kt_low"] <= row["co2eq_kt"] <= row["co2eq_kt_high"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("cover", "grazed", "drainage", "use", "state"),
    [
        (CROP, False, "undrained", "cropland", "drained_ha"),
        (TOWN, None, None, "settlement", "drained_ha"),
        (GRASS, True, "undrained", "grassland", "drained_ha"),
        (GRASS, False, "Shallow", "grassland", "drained_ha"),
        (GRASS, None, "drained", "grassland", "drained_ha"),
        (GRASS, False, None, "grassland", "undrained_ha"),
        (GRASS, None, "undrained", "grassland", "unknown_ha"),
        (FOREST, False, "shallow", "forest", "drained_ha"),
        (FOREST, True, "undrained", "forest", "undrained_ha"),
        (FOREST, True, None, "forest", "unknown_ha"),
        (WATER, True, None, "other", "undrained_ha"),
        (WATER, True, "drained", "other", "unknown_ha"),
        (None, True, "drained", "", "unknown_ha"),
        (CROP, True, "rewetted", "rewetted", "rewetted_ha"),
        (None, None, "rewetted", "rewetted", "rewetted_ha"),
    ],
)
def test_what_is_drained(run, cover, grazed, drainage, use, state):
    row = (2000, "IRL", "cool_temperate_moist", cover, grazed, 100, drainage)
    tables = run([row], "peatlands", strata=["drainage"])
    (found,) = tables["drainage"].fillna({"land_use": ""}).to_dict("records")
    assert (found["land_use"], found[state], sum(map(found.get, STATES))) == (use, 100, 100)
    emits = state in ("drained_ha", "rewetted_ha")
    assert tables["emissions"]["area_ha"].sum() == 100 * emits
    is_noted = state == "unknown_ha" or (drainage, state) == ("undrained", "drained_ha")
    assert [warning.text[:6] for warning in tables["warnings"]] == ["100 ha"] * is_noted


def test_forest_of_unknown_drainage_is_null_and_untold_land_uses_have_no_rows(run):
    rows = [(2000, "FIN", "boreal_moist", cover, True, 100) for cover in (FOREST, CROP)]
    tables = run(rows, "peatlands")
    emissions = tables["emissions"].set_index("land_use")
    assert list(emissions.index) == ["cropland", "grassland", "forest", "settlement"]
    assert emissions.loc["forest", ["area_ha", "co2eq_kt", "co2eq_kt_high"]].isna().all()
    total = tables["countries"].set_index("land_use").loc["total"]
    assert total[["area_ha", "area_no_drainage_ha"]].tolist() == [100, 100]


def test_a_set_of_two_land_uses_says_what_it_leaves_out(run, tmp_path):
    legend = tmp_path / "legend.csv"
    legend.write_text("class,land_use\n1,cropland\n2,Oil palm\n3,forest\n")
    rows = [(2000, "IDN", "tropical_wet", n, True, 10**n, "rewetted") for n in (1, 2, 3)]
    tables = run(rows, legend=str(legend), strata=["drainage"])
    assert tables["emissions"]["area_ha"].tolist() == [10, 0]
    assert tables["drainage"]["unknown_ha"].tolist() == [0, 1000, 100]
    left_out, unheeded = map(str, tables["warnings"])
    assert left_out.startswith("1,100 ha of organic soil are forest, oil_palm, for which ipcc-2006")
    assert "takes no account of drainage" in unheeded


def test_a_legend_of_farmland_alone_does_not_pass_for_every_land_use(run, tmp_path):
    legend = tmp_path / "legend.csv"
    legend.write_text("class,cropland,grassland\n1,0.25,0\n")
    tables = run([(2000, "IDN", "tropical_wet", 1, True, 100)], "peatlands", legend=str(legend))
    (warning,) = map(str, tables["warnings"])
    assert warning.startswith("75 ha of organic soil have no land use")
    assert "names no forest" in warning


def test_farmland_has_the_numbers_and_ranges_of_ipcc_2013(run):
    rows = [(2000, "USA", zone, MOSAIC, True, 100) for zone in CLIMATE_ZONES]
    ours, theirs = (run(rows, method)["emissions"][:2] for method in ("peatlands", "ipcc-2013"))
    pd.testing.assert_frame_equal(ours, theirs, rtol=1e-12)


def test_rewetted_ch4_is_drawn_with_its_default_as_the_mean():
    records = load_method("peatlands").factors.records
    skewed = [
        row for row in json.loads(json.dumps(records, allow_nan=False)) if "distribution" in row
    ]
    assert [row["quantity"] for row in skewed] == ["ch4_c"] * 5
    for row in skewed:
        draws = draw_skewed("a factor", row["value"], row["low"], row["high"])
        assert draws.mean() == pytest.approx(row["value"])
        assert 0 <= draws.min() <= np.median(draws) < 0.8 * row["value"]
        ends = np.percentile(draws, [2.5, 97.5])
        assert ends == pytest.approx([row["low"], row["high"]], rel=0.01, abs=0.1)


def test_the_range_of_rewetted_ch4_is_that_of_the_skewed_draws(run):
    rows = [(2000, "FIN", "boreal_dry", CROP, True, 1e6, "rewetted")]
    wet = run(rows, "peatlands", strata=["drainage"])["emissions"].iloc[-1]
    area = np.random.default_rng(0).normal(1, 0.4 / 1.96, (50, 1))
    expected = np.percentile(area * draw_skewed("other", 41, 0.5, 246) * 16 / 12, [2.5, 97.5])
    assert wet[["ch4_kt_low", "ch4_kt_high"]].tolist() == pytest.approx(expected, rel=0.1)


@pytest.mark.parametrize(
    ("strata", "message"),
    [
        ({"drainage": {"drained", "undraind"}}, "'undraind'.*Did you mean 'undrained'"),
        ({"nutrients": {"eutrophic"}}, "poor, rich"),
        ({"drainge": {"drained"}}, "Did you mean 'drainage'"),
        ({"nutrient": {"poor"}}, "Did you mean 'nutrients'"),
        ({"zone": {"a"}}, "another column"),
    ],
)
def test_a_stratum_that_would_be_misread_is_refused(strata, message):
    check_strata({"drainage": {"Drained"}, "drainage_depth": {"deep"}, "owner": {"state"}})
    with pytest.raises(InputError, match=message):
        check_strata(strata)


ROWS = st.tuples(
    st.sampled_from([2000, 2010]),
    st.sampled_from(["IDN-1", "IDN-2", "FIN", "unassigned"]),
    st.sampled_from(["tropical_wet", "boreal_dry", "warm_temperate_moist", None]),
    st.sampled_from([FOREST, GRASS, CROP, MOSAIC, WATER, None]),
    st.sampled_from([True, False, None]),
    st.floats(0.001, 1e6),
    st.sampled_from(["drained", "shallow", "undrained", "rewetted", None]),
)


@pytest.mark.slow
@settings(max_examples=10)
@given(rows=st.lists(ROWS, min_size=1, max_size=25))
def test_the_tables_add_up_and_the_manifest_alone_gives_them_again(run, rows):
    years = sorted({row[0] for row in rows})
    tables = run(rows, "peatlands", years, strata=["drainage"])
    activity, emissions = tables["activity"], tables["emissions"]

    def by_map(table, values):
        return values.groupby(table["land_cover_year"]).sum().reindex(years, fill_value=0).tolist()

    drainage, soil_ha = tables["drainage"], by_map(activity, activity["area_ha"])
    assert by_map(drainage, drainage[STATES].sum(axis=1)) == pytest.approx(soil_ha)
    counted_ha = by_map(drainage, drainage["drained_ha"] + drainage["rewetted_ha"])
    assert by_map(emissions, emissions["area_ha"]) == pytest.approx(counted_ha)

    manifest = tables["manifest"]
    rates = rates_by_use(activity, manifest).values()
    t_per_ha = sum((frame["share"] * frame["co2eq_t"]).fillna(0) for frame in rates)
    total_kt = by_map(emissions, emissions["co2eq_kt"])
    assert by_map(activity, activity["area_ha"] * t_per_ha / 1e3) == pytest.approx(total_kt)
    whole = change_between(manifest, activity, tables["zones"], years[0], years[-1]).iloc[-1]
    ends = whole[["co2eq_kt_from", "co2eq_kt_to"]].astype(float).fillna(0).tolist()
    assert ends == pytest.approx([total_kt[0], total_kt[-1]])
