"""The path code under ntpath. This is no trial of Windows: a dict stands in for its disks."""

import io
import ntpath
import os
import tarfile
from types import SimpleNamespace

import pytest
import shapely

from agflux._catalog import load
from agflux._catalog.schema import VectorFile
from agflux._geo.vectors import read_features
from agflux._io.files import archives, companions, inputs, patterns, storage, urls
from worlds import write_zones

FOLDERS = {
    "C:/": ["Peat", "top_2019.tif"],
    "C:/Peat": ["maps", "all.zip"],
    "C:/Peat/maps": ["lc_2019.tif", "lc_2020.tif"],
    "//server/share/": ["lc_2021.tif"],
}


@pytest.fixture
def windows(monkeypatch):
    def is_folder(path):
        return path in FOLDERS

    def exists(path):
        return ntpath.basename(path) in FOLDERS.get(ntpath.dirname(path), ())

    def list_folder(folder):
        kinds = {name: is_folder(urls.join(folder, name)) for name in FOLDERS.get(folder, ())}
        return {n: {"type": "directory" if k else "file", "size": 1} for n, k in kinds.items()}

    disk = {"isdir": is_folder, "exists": exists, "realpath": ntpath.normpath}
    path = SimpleNamespace(**vars(ntpath) | disk)
    system = SimpleNamespace(path=path, fspath=os.fspath, getcwd=lambda: r"C:\Peat")
    for module in (urls, patterns, archives, companions, load):
        monkeypatch.setattr(module, "os", system)
    monkeypatch.setattr(storage, "list_folder", list_folder)


@pytest.mark.usefixtures("windows")
class TestUnderNtpath:
    @pytest.mark.parametrize(
        ("given", "base", "expected"),
        [
            (r"maps\a.tif", None, "C:/Peat/maps/a.tif"),
            (r"..\b\a.tif", "D:/runs/2020", "D:/runs/b/a.tif"),
            (r"E:\a.tif", "D:/runs", "E:/a.tif"),
            (r"E:\a.tif", "s3://bucket/runs", "E:/a.tif"),
            (r"maps\a.tif", "s3://bucket/runs", "s3://bucket/runs/maps/a.tif"),
            (r"\\server\share\a.tif", None, "//server/share/a.tif"),
            ("file:///D:/My%20Maps/a.tif", None, "D:/My Maps/a.tif"),
            ("FILE://localhost/D:/a.tif", None, "D:/a.tif"),
            ("file://D:/a.tif", None, "D:/a.tif"),
            ("file://server/share/a.tif", None, "//server/share/a.tif"),
        ],
    )
    def test_a_location_is_absolute_with_forward_slashes(self, given, base, expected):
        assert urls.absolute(given, base) == expected

    @pytest.mark.parametrize(
        ("pattern", "expected"),
        [
            (r"maps\lc_{year}.tif", {y: [f"C:/Peat/maps/lc_{y}.tif"] for y in (2019, 2020)}),
            (r"C:\P*\maps\lc_{year}.*", {y: [f"C:/Peat/maps/lc_{y}.tif"] for y in (2019, 2020)}),
            (r"C:\top_{year}.tif", {2019: ["C:/top_2019.tif"]}),
            (r"\\server\share\lc_{year}.tif", {2021: ["//server/share/lc_2021.tif"]}),
        ],
    )
    def test_a_pattern_finds_its_years(self, pattern, expected):
        assert patterns.maps_by_year(urls.absolute(pattern), [".tif"])[0] == expected

    def test_a_star_finds_tiles(self):
        found = patterns.matching(urls.absolute(r"C:\Peat\maps\*.tif"), [".tif"])
        assert found == ["C:/Peat/maps/lc_2019.tif", "C:/Peat/maps/lc_2020.tif"]

    @pytest.mark.parametrize("path", [r"all.zip\inner\a.tif", "C:/Peat/all.zip/inner/a.tif"])
    def test_an_archive_splits_from_its_member(self, path):
        assert archives.split_member(urls.absolute(path)) == ("C:/Peat/all.zip", "inner/a.tif")

    def test_a_catalog_has_such_paths(self):
        catalog = load.load_catalog({"version": 1, "domain": "energy", "consumption": r"in\*.csv"})
        assert [getattr(t, "path", t) for t in catalog.consumption] == ["C:/Peat/in/*.csv"]


@pytest.mark.parametrize(
    ("source", "file"),
    [
        (r"NETCDF:C:\maps\a.nc:cover", r"C:\maps\a.nc"),
        ("GTIFF_DIR:2:C:/maps/a.tif", "C:/maps/a.tif"),
        ("HDF5:a://b", "a"),
    ],
)
def test_a_vrt_source_keeps_its_drive(source, file):
    assert inputs._file_of(source) == file


def test_a_file_url_is_decoded_unless_the_folder_has_that_name(tmp_path):
    (tmp_path / "a%20b").mkdir()
    assert urls.absolute(f"file://{tmp_path}/a%20b/c.tif") == f"{tmp_path}/a%20b/c.tif"
    assert urls.absolute((tmp_path / "c d/e.tif").as_uri()) == f"{tmp_path}/c d/e.tif"


@pytest.fixture
def no_links(monkeypatch):
    def refuse(*_, **__):
        raise OSError(1314, "A required privilege is not held by the client")

    monkeypatch.setattr(os, "symlink", refuse)
    monkeypatch.setattr(os, "link", refuse)


@pytest.mark.usefixtures("no_links")
@pytest.mark.parametrize(("saved", "named"), [("a.gpkg", "a.download"), ("a.shp", "a.shp")])
def test_shapes_are_read_without_the_right_to_link(tmp_path, saved, named):
    (folder := tmp_path / "new!").mkdir()
    write_zones(tmp_path / saved, [shapely.box(0, 0, 1, 1)], name=["A"])
    for file in tmp_path.glob("a.*"):
        file.rename(folder / (named if file.name == saved else file.name))
    features = read_features(VectorFile(path=str(folder / named)), "zones", {"field": "name"})
    assert list(features.fields["field"]) == ["A"]


@pytest.mark.usefixtures("no_links")
def test_a_tar_is_unpacked_without_the_right_to_link(tmp_path):
    data, link = tarfile.TarInfo("a.csv"), tarfile.TarInfo("b.csv")
    data.size, link.type, link.linkname = 4, tarfile.SYMTYPE, "a.csv"
    with tarfile.open(tmp_path / "a.tar", "w") as archive:
        archive.addfile(data, io.BytesIO(b"a,b\n"))
        archive.addfile(link)
    assert inputs.local_path(f"{tmp_path}/a.tar/b.csv", [".csv"]).read_bytes() == b"a,b\n"
