"""What the codes of land-cover and climate maps mean."""

import hashlib
import re
import zlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from difflib import get_close_matches

import pandas as pd

from agflux._builtin import CATALOGS
from agflux._errors import InputError, some
from agflux._io.tables import Layout, Table, TableFile, read_table
from agflux._io.tables.layout import header_key
from agflux._io.where import comparable
from agflux._reference.files import builtin_table, is_builtin, read_csv, read_entry, read_yaml
from agflux._release.record import LegendRecord, SoilsManifest
from agflux._soils.method.categories import category_of, parse_category, whole_shares
from agflux._soils.method.land_uses import LandUses, fao_land_uses, known_land_uses, parse_land_use
from agflux._warnings import RunWarning

LARGEST_CLASS = 65_534

# A class that is a word gets a number from here on, well above those of usual legends.
_FIRST_WORD_CLASS = 10_000
_ROUNDING = 1e-9
_MOST_WORDS = 10_000
# Also an empty cell, and a number as a spreadsheet may write it: 10,0 or 1 100.
_WHOLE = r"|-?[0-9]+(?:,0+|(?:[\s,'\u2019][0-9]{3})+)?"
_NO_DATA = r"(?i)no[\s_-]*data"
_CLASS = {"class": ("code", "class code", "value")}
_LABEL: dict[str, tuple[str, ...]] = {"label": ("name", "description")}
_CATEGORY: dict[str, tuple[str, ...]] = {"category": ("ipcc category", "land category")}
_NEAR_MISS = 0.85


@dataclass(frozen=True, eq=False)
class Legend:
    name: str
    # The label and each land use's share, by class, without the `nodata` classes. A user's legend
    # may have land uses that the method lacks.
    shares: pd.DataFrame
    nodata: tuple[int, ...]
    sha256: str | None
    warnings: tuple[RunWarning, ...] = ()
    # The run is from an activity table, whose rows have a land_use, so there are no classes.
    for_activity_table: bool = False
    # The number of each class that is a word, by the word as it is compared.
    words: dict[str, int] = field(default_factory=dict)
    # By class, the category of land that has no land use. It is read for `land_history` alone.
    categories: Mapping[int, str] = field(default_factory=dict)

    @property
    def land_uses(self) -> list[str]:
        """The land uses of which any class has a share."""
        return [use for use in self.shares.drop(columns="label") if self.shares[use].any()]

    def describe(self) -> LegendRecord:
        """The legend for a manifest."""
        classes = self.shares.reset_index().to_dict("records")
        codes = {number: word for word, number in self.words.items()}
        for entry in classes if codes else ():
            entry["code"] = codes.get(entry["class"], str(entry["class"]))
        return LegendRecord(
            name=self.name, sha256=self.sha256, nodata=list(self.nodata), classes=classes
        )


def load_legend(
    source: str | TableFile, land_uses: LandUses | None = None, *, categories: bool = False
) -> Legend:
    """A built-in land-cover legend, or a user's table, with a share for each land use.

    Its `categories` are read only on request, as a table may use that header for something else.
    """
    land_uses = land_uses or fao_land_uses()
    if is_builtin(source):
        legend = _builtin(source.strip().lower(), land_uses)
        listed = read_yaml("legends/categories.yaml").get(legend.name, {}) if categories else {}
        return replace(legend, categories={c: name for name in listed for c in listed[name]})
    table = read_table(source, *_layouts(_LABEL | (_CATEGORY if categories else {})))
    numbers, words = _class_numbers(table)
    classes = _checked_classes(table, numbers, words)
    lacking = [use for use in classes.columns[2:] if use not in land_uses and classes[use].any()]
    classes = classes[["class", "label", *land_uses, *lacking]]
    legend = _legend(table.name, classes, table.sha256, (*_unread_columns(table), *table.notes))
    legend = replace(legend, words=words)
    return _with_categories(legend, table, numbers) if "category" in table.frame else legend


def legend_of_release(manifest: SoilsManifest) -> Legend:
    if manifest.details.from_table:
        return no_legend()
    described = manifest.method.legend
    shares = pd.DataFrame(described.classes).set_index("class")
    shares = shares.drop(columns="code", errors="ignore")
    return Legend(described.name, shares, tuple(described.nodata), described.sha256)


def no_legend() -> Legend:
    """The empty legend of a run from an activity table."""
    shares = pd.DataFrame({"class": [], "label": []}).set_index("class")
    return Legend("none", shares, (), None, for_activity_table=True)


def climate_zones(name: str) -> dict[int, str]:
    """The climate zone of each code of `jrc-2010` or `ipcc-2019`."""
    return read_entry("climate.yaml", name.strip().lower(), "climate legend")["zones"]


def _builtin(name: str, land_uses: LandUses) -> Legend:
    paths = [builtin_table("legends", name, "land-cover legend")]
    shares = dict.fromkeys(land_uses, "float64")
    classes = read_csv(paths[0], shares).set_index("class")
    classes = classes.reindex(columns=["label", *land_uses], fill_value=0.0)
    # The further land uses have their own file, so that FAO's legends keep their checksums.
    further = f"legends/peatlands/{name}.csv"
    replaced = read_csv(further, shares).set_index("class")
    if set(replaced) <= set(land_uses):
        paths.append(further)
        replaced = replaced.reindex(columns=list(land_uses), fill_value=0.0)
        classes.loc[replaced.index, list(land_uses)] = replaced
    sha256 = hashlib.sha256(b"".join((CATALOGS / path).read_bytes() for path in paths))
    return _legend(name, classes.reset_index(), sha256.hexdigest())


def _layouts(texts: Mapping[str, tuple[str, ...]]) -> tuple[Layout, Layout]:
    """A legend's two layouts: a column of shares for each land use, or one land_use column."""
    shares = {name: (f"{name} share",) for name in known_land_uses()}
    fao = {name: shares[name] for name in fao_land_uses()}
    land_use = {"land_use": ("land-use",)}
    return (
        Layout(required=_CLASS | fao, optional={**texts, **shares, **land_use}),
        Layout(required=_CLASS | land_use, optional={**texts, **shares}),
    )


def _legend(
    name: str, classes: pd.DataFrame, sha256: str, warnings: tuple[RunWarning, ...] = ()
) -> Legend:
    classes = classes.set_index("class").sort_index()
    is_nodata = classes["label"].str.fullmatch(_NO_DATA)
    nodata = tuple(classes.index[is_nodata].tolist())
    return Legend(name, classes[~is_nodata], nodata, sha256, warnings)


def _with_categories(legend: Legend, table: Table, numbers: pd.Series) -> Legend:
    named = table.mapped("category", parse_category).set_axis(numbers).dropna()
    given = {int(code): name for code, name in named.items() if code in legend.shares.index}
    shares = whole_shares(legend.shares)
    unused = [
        code
        for code, name in given.items()
        if all(category_of(use, name) != name for use in shares if shares.loc[code, use] > 0)
    ]
    text = (
        f"the category of class {some(unused)} has no effect. It counts for land of no land use, "
        "and each land use has its own category. Clear it, or change the land use."
    )
    warnings = [RunWarning("legend-category-unused", text, file=table.name)] if unused else []
    return replace(legend, categories=given, warnings=(*legend.warnings, *warnings))


def _unread_columns(table: Table) -> list[RunWarning]:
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


def _class_numbers(table: Table) -> tuple[pd.Series, dict[str, int]]:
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


def _checked_classes(table: Table, codes: pd.Series, words: dict[str, int]) -> pd.DataFrame:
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
        classes["label"].str.fullmatch(_NO_DATA) & (used > 0),
        "is labelled as no data but has a land use. Clear that or change the label.",
        quoting="class",
    )
    if not used.any():
        raise InputError(
            f"{table.name} gives no class any {' or '.join(given)}, so nothing could be "
            "drained. Fill that in for the classes in use."
        )
    return classes
