"""Small synthetic sites with fine maps, and a plain fine-grid account of what they should give."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import rasterio
import shapely
import yaml
from pyproj import Transformer

from worlds import CELL, cell_area_ha, write_tif, write_zones

ROWS, COLUMNS = 4, 6
CLASSES = (10, 30, 40, 80)  # of WorldCover: trees, grass, crops, water


@dataclass
class Site:
    """Each writer saves a map, and gives its value at each point of a fine grid over the site."""

    folder: object
    random: np.random.Generator
    # By default it lies across the corner of four tiles.
    west: float = 22.475
    north: float = 61.875 + 2 * CELL
    # Points across a cell, each at a random place within its own square.
    fineness: int = 160

    def __post_init__(self):
        shape = ROWS * self.fineness, COLUMNS * self.fineness
        row, column = (np.indices(shape) + self.random.random((2, *shape))) / self.fineness
        self.lon, self.lat = self.west + column.ravel() * CELL, self.north - row.ravel() * CELL
        self._points = {"EPSG:4326": (self.lon, self.lat)}
        self.area_ha = cell_area_ha(self.north, ROWS)[row.astype(int).ravel()] / self.fineness**2
        self.box = shapely.box(
            self.west, self.north - ROWS * CELL, self.west + COLUMNS * CELL, self.north
        )

    def raster(self, name, choices, size, crs="EPSG:4326", *, nodata=None, clump=3):
        """Clumps of pixels of that size in the CRS's unit, over the site and beyond it."""
        x, y = self._projected(crs)
        west, north = (
            x.min() - size * self.random.uniform(1, 2),
            y.max() + size * self.random.uniform(1, 2),
        )
        row, column = ((north - y) / size).astype(int), ((x - west) / size).astype(int)
        coarse = self.random.choice(choices, (row.max() // clump + 2, column.max() // clump + 2))
        values = coarse.repeat(clump, 0).repeat(clump, 1).astype("uint8")
        transform = rasterio.Affine(size, 0, west, 0, -size, north)
        write_tif(self.folder / name, values, 0, 0, transform=transform, crs=crs, nodata=nodata)
        return values[row, column]

    def blobs(self, name, values, crs="EPSG:4326"):
        """Polygons with a field `kind`. Gives which points are in each, largest first."""
        x, y = self._projected(crs)
        centres, width = self.random.integers(0, len(x), len(values)), np.ptp(y)
        radii = np.sort(self.random.uniform(0.1, 0.45, len(values)))[::-1] * width
        shapes = shapely.buffer(shapely.points(x[centres], y[centres]), radii, quad_segs=2)
        write_zones(self.folder / name, shapes, crs, kind=list(values))
        return [shapely.contains_xy(shape, x, y) for shape in shapes]

    def zones(self):
        """Two halves with a slanting border, inside a margin that is in neither."""
        west, south, east, north = self.box.buffer(-0.3 * CELL).bounds
        top, bottom = (west + 1.3 * CELL, north), (east - 1.7 * CELL, south)
        halves = [
            shapely.Polygon([(west, south), (west, north), top, bottom]),
            shapely.Polygon([(east, south), (east, north), top, bottom]),
        ]
        write_zones(self.folder / "zones.gpkg", halves, name=["West", "East"], iso=["FIN", "SWE"])
        inside = [shapely.contains_xy(half, self.lon, self.lat) for half in halves]
        return np.select(inside, ["West", "East"], "unassigned")

    def catalog(self, **keys):
        east = (self.west + COLUMNS * CELL + 180) % 360 - 180
        catalog = {
            "version": 1,
            "name": "synthetic site",
            "synthetic": True,
            "method": "ipcc-2013",
            "bounds": [self.west, self.north - ROWS * CELL, east, self.north],
            "soil": {"path": "soil.tif", "unit": "percent"},
            "land_cover": {"legend": "worldcover", "maps": {2020: "cover.tif"}},
            "climate": {"zone": "boreal_moist"},
            "livestock": "all-grazed",
            "zones": {
                "path": "zones.gpkg",
                "field": "name",
                "country_field": "iso",
                "codes": "iso3",
            },
        }
        (self.folder / "catalog.yaml").write_text(yaml.safe_dump(catalog | keys, sort_keys=False))
        return self.folder / "catalog.yaml"

    def sums(self, share, **columns):
        """The hectares of soil by the columns, as `by` gives them for a table."""
        rows = pd.DataFrame(columns).assign(area_ha=share * self.area_ha)
        return by(
            rows[rows.area_ha > 0].groupby(list(columns), dropna=False, as_index=False).sum(),
            *columns,
        )

    def _projected(self, crs):
        if crs not in self._points:
            transformer = Transformer.from_crs(4326, crs, always_xy=True)
            self._points[crs] = transformer.transform(self.lon, self.lat)
        return self._points[crs]


def by(table, *keys):
    """Hectares by the keys as text, with "none" for null."""
    labels = table[list(keys)].astype(object).where(table[list(keys)].notna(), "none").astype(str)
    return table["area_ha"].groupby([labels[key] for key in keys]).sum().to_dict()


def assert_close(ours, expected):
    """Within 1% on rows above 100 ha, and a hectare on the others."""
    assert sum(expected.values()) > 100
    for key in {*ours, *expected}:
        wanted = expected.get(key, 0)
        assert abs(ours.get(key, 0) - wanted) <= 0.01 * max(wanted, 100), (
            key,
            ours.get(key),
            wanted,
        )
