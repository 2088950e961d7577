"""Following the ground through the stored land-cover maps, to tell land remaining from converted.

The history after each map is summed by stratum and class. The history itself is stored only after
each task's last map, so a new year takes one step from there. Neither the sums nor the history
depend on `between_maps`, which only decides in which year a change falls.
"""

from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse

from agflux._io.files.together import together
from agflux._release.record import LandHistoryRecord
from agflux._soils.hectares import KEPT_CATEGORY, ORIGIN, WITHIN_YEARS
from agflux._soils.method.categories import CATEGORIES, converted_years, main_categories
from agflux._soils.method.legends import Legend
from agflux._soils.method.years import Overlay, Timeline
from agflux._soils.overlay import tables
from agflux._soils.overlay.history_state import History, Rule
from agflux._soils.overlay.stratified import NO_CLASS, HistoryStep, StoredCover
from agflux._soils.overlay.yearly import Summing, read_sums
from agflux._soils.survey.survey import Survey
from agflux._store.layers import StoreLayer

_KEYS = ["stratum", "land_cover_class", "history"]
# Years are handed to the arithmetic together, until they have this many rows.
_ROWS_AT_ONCE = 400_000
# Storing the history and reading it back costs about as much as following two maps.
_MAPS_PER_TASK = 32


@dataclass(frozen=True)
class StoredHistory:
    """The layers with the history after the last map, and with the sums after each."""

    last: StoreLayer
    sums: dict[Overlay, StoreLayer]

    @property
    def layers(self) -> dict[str, str]:
        """For the manifest."""
        return {"history": self.last.key} | {
            ".".join(["history", *map(str, filter(None, overlay))]): layer.key
            for overlay, layer in self.sums.items()
        }

    def record(self, survey: Survey, legend: Legend) -> LandHistoryRecord:
        table = tables.in_area(survey, read_sums(self.sums[max(self.sums)].required_parts()))
        history = History.of(table["history"].to_numpy())
        return LandHistoryRecord(
            first_year=min(survey.maps),
            last_year=max(survey.maps),
            changed_ha=table["area_ha"] @ (history.origin > 0),
            changed_back_ha=table["area_ha"] @ history.changed_back,
            categories=dict(legend.categories),
        )

    def hectares(self, survey: Survey, legend: Legend) -> Iterator[pd.DataFrame]:
        """The rows of `Hectares.history`, a few years at a time."""
        periods = sorted({converted_years(), *map(converted_years, legend.land_uses)})
        waiting: list[pd.DataFrame] = []
        for overlay, layer in self.sums.items():
            table = tables.in_area(survey, read_sums(layer.required_parts()))
            table = table.assign(
                land_cover_class=tables.mapped_classes(table["land_cover_class"], legend)
            )
            years = [year for year in survey.years if overlay in survey.timeline.overlays([year])]
            waiting += _by_year(table, overlay[0], years, survey.timeline, periods)
            if sum(map(len, waiting)) >= _ROWS_AT_ONCE or overlay == max(self.sums):
                keys = ["year", KEPT_CATEGORY, ORIGIN, WITHIN_YEARS]
                yield tables.by_stratum(survey, legend, pd.concat(waiting), keys)
                waiting = []


def follow_ground(
    summings: Mapping[int | None, Summing],
    covers: Mapping[int, StoredCover],
    overlays: Sequence[Overlay],
    legend: Legend,
) -> StoredHistory:
    """Make the sums of `overlays` that the store lacks. `covers` are all maps up to the last."""
    first, years = next(iter(summings.values())), sorted(covers)
    categories = {
        code: CATEGORIES.index(name) + 1
        for code, name in main_categories(legend.shares, legend.categories).items()
    }
    rules, states = [], list[StoreLayer]()
    for number, year in enumerate(years):
        # A map serves the years after the one before it, in which older changes have run out.
        oldest = bisect_right(years, years[max(number - 1, 0)] + 1 - converted_years())
        rules.append(Rule(number, oldest, categories))
        made_from = states[-1].key if states else None, covers[year].cover.layer.key, rules[-1]
        states.append(StoreLayer.keyed(first.store, "history", *made_from))
    sums = {
        (year, dated): StoreLayer.keyed(
            first.store,
            "history_sums",
            summings[dated].stratified.key,
            states[years.index(year)].key,
        )
        for year, dated in overlays
    }
    found = together(StoreLayer.parts, list(sums.values()))
    lacking = [overlay for overlay, parts in zip(sums, found, strict=True) if not parts]

    # Go on from the latest stored history that is not past the first map to be summed.
    due = min((years.index(year) for year, _ in lacking), default=len(years))
    kept = together(StoreLayer.parts, states[: due + 1])
    latest = max((number for number, parts in enumerate(kept) if parts), default=-1)
    before = kept[latest] if latest >= 0 else None
    for start in range(min(latest + 1, due), len(years), _MAPS_PER_TASK):
        batch = {year: rules[years.index(year)] for year in years[start:][:_MAPS_PER_TASK]}
        steps = [
            HistoryStep(
                covers[year], rule, [summings[d].stratified for y, d in lacking if y == year]
            )
            for year, rule in batch.items()
        ]
        after = states[steps[-1].rule.number]
        done = first.cluster.run(
            f"Following the ground through {len(steps)} map(s)",
            first.stratified.history_tasks(before, steps, after),
            seconds=first.stratified.seconds([step.stored.cover for step in steps]) / 2,
            work=first.stratified.unit_sizes,
        )
        by_unit = [result for _, result in sorted(done)]
        before = first.stratified.finish_history(after, steps[-1], [part for part, _ in by_unit])
        for position, overlay in enumerate(overlay for overlay in lacking if overlay[0] in batch):
            name = covers[overlay[0]].cover.source.name
            first.write(sums[overlay], name, [of_unit[position] for _, of_unit in by_unit], _KEYS)
    return StoredHistory(states[-1], sums)


def _by_year(
    table: pd.DataFrame, mapped: int, years: Sequence[int], timeline: Timeline, periods: list[int]
) -> Iterator[pd.DataFrame]:
    """What the sums after one map add to each of the years that use it."""
    history = History.of(table["history"].to_numpy())
    no_data = table["land_cover_class"].to_numpy() == NO_CLASS
    keys = {
        KEPT_CATEGORY: history.category * no_data,
        ORIGIN: history.origin * (history.change > 0),
    }
    grouped = table.assign(**keys).groupby(["stratum", "land_cover_class", *keys])
    groups = grouped.size().index.to_frame(index=False)
    by_change = sparse.csr_array(
        (table["area_ha"].to_numpy(), (grouped.ngroup().to_numpy(), history.change)),
        shape=(len(groups), len(timeline.map_years)),
    )
    for year in years:
        within = [_changed_within(timeline, year, period) for period in periods]
        shares = np.diff(within, axis=0, prepend=0, append=1).T * timeline.weights(year)[mapped]
        area_ha = by_change @ shares
        row, period = np.nonzero(area_ha)
        rows = groups.iloc[row].assign(year=year, area_ha=area_ha[row, period])
        rows[WITHIN_YEARS] = np.array([*periods, 0])[period]
        rows[ORIGIN] *= period < len(periods)
        yield rows


def _changed_within(timeline: Timeline, year: int, period: int) -> NDArray[np.float64]:
    """By the map that showed a change, the chance that it fell in the `period` up to `year`.

    The change is known to have happened by that year. The first map shows none.
    """
    maps = np.array(sorted(timeline.map_years))
    last = np.minimum(maps[1:], year)
    first = last if timeline.between_maps == "repeat" else np.minimum(maps[:-1] + 1, last)
    recent = (last + 1 - np.maximum(first, year + 1 - period)).clip(min=0)
    return np.append(0.0, recent / (last + 1 - first))
