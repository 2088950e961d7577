"""The templates and the demos."""

import re

import pytest
import yaml

import agflux
from agflux._builtin import CATALOGS
from agflux._catalog.load import load_catalog


def uncommented(template, tmp_path, *keys):
    """The template, without the # before these keys and the lines indented under them."""
    text = (CATALOGS / "templates" / f"{template}.yaml").read_text()
    blocks = rf"^# (?:{'|'.join(keys)}):.*\n(?:#  .*\n)*"
    path = tmp_path / "catalog.yaml"
    path.write_text(re.sub(blocks, lambda m: re.sub("(?m)^# ", "", m[0]), text, flags=re.M))
    return load_catalog(path)


def test_the_country_template_has_no_bounds_and_the_targets_of_the_eu(tmp_path):
    catalog = uncommented("country", tmp_path, "scenarios")
    assert (catalog.bounds, catalog.area) == (None, ["BLR"])
    scenario = catalog.scenarios["EU targets"]
    assert scenario.rewet == pytest.approx({2030: 0.3 / 4, 2040: 0.4 / 3, 2050: 0.5 / 3}, abs=5e-4)
    assert scenario.where == {"land_use": ["cropland", "grassland"]}


def test_the_options_of_the_site_template_load(tmp_path):
    catalog = uncommented(
        "site", tmp_path, "strata", "transitions", "years", "scenarios", "water_table"
    )
    assert catalog.strata["drainage"].names == ["drained", "undrained"]
    assert catalog.transitions
    (scenario,) = catalog.scenarios.values()
    assert scenario.start
    assert catalog.water_table.table
    assert set(scenario.rewet) <= set(catalog.years.resolve(2021))


def test_the_site_template_lists_each_climate_zone(tmp_path, cli):
    cli("init", tmp_path, "--template", "site")
    zones = yaml.safe_load((CATALOGS / "climate.yaml").read_text())["jrc-2010"]["zones"]
    assert set(zones.values()) <= set(re.findall(r"\w+", (tmp_path / "catalog.yaml").read_text()))


def test_the_demo_has_a_scenario(wheel_demo):
    assert "SCENARIO 'rewet a third'" in (wheel_demo / "stdout").read_text()


def test_the_demo_keeps_the_catalog_that_its_folder_has(wheel_demo, tmp_path, cli):
    inputs = tmp_path / "synthetic-inputs"
    inputs.mkdir()
    for file in (wheel_demo / "demo" / "synthetic-inputs").iterdir():
        if file.suffix != ".yaml":
            (inputs / file.name).write_bytes(file.read_bytes())
    keys = yaml.safe_load((CATALOGS / "demo.yaml").read_text())
    del keys["scenarios"]
    (inputs / "catalog.yaml").write_text(
        yaml.dump(keys | {"method": "faostat-2024", "years": 2020})
    )
    result = cli("demo", "--out", tmp_path)
    assert (result.status, "factors faostat-2024" in result.out) == (0, True)


@pytest.mark.slow
def test_the_site_demo_has_a_folder_and_inputs_of_its_own(tmp_path, cli, monkeypatch):
    monkeypatch.chdir(tmp_path)
    island = tmp_path / "demo-site" / "synthetic-inputs" / "catalog.yaml"
    island.parent.mkdir(parents=True)
    island.write_text("the island's")
    result = cli("demo", "--site")
    assert (result.status, "SYNTHETIC" in result.out) == (0, True), result.err
    assert island.read_text() == "the island's"
    assert not (tmp_path / "demo").exists()

    release = agflux.open_release("demo-site")
    assert release.manifest["details"]["overlay"] == "exact"
    hectares = release.emissions.pivot_table("area_ha", "land_use", "year", "sum")
    assert hectares.at["cropland", 2020] > hectares.at["cropland", 2015] > 0
    assert hectares.at["forest", 2015] > hectares.at["forest", 2020] > 0
    assert release.table("transitions").query("from_class == 10 and to_class == 40").size
    plans = release.table("scenario_totals").query("land_use == 'total' and year == 2050")
    assert (plans["avoided_co2eq_to_date_kt"] > plans["avoided_co2eq_kt"]).tolist() == [True] * 2
    assert "SCENARIO 'raise the water to 40 cm' in 2035" in result.out
    assert re.search(r"Total CO2eq saved by 2035 +[1-9]", result.out)
