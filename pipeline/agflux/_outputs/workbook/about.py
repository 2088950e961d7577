"""The sheets that say how a release was made."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import pandas as pd

from agflux._outputs import caveats, overview
from agflux._outputs.contents import is_energy, named_area
from agflux._outputs.workbook.units import units
from agflux._outputs.workbook.xlsx import Sheet
from agflux._release.manifest import ManifestDict
from agflux._release.reader import Release
from agflux._release.record import parse_manifest

# The lists in a manifest's method that have sheets of their own.
_FACTORS = {
    "factor_table": ("Factors", "Each emission factor, with its unit and source."),
    "fire_factors": ("Fire factors", "The fuel and factors of fire, with units and sources."),
    "rewetting_factors": ("Rewetting factors", "The factors that scenarios give rewetted land."),
    "own_factor_table": ("Own factors", "The user's factors, which override those of Factors."),
    "intervals": ("Intervals", "The intervals that the ranges are drawn from, with their sources."),
}
_SHARES = "Land-use shares", "The share of each land-cover class that is in each land use."
_DEFAULTS = "Defaults used", "The default densities and calorific values that converted a fuel."
_METHOD = "Method", "The choices behind the numbers, and the input files."
_UNITS = "Units", "The unit and meaning of each column. An empty cell was not estimated."
_HEADERS = (
    "Where a header is shown in words, its cell may hold the column's name, which programs read. "
    "The sheet Units pairs the two."
)


def reference(manifest: ManifestDict, results: Sequence[Sheet]) -> list[Sheet]:
    method = manifest["method"]
    tables = {
        _METHOD: _method(manifest),
        **{sheet: pd.DataFrame(method.get(key) or []) for key, sheet in _FACTORS.items()},
        _DEFAULTS: pd.DataFrame(manifest["details"].get("defaults_used", [])),
        _SHARES: pd.DataFrame(method.get("legend", {}).get("classes", [])),
        _UNITS: units(
            (column for sheet in results for column in sheet.table), parse_manifest(manifest)
        ),
    }
    return [
        Sheet(title, table, text, keeps_names=True, wraps=True)
        for (title, text), table in tables.items()
        if not table.empty
    ]


def about(release: Release, sheets: Sequence[Sheet], omissions: Sequence[str]) -> Sheet:
    manifest, details = release.manifest, release.manifest["details"]
    rows = [
        ("Name", manifest["name"]),
        *(("Caution", f"{text}.") for text in caveats.release_caveats(manifest)),
        ("Domain", manifest["domain"]),
        ("Release", manifest["release"]),
        ("Created", manifest["created"]),
        ("Made with", f"agflux {manifest['versions']['agflux']}"),
    ]
    if area := named_area(manifest):
        rows.append(("Area", f"Every number is about this alone: {', '.join(area)}."))
    elif details.get("from_table"):
        rows.append(("Coverage", "Each country and group is the sum of its rows in the table."))
    elif is_energy(manifest):
        rows.append(("Coverage", "Each group, World too, is the sum of the areas with data."))
    elif details["partial"]:
        bounds = ", ".join(f"{edge:g}" for edge in details["bounds"])
        rows.append(
            ("Partial", f"The run covers part of the globe (west, south, east, north: {bounds}).")
        )
    if not is_energy(manifest):
        no_map = "none (the hectares come from an activity table)"
        rows.append(("Overlay", overview.overlay_words(manifest) or no_map))
    rows += [("Imputed", text) for text in caveats.repeated_years(release)]
    rows += [("Left out", text) for text in omissions]
    rows += [("Warning", warning) for warning in manifest["warnings"]]
    rows += [("Headers", _HEADERS), *((f"Sheet {sheet.title}", sheet.about) for sheet in sheets)]
    table = pd.DataFrame(rows, columns=["topic", "text"])
    return Sheet("About", table, keeps_names=True, wraps=True)


def _method(manifest: ManifestDict) -> pd.DataFrame:
    scenarios = _settings(manifest["details"].get("scenarios") or {}, "scenario ")
    inputs = [(f"input {key}", entry["path"]) for key, entry in manifest["inputs"].items()]
    method = {key: value for key, value in manifest["method"].items() if key not in _FACTORS}
    method["legend"] = {**method.get("legend", {}), "classes": []}
    return pd.DataFrame([*_settings(method), *scenarios, *inputs], columns=["setting", "value"])


def _settings(method: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, object]]:
    for key, value in method.items():
        for entry in value if isinstance(value, list) else [value]:
            if isinstance(entry, dict):
                yield from _settings(entry, f"{prefix}{key} ")
            elif entry is not None:
                yield prefix + key, entry
