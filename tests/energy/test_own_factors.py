import pandas as pd
import pytest
from pytest import approx  # noqa: PT013

import agflux
from agflux._energy.factors import load_method
from agflux._errors import InputError

HEADER = "country,carrier,quantity,value,unit,source\n"


def test_2700_million_litres_of_diesel_at_an_own_density(run):
    result = run(
        "year,carrier,unit,value\n2022,diesel,million litres,2700\n",
        area="Poland",
        factors="carrier,quantity,value,unit,source\ndiesel,density,0.835,kg/l,Our refinery\n",
    )
    assert round(result.row("Poland", 2022, "diesel")["co2_kt"], 1) == 7183.5
    assert "with defaults: diesel 43 TJ/kt." in result.warnings
    method = result.draft.method
    assert method["factors"] == "ipcc-2006 + factors.csv"
    assert [(row["value"], row["source"]) for row in method["own_factor_table"]] == [
        (0.835, "Our refinery")
    ]


def test_a_country_s_row_wins_over_a_general_one_and_that_over_the_default(run):
    result = run(
        "KEN,2018,diesel,kt,1\nUGA,2018,diesel,kt,1\nUGA,2018,lpg,kt,1\n",
        fisheries="KEN,2018,diesel,kt,0.5\n",
        method="faostat-2013",
        factors=HEADER + "Kenya,Gas oil,CO2,70000,kg CO2/TJ,\n,diesel,co2,75,t/TJ,\n"
        "KEN,diesel,NCV,42,MJ/kg,\nall,diesel,n2o,4,g/GJ,\nFRA,coal,ch4,10,kg/TJ,\n",
    )
    expected = {
        ("Kenya", "diesel"): [42, 42 * 0.070, 42 * 4e-6],
        ("Kenya", "fisheries_diesel"): [21, 21 * 0.070, 21 * 4e-6],
        ("Uganda", "diesel"): [43.38, 43.38 * 0.075, 43.38 * 4e-6],
        ("Uganda", "lpg"): [46.15, 46.15 * 0.0631, 46.15 * 1e-7],
    }
    for (area, item), values in expected.items():
        row = result.row(area, 2018, item)
        assert row[["energy_tj", "co2_kt", "n2o_kt"]].tolist() == approx(values)
    assert "change nothing: coal ch4 in France." in result.warnings


@pytest.mark.slow
@pytest.mark.parametrize(
    ("use", "factors", "co2_kt"),
    [
        ("diesel,ML,100", ["co2,2.68,kg/l", "density,830,kg/m3"], 268),
        ("diesel,kt,100", ["co2,3.15,t CO2 per tonne"], 315),
        ("diesel,TJ,1000", ["co2,20.4,t C/TJ"], 74.8),
        ("diesel,ML,100", ["calorific_value,36,MJ/l", "density,0.8,kg/l"], 3600 * 0.0741),
        ("natural_gas,million m3,100", ["calorific_value,40,MJ/m3 (gross)"], 3600 * 0.0561),
        ("natural_gas,million m3,100", ["density,0.8,kg/m3"], 80 * 48 * 0.0561),
        ("natural_gas,GWh (GCV),1000", ["co2,0.183,kg/kWh (GCV)"], 183),
        ("natural_gas,TJ,900", ["co2,50,kg/GJ HHV"], 50),
        ("coal,1000 m3,100", ["density,0.8,t/m3"], 80 * 25.8 * 0.0946),
        ("electricity,GWh,100", ["co2,0.4,kg/kWh"], 40),
    ],
)
def test_factors_in_national_units(run, use, factors, co2_kt):
    carrier = use.partition(",")[0]
    table = HEADER + "".join(f"KEN,{carrier},{factor},\n" for factor in factors)
    result = run(f"KEN,2018,{use}\n", factors=table)
    assert result.row("Kenya", 2018, carrier)["co2_kt"] == approx(co2_kt)
    assert "own-factors-implausible" not in result.kinds


def test_an_own_grid_factor_replaces_the_series_only_where_it_applies(run):
    result = run(
        "KEN,2018,electricity,GWh,1\nUGA,2018,electricity,GWh,1\n",
        electricity_factors="country,year,g_co2_per_kwh\nKEN,2018,100\nUGA,2018,200\n",
        factors=HEADER + "KEN,electricity,co2,300,g/kWh,\nKEN,electricity,ch4,2,g/kWh,\n",
    )
    assert result.tables["energy"]["co2_kt"].tolist() == approx([0.3, 0.2])
    assert result.kinds["own-factors-implausible"].file.endswith("factors.csv")
    assert "it replaces `electricity_factors`" in result.warnings
    assert "ch4 of 2 g/kWh is 181.8 times above the default (line 3)" in result.draft.warnings[0]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (HEADER + ",diesel,density,835,kg/l,\n", "line 2: .* 994.0 times above"),
        (HEADER + ",diesel,co2,74,kg/TJ,\n", "line 2: .* times below"),
        (HEADER + ",electricity,co2,400,kg/kWh,\n", "line 2: .* beyond any grid"),
        (HEADER + ",diesel,co2,74,t CO2e/TJ,\n", "line 2: unit .* does not fit co2"),
        (HEADER + ",diesel,ch4,4,kg N2O/TJ,\n", "line 2: unit .* does not fit ch4"),
        (HEADER + ",diesel,density,1.19,l/kg,\n", "line 2: unit .* does not fit density"),
        (HEADER + ",electricity,co2,1,kg/l,\n", "line 2: unit .* does not fit co2"),
        (HEADER + ",natural gas,density,0.45,kg/l,\n", "line 2: unit .* does not fit density"),
        (HEADER + ",diesel,density,,kg/l,\n", "line 2: value is empty"),
        (HEADER + ",diesel,co2,-74,t/TJ,\n", "line 2: -74 is negative"),
        (HEADER + ",disel,co2,74,t/TJ,\n", "line 2: .* Did you mean 'diesel'"),
        (HEADER + ",anthracite,co2,98,t/TJ,\n", "line 2: carrier 'anthracite' is not known"),
        (HEADER + ",diesel,so2,1,t/TJ,\n", "line 2: quantity 'so2'"),
        (HEADER + "Atlantis,diesel,co2,74,t/TJ,\n", "line 2: country 'Atlantis'"),
        (HEADER + ",diesel,co2,74,t/TJ,\n,diesel,co2,2.7,kg/l,\n", "line 3: .* with line 2"),
        (HEADER, "has no factors"),
        (
            "year,carrier,quantity,value,unit\n2018,diesel,co2,74,t/TJ\n",
            "column 'year' that is not",
        ),
        ("carrier,quantity,value,unit,low\ndiesel,co2,74,t/TJ,70\n", "Give both, or neither"),
    ],
)
def test_a_table_that_cannot_be_used(run, table, message):
    with pytest.raises(InputError, match=rf"factors\.csv.*{message}"):
        run("KEN,2018,diesel,kt,1\n", factors=table)


def test_a_source_in_a_code_page_that_cannot_be_told_gets_a_warning(tmp_path):
    path = tmp_path / "my.csv"
    path.write_bytes(f"{HEADER},diesel,density,0.835,kg/l,P\u0142ock\n".encode("cp1250"))
    (table,) = load_method(None, [str(path)], None).own
    assert [warning.kind for warning in table.warnings] == ["code-page-assumed"]


def test_the_caller_s_table_goes_on_top_of_the_catalog_s_set(tmp_path):
    (tmp_path / "use.csv").write_text("country,year,carrier,unit,value\nKEN,2018,diesel,ML,100\n")
    catalog = tmp_path / "catalog.yaml"
    catalog.write_text("{version: 1, domain: energy, factors: faostat-2013, consumption: use.csv}")
    frame = pd.DataFrame(
        [{"carrier": "diesel", "quantity": "density", "value": 0.8, "unit": "kg/l"}]
    )
    frame.to_csv(tmp_path / "my.csv", index=False)
    for out, factors in {"file": tmp_path / "my.csv", "frame": frame}.items():
        release = agflux.run(catalog, tmp_path / out, factors=factors)
        assert release.energy["energy_tj"].tolist() == approx([80 * 43.38])
        assert release.manifest["method"]["gwp"] == "SAR"
