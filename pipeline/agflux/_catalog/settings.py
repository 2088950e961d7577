"""What a catalog sets, as text, so that two releases can say how their catalogs differ."""

from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass

from pydantic import BaseModel

from agflux._catalog.years import Years
from agflux._io.files import urls

# Fields of a table's entry that are no keys of the catalog.
_FOR_MESSAGES = {"key", "written"}


def settings(catalog: BaseModel) -> dict[str, str]:
    """Each key that is not at its default, as in `soil.shares.1`. Addresses lose their secrets."""
    return {".".join(keys): text for keys, text in _leaves(catalog, ())}


def _leaves(value: object, keys: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], str]]:
    if isinstance(value, list | tuple) and any(_members(item) is not None for item in value):
        value = dict(enumerate(value, 1))
    members = _members(value)
    if members is None:
        # A catalog of maps holds `livestock: all-grazed` as no block.
        yield keys, "all-grazed" if keys == ("livestock",) else _text(value)
    for key, member in (members or {}).items():
        yield from _leaves(member, (*keys, str(key)))


def _members(value: object) -> Mapping[object, object] | None:
    """The keys that a block sets, or None for a plain value."""
    if isinstance(value, BaseModel):
        return {
            field.alias or name: getattr(value, name)
            for name, field in type(value).model_fields.items()
            if getattr(value, name) != field.get_default(call_default_factory=True)
        }
    if is_dataclass(value) and not isinstance(value, Years):
        names = (f.name for f in fields(value) if f.name not in _FOR_MESSAGES)
        return {name: getattr(value, name) for name in names if getattr(value, name)}
    return value if isinstance(value, Mapping) else None


def _text(value: object) -> str:
    if isinstance(value, Years):
        return value.text
    if isinstance(value, list | tuple):
        return ", ".join(map(_text, value))
    if value is None:
        return "null"
    if isinstance(value, bool):
        return str(value).lower()
    return urls.display(value) if isinstance(value, str) else str(value).removesuffix(".0")
