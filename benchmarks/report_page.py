"""The targets of a country's report: its size, and its time beside that of the earlier release."""

import io
import shutil
import subprocess
import tarfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks import runner
from benchmarks.inputs import static
from benchmarks.inputs.folder import FIRST_YEAR
from benchmarks.rounds import Figure, alternate, ratio
from benchmarks.trials import Trials

# The last release whose report had no map to explore.
EARLIER = "487106e"
# The densest peat, and the most of it.
_COUNTRIES = "Indonesia", "Russia"
_REPOSITORY = Path(__file__).parents[1]
# A whole run, of which only the making of the report is timed.
_TIMING = """
import pathlib, sys, time
code, catalog, out, store = sys.argv[1:]
sys.path.insert(0, code)
import agflux, agflux._api as api
assert agflux.__file__.startswith(code)
render = api.render
def timed(*arguments):
    start = time.perf_counter()
    page = render(*arguments)
    pathlib.Path(out + ".txt").write_text(f"{time.perf_counter() - start} {len(page.encode())}")
    return page
api.render = timed
agflux.run(catalog, out, store=store)
"""


def report_page(trials: Trials) -> Iterator[Figure]:
    codes = {"ours": _REPOSITORY / "pipeline"}
    if _git("cat-file", "-e", EARLIER).returncode == 0:
        codes[EARLIER] = trials.inputs.once(f"agflux-{EARLIER}", _extract) / "pipeline"
    for place, catalog in _catalogs(trials).items():
        sizes: dict[str, float] = {}
        sides = {
            side: partial(_seconds, trials, catalog, side, code, sizes)
            for side, code in codes.items()
        }
        # The first run fills the store, and compiles what the report needs.
        for seconds in sides.values():
            seconds()
        rounds = alternate(sides) if EARLIER in sides else []
        yield Figure(f"MB of the report, {place}", sizes["ours"] / 1e6, "", "at most", 5)
        times = [(r["ours"], r[EARLIER]) for r in rounds]
        value = ratio(times) if times else (None, f"this copy of the repository lacks {EARLIER}")
        yield Figure(f"Making the report, {place} / at {EARLIER}", *value, "at most", 1)


MEASUREMENTS = {"report": report_page}


def _seconds(
    trials: Trials, catalog: Path, side: str, code: Path, sizes: dict[str, float]
) -> float:
    out, store = (trials.scratch / f"{catalog.stem}-{side}-{part}" for part in ("out", "store"))
    shutil.rmtree(out, ignore_errors=True)
    arguments = map(str, (code, catalog, out, store))
    trials.python(f"a run with its report, {catalog.stem}, {side}", "-c", _TIMING, *arguments)
    seconds, sizes[side] = map(float, Path(f"{out}.txt").read_text(encoding="utf-8").split())
    return seconds


def _catalogs(trials: Trials) -> dict[str, Path]:
    """Without the reference data, a synthetic region stands in."""
    if not (reference := trials.inputs.reference):
        path, maps = trials.scratch / "a region.yaml", {FIRST_YEAR: trials.first_map()}
        runner.write_catalog(path, trials.inputs, maps, bounds=list(static.REGION))
        return {"a synthetic region": path}
    world = (reference / "cases/world.yaml").read_text(encoding="utf-8")
    world = world.replace("../data/", f"{reference}/data/")
    world = world.replace("modis-igbp.csv", f"{reference}/cases/modis-igbp.csv")
    paths = {country: trials.scratch / f"{country}.yaml" for country in _COUNTRIES}
    for country, path in paths.items():
        path.write_text(f"{world}area: {country}\n", encoding="utf-8")
    return paths


def _extract(folder: Path) -> None:
    with tarfile.open(fileobj=io.BytesIO(_git("archive", EARLIER).stdout)) as archive:
        archive.extractall(folder, filter="data")


def _git(*arguments: str) -> subprocess.CompletedProcess[bytes]:
    return subprocess.run(["git", "-C", _REPOSITORY, *arguments], capture_output=True, check=False)
