"""Detecting truncated UNdata exports, and marking the results that they leave incomplete.

UNdata sorts by country and silently stops at a row limit, so the last countries go missing.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from agflux._energy.emissions import AGGREGATES
from agflux._energy.labels import carriers, coal_kinds, keys
from agflux._energy.rows import AREA_YEAR, USE, is_among
from agflux._errors import some
from agflux._io.tables import Table
from agflux._io.tables.layout import column_year
from agflux._reference.areas import areas
from agflux._reference.groups import memberships
from agflux._reference.names import fold, locate
from agflux._warnings import RunWarning, Severity

UNDATA_EXPORT_ROWS = 100_000
_CHANCE_OF_A_FALSE_ALARM = 1e-3
# An export with this many countries past another's truncation is taken to hold all of them.
_COUNTRIES_OF_A_FULL_EXPORT = 5


@dataclass(frozen=True)
class Export:
    """The countries, carriers and years that a UNdata file covers."""

    file: str
    # file, country, order (its sort key), carrier (null if not wanted), name, first and last year
    coverage: pd.DataFrame
    limit_at: dict[str, str]  # by carrier, the country at which the file met UNdata's limit


@dataclass(frozen=True)
class Truncation:
    """Where one carrier's rows end early in one file."""

    file: str
    carrier: str
    name: str  # the carrier, as the file has it
    last_country: str
    years: range
    at_limit: bool  # the file has UNdata's row limit; otherwise this is inferred
    reached_year: int  # years run backwards, so the last country may lack those before this


def export_coverage(table: Table, wanted: Sequence[str]) -> Export:
    """Summarise a UNdata table. `wanted` are the carriers of the run."""
    frame = table.frame
    if "year" in frame:
        first = last = pd.to_numeric(frame["year"], errors="coerce")
    else:
        years = list(filter(None, map(column_year, frame)))
        first, last = pd.Series(min(years), frame.index), pd.Series(max(years), frame.index)
    spans = frame[["country", "carrier"]].assign(first=first, last=last).dropna()
    coverage = (
        spans.groupby(["country", "carrier"]).agg({"first": "min", "last": "max"}).reset_index()
    )
    ours = carriers(coverage["carrier"])
    coverage = coverage.assign(
        file=table.name,
        order=keys(coverage["country"]),
        name=coverage["carrier"],
        carrier=ours.where(ours.isin(wanted)),
    )
    limit_at = {}
    if len(frame) >= UNDATA_EXPORT_ROWS:
        end, sizes = frame["country"].iloc[-1], frame["carrier"].value_counts()
        for (carrier, name), stop in _last_countries(coverage, ["carrier", "name"]).iterrows():
            # Exports that were joined into one file each have their own end.
            if sizes[name] >= UNDATA_EXPORT_ROWS:
                limit_at[carrier] = stop["country"]
            elif len(frame) == UNDATA_EXPORT_ROWS and stop["order"] <= fold(end):
                limit_at[carrier] = end
    return Export(table.name, coverage, limit_at)


def find_truncations(exports: Sequence[Export]) -> list[Truncation]:
    """Detected by a file's row count or, if it was filtered since, by a carrier that ends early."""
    truncations = {}
    for export in exports:
        for carrier, country in (_early_stops(export.coverage) | export.limit_at).items():
            at_limit = carrier in export.limit_at
            truncation = _truncation(export.coverage, carrier, country, at_limit=at_limit)
            truncations[export.file, carrier] = truncation
    if len(exports) > 1:  # with a file for each carrier, only the others show what one lacks
        coverage = pd.concat([export.coverage for export in exports], ignore_index=True)
        for carrier, country in _early_stops(coverage).items():
            if not any(truncation.carrier == carrier for truncation in truncations.values()):
                truncation = _truncation(coverage, carrier, country, at_limit=False)
                truncations[truncation.file, carrier] = truncation
    return list(truncations.values())


def missing_rows(exports: Sequence[Export], use: pd.DataFrame) -> pd.DataFrame:
    """Each area_code, year and carrier that was truncated and no file gives, with its `cause`."""
    truncations = find_truncations(exports)
    if not truncations:
        return use[USE].iloc[:0].assign(cause=None)
    coverage = pd.concat([export.coverage for export in exports], ignore_index=True)
    # UNdata's own name says where an area sorts: Taiwan is its "Other Asia".
    seen = coverage["order"].groupby(locate(coverage["country"])).first()
    order = seen.combine_first(keys(areas()["name"]))
    pieces = []
    for truncation in truncations:
        stop = fold(truncation.last_country)
        years = sorted(
            set(truncation.years) - _years_covered_elsewhere(truncation, truncations, coverage)
        )
        past = pd.MultiIndex.from_product([order.index[order >= stop], years], names=AREA_YEAR)
        rest = (
            past.to_frame(index=False)
            .astype("int64")
            .assign(carrier=truncation.carrier, cause=truncation)
        )
        pieces.append(
            rest[(rest["area_code"].map(order) > stop) | (rest["year"] < truncation.reached_year)]
        )
    missing = pd.concat(pieces, ignore_index=True).drop_duplicates(USE)
    # An area with no rows at all still leaves its groups short, if it was a country that year.
    known = areas().loc[missing["area_code"]].set_axis(missing.index)
    exists = known["iso3"].notna() & (known["first_year"].fillna(0) <= missing["year"])
    return missing[~is_among(missing, use, USE) & (exists | is_among(missing, use, AREA_YEAR))]


def with_empty_rows(use: pd.DataFrame, missing: pd.DataFrame) -> pd.DataFrame:
    """`use` with a null row for each carrier that one of its areas and years lacks."""
    empty = missing.loc[is_among(missing, use, AREA_YEAR), USE].assign(incomplete=True, cut=True)
    return pd.concat([use, empty], ignore_index=True)


def with_groups_marked(groups: pd.DataFrame, missing: pd.DataFrame) -> pd.DataFrame:
    """Flag the group sums that lack a member whose rows were all truncated."""
    by = ["group_code", "year", "item"]
    short = missing.merge(memberships()).rename(columns={"carrier": "item"})[by].drop_duplicates()
    sums = [
        short[short["item"].isin(parts)].assign(item=sum_) for sum_, parts in AGGREGATES.items()
    ]
    flagged = groups["cut"] | is_among(groups, pd.concat([short, *sums]), by)
    return groups.assign(cut=flagged, incomplete=groups["incomplete"] | flagged)


def describe(missing: pd.DataFrame, use: pd.DataFrame) -> list[dict[str, Any]]:
    """The manifest's `details.cut`: each truncation that loses data, and the areas flagged."""
    names = missing["area_code"].map(areas()["name"]).where(is_among(missing, use, AREA_YEAR))
    return [
        {
            "file": truncation.file,
            "carrier": truncation.carrier,
            "last_country": truncation.last_country,
        }
        | {"areas": sorted(set(names[missing["cause"] == truncation].dropna()))}
        for truncation in dict.fromkeys(missing["cause"])
    ]


def warnings(missing: pd.DataFrame, use: pd.DataFrame) -> list[RunWarning]:
    """One warning that names every truncated export, and the largest areas affected."""
    truncations = dict.fromkeys(missing["cause"])
    if not truncations:
        return []
    stops: dict[str, list[str]] = {}
    for truncation in truncations:
        stop = f"{truncation.name!r:.80} stops at {truncation.last_country!r:.80}"
        stops.setdefault(truncation.file, []).append(stop)
    files = some((f"{', '.join(texts)} in {file}" for file, texts in stops.items()), 14)
    marked = missing.loc[is_among(missing, use, AREA_YEAR), "area_code"]
    largest = use[use["area_code"].isin(marked)].groupby("area_code")["energy_tj"].sum()
    names = areas().loc[largest.sort_values(ascending=False).index, "name"]
    verb = "are" if all(truncation.at_limit for truncation in truncations) else "look"
    text = (
        f"UNdata ends an export at {UNDATA_EXPORT_ROWS:,} rows, and the data {verb} cut: {files}. "
        "Countries later in the alphabet may lack these carriers, so their totals and their "
        f"groups' are marked incomplete{f': {some(names)}' if len(names) else ''}. Export it again "
        "in parts, filtered by transaction or by years."
    )
    return [RunWarning("export-truncated", text, Severity.GRAVE)]


def _last_countries(coverage: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    return coverage.sort_values("order").groupby(by).last()


def _early_stops(coverage: pd.DataFrame) -> dict[str, str]:
    """The last country of each carrier that ends too early in the alphabet to be chance."""
    countries = coverage["order"].drop_duplicates()
    stops = {}
    for carrier, stop in _last_countries(coverage, ["carrier"]).iterrows():
        later = int((countries > stop["order"]).sum())
        reporting = coverage.loc[coverage["carrier"] == carrier, "order"].nunique()
        if (1 - reporting / (len(countries) - later + 1)) ** later < _CHANCE_OF_A_FALSE_ALARM:
            stops[str(carrier)] = stop["country"]
    return stops


def _truncation(
    coverage: pd.DataFrame, carrier: str, country: str, *, at_limit: bool
) -> Truncation:
    of_carrier = coverage[coverage["carrier"] == carrier].sort_values("order")
    last = of_carrier.iloc[-1]
    years = range(int(of_carrier["first"].min()), int(of_carrier["last"].max()) + 1)
    reached = of_carrier.loc[of_carrier["country"] == country, "first"]
    reached_year = int(reached.min()) if len(reached) else years.stop
    return Truncation(last["file"], carrier, last["name"], country, years, at_limit, reached_year)


def _years_covered_elsewhere(
    truncation: Truncation, truncations: Sequence[Truncation], coverage: pd.DataFrame
) -> set[int]:
    """The years in which another export continues past the truncation.

    If that export is truncated too, it is reported separately.
    """
    stop = fold(truncation.last_country)
    past = coverage[(coverage["carrier"] == truncation.carrier) & (coverage["order"] > stop)]
    further = {other.file for other in truncations if other.carrier == truncation.carrier}
    years: set[int] = set()
    for (file, name), export in past.groupby(["file", "name"]):
        # Anthracite, say, does not replace the whole of hard coal.
        partial = name != truncation.name and not coal_kinds(pd.Series([name])).isna().all()
        full = file in further or export["order"].nunique() >= _COUNTRIES_OF_A_FULL_EXPORT
        if full and not partial:
            years.update(range(int(export["first"].min()), int(export["last"].max()) + 1))
    return years
