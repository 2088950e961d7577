"""The interface that both overlay kernels implement, in belts.py and pieces.py."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from numpy.typing import NDArray

from agflux._geo.mosaic import Mosaic
from agflux._soils.layers.fire import FireValues
from agflux._soils.overlay.history_state import Rule
from agflux._soils.survey.sources import Source
from agflux._store.layers import Part, StoreLayer

NO_CLASS = -1

# Columns of a table: stratum key, the class in each of one or two maps, and hectares.
# A key and class may occur in several rows. A last column may give those of the hectares on
# which a map's tiles disagree.
Sums = tuple[NDArray, ...]
# Gives, for each map of its batch, the part that it stored and the sums.
SumTask = Callable[[], list[tuple[Part, Sums]]]
# Gives the sums for each pair of maps of its batch.
PairTask = Callable[[], list[Sums]]
# Gives the history that it stored, and the sums by stratum key, class and history, for each soil of
# each step in turn.
HistoryTask = Callable[[], tuple[Part, list[Sums]]]


@dataclass(frozen=True)
class Cover:
    """A land-cover or fire map, and the store layer that holds its values in organic cells."""

    source: Source
    layer: StoreLayer
    # None for land cover.
    fire: FireValues | None = None

    @property
    def is_stack(self) -> bool:
        return isinstance(self.source, Mosaic) and self.source.is_stack


class StoredCover(NamedTuple):
    """A map whose layer is complete."""

    cover: Cover
    parts: dict[str, Part]
    # The classes that occur on organic soil.
    classes: list[int]


CoverPair = tuple[StoredCover, StoredCover]


class HistoryStep(NamedTuple):
    stored: StoredCover
    rule: Rule
    # The run's soil, under the strata of each year for which this map's sums are wanted.
    soils: Sequence["StratifiedSoil"]


class StratifiedSoil(Protocol):
    """A run's organic soil, split by zone, climate, grazing and the strata of one year or of all.

    Its work comes in units, belts or pieces. Lists of tasks have one for each, the largest first.
    """

    @property
    def key(self) -> str:
        """Cache key of the stratified areas."""

    @property
    def unit_sizes(self) -> list[int]:
        """Numbers in proportion to each unit's work."""

    def cover(self, source: Source, *, fire: FireValues | None = None) -> Cover:
        """The map with the layer in which this kernel stores it."""

    def sum_tasks(self, covers: Sequence[Cover]) -> list[SumTask]:
        """Tasks that store each map, and sum the hectares by stratum key and class."""

    def finish(self, cover: Cover, parts: list[Part]) -> dict[str, Part]:
        """Mark a map's layer complete."""

    def pair_tasks(self, pairs: Sequence[CoverPair]) -> list[PairTask]:
        """Tasks that cross-tabulate each pair of stored maps. Keys may hold only the zone."""

    def history_tasks(
        self, before: Mapping[str, Part] | None, steps: Sequence[HistoryStep], after: StoreLayer
    ) -> list[HistoryTask]:
        """Tasks that carry the ground's history, which is None at first, through stored maps."""

    def finish_history(
        self, layer: StoreLayer, last: HistoryStep, parts: list[Part]
    ) -> dict[str, Part]:
        """Mark the layer of the history after the `last` step complete."""

    def seconds(self, covers: Sequence[Cover]) -> float:
        """A rough estimate of the CPU time needed to sum these maps."""
