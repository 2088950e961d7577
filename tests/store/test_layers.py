import json
import shutil
from pathlib import Path

import numpy as np
import pytest
import rioxarray  # noqa: F401
import xarray as xr
import zarr

import agflux
from agflux._geo.grid import COLUMNS, Window
from worlds import World, hectares


@pytest.fixture(scope="module")
def world():
    return World.random()


@pytest.fixture
def catalog(world, once, run, tmp_path):
    """The catalog of the world, which is run once. The test has a copy of that run in `out`."""
    folder = once("stored-world", lambda folder: run(world.write(folder), folder / "out"))
    shutil.copytree(folder / "out", tmp_path / "out")
    return folder / "catalog.yaml"


def layer(release, name):
    return f"{release.manifest['details']['store']}/{release.manifest['details']['layers'][name]}"


def test_xarray_and_zarr_read_what_was_stored(world, catalog, tmp_path):
    release = agflux.open_release(tmp_path / "out")
    window = Window.from_bounds(*release.manifest["details"]["extent"])
    organic = world.soil > 0
    for name, variable, expected in (
        ("soil", "histosol_share", world.soil / 100),
        ("climate", "climate", world.climate),
        ("cattle", "density", world.cattle),
    ):
        array = xr.open_zarr(layer(release, name), chunks=None)[variable]
        cut = array.isel(lat=slice(window.top, window.bottom), lon=slice(window.left, window.right))
        assert cut.values[organic] == pytest.approx(expected[organic])
        assert (cut.lat.values, cut.lon.values) == tuple(map(pytest.approx, world.centres()))
        assert array.rio.crs.to_epsg() == 4326
    cell = zarr.open_group(layer(release, "soil"), mode="r")["cell"][5, :200]
    classes = zarr.open_group(layer(release, "land_cover.2000"), mode="r")["land_cover_class"][
        5, :200
    ]
    rows, columns = np.divmod(cell[cell >= 0], COLUMNS)
    by_cell = world.maps[2000].reshape(8, 3, 12, 3).transpose(0, 2, 1, 3)
    assert len(rows) == organic[3:].sum()
    assert (classes[cell >= 0] == by_cell[rows - window.top, columns - window.left]).all()


DAMAGE = {
    "lost": lambda path: path.unlink(),
    "altered": lambda path: path.write_bytes(path.read_bytes()[:9] + b"?" + path.read_bytes()[10:]),
}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("pattern", "fault"),
    [
        ("soil/*/histosol_share/c/5/0", "lost"),
        ("soil/*/cell/c/4/0", "altered"),
        ("climate/*/climate/c/5/0", "lost"),
        ("livestock/*/density/c/5/0", "altered"),
        ("outlines/*/bands/5", "lost"),
        ("land_cover/*/land_cover_class/c/5/0/0/0", "lost"),
        ("land_cover/*/land_cover_class/c/5/0/0/0", "altered"),
    ],
)
def test_a_damaged_chunk_is_named_and_rebuilt_never_summed(
    world, catalog, tmp_path, run, cli, pattern, fault
):
    store = tmp_path / "out/store"
    assert cli("verify", tmp_path / "out").status == 0
    victim = next(store.glob(pattern))
    DAMAGE[fault](victim)
    verified = cli("verify", store)
    assert (verified.status, str(victim) in verified.out) == (1, True)
    for kind in ("activity", "strata", "zones"):
        shutil.rmtree(store / kind)
    release = run(catalog, tmp_path / "again", store=store)
    assert hectares(release.activity) == pytest.approx(world.activity(), rel=1e-9)
    assert cli("verify", store).status == 0


@pytest.mark.slow
@pytest.mark.parametrize(
    "pattern", ["activity/*/activity.parquet", "*/*/complete.json", "outlines/*/sketch.json"]
)
def test_damaged_records_and_tables_are_rebuilt(world, tmp_path, run, cli, pattern):
    first = run(world.write(tmp_path))
    for victim in (tmp_path / "out/store").glob(pattern):
        DAMAGE["altered"](victim)
    assert cli("verify", tmp_path / "out").status == 1
    assert run(tmp_path / "catalog.yaml").name == first.name
    assert cli("verify", tmp_path / "out").status == 0


def test_a_newer_store_is_refused_by_name(catalog, tmp_path, run):
    (tmp_path / "out/store/store.json").write_text(json.dumps({"format": 2}))
    with pytest.raises(agflux.InputError, match="store format version 2"):
        run(catalog)


def test_verify_misses_no_store_for_a_lost_marker(catalog, tmp_path, cli):
    (tmp_path / "out/releases/Thumbs.db").touch()
    assert cli("verify", tmp_path / "out").status == 0
    (tmp_path / "out/store/store.json").unlink()
    assert "store.json: missing" in cli("verify", tmp_path / "out").out


@pytest.mark.slow
def test_damage_that_only_the_report_meets_is_mended_too(world, tmp_path, inline):
    catalog, out = world.write(tmp_path), tmp_path / "out"
    first = agflux.run(catalog, out)
    shard = Path(layer(first, "land_cover.2001"), "land_cover_class/c/5/0/0/0")
    whole = shard.read_bytes()
    DAMAGE["altered"](shard)
    assert agflux.run(catalog, out, gwp="AR6").activity.equals(first.activity)
    assert shard.read_bytes() == whole
