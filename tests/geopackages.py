import pandas as pd
import pyogrio
import shapely


def read_geopackage(path):
    """The layer `zones`, with its shapes in the column `geometry`."""
    about, _, shapes, columns = pyogrio.raw.read(path, layer="zones")
    assert about["crs"] == "EPSG:4326"
    table = pd.DataFrame(dict(zip(about["fields"], columns, strict=True)))
    return table.assign(geometry=shapely.from_wkb(shapes))
