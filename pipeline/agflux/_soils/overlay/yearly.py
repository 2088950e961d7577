"""Hectares by stratum and class, for each map and for pairs of maps, cached in the store."""

import io
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
import pandas as pd

from agflux._cluster.cluster import Cluster
from agflux._errors import RunError
from agflux._io.files.together import together
from agflux._soils.overlay.building import facts_of
from agflux._soils.overlay.stratified import Cover, PairTask, StoredCover, StratifiedSoil, Sums
from agflux._soils.survey.sources import Source
from agflux._store.layers import Part, StoreLayer

K = TypeVar("K", bound=Hashable)
T = TypeVar("T")
R = TypeVar("R")

MOST_MAPS_PER_TASK = 8
# A task reads its soil once for a whole batch of maps, and that costs a third as much as a map. So
# batches are made smaller only to leave this many tasks for each worker, or else in all.
TASKS_PER_WORKER, FEWEST_TASKS = 10, 100
_TABLE = "activity.parquet"


@dataclass(frozen=True)
class Summed:
    """Hectares by stratum key and class, and the layer that holds them."""

    layer: StoreLayer
    table: pd.DataFrame
    # None for a pair of maps.
    stored: StoredCover | None = None

    @property
    def clash_ha(self) -> float:
        """The hectares on which the map's polygons of different values overlap."""
        return sum(facts_of(self.stored.parts, "clash_ha")) if self.stored else 0.0


@dataclass(frozen=True, kw_only=True)
class Summing:
    """Runs a kernel's tasks for the sums that the store lacks."""

    stratified: StratifiedSoil
    organic_ha: float
    store: str
    cluster: Cluster
    # Is told which maps of a kind are about to be read.
    announce: Callable[[str, Sequence[Source]], None]

    def maps(
        self, what: str, covers: Mapping[int, Cover], inspect: Callable[[int, pd.DataFrame], None]
    ) -> dict[int, Summed]:
        """The sums by year. `inspect` gets each table as soon as it is ready, and may raise."""
        distinct = list({cover.layer: cover for cover in covers.values()}.values())
        by_layer = {}

        def take(cover: Cover, summed: Summed) -> None:
            by_layer[cover.layer] = summed
            for year in (year for year in covers if covers[year].layer == cover.layer):
                inspect(year, summed.table)

        for cover, summed in zip(distinct, together(self._stored_map, distinct), strict=True):
            if summed:
                take(cover, summed)
        lacking = [cover for cover in distinct if cover.layer not in by_layer]
        self.announce(what, [cover.source for cover in lacking])
        label, size = f"Summing {len(lacking)} {what} map(s)", self._batch_size(len(lacking))
        # A stack's bands may share their blocks, so they stay together.
        size = len(lacking) if lacking and lacking[0].is_stack else size
        for batch in self._run(
            label, lacking, size, self.stratified.sum_tasks, self.stratified.seconds(lacking)
        ):
            for (cover, _), summed in zip(batch, together(self._finish_map, batch), strict=True):
                take(cover, summed)
        return {year: by_layer[covers[year].layer] for year in sorted(covers)}

    def pairs(self, what: str, pairs: Mapping[K, tuple[Summed, Summed]]) -> dict[K, Summed]:
        """Cross-tabulate each pair. The classes are in land_cover_class and other_class."""
        sides = {
            name: (a.stored, b.stored) for name, (a, b) in pairs.items() if a.stored and b.stored
        }
        layers = {name: self._layer("pairs", a.cover, b.cover) for name, (a, b) in sides.items()}
        distinct = {layers[name]: pair for name, pair in sides.items()}
        tables = dict(zip(distinct, together(_stored_sums, list(distinct)), strict=True))
        lacking = [layer for layer, table in tables.items() if table is None]

        def tasks(batch: Sequence[StoreLayer]) -> list[PairTask]:
            return self.stratified.pair_tasks([distinct[layer] for layer in batch])

        def finish(result: tuple[StoreLayer, list[Sums]]) -> None:
            layer, sums = result
            name = distinct[layer][1].cover.source.name
            tables[layer] = self.write(
                layer, name, sums, ["stratum", "land_cover_class", "other_class"]
            )

        seconds = self.stratified.seconds([distinct[layer][1].cover for layer in lacking]) / 2
        label = f"Overlaying {len(lacking)} pair(s) of maps for {what}"
        for batch in self._run(label, lacking, self._batch_size(len(lacking)), tasks, seconds):
            together(finish, batch)
        return {name: Summed(layer, tables[layer]) for name, layer in layers.items()}

    def _layer(self, kind: str, *covers: Cover) -> StoreLayer:
        return StoreLayer.keyed(
            self.store, kind, self.stratified.key, *(cover.layer.key for cover in covers)
        )

    def _batch_size(self, maps: int) -> int:
        workers = self.cluster.size
        tasks = min(TASKS_PER_WORKER * workers, FEWEST_TASKS) if workers else FEWEST_TASKS
        return min(max(maps * len(self.stratified.unit_sizes) // tasks, 1), MOST_MAPS_PER_TASK)

    def _stored_map(self, cover: Cover) -> Summed | None:
        layer = self._layer("activity", cover)
        table = _stored_sums(layer)
        parts = None if table is None else cover.layer.parts()
        return _summed(layer, table, cover, parts) if parts else None

    def _finish_map(self, result: tuple[Cover, list[tuple[Part, Sums]]]) -> Summed:
        cover, by_unit = result
        parts = self.stratified.finish(cover, [part for part, _ in by_unit])
        layer = self._layer("activity", cover)
        table = self.write(
            layer, cover.source.name, [sums for _, sums in by_unit], ["stratum", "land_cover_class"]
        )
        return _summed(layer, table, cover, parts)

    def _run(
        self,
        label: str,
        items: Sequence[T],
        size: int,
        tasks_of: Callable[[Sequence[T]], Sequence[Callable[[], list[R]]]],
        seconds: float,
    ) -> Iterator[list[tuple[T, list[R]]]]:
        """Run the items in batches of `size`. Yields finished items, with a result per unit."""
        sizes = self.stratified.unit_sizes
        if not (units := len(sizes)):
            yield [(item, []) for item in items]
            return
        batches = [items[start : start + size] for start in range(0, len(items), size)]
        tasks = [task for of_batch in together(tasks_of, batches) for task in of_batch]
        results: dict[int, dict[int, list[R]]] = defaultdict(dict)
        ready: list[tuple[T, list[R]]] = []
        work = [len(batch) * of_unit for batch in batches for of_unit in sizes]
        for number, result in self.cluster.run(label, tasks, seconds=seconds, work=work):
            batch, unit = divmod(number, units)
            results[batch][unit] = result
            if len(results[batch]) == units:
                by_unit = [result for _, result in sorted(results.pop(batch).items())]
                ready += zip(batches[batch], map(list, zip(*by_unit, strict=True)), strict=True)
            # Several are written together, which in a bucket takes no longer than one.
            if len(ready) >= MOST_MAPS_PER_TASK:
                yield ready
                ready = []
        yield ready

    def write(
        self, layer: StoreLayer, name: str, sums: list[Sums], keys: list[str]
    ) -> pd.DataFrame:
        """Add up the units' sums by their `keys`, and store them. `name` is that of the map."""
        types = dict.fromkeys(keys, np.int32) | {"stratum": np.int64, "area_ha": np.float64}
        if any(column.any() for part in sums for column in part[len(types) :]):
            types["disputed_ha"] = np.float64
        columns = {}
        for position, (column, kind) in enumerate(types.items()):
            by_unit = (part[position] for part in sums)
            columns[column] = np.concatenate([np.zeros(0, kind), *by_unit]).astype(kind)
        covered_ha = columns["area_ha"].sum()
        if not np.isclose(covered_ha, self.organic_ha, rtol=1e-9, atol=0):
            raise RunError(
                f"{name}: its classes cover {covered_ha:,.3f} ha, but there are "
                f"{self.organic_ha:,.3f} ha of organic soil. This is a fault in agflux; please "
                "report it."
            )
        table = pd.DataFrame(columns).groupby(keys, as_index=False).sum()
        layer.finish([], {_TABLE: table.to_parquet(compression="zstd")}, {})
        return table


def read_sums(parts: Mapping[str, Part]) -> pd.DataFrame:
    return pd.read_parquet(io.BytesIO(parts["head"].read(_TABLE)))


def _stored_sums(layer: StoreLayer) -> pd.DataFrame | None:
    return read_sums(parts) if (parts := layer.parts()) else None


def _summed(layer: StoreLayer, table: pd.DataFrame, cover: Cover, parts: dict[str, Part]) -> Summed:
    return Summed(
        layer, table, StoredCover(cover, parts, np.unique(table["land_cover_class"]).tolist())
    )
