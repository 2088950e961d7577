"""Building the piece kernel's layers that all years share: the soil, and the stratified soil."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from agflux._cluster.cluster import Cluster
from agflux._errors import InputError
from agflux._geo.grid import Belt
from agflux._soils.overlay import belts, kernel
from agflux._soils.overlay.building import Recipe, build
from agflux._soils.overlay.conditions import Conditions
from agflux._soils.overlay.piece_parts import LayerPieces
from agflux._soils.overlay.pieces import StratifiedPieces
from agflux._soils.overlay.plan import Piece, Plan, slants
from agflux._soils.overlay.soil import soil_map_of
from agflux._soils.overlay.stratified import StratifiedSoil
from agflux._soils.overlay.stratify_piece import soil_piece, stratify_piece
from agflux._soils.survey.outlines import path_of
from agflux._soils.survey.shapes import narrowed
from agflux._soils.survey.survey import Survey
from agflux._store.layers import Part, StoreLayer

if TYPE_CHECKING:
    from agflux._soils.overlay.static import Static


def stratify_pieces(
    survey: Survey,
    static: "Static",
    plan: Plan,
    made_from: tuple[object, ...],
    conditions: Callable[[Belt], Conditions],
    cluster: Cluster,
    *,
    dated: int | None,
    ground: str,
) -> StratifiedSoil:
    """Add the soil under the strata of a year to the layers, by the name `ground`."""
    maps = survey.strata_in(dated)
    if kernel.KEYS * math.prod(len(stratum.names) + 1 for stratum in survey.strata.values()) >> 63:
        raise InputError(
            "strata: their values combine in over 100 billion ways. Use fewer strata or values."
        )
    exact, outlines = "soil_runs" in static.layers, survey.zones.stored
    soil_runs = LayerPieces(static.layers.get("soil_runs", {}))
    # Under a fine soil map, much of an organic cell is mineral and need not be read.
    masked = exact and not belts.can_gather([survey.soil])
    assert outlines is not None

    def task(piece: Piece) -> Callable[..., Part]:
        belt = Belt(piece.window.top // static.tile, static.tile)
        return partial(
            stratify_piece,
            soil=static.layers["soil"][str(belt.index)],
            soil_runs=soil_runs.near(piece.window) if exact else None,
            lines=plan.lines,
            masked=masked,
            conditions=conditions(belt),
            zone_outlines=narrowed(outlines, path_of(belt)),
            fill_zones=survey.catalog.zones.fill_km > 0,
            strata={name: stratum.near(piece.window) for name, stratum in maps.items()},
        )

    strata = [
        (
            name,
            s.source.identity,
            s.names,
            s.numbers,
            s.inside,
            s.outside,
            s.cm_per_value,
            s.round_pixels_m,
        )
        for name, s in maps.items()
    ]
    facts = {
        "strata": [(name, list(stratum.names)) for name, stratum in survey.strata.items()],
        "tile": static.tile,
    }
    layer = StoreLayer.keyed(static.store, "ground_runs", *made_from, strata, exact, plan.lines)
    seconds = plan.seconds * (1 + len(strata))
    recipes = {ground: Recipe(layer, task, facts=facts)}
    label = "Overlaying soil, zones and climate" + (f" with the strata of {dated}" if dated else "")
    static.layers.update(build(label, recipes, plan.by_name, cluster, seconds=seconds))
    return StratifiedPieces(
        store=static.store,
        key=layer.key,
        tile=static.tile,
        plan=plan,
        mask=[static.key("soil_runs")] if masked else static.mask,
        masked=masked,
        parts=static.layers[ground],
    )


def store_soil_runs(survey: Survey, static: "Static", plan: Plan, cluster: Cluster) -> None:
    soil_map = soil_map_of(survey)

    def task(piece: Piece) -> Callable[..., Part]:
        belt = Belt(piece.window.top // static.tile, static.tile)
        return partial(
            soil_piece,
            belt=belt,
            soil=static.layers["soil"][str(belt.index)],
            soil_map=replace(soil_map, source=survey.soil.near(piece.window)),
            lines=plan.lines,
        )

    made_from = static.key("soil"), plan.lines * slants(survey.soil)
    recipes = {"soil_runs": Recipe(StoreLayer.keyed(static.store, "soil_runs", *made_from), task)}
    label, seconds = "Outlining soil within cells", plan.seconds
    static.layers.update(build(label, recipes, plan.by_name, cluster, seconds=seconds))
