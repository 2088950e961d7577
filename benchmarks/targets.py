"""The speed and memory targets, each worked out from the trials it needs."""

from collections.abc import Callable, Iterator
from functools import cache, partial
from pathlib import Path

import pandas as pd

from benchmarks import (
    baselines,
    cases,
    fine,
    fine_maps,
    planet,
    report_page,
    runner,
    scale_out,
    water,
    web,
)
from benchmarks.agreement import compare
from benchmarks.inputs import products, static
from benchmarks.inputs.aligned import UNASSIGNED
from benchmarks.inputs.folder import FIRST_YEAR
from benchmarks.rounds import Figure, alternate, ratio
from benchmarks.runner import Run
from benchmarks.series import EVERY_YEAR, FEW_MAPS, FLOX, GEOTIFF, NETCDF, Series
from benchmarks.trials import Trials, peak_memory

_BY_CLASS = ["land_cover_class"]
_series = cache(Series)


def geotiff(trials: Trials) -> Iterator[Figure]:
    series = _series(trials)
    value = _ratio(series.slopes("one", "all"), series.seconds("decode"))
    yield Figure(f"Added {GEOTIFF} map / decoding its peat blocks", *value, "at most", 1.5)


def netcdf(trials: Trials) -> Iterator[Figure]:
    series = _series(trials)
    value = _ratio(series.slopes("one NetCDF", "all NetCDF"), series.seconds("decode NetCDF"))
    yield Figure(f"Added {NETCDF} map / decoding its peat blocks", *value, "at most", 3)


def from_store(trials: Trials) -> Iterator[Figure]:
    series = _series(trials)
    ours = series.runs["one"][0].activity
    trials.agreements.append(compare(f"1 x {GEOTIFF}: {FLOX}", ours, trials.tables[FLOX]))
    for side in "few", "all":
        _compare_runs(series, f"{series.maps[side]} x stored map: cold run", f"{side} stored", side)
    value = _ratio(series.seconds("flox"), series.slopes("few", "all", " stored"))
    yield Figure(f"{FLOX}, timed once / a stored map", *value, "at least", 50)


def memory(trials: Trials) -> Iterator[Figure]:
    series = _series(trials)
    for side, layout in ("one", GEOTIFF), ("all", GEOTIFF), ("all NetCDF", NETCDF):
        yield peak_memory(f"{series.maps[side]} x {layout}", [r.cost for r in series.runs[side]])


def linearity(trials: Trials) -> Iterator[Figure]:
    """Linear is taken to mean that a late map costs at most a quarter more than an early one."""
    series = _series(trials)
    middle = series.maps["half"]
    name = f"Added map, {middle} to {trials.maps} / {FEW_MAPS} to {middle}"
    value = _ratio(series.slopes("half", "all"), series.slopes("few", "half"))
    yield Figure(name, *value, "at most", 1.25)


def workers(trials: Trials) -> Iterator[Figure]:
    series = _series(trials)
    _compare_runs(series, "one worker: two", "one worker", "all")
    value = _ratio(series.seconds("one worker"), series.seconds("all"))
    yield Figure(f"One worker / two, {trials.maps} maps", *value, "at least", 1.6)


def transitions(trials: Trials) -> Iterator[Figure]:
    series = _series(trials)
    runs = series.runs["transitions"]
    (table,) = runs[0].out.glob("releases/*/transitions")
    changes, activity = pd.read_parquet(table), series.runs["all"][0].activity
    later = changes.assign(
        land_cover_year=changes.to_year.astype(int),
        land_cover_class=changes.to_class.fillna(0).astype(int),
    )
    trials.agreements.append(
        compare(
            "transitions: the later map's activity",
            later,
            activity[activity.land_cover_year > FIRST_YEAR],
            by=["land_cover_year", "zone", "land_cover_class"],
            tolerance=1e-9,
        )
    )
    name = f"{trials.maps} x {GEOTIFF} with transitions"
    value = _ratio(series.seconds("transitions"), series.seconds("all"))
    yield Figure(f"{name} / without", *value, "at most", 1.5)
    yield peak_memory(name, [run.cost for run in runs])


def history(trials: Trials) -> Iterator[Figure]:
    """The synthetic maps are unrelated, so far more ground changes than in real ones."""
    series = _series(trials)
    runs = series.runs["history"]
    (table,) = runs[0].out.glob("releases/*/land_categories")
    categories = pd.read_parquet(table)
    trials.agreements.append(
        compare(
            "land_categories: each map's activity",
            categories.assign(land_cover_year=categories.year.astype(int)),
            series.runs["all"][0].activity,
            by=["land_cover_year", "zone"],
            tolerance=1e-9,
        )
    )
    name = f"{trials.maps} x {GEOTIFF} with land_history"
    value = _ratio(series.seconds("history"), series.seconds("all"))
    yield Figure(f"{name} / without", *value, "at most", 1.5)
    yield peak_memory(name, [run.cost for run in runs])
    run, written = series.interpolated()
    basis = f"in {run.cost.seconds:.1f} s"
    yield Figure("Stored objects written on switching between_maps", written, basis, "at most", 0)


def rerun(trials: Trials) -> Iterator[Figure]:
    series = _series(trials)
    _compare_runs(series, "other factors: cold run", "rerun", "all", tolerance=0)
    value = _ratio(series.seconds("all"), series.seconds("rerun"))
    yield Figure("Cold run / rerun, other factors", *value)
    changed, objects = max(series.rewritten)
    yield Figure("Stored objects that rerun writes", changed, f"of {objects:,}", "at most", 0)


def hwsd(trials: Trials) -> Iterator[Figure]:
    inputs, land_cover = trials.inputs, trials.first_map()
    soil = {"path": str(inputs.hwsd_raster()), "table": str(inputs.hwsd_table())}
    catalog = trials.scratch / "hwsd.yaml"
    runner.write_catalog(catalog, inputs, {FIRST_YEAR: land_cover}, soil=soil)
    run = trials.agflux("zipped hwsd.bil", catalog)
    trials.agreements.append(compare("hwsd.bil: NumPy", run.activity, trials.count(land_cover)))
    yield peak_memory("zipped hwsd.bil", [run.cost])


def glc2000(trials: Trials) -> Iterator[Figure]:
    archive, catalog = trials.inputs.glc2000(), trials.scratch / "glc2000.yaml"
    runner.write_catalog(catalog, trials.inputs, {2000: archive}, "glc2000")
    run = trials.agflux("zipped GLC2000", catalog)
    # This grid does not nest, so the count is a sample, and too thin for the rarest classes.
    expected = trials.count(f"/vsizip/{archive}/{products.GLC2000_MEMBER}")
    trials.agreements.append(
        compare(
            "GLC2000: NumPy", run.activity, expected, by=_BY_CLASS, tolerance=0.01, above_ha=1e5
        )
    )
    yield peak_memory("zipped GLC2000", [run.cost])


def region(trials: Trials) -> Iterator[Figure]:
    catalog, runs = region_catalog(trials), list[Run]()
    ours = trials.cold_run("region", catalog, runs)
    work = baselines.exactextract_region, trials.first_map(), trials.inputs.zones()
    rounds = alternate({"ours": ours, "theirs": partial(trials.baseline, "exactextract", *work)})
    trials.agreements.append(
        compare(
            "region: exactextract",
            runs[0].activity[runs[0].activity.zone != UNASSIGNED],
            trials.tables["exactextract"],
            by=["zone", "land_cover_class"],
            tolerance=0.01,
            above_ha=1e4,
        )
    )
    name = "exactextract call / agflux command, 10 x 10 degrees"
    yield Figure(name, *ratio([(r["theirs"], r["ours"]) for r in rounds]))


def region_catalog(trials: Trials) -> Path:
    catalog, maps = trials.scratch / "region.yaml", {FIRST_YEAR: trials.first_map()}
    return runner.write_catalog(catalog, trials.inputs, maps, bounds=list(static.REGION))


MEASUREMENTS: dict[str, Callable[[Trials], Iterator[Figure]]] = {
    "geotiff": geotiff,
    "linearity": linearity,
    "workers": workers,
    "transitions": transitions,
    "history": history,
    "rerun": rerun,
    "store": from_store,
    "netcdf": netcdf,
    "memory": memory,
    "hwsd": hwsd,
    "glc2000": glc2000,
    **cases.MEASUREMENTS,
    "region": region,
    **fine.MEASUREMENTS,
    **planet.MEASUREMENTS,
    **fine_maps.MEASUREMENTS,
    **water.MEASUREMENTS,
    **report_page.MEASUREMENTS,
    "web": web.figures,
    "scale-out": lambda trials: scale_out.figures(),
}


def _ratio(above: list[float], below: list[float]) -> tuple[float | None, str]:
    return ratio(list(zip(above, below, strict=True)))


def _compare_runs(
    series: Series, name: str, ours: str, theirs: str, tolerance: float = 1e-12
) -> None:
    left, right = (series.runs[side][-1].activity for side in (ours, theirs))
    series.trials.agreements.append(compare(name, left, right, by=EVERY_YEAR, tolerance=tolerance))
