"""Reading a catalog, with every mistake in it reported at once."""

import os
import re
from collections.abc import Mapping
from typing import Any

from pydantic import ValidationError

from agflux._catalog.document import from_mapping, from_yaml
from agflux._catalog.energy import EnergyCatalog
from agflux._catalog.schema import with_lower_keys
from agflux._catalog.soils import ActivityCatalog, SoilsCatalog
from agflux._errors import InputError, suggest
from agflux._io.files import inputs, urls
from agflux._io.tables.text import code_page_warning, decode_text, first_guessed_line
from agflux._warnings import RunWarning

MAX_BYTES = 1 << 20
AnyCatalog = SoilsCatalog | ActivityCatalog | EnergyCatalog
DOMAINS: dict[str, type[AnyCatalog]] = {
    "organic-soils": SoilsCatalog,
    "energy": EnergyCatalog,
}
_TRUTHS = {"yes": 1, "true": 1, "on": 1, "no": 0, "false": 0, "off": 0}


def load_catalog(source: str | os.PathLike[str] | Mapping[str, Any]) -> AnyCatalog:
    """Validate a YAML file or a dict. A dict's relative paths start from the working folder."""
    if isinstance(source, Mapping):
        return _validated(from_mapping(source, "catalog"), "catalog", os.getcwd())
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            f"catalog: must be a YAML file's path or a dict, not {type(source).__name__}."
        )
    url = urls.absolute(source)
    name = urls.display(url)
    if inputs.size_bytes(url) > MAX_BYTES or os.path.isdir(url):
        raise InputError(f"{name}: not a catalog. Give a YAML file of at most 1 MiB.")
    data = inputs.local_path(url, (".yaml", ".yml"), max_bytes=MAX_BYTES).read_bytes()
    text = decode_text(data, name)
    notes = _encoding_notes(data, name)
    try:
        document = from_yaml(text, name)
        if not isinstance(document, dict):
            raise InputError(
                f"{name}: holds no `key: value` lines. `agflux init` writes a catalog."
            )
        catalog = _validated(document, name, urls.parent(url))
    except InputError as error:
        raise InputError("\n".join([str(error), *map(str, notes)])) from None
    catalog.notes.extend(notes)
    return catalog


def _encoding_notes(data: bytes, name: str) -> list[RunWarning]:
    if not (guessed := first_guessed_line(data)):
        return []
    number, line = guessed
    # One word, not the line, which may hold a signed address.
    word = re.findall(r"\w{0,20}[^\0-\x7f]+\w{0,20}", line)[0][:60]
    return [code_page_warning(name, f"{word!r} on line {number}")]


def _validated(document: dict[Any, Any], name: str, folder: str) -> AnyCatalog:
    model = _model(document, name)
    try:
        return model.model_validate(document, context={"folder": folder})
    except ValidationError as error:
        problems = error.errors()
    # Where a number is wanted, as in `shares: {1: yes}`, yes is 1 and no is 0.
    words = [problem["input"] for problem in problems if problem["type"] == "float_parsing"]
    if (counted := _with_truths_counted(document, words)) != document:
        return _validated(counted, name, folder)
    raise InputError("\n".join(f"{name}: {_explain(problem)}" for problem in problems))


def _model(document: dict[Any, Any], name: str) -> type[AnyCatalog]:
    head = with_lower_keys(document)
    if str(head.get("version", 1)).lstrip("+0") != "1":
        raise InputError(
            f"{name}: version: this agflux reads catalog version 1, not {head['version']}. "
            "Write `version: 1`, or upgrade agflux."
        )
    domain = str(head.get("domain") or "organic-soils").strip().lower()
    if domain not in DOMAINS:
        raise InputError(f"{name}: domain: '{domain}' is unknown. {suggest(domain, DOMAINS)}")
    if domain == "organic-soils" and head.get("activity") is not None:
        return ActivityCatalog
    return DOMAINS[domain]


def _with_truths_counted(value: Any, words: list[str]) -> Any:
    if isinstance(value, dict):
        return {key: _with_truths_counted(item, words) for key, item in value.items()}
    return _TRUTHS.get(value.lower(), value) if any(value is word for word in words) else value


def _explain(problem: Mapping[str, Any]) -> str:
    key = ".".join(str(part) for part in problem["loc"] if not str(part).startswith("["))
    given = urls.redact(repr(problem["input"]))[:80]
    if problem["type"] == "missing":
        cause = "is missing. Add it"
    elif problem["type"] == "value_error":
        cause = str(problem["ctx"]["error"])
    elif problem["type"] == "model_type":
        cause = f"must be a block of keys, not {given}"
    else:
        cause = f"{problem['msg'].replace('Input should', 'must')}, not {given}"
    ending = "" if cause.endswith((".", "?")) else "."
    return f"{key}: {cause}{ending}" if key else f"{cause}{ending}"
