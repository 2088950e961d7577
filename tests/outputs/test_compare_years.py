from itertools import pairwise

import pandas as pd
import pytest

from agflux import InputError
from agflux._outputs.compare import compare_years
from agflux._outputs.export import export
from outputs.small_releases import (
    CO2_KT_PER_HA,
    CROP,
    FOREST,
    GRASS,
    energy_release,
    soil,
    soils_release,
    table_release,
    words,
)


@pytest.fixture(scope="module")
def release(tmp_path_factory):
    """Riau gains 50 ha of cropland and Jambi loses 20. Brunei and a hectare at sea stay."""
    soils = [soil("Riau", 100, iso3="IDN", year=2000), soil("Riau", 150, iso3="IDN", year=2010)]
    soils += [soil("Riau", 50, FOREST, iso3="IDN", year=2000)]
    soils += [soil("Jambi", 20, iso3="IDN", year=2000)]
    soils += [soil("Jambi", 20, FOREST, iso3="IDN", year=2010)]
    for year in (2000, 2010):
        soils += [soil("BRN", 1000, year=year), soil("unassigned", 1, iso3=None, year=year)]
    return soils_release(tmp_path_factory.mktemp("years"), soils, years=(2000, 2005, 2010, 2020))


def totals(table, measure):
    return table[(table["item"] == "total") & (table["measure"] == measure)]


def test_the_change_is_by_zone_and_country_and_each_level_adds_up(release):
    change = compare_years(release, (2010, 2000))
    assert totals(change.table, "area_ha").set_index(["level", "name"])["change"].to_dict() == {
        ("run", "World"): 30,
        ("country", "Indonesia"): 30,
        ("country", "Brunei Darussalam"): 0,
        ("country", "In no country"): 0,
        ("zone", "Riau"): 50,
        ("zone", "Jambi"): -20,
        ("zone", "Brunei Darussalam"): 0,
        ("zone", "unassigned"): 0,
    }
    by_level = totals(change.table, "co2_kt").groupby("level")["to_value"].sum()
    assert by_level.tolist() == pytest.approx([1151 * CO2_KT_PER_HA] * 3)
    assert "cropland 1,121 1,151 +30 +2.7%" in words(change)
    assert "transitions: true" in words(change)
    assert not change.table["imputed"].any()
    assert all(len(line) <= 100 for line in change.text().splitlines())


def test_land_that_did_not_change_adds_nothing_to_the_range(release):
    rows = totals(compare_years(release, (2000, 2010)).table, "co2_kt")
    ends = rows[rows["level"] != "zone"].set_index("name")[["change_low", "change_high"]]
    assert ends.loc["Brunei Darussalam"].tolist() == [0, 0]
    assert ends.loc["World"].tolist() == pytest.approx(ends.loc["Indonesia"].tolist())
    assert 0 < ends.at["World", "change_low"] < 30 * CO2_KT_PER_HA < ends.at["World", "change_high"]


def test_a_year_that_repeats_a_map_says_so(release):
    change = compare_years(release, (2000, 2005))
    assert "2005 is imputed: it repeats the land-cover map of 2000" in words(change)
    assert "no change can show" in words(change)
    assert change.table["imputed"].all()
    assert set(change.table["to_land_cover_year"]) == {2000}


def test_conversions_are_those_of_the_maps_between_the_years(tmp_path):
    covers = {2000: FOREST, 2005: GRASS, 2010: CROP, 2015: FOREST}
    soils = [soil("IDN", 70, cover, year=year) for year, cover in covers.items()]
    soils += [soil("IDN", 9, year=year) for year in covers]
    steps = [(a, b, "IDN", covers[a], covers[b], 70.0) for a, b in pairwise(covers)]
    steps += [(a, b, "IDN", CROP, CROP, 9.0) for a, b in pairwise(covers)]
    columns = ["from_year", "to_year", "zone", "from_class", "to_class", "area_ha"]
    transitions = pd.DataFrame(steps, columns=columns)
    release = soils_release(tmp_path, soils, years=(*covers, 2012), transitions=transitions)

    change = compare_years(release, (2000, 2012))
    listed = change.conversions[["from_land_use", "to_land_use", "area_ha"]]
    assert sorted(listed.to_numpy().tolist()) == [
        *(["grassland", "cropland", 70], ["other", "grassland", 70])
    ]
    assert "summed over 2 steps" in words(change)
    assert "(cropland) 70.00" in words(change)

    export(release, "xlsx", str(tmp_path / "out.xlsx"))
    sheet = pd.read_excel(tmp_path / "out.xlsx", "Transitions", engine="calamine")
    assert sheet.loc[0, ["From land use", "To land use", "Organic soil (ha)"]].tolist() == [
        *("other", "grassland", 70)
    ]
    assert len(sheet) == 6


def test_a_gap_in_one_year_is_not_passed_off_as_a_change(tmp_path):
    rows = ["IDN,,2000,oil_palm,drained,10", "IDN,,2010,oil_palm,drained,10"]
    release = table_release(
        tmp_path, [*rows, "MYS,,2010,oil_palm,drained,500", "IDN,,2000,forest,,3"]
    )
    change = compare_years(release, (2000, 2010))
    assert "503 ha of organic soil have no estimate in 2000, and 0 ha" in words(change)
    assert totals(change.table, "area_ha").query("name == 'Malaysia'")["change"].isna().all()


def test_energy_sums_hold_only_what_both_years_have(tmp_path):
    rows = ["Croatia,2017,diesel,TJ,100", "Croatia,2018,diesel,TJ,130", "Croatia,2018,coal,TJ,999"]
    change = compare_years(energy_release(tmp_path, rows), (2017, 2018))
    assert totals(change.table, "energy_tj")["change"].tolist() == [30, 30]
    coal = change.table.query("item == 'coal' and measure == 'energy_tj'")
    assert (coal["to_value"].tolist(), coal["change"].count()) == ([999], 0)
    assert "leave out 1 series" in words(change)


def test_the_command_prints_and_saves(release, cli, tmp_path):
    result = cli("compare", release.url, "--years", "2000,2020", "--to", tmp_path / "change.csv")
    assert result.status == 0
    assert result.out.splitlines()[0].endswith(": 2000 to 2010 (for 2020)")
    assert "World 2000 2010 change 95% range (for 2020) area" in " ".join(result.out.split())
    assert totals(pd.read_csv(tmp_path / "change.csv"), "area_ha")["change"].iloc[0] == 30


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "Or give only --years"),
        (["other", "--years", "2000,2010"], "Or give only --years"),
        (["--year", "2000", "--years", "2000,2010"], "Or give only --years"),
        (["--years", "2000"], "two different years"),
        (["--years", "2000,2005,2010"], "two different years"),
        (["--years", "2000,last"], "Give two years"),
        (["--years", "2000,2011"], "has no year 2011. It has 2000, 2005, 2010, 2020"),
    ],
)
def test_a_wrong_request_names_its_remedy(release, cli, arguments, message):
    result = cli("compare", release.url, *arguments)
    assert result.status == 2
    assert message in " ".join(result.err.split())


def test_a_run_with_no_organic_soil_has_nothing_to_compare(tmp_path):
    with pytest.raises(InputError, match="has no organic soil"):
        compare_years(soils_release(tmp_path, [], years=(2000, 2010)), (2000, 2010))
