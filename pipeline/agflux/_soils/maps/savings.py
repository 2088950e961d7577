"""What each scenario saves on a hectare of each kind of organic soil."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, partial

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from agflux._errors import InputError
from agflux._progress import log
from agflux._reference.measures import T_PER_KT
from agflux._release.record import SoilsManifest
from agflux._soils.emissions.by_zone import Baseline
from agflux._soils.emissions.from_release import baseline_by_row, scenario_by_row
from agflux._soils.maps.variables import CellMaps, cell_maps
from agflux._soils.method.years import timeline_of

_TOLERANCE = 1e-6


@dataclass(frozen=True)
class Saving:
    """Rates by stratum key and class, per hectare of organic soil."""

    year: int
    # CO2eq avoided in that year. NaN is not estimated.
    t_per_ha: NDArray[np.float64]


def scenario_rates(
    manifest: SoilsManifest,
    tables: Mapping[str, pd.DataFrame],
    store: str,
    year: int,
    maps: CellMaps,
) -> tuple[CellMaps, dict[str, Saving]]:
    """The maps that the scenarios start from, which may be `maps`, and each one's saving on them.

    That is the saving in `year` if it is after the last map, and otherwise in the target year.
    """
    if not manifest.details.scenarios:
        return maps, {}
    last_year, timeline = max(manifest.years), timeline_of(manifest.details)
    if timeline.overlays([maps.year]) != timeline.overlays([last_year]):
        maps = cell_maps(manifest, tables, store, last_year)
    savings, baseline = {}, baseline_by_row(manifest, tables)
    for name, record in manifest.details.scenarios.items():
        when = year if year > record.base_year else max(record.rewet or record.rewet_ha or ())
        if (land := _as_published(name, baseline, tables, when)) is None:
            log.warning(
                "The scenario '%s' gets no map, since this agflux does not find the saving that "
                "the release has for it. Run the catalog again.",
                name,
            )
            continue
        keys = list(maps.rows)
        sums = land.groupby(keys, dropna=False)[["area_ha", "avoided_t"]]
        found = maps.rows.merge(sums.sum(min_count=1).reset_index(), how="left", on=keys)
        area_ha = found["area_ha"]
        t_per_ha = maps.table((found["avoided_t"] / area_ha).where(area_ha > 0, 0.0))
        t_per_ha[(t_per_ha == 0) & maps.has_gap] = np.nan
        savings[name] = Saving(when, t_per_ha)
    return maps, savings


def _as_published(
    name: str, baseline: Baseline, tables: Mapping[str, pd.DataFrame], year: int
) -> pd.DataFrame | None:
    """The scenario by row. None if the release, being of an earlier version, has another saving."""
    in_year = cache(partial(scenario_by_row, name, baseline))
    published = baseline.manifest.details.scenarios[name].yearly_avoided_co2eq_kt
    if not published:
        totals = tables["scenario_totals"]
        totals = totals[(totals["scenario"] == name) & (totals["land_use"] == "total")]
        published = dict(zip(totals["year"], totals["avoided_co2eq_kt"].fillna(0), strict=True))
    checked = year if year in published else max(published)
    try:
        found_kt = in_year(checked)["avoided_t"].sum() / T_PER_KT
    except InputError:
        return None
    return in_year(year) if np.isclose(found_kt, published[checked], _TOLERANCE, 1e-12) else None
