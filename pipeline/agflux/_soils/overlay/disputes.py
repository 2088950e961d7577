"""Warnings about the hectares on which a map's overlapping tiles have different data."""

from collections.abc import Iterator, Mapping

from agflux._soils.overlay.static import Static, strata_in_layers
from agflux._soils.overlay.tables import in_area
from agflux._soils.overlay.yearly import Summed
from agflux._soils.survey.survey import Survey
from agflux._warnings import RunWarning, Severity

_NOTED_HA = 0.5
# Tiles on different grids always differ a little along the edges of their pixels.
_MINOR_SHARE = 0.01


def dispute_warnings(
    survey: Survey, static: Static, yearly: Mapping[int, Summed]
) -> list[RunWarning]:
    organic_ha = sum(static.facts("soil", "area_ha"))
    return [
        RunWarning(
            "tiles-disagree",
            f"its tiles overlap, and disagree on {hectares:,.0f} ha {ground}. The first in the "
            f"list, or by name, was taken. If a tile has an empty border, set {key}.nodata to the "
            "border's value, provided that nothing else has that value; else clip the border off. "
            "To prefer another tile, list it first.",
            Severity.MINOR if hectares < _MINOR_SHARE * organic_ha else Severity.ORDINARY,
            name,
        )
        for key, name, hectares, ground in _disputes(survey, static, yearly)
        if hectares > _NOTED_HA
    ]


def _disputes(
    survey: Survey, static: Static, yearly: Mapping[int, Summed]
) -> Iterator[tuple[str, str, float, str]]:
    """For each map: its key in the catalog, its name, the hectares, and what they are of."""
    hectares = sum(static.facts("patches", "disputed_ha"))
    yield "soil", survey.soil.name, hectares, "as to whether, or how much, the soil is organic"
    for year, summed in yearly.items():
        if "disputed_ha" in summed.table:
            hectares = in_area(survey, summed.table)["disputed_ha"].sum()
            yield "land_cover", survey.maps[year].name, hectares, "of organic soil"
    for layer, mosaic in {"climate": survey.climate, **survey.livestock}.items():
        if mosaic:
            hectares = sum(static.facts(layer, "disputed_ha"))
            yield mosaic.tiles[0].key, mosaic.name, hectares, "in cells with organic soil"
    for name, stratum, ground in strata_in_layers(survey):
        pairs = (p for facts in static.facts(ground, "disputed_ha") for p in facts.get(name, ()))
        hectares = sum(area_ha for zone, area_ha in pairs if survey.in_area[zone])
        yield f"strata.{name}", stratum.source.name, hectares, "of organic soil"
