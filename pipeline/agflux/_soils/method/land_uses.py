"""The land uses, which are rows of `catalogs/land-uses.csv`."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

from agflux._errors import suggest
from agflux._io.tables import unknown_word
from agflux._reference.files import read_csv, read_yaml
from agflux._reference.names import fold
from agflux._release.record import SoilsManifest

# Land such as open water or a marsh, which has none of the land uses.
OTHER = "other"


@dataclass(frozen=True)
class LandUse:
    label: str
    colour: str  # six hexadecimal digits
    category: str  # of the UNFCCC
    drained: str  # "always", "grazed", "mapped" or "rewetted"
    fao: bool


LandUses = Mapping[str, LandUse]


@cache
def known_land_uses() -> LandUses:
    rows = read_csv("land-uses.csv", {"colour": "str"}).set_index("land_use").to_dict("index")
    return {name: LandUse(**row) for name, row in rows.items()}


def fao_land_uses() -> LandUses:
    return {name: use for name, use in known_land_uses().items() if use.fao}


def land_uses_of(manifest: SoilsManifest) -> LandUses:
    """The land uses of a release. One that lists none has FAO's."""
    listed = manifest.details.land_uses
    return {name: LandUse(**use.model_dump()) for name, use in listed.items()} or fao_land_uses()


def parse_land_use(text: str) -> str:
    """The land use, or OTHER, that a name or a label stands for."""
    if fold(text) not in land_use_words():
        raise unknown_word("land_use", text, suggest(text, [*known_land_uses(), OTHER]))
    return land_use_words()[fold(text)]


@cache
def land_use_words() -> Mapping[str, str]:
    """The land use, or OTHER, of each name, label and IPCC name, by its folded form."""
    known = known_land_uses()
    words = {fold(use.label): name for name, use in known.items()}
    words |= {fold(name): ours for name, ours in read_yaml("ipcc-names.yaml")["land_use"].items()}
    return words | {fold(name): name for name in (*known, OTHER)}
