import pandas as pd
import pytest

from agflux._catalog.load import load_catalog
from agflux._energy.inventory import compute
from agflux._reference.names import locate
from agflux._warnings import condensed


@pytest.fixture(scope="module")
def case(shared):
    return compute(load_catalog(str(shared / "cases/energy.yaml")))


@pytest.fixture(scope="module")
def undata(shared):
    return pd.read_csv(shared / "data/energy/undata_agriculture.csv").dropna(subset="Year")


def test_all_161_undata_names_are_placed_each_in_its_own_area(undata):
    codes = locate(undata["Country or Area"].drop_duplicates())
    assert len(codes) == codes.nunique() == 161


def test_every_quantity_of_the_case_reaches_the_world_total(case, undata):
    rows = undata[undata["Year"] <= 2022]
    given = rows.groupby(rows["Commodity - Transaction"].str[:4])["Quantity"].sum()
    tj_per_unit = {"Elec": 3.6, "Fuel": 40.4, "Gas ": 43, "Hard": 25.8, "Liqu": 47.3, "Moto": 44.3}
    expected = (given * pd.Series({**tj_per_unit, "Natu": 1})).sum()
    world = case.tables["groups"].query("group == 'World' and item == 'total'")
    assert world["year"].tolist() == list(range(1990, 2023))
    assert world["energy_tj"].sum() == pytest.approx(expected, rel=1e-12)
    assert case.tables["energy"]["energy_tj"].sum() == pytest.approx(expected, rel=1e-12)


def test_the_case_explains_what_it_lacks(case):
    warnings = "\n".join(condensed(case.warnings))
    assert "'Heat' (846 rows)" in warnings
    assert "'Electricity' stops at 'Kenya'" in warnings
    assert "no CO2 factor for Czechoslovakia:" in warnings
    assert "no known area" not in warnings


def test_albania_s_irrigation(case):
    rows = case.tables["energy_parts"].query("iso3 == 'ALB' and item == 'irrigation'")
    assert rows["year"].tolist() == list(range(1992, 2023))
    assert rows["energy_tj"].tolist() == pytest.approx([79 * 1929 * 3.6e-6] * 31)


@pytest.mark.parametrize(
    ("item", "column", "item_code", "element_code"),
    [("natural_gas", "co2_kt", 6802, 7273), ("electricity", "energy_tj", 6807, 72184)],
)
def test_agreement_with_faostat(case, shared, item, column, item_code, element_code):
    path = shared / "data/faostat/Emissions_Agriculture_Energy_E_All_Data.csv"
    wide = pd.read_csv(path, encoding="latin-1", index_col="Area Code")
    wide = wide[(wide["Item Code"] == item_code) & (wide["Element Code"] == element_code)]
    theirs = wide.filter(regex=r"^Y\d{4}$").rename(columns=lambda y: int(y[1:])).stack()
    energy = case.tables["energy"]
    ours = energy[energy["item"] == item].set_index(["area_code", "year"])[column]
    ratios = (ours[ours > 0] / theirs[theirs > 0].rename_axis(ours.index.names)).dropna()
    within = ratios.between(0.99, 1.01)
    print(f"{item} {column}: {within.sum()} of {len(within)} within 1%")
    assert len(within) > 1000
    assert within.mean() >= 0.85


@pytest.mark.slow
def test_a_split_by_the_real_tractor_density_and_arable_land(run, shared):
    tractors = shared / "data/energy/worldbank_tractor_density.xls"
    result = run(
        "Czechoslovakia,1995,diesel,TJ,1000\nCzechoslovakia,1995,coal,TJ,4858\n",
        tractors=tractors,
        arable_land=shared / "data/energy/GCAMFAOSTAT_LandCover.csv",
    )
    assert list(result.tj("coal").values()) == pytest.approx([3301, 1557])
    density = pd.read_excel(tractors, skiprows=3, index_col="Country Code", engine="calamine")
    fleet = density.loc[["CZE", "SVK"], "1995"] * [3301, 1557]
    assert list(result.tj("diesel").values()) == pytest.approx(list(1000 * fleet / fleet.sum()))
    assert not result.warnings


def test_the_united_states_is_marked_as_cut_and_france_is_not(case):
    rows = case.tables["energy"].query("year == 2022 and cut")
    assert rows.query("iso3 == 'USA'")["item"].tolist() == ["diesel", "electricity", "fuel_oil"]
    totals = case.tables["energy_parts"].query("year == 2022 and item == 'total'").set_index("iso3")
    assert totals.loc[["USA", "FRA"], "incomplete"].tolist() == [True, False]
    assert "'Gas Oil/ Diesel Oil' stops at 'Norway'" in condensed(case.warnings)[0]


def test_every_range_of_the_case_holds_its_value(case):
    for table in case.tables.values():
        for measure in ("energy_tj", "co2_kt", "n2o_kt", "ch4_kt", "co2eq_kt"):
            rows = table.dropna(subset=f"{measure}_low")
            assert len(rows) > 1000
            assert rows[measure].between(rows[f"{measure}_low"], rows[f"{measure}_high"]).all()
