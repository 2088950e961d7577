"""GeoTIFFs on the web, read by range. The maps are synthetic."""

import os
import time
from dataclasses import replace

import numpy as np
import pytest
import rasterio

import agflux
from agflux._geo.rasters import formats, ranged
from agflux._io.files import storage, web
from agflux._io.files.together import together
from agflux._io.files.web import parts
from rasters import described, own_pixels
from web_server import TOKENS, Reply
from worlds import write_tif

ADDRESS = "https://account.blob.core.windows.net/maps/cover.tif"
URL = web.marked(ADDRESS, builtin=True, token=True)
PLAIN = "https://maps.example/cover.tif"
PIXELS = np.random.default_rng(0).integers(1, 200, (3, 500, 650), dtype="uint8")
TILED = {"tiled": True, "blockxsize": 128, "blockysize": 128, "compress": "deflate"}


def saved(folder, pixels=PIXELS[0], **options):
    return write_tif(folder / "cover.tif", pixels, 22, 62, **options)


@pytest.fixture(scope="module")
def cog(tmp_path_factory):
    """Four rows of six blocks, after the overviews."""
    return saved(tmp_path_factory.mktemp("cog"), driver="COG", blocksize=128)


@pytest.fixture(autouse=True)
def _no_headers_in_memory():
    ranged._blocks_of.cache_clear()


@pytest.fixture
def raster(mirror, cog):
    mirror.put(ADDRESS, cog)
    raster = described(URL)
    mirror.log.clear()
    return raster


def blocks_of(path):
    """The offset and size of each block, as GDAL has them."""
    with rasterio.open(path) as file:
        return [
            (int(file.get_tag_item(f"BLOCK_OFFSET_{x}_{y}", "TIFF", 1)), file.block_size(1, y, x))
            for (y, x), _ in file.block_windows(1)
        ]


def window(raster, rows, columns):
    with formats.opened(raster) as read:
        return read([0], slice(*rows), slice(*columns))[0]


@pytest.mark.parametrize(
    "options",
    [
        TILED | {"interleave": "pixel"},
        TILED | {"interleave": "band", "bigtiff": "yes", "endianness": "big"},
        {"compress": "lzw", "interleave": "band"},
        {"compress": "deflate", "blockysize": 500},
    ],
)
def test_every_layout_is_read_in_a_few_round_trips(mirror, tmp_path, options):
    raster = described(mirror.put(PLAIN, saved(tmp_path, PIXELS, **options)), variable="2")
    mirror.log.clear()
    assert ranged.is_ranged(raster)
    assert (own_pixels(raster, raster.band) == PIXELS[1]).all()
    assert len(mirror.log) <= 3


def test_a_block_too_large_to_hold_comes_in_pieces(mirror, tmp_path, monkeypatch):
    monkeypatch.setattr(ranged, "LARGEST_BLOCK_BYTES", 100_000)
    monkeypatch.setattr(ranged, "PIECE_BYTES", 30_000)
    raster = described(mirror.put(PLAIN, saved(tmp_path, blockysize=500)))
    assert (window(raster, (200, 260), (0, 650)) == PIXELS[0, 200:260]).all()
    assert mirror.sent() < 110_000


def test_a_mask_and_blocks_that_are_left_out_read_as_on_disk(mirror, tmp_path):
    pixels = PIXELS[0] * (np.arange(650) >= 256)
    path = saved(tmp_path, pixels.astype("uint8"), sparse_ok=True, **TILED)
    with rasterio.Env(GDAL_TIFF_INTERNAL_MASK=True), rasterio.open(path, "r+") as file:
        file.write_mask(PIXELS[1] > 50)
    on_web = own_pixels(described(mirror.put(PLAIN, path)))
    np.testing.assert_array_equal(on_web, np.where(PIXELS[1] > 50, pixels, np.nan))


def test_only_the_blocks_under_a_window_are_fetched_and_neighbours_together(raster, mirror, cog):
    assert (window(raster, (130, 300), (250, 260)) == PIXELS[0, 130:300, 250:260]).all()
    blocks = blocks_of(cog)
    rows = [(blocks[a][0], sum(blocks[a + 1]) - blocks[a][0]) for a in (7, 13)]
    assert sorted((request.start, request.sent) for request in mirror.log) == rows
    wanted = [(raster, np.array([[130, 250, 300, 260]]))]
    assert ranged.bytes_under(wanted * 2) == sum(blocks[n][1] for n in (7, 8, 13, 14))


def test_tasks_that_run_at_once_fetch_each_block_once(raster, mirror, cog):
    mirror.delay = 0.05
    windows = together(lambda top: window(raster, (top, top + 200), (0, 650)), range(0, 301, 50))
    assert (windows[-1] == PIXELS[0, 300:]).all()
    assert mirror.sent() == pytest.approx(sum(size for _, size in blocks_of(cog)), abs=24 * 8)


def test_faults_and_an_expired_token_in_mid_read_are_outlasted(raster, mirror):
    mirror.fail(ADDRESS, "cut", mirror.expire_tokens, 429, "busy", 404, Reply(200, b"all of it"))
    assert (own_pixels(raster) == PIXELS[0]).all()
    assert len(mirror.asked(TOKENS)) == 1


def test_a_file_that_changes_is_never_mixed(raster, mirror, tmp_path):
    assert (window(raster, (0, 9), (0, 9)) == PIXELS[0, :9, :9]).all()
    mirror.put(ADDRESS, saved(tmp_path, PIXELS[1], driver="COG", blocksize=128))
    with pytest.raises(agflux.RunError, match=r"cover\.tif.*changed on its server"):
        own_pixels(raster)
    assert (own_pixels(described(URL)) == PIXELS[1]).all()


def test_a_file_that_goes_missing_or_is_cut_short_is_an_error(raster, mirror, cog):
    del mirror.files[ADDRESS]
    with pytest.raises(agflux.InputError, match="404"):
        own_pixels(raster)
    with open(cog, "rb") as file:
        mirror.put(ADDRESS, file.read()[:-5000])
    with pytest.raises(agflux.InputError, match=r"cover\.tif: is truncated"):
        own_pixels(described(URL))


@pytest.mark.parametrize(("lacking", "requests"), [("ranges", 1), ("etags", 2)])
def test_a_server_that_cannot_be_read_by_range_is_downloaded_once(mirror, cog, lacking, requests):
    setattr(mirror, lacking, False)
    url = mirror.put(PLAIN, cog)
    for _ in range(2):
        with storage.listing_once():
            assert web.first_bytes(url).startswith(b"II*")
            raster = described(url)
        assert (own_pixels(raster) == PIXELS[0]).all()
    assert len(mirror.log) == requests


def test_a_copy_that_is_already_downloaded_keeps_its_fingerprint(mirror, cog):
    url = mirror.put(PLAIN, cog)
    assert "ETag" in formats.fingerprint(url)
    web.download(url)
    mirror.log.clear()
    assert not ranged.is_ranged(described(url))
    assert not mirror.log


def test_a_fingerprint_has_the_file_and_not_its_signature(mirror):
    # Some servers make an ETag of a file's size and time alone.
    same = Reply(206, b"II*\0" + bytes(252), {"ETag": '"1"', "Content-Range": "bytes 0-255/999"})
    mirror.route("https://maps.example/", lambda _: same)
    url = mirror.at(PLAIN)
    signed = ["", "?X-Amz-Date=1&X-Amz-Signature=a", "?se=2&sp=r&sig=b", "?token=c"]
    assert len({formats.fingerprint(url + query) for query in signed}) == 1
    others = [url, f"{url}?year=2000&sig=a", f"{url}?year=2001&sig=a", url.replace("cover", "b")]
    assert len(set(map(formats.fingerprint, others))) == 4


def test_damaged_and_abandoned_parts_of_the_cache_are_fetched_again(raster, mirror, cog):
    own_pixels(raster)
    kept = parts.Parts(web.WebFile.of(raster.url, raster.fingerprint))
    damaged, abandoned = (kept._path((at, at + size)) for at, size in blocks_of(cog)[:4:3])
    with open(damaged, "r+b") as file:
        file.write(b"rot")
    os.truncate(abandoned, 0)
    os.utime(abandoned, (0, time.time() - 60))
    mirror.log.clear()
    assert (own_pixels(raster) == PIXELS[0]).all()
    assert len(mirror.log) == 2


def test_the_cache_is_trimmed_to_its_limit(raster, tmp_path, monkeypatch):
    monkeypatch.setattr(parts, "KEPT_BYTES", 100_000)
    monkeypatch.setenv("AGFLUX_CACHE", str(tmp_path))
    for top in range(0, 384, 128):
        for left in range(0, 640, 128):
            assert window(raster, (top, top + 1), (left, left + 1)) == PIXELS[0, top, left]
    assert 80_000 < sum(path.stat().st_size for path in tmp_path.glob("ranges/*/*")) < 120_000


def test_a_projected_file_is_read_too(mirror, tmp_path):
    path = write_tif(tmp_path / "utm.tif", PIXELS[0], 5e5, 68e5, 30, crs="EPSG:32634", **TILED)
    local, remote = described(path), described(mirror.put(PLAIN, path))
    assert replace(remote, url=local.url, fingerprint=local.fingerprint) == local
    np.testing.assert_array_equal(window(remote, (2, 9), (3, 20)), window(local, (2, 9), (3, 20)))
