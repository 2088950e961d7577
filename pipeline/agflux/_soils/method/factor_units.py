"""The units in which people write emission factors."""

import re
import unicodedata

from agflux._soils.method.factors import CH4_PER_C, CO2_PER_C, N2O_PER_N

_KG = {"tonnes": 1e3, "tonne": 1e3, "t": 1e3, "kg": 1.0, "g": 1e-3}
_HA = {"ha": 1.0, "hectare": 1.0, "m2": 1e-4}
_YEAR = "yr|year|y|a"
_UNIT = re.compile(
    rf"(?P<mass>{'|'.join(_KG)})(?P<substance>[a-z0-9]+)/(?P<area>{'|'.join(_HA)})(/({_YEAR}))?"
)
# What a kilogram of each substance comes to in the unit of the quantity.
_CARBON = {"c": 1e-3, "co2c": 1e-3, "co2": 1e-3 / CO2_PER_C}
_PER_KG = {
    "co2": _CARBON,
    "doc": _CARBON,
    "n2o": {"n2on": 1.0, "n": 1.0, "n2o": 1 / N2O_PER_N},
    "ch4": {"ch4": 1.0, "ch4c": CH4_PER_C},
}
# Names that also say what is weighed, so the unit must not weigh the whole gas.
_AS_ELEMENT = {"c": "co2", "co2c": "co2", "n2on": "n2o", "ch4c": "ch4"}


def parse_quantity(name: str) -> str | None:
    """The quantity that a name such as CO2, CO2-C or N2O-N stands for."""
    word = _without_separators(name)
    return word if word in _PER_KG else _AS_ELEMENT.get(word)


def conversion(name: str, unit: str) -> float | None:
    """What brings a value to its quantity's own unit; None if the unit does not fit."""
    quantity = parse_quantity(name)
    match = _UNIT.fullmatch(_with_slashes(unit))
    if quantity is None or match is None or match["substance"] not in _PER_KG[quantity]:
        return None
    if _without_separators(name) in _AS_ELEMENT and match["substance"] == quantity:
        return None
    return _KG[match["mass"]] * _PER_KG[quantity][match["substance"]] / _HA[match["area"]]


def _with_slashes(unit: str) -> str:
    """'Mg CO2-C ha-1 yr-1' as 'tco2c/ha/yr'."""
    # Typeset exponents come with any kind of dash, and those copied from TeX with braces.
    text = re.sub(r"[\u2010-\u2015\u2212]", "-", unicodedata.normalize("NFKC", unit))
    text = re.sub(r"[\^{}]", "", text)
    # Only case tells a megagram from a milligram.
    text = re.sub(r"^Mg", "t", text).lower()
    text = re.sub(rf"(ha|{_YEAR})-1", r"/\1", text).replace("m-2", "/m2")
    return _without_separators(re.sub(r"\bper\b", "/", text))


def _without_separators(text: str) -> str:
    return re.sub(r"[\s_.*\u00b7\u2010-\u2014-]", "", unicodedata.normalize("NFKC", text).lower())
