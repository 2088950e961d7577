"""The steps that open a page are followed as written, and give the table below them."""

import re
import shlex
from pathlib import Path

import pytest

import agflux

DOCS = Path(__file__).parents[2] / "docs"


@pytest.fixture
def follow(cli, tmp_path, monkeypatch):
    """Follow a page's first section. Gives the release, and the rows of the section's table."""
    monkeypatch.chdir(tmp_path)

    def call(page):
        steps = (DOCS / page).read_text("utf-8").split("\n## ")[1]
        for name, text in re.findall(r"Save this as `(.*?)`:\s+```\w+\n(.*?)```", steps, re.S):
            Path(name).write_text(text)
        for line in "".join(re.findall(r"```sh\n(.*?)```", steps, re.S)).splitlines():
            result = cli(*shlex.split(line)[1:])
            assert result.status == 0, result.err
        return agflux.open_release("results"), re.findall(r"^\| (.*) \|$", steps, re.M)[1:]

    return call


@pytest.mark.slow
def test_a_series(follow):
    release, rows = follow("series.md")
    by_year = release.emissions.groupby("year").agg({"co2eq_kt": "sum", "interpolated": "any"})
    area_ha = release.emissions.pivot_table("area_ha", "year", "land_use")
    assert by_year.index.tolist() == list(range(1990, 2021))
    assert rows == [
        f"{r.Index} | {r.cropland:,.0f} | {r.rewetted:,.0f} | {r.co2eq_kt:.1f} | "
        + ("Yes" if r.interpolated else "No")
        for r in by_year.join(area_ha).loc[[1990, 2000, 2010, 2015, 2020]].itertuples()
    ]


def test_dipwells(follow):
    release, rows = follow("water-table.md")
    zones = release.emissions.query("land_use == 'oil_palm'")
    zones = zones.merge(release.activity[["zone", "water_table_cm"]])
    assert rows == [
        f"{r.zone} | {r.water_table_cm} | {r.co2eq_kt:.1f} | {r.tier1_co2eq_kt:.1f}"
        for r in zones.itertuples()
    ]


def test_energy(follow):
    release, rows = follow("energy.md")
    assert rows == [
        f"`{r.item}` | {r.energy_tj:,.0f} | {r.co2_kt:.1f} | {r.co2eq_kt:.1f}"
        for r in release.table("energy").itertuples()
    ]
