"""A table in a catalog: a path, or a block that also has `where`, `columns` and `labels`."""

import os
from typing import Annotated, Any, ClassVar

from pydantic import (
    BeforeValidator,
    Field,
    PlainSerializer,
    PlainValidator,
    TypeAdapter,
    ValidationInfo,
    model_validator,
)

from agflux._catalog.schema import Block, Listed, Location, Text, Where, builtin_name
from agflux._io.tables.source import TableFile

_LOCATION = TypeAdapter(Location)


def _words(value: Any) -> Any:
    """Keys and values as text, since a header or a word may look like a number."""
    if not isinstance(value, dict):
        raise ValueError("must be pairs of theirs and ours, as in {Pelto: cropland}")
    words: dict[str, Any] = {}
    for theirs, ours in value.items():
        if isinstance(ours, list):
            raise ValueError(f"'{theirs}' has a list. Write {{theirs: ours}}, a pair for each")
        words[str(theirs)] = _words(ours) if isinstance(ours, dict) else _text(ours)
    return words


def _text(value: object) -> str:
    return "" if value is None else str(value).strip()


def _headers(value: Any) -> Any:
    return {theirs: ours or None for theirs, ours in _words(value).items()}


class _TableBlock(Block):
    path: Location
    where: Where | None = None
    columns: Annotated[dict[Text, Text | None], BeforeValidator(_headers)] = Field(
        default_factory=dict
    )
    labels: Annotated[dict[str, str | dict[str, str]], BeforeValidator(_words)] = Field(
        default_factory=dict
    )


def _table(value: Any, info: ValidationInfo) -> TableFile:
    if isinstance(value, TableFile):
        return value
    key = info.field_name or "table"
    if not isinstance(value, dict):
        path = _LOCATION.validate_python(value, context=info.context)
        return TableFile(path, key=key, written=os.fspath(value).strip())
    block = _TableBlock.model_validate(value, context=info.context)
    return TableFile(block.path, block.where or {}, block.columns, block.labels, key)


def _name_or_table(value: Any, info: ValidationInfo) -> str | TableFile:
    name = builtin_name(value)
    return _table(value, info) if name is None else name


# A dump holds the path alone, since keys in the store are made from dumps.
_AsPath = PlainSerializer(lambda value: getattr(value, "path", value))
TableLocation = Annotated[TableFile, PlainValidator(_table), _AsPath]
TableLocations = Annotated[list[TableLocation], Listed]
NameOrTable = Annotated[str | TableFile, PlainValidator(_name_or_table), _AsPath]


class WithTable(Block):
    """A block in which a table's own keys may also stand beside the key that names it."""

    table_key: ClassVar[str] = "table"

    @model_validator(mode="before")
    @classmethod
    def _keys_beside_the_table(cls, value: Any) -> Any:
        if not isinstance(value, dict):
            return value
        spelt = {str(key).strip().lower(): key for key in value}
        own = [
            k for k in ("where", "columns", "labels") if k in spelt and k not in cls.model_fields
        ]
        table = value.get(spelt.get(cls.table_key))
        if not own or table is None:
            return value
        table = dict(table) if isinstance(table, dict) else {"path": table}
        if twice := [key for key in own if key in table]:
            raise ValueError(f"`{twice[0]}` is both in `{cls.table_key}` and beside it. Keep one")
        rest = {key: item for key, item in value.items() if str(key).strip().lower() not in own}
        return rest | {spelt[cls.table_key]: table | {key: value[spelt[key]] for key in own}}
