"""The pages on results say what the releases hold, and their examples run."""

import re
from pathlib import Path

import pytest

import agflux
import column_docs
from agflux._outputs.compare import compare
from agflux._outputs.domains import summary_of
from agflux._outputs.faostat.normalized import normalized
from agflux._release.columns import DOMAINS, declared_tables
from agflux._release.reader import manifest_of
from outputs.small_releases import energy_release, table_release
from worlds import World, write_tif

DOCS = Path(__file__).parents[2] / "docs"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("docs")


@pytest.fixture(scope="module")
def soils(folder, wheel_demo):
    (folder / "results").symlink_to(wheel_demo / "demo")
    return agflux.open_release(folder / "results")


@pytest.fixture(scope="module")
def peatlands(folder):
    rows, scenarios = ["IDN,,2020,acacia,drained,10"], {"all": {"rewet": {2030: 1}}}
    return table_release(folder / "peatlands", rows, years=[2020, 2030], scenarios=scenarios)


@pytest.fixture(scope="module")
def burned(folder):
    """A world with two maps, fire, transitions, land history and a curve of its own."""
    world, inputs = World.random(), folder / "burned"
    write_tif(inputs / "fire.tif", world.soil, world.west, world.north)
    keys = {"fire": {"maps": {2000: "fire.tif"}}, "transitions": True, "method": "peatlands"}
    write_tif(inputs / "depth.tif", world.soil * 0 + 40, world.west, world.north)
    (inputs / "curve.csv").write_text(
        "climate,land_use,quantity,water_table_cm,value,unit\n"
        "temperate,all,co2,0,0,t CO2/ha/yr\ntemperate,all,co2,100,40,t CO2/ha/yr\n"
    )
    depths = {"path": "depth.tif", "unit": "cm", "positive": "down", "curve": "curve.csv"}
    keys |= {"land_history": True, "area_error": "5%", "water_table": depths}
    return agflux.run(world.write(inputs, **keys), inputs / "out")


@pytest.fixture(scope="module")
def energy(folder):
    return energy_release(folder / "energy", ["Croatia,2018,diesel,kt,185.9"])


def defined(heading):
    """The names in the first column of the first table under a heading, on any page that has it."""
    pattern = re.compile(rf"^#+ (?:{heading})\n(?:[^|#\n].*\n|\n)*?((?:\|.*\n)+)", re.M)
    pages = (page.read_text(encoding="utf-8") for page in DOCS.glob("*.md"))
    lines = (
        line for page in pages for table in pattern.findall(page) for line in table.splitlines()
    )
    return {name for line in lines for name in re.findall("`(.*?)`", line.split("|")[1])}


def run_examples(page):
    names = {}
    for block in re.findall(r"```python\n(.*?)```", (DOCS / page).read_text("utf-8"), re.S):
        exec(block, names)
    return names


@pytest.mark.parametrize("domain", DOMAINS)
def test_the_lists_of_columns_are_the_declared_ones(domain):
    assert column_docs.PAGES[domain].read_text("utf-8") == column_docs.updated(domain), "make docs"


def test_every_declared_table_is_published(soils, peatlands, burned, energy):
    """Publishing checks the columns of each."""
    published = {name for r in (soils, peatlands, burned) for name in manifest_of(r).tables}
    assert published == set(declared_tables("organic-soils"))
    assert manifest_of(energy).tables == sorted(declared_tables("energy"))


def test_every_key_of_the_manifest_is_defined(soils, peatlands, burned, energy):
    keys = set()
    for release in (soils, peatlands, burned, energy):
        for key, value in release.manifest.items():
            nested = key in ("method", "changes", "details")
            keys |= {f"{key}.{inner}" for inner in value} if nested else {key}
    assert defined(".*[Mm]anifest.*") == keys


def test_the_typed_manifest_has_every_key(soils, peatlands, burned, energy):
    for release in (soils, peatlands, burned, energy):
        assert manifest_of(release).model_dump(mode="json", exclude_unset=True) == release.manifest


def test_a_column_name_has_one_label_and_one_unit():
    tables = [table for domain in DOMAINS for table in declared_tables(domain).values()]
    headers = {(c.name, c.type, c.label, c.unit) for table in tables for c in table.values()}
    assert len(headers) == len({name for table in tables for name in table})


def test_every_column_of_an_export_and_a_comparison_is_defined(soils):
    assert defined("FAOSTAT's layout") == set(normalized(summary_of(soils))[0])
    assert defined("The comparison table") == set(compare(soils, soils.url).table)
    assert defined("The table of changes") == set(soils.compare(years=soils.manifest["years"][:2]))


def test_the_examples_run_and_agree(soils, folder, monkeypatch):
    monkeypatch.chdir(folder)
    made = run_examples("results.md")
    (world,) = made["world"].itertuples()
    in_year = made["by_country"][made["by_country"]["year"] == made["year"]]
    assert world.co2eq_kt > 0
    assert [made["by_zone"].sum(), in_year["co2eq_kt"].sum()] == pytest.approx([world.co2eq_kt] * 2)
    assert made["trend"].loc[made["year"]].sum() == pytest.approx(world.area_ha)

    checked = run_examples("validation.md")["world"]
    assert checked.at["total", "area_ha"] == pytest.approx(world.area_ha)


@pytest.mark.usefixtures("inline")
def test_the_examples_of_the_python_page_run(wheel_demo, tmp_path, monkeypatch):
    (tmp_path / "demo").symlink_to(wheel_demo / "demo")
    monkeypatch.chdir(tmp_path)
    made = run_examples("python.md")
    assert made["same"] == made["release"]
    assert made["by_year"].index.tolist() == list(range(2000, 2006))
    change = made["change"].query("level == 'run' and item == 'total' and measure == 'co2_kt'")
    assert change["change"].tolist() == pytest.approx([0.5 * (9 + 0.82) * 44 / 12])
