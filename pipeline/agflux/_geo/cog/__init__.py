"""Cloud-optimised GeoTIFFs of sparse cells, without ever holding the whole map."""

from agflux._geo.cog.writer import write

__all__ = ["write"]
