"""A STAC API on the loopback server, which behaves as the Planetary Computer's is said to."""

import json
from urllib.parse import urlencode

import rasterio
import shapely
from rasterio.warp import transform_bounds

from web_server import Reply

PLANETARY_COMPUTER = "https://planetarycomputer.microsoft.com/api/stac/v1"


class StacApi:
    """POST /search, in pages with no count. `paging` is how the `next` link says where to go on."""

    def __init__(self, server, root=PLANETARY_COMPUTER, page_items=100, paging="body"):
        self.root, self.page_items, self.paging, self.items = root, page_items, paging, []
        server.route(f"{root}/search", self._search)

    def add(self, collection, asset, href, bounds, start, end=None, **properties):
        """An item of a year, unless it has an `end`. Like annual maps, it has no `datetime`."""
        start = f"{start}-01-01" if isinstance(start, int) else start
        end = end or f"{int(start[:4]) + 1}-01-01"
        dates = {"start_datetime": f"{start}T00:00:00Z", "end_datetime": f"{end}T00:00:00Z"}
        self.items.append(
            {
                "type": "Feature",
                "stac_version": "1.0.0",
                "id": f"{collection}-{len(self.items)}",
                "collection": collection,
                "bbox": list(bounds),
                "geometry": shapely.geometry.mapping(shapely.box(*bounds)),
                "properties": {"datetime": None} | dates | properties,
                "assets": {asset: {"href": href, "type": "image/tiff; application=geotiff"}},
                "links": [],
            }
        )
        return self.items[-1]

    def _search(self, request):
        asked = request.json or json.loads(request.query["asked"])
        west, south, east, north = asked.get("bbox", (-180, -90, 180, 90))
        if not -180 <= west < east <= 180:
            return Reply(400, b'{"detail": "Bounding box must be within (-180, -90, 180, 90)"}')
        box = shapely.box(west, south, east, north)
        found = [
            item
            for item in self.items
            if item["collection"] in asked["collections"]
            and box.intersects(shapely.box(*item["bbox"]))
        ]
        start = int(asked.get("token", 0))
        end = start + min(asked.get("limit", 10), self.page_items)
        links = [self._next(asked, str(end))] if end < len(found) else []
        return {"type": "FeatureCollection", "features": found[start:end], "links": links}

    def _next(self, asked, token):
        link, onward = {"rel": "next", "href": f"{self.root}/search"}, asked | {"token": token}
        return (
            link
            | {
                "body": {"method": "POST", "body": onward},
                "merge": {"method": "POST", "body": {"token": token}, "merge": True},
                "relative": {"href": f"search?{urlencode({'asked': json.dumps(onward)})}"},
            }[self.paging]
        )


def bounds_of(path):
    """A raster's bounds in degrees."""
    with rasterio.open(path) as file:
        return transform_bounds(file.crs, "EPSG:4326", *file.bounds)
