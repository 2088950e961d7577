import gzip

import pytest

from agflux import InputError
from agflux._io.files import storage
from agflux._io.files.inputs import local_path
from agflux._io.files.patterns import maps_by_year, matching
from late_s3 import URL
from packs import tarred, write, zipped

SUFFIXES = (".tif", ".nc", ".zarr", ".json", ".gpkg")
MAP = b"II*\0"


def search(folder, pattern, **options):
    maps, warnings = maps_by_year(f"{folder}/{pattern}", SUFFIXES, **options)
    short = {year: [url.removeprefix(f"{folder}/") for url in urls] for year, urls in maps.items()}
    return short, " ".join(map(str, warnings))


def maps_named(*names):
    return dict.fromkeys(names, MAP)


def test_each_year_gets_its_map_or_tiles_and_no_sidecar(tmp_path):
    folder = tmp_path / "maps [2024]"
    sidecars = (f"lc-2015-v2.{end}" for end in ("tif.aux.xml", "tif.ovr", "qml", "json", "png"))
    write(folder, maps_named("lc-2015-v2.tif", *sidecars, "._lc-2015-v2.tif"))
    write(folder, maps_named("lc-2016-e.nc", "lc-2016-w.nc", "lc-2017-v2.grd", "lc-2017-v2.gri"))
    years = {
        2015: ["lc-2015-v2.tif"],
        2016: ["lc-2016-e.nc", "lc-2016-w.nc"],
        2017: ["lc-2017-v2.grd"],
    }
    assert search(folder, "*-{year}-*") == (years, "")


def test_a_year_that_is_in_the_path_twice_must_agree(tmp_path):
    write(tmp_path, maps_named("2001/lc-2001.tif", "2002/lc-2003.tif"))
    maps, warning = search(tmp_path, "{year}/lc-{year}.tif")
    assert (maps, "2002/lc-2003.tif" in warning) == ({2001: ["2001/lc-2001.tif"]}, True)


@pytest.mark.parametrize(
    ("name", "message"), [("1992_2015.tif", "1992, 2015"), ("lc15.tif", r"matches among lc15\.tif")]
)
def test_a_pattern_that_tells_no_year_is_refused(tmp_path, name, message):
    write(tmp_path, maps_named(name))
    with pytest.raises(InputError, match=message):
        search(tmp_path, "*{year}*.tif")


ARCHIVES = {
    "lc-2014.tif": MAP + b"2014",
    "0c5d.zip": zipped({"deep/lc-2015.tif": MAP + b"2015", "lc-2015.pdf": b""}),
    "b.tar.gz": tarred({"lc-2016.tif": MAP + b"2016"}, "gz"),
    "download": zipped({"lc-2017.tif": MAP + b"2017"}),
    "nested.zip": zipped({"in.zip": zipped({"lc-2018.tif": MAP + b"2018"})}),
    "unpacked here.zip": zipped({"lc-2014.tif": MAP + b"2014"}),
}


@pytest.mark.parametrize("where", ["disk", "bucket"])
def test_a_year_is_found_inside_any_archive(tmp_path, late, where):
    folder = str(tmp_path) if where == "disk" else f"{URL}/maps"
    storage.write_all(folder, ARCHIVES)
    maps, warnings = maps_by_year(f"{folder}/lc-{{year}}.tif", SUFFIXES)
    contents = {y: [local_path(url, SUFFIXES).read_bytes() for url in maps[y]] for y in maps}
    assert (contents, warnings) == ({y: [MAP + b"%d" % y] for y in range(2014, 2019)}, [])


def test_only_the_index_of_a_zip_in_a_bucket_is_fetched(late):
    late.put("maps/0c5d.zip", ARCHIVES["0c5d.zip"])
    late.refuse = lambda r: r.verb == "GET" and "Range" not in r.headers and (403, "AccessDenied")
    assert search(f"{URL}/maps", "lc-{year}.tif") == ({2015: ["0c5d.zip/deep/lc-2015.tif"]}, "")


def test_every_map_like_file_passed_over_is_named(tmp_path):
    passed_over = {
        "lc-2015.nc": MAP,
        "LC_2016.tif.gz": gzip.compress(MAP),
        "lc-2017.hdf": b"",
        "download": MAP,
        "new.7z": b"7z\xbc\xaf\x27\x1c",
        "cut.zip": zipped({"lc-2018.tif": MAP})[:30],
    }
    write(tmp_path, passed_over | maps_named("lc-2014.tif", "soil.tif", "peat-1.tif"))
    write(tmp_path, {"a.zip": zipped({"data.nc": MAP, "lc-2014.tif": MAP * 2, "a.txt": b""})})
    write(tmp_path, {"notes.txt": b"", "run.sh": b"ls", "zones.zip": zipped({"z.gpkg": b""})})
    used = [f"{tmp_path}/{name}" for name in ("soil.tif", "peat-*.tif", "zones.zip/z.gpkg")]
    maps, warning = search(tmp_path, "lc-{year}.tif", used=used)
    assert maps == {2014: ["lc-2014.tif"]}
    named = warning.split("does not match ")[1].split(", which")[0].split(", ")
    assert set(named) == {*passed_over, "a.zip/data.nc", "a.zip/lc-2014.tif"}


def test_wildcards_reach_into_archives(tmp_path):
    tiles = {"t/e.tif": MAP, "t/w.tif": MAP, "t/w.tfw": b""}
    write(tmp_path, {"lc-2015.zip": zipped(tiles), "all.tar": tarred({"2016.zarr/zarr.json": b""})})
    both = ["lc-2015.zip/t/e.tif", "lc-2015.zip/t/w.tif"]
    for pattern in ("lc-2015.zip/t/*.tif", "lc-2015.zip/t/*", "*.zip/*/*.tif"):
        assert matching(f"{tmp_path}/{pattern}", SUFFIXES) == [f"{tmp_path}/{url}" for url in both]
    assert search(tmp_path, "lc-{year}.zip/t/*.tif") == ({2015: both}, "")
    assert search(tmp_path, "all.tar/{year}.zarr") == ({2016: ["all.tar/2016.zarr"]}, "")


def test_a_path_without_a_wildcard_stands_for_itself(tmp_path):
    write(tmp_path, maps_named("a*b/m.tif", "a-b/m.tif"))
    for path in (f"{tmp_path}/absent.tif", f"{tmp_path}/a*b/m.tif", "https://h/m.tif?sig=*"):
        assert matching(path, SUFFIXES) == [path]
    with pytest.raises(InputError, match="no file matches"):
        matching(f"{tmp_path}/*.nc", SUFFIXES)


def test_folder_markers_match_no_pattern(late):
    for marker in ("", "lc-2015/", "lc-2016", "lc-2017_$folder$", "lc-2018.zarr/"):
        late.put(f"lc-2000/{marker}", b"")
    late.put("lc-2000/lc-2014.tif", MAP)
    assert search(f"{URL}/lc-2000", "lc-{year}*") == ({2014: ["lc-2014.tif"]}, "")


def test_digits_that_the_pattern_writes_may_touch_the_year(tmp_path):
    names = "MCD12C1.A2019001.006.2020220162300.tif", "MCD12C1.A2020001.006.2021220162300.tif"
    write(tmp_path, maps_named(*names))
    assert search(tmp_path, "*.A{year}001.*") == ({2019: [names[0]], 2020: [names[1]]}, "")
    with pytest.raises(InputError, match="write out any digits"):
        search(tmp_path, "*.A{year}*")
