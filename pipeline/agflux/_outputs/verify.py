"""Checking releases and stores against their checksums."""

from agflux._errors import InputError
from agflux._io.files import storage, urls
from agflux._io.files.together import together
from agflux._release import reader
from agflux._release.reader import manifest_of
from agflux._store import root


def verify(url: str) -> tuple[list[str], list[str]]:
    """What was checked and what is damaged, in a store, a release, or an output folder of both."""
    checked: list[str] = []
    faults: list[str] = []
    for title, damaged in together(_check_release, _release_folders(url), most=4):
        checked += title
        faults += damaged
    for store in (url, urls.join(url, "store")):
        marked = root.is_store(store)
        if marked or storage.exists(urls.join(store, "surveys")):
            faults += [] if marked else [f"{urls.display(store)}/{root.MARKER}: missing"]
            count, damaged = root.damage(store)
            checked.append(f"store {urls.display(store)}: {count:,} objects")
            faults += damaged
    if not checked and not faults:
        raise InputError(
            f"{urls.display(url)}: no release or store here. Give what `agflux run` had as --out "
            "or --store, or one folder under releases/."
        )
    return list(dict.fromkeys(checked)), list(dict.fromkeys(faults))


def _check_release(folder: str) -> tuple[list[str], list[str]]:
    try:
        release = reader.open_release(folder)
    except reader.DamagedReleaseError as error:
        return [], [str(error)]
    faults = [f"{urls.display(release.url)}/{fault}" for fault in reader.damage(release)]
    return [f"release {release.name}: {len(manifest_of(release).files):,} files"], faults


def _release_folders(url: str) -> list[str]:
    if storage.exists(urls.join(url, reader.MANIFEST)):
        return [url]
    marks = storage.list_folder(urls.join(url, "staging"))
    folders = [
        urls.join(url, "releases", name)
        for name, entry in sorted(storage.list_folder(urls.join(url, "releases")).items())
        if entry["type"] == "directory" and name[0] != "."
        # One that is half written or half pruned is absent, not damaged.
        if not any(name + mark in marks for mark in (reader.CLAIM, reader.TOMBSTONE))
        or storage.file_info(urls.join(url, "releases", name, reader.MANIFEST))
    ]
    if storage.exists(urls.join(url, reader.LATEST)):
        try:
            folders.append(reader.open_release(url).url)
        except reader.DamagedReleaseError:
            folders.append(url)
    return list(dict.fromkeys(folders))
