"""Warnings about maps that cover little of a run."""

import math
from collections.abc import Iterator

from agflux._errors import some
from agflux._geo.mosaic import Mosaic
from agflux._soils.survey import coverage
from agflux._soils.survey.product_warnings import product_warnings
from agflux._soils.survey.shapes import ShapeMap
from agflux._soils.survey.sources import Source
from agflux._soils.survey.survey import Survey
from agflux._warnings import RunWarning, Severity

_LOW_COVERAGE = 0.75
_NEARLY_ALL = 0.98
_FEW_CELLS = 1000


def gap_warnings(survey: Survey, *, every_map: bool = False) -> list[RunWarning]:
    """Warnings about gaps in the soil and fire maps, which no result would show.

    `every_map` adds the other maps, whose gaps a run reports in hectares.
    """
    soil, warnings = survey.soil, []
    soil_extent = coverage.footprint(soil).cut_to(survey.region)
    if isinstance(soil, Mosaic) and len(soil.tiles) > 1:
        share = coverage.covered_share(soil.extents, soil.extent.cut_to(survey.region))
        if share < _NEARLY_ALL:
            text = (
                f"its tiles leave {1 - share:.0%} of the box round them uncovered. No "
                "organic soil is counted there: check that no tile is missing."
            )
            warnings.append(RunWarning("soil-tiles-missing", text, file=soil.name))
    if survey.area or survey.catalog.bounds:
        windows = survey.area.windows if survey.area else [survey.region]
        largest = max(windows, key=lambda window: math.prod(window.shape))
        share = coverage.covered_share([coverage.reach(soil)], largest)
        if share < _LOW_COVERAGE and (
            isinstance(soil, Mosaic) or survey.catalog.zones.names_countries
        ):
            warnings.append(
                _low_coverage(
                    soil, share, "the run's extent", "No organic soil is counted outside it"
                )
            )
    if survey.area:
        cells = coverage.cell_count(survey.area.windows)
        if survey.overlay == "cells" and cells < _FEW_CELLS:
            text = (
                f"The area spans only {cells:,} cells of about 1 km, and each counts whole or not "
                "at all, by its centre. Set `overlay: exact` to follow the boundary."
            )
            warnings.append(RunWarning("area-too-small", text, Severity.GRAVE))
        warnings += [
            RunWarning(
                "zones-partly-mapped",
                f"ends short of {some(zones)}, whose figures are therefore marked partial.",
                file=name,
            )
            for name, zones in survey.cut_by.items()
            if name and zones
        ]
    cases: list[tuple[Source, str, float]] = [
        (source, "No fire is counted outside it", _NEARLY_ALL)
        for source in survey.fire.values()
        if isinstance(source, Mosaic)
    ]
    if every_map:
        others = [*survey.maps.values(), survey.climate, *survey.livestock.values()]
        others += [
            stratum.source
            for stratum in survey.stratum_maps.values()
            if isinstance(stratum.source, Mosaic)
        ]
        cases += [
            (source, "Soil outside it will be reported as lacking that layer", _LOW_COVERAGE)
            for source in others
            if source
        ]
    for source, effect, enough in cases:
        if (share := coverage.covered_share(coverage.extents(source), soil_extent)) < enough:
            warnings.append(_low_coverage(source, share, "the soil map's part of the run", effect))
    return list(dict.fromkeys([*product_warnings(survey), *warnings, *_unlisted_canals(survey)]))


def _unlisted_canals(survey: Survey) -> Iterator[RunWarning]:
    """A plan that parts a file's canals into blocked and open ones treats the rest as blocked."""
    blocks = survey.catalog.strata
    counts = {
        name: stratum.source.features
        for name, stratum in survey.strata.items()
        if isinstance(stratum.source, ShapeMap) and stratum.source.within_m
    }
    files = {name: (blocks[name].path, blocks[name].layer) for name in counts}
    for plan, scenario in survey.catalog.scenarios.items():
        selecting = [name for name in counts if name in scenario.where and blocks[name].where]
        for whole in (name for name in counts if not blocks[name].where):
            parts = [name for name in selecting if files[name] == files[whole]]
            if len(parts) > 1 and (left := counts[whole] - sum(counts[p] for p in parts)) > 0:
                text = (
                    f"scenarios.{plan}: at least {left:,} of the {counts[whole]:,} features of "
                    f"strata.{whole} are in none of the strata {some(parts)}. If they are open "
                    "canals, the scenario rewets land that they still drain. List each under "
                    "`where` in one of those strata."
                )
                yield RunWarning("scenario-canals-unlisted", text, Severity.GRAVE)


def _low_coverage(source: Source, share: float, whole: str, effect: str) -> RunWarning:
    amount = f"{share:.0%}" if share >= 0.01 else "under 1%"
    text = f"covers only {amount} of {whole}, going by its edges. {effect}."
    return RunWarning("low-coverage", text, Severity.GRAVE, source.name)
