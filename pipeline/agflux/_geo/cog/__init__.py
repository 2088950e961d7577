"""Cloud-optimised GeoTIFFs, written block by block without ever holding the whole map."""

from agflux._geo.cog.levels import write
from agflux._geo.cog.pyramid import Pyramid, in_quadtree_order, padded
from agflux._geo.cog.writer import BLOCK, Band, Classes, Writer, small_cache

__all__ = [
    "BLOCK",
    "Band",
    "Classes",
    "Pyramid",
    "Writer",
    "in_quadtree_order",
    "padded",
    "small_cache",
    "write",
]
