from unittest import mock

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from agflux._reference.draws import draw
from agflux._soils.emissions import monte_carlo
from agflux._soils.method.methods import load_method
from agflux._soils.method.uncertainty import load_assumptions

GRASS, CROP, MOSAIC = 13, 16, 17


def relative_range(row, column):
    return [row[f"{column}_{side}"] / row[column] for side in ("low", "high")]


def world(tables):
    return tables["groups"].query("group == 'World' and land_use == 'total'").iloc[0]


def test_the_papers_ranges_come_out_of_its_equations(run):
    tables = run([(2000, "IDN", "tropical_wet", CROP, True, 1000)], "faostat-2013")
    for row in (tables["emissions"].iloc[0], world(tables)):
        assert relative_range(row, "area_ha") == pytest.approx([1 - 0.40, 1 + 0.40])
        for column in ("co2_kt", "n2o_kt", "co2eq_kt"):
            assert relative_range(row, column) == pytest.approx([1 - 0.94, 1 + 1.66])


@pytest.mark.parametrize("preset", ["faostat-2020", "faostat-2024", "ipcc-2013"])
def test_draws_reproduce_each_factors_interval(preset):
    assumed = load_assumptions()
    for factor in load_method(preset).factors.records:
        low, value, high = factor["low"], factor["value"], factor["high"]
        draws = draw("a factor", value, low, high, assumed)
        found = np.percentile(draws, [2.5, 50, 97.5])
        assert found == pytest.approx([low, value, high], abs=0.002 * (high - low))
        assert draws.min() >= 0 or low < 0


def test_a_range_is_that_of_area_times_factor(run):
    tables = run([(2000, "IDN", "tropical_wet", CROP, True, 1000)], "faostat-2024")
    z_area, z_factor = np.random.default_rng(0).normal(size=(2, 400_000)) / 1.96
    c_t = 14 + z_factor * np.where(z_factor < 0, 14 - 6.6, 26 - 14)
    expected = np.percentile((1 + 0.4 * z_area) * c_t / 14, [2.5, 97.5])
    assert relative_range(world(tables), "co2_kt") == pytest.approx(expected, rel=0.03)


def test_countries_and_climates_with_one_factor_do_not_average_out(run):
    places = [("FIN", "boreal_moist"), ("DEU", "cool_temperate_moist"), ("ITA", "polar_dry")]
    rows = [(2000, zone, climate, CROP, True, 1000) for zone, climate in places]
    one, three = world(run(rows[:1], "ipcc-2013")), world(run(rows, "ipcc-2013"))
    assert relative_range(three, "n2o_kt") == pytest.approx(relative_range(one, "n2o_kt"))


def test_separate_factors_partly_cancel(run):
    rows = [
        (2000, "IDN", "tropical_wet", CROP, True, 1000),
        (2000, "FIN", "boreal_moist", GRASS, True, 2500),
    ]
    tables = run(rows, "faostat-2024")
    assert world(tables)["co2_kt_low"] > 1.05 * tables["emissions"]["co2_kt_low"].sum()
    assert world(tables)["co2_kt_high"] < 0.97 * tables["emissions"]["co2_kt_high"].sum()


def test_a_zones_result_does_not_depend_on_the_rest_of_the_run(run):
    climates = ("tropical_wet", "boreal_dry", "warm_temperate_dry")
    rows = [(2000, "USA", zone, MOSAIC, True, 123.4 * (n + 1)) for n, zone in enumerate(climates)]
    others = [
        (year, zone, "polar_dry", CROP, True, 9) for year in (1995, 2000) for zone in ("AUS", "ZAF")
    ]
    alone = run(rows, "ipcc-2013")["emissions"]
    among = run(others + rows, "ipcc-2013", years=[1995, 2000])["emissions"]
    among = among.query("zone == 'USA' and year == 2000").reset_index(drop=True)
    pd.testing.assert_frame_equal(alone, among, check_exact=True, check_dtype=False)


@pytest.mark.parametrize("uncertainty", ["published", "monte-carlo"])
def test_the_range_of_an_uptake_is_in_order(run, tmp_path, uncertainty):
    path = tmp_path / "my.csv"
    path.write_text("climate,land_use,quantity,value,unit\nall,all,co2,-1,t C/ha/yr\n")
    rows = [(2000, "FIN", "boreal_moist", CROP, True, 1000)]
    row = world(run(rows, factors=[str(path)], uncertainty=uncertainty))
    assert row["co2_kt_low"] < 1.9 * row["co2_kt"] < 0.2 * row["co2_kt"] < row["co2_kt_high"]


@given(seed=st.integers(0, 2**32), profiles=st.integers(1, 6), chunk=st.sampled_from([60, 125_000]))
def test_the_shortcuts_equal_sorting_every_draw(seed, profiles, chunk):
    random = np.random.default_rng(seed)
    hectares = random.random((30, profiles)) * (random.random((30, profiles)) < 0.6)
    per_ha = random.normal(1, 1, (profiles, 400)) * random.choice([0, 0.1, 10], (profiles, 1))
    expected = np.sort(hectares @ per_ha)[:, [10, -11]]
    with mock.patch.multiple(monte_carlo, _VALUES_PER_CHUNK=chunk, _WORTH_PRUNING=3):
        assert monte_carlo.intervals(sparse.csr_array(hectares), per_ha) == pytest.approx(expected)
