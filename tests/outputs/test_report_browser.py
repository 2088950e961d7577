"""The report in Chromium: each control, on a phone and a desktop, and with no script."""

import csv
import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import sync_playwright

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
    def visiting(name, width, *, script=True):
        """The page, which must raise no error or dialog and ask for no other file."""
        size, url = {"width": width, "height": 800}, (folder / f"{name}.html").as_uri()
        with browser.new_context(viewport=size, java_script_enabled=script) as context:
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

        scenario = saved(page, ".scenario")[-1]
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
