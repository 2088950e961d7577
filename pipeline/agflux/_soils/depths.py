"""The step that completes the hectares with their measured depths, wherever those came from."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from agflux._catalog.soils import MethodKeys
from agflux._errors import InputError
from agflux._soils.depth_tables import ZoneDepths
from agflux._soils.emissions.area_warnings import format_ha
from agflux._soils.hectares import Hectares
from agflux._soils.method.depths import catalog_key, depth_cm, keys_to_check, limits_cm
from agflux._soils.method.years import STRATA_YEAR, timeline_of
from agflux._warnings import RunWarning


def with_depths(hectares: Hectares, catalog: MethodKeys, tables: Sequence[ZoneDepths]) -> Hectares:
    """Check the depths that the hectares already have, and add those of the `tables` by zone."""
    if not catalog.depths:
        return hectares
    for column, block in catalog.depths.items():
        if not block.table and not block.in_activity:
            _refuse_impossible(hectares, column)
    tables = [table.for_run(hectares.zones, hectares.years, catalog) for table in tables]

    def with_zone_depths(rows: pd.DataFrame, year: str = "year") -> pd.DataFrame:
        for table in tables:
            rows = table.added_to(rows, year)
        return rows

    timeline, activity = timeline_of(hectares.details), hectares.activity
    if read_in := {year for table in tables for year in table.years}:
        timeline, activity = timeline.with_strata_years(activity, read_in, hectares.years)
    details = {
        "strata": [name for name in hectares.details.strata if name not in catalog.depths],
        "strata_years": list(timeline.strata_years),
    }
    return replace(
        hectares,
        activity=with_zone_depths(activity, STRATA_YEAR),
        burned=None if hectares.burned is None else with_zone_depths(hectares.burned),
        history=None if hectares.history is None else map(with_zone_depths, hectares.history),
        details=hectares.details.model_copy(update=details),
        inputs=hectares.inputs | {catalog_key(t.column): t.input for t in tables},
        warnings=[
            *hectares.warnings,
            *(warning for table in tables for warning in table.warnings),
            *_unused_peat_depth(catalog),
        ],
    )


def _refuse_impossible(hectares: Hectares, column: str) -> None:
    """A raster may hold anything on mineral soil, so only the organic soil is judged."""
    activity, key, (least, most) = hectares.activity, catalog_key(column), limits_cm(column)
    depth = depth_cm(activity, column)
    beyond = activity[(depth < least) | (depth > most)]
    if len(beyond):
        overlays = [name for name in ("land_cover_year", STRATA_YEAR) if name in beyond]
        area_ha = beyond.groupby(overlays)["area_ha"].sum().max()
        raise InputError(
            f"{hectares.inputs[key]['path']}: on {format_ha(area_ha)} of organic soil, the depth "
            f"is not from {least:,} to {most:,} cm below the ground. If that value stands for no "
            f"data, set {key}.nodata. Otherwise check {keys_to_check(column)}, or correct the map."
        )


def _unused_peat_depth(catalog: MethodKeys) -> list[RunWarning]:
    losses = [scenario.peat_loss_cm_per_year for scenario in catalog.scenarios.values()]
    if catalog.water_table or any(losses):
        return []
    text = (
        "peat_depth: it splits the activity table, but changes no emissions. It counts only with "
        "a water_table, or a scenario's peat_loss_cm_per_year."
    )
    return [RunWarning("peat-depth-unused", text)]
