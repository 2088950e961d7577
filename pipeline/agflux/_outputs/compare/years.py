"""Two years of one release: what changed, where, and within what range."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import pandas as pd

from agflux._catalog.years import spans
from agflux._errors import InputError
from agflux._io.files import urls
from agflux._outputs.compare import years_summary
from agflux._outputs.compare.comparison import label, year_marks
from agflux._outputs.csv_file import write_csv
from agflux._outputs.domains import summary_of
from agflux._outputs.overview import cautions
from agflux._release.reader import Release, manifest_of
from agflux._summary.changes import NoChangeError

_KEYS = ["level", "zone", "iso3", "name", "item"]
_VALUES = {
    "from": "from_value",
    "to": "to_value",
    "change": "change",
    "change_low": "change_low",
    "change_high": "change_high",
}
_YEARS = ["from_year", "to_year", "from_land_cover_year", "to_land_cover_year"]
_FLAGS = ["imputed", "partial", "synthetic", "interpolated"]
_COLUMNS = [*_KEYS, "measure", *_YEARS, *_VALUES.values(), *_FLAGS]


@dataclass(frozen=True, eq=False)
class Change:
    """`table` has both years' values and their change, by level, place, item and measure."""

    table: pd.DataFrame = field(repr=False)
    conversions: pd.DataFrame | None = field(repr=False)
    title: str
    headings: list[str]  # of the two years' columns
    notes: list[str]
    item_name: str

    def text(self) -> str:
        return years_summary.text(
            self.table, self.conversions, self.title, self.headings, self.notes, self.item_name
        )

    def table_by(self, level: str) -> pd.DataFrame:
        if level != "country":
            raise InputError("With --years the table has every `level` already. Leave out --by.")
        return self.table

    def save(self, url: str, level: str = "country") -> None:
        write_csv(self.table_by(level), urls.absolute(url))


def compare_years(release: Release, years: Iterable[int]) -> Change:
    """The change from the earlier of two years to the later."""
    summary = summary_of(release)
    first, last = _two_years(release, years)
    try:
        change = summary.comparison.change(first, last)
    except NoChangeError as error:
        raise InputError(f"{urls.display(release.url)}: {error}") from None
    maps = year_marks(summary, pd.DataFrame({"year": [first, last]}))

    table = pd.concat(
        change.rows.rename(columns={f"{measure}_{end}": name for end, name in _VALUES.items()})
        .reindex(columns=_COLUMNS)
        .assign(measure=measure)
        for measure in summary.results.measures
    )
    table = table.sort_index(kind="stable").dropna(subset=["from_value", "to_value"], how="all")
    table = table.assign(
        from_year=first,
        to_year=last,
        from_land_cover_year=maps["land_cover_year"].iloc[0],
        to_land_cover_year=maps["land_cover_year"].iloc[1],
        imputed=maps["imputed"].any(),
        interpolated=maps["interpolated"].any(),
        synthetic=summary.manifest.synthetic,
    ).astype(dict.fromkeys(_YEARS[2:], "Int64"))
    unlike = maps["year"].isin(summary.comparison.unlike_their_map())
    repeating = maps.assign(imputed=maps["imputed"] & ~unlike)
    headings = [_heading(*marks) for marks in repeating.itertuples(index=False)]
    title = f"{label(summary.manifest)}: {' to '.join(headings)}"
    notes = cautions(summary) + change.notes
    return Change(
        table.reset_index(drop=True), change.conversions, title, headings, notes, summary.item_name
    )


def _heading(year: int, map_year: int, imputed: bool, interpolated: bool) -> str:
    """A year that repeats another goes by that one, as a change can only be between the maps."""
    if interpolated:
        return f"{year} (interpolated)"
    return f"{map_year} (for {year})" if imputed else str(year)


def _two_years(release: Release, years: Iterable[int]) -> list[int]:
    wanted, has = sorted(set(years)), manifest_of(release).years
    if len(wanted) != 2:
        raise InputError("--years takes two different years, as in 2000,2020.")
    if absent := [year for year in wanted if year not in has]:
        raise InputError(
            f"{urls.display(release.url)}: has no year {' or '.join(map(str, absent))}. It has "
            f"{spans(has) or 'none'}. Choose two of those, or run it with more --years."
        )
    return wanted
