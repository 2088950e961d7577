"""A table for a sheet of the workbook."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from agflux._release.record import Method
from agflux._summary.results import Results

FACTORS_SHEET = "Factors", "Each emission factor, with its unit and source."


@dataclass(frozen=True, eq=False)
class Sheet:
    title: str
    table: pd.DataFrame
    about: str = ""
    # By column, the header's words where the usual ones do not fit this sheet.
    headers: Mapping[str, str] = field(default_factory=dict)
    # By column, the text that a cell holds in place of a number.
    placeholders: Mapping[str, pd.Series] = field(default_factory=dict)
    # Programs find its columns by name: a header cell holds the name, and shows the words.
    keeps_names: bool = False
    wraps: bool = False
    # Rows that agree in these columns are a block, whose first row stands out.
    block_keys: Sequence[str] = ()


def groups_sheets(results: Results, groups: pd.DataFrame, **headers: str) -> list[Sheet]:
    """None for a run with an `area`: each group would be that area's figure under a larger name."""
    about = "World, regions and special groups. They overlap and hold totals: filter, don't sum."
    return [] if results.area else [Sheet("Groups", groups, about, headers, keeps_names=True)]


def settings_of(method: Method, order: Sequence[str], quoted: Collection[str]) -> dict[str, Any]:
    """What the manifest says of the method, but for the `quoted` tables. `order` comes first."""
    settings = method.model_dump(mode="json", exclude={"factor_table", *quoted})
    return {key: settings[key] for key in order} | settings
