"""The summary of a soils release, which `_outputs` renders."""

from functools import partial

from agflux._soils.summary.caveats import repeated_years
from agflux._soils.summary.comparison import comparison_contents
from agflux._soils.summary.countries import with_map_years
from agflux._soils.summary.explanation import explanation
from agflux._soils.summary.faostat import faostat_contents
from agflux._soils.summary.overview import overview
from agflux._soils.summary.results import SoilsResults
from agflux._soils.summary.terminal import sections
from agflux._soils.summary.workbook import OVERLAYS, workbook_contents
from agflux._summary.summary import MethodSummary, Summary


def summarise(results: SoilsResults) -> Summary:
    return Summary(
        results=results,
        title="Organic soils",
        item_name="land use",
        input_gaps=partial(repeated_years, results),
        with_map_years=partial(with_map_years, results=results),
        terminal=partial(sections, results),
        method=_method(results),
        overview=overview(results),
        workbook=workbook_contents(results),
        faostat=faostat_contents(results),
        comparison=comparison_contents(results),
        explain=partial(explanation, results),
    )


def _method(results: SoilsResults) -> MethodSummary:
    method, details = results.manifest.method, results.details
    remarks = []
    if details.overlay:
        remarks.append(f"Overlay: {OVERLAYS[details.overlay]}.")
        if details.partial and not results.area and not results.is_site:
            remarks.append("The run covers part of the globe. For a country, see its own row.")
    return MethodSummary(
        remarks=remarks,
        overlay=details.overlay,
        bounds=details.bounds,
        items=list(results.land_uses),
        choices={
            "grazing rule": method.grazing_rule,
            "legend": method.legend,
            "water-table curves": method.curves,
            "area error": method.area_error_percent,
        },
    )
