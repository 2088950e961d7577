"""Tasks, S3 requests and round trips. They depend on belts and maps, not on cells."""

from collections import Counter

import numpy as np
import pytest
import shapely
from s3fs import S3FileSystem

import agflux
from agflux._cluster.cluster import Cluster
from agflux._geo.grid import ROWS, TILE
from agflux._io.files import storage
from late_s3 import URL, late  # noqa: F401
from worlds import World, hectares, write_catalog, write_tif, write_zones

pytestmark = pytest.mark.slow

BELTS = ROWS // TILE
# As measured. Threads may fall out of step, so a quarter more is allowed.
ROUND_TRIPS = {"first run": 163, "a new year": 58, "nothing new": 28, "export": 7}


def write_planet(folder, maps):
    """A speck of organic soil in every belt from pole to pole, which is the worst case."""
    soil = np.zeros((ROWS, 2), "uint8")
    soil[TILE // 2 :: TILE] = 100
    write_tif(folder / "soil.tif", soil, 10, 90)
    for name in (
        "climate",
        "cattle",
        "sheep",
        "goats",
        *(f"cover-{2000 + n}" for n in range(maps)),
    ):
        write_tif(folder / f"{name}.tif", np.full((18, 36), 10, "uint8"), -180, 90, 10)
    write_zones(folder / "zones.gpkg", [shapely.box(-180, -90, 180, 90)], iso=["FIN"])
    return write_catalog(
        folder / "catalog.yaml", livestock={"sheep": "sheep.tif", "goats": "goats.tif"}
    )


def test_tasks_for_31_maps(tmp_path, run, inline, monkeypatch):
    run_here = Cluster.run

    def count_the_last_step(self, label, tasks, **options):
        if not label.startswith("Summing"):
            return run_here(self, label, tasks, **options)
        inline.extend([label] * len(tasks))
        raise InterruptedError

    monkeypatch.setattr(Cluster, "run", count_the_last_step)
    with pytest.raises(InterruptedError):
        run(write_planet(tmp_path, 31))
    assert inline.count("Overlaying soil, zones and climate") == BELTS
    assert len(inline) <= 352


@pytest.mark.parametrize("bucket", ["seaweed"], indirect=True)
def test_s3_requests_for_a_first_run_and_each_added_map(tmp_path, bucket, run, monkeypatch):
    requests, call = Counter(), S3FileSystem._call_s3

    async def counted(self, method, *arguments, **options):
        requests[options.get("Key", "")] += 1
        return await call(self, method, *arguments, **options)

    def upload(*names):
        for name in names:
            storage.write_bytes(f"{bucket}/in/{name}", (tmp_path / "in" / name).read_bytes())
        requests.clear()

    write_planet(tmp_path / "in", 2)
    monkeypatch.setattr(S3FileSystem, "_call_s3", counted)
    upload(*(path.name for path in (tmp_path / "in").iterdir() if path.name != "cover-2001.tif"))
    run(f"{bucket}/in/catalog.yaml", f"{bucket}/out")
    assert requests.total() <= 3000
    upload("cover-2001.tif")
    run(f"{bucket}/in/catalog.yaml", f"{bucket}/out")
    assert requests.total() <= 560


def test_round_trips_made_one_after_another_for_30_tiny_maps(tmp_path, late):  # noqa: F811
    world = World.random(years=range(1992, 2023))
    late.upload(world.write(tmp_path / "in", years="1992-latest").parent, "in")
    new_map, counts = late.objects.pop("in/cover-2022.tif"), {}

    def counted(step, action, *arguments):
        with late.counting() as trips:
            result = action(*arguments)
        counts[step] = len(trips)
        return result

    def export(url):
        agflux.open_release(url).export(tmp_path / "a.csv", format="faostat")

    places = f"{URL}/in/catalog.yaml", f"{URL}/out"
    counted("first run", agflux.run, *places)
    late.put("in/cover-2022.tif", new_map)
    release = counted("a new year", agflux.run, *places)
    assert counted("nothing new", agflux.run, *places).name == release.name
    counted("export", export, f"{URL}/out")
    assert hectares(release.activity) == pytest.approx(world.activity(), rel=1e-9)
    assert all(0 < counts[step] <= 1.25 * ROUND_TRIPS[step] + 1 for step in ROUND_TRIPS), counts
