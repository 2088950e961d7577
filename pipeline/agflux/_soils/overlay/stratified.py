"""The organic soil of a run, ready for any year's map: the one interface of the two kernels."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Protocol

from numpy.typing import NDArray

from agflux._soils.survey.sources import Source
from agflux._store.layers import Part, StoreLayer

NO_CLASS = -1

# Stratum keys, the class in one map or in each of two, and hectares. Rows may repeat.
Sums = tuple[NDArray, ...]


class Cover(Protocol):
    """A map, and the layer that keeps it under the organic cells."""

    @property
    def layer(self) -> StoreLayer: ...

    @property
    def name(self) -> str: ...

    @property
    def is_stack(self) -> bool: ...


class Stored(NamedTuple):
    """A map that is in the store."""

    cover: Any
    parts: dict[str, Part]
    # Those that lie on organic soil.
    classes: list[int]


class StratifiedSoil(Protocol):
    @property
    def key(self) -> str:
        """Stands for the hectares and their strata."""

    @property
    def units(self) -> Sequence[Any]:
        """The belts or pieces that are worked on apart, the fullest first."""

    def cover(self, source: Source, *, fire: bool = False) -> Cover: ...

    def sum_task(self, unit: Any, covers: Sequence[Any]) -> Callable[[], list[tuple[Part, Sums]]]:
        """A task that stores each map under the unit, and sums it."""

    def finish(self, cover: Any, parts: list[Part]) -> dict[str, Part]:
        """Mark a map's layer complete."""

    def pair_task(
        self, unit: Any, pairs: Sequence[tuple[Stored, Stored]]
    ) -> Callable[[], list[Sums]]:
        """A task that sums the ground under each pair of maps. Keys have the zone at least."""

    def seconds(self, covers: Sequence[Any]) -> float:
        """A rough idea of the processor time that these maps take."""
