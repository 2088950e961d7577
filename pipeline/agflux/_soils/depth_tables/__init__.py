"""Depths by zone, from dipwell readings or peat soundings, as a stratum that needs no overlay."""

from agflux._soils.depth_tables.means import ZoneDepths, read_zone_depths
from agflux._soils.depth_tables.readings import depths_in

__all__ = ["ZoneDepths", "depths_in", "read_zone_depths"]
