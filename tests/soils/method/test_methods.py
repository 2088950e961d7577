import json
from itertools import product

import pandas as pd
import pytest

from agflux._errors import InputError
from agflux._soils.method.climates import CLIMATE_ZONES
from agflux._soils.method.grazing import head_weights, load_grazing
from agflux._soils.method.histosols import histosol_legends
from agflux._soils.method.legends import load_legend
from agflux._soils.method.methods import load_method


@pytest.mark.parametrize(
    ("preset", "factors", "gwp", "grazing", "uncertainty"),
    [
        ("faostat-2013", "ipcc-2006", (21, 310), "faostat-2013", "published"),
        ("faostat-2020", "ipcc-2006", (28, 265), "faostat-2020", "published"),
        ("faostat-2024", "faostat-2024", (28, 265), "faostat-2020", "monte-carlo"),
        ("ipcc-2013", "ipcc-2013", (28, 265), "faostat-2020", "monte-carlo"),
    ],
)
def test_presets(preset, factors, gwp, grazing, uncertainty):
    method = load_method(preset)
    described = json.loads(
        json.dumps(method.describe(load_legend("glc2000")).as_written(), allow_nan=False)
    )
    assert (method.gwp.ch4, method.gwp.n2o) == gwp
    assert (described["factors"], described["grazing"]) == (factors, grazing)
    assert described["uncertainty"] == uncertainty
    for row in described["factor_table"]:
        assert row["low"] <= row["value"] <= row["high"]
        assert row["source"].startswith("IPCC")
    quantities = {"co2", "n2o", "doc", "ch4"} if preset == "ipcc-2013" else {"co2", "n2o"}
    for zone, land_use in product(CLIMATE_ZONES, method.land_uses):
        assert method.factors.rates(zone, land_use, {}).keys() == quantities


def test_parts_override_the_preset_and_the_default_range_follows_the_factors():
    method = load_method("faostat-2013", factors=["ipcc-2013"], gwp="ar6", grazing="ipcc-2013")
    assert (method.factors.name, method.uncertainty) == ("ipcc-2013", "monte-carlo")
    assert (method.gwp.name, method.gwp.ch4, method.gwp.n2o) == ("AR6", 27.9, 273)
    assert method.grazing.species == ("cattle", "sheep", "goats")


@pytest.mark.parametrize(
    ("preset", "parts", "remedy"),
    [
        ("faostat2024", {}, "faostat-2024"),
        ("ipcc-2013", {"factors": ["ipcc2006"]}, "ipcc-2006"),
        ("ipcc-2013", {"gwp": "AR7"}, "AR6"),
        ("ipcc-2013", {"grazing": "faostat_2013"}, "faostat-2013"),
        ("ipcc-2013", {"uncertainty": "montecarlo"}, "monte-carlo"),
    ],
)
def test_an_unknown_name_gets_a_remedy(preset, parts, remedy):
    with pytest.raises(InputError, match=remedy):
        load_method(preset, **parts)


def test_grazing_rules():
    heads, units = load_grazing("faostat-2013"), load_grazing("faostat-2020")
    assert (heads.threshold_per_ha, heads.inclusive) == (1, False)
    assert (units.threshold_per_ha, units.inclusive) == (0.1, True)
    assert {k: v.tolist() for k, v in head_weights(heads, ["USA"]).items()} == {
        "cattle": [1],
        "sheep": [1],
    }
    weights = head_weights(units, ["USA", "NAM", "IDN", None])
    assert weights["cattle"].tolist() == [1, 0.5, 0.65, 0.6]
    assert weights["sheep"].tolist() == [0.15, 0.1, 0.1, 0.1]


def test_histosol_codes_are_those_of_the_hwsd_symbol_tables(shared):
    legends = histosol_legends()
    for year, legend in legends.items():
        path = shared / f"data/soil/hwsd/HWSD_SYMBOL{year}.csv"
        table = pd.read_csv(path, sep=";", encoding="latin-1")
        named = table["VALUE"].str.contains("histosol", case=False, na=False)
        assert legend.codes == set(table.loc[named, "CODE"])
    fao90 = pd.read_csv(shared / "data/soil/hwsd/D_FAO90.csv", keep_default_na=False)
    assert legends["90"].symbols == set(fao90.loc[fao90["VALUE"].str.contains("Histosol"), "CODE"])
