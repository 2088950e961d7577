"""What reading a vector file shows beyond its shapes, stored apart from the layer of those."""

from collections.abc import Callable
from dataclasses import dataclass

from agflux._geo.grid import Window
from agflux._soils.survey.surveyor import Surveyor
from agflux._warnings import RunWarning

# Raise this when the vector readers learn to see more, so that each file is read once again. Its
# layers are then made anew only if `Features.corrected` says so.
READERS = 1


@dataclass(frozen=True)
class Reading:
    warnings: list[RunWarning]
    corrected: bool
    # Where each file would lie with its axes swapped.
    swapped: list[Window | None]

    @property
    def key(self) -> tuple[object, ...]:
        """What to add to a layer's key, so that a store does not serve an earlier misreading."""
        return ("corrected", READERS) if self.corrected else ()


def remembered_reading(
    surveyor: Surveyor, read: Callable[[], Reading], *made_from: object
) -> Reading:
    return surveyor.remembered(Reading, read, "reading", READERS, *made_from)
