"""What goes on each sheet of an energy release's workbook."""

from functools import partial

import pandas as pd

from agflux._energy.summary.results import EnergyResults
from agflux._summary.sheets import FACTORS_SHEET, Sheet, groups_sheets, settings_of
from agflux._summary.summary import WorkbookContents

# By table: its sheet's title and description.
_SHEETS = {
    "energy": (
        "Energy",
        "One row for each year, area and carrier, with no totals: any sum is right.",
    ),
    "energy_parts": (
        "Energy parts",
        "Fisheries, irrigation and aggregates. Never add them to the sheet Energy.",
    ),
}
_OWN = "Own factors", "The user's factors, which override those of Factors."
_INTERVALS = "Intervals", "The intervals that the ranges are drawn from, with their sources."
_DEFAULTS = "Defaults used", "The default densities and calorific values that converted a fuel."
_COVERAGE = "Coverage", "Each group, World too, is the sum of the areas with data."


def workbook_contents(results: EnergyResults) -> WorkbookContents:
    method = results.manifest.method
    return WorkbookContents(
        sheets=partial(_sheets, results),
        about=lambda: [] if results.area else [_COVERAGE],
        settings=settings_of(method, [], ["own_factor_table", "intervals"]),
        quoted=lambda: {
            FACTORS_SHEET: pd.DataFrame(method.factor_table),
            _OWN: pd.DataFrame(method.own_factor_table),
            _INTERVALS: pd.DataFrame(method.intervals),
            _DEFAULTS: pd.DataFrame(results.manifest.details.defaults_used),
        },
    )


def _sheets(results: EnergyResults) -> list[Sheet]:
    sheets = [
        Sheet(title, results.tables[name], about, keeps_names=True)
        for name, (title, about) in _SHEETS.items()
    ]
    return sheets + groups_sheets(results, results.tables["groups"])
