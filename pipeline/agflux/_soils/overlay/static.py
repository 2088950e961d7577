"""Building what all years share: soil, climate, zones and livestock, and their overlay."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from agflux._cluster.cluster import Cluster
from agflux._geo.grid import Belt
from agflux._progress import log
from agflux._soils.layers import livestock
from agflux._soils.method.grazing import Grazing, head_weights
from agflux._soils.method.legends import climate_zones
from agflux._soils.overlay import align, belts, contents
from agflux._soils.overlay.belt_sums import stratify_belt
from agflux._soils.overlay.building import Parts, Recipe, build, facts_of
from agflux._soils.overlay.conditions import Conditions
from agflux._soils.overlay.piece_layers import store_soil_runs, stratify_pieces
from agflux._soils.overlay.plan import mean_work, plan_for, suits_belts
from agflux._soils.overlay.soil import build_soil
from agflux._soils.overlay.stratified import StratifiedSoil
from agflux._soils.overlay.workload import overlay_line, work_line
from agflux._soils.survey.survey import DEFAULT_CLIMATE_LEGEND, StratumMap, Survey
from agflux._store import arrays
from agflux._store.arrays import Array
from agflux._store.layers import Part, StoreLayer


@dataclass(frozen=True, kw_only=True)
class Static:
    """The layers that all years share, and the belts with organic soil, the largest first."""

    store: str
    tile: int
    belts: dict[str, Belt]
    # Cache key of the set of organic cells, which is all that most layers take from the soil.
    mask: list[str]
    layers: dict[str, Parts]

    @property
    def organic_ha(self) -> float:
        """What the sums under any map must add up to."""
        return sum(self.facts("soil_runs" if "soil_runs" in self.layers else "soil", "area_ha"))

    def facts(self, layer: str, name: str) -> Sequence[Any]:
        return facts_of(self.layers.get(layer, {}), name)

    def key(self, layer: str) -> str:
        return StoreLayer(self.layers[layer]["head"].layer).key


def build_static(
    survey: Survey, rule: Grazing, *, store: str, tile: int, cluster: Cluster
) -> tuple[Static, dict[int | None, StratifiedSoil]]:
    """The layers, and the stratified soil for each year of the strata, or else for None."""
    log.info(overlay_line(survey))
    layers = build_soil(survey, store=store, tile=tile, cluster=cluster)
    organic = contents.organic_parts(layers["soil"])
    static = Static(
        store=store,
        tile=tile,
        belts={
            p.name: Belt(int(p.name), tile)
            for p in sorted(organic, key=lambda p: -p.facts["cells"])
        },
        mask=contents.organic_mask(layers["soil"]),
        layers=layers,
    )
    seconds = 0.007 * sum(static.facts("soil", "tiles"))
    layers |= build(
        "Aligning other layers",
        _cell_recipes(survey, static),
        static.belts,
        cluster,
        seconds=seconds,
    )

    weights = head_weights(rule, [None, *survey.zones.iso3])
    grazing = (rule.threshold_per_ha, rule.inclusive, weights) if survey.livestock else None
    made_from = {name: static.key(name) for name in layers}, grazing

    def conditions(belt: Belt) -> Conditions:
        name = str(belt.index)
        return Conditions(
            belt=belt,
            climate=layers["climate"][name],
            zones=layers["zones"][name],
            livestock={species: layers[species][name] for species in survey.livestock},
            rule=rule,
            head_weights=weights,
        )

    cells = sum(static.facts("soil", "cells"))
    if suits_belts(survey):
        log.info(
            work_line(survey, tile, len(organic), cells, 0, cells * mean_work(survey, survey.view))
        )
        return static, {None: _stratify_belts(survey, static, made_from, conditions, cluster)}
    plan = plan_for(survey, static.belts, layers["soil"], layers["zones"])
    log.info(work_line(survey, tile, len(organic), cells, len(plan.pieces), plan.work))
    if survey.overlay == "exact":
        store_soil_runs(survey, static, plan, cluster)
    return static, {
        dated: stratify_pieces(
            survey,
            static,
            plan,
            made_from,
            conditions,
            cluster,
            dated=dated,
            ground=ground_name(survey, dated),
        )
        for dated in _strata_years(survey)
    }


def _strata_years(survey: Survey) -> list[int | None]:
    return [*survey.timeline.strata_years] or [None]


def ground_name(survey: Survey, dated: int | None) -> str:
    """The name among the layers of the soil under the strata of a year."""
    is_first = dated == min(survey.timeline.strata_years, default=None)
    return "ground" if is_first else f"ground.{dated}"


def strata_in_layers(survey: Survey) -> list[tuple[str, StratumMap, str]]:
    """Each map of a stratum once: the stratum's name, the map, and a layer that it went into."""
    found = {
        (name, id(stratum)): (name, stratum, ground_name(survey, dated))
        for dated in _strata_years(survey)
        for name, stratum in survey.strata_in(dated).items()
    }
    return list(found.values())


def _cell_recipes(survey: Survey, static: Static) -> dict[str, Recipe[Belt]]:
    """Recipes for the layers that have one value a cell: zones, climate and livestock."""

    def recipe(
        kind: str, array: Array, task: Callable[..., Part], source: object, **options: object
    ) -> Recipe[Belt]:
        plain = {name: value for name, value in options.items() if name not in ("mosaic", "stored")}
        return Recipe(
            StoreLayer.keyed(static.store, kind, static.mask, source, plain),
            lambda belt: partial(task, soil=static.layers["soil"][str(belt.index)], **options),
            partial(arrays.metadata, [array], static.tile, {}),
            {"tile": static.tile},
        )

    catalog, stored = survey.catalog, survey.zones.stored
    assert stored is not None
    outlines, fill_km = StoreLayer(stored.layer).key, catalog.zones.fill_km
    # The first stores do not say which cells were filled, so filled zones have another key.
    source = [outlines, contents.NEAREST_ZONE.name] if fill_km else outlines
    zones = recipe("zones", contents.ZONE, align.zones_belt, source, stored=stored, fill_km=fill_km)
    zone_arrays = [contents.ZONE, contents.NEAREST_ZONE]
    recipes = {
        "zones": replace(
            zones,
            head=partial(arrays.metadata, zone_arrays, static.tile, {"zones": survey.zone_names}),
        )
    }
    codes = climate_zones(catalog.climate.legend or DEFAULT_CLIMATE_LEGEND)
    if mosaic := survey.climate:
        options = {"mosaic": mosaic, "codes": sorted(codes), "fill_km": catalog.climate.fill_km}
        recipes["climate"] = recipe(
            "climate", contents.CLIMATE, align.climate_belt, mosaic.identity, **options
        )
    else:
        code = next(code for code, zone in codes.items() if zone == catalog.climate.zone)
        recipes["climate"] = recipe(
            "climate", contents.CLIMATE, align.one_climate_belt, None, code=code
        )
    for species, mosaic in survey.livestock.items():
        options = {"mosaic": mosaic, "unit": catalog.livestock and catalog.livestock.unit}
        recipes[species] = recipe(
            "livestock",
            contents.DENSITY,
            align.livestock_belt,
            (species, mosaic.identity, *["summed"] * any(map(livestock.is_finer, mosaic.tiles))),
            **options,
        )
    return recipes


def _stratify_belts(
    survey: Survey,
    static: Static,
    made_from: tuple[object, ...],
    conditions: Callable[[Belt], Conditions],
    cluster: Cluster,
) -> StratifiedSoil:
    soil = static.layers["soil"]
    recipe = Recipe[Belt](
        StoreLayer.keyed(static.store, "strata", *made_from),
        lambda belt: partial(
            stratify_belt, soil=soil[str(belt.index)], conditions=conditions(belt)
        ),
        partial(arrays.metadata, [contents.AREA_HA, contents.STRATUM], static.tile, {}),
        {"tile": static.tile},
    )
    seconds = 0.005 * sum(static.facts("soil", "tiles"))
    label = "Overlaying soil, zones and climate"
    static.layers.update(build(label, {"strata": recipe}, static.belts, cluster, seconds=seconds))
    return belts.StratifiedBelts(
        store=static.store,
        key=recipe.layer.key,
        belts=static.belts,
        tile=static.tile,
        region=survey.region,
        mask=static.mask,
        soil=soil,
        strata=static.layers["strata"],
    )
