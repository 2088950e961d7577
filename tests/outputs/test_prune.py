"""Prune deletes only what nothing kept needs, and may be killed."""

import itertools
import os
import shutil
import time
from pathlib import Path
from unittest import mock

import pytest

import agflux
from agflux._io.files import storage
from agflux._outputs import prune
from agflux._outputs.verify import verify
from agflux._store.layers import Part, StoreLayer
from kills import die_at  # noqa: F401
from late_s3 import URL, late  # noqa: F401
from worlds import World, hectares, write_tif, write_zones

pytestmark = pytest.mark.slow

TWO_DAYS_AGO = time.time() - 2 * 86400


def world_of(edition):
    world = World.random(north=61.8, west=22.3, years=[2000])
    world.maps[2000] = world.maps[2000][:: -1 if edition else 1]
    world.cattle = world.cattle[:: -1 if edition == 2 else 1]
    return world


@pytest.fixture(scope="module")
def history(tmp_path_factory):
    """Releases c, b and a, in that order: a map was revised, and then the cattle."""
    folder = tmp_path_factory.mktemp("history")
    catalog = world_of(0).write(folder)
    with mock.patch("agflux._api.render", return_value=""):
        agflux.run(catalog, folder / "out", release="c")
        world_of(1).write_map(folder, 2000)
        agflux.run(catalog, folder / "out", release="b")
        write_tif(folder / "cattle.tif", world_of(2).cattle, 22.3, 61.8)
        agflux.run(catalog, folder / "out", release="a")
    return folder


def aged(folder):
    for path in Path(folder).rglob("*"):
        os.utime(path, (path.stat().st_mtime - 2 * 86400,) * 2, follow_symlinks=False)
    return folder


@pytest.fixture
def out(history, tmp_path):
    return aged(shutil.copytree(history / "out", tmp_path / "out"))


def files(url):
    return set(storage.list_files(str(url), unfinished=True))


def layers(url):
    keys = {"/".join(path.split("/")[:2]) for path in files(f"{url}/store") if "/" in path}
    return {key for key in keys if not key.startswith(prune.UNLISTED_KINDS)}


def layers_of(out, *names):
    listed = (agflux.open_release(out, name).manifest["details"]["layers"] for name in names)
    return {
        key for keys in listed for key in keys.values() if not key.startswith(prune.UNLISTED_KINDS)
    }


def releases(out):
    return sorted(os.listdir(out / "releases"))


def test_it_lists_until_told_yes_and_leaves_what_kept_releases_use(history, out, cli, run, reads):
    before, doomed = files(out), layers(out) - layers_of(out, "a", "b")
    listing = cli("prune", out, "--keep", 2)
    assert (listing.status, files(out)) == (0, before)
    named = [line.split()[2] for line in listing.out.splitlines() if line.startswith("Delete")]
    assert set(named) == {"c", *doomed} != {"c"}
    assert cli("prune", out, "--keep", 2, "--yes").status == 0
    assert (releases(out), layers(out)) == (["a", "b"], layers_of(out, "a", "b"))
    assert cli("prune", out, "--keep", 1, "--yes").status == 0
    assert (releases(out), layers(out)) == (["a"], layers_of(out, "a"))
    assert verify(str(out))[1] == []
    assert (run(history / "catalog.yaml", out).name, reads) == ("a", [])
    assert "Nothing to delete" in cli("prune", out, "--keep", 1).out


def test_what_was_written_in_the_last_day_is_spared(out, cli):
    (out / "releases/c/report.html").touch()
    at_work = StoreLayer.keyed(str(out / "store"), "soil", "no release has this yet")
    at_work.write("0", {"shard": b"1"}, {})
    assert cli("prune", out, "--keep", 1, "--yes").status == 0
    assert (releases(out), layers(out)) == (["a", "c"], {at_work.key, *layers_of(out, "a", "c")})


def test_the_latest_is_kept_whatever_its_date(out, cli):
    (out / "latest.json").write_text('{"release": "c"}')
    assert cli("prune", out, "--keep", 2, "--yes").status == 0
    assert releases(out) == ["a", "c"]


def test_leftovers_of_killed_runs_go_and_the_users_files_stay(out, cli, tmp_path):
    ours = ["staging/x.zip", "releases/x/zones/a", "staging/c.zip", f"staging/{'0' * 32}/a"]
    theirs = ["releases/notes/a.txt", "store/soil/notes/a.txt", "staging/a.txt", "a.txt"]
    storage.write_all(str(out), dict.fromkeys([*ours, *theirs], b"1"))
    (out / "releases/b").rename(tmp_path / "b")
    (out / "releases/b").symlink_to(tmp_path / "b")
    assert cli("prune", aged(out), "--keep", 1, "--yes").status == 0
    assert files(out) & {*ours, *theirs} == set(theirs)
    assert (releases(out), layers_of(out, "b") <= layers(out)) == (["a", "b", "notes"], True)


def test_a_store_elsewhere_is_pruned_only_when_named(out, cli, tmp_path):
    (out / "store").rename(tmp_path / "store")
    before = layers(tmp_path)
    assert "Left alone" in cli("prune", out, "--keep", 1, "--yes").out
    assert layers(tmp_path) == before
    assert cli("prune", out, "--keep", 1, "--store", tmp_path / "store", "--yes").status == 0
    assert layers(tmp_path) == layers_of(out, "a") < before


@pytest.mark.parametrize(
    ("spoiled", "arguments", "cause"),
    [
        ("releases/b/manifest.json", ["--keep", 1], "nothing is pruned"),
        ("latest.json", ["--keep", 1], "altered"),
        ("a.txt", ["--keep", 0], "Give 1 or more"),
        ("a.txt", ["--keep", 1, "--store", "no-such-store"], "no store here"),
    ],
)
def test_in_doubt_nothing_is_deleted(out, cli, spoiled, arguments, cause):
    (out / spoiled).write_text("{}")
    before = files(out)
    result = cli("prune", out, *arguments, "--yes")
    assert (result.status, cause in result.err, files(out)) == (2, True, before)


def test_killed_at_any_deletion_it_leaves_no_damage(history, out, tmp_path, run, die_at):  # noqa: F811
    for n in itertools.count():
        copy = str(shutil.copytree(out, tmp_path / str(n)))
        killed = die_at(n, lambda copy=copy: prune.carry_out(prune.plan(copy, 1)))
        assert verify(copy)[1] == []
        for manifest in Path(copy).glob("releases/*/manifest.json"):
            keys = layers_of(copy, manifest.parent.name)
            assert all(StoreLayer(f"{copy}/store/{key}").parts() for key in keys)
        prune.carry_out(prune.plan(copy, 1))
        assert (releases(Path(copy)), layers(copy)) == (["a"], layers_of(copy, "a"))
        assert not files(f"{copy}/staging")
        if not killed:
            break
    assert n > 40


@pytest.mark.parametrize("n", [3, 30])
def test_in_a_bucket_too(history, late, die_at, n):  # noqa: F811
    late.upload(history / "out", "out")
    out = f"{URL}/out"
    assert not prune.plan(out, 1).deletions
    late.written = dict.fromkeys(late.written, TWO_DAYS_AGO)
    assert die_at(n, lambda: prune.carry_out(prune.plan(out, 1)))
    assert verify(out)[1] == []
    prune.carry_out(prune.plan(out, 1))
    assert list(storage.list_folder(f"{out}/releases")) == ["a"]
    assert (layers(out), files(f"{out}/staging")) == (layers_of(out, "a"), set())


def test_a_run_that_loses_layers_to_it_rebuilds_them(history, out, run, monkeypatch):
    shutil.rmtree(out / "store/activity")
    plan = prune.plan(str(out), 1)
    # As if the kept release were of another catalog: all layers go, at the run's first read.
    everything = list(prune._layers(f"{out}/store", storage.list_files(f"{out}/store"), set()))
    read, pending = Part.read, [prune.Plan([], plan.releases, everything, [])]

    def read_after_pruning(part, path):
        if "/soil/" in part.layer and pending:
            prune.carry_out(pending.pop())
        return read(part, path)

    monkeypatch.setattr(Part, "read", read_after_pruning)
    release = run(history / "catalog.yaml", out)
    assert not pending
    assert hectares(release.activity) == pytest.approx(world_of(2).activity(), rel=1e-9)
    assert verify(str(out))[1] == []
    assert layers_of(out, release.name) <= layers(out)


def test_every_kind_of_layer_that_a_run_makes_is_kept_with_its_release(tmp_path, run):
    world = World.random(north=61.8, west=22.3)
    write_zones(tmp_path / "peat.gpkg", world.boxes()[:1], name=["bog"])
    catalog = world.write(
        tmp_path,
        soil={"path": "peat.gpkg", "unit": None},
        strata={"park": {"path": "peat.gpkg", "inside": "park", "outside": "other"}},
        fire={"maps": {2001: "soil.tif"}},
        method="peatlands",
        transitions=True,
    )
    run(catalog)
    kinds = {key.partition("/")[0] for key in layers(tmp_path / "out")}
    assert kinds >= {"shapes", "patches", "soil_runs", "ground_runs", "cover_runs", "fire_runs"}
    assert prune.plan(str(aged(tmp_path / "out")), 1).lines()[1:] == []
