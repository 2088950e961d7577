"""Looking up the stored values that hold for a whole cell: climate, livestock and zone."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from agflux._geo.cells import put
from agflux._geo.grid import Belt
from agflux._soils.layers.livestock import HA_PER_KM2
from agflux._soils.method.grazing import Grazing
from agflux._soils.overlay import contents, kernel
from agflux._store.arrays import Array
from agflux._store.layers import Part

# For each tile of a list of cells: its position, which cells lie in it, and where in it they lie.
Places = Sequence[tuple[int, NDArray, NDArray]]


@dataclass(frozen=True, kw_only=True)
class Conditions:
    belt: Belt
    climate: Part
    zones: Part
    livestock: Mapping[str, Part]
    rule: Grazing
    # The weight of one animal of each species in the grazing rule, by zone number.
    head_weights: Mapping[str, NDArray[np.float64]]

    def zone(self, places: Places) -> NDArray:
        return self._at(contents.ZONE, self.zones, places)

    def nearest_zone(self, places: Places) -> NDArray | None:
        """None in the first stores, which did not keep it."""
        kept = contents.NEAREST_ZONE.path(self.belt) in self.zones.objects
        return self._at(contents.NEAREST_ZONE, self.zones, places) if kept else None

    def keys(
        self, places: Places, zone: NDArray, cell: NDArray | slice = slice(None)
    ) -> NDArray[np.uint32]:
        """The stratum key of each cell; or of each run, if `cell` gives the runs' cell indices."""
        grazing: NDArray | int = kernel.GRAZED
        if self.livestock:
            per_ha = (
                self._at(contents.DENSITY, part, places)[cell]
                * self.head_weights[species][zone]
                / HA_PER_KM2
                for species, part in self.livestock.items()
            )
            grazing = kernel.grazing_state(
                per_ha, self.rule.threshold_per_ha, inclusive=self.rule.inclusive
            )
        return kernel.stratum_key(
            zone, self._at(contents.CLIMATE, self.climate, places)[cell], grazing
        )

    def _at(self, array: Array, part: Part, places: Places) -> NDArray:
        return values_at(array, part, self.belt, places)


def values_at(array: Array, part: Part, belt: Belt, places: Places) -> NDArray:
    values = np.zeros(sum(len(members) for _, members, _ in places), array.dtype)
    chunks = array.chunks(part, belt)
    for position, members, within in places:
        if position in chunks:
            put(values, members, array.decode(chunks[position], belt), within)
    return values


def edge_facts(zone: NDArray, nearest: NDArray | None, area_ha: NDArray) -> dict[str, list]:
    """Hectares by zone number that `fill_km` moved into a zone, and that lie near one but in none.

    `nearest` is 0 for soil that is inside a zone's outline.
    """
    if nearest is None:
        return {}
    facts, outside = {}, np.flatnonzero(nearest > 0)
    for name, members in (
        ("moved_ha", outside[zone[outside] > 0]),
        ("near_ha", outside[zone[outside] == 0]),
    ):
        facts[name] = by_zone(nearest[members], area_ha[members])
    return facts


def by_zone(zone: NDArray, area_ha: NDArray) -> list[tuple[int, float]]:
    """Each zone number that has any hectares, with their sum."""
    sums = np.bincount(zone, area_ha)
    return [(number, sums[number]) for number in np.flatnonzero(sums).tolist()]
