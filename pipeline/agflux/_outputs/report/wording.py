"""Warnings and names without local paths or catalog keys, since a report gets forwarded."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import cache
from typing import Any, get_args

from agflux._catalog.soils import SoilsCatalog
from agflux._release.record import InputFile
from agflux._summary.figures import year_spans

# The folders of a path or URL. A folder's name may have spaces, or dots, but a sentence has both.
_FOLDERS = re.compile(
    r"""(?<![^\s('"`])(?:[a-z0-9+]+::)*(?:[a-z][a-z0-9+]*://|~?/(?=\S)|[A-Za-z]:[\\/]|\\\\)"""
    r"(?:[^\s/\\]*[/\\]|[^/\\.:,;\n]{1,80}[/\\])*"
)
_QUERY = re.compile(r"(?<=\w)\?\w+=\S*?(?=[:.,]?(?:\s|$))")
_DOTTED = re.compile(r"(?<![\w./-])[a-z_]+(?:\.\w+)+")
_QUOTED = re.compile(r"`([^`]*)`")
_SNAKE = re.compile(r"(?<![\w./-])[a-z]+(?:_[a-z]+)+(?![\w-]|\.\w)")
_SENTENCE_END = re.compile(r"(?<=\.)\s+(?=[A-Z])")
_ADVICE = re.compile(
    r"(Add|Check|Choose|Correct|Change|For|Give|If|List|Lower|Name|Raise|Remove|Set|To|Use)\b"
)
# A sentence with "If" may say what would be wrong, and give its advice only after a colon.
_CONSEQUENCE = re.compile(r"If [^,]*, (?:the|its) .*?(?=: |\.$)")
_SCENARIO = re.compile(r"^scenarios\.(.+?)(?:\.(?:rewet|rewet_ha|water_table_cm)\b|(?=:))")
_BLOCKS_OF_NAMES = ("strata", "scenarios")
_PHRASES = {
    "livestock: all-grazed": "With no livestock map, the run",
    "soil.fill_km": "the filling of gaps",
    "zones.fill_km": "the filling of zones",
    "`consumption`": "the consumption data",
    "`fisheries`": "the fisheries data",
}
_INPUTS = {
    "soil": "Organic soil",
    "consumption": "Energy use",
    "activity": "Activity table",
    "electricity_factors": "Electricity's CO₂ factors",
}


def file_name(path: str) -> str:
    return re.split(r"[/\\]", path.partition("?")[0].rstrip("/\\"))[-1]


def pathless(text: str) -> str:
    """A name or a source, with only the name of any local file. Web addresses are citations."""
    if re.match(r"~?/|[A-Za-z]:[\\/]|\\\\", text):
        return file_name(text)
    return _FOLDERS.sub(lambda folders: folders[0] * folders[0].startswith("http"), text)


def plain(text: str, paths: Iterable[str] = ()) -> str:
    """Files go by their names, keys become words, and advice on the catalog is left out."""
    for path in sorted(paths, key=len, reverse=True):
        text = text.replace(path, file_name(path))
    first, *rest = _SENTENCE_END.split(_FOLDERS.sub("", _QUERY.sub("", text)))
    if any(_has_key(sentence) for sentence in rest if _ADVICE.match(sentence)):
        rest = list(filter(None, map(_without_advice, rest)))
    return " ".join(map(_in_words, [first, *rest]))


def _without_advice(sentence: str) -> str:
    if consequence := _CONSEQUENCE.match(sentence):
        return f"{consequence[0]}."
    return "" if _ADVICE.match(sentence) else sentence


def _has_key(sentence: str) -> bool:
    return _in_words(sentence) != sentence or bool(re.search(r"\b[Ss]et \w|catalog", sentence))


def _in_words(sentence: str) -> str:
    words = sentence
    for key, phrase in _PHRASES.items():
        words = words.replace(key, phrase)
    words = _SCENARIO.sub(r"Scenario “\1”", words)
    words = _DOTTED.sub(lambda key: _spaced(key[0]) if _is_key(key[0]) else key[0], words)
    words = _QUOTED.sub(lambda key: _spaced(key[1]), words)
    words = _SNAKE.sub(lambda key: _spaced(key[0]), words)
    return words if words[:12] == sentence[:12] else words[:1].upper() + words[1:]


def _spaced(key: str) -> str:
    return re.sub(r"[._](?=[A-Za-z])|(?<=[a-z])\.(?=\d)", " ", key)


def _is_key(dotted: str) -> bool:
    """Whether it is a catalog key, such as zones.path, and not a file such as zones.gpkg."""
    block, key, *_ = dotted.split(".")
    return block in _BLOCKS_OF_NAMES or {block, key} <= _keys()


@cache
def _keys() -> set[str]:
    keys: set[str] = set()
    types: list[Any] = [SoilsCatalog]
    for kind in types:
        fields = getattr(kind, "model_fields", {})
        keys |= {field.alias or name for name, field in fields.items()}
        within = [*get_args(kind), *(field.annotation for field in fields.values())]
        types += [inner for inner in within if inner not in types]
    return keys


def sources(factors: Iterable[Mapping[str, Any]]) -> list[str]:
    """The distinct sources of the factors, without a final "(row of the table)"."""
    texts = (re.sub(r" \([^()\d]*\)$", "", row.get("source") or "") for row in factors)
    return sorted({re.sub(r"^Ours\b", "agflux's own", pathless(text)) for text in texts if text})


def input_name(key: str) -> str:
    """What an input is, without the year or number that tells one of its files from another."""
    block, *rest = key.split(".")
    words = [word for word in rest if not word.isdigit() and word not in ("maps", "stack", "path")]
    title = _INPUTS.get(block, block.replace("_", " ").capitalize())
    if block == "strata" and words:
        return " ".join(words).replace("_", " ").capitalize()
    return ", ".join([title, *words]).replace("_", " ")


def input_names(keys: Iterable[str]) -> list[str]:
    years: dict[str, list[int]] = defaultdict(list)
    for key in keys:
        years[input_name(key)] += [int(n) for n in re.findall(r"\.maps\.(\d{4})\b", key)]
    return [f"{name} {year_spans(of)}".strip() for name, of in years.items()]


def input_files(inputs: Mapping[str, InputFile]) -> dict[str, list[tuple[str, str]]]:
    """Each input's files, by name and fingerprint."""
    keys = defaultdict(list)
    for key in inputs:
        keys[input_name(key)].append(key)
    return {
        input_names(alike)[0]: [(file_name(inputs[k].path), inputs[k].fingerprint) for k in alike]
        for alike in keys.values()
    }
