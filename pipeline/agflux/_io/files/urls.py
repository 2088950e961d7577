"""The spelling of locations: local paths, fsspec URLs and web addresses."""

import os
import re
from urllib.parse import unquote

_SCHEME = re.compile(r"^([a-zA-Z][a-zA-Z0-9+.-]+)://")


def scheme(url: str) -> str:
    """The URL's protocol, or "" for a local path."""
    match = _SCHEME.match(url)
    return match[1].lower() if match else ""


def is_web(url: str) -> bool:
    return scheme(url) in ("http", "https")


def absolute(location: str | os.PathLike[str], base: str | None = None) -> str:
    """A URL or an absolute path, taking a relative one from the folder `base`.

    The result has forward slashes on every system, and all other path code relies on that.
    """
    url, separator = os.fspath(location), os.path.sep
    if scheme(url) == "file":
        url = _path_of_file_url(url)
    if scheme(url):
        return url if is_web(url) else url.rstrip("/")
    url = os.path.expanduser(url).replace(separator, "/")
    if base is None or not scheme(base) or os.path.isabs(url):
        path = os.path.join(os.getcwd(), base or "", url).replace(separator, "/")
        # Only the file system knows where ".." leads after a symbolic link.
        head, dots, tail = path.rpartition("/../")
        path = join(os.path.realpath(head + dots), tail) if dots else path
        return os.path.normpath(path).replace(separator, "/")
    protocol, _, folder = base.partition("://")
    return f"{protocol}://{os.path.normpath(f'{folder}/{url}')}".replace(separator, "/")


def _path_of_file_url(url: str) -> str:
    path = re.sub(r"^localhost(?=/)", "", url.partition("://")[2], flags=re.I)
    if os.path.sep == "\\":
        # file:///C:/maps names a drive, and file://server/share a shared folder.
        path = re.sub(r"^/(?=[A-Za-z]:)", "", path)
        path = path if re.match(r"/|[A-Za-z]:", path) else f"//{path}"
    # %20 is a space, unless a file or folder really has that in its name.
    first_escaped = re.match(r".*?%[^/]*", path)
    return path if first_escaped and os.path.exists(first_escaped[0]) else unquote(path)


def join(url: str, *parts: str) -> str:
    return "/".join([url.rstrip("/"), *parts])


def parent(url: str) -> str:
    return _bare(url).rpartition("/")[0] if scheme(url) else os.path.dirname(url)


def basename(url: str) -> str:
    return os.path.basename(_bare(url))


def suffix(url: str) -> str:
    return os.path.splitext(_bare(url))[1].lower()


def with_sha256(url: str, sha256: str | None) -> str:
    return f"{url}#sha256={sha256.lower()}" if sha256 else url


def split_sha256(url: str) -> tuple[str, str | None]:
    match = re.fullmatch(r"(.*)#sha256=([0-9a-fA-F]{64})", url)
    return (match[1], match[2].lower()) if match else (url, None)


def display(url: str) -> str:
    """The location without password or query string, for messages and manifests."""
    # GDAL's /vsicurl/https://... passes for a local path, and may have lost a slash as one.
    if not scheme(url) and (inner := re.match(r"(.*?\b(?:https?|ftp)):/+(.*)", url, re.I)):
        return inner[1] + display(f"https://{inner[2]}").removeprefix("https")
    bare = _bare(url)
    return re.sub(r"://(?!anonymous@)[^?#]*@", "://", bare) if _has_login(bare) else bare


def without_secrets(url: str) -> str:
    """As `display`, but with the checksum that the file must have: a part of a stored key."""
    return with_sha256(display(url), split_sha256(url)[1])


def redact(text: str) -> str:
    """Another library's message without the secrets of the URLs in it."""
    text = re.sub(r"://[^/\s]*:[^/\s]*@", "://", text)
    return re.sub(r"\?[^\s'\"]*=[^\s'\"]*", "", text)


def _has_login(url: str) -> bool:
    # Azure writes container@account, which holds no secret.
    if re.match(r"(abfss?|az|wasbs?)://[a-z0-9$-]+@[^/@]*(/|$)", url, re.I):
        return False
    # A secret key may hold a slash, so a colon before the first one also marks a login.
    return bool(re.match(r"[^/]*://([^/]*@|[^/:]*:(?!\d+/).*@)", url))


def _bare(url: str) -> str:
    url = split_sha256(url)[0]
    if is_web(url):
        return re.split(r"[?#]", url)[0]
    # Elsewhere a question mark may be part of a name, unless settings follow it.
    return re.sub(r"\?[\w-]+=.*", "", url) if scheme(url) else url
