"""The store as a whole: its format version, and checking all of it."""

import json

from agflux._errors import InputError
from agflux._io.files import storage, urls
from agflux._io.files.together import together
from agflux._store import layers
from agflux._store.layers import StoreLayer, is_record

FORMAT = 1
MARKER = "store.json"


def is_store(url: str) -> bool:
    """Whether there is a store here. Refuses one that this version cannot read."""
    path = urls.join(url, MARKER)
    marker = storage.read_if_present(path)
    if marker is None:
        return False
    try:
        version = json.loads(marker)["format"]
    except (ValueError, KeyError, TypeError):
        raise InputError(
            f"{urls.display(path)}: altered. If this is an agflux store, delete that one file."
        ) from None
    if version != FORMAT:
        raise InputError(
            f"{urls.display(url)}: store format version {version} is newer than version {FORMAT}, "
            "which this agflux reads. Upgrade agflux, or give another --store."
        )
    return True


def prepare(url: str) -> None:
    if not is_store(url):
        storage.write_bytes(urls.join(url, MARKER), json.dumps({"format": FORMAT}).encode())


def damage(url: str) -> tuple[int, list[str]]:
    """How many objects are recorded, and each one that is missing or altered."""
    paths = [path.split("/", 2) for path in storage.list_files(url)]
    records = [
        (StoreLayer(urls.join(url, *path[:2])), path[2])
        for path in paths
        if len(path) == 3 and is_record(path[2])
    ]
    listed = together(lambda record: StoreLayer.records(*record), records)
    faults = [
        f"{urls.display(urls.join(layer.url, record))}: altered"
        for (layer, record), parts in zip(records, listed, strict=True)
        if parts is None
    ]
    distinct = {
        (part.layer, *part.objects.items()): part
        for parts in listed
        for part in (parts or {}).values()
    }.values()
    return sum(len(part.objects) for part in distinct), faults + layers.damage(distinct)
