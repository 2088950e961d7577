"""Whatever a killed run leaves, the next one finishes it with the same numbers."""

import json
import shutil
import threading

import pytest

from agflux._outputs.verify import verify
from agflux._store.layers import is_record
from kills import CHANGES
from late_s3 import URL
from worlds import World, hectares

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def world():
    return World.random(north=61.8, west=22.3, years=[2000])


def test_a_run_killed_at_any_write_is_finished_by_the_next(world, tmp_path, run):
    """A kill leaves the folder as it is, so one run, copied before each change, gives them all."""
    catalog, expected = world.write(tmp_path), world.activity()
    out, remains, one_at_a_time = tmp_path / "out", [], threading.RLock()
    out.mkdir()

    def copying(change):
        def call(*arguments, **options):
            with one_at_a_time:
                remains.append(shutil.copytree(out, tmp_path / f"killed-{len(remains)}"))
                return change(*arguments, **options)

        return call

    with pytest.MonkeyPatch.context() as patch:
        for owner, name in CHANGES:
            patch.setattr(owner, name, copying(getattr(owner, name)))
        run(catalog, out)
    assert len(remains) > 50
    for folder in remains:
        assert not (folder / "latest.json").exists()
        assert hectares(run(catalog, folder).activity) == pytest.approx(expected, rel=1e-9)
        assert verify(str(folder))[1] == []


def test_any_of_the_requests_in_flight_together_may_be_lost(world, tmp_path, run, late):
    catalog, sent, put = world.write(tmp_path), {}, late.put
    late.put = lambda key, data: (sent.setdefault(key, data), put(key, data))
    with late.counting() as trips:
        run(catalog, f"{URL}/out", release="r")
    waves = [[line[4:] for line in trip if line.startswith("PUT ")] for trip in trips]
    wave_of = {key: number for number, wave in enumerate(waves) for key in wave}

    # Nothing sets out before all that it vouches for has arrived.
    for key in sent:
        assert all(wave_of[other] < wave_of[key] for other in _vouched_for(key, sent[key])), key
    assert sum(len(_vouched_for(key, sent[key])) for key in sent) > 40

    crowded = [number for number, wave in enumerate(waves) if len(wave) > 1]
    assert len(crowded) >= 3
    for number in (crowded[0], crowded[len(crowded) // 2], crowded[-1]):
        arrived = [key for wave in waves[:number] for key in wave] + sorted(waves[number])[1::2]
        late.objects = {key: sent[key] for key in arrived}
        release = run(catalog, f"{URL}/out", release="r")
        assert hectares(release.activity) == pytest.approx(world.activity(), rel=1e-9)
        assert verify(f"{URL}/out")[1] == []


def _vouched_for(key, data):
    *folder, path = key.split("/", 4 if key.startswith("out/store/") else 3)
    if key == "out/latest.json":
        return ["out/releases/r/manifest.json"]
    if path == "manifest.json":
        paths = json.loads(data)["files"]
    else:
        parts = json.loads(data)["parts"].values() if is_record(path) else ()
        paths = [path for part in parts for path in part["objects"]]
    return ["/".join([*folder, path]) for path in paths]
