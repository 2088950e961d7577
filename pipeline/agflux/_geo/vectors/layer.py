"""What every vector format is reduced to, and how large one may be."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import pyarrow as pa

from agflux._errors import InputError
from agflux._geo.polygons import Shapes
from agflux._warnings import RunWarning

# In memory a feature takes about 0.4 kB, and a vertex 24 bytes.
MAX_FEATURES = 10_000_000
MAX_VERTICES = 200_000_000
BATCH_FEATURES = 16_384

Batch = tuple[Shapes, Sequence[pa.Array]]


class NoPolygonsError(InputError):
    """Polygons were wanted, and the file has none. It may have lines or points."""


@dataclass(frozen=True)
class VectorLayer:
    fields: Sequence[str]
    crs: str | None
    count: int  # of features; -1 where that takes reading them all
    # The shapes, with the values of the fields asked for.
    batches: Callable[[Sequence[str]], Iterator[Batch]]
    notes: tuple[RunWarning, ...] = ()
    # The codec of its text, if each character that `batches` gives stands for one byte of that.
    code_page: str | None = None
    # Whether text beyond ASCII is read in a code page that the file does not state.
    code_page_assumed: bool = False
    # Whether the format only lists a feature's rings, and leaves their winding to tell the holes.
    loose_rings: bool = False
    # Whether versions that left its text and fields to GDAL may have misread them.
    corrected: bool = False

    def renamed(self, columns: Mapping[str, str]) -> "VectorLayer":
        """With the keys as its fields, each of which reads the present field that it maps to."""

        def batches(fields: Sequence[str]) -> Iterator[Batch]:
            return self.batches([columns[field] for field in fields])

        return replace(self, fields=list(columns), batches=batches)


def require_within_limits(name: str, *, features: int = 0, vertices: float = 0) -> None:
    if features > MAX_FEATURES:
        raise InputError(
            f"{name}: is past the limit of {MAX_FEATURES:,} features. Dissolve them, or keep only "
            "those of the run's area."
        )
    if vertices > MAX_VERTICES:
        raise InputError(
            f"{name}: is past the limit of {MAX_VERTICES:,} vertices. Simplify its shapes, or keep "
            "only those of the run's area."
        )
