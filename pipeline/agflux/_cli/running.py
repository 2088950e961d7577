"""The commands that lead to a release."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from agflux._builtin import CATALOGS
from agflux._cli.app import Catalog, app, option
from agflux._cli.terminal import showing_progress
from agflux._cluster import forkserver
from agflux._errors import InputError, suggest
from agflux._io.files import urls

if TYPE_CHECKING:
    from agflux._api.release import Release


@app.command()
def demo(
    out: Annotated[
        str | None, option("DIR", "Where to write. Default: demo, or demo-site.")
    ] = None,
    site: Annotated[bool, Option("--site", help="One site at 10 m, with peat polygons.")] = False,
) -> None:
    """Make synthetic inputs in the real formats, and run them."""
    from agflux._demo import write_demo

    if out is None:
        out = "demo-site" if site else "demo"
    with showing_progress():
        catalog = write_demo(out, site=site)
    run(str(catalog), out=out)


@app.command()
def estimate(
    place: Annotated[
        str, Argument(metavar="PLACE", help="A country, a province, world, or a file of polygons.")
    ],
    out: Annotated[str, option("URL", "Where to write catalog.yaml and the release.")],
    years: Annotated[str | None, option("LIST", "As in 2020 or 1992-latest.")] = None,
    soil: Annotated[str | None, option("NAME", "A source. Default: hwsd-2.")] = None,
    land_cover: Annotated[
        str | None, option("NAME", "A source. Default: esa-cci, or worldcover for a file.")
    ] = None,
    method: Annotated[
        str | None, option("NAME", "Default: faostat-2024, or peatlands for a file.")
    ] = None,
) -> None:
    """Estimate a place's drained organic soils from public maps."""
    from agflux._api.estimating import plan_and_run
    from agflux._outputs.columns import printable

    def show_line(text: str) -> None:
        print(*map(printable, text.split("\n")), sep="\n", flush=True)

    options = {"soil": soil, "land_cover": land_cover, "method": method}
    with showing_progress():
        published, new = plan_and_run(show_line, place, out, years, **options)
    print()
    _show(published, new)


@app.command()
def init(
    folder: Annotated[Path, Argument(metavar="DIR", help="Where to write catalog.yaml.")],
    template: Annotated[
        str, option("NAME", "faostat-2024 or faostat-2013 (the world), country, site or energy.")
    ],
) -> None:
    """Write a commented catalog to edit."""
    from agflux._io.files import storage

    templates = {path.stem: path for path in (CATALOGS / "templates").glob("*.yaml")}
    if template.lower() not in templates:
        raise InputError(f"There is no template '{template}'. {suggest(template, templates)}")
    target = folder / "catalog.yaml"
    if target.exists():
        raise InputError(f"{target}: exists already. Move it away, or give another folder.")
    storage.write_bytes(urls.absolute(target), templates[template.lower()].read_bytes())
    print(f"Wrote {target}. Its comments say what to edit. Then: agflux check {target}")


@app.command()
def check(catalog: Catalog) -> None:
    """Open every input and print the plan. Computes nothing."""
    from agflux._api.checking import check

    with showing_progress():
        plan = check(catalog)
    print(plan, f"No errors, {len(plan.warnings)} warning(s).", sep="\n")


@app.command()
def run(
    catalog: Catalog,
    out: Annotated[str, option("URL", "Where to publish the release.")],
    store: Annotated[str | None, option("URL", "Finished work. Default: OUT/store.")] = None,
    release: Annotated[str | None, option("NAME", "Default: the time and a digest.")] = None,
    years: Annotated[str | None, option("LIST", "As in 1990-2019,2030 or 1990-latest.")] = None,
    workers: Annotated[int | None, option("N", "Local workers. Default: one a core, to 8.")] = None,
    scheduler: Annotated[str | None, option("ADDRESS", "A running Dask scheduler.")] = None,
    factors: Annotated[str | None, option("NAME|CSV", "A built-in set, or your own.")] = None,
    gwp: Annotated[str | None, option("SAR|AR4|AR5|AR6", "Warming potentials.")] = None,
) -> None:
    """Run a catalog and publish a release."""
    if workers:
        forkserver.start("agflux._cli.preload")
    from agflux._api import execute

    with showing_progress():
        published, new = execute(
            catalog,
            out,
            store=store,
            release=release,
            years=years,
            workers=workers,
            scheduler=scheduler,
            factors=factors,
            gwp=gwp,
        )
    _show(published, new)


def _show(published: "Release", new: bool) -> None:
    from agflux._cli.summary import summary

    if new:
        print(summary(published))
    else:
        print(f"Nothing new: release {published.name} holds these results. Nothing was published.")
        print(f"Results: {urls.display(published.url)}")
