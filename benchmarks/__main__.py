"""Time agflux on full-size inputs beside baselines, and check that the answers agree.

Exits 1 if answers disagree or a run fails. A missed target is shown, and is no failure.
"""

import argparse
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from benchmarks import fine, report, runner, targets, water
from benchmarks.inputs import static
from benchmarks.inputs.folder import FIRST_YEAR, Inputs, find_reference
from benchmarks.trials import Trials


def main() -> int:
    options = _parse_arguments()
    data = options.data.resolve()
    data.mkdir(parents=True, exist_ok=True)
    figures: list[targets.Figure] = []
    minutes: dict[str, float] = {}
    with tempfile.TemporaryDirectory(prefix="scratch-", dir=data) as scratch:
        trials = Trials(Inputs(data, find_reference()), Path(scratch), options.maps, options.only)
        failed = False
        for name, measure in {"warm-up": _warm_up, **targets.MEASUREMENTS}.items():
            if name != "warm-up" and name not in options.only:
                continue
            print(f"== {name}", flush=True)
            start, checked = time.perf_counter(), len(trials.agreements)
            try:
                for figure in measure(trials):
                    figures.append(figure)
                    print(report.in_words(figure), flush=True)
            except runner.BenchmarkError as error:
                print(error, file=sys.stderr)
                failed = True
            for check in trials.agreements[checked:]:
                print(f"{check.name}: {'agrees' if check.holds else 'DISAGREES'}")
            minutes[name] = (time.perf_counter() - start) / 60
            print(f"== {name} took {minutes[name]:.1f} minutes", flush=True)
            # After each part, so that an interrupted run keeps what it has measured.
            report.save(data / "results.json", trials, figures, minutes)
    report.show(trials, figures)
    print(f"Saved in {data / 'results.json'}")
    return int(failed or not all(check.holds for check in trials.agreements))


def _warm_up(trials: Trials) -> Iterator[targets.Figure]:
    """Untimed: the first runs after an install compile the kernels, for each type of their maps."""
    maps = {year: trials.inputs.geotiff(year) for year in (FIRST_YEAR, FIRST_YEAR + 1)}
    keys: dict[str, Any] = {"bounds": list(static.REGION), "transitions": True}
    keys["land_history"] = "history" in trials.chosen
    catalogs = [runner.write_catalog(trials.scratch / "warm.yaml", trials.inputs, maps, **keys)]
    if reference := trials.inputs.reference:
        catalogs.append(reference / "cases/borneo.yaml")
    if fine.MEASUREMENTS.keys() & trials.chosen:
        catalogs.append(fine.write_catalog(trials, "warm-up", maps=2, transitions=True))
    if "canals" in trials.chosen:
        strata = fine.canal_strata(trials, per_line=10)
        catalogs.append(fine.write_catalog(trials, "warm-up canals", strata=strata))
    if "water-table" in trials.chosen:
        catalogs.append(fine.write_catalog(trials, "warm-up water", **water.raster_keys(trials)))
    for number, catalog in enumerate(catalogs):
        runner.run(catalog, trials.scratch / f"warm-up-{number}")
    yield from ()


def _parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument(
        "--data",
        type=Path,
        default=Path("build/bench"),
        metavar="DIR",
        help="where inputs are made and kept; needs about 20 GB (default: %(default)s)",
    )
    parser.add_argument(
        "--only",
        type=lambda text: text.split(","),
        default=list(targets.MEASUREMENTS),
        metavar="NAME,...",
        help=f"some of: {', '.join(targets.MEASUREMENTS)}",
    )
    parser.add_argument(
        "--maps", type=int, default=31, metavar="N", help="maps in the long runs (default: 31)"
    )
    options = parser.parse_args()
    if unknown := [name for name in options.only if name not in targets.MEASUREMENTS]:
        parser.error(f"--only takes {', '.join(targets.MEASUREMENTS)}, not {unknown[0]!r}")
    if options.maps < targets.FEW_MAPS + 2:
        parser.error(f"--maps must be at least {targets.FEW_MAPS + 2}, to give two slopes")
    return options


if __name__ == "__main__":
    sys.exit(main())
