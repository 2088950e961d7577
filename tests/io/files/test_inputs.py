import os
import zipfile

import pytest

from agflux import InputError, RunError
from agflux._io.files import packing, urls
from agflux._io.files.cache import cached
from agflux._io.files.failures import attempt
from agflux._io.files.inputs import fingerprint, local_path


def archive(path, *names):
    with zipfile.ZipFile(path, "w") as file:
        for name in names:
            file.writestr(name, name)
    return str(path)


def test_the_one_fitting_member_is_unpacked_with_its_companions(tmp_path):
    url = archive(tmp_path / "a.zip", "d/m.bil", "d/M.HDR", "readme.txt", "__MACOSX/d/._m.bil")
    assert sorted(os.listdir(local_path(url, [".bil"]).parent)) == [
        "M.HDR",
        "m.bil",
    ]


@pytest.mark.parametrize(
    ("names", "message"),
    [(["a.tif", "b.tif"], r"a\.zip/a\.tif"), (["../a.tif"], "outside"), (["/a.tif"], "outside")],
)
def test_ambiguous_and_escaping_members_are_refused(tmp_path, names, message):
    with pytest.raises(InputError, match=message):
        local_path(archive(tmp_path / "a.zip", *names), [".tif"])


def test_damaged_and_oversized_archives_are_refused(tmp_path, monkeypatch):
    url = archive(tmp_path / "a.zip", "a.tif")
    (tmp_path / "cut.zip").write_bytes((tmp_path / "a.zip").read_bytes()[:40])
    with pytest.raises(InputError, match=r"cut\.zip: not a readable zip"):
        local_path(str(tmp_path / "cut.zip"), [".tif"])
    monkeypatch.setattr(packing, "MAX_UNPACKED_BYTES", 4)
    with pytest.raises(InputError, match="past the limit"):
        local_path(url, [".tif"])


def test_a_fingerprint_follows_companions_and_disguised_revisions(tmp_path):
    raster = tmp_path / "m.bil"
    raster.write_text("old")
    seen = {fingerprint(str(raster))}
    (tmp_path / "other.blw").write_text("1")
    assert fingerprint(str(raster)) in seen
    (tmp_path / "m.blw").write_text("1")
    seen.add(fingerprint(str(raster)))
    before = raster.stat()
    while raster.stat().st_ctime_ns == before.st_ctime_ns:
        raster.write_text("new")
        os.utime(raster, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert len(seen | {fingerprint(str(raster))}) == 3


@pytest.mark.parametrize(
    ("url", "shown"),
    [
        ("https://u:p@host/a.tif?sig=1#sha256=" + "0" * 64, "https://host/a.tif"),
        ("https://host:8443/a@2x.tif", "https://host:8443/a@2x.tif"),
        ("s3://key:se/cret@bucket/a", "s3://bucket/a"),
        ("s3://anonymous@bucket/a", "s3://anonymous@bucket/a"),
        ("abfs://box/a.tif?sig=1", "abfs://box/a.tif"),
        ("abfs://box@acct.dfs.core.windows.net/a", "abfs://box@acct.dfs.core.windows.net/a"),
        ("abfss://box@acct/a.tif?sig=1", "abfss://box@acct/a.tif"),
        ("abfs://acct:key@box/a.tif", "abfs://box/a.tif"),
        ("/vsicurl/http:/u:p@host/a.tif?sig=1", "/vsicurl/http://host/a.tif"),
        ("/data/what?.tif", "/data/what?.tif"),
    ],
)
def test_locations_are_shown_without_secrets(url, shown):
    assert urls.display(url) == shown


def test_relative_paths_follow_the_catalog():
    assert urls.absolute("../data/a.tif", "s3://bucket/cases") == "s3://bucket/data/a.tif"
    assert urls.absolute("/data/a.tif", "s3://bucket/cases") == "/data/a.tif"


def test_a_fingerprint_follows_nested_vrts(tmp_path):
    for name, source in (("outer.vrt", "inner.vrt"), ("inner.vrt", "m.tif")):
        (tmp_path / name).write_text(
            f"<VRTDataset><SourceFilename>{source}</SourceFilename></VRTDataset>"
        )
    (tmp_path / "m.tif").write_text("old")
    before = fingerprint(str(tmp_path / "outer.vrt"))
    (tmp_path / "m.tif").write_text("newer")
    assert fingerprint(str(tmp_path / "outer.vrt")) != before


def test_a_cache_that_has_lost_a_file_is_filled_again(tmp_path):
    url = archive(tmp_path / "a.zip", "m.bil", "m.blw")
    local_path(url, [".bil"]).with_suffix(".blw").unlink()
    assert local_path(url, [".bil"]).with_suffix(".blw").exists()


@pytest.mark.parametrize(
    "source",
    ['NETCDF:"m.nc":v', "NETCDF:m.nc:v", 'HDF5:"m.nc"://a/b', "GTIFF_DIR:2:m.nc", "vrt://m.nc?b=1"],
)
def test_a_fingerprint_follows_the_file_of_a_subdataset(tmp_path, source):
    vrt = tmp_path / "a.vrt"
    vrt.write_text(f"<VRTDataset><SourceFilename>{source}</SourceFilename></VRTDataset>")
    (tmp_path / "m.nc").write_text("old")
    before = fingerprint(str(vrt))
    (tmp_path / "m.nc").write_text("newer")
    assert fingerprint(str(vrt)) != before


def test_a_sidecar_that_is_a_broken_link_is_named(tmp_path):
    (tmp_path / "a.tif").write_bytes(b"II*\0")
    (tmp_path / "a.tif.aux.xml").symlink_to(tmp_path / "gone")
    with pytest.raises(InputError, match=r"a\.tif\.aux\.xml: is a link"):
        fingerprint(str(tmp_path / "a.tif"))


def test_only_a_failure_to_write_the_cache_suggests_moving_it():
    def fail(*_):
        raise PermissionError("Refused")

    with pytest.raises(RunError, match="AGFLUX_CACHE moves this folder"):
        cached("tests", "unwritable", fail)
    with pytest.raises(RunError, match=r"^/elsewhere/a\.zip: cannot read.*its folder\.$"):
        cached("tests", "unreadable", lambda folder: attempt("read", "/elsewhere/a.zip", fail))
