"""Layers of the store: folders of parts, with a checksum record written after each is done."""

import hashlib
import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, is_dataclass
from typing import Any, TypeVar

from agflux._errors import RunError
from agflux._io.files import storage, urls
from agflux._io.files.together import together
from agflux._progress import log

T = TypeVar("T")

COMPLETE = "complete.json"
# Raise this when a change to the code alters what a layer holds, so that layers are made anew.
REVISION = 1
# Each is held in memory while it is checked.
_SHARDS_AT_ONCE = 16


class DamageError(RunError):
    """An object of the store is lost or altered. The arguments are a message and the layer."""

    def __str__(self) -> str:
        return self.args[0]


@dataclass(frozen=True)
class Part:
    """What one task wrote: the SHA-256 of each object, and small facts about them."""

    layer: str
    name: str
    objects: dict[str, str]
    facts: dict[str, Any]

    def read(self, path: str) -> bytes:
        url = urls.join(self.layer, path)
        data = storage.read_if_present(url)
        if data is None or digest(data) != self.objects[path]:
            fault = "missing" if data is None else "altered"
            raise DamageError(f"{urls.display(url)}: {fault}", StoreLayer(self.layer))
        return data


def damage(parts: Iterable[Part]) -> list[str]:
    """Each object of these parts that is missing or altered."""

    def fault(part_and_path: tuple[Part, str]) -> str | None:
        try:
            Part.read(*part_and_path)
        except DamageError as error:
            return str(error)
        return None

    objects = [(part, path) for part in parts for path in part.objects]
    return list(filter(None, together(fault, objects, most=_SHARDS_AT_ONCE)))


@dataclass(frozen=True)
class StoreLayer:
    url: str

    @classmethod
    def keyed(cls, store: str, kind: str, *made_from: object) -> "StoreLayer":
        """The layer KIND/KEY, where KEY is a digest of `made_from` as JSON.

        The field names of any dataclass in it are part of the key, so they must not be renamed.
        """
        recipe = json.dumps([REVISION, made_from], sort_keys=True, default=_plain)
        return cls(urls.join(store, kind, digest(recipe.encode())[:24]))

    @property
    def key(self) -> str:
        """The layer's path in its store."""
        return "/".join(self.url.split("/")[-2:])

    def write(self, name: str, objects: Mapping[str, bytes], facts: dict[str, Any]) -> Part:
        part = self._put(name, objects, facts)
        self._record(f"parts/{name}.json", [part])
        return part

    def part(self, name: str) -> Part | None:
        """A part that an earlier, unfinished run left."""
        return (self.records(f"parts/{name}.json") or {}).get(name)

    def finish(
        self, parts: Sequence[Part], objects: Mapping[str, bytes], facts: dict[str, Any]
    ) -> dict[str, Part]:
        """Write the part "head", which describes the others, and mark the layer complete."""
        parts = [*parts, self._put("head", objects, facts)]
        self._record(COMPLETE, parts)
        return {part.name: part for part in parts}

    def parts(self) -> dict[str, Part] | None:
        """All parts, if the layer is complete."""
        return self.records(COMPLETE)

    def required_parts(self) -> dict[str, Part]:
        """All parts of a layer that is known to have been completed."""
        if (parts := self.parts()) is None:
            raise DamageError(f"{urls.display(self.url)}: missing or unfinished", self)
        return parts

    def records(self, path: str) -> dict[str, Part] | None:
        """The parts that a record lists. A damaged record counts as none."""
        try:
            record = json.loads(storage.read_if_present(urls.join(self.url, path)) or b"")
            if record["sha256"] != _checksum(record["parts"]):
                return None
        except (ValueError, KeyError, TypeError):
            return None
        return {name: Part(self.url, name, **entry) for name, entry in record["parts"].items()}

    def discard_damaged(self) -> None:
        """Remove the records of damaged parts, so that the next attempt rebuilds them."""
        storage.remove(urls.join(self.url, COMPLETE))

        def discard(record: str) -> None:
            if damage((self.records(f"parts/{record}") or {}).values()):
                storage.remove(urls.join(self.url, "parts", record))

        together(discard, storage.list_files(urls.join(self.url, "parts")), most=_SHARDS_AT_ONCE)

    def _put(self, name: str, objects: Mapping[str, bytes], facts: dict[str, Any]) -> Part:
        storage.write_all(self.url, objects)
        digests = {path: digest(data) for path, data in objects.items()}
        return Part(self.url, name, digests, json.loads(json.dumps(facts, default=_plain)))

    def _record(self, path: str, parts: Sequence[Part]) -> None:
        listed = {part.name: {"objects": part.objects, "facts": part.facts} for part in parts}
        record = {"sha256": _checksum(listed), "parts": listed}
        storage.write_bytes(urls.join(self.url, path), json.dumps(record).encode())


def with_repair(work: Callable[[], T]) -> T:
    """Call `work`. If it meets a damaged layer, discard the damaged parts and call it again."""
    mended = set()
    while True:
        try:
            return work()
        except DamageError as error:
            message, layer = error.args
            if layer in mended:
                raise RunError(f"{message}, and again when rewritten. Check the storage.") from None
            log.warning("%s. Making it again from the source.", message)
            layer.discard_damaged()
            mended.add(layer)


def contents_digest(store: str, layers: Mapping[str, str]) -> str:
    """A digest of the data in these layers, given as {name: key}, whatever they were made from."""

    def objects(key: str) -> dict[str, dict[str, str]]:
        parts = StoreLayer(urls.join(store, key)).parts() or {}
        # The head only describes or sums the other parts.
        return {name: part.objects for name, part in parts.items() if name != "head"}

    return _checksum(dict(zip(layers, together(objects, list(layers.values())), strict=True)))


def is_record(path: str) -> bool:
    """Whether a path in a layer is that of a record, which holds the checksums of other objects."""
    return path == COMPLETE or path.startswith("parts/")


def digest(data: Any) -> str:
    return hashlib.sha256(data).hexdigest()


def _checksum(listed: object) -> str:
    return digest(json.dumps(listed, sort_keys=True).encode())


def _plain(value: Any) -> Any:
    return asdict(value) if is_dataclass(value) and not isinstance(value, type) else value.tolist()
