"""The commands that read a release."""

from enum import StrEnum
from typing import Annotated

from typer import Argument, Option

from agflux._cli.app import Results, app, option
from agflux._cli.terminal import showing_progress
from agflux._io.files import urls


class Format(StrEnum):
    FAOSTAT = "faostat"
    XLSX = "xlsx"
    GPKG = "gpkg"


class Level(StrEnum):
    COUNTRY = "country"
    ZONE = "zone"


@app.command()
def export(
    url: Results,
    format: Annotated[Format, Option(help="FAOSTAT's CSV, a workbook, or the zones for a GIS.")],
    to: Annotated[str, option("PATH", "The file to write.")],
) -> None:
    """Write a release as FAOSTAT's CSV, a workbook or a GeoPackage."""
    from agflux._outputs.export import export
    from agflux._release.reader import open_release

    print(*export(open_release(url), format.value, urls.absolute(to)), f"Wrote {to}", sep="\n")


@app.command()
def maps(
    url: Results,
    year: Annotated[int, option("YYYY", "A year of the release.")],
    to: Annotated[str, option("DIR", "The folder to write.")],
    store: Annotated[str | None, option("URL", "The run's store, if it has moved.")] = None,
    resolution: Annotated[
        float | None, option("METRES", "A pixel's side. Default: the 30 arc-second cells.")
    ] = None,
    crs: Annotated[
        str | None,
        Option("--crs", metavar="CRS", help="With --resolution. Default: an equal-area one."),
    ] = None,
) -> None:
    """Write a year's results as cloud-optimised GeoTIFFs."""
    from agflux._release.reader import open_release
    from agflux._soils.maps.files import write_maps
    from agflux._soils.maps.release import not_started_notes, open_maps
    from agflux._soils.maps.resolution import grid_note

    with showing_progress():
        found = open_maps(open_release(url), year, store and urls.absolute(store), resolution, crs)
        written = write_maps(found, urls.absolute(to))
    lines = [f"Wrote {urls.display(path)}" for path in written]
    print(*filter(None, [*lines, grid_note(found.of_year.stored, found.grid)]), sep="\n")
    for note in not_started_notes(found.of_year.manifest, year):
        print(note)


@app.command()
def explain(
    url: Results,
    year: Annotated[int, option("YYYY", "A year of the release.")],
    zone: Annotated[str | None, option("NAME", "A zone or a country. By default all.")] = None,
) -> None:
    """Show each step from a year's mapped hectares to its tonnes."""
    from agflux._outputs.explain import explain, text
    from agflux._release.reader import open_release

    print(text(explain(open_release(url), year, zone)))


@app.command()
def compare(
    url: Results,
    other: Annotated[
        str | None, Argument(metavar="[OTHER]", help="A release or a FAOSTAT download.")
    ] = None,
    year: Annotated[int | None, option("YYYY", "Compare with OTHER in this year only.")] = None,
    years: Annotated[str | None, option("YYYY,YYYY", "Two years, in place of OTHER.")] = None,
    to: Annotated[str | None, option("CSV", "Save the whole table.")] = None,
    by: Annotated[Level, Option(help="The rows that --to saves of two releases.")] = Level.COUNTRY,
) -> None:
    """Compare a release with another or with FAOSTAT, or two of its years."""
    from agflux._api.release import comparison, open_release

    result = comparison(open_release(url), other, year=year, years=years)
    if to:
        result.save(urls.absolute(to), by.value)
    print(result.text(), *([f"Wrote {to}"] if to else []), sep="\n")
