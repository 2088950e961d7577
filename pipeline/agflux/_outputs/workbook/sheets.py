"""The sheets of a workbook: the domain's tables, and those that say how they were made."""

from agflux._outputs.workbook.about import about, reference
from agflux._outputs.workbook.xlsx import MAX_ROWS
from agflux._summary.sheets import Sheet
from agflux._summary.summary import Summary


def sheets(summary: Summary) -> tuple[list[Sheet], list[str]]:
    """Every sheet after the first, and a sentence on each table that is too long for one."""
    results, omissions = summary.workbook.sheets(), []
    for name, sheet in summary.workbook.optional_sheets().items():
        if len(sheet.table) <= MAX_ROWS:
            results.append(sheet)
        else:
            omissions.append(f"The table {name} is too long for a sheet. Read it in Python.")
    for table in (sheet.table for sheet in results):
        # In a sheet, imputed is headed as a repeat, which an interpolated year is not.
        if "imputed" in table and "interpolated" in table:
            table["imputed"] &= ~table["interpolated"]
    if summary.manifest.synthetic:
        # A sheet that is copied out of the workbook must still say so.
        for sheet in results:
            sheet.table.insert(0, "synthetic", True)
    notes = reference(summary, results)
    return [*results, about(summary, [*results, *notes], omissions), *notes], omissions
