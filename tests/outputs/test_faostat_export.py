import pandas as pd
import pytest

from agflux._errors import InputError
from agflux._outputs.export import export
from agflux._reference.areas import areas
from outputs.small_releases import (
    CO2_KT_PER_HA,
    FOREST,
    GRASS,
    N2O_KT_PER_HA,
    energy_release,
    soil,
    soils_release,
)

AREA, CO2, N2O, CH4, TJ = 5026, 7273, 7230, 7225, 72184
CROPLAND, GRASSLAND, BOTH = 6727, 6728, 6729


def exported(release, folder, name="out.csv"):
    export(release, "faostat", str(folder / name))
    return pd.read_csv(folder / name, dtype={"Note": "str"}).fillna({"Note": ""})


def pick(table, item=BOTH, element=AREA, year=2015, column="Value"):
    rows = table[(table["Item Code"] == item) & (table["Element Code"] == element)]
    return rows[rows["Year"] == year].set_index("Area")[column]


@pytest.fixture(scope="module")
def globe(tmp_path_factory):
    """Every country of today has 10 ha of cropland and 1 ha of grassland, in 1990-2023."""
    folder = tmp_path_factory.mktemp("globe")
    countries = areas()["iso3"].dropna()
    soils = [soil(iso3, *part) for iso3 in countries for part in ((10,), (1, GRASS))]
    years = (1990, 1991, 1992, 1993, 1999, 2000, 2005, 2006, 2010, 2011, 2012, 2015, 2023)
    return exported(soils_release(folder, soils, years=years), folder)


def test_every_hectare_is_in_one_country_in_every_year(globe):
    rows = globe[(globe["Item Code"] == BOTH) & (globe["Element Code"] == AREA)]
    countries = rows[(rows["Area Code"] < 5000) & (rows["Area Code"] != 351)]
    world = rows[rows["Area Code"] == 5000].set_index("Year")["Value"]
    assert world.tolist() == [11 * areas()["iso3"].count()] * 13
    assert countries.groupby("Year")["Value"].sum().to_dict() == world.to_dict()
    assert not globe.duplicated(["Area Code", "Item Code", "Element Code", "Year"]).any()
    assert set(globe.loc[globe["Year"] == 2015, "Note"]) == {""}


@pytest.mark.parametrize(
    ("former", "last_year", "members", "successor"),
    [
        ("USSR", 1991, 15, "Belarus"),
        ("Yugoslav SFR", 1991, 7, "Croatia"),
        ("Czechoslovakia", 1992, 2, "Slovakia"),
        ("Ethiopia PDR", 1992, 2, "Eritrea"),
        ("Belgium-Luxembourg", 1999, 2, "Belgium"),
        ("Serbia and Montenegro", 2005, 3, "Serbia"),
        ("Sudan (former)", 2011, 2, "South Sudan"),
    ],
)
def test_a_former_state_stands_for_its_successors(globe, former, last_year, members, successor):
    before, after = pick(globe, year=last_year), pick(globe, year=last_year + 1)
    assert (before[former], after[successor]) == (11 * members, 11)
    assert successor not in before
    assert former not in after


def test_china_is_the_sum_of_four_areas(globe):
    assert pick(globe)[["China", "China, mainland"]].tolist() == [44, 11]


def test_a_year_before_between_or_after_the_maps_is_imputed_and_names_its_map(tmp_path):
    soils = [soil("IDN", 1, year=2000), soil("IDN", 2, year=2010)]
    release = soils_release(tmp_path, soils, years=(1995, 2000, 2005, 2010, 2015))
    table = exported(release, tmp_path)
    assert set(zip(table["Year"], table["Flag"], table["Note"], strict=True)) == {
        (1995, "I", "Repeats the land-cover map of 2000"),
        (2000, "E", ""),
        (2005, "I", "Repeats the land-cover map of 2000"),
        (2010, "E", ""),
        (2015, "I", "Repeats the land-cover map of 2010"),
    }


def test_columns_codes_names_and_years_are_those_of_faostat(globe, shared):
    real = pd.read_csv(shared / "data/faostat/drained_organic_soils_normalized.csv.gz")
    real = real[(real["Source Code"] == 3050) & real["Year"].isin(globe["Year"])]
    assert list(globe) == list(real)
    labels = [name for name in real if name not in ("Value", "Flag", "Note")]
    ours = globe[globe["Area Code"].isin(real["Area Code"])]
    only = ours[labels].merge(real[labels], how="outer", indicator=True).query("_merge != 'both'")
    # Our groups have today's borders in every year, and FAO's Central Asia begins in 1992.
    assert set(zip(only["Area"], only["Year"], strict=True)) == {
        ("Central Asia", 1990),
        ("Central Asia", 1991),
    }


def test_provinces_add_up_and_soil_in_no_country_counts_in_world_only(tmp_path):
    soils = [
        soil("Riau", 100, iso3="IDN"),
        soil("Jambi", 50, iso3="IDN"),
        soil("Jambi", 8, GRASS, iso3="IDN"),
        soil("unassigned", 2, iso3=None),
    ]
    release = soils_release(tmp_path, soils)
    table = exported(release, tmp_path)
    assert pick(table)[["Indonesia", "Asia", "World"]].tolist() == [158, 158, 160]
    assert pick(table, CROPLAND, CO2)["Indonesia"] == pytest.approx(150 * CO2_KT_PER_HA)
    assert pick(table, BOTH, N2O)["Indonesia"] == pytest.approx(158 * N2O_KT_PER_HA)
    assert CH4 not in set(table["Element Code"])
    notes = pick(table, column="Note")
    assert (notes["Indonesia"], notes["Asia"]) == ("Sum of the 2 provinces in the zones file", "")
    assert notes["World"] == "Includes 2 ha that lie in no country"
    assert export(release, "faostat", str(tmp_path / "out.csv")) == [
        "Indonesia: Sum of the 2 provinces in the zones file. "
        "A country is whole only if the file has all of it.",
        "2 ha of organic soil lie in no FAOSTAT country (unassigned), so they count in World only.",
        "The run gave warnings, which this file does not hold: see its report.html.",
    ]


def test_a_run_over_part_of_the_globe_has_no_zeros_for_countries_without_organic_soil(tmp_path):
    soils = [soil("IDN", 100), soil("BLR", 5), soil("BRN", 5, FOREST)]
    release = soils_release(
        tmp_path, soils, years=(1990, 2015), bare=["SGP", "PHL"], cut=["IDN", "PHL"]
    )
    table = exported(release, tmp_path)
    values, notes = pick(table), pick(table, column="Note")
    assert (values["Brunei Darussalam"], notes["Brunei Darussalam"]) == (0, "")
    assert not {"Singapore", "Philippines", "Kenya", "Africa"} & set(table["Area"])
    assert all(notes[name].startswith("Partial") for name in ("Indonesia", "Asia", "World"))
    assert notes["Belarus"] == ""
    assert pick(table, year=1990, column="Note")["USSR"].startswith("Partial")
    imputed, note = export(release, "faostat", str(tmp_path / "out.csv"))
    assert "map of 2015 is used for 1990" in imputed
    assert "only part of Indonesia, USSR" in note


@pytest.mark.parametrize("soils", [[soil("BRN", 1)], []])
def test_whole_countries_in_partial_groups_are_not_called_cut(tmp_path, soils):
    release = soils_release(tmp_path, soils, bare=["MYS"], cut=["MYS"])
    notes = export(release, "faostat", str(tmp_path / "out.csv"))
    assert [note[:29] for note in notes] == ["No country in the file is cut"] * len(soils)


def test_one_cut_province_makes_its_country_partial_even_with_no_organic_soil(tmp_path):
    soils = [soil("Sabah", 5, iso3="MYS")]
    release = soils_release(tmp_path, soils, bare={"Johor": "MYS"}, cut=["Johor"])
    assert pick(exported(release, tmp_path), column="Note")["Malaysia"].startswith("Partial")


def test_what_was_not_estimated_has_no_row_and_sums_say_what_they_lack(tmp_path):
    soils = [
        soil("KEN", 100),
        soil("KEN", 30, GRASS, grazed=None),
        soil("UGA", 10),
        soil("UGA", 7, climate=None),
        soil("RWA", 4, None),
        soil("EST", 9, climate=None),
    ]
    table = exported(soils_release(tmp_path, soils), tmp_path)
    assert "Kenya" not in pick(table, GRASSLAND)
    assert pick(table)["Estonia"] == 9
    assert "Estonia" not in pick(table, BOTH, CO2)
    assert "Rwanda" not in set(table["Area"])
    notes = pick(table, column="Note")
    assert notes["Kenya"] == "Leaves out 30 ha of grassland with no livestock data"
    assert notes["Uganda"] == ""
    assert pick(table, BOTH, CO2, column="Note")["Uganda"] == "Leaves out 7 ha with no climate zone"
    assert all("4 ha of organic soil with no land" in notes[name] for name in ("Africa", "World"))


def test_every_row_says_that_it_is_synthetic_or_from_own_factors(tmp_path):
    own = tmp_path / "own.csv"
    own.write_text("climate,land_use,quantity,value,unit\ntropical,cropland,co2,9,t C/ha/yr\n")
    release = soils_release(
        tmp_path, [soil("IDN", 1)], synthetic=True, preset="ipcc-2013", factors=[str(own)]
    )
    table = exported(release, tmp_path)
    assert table["Note"].str.match("Synthetic data.*own emission factors").all()
    assert pick(table, CROPLAND, CH4)["Indonesia"] == pytest.approx((0.98 * 7 + 0.02 * 2259) / 1e6)


def test_a_run_with_no_organic_soil_exports_zeros(tmp_path):
    table = exported(soils_release(tmp_path, [], bare=["SGP"]), tmp_path)
    assert pick(table)["Singapore"] == 0
    assert set(table["Value"]) == {0}


@pytest.fixture(scope="module")
def ivory_coast(tmp_path_factory):
    return soils_release(tmp_path_factory.mktemp("one"), [soil("CIV", 1)])


@pytest.mark.parametrize("name", ["out.csv.gz", "out.zip"])
def test_the_file_is_packed_as_its_name_says(tmp_path, ivory_coast, name):
    assert pick(exported(ivory_coast, tmp_path, name))["Côte d'Ivoire"] == 1


@pytest.mark.parametrize(
    ("format", "name", "message"),
    [
        ("xls", "out.xlsx", "Did you mean 'xlsx'"),
        ("xlsx", "out.csv", r"out.csv: wrong file type.*\.xlsx"),
        ("faostat", "releases", "releases: is a folder"),
    ],
)
def test_a_wrong_format_or_target_is_refused(tmp_path, ivory_coast, format, name, message):
    (tmp_path / "releases").mkdir()
    with pytest.raises(InputError, match=message):
        export(ivory_coast, format, str(tmp_path / name))


@pytest.fixture(scope="module")
def energy(tmp_path_factory):
    folder = tmp_path_factory.mktemp("energy")
    carriers = ("gasoline", "diesel", "fuel_oil", "lpg", "natural_gas", "coal", "electricity")
    rows = [f"Croatia,2018,{carrier},TJ,{2**n}" for n, carrier in enumerate(carriers)]
    rows += ["HKG,2018,diesel,TJ,10", "TWN,2018,diesel,TJ,5", "TWN,2018,electricity,TJ,3"]
    rows += ["Kenya,2019,diesel,TJ,1", "Kenya,2019,electricity,TJ,"]
    return exported(energy_release(folder, rows), folder)


def test_energy_takes_the_items_of_today(energy):
    croatia = energy[(energy["Area"] == "Croatia") & (energy["Element Code"] == TJ)]
    assert croatia.set_index("Item Code")["Value"].to_dict() == {
        6801: 1 + 2 + 4 + 8,
        6802: 16,
        6807: 64,
        6809: 32,
        6812: 63,
        6813: 127,
    }
    assert pick(energy, 6813, TJ, 2018)[["China", "World"]].tolist() == [18, 145]


def test_energy_totals_say_what_they_lack(energy):
    taiwan = "China, Taiwan Province of"
    assert taiwan not in pick(energy, 6807, CO2, 2018)
    notes = pick(energy, 6813, CO2, 2018, "Note")
    assert all("no CO2 factor" in notes[name] for name in (taiwan, "China", "World"))
    assert notes["Croatia"] == "Six fuels and electricity only"
    assert "Sum of the areas with data" in notes["World"]
    assert notes["China, Hong Kong SAR"] == (
        "Only diesel; no data for gasoline, fuel oil, LPG, natural gas, coal, electricity"
    )
    for note in pick(energy, 6813, CO2, 2019, "Note")[["Kenya", "World"]]:
        assert note.startswith(
            "Incomplete: an input row has no amount, or no known carrier; Only diesel; no data"
        )


def test_energy_labels_are_those_of_faostat(energy, shared):
    path = shared / "data/faostat/Emissions_Agriculture_Energy_E_All_Data.csv"
    real = pd.read_csv(path, encoding="latin-1", usecols=range(8))
    ours = energy[energy["Area"].isin(["Croatia", "World"]) & (energy["Year"] == 2018)]
    assert [name for name in energy if name in real] == list(real)
    world = ours[ours["Area"] == "World"]
    assert len(world.merge(real)) == len(world) == 6 * 4
