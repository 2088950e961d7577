"""The exact overlay's targets: 10 m land cover under peat polygons, canals, and transitions."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import rasterio.features
import shapely
import yaml
from affine import Affine
from exactextract import exact_extract
from exactextract.feature import JSONFeatureSource
from pyproj import Geod

from benchmarks import decode, grid, meter
from benchmarks.agreement import compare
from benchmarks.inputs import fine
from benchmarks.rounds import Figure, Side, alternate, ratio
from benchmarks.runner import Run
from benchmarks.trials import Trials, peak_memory

MAPS, TILES, WITHIN_M = 7, 10, 100
_FIRST_YEAR = 2020


def one_tile(trials: Trials) -> Iterator[Figure]:
    """The first command, and each added map, and transitions between the maps."""
    reference, runs = trials.inputs.reference, dict[str, list[Run]]()
    tile, parts = _tile(trials, 0, _FIRST_YEAR), fine.dissolved_peat(reference)
    sides: dict[str, Side] = {
        "1 map": _side(trials, runs, "1 map"),
        "maps": _side(trials, runs, "maps", maps=MAPS),
        "transitions": _side(trials, runs, "transitions", maps=MAPS, transitions=True),
        "decode": partial(
            decode.floor_seconds, tile, _peat_blocks(parts), fine.BLOCK, shape=(fine.PIXELS,) * 2
        ),
        "exactextract": lambda: (
            meter.in_own_process(partial(_exactextract, tile, fine.peat(reference)))[1].seconds
        ),
    }
    rounds = alternate(sides)
    expected, dissolved = meter.in_own_process(partial(_exactextract, tile, parts))
    first = runs["1 map"][0]
    trials.agreements.append(
        compare(
            "10 m tile: exactextract",
            first.activity,
            expected,
            by=["land_cover_class"],
            tolerance=0.01,
            above_ha=100,
        )
    )
    yield Figure(
        "10 m tile: command / exactextract's call",
        *ratio([(r["1 map"], r["exactextract"]) for r in rounds]),
        "at most",
        1,
    )
    yield Figure(
        "... / its call on dissolved single polygons",
        *ratio([(r["1 map"], dissolved.seconds) for r in rounds]),
        "at most",
        0.33,
    )
    added = [((r["maps"] - r["1 map"]) / (MAPS - 1), r["decode"]) for r in rounds]
    yield Figure("Added 10 m map / decoding its peat blocks", *ratio(added), "at most", 2)
    name = f"{MAPS} x 10 m, with transitions / without"
    yield Figure(name, *ratio([(r["transitions"], r["maps"]) for r in rounds]), "at most", 1.5)
    yield _memory("one 10 m tile", runs["1 map"] + runs["transitions"])


def many_tiles(trials: Trials) -> Iterator[Figure]:
    """Linear is taken to mean that a late tile costs at most a quarter more than an early one."""
    runs, middle = dict[str, list[Run]](), TILES // 2
    rounds = alternate(
        {count: _side(trials, runs, f"{count} tiles", tiles=count) for count in (1, middle, TILES)}
    )
    slopes = [
        ((r[TILES] - r[middle]) / (TILES - middle), (r[middle] - r[1]) / (middle - 1))
        for r in rounds
    ]
    yield Figure(
        f"Added 10 m tile, {middle} to {TILES} / 1 to {middle}", *ratio(slopes), "at most", 1.25
    )
    yield _memory(f"{TILES} tiles of 10 m", runs[f"{TILES} tiles"])


def canals(trials: Trials) -> Iterator[Figure]:
    runs, sides = dict[str, list[Run]](), {}
    layouts = {"100,000 lines": 10, "a million lines": 1}
    for name, per_line in layouts.items():
        sides[name] = _side(trials, runs, name, strata=canal_strata(trials, per_line))
    rounds = alternate(sides | {"no canals": _side(trials, runs, "no canals")})
    for name in layouts:
        times = [(r[name], r["no canals"]) for r in rounds]
        yield Figure(f"A million segments in {name} / none", *ratio(times), "at most", 2)
        yield _memory(f"a million segments in {name}", runs[name])
        trials.agreements.append(
            compare(
                f"{name}: none",
                runs[name][0].activity,
                runs["no canals"][0].activity,
                by=["land_cover_class"],
            )
        )


MEASUREMENTS = {"fine": one_tile, "tiles": many_tiles, "canals": canals}


def write_catalog(
    trials: Trials, name: str, *, maps: int = 1, tiles: int | None = None, **keys: Any
) -> Path:
    """With no `tiles`, the polygons are as their file has them."""
    inputs, count = trials.inputs, tiles or 1
    soil = inputs.once(
        f"fine/peat-{tiles}.gpkg", partial(fine.write_peat, reference=inputs.reference, tiles=tiles)
    )
    zones = inputs.once(f"fine/zones-{count}.gpkg", partial(fine.write_zones, tiles=count))
    years = range(_FIRST_YEAR, _FIRST_YEAR + maps)
    catalog = {
        "version": 1,
        "name": f"benchmark {name}",
        "synthetic": True,
        "method": "peatlands",
        "area": "zones",
        "soil": str(soil),
        "land_cover": {
            "legend": "worldcover",
            "maps": {year: [str(_tile(trials, n, year)) for n in range(count)] for year in years},
        },
        "climate": {"zone": "cool_temperate_moist"},
        "livestock": "all-grazed",
        "zones": {"path": str(zones), "field": "name", "codes": "custom"},
    }
    path = trials.scratch / f"fine-{name.replace(' ', '-')}.yaml"
    path.write_text(yaml.safe_dump(catalog | keys), encoding="utf-8")
    return path


def canal_strata(trials: Trials, per_line: int) -> dict[str, Any]:
    """A catalog's `strata`: drained near the canals, which have `per_line` segments a line."""
    write = partial(fine.write_canals, reference=trials.inputs.reference, per_line=per_line)
    path = str(trials.inputs.once(f"fine/canals-{per_line}.gpkg", write))
    drainage = {"path": path, "within_m": WITHIN_M, "inside": "drained", "outside": "undrained"}
    return {"drainage": drainage}


def _side(trials: Trials, runs: dict[str, list[Run]], name: str, **options: Any) -> Side:
    catalog, done = write_catalog(trials, name, **options), runs.setdefault(name, [])
    return trials.cold_run(f"10 m, {name}", catalog, done, workers=grid.WORKERS)


def _tile(trials: Trials, position: int, year: int) -> Path:
    write = partial(
        fine.write_tile, reference=trials.inputs.reference, position=position, year=year
    )
    return trials.inputs.once(f"fine/cover-{year}-{position}.tif", write)


def _peat_blocks(parts: np.ndarray) -> np.ndarray:
    step, count = fine.DEGREES / fine.PIXELS * fine.BLOCK, -(-fine.PIXELS // fine.BLOCK)
    transform = Affine(step, 0, fine.WEST, 0, -step, fine.NORTH)
    return (
        rasterio.features.rasterize(parts, (count, count), transform=transform, all_touched=True)
        > 0
    )


def _exactextract(tile: Path, shapes: np.ndarray) -> pd.DataFrame:
    """Hectares by class, which are right only for polygons that are valid and apart."""
    features = [
        {"type": "Feature", "geometry": shape.__geo_interface__, "properties": {}}
        for shape in shapes
    ]
    results = exact_extract(str(tile), JSONFeatureSource(features), ["unique", "frac"])
    areas_ha = [
        abs(Geod(ellps="WGS84").geometry_area_perimeter(shapely.orient_polygons(s))[0]) / 1e4
        for s in shapes
    ]
    rows = [
        (value, share * area_ha)
        for result, area_ha in zip(results, areas_ha, strict=True)
        for value, share in zip(
            result["properties"]["unique"], result["properties"]["frac"], strict=True
        )
    ]
    return pd.DataFrame(rows, columns=["land_cover_class", "area_ha"])


def _memory(name: str, runs: list[Run]) -> Figure:
    return peak_memory(name, [run.cost for run in runs])
