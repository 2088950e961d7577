"""A raster is told by its content, comes with its companions, and is blamed only if at fault."""

import os
import zipfile

import h5py
import netCDF4
import numpy as np
import pytest
import rasterio
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

from agflux import InputError, RunError
from agflux._geo.rasters import classic, formats
from agflux._io.files import failures, inputs, storage
from rasters import described, own_pixels
from worlds import write_netcdf, write_tif

VALUES = np.arange(1, 13, dtype="int16").reshape(3, 4)
LAT, LON = np.array([52.5, 51.5, 50.5]), np.arange(10.5, 14)
CLASSIC = ["NETCDF3_CLASSIC", "NETCDF3_64BIT_OFFSET", "NETCDF3_64BIT_DATA"]


def assert_reads(path, **options):
    raster = described(path, **options)
    assert raster.extent.bounds == (10, 50, 14, 53)
    np.testing.assert_array_equal(own_pixels(raster), VALUES)


def uploaded(folder, bucket):
    for name in storage.list_files(str(folder)):
        storage.write_bytes(f"{bucket}/{name}", (folder / name).read_bytes())
    return bucket


@given(
    format=st.sampled_from(CLASSIC),
    dtypes=st.lists(st.sampled_from(["i1", "i2", "i4", "f4", "f8"]), min_size=1, max_size=3),
    shape=st.tuples(st.integers(1, 3), st.integers(1, 5), st.integers(1, 5)),
    unlimited=st.booleans(),
)
def test_classic_netcdf_reads_as_its_library_wrote_it(
    tmp_path_factory, format, dtypes, shape, unlimited
):
    path = tmp_path_factory.mktemp("classic") / "c.nc"
    values = np.random.default_rng(0).integers(-99, 99, (len(dtypes), *shape))
    with netCDF4.Dataset(path, "w", format=format) as file:
        for dim, size in zip("tyx", (None if unlimited else shape[0], *shape[1:]), strict=True):
            file.createDimension(dim, size)
        file.createVariable("crs", "i4")[...] = 7
        for index, dtype in enumerate(dtypes):
            variable = file.createVariable(f"v{index}", dtype, tuple("tyx"))
            variable[:] = values[index]
            variable.setncatts({"units": "m" * (index + 1), "range": np.array([1, 2, 3], dtype)})
    variables, _ = classic.read(str(path))
    assert variables.pop("crs").values == 7
    np.testing.assert_array_equal([variable.values for variable in variables.values()], values)
    for index, variable in enumerate(variables.values()):
        assert variable.attrs["units"] == "m" * (index + 1)
        assert variable.attrs["range"].tolist() == [1, 2, 3]


@pytest.mark.parametrize("format", CLASSIC)
def test_classic_netcdf_whole_and_cut_short(tmp_path, format):
    values = VALUES.astype("uint16") if format.endswith("DATA") else VALUES
    path = write_netcdf(tmp_path / "c.nc", {"v": values}, LAT, LON, format=format)
    assert_reads(path)
    for size in (os.path.getsize(path) - 1, 30):
        os.truncate(path, size)
        with pytest.raises(InputError, match=r"c\.nc: is truncated"):
            described(path)


@pytest.mark.slow
@pytest.mark.parametrize("where", ["disk", "bucket"])
def test_names_that_mislead(tmp_path, request, where):
    write_tif(tmp_path / "tiff.nc", VALUES, 10, 53, 1)
    write_tif(tmp_path / "download", VALUES, 10, 53, 1)
    write_netcdf(tmp_path / "hdf5.tif", {"v": VALUES}, LAT, LON)
    write_netcdf(tmp_path / "classic.tif", {"v": VALUES}, LAT, LON, format=CLASSIC[2])
    with zipfile.ZipFile(tmp_path / "zip.nc", "w") as archive:
        archive.write(tmp_path / "hdf5.tif", "data_0.nc")
    folder = uploaded(tmp_path, request.getfixturevalue("bucket")) if where != "disk" else tmp_path
    for name in ("tiff.nc", "download", "hdf5.tif", "classic.tif", "zip.nc"):
        assert_reads(f"{folder}/{name}")


def test_a_vrt_over_a_subdataset_follows_its_file(tmp_path):
    write_netcdf(tmp_path / "c.nc", {"other": VALUES * 0, "v": VALUES}, LAT, LON)
    (tmp_path / "c.vrt").write_text(
        '<VRTDataset rasterXSize="4" rasterYSize="3"><SRS>EPSG:4326</SRS>'
        '<GeoTransform>10, 1, 0, 53, 0, -1</GeoTransform><VRTRasterBand dataType="Int16">'
        '<SimpleSource><SourceFilename relativeToVRT="1">NETCDF:"c.nc":v</SourceFilename>'
        "</SimpleSource></VRTRasterBand></VRTDataset>"
    )
    assert_reads(tmp_path / "c.vrt")
    before = formats.fingerprint(str(tmp_path / "c.vrt"))
    write_netcdf(tmp_path / "c.nc", {"v": VALUES + 1}, LAT, LON)
    assert formats.fingerprint(str(tmp_path / "c.vrt")) != before


def test_variables_that_differ_only_in_case_are_two_maps(tmp_path):
    path = write_netcdf(tmp_path / "c.nc", {"peat": VALUES, "PEAT": VALUES * 2}, LAT, LON)
    assert_reads(path, variable="peat")
    for options in ({}, {"variable": "Peat"}):
        with pytest.raises(InputError, match=r"layer\.variable to one of peat, PEAT"):
            described(path, **options)


def test_one_of_several_maps_in_a_geopackage(tmp_path):
    for table, values in (("other", VALUES * 2), ("peat", VALUES)):
        options = {"driver": "GPKG", "raster_table": table, "append_subdataset": "YES"}
        write_tif(tmp_path / "m.gpkg", values, 10, 53, 1, **options)
    assert_reads(tmp_path / "m.gpkg", variable="Peat")
    with pytest.raises(InputError, match=r"layer\.variable to one of other, peat"):
        described(tmp_path / "m.gpkg")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "companion", "options"),
    [
        ("m.img", "m.ige", {"driver": "HFA", "use_spill": "YES"}),
        ("m.sdat", "m.sgrd", {"driver": "SAGA"}),
        ("m.ers", "m", {"driver": "ERS"}),
    ],
)
def test_companions_are_fingerprinted_copied_and_unpacked(
    tmp_path, bucket, name, companion, options
):
    path = write_tif(tmp_path / "in" / name, VALUES, 10, 53, 1, **options)
    with zipfile.ZipFile(tmp_path / "m.zip", "w") as archive:
        for file in (tmp_path / "in").iterdir():
            archive.write(file, file.name)
    assert_reads(f"{tmp_path}/m.zip/{name}")
    assert_reads(f"{uploaded(tmp_path / 'in', bucket)}/{name}")
    before = formats.fingerprint(path)
    os.utime(tmp_path / "in" / companion, (0, 0))
    assert formats.fingerprint(path) != before


def test_overviews_leave_the_fingerprint_alone(tmp_path):
    path = write_tif(tmp_path / "m.bil", VALUES, 10, 53, 1, driver="EHdr")
    with rasterio.open(path, "r+") as file:
        file.build_overviews([2])
    assert (tmp_path / "m.bil.ovr").exists()
    assert formats.fingerprint(path) == inputs.fingerprint(path)


def unknown_tiff_codec(path):
    write_tif(path, VALUES, 10, 53, 1)
    plain, jpeg_2000 = (bytes.fromhex(f"0301030001000000{code}") for code in ("0100", "9887"))
    path.write_bytes(path.read_bytes().replace(plain, jpeg_2000))


def unknown_hdf5_filter(path):
    with h5py.File(path, "w") as file:
        options = {"chunks": VALUES.shape, "compression": 40000, "allow_unknown_filter": True}
        array = file.create_dataset("v", VALUES.shape, VALUES.dtype, **options)
        array.id.write_direct_chunk((0, 0), b"packed")
        for dim, (name, centres) in zip(array.dims, (("lat", LAT), ("lon", LON)), strict=True):
            file.create_dataset(name, data=centres).make_scale()
            dim.attach_scale(file[name])


def without_its_header(path):
    write_tif(path, VALUES, 10, 53, 1, driver="EHdr")
    path.with_suffix(".hdr").unlink()


@pytest.mark.parametrize(
    ("name", "write", "words"),
    [
        ("m.tif", unknown_tiff_codec, "compressed in a way"),
        ("m.nc", unknown_hdf5_filter, "compressed in a way"),
        ("truncated.bil", without_its_header, "header file is missing"),
        ("m.tif", lambda path: path.write_text("<!DOCTYPE html><p>Log in"), "is a web page"),
        ("m.nc", lambda path: path.touch(), "is empty"),
        ("m.hdf", lambda path: path.write_bytes(b"\x0e\x03\x13\x01" + bytes(99)), "HDF4"),
        (
            "m.tif",
            lambda path: path.write_text("version https://git-lfs.github.com/spec/v1\noid sha256:"),
            "LFS",
        ),
    ],
)
def test_a_sound_file_is_not_called_corrupt(tmp_path, name, write, words):
    write(tmp_path / name)
    with pytest.raises(InputError, match=words) as error:
        own_pixels(described(tmp_path / name))
    assert "corrupt" not in str(error.value)


def test_a_fault_of_the_bucket_under_a_zarr_input_is_retried_and_not_blamed_on_it(
    tmp_path, bucket, monkeypatch
):
    cube = xr.DataArray(VALUES, {"lat": LAT, "lon": LON}, name="v")
    cube.to_zarr(tmp_path / "m.zarr", consolidated=False)
    raster = described(f"{uploaded(tmp_path, bucket)}/m.zarr")
    fs = storage.filesystem(bucket)[0]
    cat_file, faults = fs.cat_file, [ConnectionResetError("reset")]

    def flaky(path, **options):
        if "/v/c/" in path and faults:
            raise faults.pop()
        return cat_file(path, **options)

    monkeypatch.setattr(fs, "cat_file", flaky)
    monkeypatch.setattr(failures, "PAUSES_SECONDS", (0, 0))
    np.testing.assert_array_equal(own_pixels(raster), VALUES)
    assert not faults
    faults += [ConnectionResetError("reset")] * 3
    with pytest.raises(RunError, match="cannot read: reset"):
        own_pixels(raster)


def test_opening_a_file_starts_no_aws_session(tmp_path, monkeypatch):
    path = write_tif(tmp_path / "m.tif", VALUES, 10, 53, 1)
    monkeypatch.setattr("boto3.Session", lambda *_, **__: pytest.fail("boto3 was started"))
    assert_reads(path)
