"""`agflux export`: a release as FAOSTAT's CSV, a workbook or a GeoPackage."""

from functools import partial

from agflux._errors import InputError, some, suggest
from agflux._io.files import storage, urls
from agflux._outputs import csv_file
from agflux._outputs.domains import summary_of
from agflux._outputs.faostat.normalized import normalized
from agflux._outputs.overview import cautions
from agflux._outputs.target import check_target
from agflux._outputs.workbook.sheets import sheets
from agflux._outputs.workbook.summary import write_summary
from agflux._outputs.workbook.xlsx import encode
from agflux._reference.groups import groups
from agflux._release.reader import Release
from agflux._summary.summary import Summary

FORMATS = {"faostat": csv_file.SUFFIXES, "xlsx": (".xlsx",), "gpkg": (".gpkg",)}
_SEE_NOTE = "The Note column marks partial rows."


def export(release: Release, format: str, to: str) -> list[str]:
    """Write the file, and return what the user should know about it."""
    if format not in FORMATS:
        raise InputError(f"There is no export format '{format}'. {suggest(format, FORMATS)}")
    to = urls.absolute(to)
    check_target(to, FORMATS[format])
    summary = summary_of(release)
    notes = cautions(summary) + summary.input_gaps()
    if format == "xlsx":
        tables, omissions = sheets(summary)
        first = partial(write_summary, summary=summary)
        storage.write_bytes(to, encode(tables, urls.display(to), first))
        return notes + omissions

    if format == "gpkg":
        # Only this format needs the libraries for maps.
        from agflux._outputs.geopackage import write_geopackage

        return notes + write_geopackage(release, to, notes) + _warnings_note(summary)

    table, is_partial = normalized(summary)
    csv_file.write_csv(table, to)
    cut = table[is_partial]
    names = cut.loc[~cut["Area Code"].isin(groups().index), "Area"].unique().tolist()
    if names:
        notes.append(f"The run covers only part of {some(names)}. {_SEE_NOTE}")
    elif len(cut):
        notes.append(f"No country in the file is cut, but its groups may lack members. {_SEE_NOTE}")
    return [*notes, *summary.faostat.export_notes(), *_warnings_note(summary)]


def _warnings_note(summary: Summary) -> list[str]:
    text = "The run gave warnings, which this file does not hold: see its report.html."
    return [text] if summary.manifest.warnings else []
