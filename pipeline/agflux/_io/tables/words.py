"""Words with a fixed meaning in statistical tables: totals, notation keys and multiples."""

import re

# Ours, model-labelled: in the languages of the countries with the most organic soil.
_ALL = re.compile(
    r"\b((sub|grand)?total(s|e|es|t)?|sum|all|whole|entire|overall|nationwide|countrywide"
    r"|yhteensä|koko maa|kaikki|summa|hela (landet|riket)|hele landet|i alt|alle|totaal"
    r"|(ins)?gesamt|summe|zusammen|razem|ogółem|kokku|kopā|iš viso|jumlah|semua"
    r"|всего|итого|усього|всього|разом)\b|[合总總][计計]"
    r"|^(_t|world|national|country|riket|ensemble)$",
    re.I,
)
_OF_WHICH = re.compile(
    r"\W*(of which|o/w|thereof|davon|darunter|josta|joista|varav|heraf|herav|waarvan|dont|w tym"
    r"|в том числе|из них)\b|\W*其中",
    re.I,
)
# The UNFCCC's notation keys. NA, not applicable, is also how R writes a missing value.
NOT_OCCURRING, ELSEWHERE, UNKNOWN = "NO", "IE", "NE"
_KEYS = {"NO", "NA", "IE", "NE", "C"}

MULTIPLES = {
    **dict.fromkeys(("unit", "units", "one", "ones"), 1.0),
    **{"tens": 1e1, "hundreds": 1e2, "thousand": 1e3, "thousands": 1e3},
    **{"million": 1e6, "millions": 1e6, "billion": 1e9, "billions": 1e9},
}


def says_all(label: str) -> bool:
    """Whether a label has a word for a total, as "All regions" and "Yhteensä" do."""
    return bool(_ALL.search(re.sub(r"(?<=\w)_", " ", label)))


def says_part(label: str) -> bool:
    """Whether a label marks its row as a part of another, as "of which cereals" does."""
    return bool(_OF_WHICH.match(label))


def notation_key(cell: str) -> str | None:
    """What a cell of notation keys, such as "NO,NE", comes to; None for any other cell."""
    keys = set(re.split(r"\s*[,;/ ]\s*", cell.upper()))
    if not keys <= _KEYS or keys == {"NA"}:
        return None
    return UNKNOWN if keys & {"NE", "C"} else ELSEWHERE if "IE" in keys else NOT_OCCURRING
