"""Readers see the previous release or the whole new one, whatever happens to a run."""

import itertools
import json
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import pytest

import agflux
from agflux._outputs.verify import verify
from agflux._release.columns import UndeclaredTableError
from agflux._release.publish import publish
from agflux._release.reader import damage
from drafts import draft
from worlds import World, hectares


@pytest.fixture(params=["disk", "moto", "seaweed"])
def out(request, tmp_path, bucket_on):
    return str(tmp_path) if request.param == "disk" else bucket_on(request.param)


@pytest.mark.slow
@pytest.mark.parametrize("out", ["disk", "seaweed"], indirect=True)
@pytest.mark.parametrize("name", [None, "annual"])
def test_a_killed_publication_shows_no_part_and_blocks_nothing(out, die_at, name):
    for n in itertools.count():
        folder = f"{out}/{n}"
        publish(draft(1), folder, "old")
        if not die_at(n, lambda folder=folder: publish(draft(2), folder, name)):
            break
        assert agflux.open_release(folder).emissions.area_ha.tolist() == [1, 1]
        assert verify(folder)[1] == []
        release, new = publish(draft(2), folder, name)
        assert new
        assert not damage(release)
        assert agflux.open_release(folder).emissions.area_ha.tolist() == [2, 2]
    assert n > 6


@pytest.mark.slow
def test_rival_runs_for_one_name_leave_one_whole_release(out):
    start = threading.Barrier(4)

    def rival(value):
        start.wait()
        try:
            return publish(draft(value), out, "annual")[0].groups.area_ha[0]
        except agflux.InputError as error:
            return str(error)

    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(rival, range(4)))
    release = agflux.open_release(out)
    assert [r for r in results if "other content" not in str(r)] == [release.emissions.area_ha[0]]
    assert not damage(release)


def test_two_whole_runs_at_once_share_a_store(tmp_path, cluster):
    world = World.random(years=range(2000, 2006))
    command = [
        sys.executable,
        "-m",
        "agflux",
        "run",
        world.write(tmp_path),
        "--out",
        tmp_path / "out",
        "--scheduler",
        cluster,
    ]
    runs = [subprocess.Popen([*command, "--gwp", gwp]) for gwp in ("AR4", "AR6")]
    assert [process.wait() for process in runs] == [0, 0]
    for folder in (tmp_path / "out/releases").iterdir():
        assert hectares(agflux.open_release(folder).activity) == pytest.approx(
            world.activity(), rel=1e-9
        )
    checked, faults = verify(str(tmp_path / "out"))
    assert (len(checked), faults) == (3, [])


def test_damage_to_a_release_is_named_and_never_read(tmp_path, cli):
    release, _ = publish(draft(1), str(tmp_path), "r")
    folder = Path(release.url)
    (folder / "emissions/year=2000/part-0.parquet").unlink()
    (folder / "groups/year=2001/part-0.parquet").write_bytes(b"other")
    (folder / "groups/year=2000/copy.parquet").write_bytes(b"")
    result = cli("verify", folder)
    assert result.status == 1
    for fault in (
        "2000/part-0.parquet: missing",
        "2001/part-0.parquet: altered",
        "copy.parquet: not part",
    ):
        assert fault in result.out
    with pytest.raises(agflux.InputError, match="missing"):
        release.table("emissions")
    again, new = publish(draft(1), str(tmp_path))
    assert new
    assert not damage(again)


@pytest.mark.parametrize(
    ("change", "message"), [({"format": 2}, "format version 2"), ({"name": "x"}, "altered")]
)
def test_a_newer_or_edited_manifest_is_refused(tmp_path, change, message):
    release, _ = publish(draft(1), str(tmp_path))
    Path(release.url, "manifest.json").write_text(json.dumps(release.manifest | change))
    with pytest.raises(agflux.InputError, match=message):
        agflux.open_release(tmp_path)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda rows: {"emissions": rows.assign(extra=1)}, "emissions.extra is not declared"),
        (lambda rows: {"emissions": rows.drop(columns="co2_kt_low")}, "co2_kt_low is missing"),
        (lambda rows: {"emissions": rows.astype({"year": float})}, "year is float64, and not int"),
        (lambda rows: {"emissions": rows.assign(zone=1)}, "zone is int64, and not text"),
        (lambda rows: {"emission": rows}, "emission is not declared"),
    ],
)
def test_a_table_that_differs_from_its_declaration_is_not_published(tmp_path, change, message):
    right = draft(1)
    with pytest.raises(UndeclaredTableError, match=message):
        publish(replace(right, tables=change(right.tables["emissions"])), str(tmp_path))
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("name", ["../up", "a/b", ".hidden", "year=1"])
def test_a_release_name_stays_a_name(tmp_path, name):
    with pytest.raises(agflux.InputError, match="cannot name a release"):
        publish(draft(1), str(tmp_path), name)
    assert not list(tmp_path.iterdir())
