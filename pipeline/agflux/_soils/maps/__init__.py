"""A release's results cell by cell, worked out from its store."""

from agflux._soils.maps.sketch import Picture, picture

__all__ = ["Picture", "picture"]
