"""Two releases side by side: by year, country and zone, under what differs in their catalogs."""

import pandas as pd
import pytest

from agflux import InputError
from agflux._outputs.compare import compare
from agflux._outputs.compare.catalogs import _told_apart
from outputs.small_releases import CO2EQ_KT_PER_HA, soil, soils_release, table_release


def words(text):
    return " ".join(text.split())


@pytest.fixture(scope="module")
def pair(tmp_path_factory):
    """Germany loses a fifth: Brandenburg half, Mecklenburg nothing. Berlin gains its first peat."""
    folder, years = tmp_path_factory.mktemp("pair"), (2015, 2016, 2017)
    hectares = {"Brandenburg": (500, 250), "Mecklenburg": (500, 500), "Berlin": (0, 50)}
    bare = {"Berlin": "DEU", "Hessen": "DEU"}
    soils = (
        [soil(zone, ha[side], iso3="DEU") for zone, ha in hectares.items() if ha[side]]
        for side in (1, 0)
    )
    return [soils_release(folder / str(n), s, years=years, bare=bare) for n, s in enumerate(soils)]


def test_zones_are_a_table_of_their_own_that_adds_up_to_the_countries(pair):
    comparison = compare(*pair)
    assert set(comparison.table["area"]) <= {"Germany", "unassigned"}
    zones = comparison.table_by("zone")
    area = zones.query("year == 2015 and item == 'total' and measure == 'area_ha'")
    assert area.set_index("zone")["difference"].to_dict() == {
        **{"Berlin": 50, "Brandenburg": -250, "Mecklenburg": 0}
    }
    keys, values = ["year", "item", "measure"], ["value", "other", "activity_effect"]
    sums = (table.groupby(keys)[values].sum() for table in (zones, comparison.table))
    pd.testing.assert_frame_equal(*sums)


def test_the_text_has_each_year_and_zone_with_its_share(pair, cli, tmp_path):
    saved = tmp_path / "zones.csv"
    text = words(cli("compare", pair[0].url, pair[1].url, "--by", "zone", "--to", saved).out)
    this, other, less = (f"{ha * CO2EQ_KT_PER_HA:.2f}" for ha in (800, 1000, 200))
    assert f"2015 {this} {other} -{less} -20.0%" in text
    assert f"2016-2017 {this} {other} -{less} -20.0% -{less} +0.00 repeats 2015" in text
    assert "Brandenburg 20.00 40.00 -20.00 -50.0%" in text
    assert set(pd.read_csv(saved)["name"]) == {"Berlin", "Brandenburg", "Mecklenburg"}


def test_interpolated_years_are_recalculated_but_are_no_evidence(tmp_path):
    rows = ["IDN,,2000,cropland,,100", "IDN,,2010,cropland,,200"]
    old = table_release(tmp_path, rows, years="2000-2010")
    new = table_release(tmp_path, rows, years="2000-2010", between_maps="interpolate")
    for comparison in (compare(new, old), compare(old, new)):
        table = comparison.table.query("item == 'total' and measure == 'area_ha'")
        assert table.loc[table["interpolated"], "year"].tolist() == list(range(2001, 2010))
        assert "total area, ha 2 +0.0%" in words(comparison.text())
    comparison = compare(new, old, year=2005)
    assert comparison.differences == ["between_maps: interpolate here, not set there."]
    alone = words(comparison.text())
    assert "+50.0%" in alone
    assert "Every year compared is interpolated" in alone
    assert "pairs" not in alone


def test_a_table_of_own_factors_is_one_difference(tmp_path):
    own = tmp_path / "own.csv"
    own.write_text("climate,land_use,quantity,value,unit\nall,cropland,co2,9,t C/ha/yr\n")
    rows = ["IDN,,2020,cropland,,10"]
    old, new = table_release(tmp_path, rows), table_release(tmp_path, rows, factors=str(own))
    assert compare(new, old).differences == [f"factors.path: {own} here, not set there."]


def test_what_differs_in_the_catalogs_and_their_files_comes_first(tmp_path):
    old = table_release(tmp_path, ["IDN,,2020,cropland,,10"], name="old")
    new = table_release(tmp_path, ["IDN,,2020,cropland,,12"], name="new", gwp="AR6", area="IDN")
    differences = {
        "gwp: AR6 here, not set there.",
        "area: IDN here, not set there.",
        "The file of activity was revised, or at least saved again.",
    }
    assert set(new.compare(old).attrs["notes"][:3]) == differences
    first = compare(new, old).text().split("\n\n")[1].splitlines()
    assert set(first) == {"What differs between the catalogs", *(f"- {d}" for d in differences)}

    new.export(tmp_path / "own.csv", "faostat")
    with pytest.raises(InputError, match="Only two releases"):
        new.compare(tmp_path / "own.csv", by="zone")
    with pytest.raises(InputError, match="Did you mean 'zone'"):
        new.compare(old, by="zones")


def test_long_names_that_start_alike_are_told_apart(tmp_path):
    names = [f"Forest management unit of Siak, {side}" for side in ("north", "south")]
    names.append("A long name that starts like no other")
    this, other = (
        soils_release(tmp_path / str(ha), [soil(name, ha, iso3="IDN") for name in names])
        for ha in (100, 200)
    )
    text = words(compare(this, other).text())
    for shown in (*names[:2], "A long name that star..."):
        assert f"{shown} 8.00 16.00 -8.00" in text


def test_long_values_of_a_key_are_shown_where_they_differ():
    start = ", ".join(f"Block {n}" for n in range(100))
    here, there = _told_apart(f"{start}, Siak", f"{start}, Kampar")
    assert here == "...Block 97, Block 98, Block 99, Siak"
    assert there.endswith("Block 99, Kampar")
