"""The results, as tables on the terminal and as JSON."""

import json
import platform
from dataclasses import asdict
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path

import psutil
from rich import box
from rich.console import Console
from rich.table import Table

from benchmarks.rounds import Figure
from benchmarks.trials import Trials

_PACKAGES = "agflux dask exactextract flox h5py numba numpy rasterio xarray zarr"


def show(trials: Trials, figures: list[Figure]) -> None:
    console = Console(markup=False, highlight=False, width=130)
    costs = _table("Trial", "Seconds", "Peak GiB")
    for name, cost in trials.costs.items():
        costs.add_row(name, f"{cost.seconds:.2f}", f"{cost.peak_gib:.2f}" if cost.peak_gib else "")
    checks = _table("agflux run: checked against", "Rows", "Worst gap", "Tolerance", "Verdict")
    for check in trials.agreements:
        scope = f" above {check.above_ha:,.0f} ha" if check.above_ha else ""
        verdict = "agrees" if check.holds else f"DISAGREES {check.worst_row}"
        gap, tolerance = f"{check.worst_gap:.1e}", f"{check.tolerance:g}{scope}"
        checks.add_row(check.name, f"{check.rows:,}", gap, tolerance, verdict)
    targets = _table("Figure", "Value", "From", "Target", "Verdict")
    for figure in figures:
        value = "" if figure.value is None else f"{figure.value:.2f}"
        target = f"{figure.sense} {figure.target:g}" if figure.sense else ""
        targets.add_row(figure.name, value, figure.working, target, figure.verdict)
    console.print(costs, checks, targets)
    for name, text in (_hardware() | trials.inputs.provenance()).items():
        console.print(f"{name}: {text}")


def in_words(figure: Figure) -> str:
    value = "unclear" if figure.value is None else f"{figure.value:.2f}"
    target = f", {figure.sense} {figure.target:g}: {figure.verdict}" if figure.sense else ""
    return f"{figure.name}: {value} ({figure.working}){target}"


def save(path: Path, trials: Trials, figures: list[Figure], minutes: dict[str, float]) -> None:
    results = {
        "finished": datetime.now(UTC).isoformat(timespec="seconds"),
        "hardware": _hardware(),
        "versions": {name: version(name) for name in _PACKAGES.split()},
        "inputs": trials.inputs.provenance(),
        "maps": trials.maps,
        "minutes": minutes,
        "figures": [asdict(figure) | {"verdict": figure.verdict} for figure in figures],
        "agreements": [asdict(check) | {"holds": check.holds} for check in trials.agreements],
        "trials": {name: asdict(cost) for name, cost in trials.costs.items()},
    }
    path.write_text(json.dumps(results, indent=2) + "\n", encoding="utf-8")


def _table(*headers: str) -> Table:
    return Table(*headers, box=box.SIMPLE_HEAD)


def _hardware() -> dict[str, str]:
    listing = Path("/proc/cpuinfo")
    lines = listing.read_text().splitlines() if listing.exists() else []
    models = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return {
        "processor": f"{next(models, platform.machine())}, {psutil.cpu_count()} logical cores",
        "memory": f"{psutil.virtual_memory().total / 2**30:.0f} GiB",
        "system": f"{platform.system()}, Python {platform.python_version()}",
    }
