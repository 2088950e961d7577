"""A comparison, and the choice of what to compare with."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import pandas as pd

from agflux._errors import InputError, some, suggest
from agflux._io.files import storage, urls
from agflux._outputs.compare import summary
from agflux._outputs.compare.catalogs import catalog_differences
from agflux._outputs.compare.effects import EFFECTS
from agflux._outputs.compare.published import pair_published
from agflux._outputs.compare.releases import (
    differences,
    have_same_extent,
    pair_releases,
    pair_zones,
)
from agflux._outputs.csv_file import write_csv
from agflux._outputs.domains import summary_of
from agflux._outputs.faostat.download import read_download
from agflux._reference.areas import areas
from agflux._release.reader import Release, manifest_of, open_release
from agflux._release.record import Manifest
from agflux._summary.summary import Summary

LEVELS = ("country", "zone")
_PLACE = ["source", "year", "area_code", "iso3", "area"]
_IMPUTED = ["imputed", "interpolated"]
_VALUES = ["value", "other", "difference", "ratio", *EFFECTS, "partial", "aggregate", "synthetic"]
_FLAGS = ["imputed", "cut", "interpolated"]
_MAPS = ["land_cover_year", "other_land_cover_year"]


@dataclass(frozen=True, eq=False, kw_only=True)
class Comparison:
    """`table` has the release's `value` beside the `other`, by source, year, area and measure."""

    table: pd.DataFrame = field(repr=False)
    this: str
    other: str
    other_url: str
    # The notes start with the differences between two releases' catalogs.
    differences: list[str]
    notes: list[str]
    same_extent: bool  # if so, a country that both cover in part compares fairly
    activity: str  # the measure of the activity: area_ha or energy_tj
    # As `table` by zone, for some years. None unless both sides are releases with zones.
    zones_in: Callable[[set[int]], pd.DataFrame] | None = field(repr=False)
    # As in ComparisonContents, for either release.
    unlike_their_map: set[int] = field(repr=False)
    years_of_new_inputs: set[int] = field(repr=False)

    def text(self) -> str:
        return summary.text(self)

    def table_by(self, level: str) -> pd.DataFrame:
        """Each level holds the whole run, so they are never in one table."""
        if level not in LEVELS:
            raise InputError(f"There is no comparison by {level!r:.40}. {suggest(level, LEVELS)}")
        if level == "country":
            return self.table
        if self.zones_in is None:
            raise InputError("Only two releases of organic soils have zones. Leave out --by.")
        return self.zones_in(set(self.table["year"]))

    def save(self, url: str, level: str = "country") -> None:
        url = urls.absolute(url)
        if url == self.other_url:
            raise InputError(f"{urls.display(url)} is the file compared with. Save to another.")
        write_csv(self.table_by(level), url)


def compare(release: Release, other: Release | str, *, year: int | None = None) -> Comparison:
    """Compare with the release or FAOSTAT download at `other`, in one year or all shared ones."""
    this = summary_of(release)
    manifest = this.manifest
    url = other.url if isinstance(other, Release) else urls.absolute(other)
    notes = ["This release is made from synthetic data."] if manifest.synthetic else []
    second, changed, zones_in = None, [], None
    if isinstance(other, Release) or _is_folder(url):
        other = other if isinstance(other, Release) else open_release(url)
        _check_domains(release, other)
        second = summary_of(other)
        name, synthetic = label(second.manifest), second.manifest.synthetic
        table = _in_year(pair_releases(this, second), year, this, release.url, name)
        changed = catalog_differences(manifest, second.manifest)
        notes += ["The other release is made from synthetic data."] if synthetic else []
        notes += differences(this, second) + _one_sided(table)
        notes += [f"In the other release: {text}" for text in second.input_gaps()]
        same_extent = have_same_extent(this, second)
        zones_in = partial(_by_zone, this, second) if this.comparison.by_zone else None
    else:
        download = read_download(url, manifest.domain)
        name, synthetic, same_extent = download.name, download.synthetic, False
        table, remarks = pair_published(this, download)
        table = _in_year(table, year, this, release.url, name)
        notes += ["The download is made from synthetic data."] if synthetic else []
        notes += download.notes + remarks

    notes += [f"In this release: {text}" for text in this.input_gaps()]
    sides = [side.comparison for side in (this, second) if side]
    return Comparison(
        table=_marked(table, this, second, synthetic=synthetic),
        this=label(manifest),
        other=name,
        other_url=url,
        differences=changed,
        notes=changed + notes,
        same_extent=same_extent,
        activity=this.results.measures[0],
        zones_in=zones_in,
        unlike_their_map={year for side in sides for year in side.unlike_their_map()},
        years_of_new_inputs={year for side in sides for year in side.years_of_new_inputs()},
    )


def _by_zone(this: Summary, other: Summary, years: set[int]) -> pd.DataFrame:
    return _marked(pair_zones(this, other, years), this, other, synthetic=other.manifest.synthetic)


def _marked(
    table: pd.DataFrame, this: Summary, other: Summary | None, *, synthetic: bool
) -> pd.DataFrame:
    """The table's columns and rows in order, with what each year rests on in either release."""
    years = table[["year"]].drop_duplicates()
    ours = year_marks(this, years)
    if other:
        theirs = year_marks(other, years)
        ours[_IMPUTED] |= theirs[_IMPUTED]
        ours["other_land_cover_year"] = theirs["land_cover_year"]
    table = table.merge(ours, on="year").assign(
        iso3=lambda rows: rows["area_code"].map(areas()["iso3"]).astype("str"),
        synthetic=this.manifest.synthetic or synthetic,
    )
    zone = [name for name in ("zone", "name") if name in table]
    order = ["source", "aggregate", "area", *zone, "year", "item", "measure"]
    table = table.sort_values(order, ignore_index=True)
    columns = [*_PLACE, *zone, "item", "measure", *_VALUES, *_MAPS, *_FLAGS]
    return table.reindex(columns=columns).astype(dict.fromkeys(_MAPS, "Int64"))


def year_marks(summary: Summary, years: pd.DataFrame) -> pd.DataFrame:
    """Year, land_cover_year, imputed and interpolated."""
    marks = summary.with_map_years(years)
    return marks.reindex(columns=["year", "land_cover_year", *_IMPUTED], fill_value=False)


def _is_folder(url: str) -> bool:
    return not urls.is_web(url) and (storage.info(url) or {}).get("type") == "directory"


def label(manifest: Manifest) -> str:
    return f"{manifest.name}, release {manifest.release}"


def _in_year(
    table: pd.DataFrame, year: int | None, this: Summary, url: str, other: str
) -> pd.DataFrame:
    years = sorted(table.dropna(subset=["value", "other"])["year"].unique())
    if not years:
        if places := this.comparison.subnational_places():
            raise InputError(
                f"{urls.display(url)} is about {some(places)}, for which {other} has no value in "
                "its years. Compare with a release of the same `area`, or run a country."
            )
        raise InputError(
            f"{other} has no area and year in common with {urls.display(url)}, whose "
            f"years are {some(this.manifest.years)}. Compare results that overlap."
        )
    if year is not None and year not in years:
        raise InputError(
            f"{other} and {urls.display(url)} do not both have {year}. Choose a --year "
            f"that they share: the first is {years[0]} and the last {years[-1]}."
        )
    return table if year is None else table[table["year"] == year]


def _check_domains(this: Release, other: Release) -> None:
    ours, theirs = (manifest_of(release).domain for release in (this, other))
    if ours != theirs:
        raise InputError(
            f"{urls.display(other.url)} is of the {theirs} domain, and "
            f"{urls.display(this.url)} of {ours}. Compare two releases of one domain."
        )


def _one_sided(table: pd.DataFrame) -> list[str]:
    counts = table.groupby("area")[["value", "other"]].count()
    return [
        f"Only {side} has {some(names, 4)}."
        for side, missing in (("this release", "other"), ("the other release", "value"))
        if len(names := counts.index[counts[missing] == 0])
    ]
