"""A comparison as text for a terminal."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

import pandas as pd

from agflux._catalog.years import spans
from agflux._errors import some
from agflux._outputs.columns import (
    aligned,
    bullets,
    formatted,
    paragraphs,
    short,
    short_names,
    wrapped,
)
from agflux._outputs.compare import recalculation
from agflux._outputs.compare.releases import SOURCE
from agflux._outputs.compare.statistics import CLOSE, agreement, evidence, shown_year
from agflux._outputs.compare.wording import (
    ACTIVITIES,
    Effects,
    amounts,
    effect_names,
    unlisted,
    year_label,
)
from agflux._reference.groups import WORLD
from agflux._reference.measures import LABELS
from agflux._summary.countries import TOTAL

if TYPE_CHECKING:
    from agflux._outputs.compare.comparison import Comparison

_MOST_COUNTRIES = 20
_MOST_GAPS = 5
_MOST_SERIES = 7
_HEADINGS = {
    # An export of agflux has this source too, so the heading does not say whose they are.
    "FAO TIER 1": "Against the file's Tier 1 estimates",
    "UNFCCC": "Against what countries reported to the UNFCCC",
    "release": "Against the other release",
}

Series = tuple[str, str]  # an item and a measure


def text(comparison: "Comparison") -> str:
    table, notes = comparison.table, comparison.notes[len(comparison.differences) :]
    cut = table.loc[table["partial"] & ~table["aggregate"], "area"].unique()
    if len(cut):
        effect = (
            "Both have the same bounds and area"
            if comparison.same_extent
            else "Sums and statistics leave them out"
        )
        notes = [*notes, f"* marks what a run covers only in part: {some(cut)}. {effect}."]
    blocks = [wrapped(comparison.this, "This:  ") + wrapped(comparison.other, "Other: ")]
    if comparison.differences:
        blocks.append(["What differs between the catalogs", *bullets(comparison.differences)])
    blocks.append(bullets(notes))
    for source, rows in table.dropna(subset=["value", "other"]).groupby("source"):
        years = rows["year"].agg(["min", "max"]).unique()
        heading = _HEADINGS.get(source, f"Against {short(source)}")
        heading += f", {'-'.join(map(str, years))}"
        blocks += [[heading, "=" * len(heading)], *_section(rows, comparison)]
    return paragraphs(blocks)


def _with_year_marks(rows: pd.DataFrame, comparison: "Comparison") -> pd.DataFrame:
    return rows.assign(
        unlike_its_map=rows["year"].isin(comparison.unlike_their_map),
        has_new_inputs=rows["year"].isin(comparison.years_of_new_inputs),
    )


def _section(rows: pd.DataFrame, comparison: "Comparison") -> list[list[str]]:
    rows = _with_year_marks(rows, comparison)
    countries = rows[~rows["aggregate"]]
    fair = countries[~countries["partial"] | comparison.same_extent]
    series, year = _series(rows), shown_year(rows)
    label = year_label(rows[rows["year"] == year])
    shown = rows[(rows["year"] == year) & (~rows["aggregate"] | rows["area_code"].isin([WORLD]))]
    zones = _zones(comparison, year)
    if fair.empty:
        return [["No country is whole in both."], zones, _ratios(shown, series, label)]
    if _are_same(fair):
        return [[f"All {len(fair):,} values that both have are the same."], zones]
    effects = partial(effect_names, activity=comparison.activity)
    of_year, counted = fair[fair["year"] == year], evidence(fair)
    recalculated = []
    if (rows["source"] == SOURCE).all():
        recalculated = [recalculation.by_year(fair, comparison.activity)]
        if of_year["area"].nunique() > 1:
            named = of_year.assign(name=of_year["area"])
            recalculated.append(recalculation.by_place(named, "country", comparison.activity))
    return [
        *recalculated,
        zones,
        _agreement(counted, series) + _not_counted(fair, counted),
        _sums(of_year, series, label, effects(of_year)),
        _by_item(of_year, series, label, effects(of_year)),
        _ratios(shown, series, label),
        *(_gaps(counted, series, measure, effects(fair)) for measure in _gap_measures(series)),
    ]


def _are_same(rows: pd.DataFrame) -> bool:
    return bool((rows["difference"].abs() <= 1e-12 * rows["other"].abs()).all())


def _zones(comparison: "Comparison", year: int) -> list[str]:
    """Nothing if the zones are the countries, or none of them differs."""
    if comparison.zones_in is None:
        return []
    rows = _with_year_marks(comparison.zones_in({year}), comparison)
    shared = rows.dropna(subset="difference")
    if (rows["name"] == rows["area"]).all() or (len(shared) and _are_same(shared)):
        return []
    sides = rows.groupby("name")[["value", "other"]].count()
    alone = sides.index[(sides == 0).any(axis=1) & sides.any(axis=1)]
    lacking = [f"Only one release has a figure for {some(alone, 4)}."] if len(alone) else []
    return recalculation.by_place(shared, "zone", comparison.activity) + bullets(lacking)


def _not_counted(rows: pd.DataFrame, counted: pd.DataFrame) -> list[str]:
    if counted.empty:
        return wrapped("Every year compared is interpolated, so there are no statistics.", "")
    others = set(rows["year"]) - set(counted["year"])
    if not others and not counted["imputed"].any():
        return []
    years = ", ".join(year_label(of_year) for _, of_year in counted.groupby("year"))
    years = years if counted["imputed"].any() else spans(set(counted["year"]))
    text = f"Pairs and largest gaps are of {years} only."
    if others:
        text += f" Not counted, as they repeat another year or are interpolated: {spans(others)}."
    return wrapped(text, "  ")


def _series(rows: pd.DataFrame) -> list[Series]:
    """The few series to show: each item's activity, and the gases of the total if any."""
    present = set(rows[["item", "measure"]].drop_duplicates().itertuples(index=False, name=None))
    ordered = sorted(present, key=lambda s: (s[0] == TOTAL, s[0], list(LABELS).index(s[1])))
    totals = [pair for pair in ordered if pair[0] == TOTAL]
    choices = (
        [pair for pair in ordered if pair in totals or pair[1] in ACTIVITIES]
        if totals
        else ordered,
        totals,
        [pair for pair in ordered if pair[1] in (*ACTIVITIES, "co2_kt")],
        [pair for pair in ordered if pair[1] == "co2_kt"],
    )
    return next((few for few in choices if 0 < len(few) <= _MOST_SERIES), ordered[:_MOST_SERIES])


def _gap_measures(series: Sequence[Series]) -> list[str]:
    """The activity, and the most inclusive measure of emissions."""
    present = {measure for _, measure in series}
    gases = [name for name in ("co2eq_kt", "co2_kt", "n2o_kt", "ch4_kt") if name in present]
    return [*present & ACTIVITIES, *gases[:1]]


def _of(rows: pd.DataFrame, series: Series) -> pd.DataFrame:
    return rows[(rows["item"] == series[0]) & (rows["measure"] == series[1])]


def _agreement(rows: pd.DataFrame, series: Sequence[Series]) -> list[str]:
    lines = [["", "pairs", "bias", "correlation", "median ratio", f"within {CLOSE:.0%}"]]
    for pair in series:
        statistics = agreement(_of(rows, pair))
        styles = zip(statistics.values(), (",", "+.1%", ".3f", ".3f", ".0%"), strict=True)
        lines.append([_label(pair), *(formatted(number, style) for number, style in styles)])
    return ["Agreement over countries and years", *aligned(lines)] if len(rows) else []


def _sums(rows: pd.DataFrame, series: Sequence[Series], year: str, names: Effects) -> list[str]:
    lines = [["", "this", "other", "difference", *names.values()]]
    for pair in series:
        if len(selection := _of(rows, pair)):
            sums = selection[["value", "other", "difference", *names]].sum(skipna=False)
            lines.append([_label(pair), *amounts(sums, pair[1])])
    return [f"Sum of those countries in {year}", *aligned(lines)] if len(lines) > 1 else []


def _by_item(rows: pd.DataFrame, series: Sequence[Series], year: str, names: Effects) -> list[str]:
    """Each land use or carrier, where there were too many to show them with the totals."""
    if any(item != TOTAL for item, _ in series):
        return []
    items = sorted(set(rows["item"]) - {TOTAL})
    each = [(item, measure) for measure in _gap_measures(series) for item in items]
    lines = _sums(rows, each, year, names)
    return [f"Of which, in {year}", *lines[1:]] if lines else []


def _ratios(rows: pd.DataFrame, series: Sequence[Series], year: str) -> list[str]:
    rows = rows.assign(size=rows[["value", "other"]].abs().max(axis=1))
    ranked = rows[rows["measure"] == _gap_measures(series)[0]].groupby("area")["size"].max()
    ranked = ranked.reindex(rows.loc[rows["size"] > 0, "area"].unique()).sort_values(
        ascending=False
    )
    lines = [
        ["", *(item.replace("_", " ")[:11] for item, _ in series)],
        ["", *(LABELS[measure][0] for _, measure in series)],
    ]
    names = short_names(ranked.index)
    for area in ranked.index[:_MOST_COUNTRIES]:
        selection = rows[rows["area"] == area]
        ratios = (formatted(_of(selection, pair)["ratio"].max(), ".2f") for pair in series)
        lines.append([names[area] + " *" * bool(selection["partial"].any()), *ratios])
    more = unlisted(len(ranked) - _MOST_COUNTRIES)
    title = f"Ratio of this to the other in {year}, largest first"
    return [title, *aligned(lines), *more] if len(ranked) else []


def _gaps(
    rows: pd.DataFrame, series: Sequence[Series], measure: str, effects: Effects
) -> list[str]:
    items = [item for item, name in series if name == measure]
    items = [TOTAL] if TOTAL in items else items
    names = {} if measure in ACTIVITIES else effects
    areas = rows["area"].unique()
    places = short_names(areas, 14) if len(items) > 1 else short_names(areas)
    rows = rows[rows["item"].isin(items) & (rows["measure"] == measure)]
    rows = rows.assign(gap=rows["difference"].abs())
    rows = rows.sort_values(["gap", "year"], ascending=False)
    rows = rows[rows["gap"] > 1e-12 * rows["other"].abs()].drop_duplicates("area").head(_MOST_GAPS)
    lines = [["", "year", "this", "other", "difference", *names.values()]]
    for _, row in rows.iterrows():
        name = places[row["area"]] + " *" * row["partial"]
        if len(items) > 1:
            name = f"{places[row['area']]}: {row['item'].replace('_', ' ')}"
        cells = amounts(row[["value", "other", "difference", *names]], "")
        lines.append([name, str(row["year"]), *cells])
    title = "Largest gaps in {} ({}), each country's worst year".format(*LABELS[measure])
    return [title, *aligned(lines)] if len(rows) else []


def _label(series: Series) -> str:
    return "{} {}, {}".format(series[0].replace("_", " "), *LABELS[series[1]])
