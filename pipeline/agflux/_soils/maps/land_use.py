"""The map of land use: in each pixel, the one with the most organic soil, drained or not."""

import numpy as np

from agflux._soils.maps.variables import CellMaps, Variable
from agflux._soils.method.land_uses import OTHER, known_land_uses, land_uses_of

# A land use's code is its row in catalogs/land-uses.csv. These two leave room for more rows.
_FURTHER = {OTHER: (98, "Other land", "c9d3d8"), None: (99, "No land cover", "9c8fbf")}


def land_use_variable(maps: CellMaps) -> Variable:
    uses = {**known_land_uses(), **land_uses_of(maps.manifest)}
    codes: dict[str | None, tuple[int, str, str]] = {
        name: (code, use.label, use.colour) for code, (name, use) in enumerate(uses.items(), 1)
    }
    shares = maps.land_use_shares()
    present = {name: entry for name, entry in (codes | _FURTHER).items() if name in shares}
    return Variable(
        "Land use with the most organic soil in the cell, drained or not",
        "",
        np.array([shares[name] for name in present]),
        "class",
        maps.year,
        {code: (label, colour) for code, label, colour in present.values()},
    )
