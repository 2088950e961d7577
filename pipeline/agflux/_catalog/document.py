"""A catalog's keys and values as plain data, from YAML text or from a caller's dict.

Only the schema knows whether `NO`, `010` or `1.10` is text. So a value becomes a number here only
where that keeps its spelling, and the schema reads the rest as decimal numbers or as yes and no.
"""

import os
import re
from collections.abc import Iterable, Mapping
from typing import Any, ClassVar

import yaml

from agflux._errors import InputError

MAX_VALUES = 100_000

_TAG = "tag:yaml.org,2002:"
_WHOLE = re.compile(r"([-+]?)0*([0-9][0-9_]*)(?:\.0*)?")
_OTHER_BASE = re.compile(r"[-+]?0(x[0-9a-fA-F]+|o[0-7]+|b[01]+)")
# A key with the blanks round it. Text that is copied from a web page has no-break spaces there.
_KEY = re.compile(r"^[ \u00a0-]*\w+:[ \u00a0]*", re.M)
_NOT_FINITE = re.compile(r"[-+]?\.(inf|nan)", re.I)


class _Loader(yaml.SafeLoader):
    yaml_implicit_resolvers: ClassVar[dict] = {}


def _scalar(text: str) -> int | float | str:
    if _OTHER_BASE.fullmatch(text):
        return int(text, 0)
    if _NOT_FINITE.fullmatch(text):
        return float(text.replace(".", ""))
    if re.fullmatch(r"0|-?[1-9][0-9]{0,30}", text):
        return int(text)
    if re.fullmatch(r"-?[0-9]+\.[0-9]+", text) and repr(float(text)) == text:
        return float(text)
    return text


_Loader.add_implicit_resolver(f"{_TAG}null", re.compile(r"(~|null|Null|NULL|)\Z"), [*"~nN", ""])
_Loader.add_implicit_resolver(f"{_TAG}merge", re.compile(r"<<\Z"), ["<"])
_Loader.add_implicit_resolver(f"{_TAG}float", re.compile(""), [*"+-.0123456789"])
for _kind in ("int", "float"):
    _Loader.add_constructor(_TAG + _kind, lambda loader, n: _scalar(loader.construct_scalar(n)))


def from_yaml(text: str, name: str) -> Any:
    try:
        loader = _Loader(_KEY.sub(lambda key: key[0].replace("\u00a0", " "), text))
        root = loader.get_single_node()
        _inspect(root, name)
        return root and loader.construct_document(root)
    except InputError:
        raise
    except (yaml.YAMLError, ValueError) as error:
        # The error's own text quotes the line, which may hold a signed address.
        mark = getattr(error, "problem_mark", None)
        where = f", line {mark.line + 1}" if mark else ""
        cause = getattr(error, "problem", None) or getattr(error, "reason", error)
        raise InputError(
            f"{name}{where}: not valid YAML: {cause}. Indent with spaces, and put single quotes "
            "round a value that starts with * or { or holds a backslash."
        ) from None
    except RecursionError:
        raise InputError(f"{name}: nested too deeply to be a catalog.") from None


def from_mapping(mapping: Mapping[Any, Any], name: str) -> dict[Any, Any]:
    """A copy in which paths are text, and NumPy's values are Python's."""
    count = 0

    def plain(value: Any) -> Any:
        nonlocal count
        if (count := count + 1) > MAX_VALUES:
            raise InputError(f"{name}: holds over {MAX_VALUES:,} values. Put long lists in a file.")
        if isinstance(value, os.PathLike):
            return os.fsdecode(value)
        if isinstance(value, Mapping):
            _require_distinct((name, str(key)) for key in value)
            return {_key(key): plain(item) for key, item in value.items()}
        if hasattr(value, "tolist"):
            value = value.tolist()
        return [plain(item) for item in value] if isinstance(value, list | tuple) else value

    try:
        return plain(mapping)
    except RecursionError:
        raise InputError(f"{name}: nested too deeply to be a catalog.") from None


def _key(key: Any) -> Any:
    return key.item() if hasattr(key, "item") else key


def _inspect(root: yaml.Node | None, name: str) -> None:
    """Refuse a repeated key, which YAML would let win, and aliases that multiply without end."""
    pending, seen = [root], 0
    while pending:
        node = pending.pop()
        children = []
        if isinstance(node, yaml.SequenceNode):
            children = node.value
        elif isinstance(node, yaml.MappingNode):
            keys = [key for key, _ in node.value if isinstance(key, yaml.ScalarNode)]
            _require_distinct((f"{name}, line {k.start_mark.line + 1}", k.value) for k in keys)
            for key in keys:
                if key.tag == f"{_TAG}null":  # a map's code may be NULL
                    key.tag = f"{_TAG}str"
            children = [child for pair in node.value for child in pair]
        pending += children
        if (seen := seen + len(children)) > MAX_VALUES:
            raise InputError(
                f"{name}: expands to over {MAX_VALUES:,} values. Remove its YAML aliases."
            )


def _require_distinct(keys: Iterable[tuple[str, str]]) -> None:
    """Of keys, each after its place. Two spellings of one whole number are one key."""
    spellings: dict[str, str] = {}
    for place, key in keys:
        meaning = str(_scalar(key.strip()))
        if whole := _WHOLE.fullmatch(meaning):
            meaning = whole[1].strip("+") + whole[2].replace("_", "")
        if meaning in spellings:
            also = "" if spellings[meaning] == key else f", also as '{spellings[meaning]}'"
            raise InputError(f"{place}: '{key}' is given twice{also}. Keep one.")
        spellings[meaning] = key
