"""Land-cover classes and land uses in words."""

import pandas as pd

from agflux._soils.method.land_uses import LandUse
from agflux._soils.summary.results import SoilsResults


def label_of(classes: pd.Series, results: SoilsResults) -> pd.Series:
    """The legend's name for each land-cover class, or else its number."""
    entries = results.manifest.method.legend.classes
    labels = {entry["class"]: entry.get("label") or f"Class {entry['class']}" for entry in entries}
    return classes.astype("Int64").map(labels).astype("str").fillna("No land cover")


def land_use_of(classes: pd.Series, results: SoilsResults) -> pd.Series:
    """What the legend makes of each land-cover class: "cropland", or "60% cropland"."""
    words, land_uses = {}, results.land_uses
    for entry in results.manifest.method.legend.classes:
        shares = {name.replace("_", " "): entry[name] for name in land_uses if entry.get(name)}
        parts = (name if share == 1 else f"{share:.0%} {name}" for name, share in shares.items())
        words[entry["class"]] = ", ".join(parts) or "other"
    return classes.astype("Int64").map(words).astype("str").fillna("no land cover")


def in_sentence(use: LandUse) -> str:
    label = use.label.lower()
    return f"{label} land" if use.drained == "rewetted" else label
