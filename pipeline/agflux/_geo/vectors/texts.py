"""A field's values as text, worked out once for each distinct value."""

import codecs
import unicodedata
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from agflux._io.tables.text import decode_western

_BYTES = pa.large_binary()


def encoded(column: pa.Array) -> pa.Array:
    """As bytes, since a format that promises UTF-8 may hold something else. Null is empty."""
    if pa.types.is_dictionary(column.type):
        column = column.dictionary_decode()
    if pa.types.is_integer(column.type) or pa.types.is_boolean(column.type):
        column = column.cast(pa.large_string())
    elif pa.types.is_nested(column.type) or pa.types.is_null(column.type):
        column = pa.array(map(_text, column.to_pylist()), pa.large_string())
    elif not any(word in str(column.type) for word in ("string", "binary")):
        distinct = column.dictionary_encode()
        values = distinct.dictionary.to_numpy(zero_copy_only=False)
        column = pa.array(map(_text, values), pa.large_string()).take(distinct.indices)
    return column.cast(_BYTES).fill_null(b"")


def decoded(
    chunks: Sequence[pa.Array], code_page: str | None, assumed: bool
) -> tuple[NDArray[np.object_], str | None]:
    """Each feature's text, and an example whose code page is assumed or does not fit, if any."""
    distinct = pa.chunked_array(chunks, _BYTES).combine_chunks().dictionary_encode()
    words, guessed_example = np.empty(len(distinct.dictionary), object), None
    for number, data in enumerate(distinct.dictionary.to_pylist()):
        try:
            word = data.decode()
            word, fits = in_code_page(word, code_page) if code_page else (word, True)
            guessed = not fits or (assumed and not data.isascii())
        except UnicodeError:
            whole_letters = _without_cut_letter(data)
            word, guessed = whole_letters or decode_western(data), not whole_letters
        words[number] = word.strip()
        guessed_example = guessed_example or (word if guessed else None)
    return words[distinct.indices.to_numpy()], guessed_example


def in_code_page(latin1: str, codec: str) -> tuple[str, bool]:
    """Text that has a character for each byte, decoded; and whether the codec knows every byte."""
    data = latin1.encode("latin-1")
    try:
        # This drops a last letter that the field's width has cut.
        text, fits = codecs.getincrementaldecoder(codec)().decode(data), True
    except UnicodeError:
        # Spelling out the bytes keeps different values apart.
        text, fits = data.decode(codec, "backslashreplace"), False
    # Code page 1258 stores a Vietnamese letter and its tone mark apart.
    return unicodedata.normalize("NFC", text), fits


def _without_cut_letter(data: bytes) -> str | None:
    """UTF-8 that a field's width has cut in the middle of its last letter."""
    try:
        word = codecs.getincrementaldecoder("utf-8")().decode(data)
    except UnicodeError:
        return None
    return None if word.isascii() else word


def _text(value: Any) -> str:
    if value is None or value != value:
        return ""
    is_whole = isinstance(value, np.floating | Decimal) and value % 1 == 0
    return str(int(value)) if is_whole else str(value)
