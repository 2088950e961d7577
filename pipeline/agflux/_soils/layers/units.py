"""The units that files state, and whether they agree with the catalog's."""

import re
import unicodedata

from agflux._geo.rasters.raster import Raster

HECTARES_PER = {"m2": 1e-4, "ha": 1.0, "km2": 100.0, "acre": 0.40468564224}
WHOLE = {"percent": 100.0, "fraction": 1.0}
OF_LIVESTOCK = ("head/km2", "head/ha", "head/pixel")

_SQUARE = r"(?:{0} ?2|sq(?:uare)? ?{0})"
_M2, _KM2 = (_SQUARE.format(rf"(?:{a}m|{b}met(?:er|re)s?)") for a, b in (("", ""), ("k", "kilo")))
_HA = r"(?:ha|hectares?)"
_HEAD = r"(?:heads?|animals?|number|count|cattle|sheep|goats?|n|1)?"
_SPELLINGS = {
    "percent": r"%|per ?cent(?:age)?|pct",
    # CF's "1" says only that there is no dimension, and is put on percentages and classes too.
    "fraction": r"fraction|proportion|0 ?(?:-|to) ?1|m2 ?/ ?m2|m2 m-2",
    "m2": _M2,
    "km2": _KM2,
    "ha": _HA,
    "acre": r"acres?",
    "head/km2": rf"{_HEAD} ?(?:(?:/|per) ?{_KM2}|km-2)",
    "head/ha": rf"{_HEAD} ?(?:(?:/|per) ?{_HA}|ha-1)",
    "head/pixel": rf"{_HEAD} ?(?:/|per) ?(?:pixel|(?:grid ?)?cell)",
    "m": r"m|met(?:er|re)s?",
    "cm": r"cm|centimet(?:er|re)s?",
    "mm": r"mm|millimet(?:er|re)s?",
    "mass": r"(?:[kmt]?g|t|tonnes?)\b ?(?:c\b|/|per\b|m-|ha-|km-).*",
}


def parse_unit(text: str) -> str | None:
    """Our name for a unit, in any usual spelling. None if it is empty or not known."""
    plain = unicodedata.normalize("NFKC", text).casefold().replace("\u2212", "-")
    plain = re.sub(r"[\s_.]+", " ", re.sub(r"\^|\*\*|[()\[\]{}]", "", plain)).strip()
    return next((unit for unit, forms in _SPELLINGS.items() if re.fullmatch(forms, plain)), None)


def require_unit(raster: Raster, given: str, setting: str, choices: tuple[str, ...]) -> None:
    """Refuse a map that states another unit than `setting` gives it, out of those `choices`."""
    stated = parse_unit(raster.stated.unit)
    if stated is None or stated == given:
        return
    # A density is often labelled with only the area that it is over.
    if f"head/{stated}" == given:
        return
    remedy = f"Set `{setting}: {stated}`" if stated in choices else "Check that this is the map"
    raise raster.error(
        f"states its unit as {raster.stated.unit!r:.40}, but {setting} is {given}. {remedy}. If "
        "the file is wrong, correct its unit (rio edit-info FILE --bidx 1 --units UNIT, or a "
        "NetCDF file's `units`)."
    )
