"""What the codes of land-cover and climate maps mean."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import pandas as pd

from agflux._builtin import CATALOGS
from agflux._errors import some
from agflux._io.tables import Table, TableFile
from agflux._reference.files import builtin_table, is_builtin, read_csv, read_entry, read_yaml
from agflux._release.record import LegendRecord, SoilsManifest
from agflux._soils.method.categories import category_of, parse_category, whole_shares
from agflux._soils.method.land_uses import LandUses, fao_land_uses
from agflux._soils.method.legend_table import (
    NO_DATA_LABEL,
    checked_classes,
    class_numbers,
    read_legend_table,
    unread_columns,
)
from agflux._warnings import RunWarning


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
    table = read_legend_table(source, categories=categories)
    numbers, words = class_numbers(table)
    classes = checked_classes(table, numbers, words)
    lacking = [use for use in classes.columns[2:] if use not in land_uses and classes[use].any()]
    classes = classes[["class", "label", *land_uses, *lacking]]
    legend = _legend(table.name, classes, table.sha256, (*unread_columns(table), *table.notes))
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


def _legend(
    name: str, classes: pd.DataFrame, sha256: str, warnings: tuple[RunWarning, ...] = ()
) -> Legend:
    classes = classes.set_index("class").sort_index()
    is_nodata = classes["label"].str.fullmatch(NO_DATA_LABEL)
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
