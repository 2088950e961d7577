"""The record of how a release was made, and of what changed since the one before."""

import hashlib
import json
import platform
from collections.abc import Mapping
from datetime import UTC, datetime
from importlib.metadata import version
from typing import Any

import pandas as pd

from agflux._release.draft import Draft
from agflux._version import __version__
from agflux._warnings import condensed

FORMAT = 1
_LIBRARIES = ("numpy", "pandas", "pyarrow", "rasterio", "shapely", "zarr", "distributed")

ManifestDict = dict[str, Any]


def describe(draft: Draft, release: str | None, previous: ManifestDict | None) -> ManifestDict:
    """The manifest, short of its checksums."""
    now = datetime.now(UTC)
    yearly = [table["year"] for table in draft.tables.values() if "year" in table]
    content = _content_digest(draft)
    manifest = {
        "format": FORMAT,
        "release": release or f"{now:%Y%m%dT%H%M%SZ}-{content[:6]}",
        "created": now.isoformat(timespec="seconds"),
        "domain": draft.domain,
        "name": draft.name,
        "synthetic": draft.synthetic,
        "years": sorted({int(year) for years in yearly for year in years.unique()}),
        "method": draft.method,
        "catalog": draft.catalog,
        "inputs": draft.inputs,
        "warnings": condensed(draft.warnings),
        "versions": {"agflux": __version__, "python": platform.python_version()}
        | {library: version(library) for library in _LIBRARIES},
        "details": draft.details,
        "content": content,
    }
    manifest = json.loads(json.dumps(manifest))
    return manifest | {"changes": _changes(previous, manifest)}


def seal(manifest: ManifestDict, files: Mapping[str, bytes]) -> bytes:
    """The manifest's file, with a checksum of each other file and of itself."""
    listed = {
        path: {"bytes": len(data), "sha256": hashlib.sha256(data).hexdigest()}
        for path, data in files.items()
    }
    sealed = manifest | {"files": listed}
    return json.dumps(sealed | {"sha256": checksum(sealed)}, indent=1).encode()


def checksum(manifest: ManifestDict) -> str:
    rest = {key: value for key, value in manifest.items() if key != "sha256"}
    return hashlib.sha256(json.dumps(rest, sort_keys=True).encode()).hexdigest()


def _content_digest(draft: Draft) -> str:
    """Equal for two drafts with the same method, the same data and the same numbers."""
    head = [draft.domain, draft.name, draft.synthetic, draft.method, draft.details.get("bounds")]
    # A table's fingerprint is a checksum, while a map's also changes if it is touched or copied.
    head.append(draft.maps_digest or {key: i["fingerprint"] for key, i in draft.inputs.items()})
    digest = hashlib.sha256(json.dumps(head, sort_keys=True).encode())
    for name, table in sorted(draft.tables.items()):
        digest.update(repr((name, list(table.columns))).encode())
        digest.update(pd.util.hash_pandas_object(table, index=False).to_numpy().tobytes())
    return digest.hexdigest()


def _changes(previous: ManifestDict | None, current: ManifestDict) -> dict[str, Any]:
    before = previous or current
    old, new = before["inputs"], current["inputs"]
    keys = {*before["method"], *current["method"]}
    return {
        "previous": previous["release"] if previous else None,
        "added_years": sorted(set(current["years"]) - set(before["years"])),
        "removed_years": sorted(set(before["years"]) - set(current["years"])),
        "inputs": {
            "added": [key for key in new if key not in old],
            "revised": [key for key in new if key in old and old[key] != new[key]],
            "removed": [key for key in old if key not in new],
        },
        "method": sorted(k for k in keys if before["method"].get(k) != current["method"].get(k)),
    }
