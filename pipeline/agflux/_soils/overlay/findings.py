"""Errors and warnings that can only be found once the maps' pixels are read."""

from collections.abc import Iterable, Iterator, Mapping

import pandas as pd

from agflux._errors import InputError, some
from agflux._geo.mosaic import Mosaic
from agflux._soils.method.legends import Legend
from agflux._soils.overlay.align import NEAR_ZONE_KM
from agflux._soils.overlay.static import Static, strata_in_layers
from agflux._soils.overlay.stratified import NO_CLASS
from agflux._soils.overlay.tables import in_area
from agflux._soils.overlay.yearly import Summed
from agflux._soils.survey.sources import Source
from agflux._soils.survey.survey import Survey
from agflux._warnings import RunWarning, Severity

# Less than this is the rounding of shared borders.
NOTED_HA = 0.5
# Tiles on different grids always differ a little along the edges of their pixels.
_MINOR_SHARE = 0.01
_ABOUT_GRAZING = ("all-grazed", "species-missing", "livestock-unit-suspect")


def require_known_classes(survey: Survey, legend: Legend, year: int, table: pd.DataFrame) -> None:
    refuse_unknown(
        survey.maps[year], legend, in_area(survey, table)["land_cover_class"].unique().tolist()
    )


def refuse_unknown(source: Source, legend: Legend, classes: Iterable[int]) -> None:
    if unknown := sorted(set(classes) - {NO_CLASS, *legend.nodata, *legend.shares.index}):
        band, remedy = "", "check land_cover.field"
        if isinstance(source, Mosaic):
            band = f" in band {source.tiles[0].band + 1}" if source.tiles[0].bands > 1 else ""
            remedy = "set land_cover.nodata if that value means no data"
        raise InputError(
            f"{source.name}: holds the class {some(unknown)}{band}, outside the legend "
            f"{legend.name}. Correct land_cover.legend, or {remedy}."
        )


def survey_warnings(survey: Survey, legend: Legend, classes: Iterable[int]) -> list[RunWarning]:
    """The survey's warnings, without those about grazing if none of the classes has grassland."""
    if legend.shares["grassland"][legend.shares.index.isin(set(classes))].any():
        return survey.warnings
    return [warning for warning in survey.warnings if warning.kind not in _ABOUT_GRAZING]


def hidden_classes(survey: Survey, legend: Legend) -> list[RunWarning]:
    """Classes that have a share of some land use, but are taken for no data."""
    shares = legend.shares.select_dtypes("floating").sum(axis=1)
    used = set(shares.index[shares > 0])
    return [
        RunWarning(
            "class-is-nodata",
            f"{some(f'{value:g}' for value in sorted(hidden))} is its no-data "
            f"value, but a class with a share in {legend.name}. That land counts as having no "
            "land cover. If it is the class, remove the file's tag or land_cover.nodata.",
            Severity.GRAVE,
            source.name,
        )
        for source in survey.maps.values()
        if isinstance(source, Mosaic)
        if (hidden := used & {value for tile in source.tiles for value in tile.nodata})
    ]


def edge_ha(survey: Survey, static: Static, name: str) -> float:
    """Hectares of organic soil just outside the run's zones.

    `name` is "moved_ha", for soil that `zones.fill_km` gave to a zone, or "near_ha", for soil
    that stayed unassigned.
    """
    sums = (
        pair
        for layer in ("strata", "ground")
        for pairs in static.facts(layer, name)
        for pair in pairs
    )
    return sum(hectares for zone, hectares in sums if survey.in_area[zone])


def layer_warnings(
    survey: Survey, static: Static, activity: pd.DataFrame, yearly: Mapping[int, Summed]
) -> list[RunWarning]:
    """Warnings from the facts that the overlay recorded in its layers."""
    warnings = [*_soil_warnings(survey, static, activity), *_zone_warnings(survey, static)]
    warnings += _dispute_warnings(survey, static, yearly)
    if survey.covers_part_of_globe and not survey.area:
        text = (
            "The bounds or the maps cover part of the globe, so the totals of World and of the "
            "other groups are partial."
        )
        warnings.insert(0, RunWarning("part-of-globe", text))
    clashes = {survey.maps[year].name: summed.clash_ha for year, summed in yearly.items()}
    for name, stratum, ground in strata_in_layers(survey):
        clashes[stratum.source.name] = sum(
            facts[name] for facts in static.facts(ground, "clash_ha")
        )
    return warnings + [
        RunWarning(
            "polygons-overlap",
            f"polygons of different values overlap on about {hectares:,.0f} ha in cells "
            "with organic soil. The smaller polygon was given that ground.",
            Severity.MINOR,
            name,
        )
        for name, hectares in clashes.items()
        if hectares > NOTED_HA
    ]


def _soil_warnings(survey: Survey, static: Static, activity: pd.DataFrame) -> list[RunWarning]:
    soil, warnings = survey.soil.name, []
    if activity.empty:
        text = f"has no organic soil within the {'area' if survey.area else 'bounds'}."
        warnings.append(RunWarning("no-organic-soil", text, Severity.GRAVE, soil))
    elif (
        survey.catalog.soil.unit == "percent" and max(static.facts("soil", "largest_share")) <= 0.01
    ):
        text = "no share is above 1%. It looks like `soil.unit: fraction`."
        warnings.append(RunWarning("soil-unit-suspect", text, Severity.GRAVE, soil))
    filled = sum(static.facts("soil", "filled_ha"))
    if filled and not any(static.facts("soil", "mineral")):
        text = (
            "marks no mineral soil, so soil.fill_km has grown every bog on land as well as at "
            f"sea, by {filled:,.0f} ha in all. It suits maps with no data at sea only."
        )
        warnings.append(RunWarning("soil-filled-on-land", text, Severity.GRAVE, soil))
    return warnings


def _zone_warnings(survey: Survey, static: Static) -> list[RunWarning]:
    names, warnings = survey.zone_names, []
    pairs = {tuple(pair) for pairs in static.facts("zones", "overlaps") for pair in pairs}
    if pairs := {pair for pair in pairs if any(survey.in_area[zone] for zone in pair)}:
        overlaps = some(f"{names[small]} in {names[large]}" for small, large in sorted(pairs))
        text = f"zones overlap, and the smaller one was given the ground: {overlaps}."
        warnings.append(RunWarning("zones-overlap", text, file=survey.inputs["zones"]["path"]))
    if (moved_ha := edge_ha(survey, static, "moved_ha")) > NOTED_HA:
        text = (
            f"zones.fill_km moved {moved_ha:,.0f} ha of organic soil from outside every zone into "
            "the nearest zone. That is right on a coast. It is wrong at a land border, if the "
            "map of zones leaves out the neighbour."
        )
        warnings.append(RunWarning("soil-moved-into-zones", text))
    # Round a site's boundary, soil that is near is just the neighbours'.
    if (near_ha := edge_ha(survey, static, "near_ha")) > NOTED_HA and not survey.is_site:
        counted = f", and are not counted in {some(survey.area.names)}" if survey.area else ""
        text = (
            f"{near_ha:,.0f} ha of organic soil lie in no zone but within {NEAR_ZONE_KM} km of "
            f"one{counted}. If they lie off a coast, `zones.fill_km: {NEAR_ZONE_KM}` gives "
            "them to it. If they lie across a border on land, leave them."
        )
        warnings.append(RunWarning("soil-near-zones", text, Severity.MINOR))
    return warnings


def _dispute_warnings(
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
        if hectares > NOTED_HA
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
