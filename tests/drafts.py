"""The least that can be published, for tests of publishing."""

import pandas as pd

from agflux._release.columns import declared_tables
from agflux._release.draft import Draft

METHOD = {
    **dict.fromkeys(("preset", "factors", "gwp", "grazing", "grazing_rule", "uncertainty"), "test"),
    "factor_table": [],
    "gwp_values": {"ch4": 28, "n2o": 265},
    "legend": {"name": "test", "sha256": "", "nodata": [], "classes": []},
}
DETAILS = {
    **dict.fromkeys(("bounds", "extent", "climate_legend", "store")),
    **dict.fromkeys(("organic_cells", "organic_tiles", "soil_filled_ha"), 0),
    "partial": True,
    "map_years": [2000],
}


def draft(value, years=(2000, 2001), tables=("emissions", "groups")):
    """Every number in it is `value`."""
    cells = {"integer": 0, "number": float(value), "text": "test", "boolean": False}
    declared = declared_tables("organic-soils")
    rows = {name: {c.name: cells[c.type] for c in declared[name].values()} for name in tables}
    frames = {name: pd.DataFrame(row | {"year": list(years)}) for name, row in rows.items()}
    return Draft("organic-soils", "test", True, METHOD, {}, frames, [], DETAILS)
