"""A table as a catalog names it, and the lines that would make a catalog read it another way."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import yaml

from agflux._errors import InputError
from agflux._io.files import urls


@dataclass(frozen=True)
class TableFile:
    """A table's location, with the rows to keep and our names for its headers and words."""

    path: str
    where: Mapping[str, list[str]] = field(default_factory=dict)
    # Their header and ours, or None for a column that is not to be read.
    columns: Mapping[str, str | None] = field(default_factory=dict)
    # Their word and ours; or a column, and such pairs for it alone.
    labels: Mapping[str, str | Mapping[str, str]] = field(default_factory=dict)
    key: str = "table"  # in the catalog, for messages
    # The path as the catalog has it, if it stands there alone and not in a block.
    written: str | None = None

    @property
    def name(self) -> str:
        return urls.display(self.path)

    @property
    def choices(self) -> dict[str, Mapping[str, Any]]:
        """Those of `where`, `columns` and `labels` that are set."""
        keys = {"where": self.where, "columns": self.columns, "labels": self.labels}
        return {key: value for key, value in keys.items() if value}

    def advice(self, purpose: str, key: str, entries: Mapping[str, Any]) -> str:
        """A sentence that starts with `purpose` and ends in YAML that adds `entries` to `key`."""
        lines = {key: {**getattr(self, key), **entries}}
        if self.written is None:
            return f"{purpose}, write beside its path in the catalog: {_flow(lines)[1:-1]}"
        block = {"path": urls.display(self.written), **lines}
        return f"{purpose}, write in place of its path in the catalog: {_flow(block)}"


class UnknownWordError(InputError):
    """A cell holds a word that we do not know, and that `labels` could translate."""

    def __init__(self, message: str, word: str = "") -> None:
        super().__init__(message)
        self.word = word


def unknown_word(column: str, cell: str, remedy: str) -> UnknownWordError:
    fault = f"{cell!r:.60} is not known" if cell else "is empty"
    return UnknownWordError(f"{column} {fault}. {remedy}", cell)


def _flow(block: Mapping[str, Any]) -> str:
    """As YAML on one line."""
    dump = partial(
        yaml.safe_dump, block, default_flow_style=True, sort_keys=False, allow_unicode=True
    )
    text = dump(width=math.inf).strip()
    return dump(width=math.inf, default_style='"').strip() if "\n" in text else text
