"""What GDAL does not check of a shapefile: that it is whole, and which encoding its text has."""

import codecs
import re
import struct
from pathlib import Path

from agflux._errors import InputError
from agflux._geo.vectors.layer import require_within_limits

WESTERN = "cp1252"
# A .dbf's language byte, where it names no code page: none, and "whichever Windows is using".
_UNSTATED_CODE_PAGES = (0, 0x57)
# What a .shp spends on a flat feature of one part, and on each of its vertices.
_FEATURE_BYTES, _VERTEX_BYTES = 56, 16
_FLAT_TYPES = (1, 3, 5, 8)


def require_whole(path: Path, name: str) -> None:
    """GDAL reads a lost end as features with no shape or no values."""
    for suffix in (".shp", ".shx", ".dbf"):
        if part := _part(path, suffix):
            with part.open("rb") as file:
                head = file.read(100).ljust(100, b"\0")
            if suffix == ".dbf":
                records, start, width = struct.unpack_from("<IHH", head, 4)
                promised = start + records * width
            else:
                promised = 2 * int.from_bytes(head[24:28], "big")
            if part.stat().st_size < max(promised, 32):
                what = "is" if suffix == ".shp" else f"its {suffix} file is"
                raise InputError(f"{name}: {what} truncated. Download or copy it again.")
        elif suffix == ".shx":
            raise InputError(f"{name}: has no .shx file beside it. Copy all the shapefile's parts.")


def require_few_vertices(path: Path, features: int, name: str) -> None:
    """Check the vertex limit from the file's size, without reading the file."""
    with path.open("rb") as file:
        flat = int.from_bytes(file.read(36)[32:], "little") in _FLAT_TYPES
    spare = path.stat().st_size - features * _FEATURE_BYTES
    require_within_limits(name, vertices=spare // (_VERTEX_BYTES * (1 if flat else 2)))


def encoding(path: Path, name: str) -> tuple[str | None, bool]:
    """The text's encoding, or None to follow the .dbf's own mark; and whether it is assumed."""
    table, page = _part(path, ".dbf"), _part(path, ".cpg")
    stated = page.read_bytes()[:200].decode("utf-8-sig", "replace").strip() if page else ""
    if stated.lower() not in ("", "system", "ansi", "oem"):  # the writer's, whichever that was
        return _codec(stated, name), False
    if table is None or _is_utf8(table):
        return "UTF-8", False
    with table.open("rb") as file:
        return (WESTERN, True) if file.read(32)[29] in _UNSTATED_CODE_PAGES else (None, False)


def _codec(stated: str, name: str) -> str:
    """Python's codec for a code page, as ArcGIS and QGIS spell it."""
    word = re.sub(r"^(ANSI|OEM)\s*", "", stated.upper())
    if iso := re.fullmatch(r"(?:ISO)?[ _-]?8859[ _-]?(\d+)", word):
        word = f"ISO-8859-{iso[1]}"
    elif word.isdigit():
        word = "UTF-8" if word == "65001" else f"CP{word}"
    try:
        return "UTF-8" if codecs.lookup(word).name == "utf-8" else word
    except (LookupError, ValueError):
        raise InputError(
            f"{name}: its .cpg file names the encoding {stated!r:.40}, which is unknown. "
            "Write one such as UTF-8 or 1252 in it."
        ) from None


def _is_utf8(table: Path) -> bool:
    """Text in a code page is almost never valid UTF-8, but a field's width may cut a letter."""
    decoder = codecs.getincrementaldecoder("utf-8")("replace")
    valid = broken = 0
    with table.open("rb") as file:
        head = file.read(int.from_bytes(file.read(32)[8:10], "little") - 32)
        block = b" ".join(head[at : at + 11].partition(b"\0")[0] for at in range(0, len(head), 32))
        while block:
            if not block.isascii():
                text = decoder.decode(block)
                broken += (marks := text.count("\ufffd"))
                valid += len(text) - len(text.encode("ascii", "ignore")) - marks
            block = file.read(1 << 22)
    return valid >= 4 * broken


def _part(path: Path, suffix: str) -> Path | None:
    parts = (path.with_suffix(spelling) for spelling in (suffix, suffix.upper()))
    return next((part for part in parts if part.exists()), None)
