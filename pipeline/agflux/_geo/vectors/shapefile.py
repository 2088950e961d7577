"""What GDAL does not check of a shapefile: that it is whole, and how its text is encoded."""

import codecs
import re
import struct
from dataclasses import replace
from pathlib import Path

from agflux._catalog.schema import VectorFile
from agflux._errors import InputError
from agflux._geo.vectors import ogr, texts
from agflux._geo.vectors.layer import VectorLayer, require_within_limits
from agflux._io.files import urls

WESTERN = "cp1252"
# The values of a .dbf's language byte, by the code page that they name. 0 names none, and 87
# "whichever Windows is using".
_LANGUAGE_BYTES = {
    **{"cp437": (1, 9, 11, 13, 15, 17, 21, 24, 25, 27), "cp737": (106, 134)},
    **{"cp850": (2, 10, 14, 16, 18, 20, 22, 26, 29, 37, 55), "cp852": (31, 34, 35, 64, 100, 135)},
    **{"cp857": (107, 136), "cp860": (36,), "cp861": (103,), "cp863": (28, 108)},
    **{"cp865": (8, 23, 102), "cp866": (38, 101), "cp874": (80, 124), "cp932": (19, 123)},
    **{"gbk": (77, 122), "cp949": (78, 121), "cp950": (79, 120), "cp1250": (200,)},
    **{"cp1251": (201,), "cp1252": (3, 88, 89), "cp1253": (203,), "cp1254": (202,)},
    **{"cp1255": (125,), "cp1256": (126,), "cp1257": (204,), "mac-roman": (4,)},
    **{"mac-cyrillic": (150,), "mac-latin2": (151,), "mac-greek": (152,)},
}
# GDAL's own decoding holds back the last letter in some code pages, and does not know others.
_MISREAD_BY_GDAL = ("cp1255", "cp1256", "cp1258", "mac-")
_ASCII = bytes(range(32, 127)).translate(None, b"\\~")
# What a .shp spends on a flat feature of one part, and on each of its vertices.
_FEATURE_BYTES, _VERTEX_BYTES = 56, 16
_FLAT_TYPES = (1, 3, 5, 8)


def layer(path: Path, plain: str, file: VectorFile, key: str, lines: bool) -> VectorLayer:
    """`plain` is the path by which GDAL opens it."""
    name = urls.display(file.path)
    _require_whole(path, name)
    codec, assumed = _encoding(path, name)
    # As Latin-1, GDAL hands over each byte unchanged.
    found = ogr.layer(plain, file, key, lines, "UTF-8" if codec == "utf-8" else "ISO-8859-1")
    _require_few_vertices(path, found.count, name)
    if codec == "utf-8":
        return found
    return replace(
        found.renamed({texts.in_code_page(field, codec)[0]: field for field in found.fields}),
        code_page=codec,
        code_page_assumed=assumed,
        corrected=codec.startswith(_MISREAD_BY_GDAL),
    )


def _require_whole(path: Path, name: str) -> None:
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


def _require_few_vertices(path: Path, features: int, name: str) -> None:
    """Check the vertex limit from the file's size, without reading the file."""
    with path.open("rb") as file:
        flat = int.from_bytes(file.read(36)[32:], "little") in _FLAT_TYPES
    spare = path.stat().st_size - features * _FEATURE_BYTES
    require_within_limits(name, vertices=spare // (_VERTEX_BYTES * (1 if flat else 2)))


def _encoding(path: Path, name: str) -> tuple[str, bool]:
    """Python's codec for the text, and whether it is assumed."""
    table, page = _part(path, ".dbf"), _part(path, ".cpg")
    stated = page.read_bytes()[:200].decode("utf-8-sig", "replace").strip() if page else ""
    if stated.lower() not in ("", "system", "ansi", "oem"):  # the writer's, whichever that was
        return _codec(stated, name), False
    if table is None or _is_utf8(table):
        return "utf-8", False
    with table.open("rb") as file:
        mark = file.read(32)[29]
    marked = [codec for codec, marks in _LANGUAGE_BYTES.items() if mark in marks]
    return (marked[0], False) if marked else (WESTERN, True)


def _codec(stated: str, name: str) -> str:
    """Python's codec for a code page, as ArcGIS and QGIS spell it."""
    word = re.sub(r"^(ANSI|OEM)\s*", "", stated.upper())
    if iso := re.fullmatch(r"(?:ISO)?[ _-]?8859[ _-]?(\d+)", word):
        word = f"ISO-8859-{iso[1]}"
    elif word.isdigit():
        word = "UTF-8" if word == "65001" else f"CP{word}"
    try:
        # A .dbf's numbers are ASCII, whatever its text is.
        if _ASCII.decode(word) == _ASCII.decode():
            return codecs.lookup(word).name
    except (LookupError, ValueError):
        pass
    raise InputError(
        f"{name}: its .cpg file names the encoding {stated!r:.40}, which is no known code page. "
        "Write one such as UTF-8 or 1252 in it."
    )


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
