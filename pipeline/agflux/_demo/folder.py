"""Where a demo's inputs and catalog go."""

from pathlib import Path

from agflux._builtin import CATALOGS
from agflux._demo.files import write_island, write_site
from agflux._errors import InputError
from agflux._io.files import urls
from agflux._io.files.failures import attempt
from agflux._release.publish import latest
from agflux._release.reader import manifest_of


def write_demo(out: str, *, site: bool = False) -> Path:
    """Write the inputs and their catalog under `out`, unless they are there. Gives the catalog."""
    out = urls.absolute(out)
    if urls.scheme(out):
        raise InputError(f"{urls.display(out)}: the demo writes to a local folder. Give one.")
    if (release := latest(out)) and not manifest_of(release).synthetic:
        raise InputError(f"{out}: holds real results. Give the demo another --out.")
    folder = Path(out) / ("synthetic-site" if site else "synthetic-inputs")
    catalog = folder / "catalog.yaml"

    def write() -> None:
        folder.mkdir(parents=True, exist_ok=True)
        (write_site if site else write_island)(folder)
        # Last, as it marks the inputs as whole.
        catalog.write_bytes((CATALOGS / ("demo-site.yaml" if site else "demo.yaml")).read_bytes())

    if not catalog.exists():
        attempt("write", str(folder), write)
    return catalog
