"""A rerun redoes only what changed."""

import shutil

import pytest

import agflux
from agflux._io.files import storage
from worlds import World, hectares, write_catalog, write_tif, write_zones


@pytest.fixture
def world(tmp_path, run, reads, inline):
    """A world that has been run once."""
    world = World.random()
    world.first = run(world.write(tmp_path))
    world.catalog = tmp_path / "catalog.yaml"
    assert set(reads) == {
        "soil.tif",
        "climate.tif",
        "cattle.tif",
        "cover-2000.tif",
        "cover-2001.tif",
    }
    reads.clear()
    inline.clear()
    return world


def snapshot(url):
    return {path: storage.read_bytes(f"{url}/{path}") for path in storage.list_files(url)}


def test_nothing_new_publishes_nothing(world, tmp_path, cli, reads, inline):
    before = snapshot(str(tmp_path / "out"))
    result = cli("run", world.catalog, "--out", tmp_path / "out")
    assert (result.status, "Nothing new" in result.out) == (0, True)
    assert snapshot(str(tmp_path / "out")) == before
    assert reads == inline == []


@pytest.mark.slow
def test_other_factors_shares_and_gwp_need_no_raster_and_no_task(
    world, tmp_path, run, reads, inline
):
    rows = "".join(f"{value},x,0.5,0\n" for value in (10, 30, 70, 130, 210))
    (tmp_path / "half.csv").write_text(f"class,label,cropland,grassland\n{rows}")
    write_catalog(world.catalog, land_cover={"legend": "half.csv"})
    release = run(world.catalog, factors="ipcc-2013", gwp="ar6")
    assert reads == inline == []
    assert release.emissions.area_ha.sum() == pytest.approx(release.activity.area_ha.sum() / 2)
    assert {"factors", "gwp", "legend"} <= set(release.manifest["changes"]["method"])


def test_a_new_map_is_the_only_one_read(world, tmp_path, run, reads):
    before = snapshot(world.first.url)
    world.maps[2002] = world.maps[2000][::-1]
    world.write_map(tmp_path, 2002)
    release = run(world.catalog)
    assert set(reads) == {"cover-2002.tif"}
    assert hectares(release.activity) == pytest.approx(world.activity(), rel=1e-9)
    changes = release.manifest["changes"]
    assert (changes["previous"], changes["added_years"]) == (world.first.name, [2002])
    assert changes["inputs"] == {"added": ["land_cover.maps.2002"], "revised": [], "removed": []}
    assert snapshot(world.first.url) == before


@pytest.mark.slow
@pytest.mark.parametrize("layer", ["soil", "climate", "cattle"])
def test_a_revised_layer_is_the_only_one_read(world, tmp_path, run, reads, layer):
    # Other soil shares in the same cells leave the other layers as they are.
    revised = world.soil // 2 if layer == "soil" else getattr(world, layer)[::-1]
    setattr(world, layer, revised)
    write_tif(tmp_path / f"{layer}.tif", revised, world.west, world.north)
    assert hectares(run(world.catalog).activity) == pytest.approx(world.activity(), rel=1e-9)
    assert set(reads) == {f"{layer}.tif"}


@pytest.mark.slow
def test_new_organic_cells_redo_everything_over_them(world, tmp_path, run):
    world.soil = world.soil[::-1]
    write_tif(tmp_path / "soil.tif", world.soil, world.west, world.north)
    assert hectares(run(world.catalog).activity) == pytest.approx(world.activity(), rel=1e-9)


@pytest.mark.slow
def test_other_zones_and_grazing_rules_are_summed_from_the_store(world, tmp_path, run, reads):
    write_zones(tmp_path / "zones.gpkg", world.boxes(), iso=["NOR", "EST"])
    write_catalog(world.catalog, grazing="faostat-2013")
    assert set(run(world.catalog).emissions.zone) == {"NOR", "EST", "unassigned"}
    assert reads == []


@pytest.mark.slow
def test_a_touched_file_is_read_again_but_is_nothing_new(world, tmp_path, run):
    shutil.copy(tmp_path / "climate.tif", tmp_path / "copy.tif")
    shutil.move(tmp_path / "copy.tif", tmp_path / "climate.tif")
    assert run(world.catalog).name == world.first.name


@pytest.mark.slow
def test_a_file_that_changes_under_the_run_stops_it(world, tmp_path, run, monkeypatch):
    from agflux._geo.rasters import classes as land_cover

    gather = land_cover.gather
    world.write_map(tmp_path, 2001)

    def gather_and_revise(*arguments, **options):
        classes = gather(*arguments, **options)
        with (tmp_path / "cover-2001.tif").open("ab") as file:
            file.write(b"more")
        return classes

    monkeypatch.setattr(land_cover, "gather", gather_and_revise)
    with pytest.raises(agflux.RunError, match=r"cover-2001\.tif: changed"):
        run(world.catalog)


@pytest.mark.slow
def test_a_stack_is_read_once_for_all_its_years(tmp_path, run, reads):
    world = World.random(north=61.8, years=range(1992, 2016))
    write_tif(tmp_path / "stack.tif", list(world.maps.values()), world.west, world.north, 1 / 360)
    stack = {"maps": None, "stack": {"path": "stack.tif", "first_year": 1992}}
    release = run(world.write(tmp_path, years="1992-latest", land_cover=stack))
    assert hectares(release.activity) == pytest.approx(world.activity(), rel=1e-9)
    assert reads.count("stack.tif") == 1


@pytest.mark.slow
def test_a_release_whose_layers_are_gone_is_replaced_so_that_maps_work(world, tmp_path, run, cli):
    shutil.rmtree(tmp_path / "out/store")
    assert run(world.write(tmp_path)).name != world.first.name
    assert cli("maps", tmp_path / "out", "--year", 2000, "--to", tmp_path / "maps").status == 0
