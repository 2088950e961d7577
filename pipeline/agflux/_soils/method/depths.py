"""The two measured depths. Each is a stratum of the activity table, in whole centimetres."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from pandas.api.types import is_numeric_dtype

from agflux._reference.files import read_yaml

# The water table is positive below the ground.
WATER_TABLE, PEAT_DEPTH = "water_table_cm", "peat_depth_cm"
DEPTHS = (WATER_TABLE, PEAT_DEPTH)


def catalog_key(column: str) -> str:
    return column.removesuffix("_cm")


def keys_to_check(column: str) -> str:
    """The catalog's keys that say how the depths are written, for a message."""
    key = catalog_key(column)
    return f"{key}.unit and {key}.positive" if column == WATER_TABLE else f"{key}.unit"


def depth_settings() -> dict[str, Any]:
    return read_yaml("water-table.yaml")


def limits_cm(column: str) -> tuple[int, int]:
    least, most = depth_settings()["limits_cm"][catalog_key(column)]
    return least, most


def measured_depths(rows: pd.DataFrame) -> list[str]:
    """The depths that `rows` have. A column of text is a plain stratum, whatever its name."""
    return [name for name in DEPTHS if name in rows and is_numeric_dtype(rows[name])]


def depth_cm(rows: pd.DataFrame, column: str) -> NDArray[np.float64]:
    """Each row's depth, NaN where it is unknown."""
    if column not in measured_depths(rows):
        return np.full(len(rows), np.nan)
    return rows[column].to_numpy(np.float64, na_value=np.nan)


def drained_peat_cm(rows: pd.DataFrame) -> NDArray[np.float64]:
    """The depth of the peat above the water table, which is the peat that can oxidise."""
    water, peat = depth_cm(rows, WATER_TABLE), depth_cm(rows, PEAT_DEPTH)
    return np.where(peat < water, peat, water)


def whole_cm(depths_cm: ArrayLike) -> NDArray[np.float64]:
    """To the nearest centimetre. A half goes to the deeper one, whatever the file's precision."""
    return np.floor(np.round(np.asarray(depths_cm, np.float64), 3) + 0.5)
