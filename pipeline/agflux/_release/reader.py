"""Opening a release."""

import hashlib
import json
import os
import re
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any, TypeVar

import pandas as pd

from agflux._errors import InputError, suggest
from agflux._io.files import storage, urls
from agflux._io.files.failures import DeniedError
from agflux._io.files.together import together
from agflux._release import parquet
from agflux._release.manifest import FORMAT, ManifestDict, checksum
from agflux._release.record import Manifest, parse_manifest

M = TypeVar("M", bound=Manifest)

MANIFEST = "manifest.json"
LATEST = "latest.json"
# In staging/, NAME.zip marks a release that is being written, and NAME.pruned one being deleted.
CLAIM, TOMBSTONE = ".zip", ".pruned"
_RESTORE = "Restore it from a copy, or run the catalog again for a new release."


@dataclass(frozen=True)
class Release:
    """A published release. Each table is checked against its checksums as it is read."""

    url: str
    manifest: ManifestDict = field(repr=False)

    @cached_property
    def _record(self) -> Manifest:
        return parse_manifest(self.manifest)

    @property
    def name(self) -> str:
        """The release's name within its output folder.

        Returns:
            The string given as `run(release=...)`, or else the run's time and a content digest.

        Example:
            >>> same = agflux.open_release("demo", release=release.name)
        """
        return self.manifest["release"]

    def table(self, name: str) -> pd.DataFrame:
        """One of the release's tables, by the name of its folder."""
        paths = [path for path in self.manifest["files"] if path.endswith(".parquet")]
        table_paths = [path for path in paths if path.startswith(f"{name}/")]
        if not table_paths:
            tables = {path.partition("/")[0] for path in paths}
            raise InputError(
                f"{urls.display(self.url)}: no table '{name}'. {suggest(name, tables)}"
            )
        contents = together(partial(_checked, self), table_paths)
        return parquet.decode(dict(zip(table_paths, contents, strict=True)))

    @property
    def emissions(self) -> pd.DataFrame:
        """Soils: drained area and emissions by year, zone and land use. It holds no totals.

        Returns:
            A DataFrame with year, zone, iso3, land_use, area_ha (ha) and, in kt a year, co2_kt,
            n2o_kt, ch4_kt and co2eq_kt, among others. Null means not estimated. The `_low` and
            `_high` columns are the 95% range, and must not be summed.

        Example:
            >>> by_zone = release.emissions.groupby(["year", "zone"])["co2eq_kt"].sum(min_count=1)
        """
        return self.table("emissions")

    @property
    def groups(self) -> pd.DataFrame:
        """Soils and energy: sums for World and FAOSTAT's regions and special groups.

        Returns:
            A DataFrame by year, group and land_use (energy: item), with area_ha (ha) or energy_tj
            (TJ), each gas in kt a year, and 95% ranges. Groups overlap and "total" rows are
            included, so filter before summing.

        Example:
            >>> world = release.groups.query("group == 'World' and land_use == 'total'")
        """
        return self.table("groups")

    @property
    def activity(self) -> pd.DataFrame:
        """Soils: the activity data, before any land-use share or emission factor is applied.

        Returns:
            A DataFrame of organic soil, drained or not, as area_ha (ha) by land_cover_year, zone,
            climate_zone, land_cover_class (from a table: land_use), grazed and any strata.

        Example:
            >>> ha = release.activity.groupby(["land_cover_year", "climate_zone"])["area_ha"].sum()
        """
        return self.table("activity")

    @property
    def organic_soils(self) -> pd.DataFrame:
        """Soils: the area of all organic soil, drained or not.

        Returns:
            A DataFrame with zone, iso3, climate_zone and area_ha (ha).

        Example:
            >>> ha_by_zone = release.organic_soils.groupby("zone")["area_ha"].sum()
        """
        return self.table("organic_soils")

    @property
    def energy(self) -> pd.DataFrame:
        """Energy: use and emissions by year, country and carrier. It holds no totals.

        Returns:
            A DataFrame with year, area, iso3, item (the carrier), energy_tj (net TJ) and, in kt a
            year, co2_kt, ch4_kt, n2o_kt and co2eq_kt, with 95% ranges. Null means not estimated.

        Example:
            >>> farms = agflux.open_release("energy-results")
            >>> tj_by_carrier = farms.energy.groupby(["year", "item"])["energy_tj"].sum()
        """
        return self.table("energy")


def manifest_of(release: Release) -> Manifest:
    """The release's manifest as a typed record. `release.manifest` is the dict that users get."""
    return release._record


def domain_manifest(release: Release, domain: type[M]) -> M:
    """As `manifest_of`, for code that serves one domain."""
    manifest = manifest_of(release)
    if not isinstance(manifest, domain):
        raise InputError(
            f"{urls.display(release.url)}: is a release of the {manifest.domain} domain, which "
            "does not have what was asked for."
        )
    return manifest


class DamagedReleaseError(InputError):
    """A file of the release is missing or altered."""


def open_release(url: str | os.PathLike[str], release: str | None = None) -> Release:
    """Open the latest release of an output folder, the one named, or a release's own folder."""
    folder = urls.absolute(url)
    if release is None:
        # A release's own folder has no pointer, and one who may not list is refused, not told so.
        with suppress(DeniedError):
            release = latest_name(folder)
    if release is not None:
        folder = release_folder(folder, release)
    path = urls.join(folder, MANIFEST)
    data = storage.read_if_present(path)
    if data is None:
        raise DamagedReleaseError(
            f"{urls.display(folder)}: no release here ({MANIFEST} is missing). "
            "Give the folder that `agflux run --out` wrote, or one under its releases/."
        )
    manifest = _parse(data, path, "format")
    if manifest["format"] != FORMAT:
        raise InputError(
            f"{urls.display(folder)}: release format version {manifest['format']} is newer than "
            f"version {FORMAT}, which this agflux reads. Upgrade agflux."
        )
    if manifest.get("sha256") != checksum(manifest):
        raise DamagedReleaseError(f"{urls.display(path)}: altered. {_RESTORE}")
    return Release(folder, manifest)


def latest_name(out: str) -> str | None:
    """The release that an output folder points to, if any."""
    url = urls.join(out, LATEST)
    pointer = storage.read_if_present(url)
    return None if pointer is None else str(_parse(pointer, url, "release")["release"])


def release_folder(out: str, name: str) -> str:
    if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9._+-]{0,99}", name):
        raise InputError(
            f"'{name}' cannot name a release. Use up to 100 letters, digits, dots, dashes and "
            "underscores, starting with a letter or digit, as in 2026-annual."
        )
    return urls.join(out, "releases", name)


def damage(release: Release) -> list[str]:
    """Each file that is missing, altered, or added where it would be read as part of a table."""
    listed = release.manifest["files"]
    faults = together(
        lambda path: _fault(storage.read_if_present(urls.join(release.url, path)), listed[path]),
        listed,
    )
    problems = [f"{path}: {fault}" for path, fault in zip(listed, faults, strict=True) if fault]
    tables = tuple({path.partition("/")[0] + "/" for path in listed})
    return problems + [
        f"{path}: not part of the release"
        for path in storage.list_files(release.url)
        if path not in listed and path.startswith(tables) and "/." not in path
    ]


def _checked(release: Release, path: str) -> bytes:
    url = urls.join(release.url, path)
    data = storage.read_if_present(url)
    if fault := _fault(data, release.manifest["files"][path]):
        raise DamagedReleaseError(f"{urls.display(url)}: {fault}. {_RESTORE}")
    return data or b""


def _fault(data: bytes | None, entry: dict[str, Any]) -> str | None:
    if data is None:
        return "missing"
    return None if hashlib.sha256(data).hexdigest() == entry["sha256"] else "altered"


def _parse(data: bytes, url: str, key: str) -> dict[str, Any]:
    try:
        parsed = json.loads(data)
        parsed[key]
    except (ValueError, KeyError, TypeError):
        raise DamagedReleaseError(f"{urls.display(url)}: altered. {_RESTORE}") from None
    return parsed
