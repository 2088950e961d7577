"""Reading and checking a user's table of land-cover classes."""

import re
import zlib
from collections.abc import Iterable
from difflib import get_close_matches

import pandas as pd

from agflux._errors import InputError
from agflux._io.tables import Layout, Table, TableSource, read_table
from agflux._io.tables.layout import header_key
from agflux._io.where import comparable
from agflux._soils.method.land_uses import fao_land_uses, known_land_uses, parse_land_use
from agflux._warnings import RunWarning

LARGEST_CLASS = 65_534

# A class that is a word gets a number from here on, well above those of usual legends.
_FIRST_WORD_CLASS = 10_000
_ROUNDING = 1e-9
_MOST_WORDS = 10_000
# Also an empty cell, and a number as a spreadsheet may write it: 10,0 or 1 100.
_WHOLE = r"|-?[0-9]+(?:,0+|(?:[\s,'\u2019][0-9]{3})+)?"
NO_DATA_LABEL = r"(?i)no[\s_-]*data"
_CLASS = {"class": ("code", "class code", "value")}
_LABEL: dict[str, tuple[str, ...]] = {"label": ("name", "description")}
_CATEGORY: dict[str, tuple[str, ...]] = {"category": ("ipcc category", "land category")}
_NEAR_MISS = 0.85


def read_legend_table(source: TableSource, *, categories: bool) -> Table:
    """A legend has a column of shares for each land use, or one land_use column."""
    texts = _LABEL | (_CATEGORY if categories else {})
    shares = {name: (f"{name} share",) for name in known_land_uses()}
    fao = {name: shares[name] for name in fao_land_uses()}
    land_use = {"land_use": ("land-use",)}
    return read_table(
        source,
        Layout(required=_CLASS | fao, optional={**texts, **shares, **land_use}),
        Layout(required=_CLASS | land_use, optional={**texts, **shares}),
    )


def unread_columns(table: Table) -> list[RunWarning]:
    """Warn of columns that look like land uses but are not read."""
    uses = known_land_uses()
    by_shares = "land_use" not in table.layout.required
    unread = [name for name in (["land_use"] if by_shares else uses) if name in table.frame]
    counted = "its shares count" if by_shares else "land_use counts"
    warnings = [
        RunWarning(
            "legend-two-layouts",
            f"{table.name} has both shares and land_use: {counted}, and the column {name} is not "
            "read. Remove the one that is not meant.",
        )
        for name in unread
    ]
    absent = {header_key(use): use for use in uses if use not in table.frame}
    for header in table.headers if by_shares else ():
        if near := get_close_matches(header_key(header), absent, n=1, cutoff=_NEAR_MISS):
            text = (
                f"the column {header!r:.60} is no land use, and is not read. "
                f"Did you mean '{absent[near[0]]}'?"
            )
            warnings.append(RunWarning("legend-unknown-column", text, file=table.name))
    return warnings


def class_numbers(table: Table) -> tuple[pd.Series, dict[str, int]]:
    """Each row's class, and the numbers that were given to those that are not whole numbers."""
    texts = table.frame["class"].map(comparable)
    is_word = ~texts.map(lambda text: bool(re.fullmatch(_WHOLE, text))).astype(bool)
    codes = table.subset(~is_word).integers("class")
    words = _word_numbers(texts[is_word], set(codes.dropna()), table.name)
    return texts.map(words).astype("Int64").fillna(codes), words


def _word_numbers(words: Iterable[str], taken: set[int], name: str) -> dict[str, int]:
    """A number from each word's checksum, which therefore stays when rows are added or moved."""
    numbers, count = {}, LARGEST_CLASS + 1 - _FIRST_WORD_CLASS
    distinct = sorted(set(words))
    if len(distinct) > _MOST_WORDS:
        raise InputError(
            f"{name} is past the limit of {_MOST_WORDS:,} classes that are words. Merge some."
        )
    for word in distinct:
        start = zlib.crc32(word.encode())
        candidates = (_FIRST_WORD_CLASS + (start + step) % count for step in range(count))
        # With no number free, the word is refused as listed twice.
        numbers[word] = next((n for n in candidates if n not in taken), LARGEST_CLASS)
        taken.add(numbers[word])
    return numbers


def checked_classes(table: Table, codes: pd.Series, words: dict[str, int]) -> pd.DataFrame:
    """Class, label and the share of every known land use."""
    table.refuse(
        codes.isna(), "is missing. Give each row the code that the map uses.", quoting="class"
    )
    table.refuse(
        ~codes.between(0, LARGEST_CLASS), f"must be from 0 to {LARGEST_CLASS}.", quoting="class"
    )
    table.refuse(codes.duplicated(), "is listed twice. Keep one row for it.", quoting="class")
    classes = pd.DataFrame({"class": codes.astype("int64"), "label": table.frame.get("label", "")})
    unlabelled = codes.isin(list(words.values())) & (classes["label"] == "")
    classes["label"] = classes["label"].mask(unlabelled, table.frame["class"])
    uses = list(known_land_uses())
    classes[uses] = 0.0
    if "land_use" in table.layout.required:
        given = ["land use"]
        named = table.mapped("land_use", parse_land_use)
        classes[uses] = pd.DataFrame({use: named == use for use in uses}, dtype="float64")
    else:
        given = [use for use in uses if use in table.frame]
        for use in given:
            classes[use] = table.shares(use).mask(table.frame[use] == "", 0.0)
            table.refuse(
                ~classes[use].between(0, 1), "must be a share: write 0.6 or 60%.", quoting=use
            )
    used = classes[uses].sum(axis=1)
    table.refuse(
        used > 1 + _ROUNDING, f"has {' + '.join(given)} above 1. Lower a share.", quoting="class"
    )
    table.refuse(
        classes["label"].str.fullmatch(NO_DATA_LABEL) & (used > 0),
        "is labelled as no data but has a land use. Clear that or change the label.",
        quoting="class",
    )
    if not used.any():
        raise InputError(
            f"{table.name} gives no class any {' or '.join(given)}, so nothing could be "
            "drained. Fill that in for the classes in use."
        )
    return classes
