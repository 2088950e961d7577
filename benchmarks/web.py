"""A country's land cover read from a web server that answers late, beside the same files on disk.

The server is the tests' own, on 127.0.0.1, with tokens as ESA CCI's public copy needs them. Every
year holds the same synthetic map, under its own address.
"""

import os
from collections.abc import Iterator
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any
from unittest import mock

import shapely

from benchmarks import runner
from benchmarks.agreement import compare
from benchmarks.inputs import esa_tiles, land_cover, static
from benchmarks.inputs.folder import FIRST_YEAR, Inputs
from benchmarks.rounds import Figure
from benchmarks.series import EVERY_YEAR
from benchmarks.trials import Trials, warm

LATENCY_S, YEARS = 0.1, 29
# Poland lies in one tile, and Indonesia in several.
COUNTRIES = ("POL", "IDN")
_HOST = "landcoverdata"


def figures(trials: Trials, years: int = YEARS) -> Iterator[Figure]:
    names, shapes = static.read_zones(trials.inputs.zones())
    outlines = dict(zip(names, shapes, strict=True))
    # The synthetic world has no real countries.
    for country in COUNTRIES if trials.inputs.reference else names[:1]:
        with import_module("tests.web_server").WebServer(LATENCY_S) as server:
            settings = {"AGFLUX_MIRROR": server.url, "no_proxy": "127.0.0.1"}
            with mock.patch.dict(os.environ, settings):
                yield from _country(trials, server, country, outlines[country], years)


def _country(
    trials: Trials, server: Any, country: str, outline: shapely.Geometry, count: int
) -> Iterator[Figure]:
    inputs, years = trials.inputs, range(FIRST_YEAR, FIRST_YEAR + count)
    tiles = _tiles(inputs, country, outline)
    on_peat = {
        corner: esa_tiles.bytes_on_peat(path, corner, inputs.soil(), outline)
        for corner, path in tiles.items()
    }
    folder = trials.scratch / f"tiles-{country}"
    folder.mkdir()
    for year in years:
        for corner, path in tiles.items():
            server.put(esa_tiles.address(corner, year), path)
            if on_peat[corner]:
                os.link(path, folder / f"{year}-{esa_tiles.name(corner)}.tif")
    warm(tiles.values())

    def catalog(name: str, land_cover: dict[str, str], years: range = years) -> Path:
        keys: dict[str, Any] = {"land_cover": land_cover, "years": list(years), "area": country}
        return runner.write_catalog(trials.scratch / f"{country} {name}.yaml", inputs, {}, **keys)

    on_disk = {"legend": "esa-cci", "maps": f"{folder}/{{year}}-*.tif"}
    # Untimed: the first run after an install compiles its kernel.
    runner.run(catalog("warm-up", on_disk, years[:1]), trials.scratch / f"warm-up-{country}")
    title, on_web = f"{country}, {count} years", catalog("web", {"source": "esa-cci"})
    disk = trials.agflux(f"{title} from disk", catalog("disk", on_disk))
    web = trials.agflux(f"{title} from the web", on_web)
    trials.agreements.append(
        compare(f"{title}: from disk", web.activity, disk.activity, by=EVERY_YEAR, tolerance=1e-12)
    )
    sent, needed = server.sent(_HOST), count * sum(on_peat.values())
    working = f"{sent / 1e6:.1f} MB in {len(server.log):,} requests / {needed / 1e6:.1f} MB"
    yield Figure(
        f"{title}: bytes sent / blocks on its peat", sent / needed, working, "at most", 1.5
    )
    late, near = web.cost.seconds, disk.cost.seconds
    name = f"{title}: web / (2 x disk + 10 s)"
    working = f"{late:.1f} s, {server.round_trips()} round trips in turn; disk {near:.1f} s"
    yield Figure(name, late / (2 * near + 10), working, "at most", 1)

    server.log.clear()
    trials.agflux(f"{title} from the web, rerun", on_web, store=web.store)
    headers = min(esa_tiles.first_pixel_offset(path) for path in tiles.values())
    pixels = sum(max(each.start + each.sent - headers, 0) for each in server.asked(_HOST))
    working = f"{len(server.log):,} requests"
    yield Figure(f"{title}: rerun, bytes of pixels", pixels, working, "at most", 0)
    yield Figure(f"{title}: rerun, round trips in turn", server.round_trips(), "", "at most", 20)


def _tiles(inputs: Inputs, country: str, outline: shapely.Geometry) -> dict[esa_tiles.Corner, Path]:
    side, clip = esa_tiles.DEGREES, land_cover.texture(inputs.reference)
    corners = [(west, south) for west in range(-180, 180, side) for south in range(-90, 90, side)]
    return {
        (west, south): inputs.once(
            f"esa-tile-{country}-{esa_tiles.name((west, south))}.tif",
            partial(esa_tiles.write, corner=(west, south), clip=clip, near=outline),
        )
        for west, south in corners
        if shapely.box(west, south, west + side, south + side).intersects(outline.envelope)
    }
