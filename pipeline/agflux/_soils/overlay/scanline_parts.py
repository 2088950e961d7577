"""Reading the layers "ground" and "cover" of earlier versions, for the maps of their releases.

They hold runs along a fixed number of scanlines to a cell, as lengths in steps of 1 / 25,200 of a
line. A run may go on from one line to the next.
"""

import numpy as np
from numpy.typing import NDArray

from agflux._geo.grid import Window, patch_side
from agflux._geo.scan.arrays import unpack
from agflux._geo.scan.runs import CELL_END, STEPS, Ends, Runs, Scanlines
from agflux._soils.overlay.piece_parts import StratifiedRuns
from agflux._store.layers import Part

_LINE = 25_200


def has_scanlines(ground: Part) -> bool:
    return ground.layer.split("/")[-2] == "ground"


def patch_of(name: str, tile: int) -> Window:
    (top, left, _), side = map(int, name.split("-")), patch_side(tile)
    return Window(top, top + side, left, left + side)


def read(ground: Part, cover: Part) -> tuple[StratifiedRuns, Runs]:
    rows, columns, lengths, numbers, step_ha = unpack(ground.read(f"pieces/{ground.name}"))
    lines, exact = ground.facts["lines"], ground.facts["exact"]
    cells, stops = Scanlines(rows, columns, lines), np.cumsum(lengths, dtype=np.int64)
    shares = step_ha / cells.cell_ha[(stops - 1) // (lines * _LINE)]
    if exact:
        ends, run = _ends(lengths, lines)
        runs, shares = Runs(ends, numbers[run]), shares[run] * lines * _LINE
    else:
        ends = np.where(stops % (lines * _LINE), 0, CELL_END).astype(np.uint32)
        runs, shares = Runs(ends, numbers), shares * lengths
    soil = StratifiedRuns(cells, runs, shares, np.array(ground.facts["keys"], np.int64), exact)
    lengths, classes = unpack(cover.read(f"pieces/{cover.name}"))
    ends, run = _ends(lengths, lines)
    return soil, Runs(ends, classes[run])


def _ends(lengths: NDArray, lines: int) -> tuple[Ends, NDArray[np.intp]]:
    """The ends of the rectangles, and the run that each is part of."""
    stop = np.cumsum(lengths, dtype=np.int64)
    start = stop - lengths
    # A run is the rest of its first line, then whole lines, then the start of its last.
    first = np.minimum(-(-start // _LINE) * _LINE, stop)
    marks = np.column_stack([start, first, np.maximum(stop // _LINE * _LINE, first), stop])
    run, part = np.nonzero(np.diff(marks))
    line, step = np.divmod((marks[run, part + 1] - 1) % (lines * _LINE), _LINE)
    return ((line + 1) * STEPS // lines << 16 | (step + 1) * STEPS // _LINE).astype(np.uint32), run
