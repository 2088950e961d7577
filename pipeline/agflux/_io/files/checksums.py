"""A file's SHA-256, and the check of it against the catalog's."""

import hashlib
from pathlib import Path

from agflux._errors import InputError
from agflux._io.files import urls


def sha256_of(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def require_sha256(url: str, digest: str, expected: str | None) -> None:
    if expected not in (None, digest):
        raise InputError(
            f"{urls.display(url)}: its sha256 is {digest}, not the catalog's {expected}. "
            "The file is damaged or was revised: fetch it again, or correct `sha256`."
        )
