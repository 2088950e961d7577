"""The report in Chromium: each control, on a phone and a desktop, and with no script."""

import csv
import re
import shutil
from contextlib import contextmanager
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

from outputs.estate import EAST, NORTH, SOUTH, WEST, estate_release, place
from outputs.report_pages import HOSTILE, busy_report, energy_report

pytestmark = pytest.mark.slow

PHONE, DESKTOP = 375, 1280
ENERGY_ROWS = [
    *("Spain,2018,diesel,TJ,4000000", "Spain,2019,coal,TJ,900", "Spain,2019,diesel,TJ,100"),
    *("Italy,2018,lpg,TJ,700", "Italy,2019,lpg,TJ,70000"),
]
MISFITS = """() => {
  const all = selector => [...document.querySelectorAll(selector)], page = document.documentElement;
  const clipped = all(".table .scroll").filter(box => box.scrollWidth > box.clientWidth);
  return [page.scrollWidth - page.clientWidth, ...clipped.map(box => box.parentNode.dataset.name)];
}"""


@pytest.fixture(scope="module")
def visit(tmp_path_factory):
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if not program:
        pytest.skip("no chromium on PATH")
    folder = tmp_path_factory.mktemp("pages")
    (folder / "soils.html").write_text(busy_report(), "utf-8")
    (folder / "energy.html").write_text(energy_report(folder, ENERGY_ROWS), "utf-8")

    @contextmanager
    def visiting(name, width, *, script=True, touch=False):
        """The page, which must raise no error or dialog and ask for no other file."""
        path = name if isinstance(name, Path) else folder / f"{name}.html"
        size, url = {"width": width, "height": 800}, path.as_uri()
        options = {"viewport": size, "java_script_enabled": script, "has_touch": touch}
        with browser.new_context(**options) as context:
            page, events = context.new_page(), []
            for event in ("pageerror", "console", "dialog"):
                page.on(event, lambda happened: events.append(happened))
            page.on("request", lambda request: events.append(request.url))
            page.goto(url)
            yield page
            assert events == [url]
            assert page.locator("img, iframe, [onerror], [src]").count() == 0

    with sync_playwright() as playwright:
        offline = ["--host-resolver-rules=MAP * ~NOTFOUND", "--disable-quic"]
        offline += ["--disable-background-networking", "--disable-component-update"]
        offline += ["--disable-sync", "--no-first-run"]
        browser = playwright.chromium.launch(executable_path=program, args=offline)
        yield visiting
        browser.close()


def names(page, section):
    return page.locator(
        f"{section} tbody tr:visible td:first-child span:first-child"
    ).all_text_contents()


def saved(page, section):
    with page.expect_download() as download:
        page.locator(f"{section} .save").first.click()
    with open(download.value.path(), encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize("width", [PHONE, DESKTOP])
def test_each_control_of_a_soils_report(visit, width):
    with visit("soils", width) as page:
        assert page.text_content("h1") == HOSTILE
        assert names(page, "#emitters")[:2] == [HOSTILE, "Indonesia"]
        assert len(names(page, "#emitters")) == 12
        assert page.is_visible("#emitters th >> text=t/ha")
        page.check("#emitters .more input")
        assert len(names(page, "#emitters")) == 19

        page.click("#emitters th button >> text=Zone")
        assert names(page, "#emitters")[5:8] == ["Zone 1", "Zone 2", "Zone 3"]
        page.click("#emitters th button >> text=Drained")
        assert names(page, "#emitters")[:3] == [HOSTILE, "Indonesia", "Finland"]
        page.click("#emitters th button >> text=Drained")
        assert names(page, "#emitters")[2:4] == ["Zone 1", "Zone 2"]

        page.select_option("#year", "2003")
        assert "2003 (repeats the map of 2000)" in page.text_content("#emitters h2")
        rows = saved(page, "#emitters")
        assert [row["zone"] for row in rows[2:4]] == ["Zone 1", "Zone 2"]
        assert (rows[-1]["zone"], rows[-1]["area_ha"]) == (f"'{HOSTILE}", "4500000")
        assert (len(rows), rows[-1]["year"]) == (19, "2003")
        assert rows[0]["note"] == "Synthetic data: not real estimates; repeats the map of 2000"

        page.select_option("#place", label="Finland")
        assert names(page, "#series") == ["Grassland", "Total"]
        assert [row["area_ha"] for row in saved(page, "#series")] == ["2400", "2400"]
        assert page.text_content("#map .picked title").startswith("Finland: ")
        bars = page.locator("#trend .column i.grassland").all()
        before, after = (bar.bounding_box()["height"] for bar in bars)
        assert before == pytest.approx(2 * after, abs=1)
        assert before > 100

        page.click("#trend [data-year='2015']")
        assert page.input_value("#year") == "2015"
        page.locator("#emitters tbody tr").last.click()
        assert page.text_content("#series .whole") == HOSTILE
        page.click("#years summary")
        assert [(row["year"], row["area_ha"]) for row in saved(page, "#years")] == [
            ("2000", "4500000"),
            ("2015", "9000000"),
        ]
        page.click("#map [data-place]:has(title:text('Indonesia'))", position={"x": 4, "y": 40})
        assert page.text_content("#series .whole") == "Indonesia"

        scenario = saved(page, "[data-name=scenario-years]")[-1]
        assert (scenario["scenario"], scenario["year"]) == (f"'{HOSTILE}", "2050")
        assert scenario["note"].endswith("; Scenario")
        page.click("#warnings summary")
        warnings = page.locator("#warnings li:visible").all_text_contents()
        assert (len(warnings), warnings[0]) == (8, HOSTILE)


@pytest.mark.parametrize("width", [PHONE, DESKTOP])
def test_the_energy_map_follows_the_year(visit, width):
    with visit("energy", width) as page:
        spain = page.locator("#map use:has(title:text('Spain'))")
        assert (names(page, "#emitters"), spain.get_attribute("class")) == (
            ["Italy", "Spain"],
            "s0",
        )
        page.select_option("#year", "2018")
        assert (names(page, "#emitters"), spain.get_attribute("class")) == (
            ["Spain", "Italy"],
            "s5",
        )
        page.select_option("#place", label="Italy")
        [row, _] = saved(page, "#series")
        assert (row["country"], row["carrier"], row["energy_tj"]) == ("Italy", "LPG", "700")
        # 700 TJ x 63.1 t of CO2, and a little CH4 and N2O
        assert page.text_content("#choice").startswith("44")


@pytest.mark.parametrize("name", ["soils", "energy"])
def test_without_its_script_the_page_says_the_same(visit, name):
    texts = []
    for script in (True, False):
        with visit(name, DESKTOP, script=script) as page:
            assert page.is_visible("#controls") == script
            parts = page.locator("#explorer :is(h2, th, td, .tick, .column)")
            texts.append([" ".join(words.split()) for words in parts.all_text_contents()])
    assert texts[0] == texts[1]
    assert len(texts[0]) > 50


@pytest.mark.parametrize("name", ["soils", "energy"])
def test_the_layout_holds_in_wide_fonts_on_screens_and_on_paper(visit, name):
    with visit(name, DESKTOP) as page:
        page.evaluate("document.querySelectorAll('details').forEach(fold => fold.open = true)")
        for font in ("sans-serif", "monospace"):
            page.evaluate("font => document.body.style.fontFamily = font", font)
            for width in (PHONE, 800, DESKTOP):
                page.set_viewport_size({"width": width, "height": 800})
                assert page.evaluate(MISFITS) == [0], (font, width)
        page.emulate_media(media="print")
        assert not page.is_visible("#controls")
        assert len(names(page, "#emitters")) == {"soils": 19, "energy": 2}[name]


@pytest.fixture(scope="module")
def estate(once):
    return estate_release(once)


def on_screen(page, lon, lat):
    """Where the map shows a place, by the outlines of the estate, whose bounds are known."""
    box = page.evaluate("""() => {
      const svg = document.querySelector(".viewer svg"), to = svg.getScreenCTM();
      const {x, y, width, height} = svg.querySelector(".land").getBBox();
      return [x * to.a + to.e, y * to.d + to.f, width * to.a, height * to.d];
    }""")
    across, down = (lon - WEST) / (EAST - WEST), (NORTH - lat) / (NORTH - SOUTH)
    return box[0] + across * box[2], box[1] + down * box[3]


def px_across(page):
    return on_screen(page, EAST, NORTH)[0] - on_screen(page, WEST, NORTH)[0]


def reading(page, zone):
    page.wait_for_selector(f".reading h3:text-is('{zone}')")
    terms, values = (page.locator(f".reading {tag}").all_text_contents() for tag in ("dt", "dd"))
    return dict(zip(terms, values, strict=True))


def test_the_map_zooms_switches_layers_and_reads_the_release_s_values(visit, estate):
    rows = estate.emissions.query("year == 2020 and area_ha > 0").set_index(["zone", "land_use"])
    t_per_ha = 1000 * rows["co2eq_kt"] / rows["area_ha"]
    saved = estate.table("scenarios").set_index(["zone", "land_use"]).loc["West", "acacia"]
    with visit(Path(estate.url, "report.html"), DESKTOP) as page:
        page.locator(".viewer .map").scroll_into_view_if_needed()
        acacia, before = place(0.3, 0.3), px_across(page)
        x, y = on_screen(page, *acacia)
        page.mouse.click(x, y)
        page.mouse.wheel(0, -240)
        page.wait_for_selector(".viewer .zoomed")
        assert px_across(page) == pytest.approx(2 * before, rel=0.01)
        assert on_screen(page, *acacia) == pytest.approx((x, y), abs=2)
        assert reading(page, "West") == {
            "Emissions": f"{t_per_ha['West', 'acacia']:.0f} t CO₂eq/ha a year",
            "Land use": "Acacia",
            "Drainage": "Drained",
            "Organic soil": "100% of the ground",
            "Saving: wet west": (
                f"{1000 * saved['avoided_co2eq_kt'] / saved['rewetted_ha']:.0f} t CO₂eq/ha a year"
            ),
            "All of West, 2020": f"{rows.loc['West', 'co2eq_kt'].sum():.2g} kt CO₂eq",
        }
        lat, lon = map(float, re.findall(r"[\d.]+", page.text_content(".reading p")))
        assert (lon, lat) == pytest.approx(acacia, abs=1e-4)
        scale = page.locator(".viewer .scale")
        metres = scale.bounding_box()["width"] / px_across(page) * (EAST - WEST) * 111_180
        assert scale.text_content() == f"{round(metres, -1):.0f} m"

        page.mouse.down()
        page.mouse.move(x - 90, y - 50, steps=3)
        page.mouse.up()
        assert on_screen(page, *acacia) == pytest.approx((x - 90, y - 50), abs=2)
        page.keyboard.press("ArrowLeft")
        assert on_screen(page, *acacia)[0] == pytest.approx(x - 30, abs=2)
        page.keyboard.press("0")
        assert px_across(page) == pytest.approx(before)

        page.mouse.click(*on_screen(page, *place(0.7, 0.3)))
        east = reading(page, "East")
        assert east["Emissions"] == f"{t_per_ha['East', 'cropland']:.0f} t CO₂eq/ha a year"
        assert east["Saving: wet west"] == "no saving"

        pictures = [page.locator(".viewer .map").screenshot()]
        for layer, key in ("Land use", "Acacia"), ("Drainage", "Canal or ditch"):
            assert not page.is_visible(".viewer .canals")
            page.click(f".layer-choice >> text={layer}")
            assert key in page.locator(".legend:visible li").all_text_contents()
            pictures.append(page.locator(".viewer .map").screenshot())
        assert len(set(pictures)) == 3
        assert page.get_attribute(".viewer .canals", "hidden") is None
        page.click(".scenario .explore")
        assert page.text_content(".layer-choice [aria-pressed=true]") == "Saving: wet west"


def test_two_fingers_zoom_and_a_tap_reads(visit, estate):
    with visit(Path(estate.url, "report.html"), PHONE, touch=True) as page:
        page.locator(".viewer .map").scroll_into_view_if_needed()
        (x, y), before = on_screen(page, *place(0.5, 0.5)), px_across(page)
        screen = page.context.new_cdp_session(page)
        for kind, apart in (
            ("touchStart", 30),
            ("touchMove", 45),
            ("touchMove", 60),
            ("touchEnd", 0),
        ):
            fingers = [{"x": x + side * apart, "y": y} for side in (-1, 1) if apart]
            screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": fingers})
        assert px_across(page) == pytest.approx(2 * before, rel=0.02)
        page.touchscreen.tap(*on_screen(page, *place(0.6, 0.4)))
        assert reading(page, "East")["Land use"] == "Cropland"


def test_every_layer_shows_without_the_script_and_on_paper(visit, estate):
    shown = "#soil-map h3:visible"
    with visit(Path(estate.url, "report.html"), DESKTOP, script=False) as page:
        titles = page.locator(shown).all_text_contents()
        assert [title.split()[0] for title in titles] == ["Emissions", "Land", "Drainage"]
        assert page.is_visible(".saving-map svg")
        assert page.locator("button:visible").count() == 0
    with visit(Path(estate.url, "report.html"), DESKTOP) as page:
        assert page.locator(shown).count() == 1
        page.emulate_media(media="print")
        assert page.locator(shown).all_text_contents() == titles
