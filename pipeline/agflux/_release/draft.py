"""What a domain hands over to be published."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from agflux._warnings import RunWarning


@dataclass(frozen=True)
class Draft:
    domain: str
    name: str
    synthetic: bool
    method: dict[str, Any]
    inputs: dict[str, dict[str, str]]
    tables: dict[str, pd.DataFrame]
    warnings: list[RunWarning]
    details: dict[str, Any] = field(default_factory=dict)
    # What the catalog sets, for the manifest.
    catalog: dict[str, str] = field(default_factory=dict)
    # Stands for the run's maps as the store holds them. None in a run from tables.
    maps_digest: str | None = None
