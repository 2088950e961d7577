import csv

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from agflux._errors import InputError
from agflux._outputs.compare import compare
from agflux._outputs.compare.effects import EFFECTS, effects
from agflux._outputs.compare.statistics import agreement
from agflux._outputs.export import export
from outputs.small_releases import (
    BOREAL,
    CO2_KT_PER_HA,
    GRASS,
    N2O_KT_PER_HA,
    energy_release,
    soil,
    soils_release,
    words,
)

KT_CO2_PER_T_C = 44 / 12 / 1e3
HEADER = "Area Code,Area,Item Code,Item,Element Code,Year,Source Code,Unit,Value"


def row(comparison, area, measure, item="total", source=None):
    table = comparison.table
    rows = table[(table["area"] == area) & (table["item"] == item) & (table["measure"] == measure)]
    (found,) = (rows[rows["source"] == source] if source else rows).itertuples()
    return found


def test_area_and_factor_effects_are_those_worked_by_hand(tmp_path):
    old = soils_release(tmp_path / "old", [soil("IDN", 100)])
    new = soils_release(tmp_path / "new", [soil("IDN", 150)], preset="faostat-2024")
    comparison = compare(new, str(tmp_path / "old"))
    co2 = row(comparison, "Indonesia", "co2_kt")
    # 100 ha at 20 t C became 150 ha at 14.
    assert co2.difference == pytest.approx(100 * KT_CO2_PER_T_C)
    assert co2.activity_effect == pytest.approx(50 * 17 * KT_CO2_PER_T_C)
    assert co2.factor_effect == pytest.approx(-6 * 125 * KT_CO2_PER_T_C)
    assert "factor set (faostat-2024 here, ipcc-2006 there)" in words(comparison)
    assert "total CO2, kt 7.700 7.333 +0.367 +3.117 -2.750" in words(comparison)
    assert compare(new, old.url).table.equals(comparison.table)


def test_a_shift_between_climates_or_uses_is_no_change_of_factor(tmp_path):
    old = soils_release(tmp_path / "old", [soil("CHN", 100), soil("CHN", 10, climate=BOREAL)])
    new = soils_release(
        tmp_path / "new", [soil("CHN", 10, GRASS), soil("CHN", 100, climate=BOREAL)]
    )
    co2 = row(compare(new, old.url), "China, mainland", "co2_kt")
    assert co2.factor_effect == 0
    assert co2.activity_effect == pytest.approx((50 + 500 - 2000 - 50) * KT_CO2_PER_T_C)


def test_another_gwp_set_is_an_effect_of_its_own(tmp_path):
    old = soils_release(tmp_path / "old", [soil("IDN", 100)], gwp="SAR")
    comparison = compare(soils_release(tmp_path / "new", [soil("IDN", 100)]), old.url)
    co2eq = row(comparison, "Indonesia", "co2eq_kt")
    assert co2eq.gwp_effect == pytest.approx(100 * N2O_KT_PER_HA * (265 - 310))
    assert (co2eq.activity_effect, co2eq.factor_effect) == pytest.approx((0, 0), abs=1e-12)
    assert "GWP sets differ: AR5 here, SAR there" in words(comparison)


def test_effects_add_up_when_everything_changes_and_the_text_fits(tmp_path):
    long_name = "A protected landscape with a very long name\x1b[2J indeed" * 3
    old = [soil("GBR", 2e7), soil("GBR", 5, climate=None), soil(long_name, 3, iso3=None)]
    new = [soil("Fens", 3e7, iso3="GBR"), soil("Fens", 9, GRASS, BOREAL, iso3="GBR")]
    new += [soil(long_name, 1e-3, iso3=None), soil("KEN", 1)]
    comparison = compare(
        soils_release(tmp_path / "new", new, years=(2015, 2016), preset="ipcc-2013"),
        soils_release(tmp_path / "old", old, preset="faostat-2013", synthetic=True).url,
    )
    both = comparison.table.dropna(subset="difference")
    np.testing.assert_allclose(both[EFFECTS].sum(axis=1, skipna=False), both["difference"], 1e-12)
    assert comparison.table["synthetic"].all()
    assert np.isnan(row(comparison, "Kenya", "area_ha").other)
    assert comparison.table.query("measure == 'ch4_kt'")["difference"].isna().all()
    for said in ("Only this release has Kenya", "not compared: 2016", "synthetic"):
        assert said in words(comparison)
    assert all(len(line) <= 100 and line.isprintable() for line in comparison.text().split("\n"))


amounts = st.sampled_from([0.0]) | st.floats(1e-3, 1e6)


@given(st.lists(st.tuples(amounts, amounts, amounts, amounts), min_size=1, max_size=4))
def test_effects_sum_to_the_change_and_mirror_when_the_sides_are_swapped(strata):
    area, area_before, factor, factor_before = np.array(strata).T
    keys = {"key": 0, "stratum": range(len(area)), "gwp_effect": 0.0}
    gas = {"value": area * factor, "other": area_before * factor_before}
    rows = pd.concat(
        [
            pd.DataFrame(keys | {"measure": "area", "value": area, "other": area_before}),
            pd.DataFrame(keys | {"measure": "gas"} | gas),
        ]
    )
    swapped = rows.rename(columns={"value": "other", "other": "value"})
    there, back = (effects(r, ["key"], "area")[EFFECTS].iloc[1] for r in (rows, swapped))
    rounding = 1e-11 * (area + area_before) @ (factor + factor_before)
    assert there.sum() == pytest.approx((gas["value"] - gas["other"]).sum(), abs=rounding)
    assert there.tolist() == pytest.approx((-back).tolist(), abs=rounding)


def test_energy_releases_are_split_by_carrier(tmp_path):
    old = energy_release(tmp_path / "old", ["Croatia,2018,diesel,TJ,1000"])
    new = energy_release(
        tmp_path / "new",
        ["Croatia,2018,diesel,TJ,1000", "Croatia,2018,natural_gas,TJ,1000"],
        "factors: faostat-2013\n",
    )
    comparison = compare(new, old.url)
    n2o = row(comparison, "Croatia", "n2o_kt")
    assert (n2o.activity_effect, n2o.factor_effect) == pytest.approx((0.6e-3, (2.86 - 28.6) / 1e3))
    assert "by energy" in comparison.text()
    with pytest.raises(InputError, match="two releases of one domain"):
        compare(soils_release(tmp_path / "soils", [soil("IDN", 1)]), old.url)


@pytest.fixture(scope="module")
def beside_fao(tmp_path_factory):
    folder = tmp_path_factory.mktemp("fao")
    soils = [soil("BRN", 110), soil("SGP", 40), soil("CHN", 300), soil("IDN", 1000)]
    release = soils_release(folder, soils, cut=["IDN"], years=(2015, 2016))
    areas = {"26,Brunei": 100, "200,Singapore": 50, "41,Mainland": 250, "351,China": 250}
    areas |= {"101,Indonesia": 9000, "114,Kenya": 5, "5000,World": 9405}
    lines = [f"{area},6727,Cropland,5026,2015,3050,ha,{ha}" for area, ha in areas.items()]
    lines += ["26,Brunei,6727,Cropland,7273,2015,3050,kt,5"]
    lines += ["26,Brunei,6727,Cropland,5026,2015,3051,ha,55"]
    (folder / "fao.csv").write_text("\n".join([HEADER, *lines]))
    return release, str(folder / "fao.csv")


def test_tier_1_and_reported_rows_are_kept_apart(beside_fao):
    comparison = compare(*beside_fao)
    ratios = [
        row(comparison, "Brunei Darussalam", "area_ha", "cropland", source).ratio
        for source in ("FAO TIER 1", "UNFCCC")
    ]
    assert ratios == pytest.approx([1.1, 2])
    tier_1, reported = words(comparison).split("Against what countries reported")
    assert "Brunei Darussalam 1.10" in tier_1
    assert "Brunei Darussalam 2.00" in reported


def test_statistics_leave_out_cut_countries_china_and_groups(beside_fao):
    comparison = compare(*beside_fao)
    correlation = np.corrcoef([110, 40, 300], [100, 50, 250])[0, 1]
    assert f"cropland area, ha 3 +12.5% {correlation:.3f} 1.100 0%" in words(comparison)
    assert "Indonesia * 0.11" in words(comparison)
    assert "Only the download has values for Kenya" in words(comparison)
    assert row(comparison, "Indonesia", "area_ha", "cropland").partial
    assert row(comparison, "China", "area_ha", "cropland").aggregate


def test_effects_against_faostat_use_its_implied_factor(beside_fao):
    co2 = row(compare(*beside_fao), "Brunei Darussalam", "co2_kt", "cropland")
    assert co2.activity_effect == pytest.approx(10 * (CO2_KT_PER_HA + 0.05) / 2)
    assert co2.factor_effect == pytest.approx((CO2_KT_PER_HA - 0.05) * 105)


def test_dissolved_carbon_is_no_difference_in_factor(tmp_path):
    release = soils_release(tmp_path, [soil("BRN", 1000)], preset="ipcc-2013")
    on_site_kt = 1000 * 14 * KT_CO2_PER_T_C
    lines = ["26,Brunei,6727,Cropland,5026,2015,3050,ha,1000"]
    lines += [f"26,Brunei,6727,Cropland,7273,2015,3050,kt,{on_site_kt}"]
    (tmp_path / "fao.csv").write_text("\n".join([HEADER, *lines]))
    comparison = compare(release, str(tmp_path / "fao.csv"))
    co2 = row(comparison, "Brunei Darussalam", "co2_kt", "cropland")
    assert (co2.value, co2.factor_effect) == pytest.approx((on_site_kt, 0))
    assert "on site only" in words(comparison)
    assert "3.007 kt CO2 more in 2015" in words(comparison)  # 0.82 t C on 1,000 ha

    # An export of agflux has dissolved carbon, and says so.
    export(release, "faostat", str(tmp_path / "own.csv"))
    own = compare(release, str(tmp_path / "own.csv"))
    assert row(own, "Brunei Darussalam", "co2_kt").value == pytest.approx(on_site_kt * 14.82 / 14)
    assert not own.table["difference"].any()


def test_a_map_is_one_pair_however_many_years_repeat_it(tmp_path):
    release = soils_release(tmp_path, [soil("BRN", 110)], years=range(2010, 2020))

    def against(hectares):
        lines = [f"26,Brunei,6727,Cropland,5026,{y},3050,ha,{ha}" for y, ha in hectares.items()]
        (tmp_path / "fao.csv").write_text("\n".join([HEADER, *lines]))
        return compare(release, str(tmp_path / "fao.csv"))

    comparison = against(dict.fromkeys(range(2010, 2020), 10) | {2015: 100})
    assert len(comparison.table) == 10
    assert "cropland area, ha 1 +10.0%" in words(comparison)
    assert "are interpolated: 2010-2014, 2016-2019" in words(comparison)
    assert "Brunei Darussalam 2015 110.0 100.0 +10.0" in words(comparison)

    text = words(against({2010: 10, 2013: 55}))
    assert "cropland area, ha 1 +100.0%" in text
    assert "Sum of those countries in 2013 (repeats 2015)" in text


def test_pairs_of_zeros_do_not_flatter_the_agreement():
    rows = pd.DataFrame({"area": list("abc"), "value": [0.0, 0.0, 2.0], "other": [0.0, 0.0, 1.0]})
    found = agreement(rows.assign(difference=[0, 0, 1], ratio=[np.nan, np.nan, 2]))
    assert (found["pairs"], found["bias"], found["close"]) == (1, 1, 0)
    assert np.isnan(found["correlation"])


def test_a_release_equals_its_own_export(beside_fao, tmp_path):
    export(beside_fao[0], "faostat", str(tmp_path / "own.zip"))
    comparison = compare(beside_fao[0], str(tmp_path / "own.zip"), year=2016)
    assert len(comparison.table) == (pd.read_csv(tmp_path / "own.zip")["Year"] == 2016).sum()
    assert not comparison.table["difference"].any()
    assert "are the same" in comparison.text()
    assert "FAO's" not in comparison.text()


def test_nothing_in_common_is_an_error(beside_fao, tmp_path):
    with pytest.raises(InputError, match=r"do not both have 2016.*the last 2015"):
        compare(*beside_fao, year=2016)
    later = soils_release(tmp_path, [soil("BRN", 1)], years=(2030,))
    for other in (beside_fao[0].url, beside_fao[1]):
        with pytest.raises(InputError, match="no area and year in common"):
            compare(later, other)
    with pytest.raises(InputError, match="no such file"):
        compare(later, str(tmp_path / "absent.csv"))


def test_the_download_is_not_overwritten(beside_fao):
    with pytest.raises(InputError, match="is the file compared with"):
        compare(*beside_fao).save(beside_fao[1])


def test_a_saved_zone_name_is_no_formula_and_a_negative_number_stays_one(tmp_path):
    names = ["=1+1", "+1", "-1", "@A1", " =1", "\tx"]
    old, new = (
        soils_release(tmp_path / str(ha), [soil(name, ha, iso3=None) for name in names])
        for ha in (2, 1)
    )
    compare(new, old.url).save(str(tmp_path / "out.csv"))
    with open(tmp_path / "out.csv", newline="", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert {line["area"] for line in rows} == {"unassigned", *(f"'{name}" for name in names)}
    assert "-1.0" in {line["difference"] for line in rows}


@pytest.mark.slow
def test_releases_exports_and_comparisons_may_all_be_in_a_bucket(bucket):
    release = soils_release(f"{bucket}/out", [soil("IDN", 3)])
    export(release, "faostat", f"{bucket}/fao.zip")
    for other in ("out", "fao.zip"):
        assert row(compare(release, f"{bucket}/{other}"), "Indonesia", "area_ha").other == 3
