"""The exact overlay on the whole globe: against `cells`, with strata and fire, and at 10 m."""

import os
import shutil
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from benchmarks import cases, fine, grid, runner
from benchmarks.agreement import compare
from benchmarks.inputs import planet
from benchmarks.inputs.folder import FIRST_YEAR
from benchmarks.rounds import Figure, Side, alternate, ratio
from benchmarks.runner import Run
from benchmarks.trials import Trials, peak_memory

FIRE_YEARS = range(FIRST_YEAR, FIRST_YEAR + 20)
ADDED_MAPS, TILES = 7, 100


def world_exact(trials: Trials) -> Iterator[Figure]:
    runs, objects = {overlay: list[Run]() for overlay in ("exact", "cells")}, []

    def seconds(overlay: str) -> float:
        run = trials.agflux(f"world, {overlay}", _world(trials, overlay), workers=grid.WORKERS)
        runs[overlay].append(run)
        objects.append(sum(path.is_file() for path in run.store.rglob("*")))
        shutil.rmtree(run.store)
        return run.cost.seconds

    _warm_up(_world(trials, "exact"))
    rounds = alternate({overlay: partial(seconds, overlay) for overlay in runs})
    exact, cells = (runs[overlay][0].activity for overlay in runs)
    # The overlays differ by design, but little for classes this large under so coarse a map.
    by = ["land_cover_class"]
    trials.agreements.append(
        compare("world, exact: cells", exact, cells, by=by, tolerance=0.01, above_ha=1e6)
    )
    times = [(r["exact"], r["cells"]) for r in rounds]
    yield Figure("The world case, exact / cells", *ratio(times), "at most", 3)
    yield Figure("Objects in its store", max(objects), f"cells: {min(objects)}", "at most", 2000)
    yield peak_memory("world case, exact", [run.cost for run in runs["exact"]])


def world_with_fire(trials: Trials) -> Iterator[Figure]:
    """Maps of the years after the last fire are added to the store of a first run."""
    inputs = trials.inputs
    fires = {
        year: str(inputs.once(f"planet/fire-{year}.tif", partial(planet.write_fire, year=year)))
        for year in FIRE_YEARS
    }
    path = str(inputs.once("planet/drainage.tif", planet.write_drainage))
    drainage = {"path": path, "inside": "drained", "outside": "undrained"}
    keys: dict[str, dict[str, Any]] = {
        "exact": {"strata": {"drainage": drainage}, "fire": {"maps": fires}},
        "cells": {},
    }

    def catalog(overlay: str, added: int) -> Path:
        later = range(FIRE_YEARS.stop, FIRE_YEARS.stop + added)
        maps = {year: inputs.geotiff(year) for year in (FIRST_YEAR, *later)}
        path = trials.scratch / f"fire-{overlay}-{added}.yaml"
        own: dict[str, Any] = {"years": [*FIRE_YEARS, *later], "method": "peatlands"}
        return runner.write_catalog(path, inputs, maps, **own, **keys[overlay])

    def run(overlay: str, added: int, store: Path | None = None) -> Run:
        name = f"world with fire, {overlay}, {added} added"
        return trials.agflux(name, catalog(overlay, added), store=store, workers=grid.WORKERS)

    _warm_up(catalog("exact", 1))
    first, later = {overlay: run(overlay, 0) for overlay in keys}, dict[str, list[Run]]()

    def seconds(overlay: str, added: int) -> float:
        store = shutil.copytree(
            first[overlay].store, trials.scratch / "copy", copy_function=os.link
        )
        later.setdefault(overlay, []).append(run(overlay, added, store))
        shutil.rmtree(store)
        return later[overlay][-1].cost.seconds

    counts = 1, ADDED_MAPS
    rounds = alternate({(o, n): partial(seconds, o, n) for o in keys for n in counts})
    slopes = [[(r[o, ADDED_MAPS] - r[o, 1]) / (ADDED_MAPS - 1) for o in keys] for r in rounds]
    tables = (first[overlay].activity for overlay in keys)
    by = ["land_cover_class"]
    trials.agreements.append(compare("world with fire: cells", *tables, by=by, tolerance=1e-9))
    name = "With drainage and fire, an added map / that of cells"
    yield Figure(name, *ratio([(exact, cells) for exact, cells in slopes]), "at most", 2)
    cold = first["exact"].cost
    yield Figure(
        f"... seconds of its first run, {len(fires)} fire maps", cold.seconds, "timed once"
    )
    yield peak_memory("world with fire", [cold, *(run.cost for run in later["exact"])])


def world_at_10_m(trials: Trials) -> Iterator[Figure]:
    """The whole globe is overlaid each time. Only the number of its 10 m tiles differs."""
    inputs = trials.inputs

    def count(path: Path) -> None:
        np.save(path, planet.organic_cells_by_tile(inputs.soil()))

    cells = np.load(inputs.once("planet/cells-by-tile.npy", count))
    # Evenly from the richest tile to the poorest, and each half likewise.
    ranked = np.argsort(-cells.ravel(), kind="stable")[: np.count_nonzero(cells)]
    sample = ranked[((np.arange(TILES) + 0.5) * len(ranked) / TILES).astype(int)]
    in_first_half = np.isin(np.arange(TILES) % 4, (0, 3))
    chosen = {1: sample[-1:], TILES // 2: sample[in_first_half], TILES: sample}
    runs = {number: list[Run]() for number in chosen}

    def side(number: int) -> Side:
        tiles = [str(_tile(trials, *divmod(int(n), cells.shape[1]))) for n in chosen[number]]
        cover = {"legend": "worldcover", "maps": {2019: tiles}}
        catalog = _world(trials, "exact", f"{number} tiles", land_cover=cover, synthetic=True)
        name = f"world, {number} tile(s) of 10 m"
        return trials.cold_run(name, catalog, runs[number], workers=grid.WORKERS)

    sides = {number: side(number) for number in chosen}
    _warm_up(fine.write_catalog(trials, "warm-up"), bounds=(7, 53, 8, 54))
    rounds = alternate(sides)
    few, half, whole = (int(cells.ravel()[tiles].sum()) for tiles in chosen.values())
    slopes = [
        ((r[TILES] - r[TILES // 2]) / (whole - half), (r[TILES // 2] - r[1]) / (half - few))
        for r in rounds
    ]
    name = "A million organic cells at 10 m, tiles 51 to 100 / 1 to 50"
    yield Figure(name, *ratio([(1e6 * a, 1e6 * b) for a, b in slopes]), "at most", 1.25)
    base_s, all_s = (float(np.median([r[number] for r in rounds])) for number in (1, TILES))
    yield Figure(f"Seconds for {TILES} tiles", all_s, f"{whole:,} cells; one tile {base_s:.1f} s")
    world_s = base_s + (all_s - base_s) * cells.sum() / (whole - few)
    working = f"{cells.sum():,} cells in {len(ranked):,} tiles"
    yield Figure("... minutes for the world, worked out from that", world_s / 60, working)
    yield peak_memory(f"{TILES} tiles under the world's peat", [run.cost for run in runs[TILES]])


MEASUREMENTS = {
    "world-exact": world_exact,
    "world-fire": world_with_fire,
    "world-10m": world_at_10_m,
}


def _warm_up(catalog: Path, bounds: grid.Bounds = (70, 60, 71, 61)) -> None:
    """Untimed, on a square degree of peat: the first run after an install compiles the kernels."""
    keys = yaml.safe_load(catalog.read_text(encoding="utf-8")) | {"bounds": list(bounds)}
    small = catalog.with_name(f"small-{catalog.name}")
    small.write_text(yaml.safe_dump(keys), encoding="utf-8")
    runner.run(small, small.with_suffix(""))


def _world(trials: Trials, overlay: str, name: str = "", **keys: Any) -> Path:
    """The world case's catalog, with its paths in full and other keys."""
    original = cases._world(trials)[0]

    def located(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: located(item) for key, item in value.items()}
        is_file = isinstance(value, str) and (original.parent / value).is_file()
        return str((original.parent / value).resolve()) if is_file else value

    catalog = located(yaml.safe_load(original.read_text(encoding="utf-8")))
    path = trials.scratch / f"world-{overlay}{name.replace(' ', '-')}.yaml"
    path.write_text(yaml.safe_dump(catalog | keys | {"overlay": overlay}), encoding="utf-8")
    return path


def _tile(trials: Trials, row: int, column: int) -> Path:
    write = partial(planet.write_tile, reference=trials.inputs.reference, row=row, column=column)
    return trials.inputs.once(f"planet/cover-{row}-{column}.tif", write)
