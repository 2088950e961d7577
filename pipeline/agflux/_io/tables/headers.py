"""Finding the sheet, the header row and the layout that fit each other."""

from collections.abc import Sequence

from agflux._errors import InputError, some
from agflux._io.tables import choices, limits
from agflux._io.tables.layout import Layout, header_key
from agflux._io.tables.sheet import Header, Sheet
from agflux._io.tables.source import TableFile


class NoHeaderError(InputError):
    """No row has the columns of any of the layouts."""


def choose(
    sheets: Sequence[Sheet],
    layouts: Sequence[Layout],
    preferred: Sequence[str],
    name: str,
    file: TableFile | None,
) -> tuple[Sheet, Header, Layout]:
    """The first layout that a sheet has. Sheets with a `preferred` title are tried first."""
    named = [
        [sheet for sheet in sheets if header_key(sheet.title or "") == header_key(title)]
        for title in preferred
    ]
    for candidates in (*named, sheets):
        for layout in layouts:
            fits = [(sheet, found) for sheet in candidates if (found := _find(sheet, layout, file))]
            if len(fits) > 1:
                raise InputError(
                    f"{name} has several tables with the columns needed: "
                    f"{some(sheet.title for sheet, _ in fits)}. Save the one that is meant alone."
                )
            if fits:
                return *fits[0], layout
    raise _no_header(sheets, layouts, name, file)


def _missing(header: Header, layout: Layout, file: TableFile | None) -> list[str]:
    return layout.missing(choices.renamed(header.cells, file) if file else header.cells)


def _find(sheet: Sheet, layout: Layout, file: TableFile | None) -> Header | None:
    return next((header for header in sheet.headers if not _missing(header, layout, file)), None)


def _likeness(layout: Layout, header: Header, missing: list[str]) -> tuple[int, ...]:
    """Sorts the row and layout that fit best last."""
    has_years = layout.by_year and "year" not in missing
    if found := len(layout.required.keys() - set(missing)):
        return found + has_years, -len(missing), len(header.cells)
    # In another language, a row of data with its year would pass for a header of years.
    return 0, sum(map(bool, header.cells)), -header.line, has_years


def _no_header(
    sheets: Sequence[Sheet], layouts: Sequence[Layout], name: str, file: TableFile | None
) -> InputError:
    attempts = [
        (layout, header, _missing(header, layout, file))
        for sheet in sheets
        for header in sheet.headers
        if any(header.cells)
        for layout in layouts
    ]
    if not attempts:
        return InputError(f"{name} is empty. Download or export it again.")
    if file:
        # A row that has the headers which the catalog renames is the header row.
        attempts = [a for a in attempts if choices.has_headers(a[1].cells, file)] or attempts
    layout, header, missing = max(attempts, key=lambda attempt: _likeness(*attempt))
    if file:
        choices.require_headers(header.cells, file)
    wanted = [" or ".join(map(repr, (c, *layout.required.get(c, ())[:3]))) for c in missing]
    cells = choices.renamed(header.cells, file) if file else header.cells
    if layout.one_of and set(layout.one_of).isdisjoint(map(layout.column_of, cells)):
        wanted.append(" or ".join(map(repr, layout.one_of)))
        missing = [*missing, layout.one_of[0]]
    advice = choices.columns_advice(missing, file)
    return NoHeaderError(
        f"{name} has no column {'; nor '.join(wanted)}. The row most like a header reads: "
        f"{some((f'{cell!r:.40}' for cell in header.cells if cell), 12)}. Check that this is the "
        f"right file, with its headers in the first {limits.MAX_ROWS_ABOVE_HEADER} rows.{advice}"
    )
