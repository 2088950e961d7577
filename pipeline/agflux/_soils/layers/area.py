"""The area of interest: the zones that the catalog's `area` names."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from difflib import get_close_matches
from itertools import compress

import numpy as np
import shapely

from agflux._catalog.maps import Zones
from agflux._errors import InputError, some
from agflux._geo import polygons
from agflux._geo.grid import Window
from agflux._geo.vectors import Features
from agflux._io.files import urls
from agflux._reference.areas import country_names
from agflux._reference.files import read_yaml
from agflux._reference.names import fold, iso3_of
from agflux._soils.layers.zones import Identity, countries, extent_of, identities_of

EVERY_ZONE = "zones"
_MOST_NAMED = 8


@dataclass(frozen=True)
class Area:
    names: list[str]
    zones: list[Identity]
    # Windows that together hold all of it.
    windows: list[Window]


def find_area(wanted: list[str], block: Zones, features: Features, key: str = "area") -> Area:
    """`key` is what the user gave the names as."""
    identities = identities_of(features)
    codes = sorted({code for _, code in identities})
    by_code = dict(zip(codes, countries(block, codes), strict=True))
    iso3 = {identity: by_code[identity[1]] for identity in sorted(set(identities))}
    if [name.lower() for name in wanted] == [EVERY_ZONE]:
        chosen = set(iso3)
        # A point or a line that was left out is no part of the area.
        drawn = sorted(set(compress(identities, ~shapely.is_missing(features.shapes))) or chosen)
        names = [f"all {len(drawn):,} zones"]
        if len(drawn) <= _MOST_NAMED:
            names = [_title(identity, iso3, block) for identity in drawn]
    else:
        places = dict(_place(name, iso3, block, key) for name in wanted)
        names, chosen = list(places), set().union(*places.values())
    members = np.flatnonzero([identity in chosen for identity in identities])
    parts, _ = polygons.on_grid(features.shapes[members], reprojected=features.reprojected)
    if not len(parts):
        raise InputError(f"{urls.display(block.path)}: {some(names)} has no polygon. Check `area`.")
    return Area(names, sorted(chosen), list(extent_of(parts)))


def _place(
    name: str, iso3: dict[Identity, str | None], block: Zones, key: str
) -> tuple[str, set[Identity]]:
    """The title and the zones of the one place that a name can mean."""
    (code,) = iso3_of([name])
    in_country = {identity for identity in iso3 if code and iso3[identity] == code}
    if in_country and name == code:
        return country_names()[code], in_country

    # A zone goes by its name, or by that and its country in brackets.
    bracketed = re.fullmatch(r"(.*?)\s*\(([^()]+)\)", name)
    zones = [identity for identity in iso3 if identity[0] == name] or [
        identity for identity in iso3 if fold(identity[0]) == fold(name) != ""
    ]
    zones = zones or [
        identity
        for identity in iso3
        if bracketed
        and fold(identity[0]) == fold(bracketed[1])
        and bracketed[2].upper() in (identity[1].upper(), iso3[identity])
    ]
    meanings = {
        f"'{zone} ({iso3[zone, country] or country})'": {(zone, country)} for zone, country in zones
    }
    # A country that the file lacks is still what the name may have meant.
    if code and (in_country or any(iso3[identity] for identity in zones)):
        meanings = {label: zone for label, zone in meanings.items() if zone != in_country}
        meanings[f"{code} for the country"] = in_country
    file = urls.display(block.path)
    if len(meanings) > 1:
        raise InputError(
            f"{key}: '{name}' could mean more than one place, by {file}. Write "
            f"{' or '.join(meanings)}."
        )
    if code and in_country:
        return country_names()[code], in_country
    if zones:
        return _title(zones[0], iso3, block), {zones[0]}
    raise InputError(f"{key}: '{name}' {_absence(name, code, iso3, file)}")


def _title(identity: Identity, iso3: dict[Identity, str | None], block: Zones) -> str:
    zone, country = identity[0], iso3[identity]
    if not block.country_field:
        return country_names().get(country or "", zone)
    is_sole = list(iso3.values()).count(country) == 1
    return province_name(zone, country, is_sole=is_sole)


def province_name(zone: str, iso3: str | None, *, is_sole: bool) -> str:
    """The zone's name, plus its ISO3 if it could be mistaken for a country, as Panama could."""
    (namesake,) = iso3_of([zone])
    return f"{zone} ({iso3})" if iso3 and namesake and not (is_sole and namesake == iso3) else zone


def _absence(name: str, code: str | None, iso3: dict[Identity, str | None], file: str) -> str:
    if code:
        return (
            f"is the country {code}, but no zone of {file} is known to lie in it. Check "
            f"zones.field, zones.codes and zones.country_field, or write `area: {EVERY_ZONE}` for "
            "all in the file."
        )
    spellings = {zone.lower(): zone for zone, _ in iso3}
    present = set(iso3.values())
    spellings |= _country_spellings(present)
    nearest = _suggestions(name, spellings)
    titles = [title for key, title in country_names().items() if key in present]
    held = dict.fromkeys([*(zone for zone, _ in iso3), *titles])
    hint = (
        f"Did you mean {' or '.join(nearest)}?"
        if nearest
        else f"It has {some(filter(None, held))}."
    )
    return f"is no country and no zone of {file}. {hint}"


def _suggestions(name: str, spellings: dict[str, str]) -> list[str]:
    """A near spelling, or else the places that share its rarest word, as a translation may."""
    keys = get_close_matches(name.lower(), spellings, n=1, cutoff=0.85)
    sharing = (
        [key for key in spellings if word in key.split()]
        for word in name.lower().split()
        if len(word) > 3
    )
    rarest = min(filter(None, sharing), key=len, default=[])
    keys = keys or (sorted(rarest) if len(rarest) <= _MOST_NAMED else [])
    keys = keys or get_close_matches(name.lower(), spellings, n=1)
    return [f"'{spellings[key]}'" for key in keys]


def nearest_country(name: str) -> str | None:
    spellings = _country_spellings(country_names())
    return next((spellings[word] for word in get_close_matches(name.lower(), spellings, n=1)), None)


def _country_spellings(codes: Collection[str | None]) -> dict[str, str]:
    """The countries' official and common names, by their lower case."""
    others = read_yaml("areas/names.yaml")["names"]
    official = {code: title for code, title in country_names().items() if code in codes}
    names = (name for code, title in official.items() for name in (title, *others.get(code, ())))
    return {name.lower(): name for name in names}
