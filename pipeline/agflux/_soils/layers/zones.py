"""The zones of a run: their names, their countries and their outlines on the grid."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, replace
from pathlib import PurePosixPath
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from agflux._catalog.maps import Zones
from agflux._errors import InputError, some
from agflux._geo import polygons
from agflux._geo.grid import COLUMNS, Window, latitude, longitude
from agflux._geo.polygons import Shapes
from agflux._geo.rasters.swapped import swap_hint
from agflux._geo.vectors import Features, read_features
from agflux._io.files import urls
from agflux._io.where import Selection
from agflux._reference.areas import UNASSIGNED, gaul_names, zone_countries
from agflux._warnings import RunWarning

UNNAMED = "(no code)"
MAX_ZONES = 65_000
# Zones this small, in cells, are searched for a cell centre.
_SMALL = 100
_SKETCH_POINTS_ACROSS = 2000
_COUNTRY_NAMES = ("adm0_name", "gaul0_name")
# The kind of a warning that holds only under `overlay: cells`.
ZONE_TOO_SMALL = "zone-too-small"

# A zone's value in `zones.field`, and its country's code as the file has it.
Identity = tuple[str, str]


@dataclass(frozen=True)
class Zone:
    name: str
    country: str
    # Windows that together hold the zone, to tell whether a run covers all of it.
    extent: tuple[Window, ...]

    def is_among(self, identities: Collection[Identity]) -> bool:
        values = {self.name, self.name.removesuffix(f" ({self.country})")}
        return any(
            ("" if value == UNNAMED else value, self.country) in identities for value in values
        )


@dataclass(frozen=True)
class Outlines:
    """Zone number 1 is the first zone. They are in order of size: the smaller wins an overlap."""

    zones: list[Zone]
    parts: Shapes
    numbers: NDArray[np.intp]
    warnings: list[RunWarning]


def read_zones(block: Zones) -> Features:
    named = {"field": block.field, "country_field": block.country_field or block.field}
    fields = {setting: field for setting, field in named.items() if field}
    selection = Selection(block.where, urls.display(block.path), "zones") if block.where else None
    features = read_features(block, "zones", fields, selection=selection, optional=_COUNTRY_NAMES)
    unmatched = selection.warnings("feature") if selection else []
    # With no field, all the polygons are one zone, which is named after the file.
    stem = np.full(len(features.shapes), PurePosixPath(urls.basename(block.path)).stem, object)
    fields_read = dict.fromkeys(named, stem) | features.fields
    return replace(features, fields=fields_read, notes=(*unmatched, *features.notes))


def identities_of(features: Features) -> list[Identity]:
    return list(zip(features.fields["field"], features.fields["country_field"], strict=True))


def read_outlines(
    block: Zones, features: Features, region: Window, area: Collection[Identity] = ()
) -> Outlines:
    """The zones that touch the region, and all other zones of the same countries.

    The latter show that a country is only partly covered. With an `area`, warnings are about its
    zones alone.
    """
    name = urls.display(block.path)
    country_codes = features.fields["country_field"]
    parts, owner = polygons.on_grid(features.shapes, reprojected=features.reprojected)
    identities = identities_of(features)
    touching = {identities[feature] for feature in owner[polygons.clip(parts, region)[1]]}
    if not touching:
        raise InputError(
            f"{name}: no zone touches the bounds and the soil map, {list(region.bounds)}. "
            f"Check bounds, zones.path and zones.crs.{swap_hint([features.swapped], region)}"
        )
    codes = sorted(set(country_codes))
    iso3 = dict(zip(codes, countries(block, codes), strict=True))
    touched = {iso3[country] for _, country in touching} - {None}
    listed = touching | {identities[n] for n in set(owner) if iso3[country_codes[n]] in touched}
    if len(listed) > MAX_ZONES:
        raise InputError(
            f"{name}: has {len(listed):,} zones, past the limit of {MAX_ZONES:,}. "
            "Narrow the bounds, or choose a coarser zones.field."
        )
    members: dict[Identity, list[int]] = {identity: [] for identity in sorted(listed)}
    for part, feature in enumerate(owner):
        members.get(identities[feature], []).append(part)
    cells = shapely.area(parts)
    by_size = sorted(members, key=lambda identity: -cells[members[identity]].sum())

    reported = set(area) or listed
    labels, warnings = _labels(by_size, reported, name)
    zones = [
        Zone(label, identity[1], extent_of(parts[members[identity]]))
        for label, identity in zip(labels, by_size, strict=True)
    ]
    named = dict(zip(by_size, labels, strict=True))
    if tiny := sorted(
        named[identity] for identity in touching & reported if _tiny(parts[members[identity]])
    ):
        text = (
            f"{some(tiny)}: smaller than a cell, or too narrow to hold a cell's centre. "
            f"Organic soil there counts in a neighbour or in '{UNASSIGNED}'. "
            "Set `overlay: exact` to count it."
        )
        warnings.append(RunWarning(ZONE_TOO_SMALL, text, file=name))
    order = np.concatenate([members[identity] for identity in by_size])
    numbers = np.repeat(np.arange(1, len(zones) + 1), [len(members[i]) for i in by_size])
    warnings += [*features.notes, *_other_gaul_edition(block, features, name)]
    return Outlines(zones, parts[order], numbers, warnings)


def countries(block: Zones, codes: list[str]) -> list[str | None]:
    """The ISO3 that each of the file's country codes stands for."""
    if not block.names_countries:
        return [None] * len(codes)
    return zone_countries(codes, "iso3" if block.codes == "custom" else block.codes)


def sketch(outlines: Outlines, view: Window) -> dict[str, Any]:
    """Simplified outlines in degrees, for the report's map."""
    tolerance = max(view.shape) / _SKETCH_POINTS_ACROSS
    pieces, source = polygons.clip(outlines.parts, view)
    drawn: dict[str, list] = {}
    for index in np.argsort(-shapely.area(pieces), kind="stable"):
        zone = outlines.zones[outlines.numbers[source[index]] - 1].name
        if zone in drawn and pieces[index].area < tolerance**2:
            continue
        simple = shapely.simplify(pieces[index], tolerance, preserve_topology=False)
        rings = shapely.get_rings(shapely.get_parts(simple))
        for ring in rings if len(rings) else [pieces[index].envelope.exterior]:
            column, row = shapely.get_coordinates(ring).T
            points = np.column_stack([longitude(column), latitude(row)]).round(6)
            drawn.setdefault(zone, []).append(points.tolist())
    return {"bounds": list(view.bounds), "zones": drawn}


def _labels(
    identities: list[Identity], reported: set[Identity], name: str
) -> tuple[list[str], list[RunWarning]]:
    uses = Counter(zone for zone, _ in identities)
    labels = [
        f"{zone or UNNAMED} ({country})" if uses[zone] > 1 else zone or UNNAMED
        for zone, country in identities
    ]
    if repeated := [label for label, count in Counter([UNASSIGNED, *labels]).items() if count > 1]:
        raise InputError(
            f"{name}: the zone name {some(repeated)} is taken by agflux or by another zone. "
            "Rename it, or choose another zones.field."
        )
    warnings = []
    if shared := sorted({zone for zone, _ in reported if uses[zone] > 1 and zone}):
        text = (
            f"{some(shared)}: found in more than one country, so each is a zone of its "
            "own, named with its country in brackets."
        )
        warnings.append(RunWarning("zone-name-shared", text, file=name))
    if any(zone == "" for zone, _ in reported):
        text = f"features with no value in zones.field are the zone '{UNNAMED}'."
        warnings.append(RunWarning("zone-unnamed", text, file=name))
    return labels, warnings


def extent_of(parts: Shapes) -> tuple[Window, ...]:
    boxes = shapely.bounds(parts)
    top, bottom = boxes[:, 1].min(), boxes[:, 3].max()
    spans: list[list[float]] = []
    for left, right in sorted(boxes[:, [0, 2]].tolist()):
        if spans and left <= spans[-1][1] + COLUMNS / 360:
            spans[-1][1] = max(spans[-1][1], right)
        else:
            spans.append([left, right])
    return tuple(Window.around(top, bottom, left, right) for left, right in spans)


def _tiny(parts: Shapes) -> bool:
    if shapely.area(parts).sum() > _SMALL:
        return False
    for part in parts:
        left, top, right, bottom = part.bounds
        columns = np.arange(np.floor(left), np.ceil(right)) + 0.5
        rows = np.arange(np.floor(top), np.ceil(bottom)) + 0.5
        if any(shapely.intersects_xy(part, columns, row).any() for row in rows):
            return False
    return True


def _other_gaul_edition(block: Zones, features: Features, name: str) -> list[RunWarning]:
    editions = {"gaul-2015": "adm0_code", "gaul-2024": "gaul0_code"}
    if block.codes not in editions:
        return []
    other = next(edition for edition in editions if edition != block.codes)
    codes = features.fields["country_field"]
    given = (features.fields[field] for field in _COUNTRY_NAMES if field in features.fields)
    names = next(given, [""] * len(codes))
    units = {(int(c), n.lower()) for c, n in zip(codes, names, strict=True) if c.isdigit()}

    def fit(edition: str) -> tuple[int, int, bool]:
        known = gaul_names(edition)
        return (
            sum(known.get(code, "-").lower() == unit for code, unit in units),
            sum(code in known for code, _ in units),
            (block.country_field or block.field or "").lower() == editions[edition],
        )

    if fit(other) <= fit(block.codes):
        return []
    text = (
        f"its codes look like {other}, not {block.codes}. The editions number countries "
        f"differently, so results would go to the wrong ones. Set `zones.codes: {other}`."
    )
    return [RunWarning("gaul-edition-suspect", text, file=name)]
