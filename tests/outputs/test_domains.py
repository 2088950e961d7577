"""Choosing a release's domain, and reading its tables for a summary."""

import zipfile
from pathlib import Path

import pytest

from agflux import InputError
from agflux._outputs.compare import compare
from agflux._outputs.domains import summary_of
from agflux._release.reader import Release, open_release
from outputs.small_releases import energy_release


@pytest.fixture(scope="module")
def energy(tmp_path_factory):
    return energy_release(tmp_path_factory.mktemp("energy"), ["Croatia,2018,diesel,TJ,5"])


def test_a_domain_of_a_later_version_is_refused(energy):
    later = Release(energy.url, energy.manifest | {"domain": "rice"})
    with pytest.raises(InputError, match=r"domain 'rice'.*Upgrade agflux"):
        summary_of(later)


def test_a_table_is_fetched_when_first_used_and_only_once(energy, monkeypatch):
    fetched, table = [], Release.table
    monkeypatch.setattr(
        Release, "table", lambda self, name: fetched.append(name) or table(self, name)
    )
    summary = summary_of(energy)
    assert fetched == []
    summary.overview.totals()
    summary.overview.totals()
    assert sorted(fetched) == ["energy", "groups"]
    assert (summary.results.year, summary.results.total["energy_tj"]) == (2018, 5)


def test_a_manifest_that_lacks_own_factors_does_not_differ_from_one_with_none(energy, tmp_path):
    with zipfile.ZipFile(Path(__file__).parents[1] / "fixtures/format-1.zip") as archive:
        archive.extractall(tmp_path)
    first = open_release(tmp_path / "energy")
    assert "own_factors" not in first.manifest["method"]
    rows = [f"{area},2018,diesel,TJ,5" for area in first.energy["iso3"].unique()]
    notes = compare(energy_release(tmp_path / "new", rows), first).notes
    assert not [note for note in notes if "own factors" in note]
