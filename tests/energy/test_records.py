from math import nan

import pytest
from pytest import approx  # noqa: PT013

from agflux._errors import InputError
from undata import FARMS, KT, undata


def test_years_as_columns(run):
    result = run(
        "country,carrier,unit,2018,X2019,2020,2021 (p)\nKEN,diesel,kt,1,2,,9\nKEN,lpg,TJ,5,,,9\n"
    )
    assert result.tj("total") == {("Kenya", 2018): 48, ("Kenya", 2019): 86}
    assert result.tj("lpg") == approx({("Kenya", 2018): 5, ("Kenya", 2019): nan}, nan_ok=True)
    assert result.row("Kenya", 2019, "total")["incomplete"]
    assert "'2021 (p)' (2 rows)" in result.draft.warnings[0]


def test_an_export_as_r_saves_it_long_and_wide(run):
    result = run(
        '"","Country.or.Area","Commodity...Transaction","Year","Unit","Quantity","Footnotes"\n'
        f'"1","Kenya","Fuel oil - {FARMS}",2018,"{KT}",10,NA\n'
        '"2","fnSeqID","Footnote",NA,"",NA,NA\n"3","1","Estimate",NA,NA,NA,NA\n',
        '"Country.or.Area","Commodity...Transaction","Unit","X2018","X2019"\n'
        f'"Peru","Fuel oil - {FARMS}","{KT}",NA,20\n',
    )
    assert result.tj("fuel_oil") == {("Kenya", 2018): 404, ("Peru", 2019): 808}
    assert not result.warnings


@pytest.mark.slow
def test_a_pattern_over_many_exports_says_each_kind_of_warning_once(run, tmp_path):
    for year in range(2000, 2012):
        labels = [f"Fuel oil - {FARMS}", "Fuel oil - Imports", f"Heat - {FARMS}"]
        rows = [("Kenya", label, year, KT, 1) for label in labels]
        rows += [("Atlantis", labels[0], year, KT, 1)] * (year == 2011)
        (tmp_path / f"{year}.csv").write_text(undata(*rows))
    (tmp_path / "notes.txt").write_text("Not a table")
    (tmp_path / "grid.csv").write_text("country,year,g_co2_per_kwh\nKEN,2018,100\n")
    result = run(tmp_path / "*", tmp_path / "2000.csv", electricity_factors=tmp_path / "grid.csv")
    assert list(result.tj("fuel_oil").values()) == [40.4] * 12
    assert len(result.draft.inputs) == 13
    unknown, heat, imports = result.draft.warnings
    assert "2011.csv: left out names of no known area" in unknown
    assert "and 10 more: left out carriers" in heat
    assert "'Imports' (12 rows)" in imports


def test_area_names_the_country_of_every_table_that_has_no_such_column(run):
    result = run(
        "Fuel,unit,2018\nElectricity,GWh,10\n",
        area="KEN",
        electricity_factors="year,g_co2_per_kwh\n2018,500\n",
        irrigation="year,unit,value\n2018,1000 ha,1\n",
    )
    assert result.row("Kenya", 2018, "total")["co2_kt"] == approx(5)
    assert result.tj("irrigation") == approx({("Kenya", 2018): 2.411 * 3.6})
    assert result.draft.details["area"] == ["Kenya"]


def test_area_keeps_its_countries_alone_with_their_share_of_a_former_state(run):
    result = run(
        "Czechoslovakia,1995,coal,TJ,100\nKEN,1995,coal,TJ,7\nUGA,1995,coal,TJ,1000\n",
        area=["Slovakia", "Kenya", "Peru"],
        arable_land="country,year,area_ha\nCZE,1995,3\nSVK,1995,1\n",
        irrigation="country,year,area_ha\nUGA,1995,1\n",
        fisheries="UGA,1995,diesel,TJ,1\n",
    )
    assert result.tj("coal") == {("Kenya", 1995): 7, ("Slovakia", 1995): 25}
    assert result.row("World", 1995, "total")["energy_tj"] == 32
    assert result.draft.warnings[0] == "`consumption` has nothing for Peru in 1995."


@pytest.mark.parametrize(
    ("table", "area", "message"),
    [
        ("year,carrier,unit,value\n2018,lpg,TJ,1\n", None, "no column 'country'.*`area: Kenya`"),
        ("year,carrier,unit,value\n2018,lpg,TJ,1\n", ["KEN", "UGA"], "name that alone"),
        (
            "region,carrier,unit,2018\nNorth,lpg,TJ,1\nSouth,lpg,TJ,2\n",
            "KEN",
            "line 3: .* of line 2",
        ),
        ("KEN,2018,lpg,TJ,1\n", "Atlantis", "'Atlantis' is no known country"),
        ("KEN,2018,lpg,TJ,1\n", "Peru", "no row that can be used for Peru"),
        ("country,year,carrier,unit,amount\nKEN,2018,lpg,TJ,1\n", None, "columns year and value"),
    ],
)
def test_a_table_that_cannot_be_placed(run, table, area, message):
    with pytest.raises(InputError, match=message):
        run(table, area=area)


def test_a_column_that_may_change_what_rows_mean_is_never_passed_over(run):
    head = "country,year,carrier,unit,value"
    with pytest.raises(InputError, match="the sectors Farms, Homes"):
        run(f"{head},sector\nKEN,2018,diesel,TJ,1,Farms\nKEN,2018,lpg,TJ,90,Homes\n")
    with pytest.raises(InputError, match="line 2: the multiplier '3' is not clear"):
        run(f"{head},multiplier\nKEN,2018,diesel,t,2,3\n")
    result = run(f"{head},sector,note,region\nKEN,2018,heavy fuel oil,TJ,1,Farms,new,North\n")
    assert result.tj("fuel_oil") == {("Kenya", 2018): 1}
    assert "not read, so every row counts as it stands: 'region' (1 row)." in result.warnings


def test_an_own_gross_value_says_which_default_made_it_net(run):
    own = "carrier,quantity,value,unit\nnatural_gas,calorific_value,40,MJ/m3 (gross)\n"
    result = run("KEN,2018,natural_gas,million m3,1\n", factors=own)
    assert result.tj("natural_gas") == approx({("Kenya", 2018): 36})
    assert "default ratios: natural_gas 0.9" in result.warnings
