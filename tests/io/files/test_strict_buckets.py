"""Buckets that refuse things, and clients that outlive their process or their keys."""

import multiprocessing

import numpy as np
import pytest
import xarray as xr

import agflux
from agflux._io.files import failures, inputs, storage
from agflux._io.files.together import together
from agflux._release.publish import publish
from drafts import draft
from late_s3 import URL
from rasters import described
from worlds import World


def test_a_server_without_conditional_writes_publishes_with_a_warning(late, caplog):
    late.refuse = lambda request: "If-None-Match" in request.headers and (501, "NotImplemented")
    assert publish(draft(1), URL, "annual")[0].emissions.area_ha[0] == 1
    assert "refuses conditional writes" in caplog.text
    with pytest.raises(agflux.InputError, match="never changed"):
        publish(draft(2), URL, "annual")


def test_a_release_opens_with_the_right_to_get_objects_alone(late):
    release, _ = publish(draft(1), f"{URL}/out")
    late.lists = False
    for url in (release.url, f"{URL}/out"):
        assert agflux.open_release(url).emissions.area_ha[0] == 1
    with pytest.raises(agflux.RunError, match="refused"):
        agflux.open_release(f"{URL}/elsewhere")


@pytest.mark.parametrize("name", ["m.tif", "m.nc", "m.zip", "m.bil"])
def test_an_archived_object_is_named_as_such(late, name):
    late.put(f"in/{name}", b"cold")
    late.refuse = lambda request: request.verb == "GET" and (403, "InvalidObjectState")
    with pytest.raises(agflux.InputError, match=f"in/{name}: is archived.*restore-object"):
        described(f"{URL}/in/{name}")


def test_sidecars_count_in_a_bucket_that_cannot_be_listed(late):
    names = ["m.tif", "m.TFW", "m.tif.aux.xml", "m.tif.msk"]
    for name in names:
        late.put(f"in/{name}", name.encode())
    url = f"{URL}/in/m.tif"
    listed = inputs.fingerprint(url)
    assert inputs.notes(url) == []
    late.lists = False
    assert (list(inputs.files(url)), inputs.fingerprint(url)) == (names, listed)
    assert inputs.local_path(url, ()).with_suffix(".TFW").read_bytes() == b"m.TFW"
    assert "cannot be listed" in inputs.notes(url)[0].text
    # A server that owns up to absent keys leaves no doubt.
    late.lists = True
    late.refuse = lambda request: request.verb == "LIST" and (403, "AccessDenied")
    assert (inputs.fingerprint(url), inputs.notes(url)) == (listed, [])


def test_many_files_are_fingerprinted_from_one_listing(late):
    urls = [f"{URL}/in/{n}.{ending}" for n in range(20) for ending in ("tif", "nc", "zip/a.tif")]
    for url in urls:
        late.put(url.removeprefix(f"{URL}/").removesuffix("/a.tif"), url.encode())
    alone = [inputs.fingerprint(url) for url in urls]
    late.requests.clear()
    with storage.listing_once():
        assert together(inputs.fingerprint, urls) == alone
    assert late.requests == ["LIST in/"]
    late.put("in/0.tif", b"revised")
    assert inputs.fingerprint(urls[0]) != alone[0]


def test_a_storage_fault_under_a_zarr_input_is_no_fault_of_the_file(
    late, tmp_path, cli, monkeypatch
):
    world = World.random(years=[2000])
    lat, lon = world.centres()
    soil = xr.Dataset(
        {"soil": (("lat", "lon"), world.soil.astype(np.float32))}, {"lat": lat, "lon": lon}
    )
    soil.to_zarr(tmp_path / "soil.zarr", consolidated=False)
    late.upload(tmp_path / "soil.zarr", "soil.zarr")
    # One that the client libraries do not retry, with pauses that no test should wait for.
    late.refuse = lambda request: "/soil/c/" in request.key and (400, "OperationAborted")
    monkeypatch.setattr(failures, "PAUSES_SECONDS", (0, 0))
    catalog = world.write(tmp_path, soil={"path": f"{URL}/soil.zarr"})
    result = cli("run", catalog, "--out", tmp_path / "out")
    assert (result.status, "corrupt" in result.err) == (1, False), result.err
    assert "Check the storage" in result.err


def _copy(source, target):
    storage.write_bytes(target, storage.read_bytes(source))


@pytest.mark.filterwarnings("ignore:.*fork")
def test_the_client_survives_a_fork(late):
    storage.write_bytes(f"{URL}/a", b"1")
    fork = multiprocessing.get_context("fork")
    child = fork.Process(target=_copy, args=(f"{URL}/a", f"{URL}/b"), daemon=True)
    child.start()
    child.join(60)
    assert (child.exitcode, storage.read_bytes(f"{URL}/b")) == (0, b"1")


@pytest.mark.parametrize("kept_in", ["file", "environment"])
def test_renewed_keys_are_taken_up(late, tmp_path, monkeypatch, kept_in):
    keys = tmp_path / "credentials"
    monkeypatch.setenv("AWS_SHARED_CREDENTIALS_FILE", str(keys))
    late.put("a", b"1")
    for key in ("dummy-old", "dummy-renewed"):
        if kept_in == "file":
            monkeypatch.delenv("AWS_ACCESS_KEY_ID", raising=False)
            keys.write_text(f"[default]\naws_access_key_id={key}\naws_secret_access_key=dummy\n")
        else:
            monkeypatch.setenv("AWS_ACCESS_KEY_ID", key)
        late.refuse = lambda r, key=key: (
            key not in r.headers["Authorization"] and (400, "ExpiredToken")
        )
        assert storage.read_bytes(f"{URL}/a") == b"1"


def test_a_requester_pays_bucket_is_told_so_in_every_request(late, monkeypatch):
    import fsspec.config

    settings = {}
    fsspec.config.set_conf_env(settings, {"FSSPEC_S3_REQUESTER_PAYS": "true"})
    monkeypatch.setitem(fsspec.config.conf, "s3", settings["s3"])
    late.refuse = lambda r: "x-amz-request-payer" not in r.headers and (403, "AccessDenied")
    release, _ = publish(draft(1), f"{URL}/out")
    assert release.emissions.area_ha[0] == 1
    late.put("in/m.tif", b"II*\0")
    assert inputs.local_path(f"{URL}/in/m.tif", ()).read_bytes() == b"II*\0"
    assert inputs.notes(f"{URL}/in/m.tif") == []


@pytest.mark.parametrize(("setting", "sent"), [("when_supported", True), ("when_required", False)])
def test_checksum_headers_can_be_switched_off(late, monkeypatch, setting, sent):
    headers = []
    late.refuse = lambda request: headers.extend(map(str.lower, request.headers))
    monkeypatch.setenv("AWS_REQUEST_CHECKSUM_CALCULATION", setting)
    storage.write_bytes(f"{URL}/a", b"1")
    assert any("checksum" in header for header in headers) is sent
