"""Retrying transient storage failures, and explaining permanent ones."""

import errno
import time
from collections.abc import Callable
from typing import TypeVar

from agflux._errors import InputError, RunError
from agflux._io.files import urls

T = TypeVar("T")

# botocore and s3fs retry too, but not a connection lost while a body is being read.
PAUSES_SECONDS = (0.5, 2.0)
_NO_CREDENTIALS = ("NoCredentialsError", "PartialCredentialsError", "ProfileNotFound")


class StorageError(RunError):
    """A storage operation failed, and retrying did not or would not help."""

    # The path or URL that it was tried on, without secrets.
    location = ""


class DeniedError(StorageError):
    """The storage refused. Without the right to list, S3 also says so of a key that is absent."""


def attempt(verb: str, url: str, operation: Callable[[], T]) -> T:
    """Run one storage operation. FileNotFoundError and FileExistsError are raised unchanged."""
    pauses = list(PAUSES_SECONDS if urls.scheme(url) else ())
    while True:
        try:
            return operation()
        except (FileNotFoundError, FileExistsError, InputError, RunError):
            raise
        except Exception as error:
            # s3fs reports this as a lack of permission.
            if s3_code(error) == "InvalidObjectState":
                raise InputError(
                    f"{urls.display(url)}: is archived, in S3 Glacier or an archive tier, and "
                    "cannot be read there. Restore it, as with `aws s3api restore-object`, and run "
                    "again once that has finished."
                ) from None
            remedy = _remedy(verb, url, error)
            if remedy is None and pauses:
                time.sleep(pauses.pop(0))
                continue
            cause = getattr(error, "strerror", None) or str(error) or type(error).__name__
            message = f"{urls.display(url)}: cannot {verb}: {urls.redact(cause).rstrip('.')}. " + (
                remedy or "Check the storage and run again; finished work is kept."
            )
            if isinstance(error, NotADirectoryError | IsADirectoryError):
                raise InputError(message) from None
            failure = (DeniedError if isinstance(error, PermissionError) else StorageError)(message)
            failure.location = urls.display(url)
            raise failure from None


def s3_code(error: BaseException) -> str | None:
    """S3's own word for a failure."""
    response = getattr(error.__cause__, "response", None) or {}
    return response.get("Error", {}).get("Code") if isinstance(response, dict) else None


def _remedy(verb: str, url: str, error: Exception) -> str | None:
    """What the user must do about a permanent failure. None if it may be transient."""
    if isinstance(error, NotADirectoryError | IsADirectoryError):
        return "Check the path: it takes a file for a folder, or a folder for a file."
    if getattr(error, "errno", None) in (errno.ENOSPC, errno.EDQUOT):
        return "The disk is full. Free some space and run again; finished work is kept."
    if isinstance(error, PermissionError) or type(error).__name__ in _NO_CREDENTIALS:
        if not urls.scheme(url):
            return "Check the permissions of the file and its folder."
        return (
            "The credentials are missing or were refused. Check AWS_ACCESS_KEY_ID, AWS_PROFILE or "
            "the workload's role, and AWS_ENDPOINT_URL. Write s3://anonymous@bucket/key for a "
            f"public bucket.{' Listing needs s3:ListBucket.' if verb == 'list' else ''}"
        )
    return None
