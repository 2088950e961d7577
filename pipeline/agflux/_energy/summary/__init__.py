"""The summary of an energy release, which `_outputs` renders."""

from functools import partial

import pandas as pd

from agflux._energy.summary import findings
from agflux._energy.summary.comparison import comparison_contents
from agflux._energy.summary.countries import faostat_contents
from agflux._energy.summary.overview import overview
from agflux._energy.summary.results import CARRIERS, EnergyResults
from agflux._energy.summary.workbook import workbook_contents
from agflux._summary.sections import TOP, Section, emitters, total_amounts
from agflux._summary.summary import MethodSummary, Summary

_EXACT = "The ranges take factors with no published interval, as electricity's, as exact."


def summarise(results: EnergyResults) -> Summary:
    return Summary(
        results=results,
        title="Energy use in agriculture",
        item_name="carrier",
        input_gaps=results.input_gaps,
        with_map_years=_with_no_map_years,
        terminal=partial(_sections, results),
        method=MethodSummary(
            remarks=[_EXACT] if results.manifest.method.intervals else [],
            items=list(CARRIERS),
        ),
        overview=overview(results),
        workbook=workbook_contents(results),
        faostat=faostat_contents(results),
        comparison=comparison_contents(results),
    )


def _with_no_map_years(rows: pd.DataFrame) -> pd.DataFrame:
    """Energy reads no maps, and imputes no year."""
    return rows.assign(land_cover_year=pd.Series(pd.NA, rows.index, "Int64"), imputed=False)


def _sections(results: EnergyResults) -> list[Section]:
    if results.rows_of_year.empty:
        return [Section(sentence) for sentence in findings.findings(results)]
    top = results.countries[results.countries["co2eq_kt"] > 0].head(TOP)
    return [
        Section(text=findings.gap(results)),
        Section(f"Totals in {results.year} for {results.place}", total_amounts(results, "Energy")),
        emitters("Top emitters", top.rename(columns={"area": "name"})),
    ]
