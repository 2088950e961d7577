"""What a release holds and what it is about, for releases of any age."""

from dataclasses import dataclass, field

import pandas as pd

from agflux._release.manifest import ManifestDict
from agflux._release.reader import Release
from agflux._release.record import SoilsManifest
from agflux._soils.method.land_uses import land_uses_of


@dataclass(frozen=True)
class _Remembered(Release):
    frames: dict[str, pd.DataFrame] = field(default_factory=dict, repr=False)

    def table(self, name: str) -> pd.DataFrame:
        if name not in self.frames:
            self.frames[name] = super().table(name)
        return self.frames[name].copy(deep=False)


def remembered(release: Release) -> Release:
    """The same release, which fetches each table once however often it is asked for."""
    return _Remembered(release.url, release.manifest)


def table_names(manifest: ManifestDict) -> list[str]:
    paths = (path for path in manifest["files"] if path.endswith(".parquet"))
    return sorted({path.partition("/")[0] for path in paths})


def is_energy(manifest: ManifestDict) -> bool:
    return manifest["domain"] == "energy"


def named_area(manifest: ManifestDict) -> list[str]:
    """The names of what the catalog's `area` confined the run to. Empty if it set none."""
    return manifest["details"].get("area") or []


def overlay(manifest: ManifestDict) -> str | None:
    """How the maps were combined, or None if the run read none."""
    # Releases that name no overlay were made when there was only one.
    return None if is_energy(manifest) else manifest["details"].get("overlay", "cells")


def label_of(classes: pd.Series, manifest: ManifestDict) -> pd.Series:
    """The legend's name for each land-cover class, or else its number."""
    entries = manifest["method"]["legend"]["classes"]
    labels = {entry["class"]: entry.get("label") or f"Class {entry['class']}" for entry in entries}
    return classes.astype("Int64").map(labels).astype("str").fillna("No land cover")


def land_use_of(classes: pd.Series, manifest: ManifestDict) -> pd.Series:
    """What the legend makes of each land-cover class: "cropland", or "60% cropland"."""
    words, land_uses = {}, land_uses_of(SoilsManifest.model_validate(manifest))
    for entry in manifest["method"]["legend"]["classes"]:
        shares = {name.replace("_", " "): entry[name] for name in land_uses if entry.get(name)}
        parts = (name if share == 1 else f"{share:.0%} {name}" for name, share in shares.items())
        words[entry["class"]] = ", ".join(parts) or "other"
    return classes.astype("Int64").map(words).astype("str").fillna("no land cover")


def map_years(release: Release) -> pd.DataFrame:
    """Each year, the land_cover_year that stands for it, and whether it is thus imputed."""
    years = release.emissions[["year", "land_cover_year"]].drop_duplicates("year")
    return years.assign(imputed=years["year"] != years["land_cover_year"])


def with_map_years(rows: pd.DataFrame, release: Release) -> pd.DataFrame:
    """Rows of a `year`, with the columns of `map_years`. Energy has no maps to repeat."""
    if is_energy(release.manifest):
        return rows
    by_year = map_years(release).set_index("year")["land_cover_year"]
    # A run that found no organic soil has no rows to tell its maps by.
    map_year = rows["year"].map(by_year).fillna(rows["year"]).astype("int64")
    return rows.assign(land_cover_year=map_year, imputed=map_year != rows["year"])
