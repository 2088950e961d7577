"""A site's report, terminal and workbook use its owner's words."""

import re

import pandas as pd
import pytest

from agflux._cli.summary import summary
from agflux._outputs.domains import summary_of
from agflux._outputs.report.scenarios import _stratum
from agflux._release.publish import publish
from agflux._release.reader import manifest_of
from agflux._soils.summary.factors_used import factors_used
from outputs.report_pages import CROP, FOREST, GRASS, PLAIN, markup, page_of, soils_draft, text

BLOCKS = [f"A{n}" for n in range(1, 9)]
ESTATE = [(block, "tropical_wet", CROP, True, 52.5) for block in BLOCKS]


def outputs(folder, draft):
    release, _ = publish(draft, str(folder))
    return " ".join(summary(release).split()), summary_of(release), manifest_of(release)


def test_a_site_of_many_parts_goes_by_the_catalog_s_name_and_has_hectares(tmp_path):
    draft, outlines = soils_draft(ESTATE, area=BLOCKS)
    page = page_of(draft, outlines, name="Apit estate")
    assert "organic soils in Apit estate emitted" in text(page, "findings")
    assert "All figures are for the 8 areas of Apit estate alone." in text(page, "totals")
    assert "Drained 420 ha range 250 to 590" in text(page, "totals")
    assert "Totals in 2015 for test " in outputs(tmp_path, draft)[0]
    assert outputs(tmp_path, draft)[1].overview.totals().title == "test"
    assert "organic soils in the 8 areas emitted" in page_of(draft, outlines, name="unnamed")


def test_one_part_of_a_site_does_not_pass_for_all_of_it():
    page = page_of(*soils_draft(ESTATE[:1], area=BLOCKS[:1]), name="Apit estate")
    assert "organic soils in A1 emitted" in text(page, "findings")


def test_compartments_are_not_countries(tmp_path):
    draft, outlines = soils_draft(ESTATE, area=BLOCKS)
    draft.details.update(area=None)
    # They are of a catalog that says its zones are countries.
    draft.warnings.clear()
    said, summed, _ = outputs(tmp_path, draft)
    page = page_of(draft, outlines)
    titles = " ".join(block.title for block in summed.overview.breakdowns())
    # Programs may look for either block in the workbook.
    assert "By country (kt CO2eq/yr) By zone" in titles
    for words in (said, *summed.method.remarks, text(page, "totals")):
        assert "countr" not in words
    assert "Country" not in page


def test_only_the_factors_that_the_run_used_are_listed(tmp_path):
    own = tmp_path / "own.csv"
    own.write_text(
        "climate,land_use,quantity,value,unit,source\n"
        "tropical,cropland,ch4,9,kg CH4/ha/yr,Our chambers\n"
        "boreal,cropland,co2,1,t C/ha/yr,A northern study\n"
    )
    draft, outlines = soils_draft(
        [*ESTATE, ("A1", "boreal_moist", FOREST, True, 9), ("A1", "polar_dry", GRASS, False, 9)],
        years=(2015, 2030),
        preset="peatlands",
        factors=[str(own)],
        burned={2015: ESTATE[1:2]},
        scenarios={"wet": {"rewet": {2030: 1}}},
    )
    summed = outputs(tmp_path / "out", draft)[1]
    used = factors_used(summed.results)
    # The own CH4 replaces that of land and ditches. Neither forest nor grassland is drained.
    values = {row["quantity"]: row["value"] for row in used.drained}
    assert (values, len(used.drained)) == ({"co2": 14, "doc": 0.82, "n2o": 5, "ch4": 9}, 4)
    assert {row["quantity"]: row["value"] for row in used.rewetting}["ch4_c"] == 41
    assert set(pd.DataFrame(used.fire)["climate"]) == {"tropical"}
    assert {row["class"] for row in used.classes} == {CROP, FOREST, GRASS}
    sheets = {title: table for (title, _), table in summed.workbook.quoted().items()}
    assert sheets["Factors"].set_index("quantity")["value"].to_dict() == values
    assert len(sheets["Factors"]) == 4
    page = page_of(draft, outlines)
    assert "Our chambers" in text(page, "sources")
    assert not re.search("northern|acacia", markup(page, "method") + markup(page, "sources"))


def test_each_climate_of_a_run_has_its_factors_listed(tmp_path):
    used = factors_used(outputs(tmp_path, soils_draft(PLAIN)[0])[1].results)
    assert sorted(row["value"] for row in used.drained) == [0.25, 8, 16, 20]


@pytest.mark.parametrize(
    ("name", "value", "words"),
    [
        ("kanal1", "near", "within 1,500 m of “kanal1”"),
        ("kanal1", "Far", "over 1,500 m from “kanal1”"),
        ("plan", "project", "inside the outline of “plan”"),
        ("peat_type", "fen", "where the “peat type” map says “fen”"),
        ("nutrients", "rich", "on nutrient-rich soil"),
        ("climate_zone", "tropical_wet", "in the tropical wet climate"),
    ],
)
def test_a_plan_s_land_is_described_by_what_its_strata_mean(name, value, words):
    canal = {"inside": "near", "outside": "far", "within_m": "1500"}
    catalog = {f"strata.kanal1.{key}": text for key, text in canal.items()}
    assert _stratum(catalog | {"strata.plan.inside": "project"}, name, value) == words
