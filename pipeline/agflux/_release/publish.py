"""Publishing a release so that readers see all of it or none, with no lock to be left behind."""

import io
import json
import os
import shutil
import uuid
import zipfile
from collections.abc import Callable, Mapping
from pathlib import Path

from agflux._errors import InputError
from agflux._io.files import storage, urls
from agflux._io.files.failures import attempt
from agflux._progress import log
from agflux._release import manifest as manifests
from agflux._release import parquet
from agflux._release.columns import check_tables
from agflux._release.draft import Draft
from agflux._release.reader import (
    CLAIM,
    LATEST,
    MANIFEST,
    DamagedReleaseError,
    Release,
    damage,
    latest_name,
    manifest_of,
    open_release,
    release_folder,
)
from agflux._release.record import Manifest, parse_manifest


def publish(
    draft: Draft,
    out: str,
    release: str | None = None,
    report: Callable[[Manifest, Manifest | None], str] | None = None,
    serves: Callable[[Manifest], bool] = lambda manifest: True,
) -> tuple[Release, bool]:
    """The release that holds the draft, and whether it is new.

    Nothing is published if the latest release has the same content, is whole, and passes `serves`.
    """
    previous = latest(out)
    manifest = manifests.describe(draft, release, previous.manifest if previous else None)
    record = parse_manifest(manifest)
    check_tables(record.domain, draft.tables, record.details.strata)
    if previous and manifest_of(previous).content == record.content:
        if not damage(previous) and serves(manifest_of(previous)):
            for warning in record.warnings:
                if warning not in manifest_of(previous).warnings:
                    log.warning("warning: %s", warning)
            return previous, False
        log.warning("Release %s or its layers are damaged or gone; publishing anew.", previous.name)
        if release is None:
            manifest |= {"release": f"{record.release}-{uuid.uuid4().hex[:4]}"}
            record = parse_manifest(manifest)

    files = {
        path: data
        for name, table in draft.tables.items()
        for path, data in parquet.encode(name, table)
    }
    if report:
        files["report.html"] = report(record, manifest_of(previous) if previous else None).encode()
    files[MANIFEST] = manifests.seal(manifest, files)

    name = record.release
    (_place_in_bucket if urls.scheme(out) else _place_on_disk)(out, name, files)
    placed = open_release(out, name)
    if manifest_of(placed).content != record.content or damage(placed):
        raise _taken(out, name)
    storage.write_bytes(urls.join(out, LATEST), json.dumps({"release": name}).encode())
    return placed, True


def latest(out: str) -> Release | None:
    """The release that readers see now, unless there is none or its manifest is damaged."""
    try:
        name = latest_name(out)
        return open_release(out, name) if name else None
    except DamagedReleaseError as error:
        log.warning("%s", error)
        return None


def _place_on_disk(out: str, name: str, files: Mapping[str, bytes]) -> None:
    """Write the folder elsewhere and rename it, which fails if another run came first."""
    staging = urls.join(out, "staging", uuid.uuid4().hex)
    folder = Path(release_folder(out, name))

    def move() -> None:
        for path in files:
            with open(urls.join(staging, path), "rb+") as file:
                os.fsync(file.fileno())
        folder.parent.mkdir(exist_ok=True)
        try:
            os.rename(staging, folder)
        except OSError:
            if not folder.is_dir():
                raise
            if not (folder / MANIFEST).exists():
                raise _taken(out, name) from None

    try:
        storage.write_all(staging, files)
        attempt("write", str(folder), move)
    finally:
        shutil.rmtree(staging, ignore_errors=True)


def _place_in_bucket(out: str, name: str, files: Mapping[str, bytes]) -> None:
    """Claim the name with one object that holds the whole release, then unpack it.

    Whoever finds a claim unpacks that one. So rival runs write the same bytes, and the next run
    finishes the work of a killed one.
    """
    claim = urls.join(out, "staging", name + CLAIM)
    folder = release_folder(out, name)
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for path, data in files.items():
            archive.writestr(path, data)
    if not storage.create(claim, buffer.getvalue()):
        log.warning(
            "warning: %s: the server refuses conditional writes, so two runs at once must not "
            "be given one --release name.",
            urls.display(out),
        )
    winner = storage.read_if_present(claim)
    # A claim is removed only once the manifest is there, so look for that after reading it.
    if winner is not None and not storage.file_info(urls.join(folder, MANIFEST)):
        with zipfile.ZipFile(io.BytesIO(winner)) as archive:
            claimed = {path: archive.read(path) for path in archive.namelist()}
        manifest = claimed.pop(MANIFEST)
        storage.write_all(folder, claimed)
        storage.write_bytes(urls.join(folder, MANIFEST), manifest)
    storage.remove(claim)


def _taken(out: str, name: str) -> InputError:
    return InputError(
        f"{urls.display(release_folder(out, name))}: exists with other content, and a release is "
        "never changed. Give another --release name, or none; finished work is kept."
    )
