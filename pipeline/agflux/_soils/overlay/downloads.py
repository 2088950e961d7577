"""How many bytes a run will fetch of the yearly maps that are read by range."""

from collections.abc import Sequence

import numpy as np

from agflux._geo.mosaic import Mosaic
from agflux._geo.rasters.ranged import is_ranged
from agflux._geo.scan.blocks import bytes_to_read
from agflux._io.files.together import together
from agflux._progress import log
from agflux._soils.overlay import contents
from agflux._soils.overlay.static import Static
from agflux._soils.survey.sources import Source


def announce(static: Static, what: str, sources: Sequence[Source]) -> None:
    """Log the size of the maps' blocks on organic soil. The first map stands for every year."""
    on_web = [s for s in sources if isinstance(s, Mosaic) and any(map(is_ranged, s.tiles))]
    if not on_web or not static.belts:
        return
    soil = static.layers["soil"]
    by_belt = together(lambda b: contents.read_cells(soil[b], static.belts[b]), static.belts)
    rows = np.concatenate([cells.rows + np.int32(cells.belt.window.top) for cells in by_belt])
    columns = np.concatenate([cells.columns for cells in by_belt])
    size = bytes_to_read(on_web[0].tiles, rows, columns) * len(on_web)
    log.info(
        "To fetch: about %s MB of %d %s map(s), for their blocks on organic soil.",
        f"{max(size / 1e6, 0.1):,.1f}",
        len(on_web),
        what,
    )
