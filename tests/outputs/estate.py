"""A small synthetic estate, all on peat, whose map is known by heart.

acacia | cropland      The blocks West and East meet at the bar.
======canal======      It drains the forest within 200 m.
      forest
"""

import numpy as np
import shapely
import yaml

import agflux
from worlds import write_tif, write_zones

WEST, SOUTH, EAST, NORTH = 102.102, 0.902, 102.122, 0.914


def place(across, down):
    return WEST + across * (EAST - WEST), NORTH - down * (NORTH - SOUTH)


def estate_release(once):
    return agflux.open_release(once("estate", _run))


def _run(folder):
    cover = np.full((160, 240), 3, "uint8")
    cover[:80, :120], cover[:80, 120:] = 1, 2
    write_tif(folder / "cover.tif", cover, 102.1, 0.916, 1e-4)
    write_tif(folder / "peat.tif", np.ones((16, 24), "uint8"), 102.1, 0.916, 1e-3)
    (folder / "legend.csv").write_text("class,land_use\n1,acacia\n2,cropland\n3,forest\n")
    blocks = [shapely.box(*place(left, 1), *place(left + 0.5, 0)) for left in (0, 0.5)]
    write_zones(folder / "blocks.gpkg", blocks, name=["West", "East"])
    canal = shapely.LineString([place(0, 0.5), place(0.4, 0.5), place(1, 0.5)])
    (folder / "canal.geojson").write_text(shapely.to_geojson(canal))
    drainage = {"path": "canal.geojson", "within_m": 200}
    catalog = {
        "version": 1,
        "name": "Test estate",
        "synthetic": True,
        "method": "peatlands",
        "overlay": "exact",
        "years": [2020, 2030],
        "area": "zones",
        "zones": {"path": "blocks.gpkg", "field": "name", "codes": "custom"},
        "soil": {"path": "peat.tif", "shares": {1: 1}},
        "land_cover": {"legend": "legend.csv", "maps": {2020: "cover.tif"}},
        "climate": {"zone": "tropical_wet"},
        "livestock": "all-grazed",
        "strata": {"drainage": drainage | {"inside": "drained", "outside": "undrained"}},
        "scenarios": {"wet west": {"rewet": {2030: 1}, "where": {"zone": "West"}}},
    }
    (folder / "catalog.yaml").write_text(yaml.safe_dump(catalog))
    agflux.run(folder / "catalog.yaml", folder)
