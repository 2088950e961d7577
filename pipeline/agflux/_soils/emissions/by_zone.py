"""Each zone's totals over its land uses, with their ranges, which no published table has."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from agflux._catalog.scenarios import Scenario
from agflux._errors import InputError
from agflux._reference.measures import SOIL_MEASURES, sum_by
from agflux._release.record import SoilsManifest
from agflux._soils.emissions.area_matrix import area_matrix_of
from agflux._soils.emissions.ranges import draws_for, ranges
from agflux._soils.emissions.scenario_land import drained_land, eligible_land, selected_land
from agflux._soils.emissions.scenarios import savings_by_zone
from agflux._soils.emissions.totals import aggregation_matrix, central_values, totals_of
from agflux._soils.method.legends import legend_of_release
from agflux._soils.method.methods import Method, method_of_release
from agflux._soils.method.years import timeline_of

KEYS = ["year", "zone"]
_SAVINGS = ["rewetted_ha", "avoided_co2eq_kt", "avoided_co2eq_to_date_kt"]


@dataclass(frozen=True, eq=False)
class Baseline:
    """What all of a release's scenarios start from. `activity` is that of the run's last year."""

    manifest: SoilsManifest
    activity: pd.DataFrame
    zones: pd.DataFrame

    @cached_property
    def method(self) -> Method:
        return method_of_release(self.manifest).with_factors_of(max(self.manifest.years))

    def scenario(self, name: str) -> tuple[Scenario, pd.DataFrame]:
        """A scenario and its eligible land."""
        record = self.manifest.details.scenarios[name]
        scenario = Scenario.model_construct(**record.model_dump(include=set(Scenario.model_fields)))
        selected = selected_land(name, scenario, self._drained, self.zones, record.base_year)
        return scenario, eligible_land(name, scenario, selected, record.base_year)

    @cached_property
    def _drained(self) -> pd.DataFrame:
        (base_year,) = {record.base_year for record in self.manifest.details.scenarios.values()}
        rows = self.activity.assign(land_cover_year=base_year)
        return drained_land(rows, legend_of_release(self.manifest), self.method)


def zone_totals(manifest: SoilsManifest, tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """By year and zone: organic_soil_ha, and each measure with its range."""
    method = method_of_release(manifest)
    published = sum_by(tables["emissions"], KEYS, SOIL_MEASURES)
    rows = timeline_of(manifest.details).activity_in(tables["activity"], manifest.years)
    matrix = area_matrix_of(rows, KEYS, legend_of_release(manifest), method)
    by_use, places = totals_of(matrix, method), pd.MultiIndex.from_frame(matrix.places)
    totals = by_use.summed(aggregation_matrix(places, matrix.by_land_use()))
    values = central_values(totals, method)
    values = values.join(ranges(values, totals, draws_for(by_use, method), method))
    table = _with_ranges(published, values.set_axis(places))
    table.insert(0, "organic_soil_ha", pd.Series(matrix.hectares(1.0), places))
    return table


def zone_savings(
    name: str, manifest: SoilsManifest, tables: Mapping[str, pd.DataFrame]
) -> pd.DataFrame:
    """By year and zone, for the land that a scenario may rewet: its saving, with the range."""
    rows = tables["scenarios"]
    rows = rows[rows["scenario"] == name]
    published = sum_by(rows, KEYS, [column for column in _SAVINGS if column in rows])
    last = timeline_of(manifest.details).activity_in(tables["activity"], [max(manifest.years)])
    base_year, years = manifest.details.scenarios[name].base_year, set(rows["year"])
    try:
        baseline = Baseline(manifest, last, tables["zones"])
        found = savings_by_zone(name, *baseline.scenario(name), baseline.method, base_year, years)
    except InputError:
        # This version refuses a scenario that an earlier one ran, so it gives no ranges.
        return published
    return _with_ranges(published, found.set_index(KEYS))


def _with_ranges(published: pd.DataFrame, found: pd.DataFrame) -> pd.DataFrame:
    """A range is null where this version does not find the value that an earlier one published."""
    found, columns = found.reindex(published.index), {}
    for name, values in published.items():
        columns[name] = values
        same = np.isclose(found[name], values, rtol=1e-6, atol=1e-12)
        ends = (end for end in (f"{name}_low", f"{name}_high") if end in found)
        columns |= {end: found[end].where(same) for end in ends}
    return pd.DataFrame(columns)
