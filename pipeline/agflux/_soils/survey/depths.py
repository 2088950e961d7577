"""A raster of the water table or of the peat's depth, as a stratum of whole centimetres."""

from agflux._catalog.depths import Depth
from agflux._errors import InputError
from agflux._geo.grid import Window
from agflux._io.files import urls
from agflux._io.tables.reader import SUFFIXES as TABLE_SUFFIXES
from agflux._soils.layers.units import require_unit
from agflux._soils.method.depths import catalog_key, limits_cm
from agflux._soils.survey.sources import open_rasters
from agflux._soils.survey.survey import StratumMap
from agflux._soils.survey.surveyor import Surveyor


def open_depths(surveyor: Surveyor, column: str, block: Depth, extent: Window) -> StratumMap:
    key, (least, most) = catalog_key(column), limits_cm(column)
    for path in block.path:
        if urls.basename(path).lower().endswith(TABLE_SUFFIXES):
            raise InputError(
                f"{urls.display(path)}: is a table, and {key}.path needs a raster. Give it as "
                f"{key}.table."
            )
    # One more value at each end stands for every depth beyond it.
    depths_cm = list(range(least - 1, most + 2))
    source = open_rasters(surveyor, key, block, extent)
    for tile in source.tiles:
        require_unit(tile, block.unit or "cm", f"{key}.unit", ("cm", "m"))
    return StratumMap(source, depths_cm, None, 0, 0, cm_per_value=block.cm_per_value)
