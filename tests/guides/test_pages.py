"""The manual is whole: its links resolve, and it names every page, command, flag and key."""

import re
from collections import Counter
from pathlib import Path
from typing import get_args
from urllib.parse import unquote

import pytest
import typer
import yaml
from pydantic import BaseModel

from agflux._builtin import CATALOGS
from agflux._catalog.energy import EnergyCatalog
from agflux._catalog.load import load_catalog
from agflux._catalog.soils import ActivityCatalog, SoilsCatalog
from agflux._catalog.tables import _TableBlock
from agflux._cli.app import app

ROOT = Path(__file__).parents[2]
DOCS = sorted((ROOT / "docs").rglob("*.md"))
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *DOCS]
REFERENCE = ROOT / "docs" / "catalog.md"


def prose(page):
    return re.sub(r"^ *```.*?^ *```", "", page.read_text("utf-8"), flags=re.M | re.S)


def anchors(page):
    """As GitHub makes them from headings: a repeated one gains -1, -2 and so on."""
    headings = re.findall(r"^#+ +(.*?) *$", prose(page), re.M)
    texts = (re.sub(r"\]\(.*?\)", "", heading).lower() for heading in headings)
    slugs = Counter(re.sub(r"[^\w -]", "", text).replace(" ", "-") for text in texts)
    return {f"{slug}-{n}" if n else slug for slug, count in slugs.items() for n in range(count)}


def relative_links(page):
    text = re.sub(r"`[^`\n]*`", "", prose(page))
    links = re.findall(r"(?:\]\(|^\[[^\]]+\]: +)([^)\s]+)", text, re.M)
    return [unquote(link) for link in links if not re.match(r"\w+:", link)]


def broken_links(page):
    def resolves(link):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        return target.exists() and (not anchor or anchor in anchors(target))

    return [link for link in relative_links(page) if not resolves(link)]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_resolves(page):
    assert broken_links(page) == []


def test_a_broken_link_is_found(tmp_path):
    page = tmp_path / "a.md"
    page.write_text(
        "# FAO's `own` map\n```sh\n# comment\n```\n"
        "[a](#faos-own-map) [b](a.md#comment) ![c](c.png) [d](a.md) [e](https://example.org/e)\n"
    )
    assert broken_links(page) == ["a.md#comment", "c.png"]


def test_the_readme_lists_every_page():
    table = (ROOT / "README.md").read_text("utf-8").partition("## Documentation")[2]
    assert [page.name for page in DOCS if f"({page.relative_to(ROOT)})" not in table] == []


def named_in(text):
    """The words in backticks in the tables, but for each row's last cell."""
    rows = (line.split(" | ") for line in text.splitlines() if line.startswith("|"))
    cells = " ".join(cell for row in rows for cell in row[:-1])
    return set(re.findall(r"[\w-]+", " ".join(re.findall("`(.*?)`", cells))))


def flags_among(words):
    return {word for word in words if word.startswith("--")}


def test_every_command_and_flag_is_in_the_reference():
    page, root = prose(REFERENCE), typer.main.get_command(app)
    run_flags = re.search(r"^\| Flag of `run`.*\n(\|.*\n)+", page, re.M)[0]
    assert set(re.findall(r"`agflux (\w+)", page)) == set(root.commands)
    for name, command in {**root.commands, "--version": root}.items():
        rows = "".join(re.findall(rf"^\| `agflux {name}\b.*\n", page, re.M))
        words = named_in(rows + (run_flags if name == "run" else ""))
        flags = {flag for parameter in command.params for flag in parameter.opts}
        assert flags_among(words) - {"--help"} == flags_among(flags), name


def keys_of(annotation):
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        fields = annotation.model_fields
        return set(fields).union(*(keys_of(field.annotation) for field in fields.values()))
    return set().union(*map(keys_of, get_args(annotation)))


def test_every_catalog_key_is_in_the_reference():
    common, _, rest = prose(REFERENCE).partition("## Catalog")[2].partition("### Organic soils")
    soils, _, energy = rest.partition("### Energy")
    # sha256 is taken off before the schema sees a block, and a table's block is validated apart.
    keys = keys_of(SoilsCatalog | ActivityCatalog | _TableBlock) | {"sha256"}
    assert named_in(common + soils) - {"NAME"} == keys
    assert named_in(common + energy) == keys_of(EnergyCatalog)


def test_every_template_preset_and_legend_is_in_the_reference():
    files = [*CATALOGS.glob("templates/*.yaml"), *CATALOGS.glob("legends/*.csv")]
    names = [
        *(file.stem for file in files),
        *yaml.safe_load((CATALOGS / "presets.yaml").read_text()),
    ]
    assert [name for name in names if f"`{name}`" not in prose(REFERENCE)] == []


def test_the_example_of_the_reference_loads():
    example = re.search(r"```yaml\n(.*?)```", REFERENCE.read_text("utf-8"), re.S)[1]
    assert load_catalog(yaml.safe_load(example)).area == ["IDN"]
