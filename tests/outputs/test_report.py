"""What the report says, from the tables that the two domains really give."""

import re
from html import unescape

import pandas as pd
import pytest

from agflux._catalog.load import load_catalog
from agflux._outputs.report import explorer, wording
from agflux._soils.inventory import compute_from_table
from outputs.report_pages import (
    CROP,
    FOREST,
    GAPS,
    GRASS,
    PLAIN,
    energy_report,
    markup,
    page_of,
    soils_draft,
    soils_report,
    text,
)

TROPICAL = "tropical_wet"


@pytest.fixture(scope="module")
def plain_draft():
    return soils_draft()


@pytest.fixture(scope="module")
def plain(plain_draft):
    return page_of(*plain_draft)


def from_table(folder, rows, **keys):
    (folder / "a.csv").write_text("country,year,climate,land_use,area_ha,drainage\n" + rows)
    catalog = {"version": 1, "method": "peatlands", "activity": str(folder / "a.csv")} | keys
    return page_of(compute_from_table(load_catalog(catalog), []))


def test_the_page_opens_with_findings_rounded_as_their_range_allows(plain):
    # CO2: (3000 x 20 + 1200 x 0.25) x 44/12 t. N2O: (3000 x 16 + 1200 x 8) x 44/28 kg, times 265.
    # That is 245.1 kt, of which Indonesia's cropland has 240.0.
    assert text(plain, "findings") == (
        "Drained organic soils in the world emitted 250 kt CO₂eq in 2015 (95% range 15 to 650). "
        "The largest share is in Indonesia (98%). By land use, cropland (98%) emits the most. "
        "Of the 10,000 ha of organic soil, 42% is drained for crops or grazing."
    )
    totals = text(plain, "totals")
    for words in (
        "World total, 2015",
        "Drained 4,200 ha range 2,500 to 5,900",
        "CO₂ 220 kt",
        "N₂O 91 t",
    ):
        assert words in totals


def test_a_gas_that_the_factors_lack_is_not_zero(plain):
    assert "CH₄ not estimated" in text(plain, "totals")
    assert text(plain, "gases").count("n.e.") == 6
    # 3000 ha x (0.98 x 7 + 0.02 x 2259) kg
    assert "CH₄ 160 t" in text(soils_report(PLAIN[:1], preset="ipcc-2013"), "totals")


def test_splits_and_implied_factors(plain):
    emitters = "Indonesia 240 14 to 640 98% 3,000 80 Finland 5.1 0.31 to 14 2% 1,200 4.2"
    assert emitters in text(plain, "emitters")
    assert "Tropical wet 240 98% 3,000 80 Boreal moist 5.1" in text(plain, "climate")
    assert "Cropland 20.0 16.0 n.e. Grassland 0.250 8.00 n.e. Total 14.4" in text(plain, "gases")


def test_the_change_is_said_and_only_years_with_a_map_are_drawn():
    earlier = [("IDN", TROPICAL, CROP, True, 2400), ("IDN", TROPICAL, FOREST, True, 6400)]
    page = soils_report({2000: earlier, 2015: PLAIN[:2]}, years=[*range(1990, 2020), 2030])
    said = "rose 25% between 2000 and 2015, with the largest change on cropland."
    assert said in text(page, "findings")
    assert re.findall(r'data-year="(\d+)"', markup(page, "trend")) == ["2000", "2015"]
    assert "Cropland 240 14 to 640 100% +25%" in text(page, "series")
    assert "2030 (repeats the map of 2015)" in page


def test_a_change_of_coverage_does_not_pass_for_one_of_emissions():
    earlier = [("IDN", TROPICAL, CROP, True, 1500), ("IDN", TROPICAL, None, True, 1500)]
    findings = text(soils_report({2000: earlier, 2015: PLAIN[:1]}), "findings")
    assert "not cover the same ground: 1,500 ha of organic soil then, and 3,000 ha now" in findings


def test_one_map_has_no_trend():
    page = soils_report(years=range(1990, 2024))
    assert 'id="trend"' not in page
    assert "Every year takes the land use of 2015" in page


def test_a_headline_with_no_map_of_its_own_says_so():
    findings = text(soils_report(years=(2018, 2019, 2030)), "findings")
    assert "in 2019 (95% range 15 to 650), with the land use of 2015." in findings
    assert "2030 (projection)" in text(soils_report(years=(2030, 2050)), "totals")


def test_a_large_gap_leads_and_the_drained_share_is_of_the_mapped_soil(plain):
    page = soils_report([*PLAIN, ("IDN", TROPICAL, None, True, 60_000)])
    findings = text(page, "findings")
    assert findings.startswith("The total leaves out 86% of the organic soil")
    assert "Of the 10,000 ha of organic soil that has a land cover, 42% is drained" in findings
    assert "leaves out" not in text(plain, "findings")


def test_each_kind_of_missing_area_is_reported_for_the_headline_map():
    page = soils_report({2000: PLAIN + GAPS, 2015: PLAIN + GAPS}, zones_filled_ha=600)
    found = re.findall(r"(\d00) ha \((\d)% of the organic soil\) (\w+ \w+ \w+)", text(page, "gaps"))
    assert found == [
        ("500", "4", "is grassland with"),
        ("400", "3", "has no climate"),
        ("300", "3", "has no land"),
        ("100", "1", "lies outside every"),
        ("200", "2", "lies in zones"),
        ("600", "5", "lay just outside"),
    ]
    assert "600 ha of organic soil just outside every zone were moved" in text(page, "totals")
    assert "Indonesia 240 14 to 640 98% 0% 3,400 80" in text(page, "emitters")
    assert "No climate zone n.e." in text(page, "climate")


def test_the_share_that_own_factors_cover(tmp_path, plain):
    own = tmp_path / "own.csv"
    own.write_text(
        "country,climate,land_use,quantity,value,unit,source\n"
        "FIN,all,grassland,co2,1,t C/ha/yr,A study\n"
    )
    page = soils_report(factors=[str(own)])
    assert "Own factors cover 29% of the drained area" in text(page, "totals")
    assert "A study" in text(page, "sources")
    assert str(tmp_path) not in page
    assert "Own factors" not in plain


def test_without_an_area_no_total_passes_for_a_country_s():
    page = soils_report([*PLAIN, ("unassigned", TROPICAL, CROP, True, 500)], cut=["IDN"])
    assert "World total" not in page
    assert "within 170°E to 170°W, 10°S to 10°N, and are not a country's" in text(page, "totals")
    assert "in the covered part of Indonesia (84%)" in text(page, "findings")
    assert (
        "Indonesia part 240 14 to 640 84% 3,000 Finland 5.1 0.31 to 14 2% 1,200 "
        "Unassigned: in no zone 40 14% 500"
    ) in text(page, "countries")


def test_with_an_area_the_page_is_about_it_alone():
    page = soils_report(PLAIN[2:], area=["Finland"], overlay="exact")
    assert "soils in Finland emitted 5.1 kt" in text(page, "findings")
    assert "All figures are for Finland alone. Ranges" in text(page, "totals")
    assert 'id="countries"' not in page
    assert "Overlay Exact" in text(page, "method")
    page = soils_report([("Riau", TROPICAL, CROP, True, 10)], area=["Riau"])
    assert "for Riau alone. They are not a total for Indonesia." in text(page, "totals")
    assert "Overlay Cells" in text(page, "method")


def test_a_province_with_two_land_uses_gets_no_range_that_is_not_its_own():
    rows = [(zone, TROPICAL, CROP, True, 1000) for zone in ("Riau", "Jambi")]
    page = soils_report([*rows, ("Riau", TROPICAL, GRASS, True, 1000)], area=["Indonesia"])
    assert "Riau 100 57% 2,000 52 Jambi 80 4.8 to 210 43%" in text(page, "emitters")


def test_map_tells_zero_from_unknown_from_no_soil():
    rows = [*PLAIN[:1], ("FIN", None, CROP, True, 5), ("XXX", TROPICAL, FOREST, True, 5)]
    drawn = markup(soils_report(rows), "map")
    shades = re.findall(r'<use [^>]*class="(\w+)"[^>]*>(?:<title>(\w+))?', drawn)
    assert shades == [("s3", "Indonesia"), ("unknown", "Finland"), ("blank", ""), ("zero", "XXX")]


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ([], "no organic soil"),
        ([("IDN", TROPICAL, FOREST, True, 10)], "emitted 0 t CO₂eq in 2015."),
        ([("IDN", None, CROP, True, 10)], "could not be estimated for 2015"),
        ([("IDN", TROPICAL, None, None, 10)], "leaves out 100%"),
        ([("unassigned", TROPICAL, CROP, True, 10)], "emitted 800 t"),
    ],
)
def test_odd_results(rows, expected):
    page = soils_report({2015: rows, 2016: rows}, years=(2015,) if rows else (2015, 2016))
    assert expected in text(page, "findings")
    body = page[page.index("<main>") : page.index("</main>")]
    assert not re.search(r"\b(nan|inf|None)\b|<NA>", unescape(body))


def test_every_land_use_and_state_from_a_table_alone(tmp_path):
    rows = (
        "IDN,2020,tropical_wet,oil_palm,600,drained\nIDN,2020,tropical_wet,rice,100,drained\n"
        "IDN,2020,tropical_wet,forest,200,undrained\nIDN,2020,tropical_wet,forest,400,\n"
        "IDN,2020,tropical_wet,cropland,300,rewetted\n"
    )
    page = from_table(tmp_path, rows)
    assert "leaves out 25%" in text(page, "findings")
    assert "400 ha is forest of unknown drainage" in text(page, "findings")
    assert "44% is drained, and another 25% is not estimated" in text(page, "findings")
    states = text(page, "drainage")
    assert "Oil palm 600 0 0 0 Rice 100 0 0 0 Forest 0 200 0 400 Rewetted 0 0 300 0" in states
    assert "All 700 200 300 400" in states
    # 45.10 and 3.40 t a hectare
    assert re.search(r"Oil palm 27 .* 45 .*Rewetted 1.0 .* 3.4 ", text(page, "series"))
    assert "category 3.C" in text(page, "gases")
    assert "no separate estimate for plantation, acacia, sago" in text(page, "gaps")
    assert "may not be a whole country" in text(page, "totals")
    assert "Overlay" not in page
    assert "<image" not in page


def test_a_scenario_is_labelled_and_kept_out_of_the_total(tmp_path):
    rows = "DEU,2020,temperate,cropland,1000,\nDEU,2020,temperate,forest,3000,drained\n"
    wet = {"rewet_ha": {2040: 2000}, "first": "largest-saving"}
    page = from_table(tmp_path, rows, years=[2020, 2030, 2040], scenarios={"Wet": wet})
    # 1000 x 37.15 + 3000 x 12.06 t; the saving is 1000 x 26.37 + 1000 x 1.28 t.
    assert "emitted 73 kt" in text(page, "findings")
    said = text(page, "scenario")
    assert said.startswith("Scenario: Wet not a forecast, and in no total above By 2040, 2,000 ha")
    assert "50% of the land drained in 2020. That would save 28 kt CO₂eq a year (95% range" in said
    assert re.search(r"CH₄ saved t .* Cropland \S+ -230 .* Forest \S+ -280 ", said)
    assert "a net loss with GWP20" in said
    assert re.findall("<h3>(.{9})", markup(page, "scenario")) == ["Scenario:"] * 4
    steps = re.findall(r'<rect class="(\w+)" x="(.*?)" width="(.*?)" y=".*?" height="(.*?)"', page)
    assert [step[:3] for step in steps] == [("cropland", "0.0", "25.0"), ("forest", "25.0", "75.0")]
    assert float(steps[0][3]) / float(steps[1][3]) == pytest.approx(26.4 / 1.3, rel=0.01)
    assert 'class="reach" d="M50.0 ' in page


def test_fire_has_its_own_section_with_ranges_and_is_in_no_total(plain):
    drained, undrained = ("IDN", TROPICAL, CROP, True, 100), ("IDN", TROPICAL, FOREST, True, 300)
    page = soils_report(years=(2014, 2015), burned={2014: [], 2015: [drained, undrained]})
    # 100 ha x (601 t CO2 + 7.4 t CH4 x 28)
    fire = text(page, "fire")
    assert re.search(r"40 kt CO₂eq a year on average, and most in 2015: 81 kt CO₂eq \(95%", fire)
    assert "300 ha of the burned soil (75%) is not estimated" in fire
    assert "emitted 250 kt CO₂eq in 2015" in text(page, "findings")
    assert "Fire, which is not in that total, emitted 81 kt" in text(page, "findings")
    assert "Fire is reported apart, and is not in these totals" in text(page, "totals")
    assert 'id="fire"' not in plain


def test_conversions_name_their_classes_and_leave_out_what_is_unknown():
    moves = pd.DataFrame(
        [(FOREST, CROP, 600.0), (CROP, GRASS, 200.0), (CROP, CROP, 3200.0), (None, CROP, 70.0)],
        columns=["from_class", "to_class", "area_ha"],
    ).astype({"from_class": "Int32", "to_class": "Int32"})
    moves = moves.assign(from_year=2000, to_year=2015, zone="IDN")
    said = text(soils_report({2000: PLAIN, 2015: PLAIN}, transitions=moves), "conversions")
    assert "changed on 800 ha of organic soil, 20% of what both maps cover" in said
    assert "Broadleaved evergreen trees → Irrigated or post-flooding cropland 600 75%" in said
    assert "70.0 ha lack land cover" in said


def test_thousands_of_provinces_are_all_drawn_but_not_all_listed():
    page = soils_report([(f"P{i}", TROPICAL, CROP, True, i + 1) for i in range(4500)])
    assert markup(page, "map").count("data-place") == 4500
    assert re.search(r"P4499 360 .* the largest of 4,500", text(page, "emitters"))
    assert len(page) < 1_500_000


def test_too_many_records_are_thinned_by_years_and_the_page_says_so(monkeypatch):
    monkeypatch.setattr(explorer, "MOST_RECORDS", 30)
    page = soils_report(dict.fromkeys(range(2001, 2010), PLAIN))
    assert re.findall(r'<option value="(\d+)"', page) == ["2001", "2005", "2009"]
    assert "holds only some years" in text(page, "emitters")


def test_grassland_with_no_livestock_map_is_called_an_upper_bound(plain):
    assert "upper bound" not in plain
    assert "0.1 livestock units" in text(plain, "method")
    page = soils_report(all_grazed=True)
    assert "1,200 ha, 29% of the drained area, are an upper bound" in text(page, "totals")
    assert "livestock units" not in text(page, "method")


def test_natural_earth_s_borders_come_with_a_caution(plain):
    product = {"title": "Provinces", "terms": "Free", "non_commercial": False, "citation": "NE"}
    page = soils_report(sources={"natural-earth": product})
    assert "The borders are Natural Earth's, and may not be the official" in text(page, "totals")
    assert "Natural Earth" not in plain


def test_synthetic_data_is_labelled(plain, plain_draft):
    assert "Synthetic data" not in plain[: plain.index("</main>")]
    page = page_of(*plain_draft, synthetic=True)
    assert "<title>Synthetic data" in page
    assert '<div class="banner"><b>Synthetic data' in page
    assert "test (synthetic data):" in text(page, "sources")


def test_sources_and_citation_name_files_but_no_paths_or_keys(plain_draft):
    keys = ["soil", "strata.drainage", *(f"land_cover.maps.{1992 + i}" for i in range(30))]
    inputs = {k: {"path": f"/home/ana/{i}.tif", "fingerprint": "ab"} for i, k in enumerate(keys)}
    changes = {
        "previous": "r0",
        "added_years": [2015],
        "removed_years": [],
        "inputs": {"added": keys[-2:], "revised": ["soil"], "removed": []},
        "method": ["gwp"],
    }
    page = page_of(*plain_draft, inputs=inputs, changes=changes)
    sources = text(page, "sources")
    assert re.findall(r"(\d+)\.tif ab", sources) == list(map(str, range(32)))
    for words in ("Drainage 1.tif", "Tubiello", "Vol. 4 Table 5.6", "Release r1, 2026-01-01"):
        assert words in sources
    assert text(page, "changes").endswith(
        "r0 Years added 2015 Inputs added Land cover 2020\N{EN DASH}2021 Inputs revised Organic "
        "soil Inputs removed none Method changed in GWP"
    )
    assert not re.search("/home|land_cover|strata", page)


@pytest.mark.parametrize(
    ("warning", "expected"),
    [
        ("/home/Ana Lee/v1.2/zones.gpkg: 2 overlap.", "zones.gpkg: 2 overlap."),
        (r"C:\Users\Ana Lee\my_peat.tif has 5 t/ha.", "my_peat.tif has 5 t/ha."),
        ("See s3://our-bucket/a/b.tif (and /tmp/c.csv).", "See b.tif (and c.csv)."),
        ("https://host.example/a/b.tif?token=x1: odd.", "b.tif: odd."),
        ("9 ha lie in no zone. Set or raise zones.fill_km.", "9 ha lie in no zone."),
        ("It is cut. Add `irrigation`. If not, skip it. It is low.", "It is cut. It is low."),
        ("Odd. If it counts, the map is off: set soil.crs.", "Odd. If it counts, the map is off."),
        ("9 ha are left out. Set method: peatlands.", "9 ha are left out."),
        ("`consumption` lacks fuel_oil.", "The consumption data lacks fuel oil."),
        ("Features with no zones.field are kept.", "Features with no zones field are kept."),
        ("scenarios.EU 2.0: 5 ha lack a climate.", "Scenario “EU 2.0”: 5 ha lack a climate."),
    ],
)  # fmt: skip
def test_warnings_lose_their_paths_and_keys(warning, expected):
    assert wording.plain(warning) == expected


def test_warnings_keep_the_manifest_s_order_and_fold(plain_draft):
    about_a_file = "/data/un/0.csv: left out 'Heat' (3 rows)."
    warnings = ["The gravest.", about_a_file, *(f"Kind {kind}." for kind in "abcde")]
    shown, folded = markup(page_of(*plain_draft, warnings=warnings), "warnings").split("<details")
    assert re.findall("<li>(.{6})", shown) == ["The gr", "0.csv:", "Kind a", "Kind b"]
    assert folded.count("<li>") == 3
    assert "/data" not in shown


def test_energy_total_counts_its_countries_and_passes_over_a_thin_year(tmp_path):
    rows = ["Croatia,2018,diesel,TJ,600", "Spain,2018,diesel,TJ,400", "Spain,2019,diesel,TJ,400"]
    rows += ["Spain,2010,diesel,TJ,500", "Croatia,2019,coal,TJ,", "Kenya,2018,coal,TJ,"]
    page = energy_report(tmp_path, rows)
    # 1000 TJ x (74.1 t + 4.15 kg x 28 + 28.6 kg x 265)
    findings = text(page, "findings")
    assert re.search(
        r"Croatia and Spain used 1.00 PJ .* emitted (82|81.8) kt CO₂eq \(95%", findings
    )
    assert "fell 20% between 2010 and 2018, counting only the countries and carriers" in findings
    assert "Croatia (60%) and Spain (40%)" in findings
    assert "no usable amount: Kenya" in text(page, "gaps")
    assert "Diesel 74.1 4.15 28.6" in text(page, "implied")
    assert re.findall(r'"column( faded)?"', markup(page, "trend")) == ["", "", " faded"]
    shades = re.findall(r'class="(\w+)" data-place="\d+"><title>(\w+)', markup(page, "map"))
    assert sorted(shades) == [("s0", "Spain"), ("s5", "Croatia"), ("unknown", "Kenya")]
    assert "Natural Earth" in text(page, "sources")


def test_electricity_without_a_factor_is_not_zero(tmp_path):
    page = energy_report(tmp_path, ["Croatia,2018,electricity,TJ,600"])
    assert "(AR5) not estimated" in text(page, "totals")
    assert "electricity that has no factor: 100% of the energy" in text(page, "findings")
    assert "Electricity incomplete n.e." in text(page, "series")
    assert "600 TJ of electricity has no CO₂ factor" in text(page, "gaps")


def test_the_real_energy_report_marks_what_a_cut_export_lost(case):
    release = case("energy")
    with open(f"{release.url}/report.html", encoding="utf-8") as file:
        page = file.read()
    assert re.match("The total may be too low.* United States of America", text(page, "findings"))
    assert "United States of America export cut" in text(page, "emitters")
    assert re.search("[Dd]iesel[^:]*: [^.]*United States of America", text(page, "gaps"))
    assert markup(page, "map").count("hatch cut") > 20
    assert "undata_agriculture.csv" in text(page, "warnings")
    assert not re.search("`|/shared/", page[: page.index("</main>")])
    assert len(page.encode()) < 5e6
