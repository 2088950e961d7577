"""Which encoding a text file has."""

import codecs
from collections.abc import Iterable
from itertools import chain

from agflux._errors import InputError
from agflux._warnings import RunWarning

# UTF-32 first: its little-endian mark begins with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Bytes that are no UTF-8 are read as Windows' Western code page, so that a UTF-8 export with rows
# added in Excel reads as well as a file in either.
_WESTERN = "agflux-western"
_CP1252 = [bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256)]


def _as_western(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return _CP1252[error.object[error.start]], error.start + 1


codecs.register_error(_WESTERN, _as_western)


def decode_text(data: bytes, name: str) -> str:
    """The text of a file in UTF-8, UTF-16 or a Western code page, without a byte-order mark."""
    return data.decode(*detect_encoding([data], name)).lstrip("\ufeff")


def decode_western(data: bytes) -> str:
    """UTF-8 where it is that, and else Windows-1252."""
    return data.decode("utf-8", _WESTERN)


def code_page_warning(name: str, sample: str) -> RunWarning:
    text = (
        "is not UTF-8, and its code page cannot be told. It was read as Windows-1252, "
        f"which gives {sample}. If that is garbled, save the file as UTF-8."
    )
    return RunWarning("code-page-assumed", text, file=name)


def first_guessed_line(data: bytes) -> tuple[int, str] | None:
    """The number and text of the first line for which `decode_text` has to assume a code page."""
    if _wide_encoding(data):
        return None
    for number, line in enumerate(data.splitlines(), 1):
        if (text := decode_western(line)).encode() != line:
            return number, text
    return None


def detect_encoding(blocks: Iterable[bytes], name: str) -> tuple[str, str]:
    """The encoding and error handler with which a whole file decodes, given its blocks."""
    blocks = iter(blocks)
    first = next(blocks, b"")
    encoding = _wide_encoding(first)
    decoder, handler = codecs.getincrementaldecoder(encoding or "utf-8")(), "strict"
    is_text = True
    for block in chain([first], blocks, [b""]):
        try:
            is_text = "\0" not in decoder.decode(block, not block)
        except UnicodeError:
            decoder, handler = codecs.getincrementaldecoder("latin-1")(), _WESTERN
            is_text = not encoding and b"\0" not in block
        if not is_text:
            break
    if not is_text:
        raise InputError(
            f"{name} is not text throughout. Save it as UTF-8 text, or download it again in case "
            "it is damaged or cut short."
        )
    return encoding or "utf-8", handler


def _wide_encoding(start: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    # Unmarked UTF-16 shows in the zero half of each Latin character.
    sample = start[:4096]
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    if abs(odd - even) > len(sample) / 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None
