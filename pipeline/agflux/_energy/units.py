"""The units in which people write amounts of fuel, and factors."""

import re
import unicodedata
from dataclasses import dataclass
from functools import cache

from agflux._energy.labels import labels
from agflux._reference.names import fold

KWH_PER_TJ = 1e6 / 3.6
G_PER_KT = 1e9

_CO2_PER_C = 44 / 12
_POWER_OF_TEN = re.compile(r"\b10(?:\^|\*\*)(\d\d?)(?!\d)")
_THOUSANDS = re.compile(r"(?:\b10{0,2}|(?<!\w)['\u2019]|^)(?:[ ,.']?000)+(?!\d)")


@dataclass(frozen=True)
class Unit:
    base: str  # tj, kt or m3
    size: float  # in the base
    gross: bool  # energy at gross calorific value
    liquid: bool  # a volume that is not used for gases

    def fits(self, carrier: str) -> bool:
        return not (self.liquid and carrier == "natural_gas")


@cache
def parse_unit(written: str) -> Unit | None:
    """A unit such as 'million litres', '1000 m3' or 'TJ (GCV)'; None unless all of it is known."""
    text = unicodedata.normalize("NFKC", re.sub("10(?=[\u00b3\u2074\u2076\u2079])", "10^", written))
    text = text.replace("_", " ")
    bases = set()
    for basis, words in labels()["bases"].items():
        text, count = re.subn(rf"\b({'|'.join(words)})\b", " ", text, flags=re.I)
        bases |= {basis} if count else set()
    multiples = [10.0 ** int(power) for power in _POWER_OF_TEN.findall(text)]
    text = _POWER_OF_TEN.sub(" ", text)
    multiples += [10.0 ** zeros.count("0") for zeros in _THOUSANDS.findall(text)]
    text = _THOUSANDS.sub(" ", text)
    for word, size in labels()["multiples"].items():
        text, count = re.subn(rf"{word}(s\b)?( of\b)?", " ", text, flags=re.I)
        multiples += [size] * count
    name = fold(labels()["cased_measures"].get(text.strip(" (),"), text))
    measure = _measures().get(name) or _measures().get(name.removesuffix("s"))
    if measure is None or len(bases) > 1 or len(multiples) > 1:
        return None
    block, size = measure
    liquid = block == "liquid"
    size *= multiples[0] if multiples else 1
    return Unit("m3" if liquid else block, size, gross="gross" in bases, liquid=liquid)


def parse_rate(written: str, quantity: str) -> tuple[Unit, Unit] | None:
    """The numerator and denominator of a unit such as 'kg CO2/GJ' or 'MJ per litre'."""
    text = unicodedata.normalize("NFKC", written)
    # Typeset tables write t TJ-1, with any kind of dash.
    text = re.sub(r"[\s\u00b7]+(\S+?)\^?[-\u2010-\u2015\u2212]1\s*$", r"/\1", text)
    text = re.sub(r"[\s\u00b7]+m\^?[-\u2010-\u2015\u2212]3\s*$", "/m3", text)
    parts = re.split(r"/|\bper\b", text)
    if len(parts) != 2:
        return None
    weight = 1.0
    above = re.sub(rf"{quantity}\s*$", "", parts[0], flags=re.I)
    if quantity == "co2" and (carbon := re.fullmatch(r"(.+?)\s*C\s*", above)):
        above, weight = carbon[1], _CO2_PER_C
    top, bottom = parse_unit(above), parse_unit(parts[1])
    if top is None or bottom is None:
        return None
    gross = top.gross or bottom.gross
    return (
        Unit(top.base, top.size * weight, gross and top.base == "tj", top.liquid),
        Unit(bottom.base, bottom.size, gross and bottom.base == "tj", bottom.liquid),
    )


@cache
def _measures() -> dict[str, tuple[str, float]]:
    blocks = labels()["measures"].items()
    return {fold(name): (block, size) for block, sizes in blocks for name, size in sizes.items()}
