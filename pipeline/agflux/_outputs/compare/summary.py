"""A comparison as text for a terminal."""

from collections.abc import Sequence
from functools import partial

import pandas as pd

from agflux._errors import some
from agflux._outputs.columns import aligned, decimals, formatted, short, wrapped
from agflux._outputs.compare.effects import EFFECTS
from agflux._outputs.compare.statistics import CLOSE, agreement
from agflux._reference.groups import WORLD
from agflux._reference.measures import LABELS, MEASURES
from agflux._summary.countries import TOTAL
from agflux._summary.results import well_covered_year

_MOST_COUNTRIES = 20
_MOST_GAPS = 5
_MOST_SERIES = 7
_ACTIVITIES = {measures[0] for measures in MEASURES.values()}
_HEADINGS = {
    # An export of agflux has this source too, so the heading does not say whose they are.
    "FAO TIER 1": "Against the file's Tier 1 estimates",
    "UNFCCC": "Against what countries reported to the UNFCCC",
    "release": "Against the other release",
}

Series = tuple[str, str]  # an item and a measure
Effects = dict[str, str]  # the heading of each column of EFFECTS that is shown


def text(
    table: pd.DataFrame,
    this: str,
    other: str,
    notes: Sequence[str],
    same_extent: bool,
    activity: str,
) -> str:
    cut = table.loc[table["partial"] & ~table["aggregate"], "area"].unique()
    if len(cut):
        effect = (
            "Both cover the same ground" if same_extent else "Sums and statistics leave them out"
        )
        notes = [*notes, f"* marks what the bounds cut: {some(cut)}. {effect}."]
    blocks = [
        wrapped(this, "This:  ") + wrapped(other, "Other: "),
        [line for note in notes for line in wrapped(note, "- ")],
    ]
    for source, rows in table.dropna(subset=["value", "other"]).groupby("source"):
        years = rows["year"].agg(["min", "max"]).unique()
        heading = _HEADINGS.get(source, f"Against {short(source)}")
        heading += f", {'-'.join(map(str, years))}"
        blocks += [[heading, "=" * len(heading)], *_section(rows, same_extent, activity)]
    return "\n\n".join("\n".join(block) for block in blocks if block)


def _section(rows: pd.DataFrame, same_extent: bool, activity: str) -> list[list[str]]:
    countries = rows[~rows["aggregate"]]
    fair = countries[~countries["partial"] | same_extent]
    mapped = rows if rows["imputed"].all() else rows[~rows["imputed"]]
    year = well_covered_year(mapped.groupby("year")["area"].nunique())
    series = _series(rows)
    shown = rows[(rows["year"] == year) & (~rows["aggregate"] | rows["area_code"].isin([WORLD]))]
    if fair.empty:
        return [["No country is whole in both."], _ratios(shown, series, year)]
    if (fair["difference"].abs() <= 1e-12 * fair["other"].abs()).all():
        return [[f"All {len(fair):,} values that both have are the same."]]
    effects = partial(_effect_names, activity=activity)
    of_year = fair[fair["year"] == year]
    return [
        _agreement(fair, series),
        _sums(of_year, series, year, effects(of_year)),
        _by_item(of_year, series, year, effects(of_year)),
        _ratios(shown, series, year),
        *(_gaps(fair, series, measure, effects(fair)) for measure in _gap_measures(series)),
    ]


def _series(rows: pd.DataFrame) -> list[Series]:
    """The few series to show: each item's activity, and the gases of the total if any."""
    present = set(rows[["item", "measure"]].drop_duplicates().itertuples(index=False, name=None))
    ordered = sorted(present, key=lambda s: (s[0] == TOTAL, s[0], list(LABELS).index(s[1])))
    totals = [pair for pair in ordered if pair[0] == TOTAL]
    choices = (
        [pair for pair in ordered if pair in totals or pair[1] in _ACTIVITIES]
        if totals
        else ordered,
        totals,
        [pair for pair in ordered if pair[1] in (*_ACTIVITIES, "co2_kt")],
        [pair for pair in ordered if pair[1] == "co2_kt"],
    )
    return next((few for few in choices if 0 < len(few) <= _MOST_SERIES), ordered[:_MOST_SERIES])


def _gap_measures(series: Sequence[Series]) -> list[str]:
    """The activity, and the most inclusive measure of emissions."""
    present = {measure for _, measure in series}
    gases = [name for name in ("co2eq_kt", "co2_kt", "n2o_kt", "ch4_kt") if name in present]
    return [*present & _ACTIVITIES, *gases[:1]]


def _of(rows: pd.DataFrame, series: Series) -> pd.DataFrame:
    return rows[(rows["item"] == series[0]) & (rows["measure"] == series[1])]


def _agreement(rows: pd.DataFrame, series: Sequence[Series]) -> list[str]:
    lines = [["", "pairs", "bias", "correlation", "median ratio", f"within {CLOSE:.0%}"]]
    for pair in series:
        statistics = agreement(_of(rows, pair))
        styles = zip(statistics.values(), (",", "+.1%", ".3f", ".3f", ".0%"), strict=True)
        lines.append([_label(pair), *(formatted(number, style) for number, style in styles)])
    return ["Agreement over countries and years", *aligned(lines)]


def _sums(rows: pd.DataFrame, series: Sequence[Series], year: int, names: Effects) -> list[str]:
    lines = [["", "this", "other", "difference", *names.values()]]
    for pair in series:
        if len(selection := _of(rows, pair)):
            sums = selection[["value", "other", "difference", *names]].sum(skipna=False)
            lines.append([_label(pair), *_amounts(sums, pair[1])])
    return [f"Sum of those countries in {year}", *aligned(lines)] if len(lines) > 1 else []


def _by_item(rows: pd.DataFrame, series: Sequence[Series], year: int, names: Effects) -> list[str]:
    """Each land use or carrier, where there were too many to show them with the totals."""
    if any(item != TOTAL for item, _ in series):
        return []
    items = sorted(set(rows["item"]) - {TOTAL})
    each = [(item, measure) for measure in _gap_measures(series) for item in items]
    lines = _sums(rows, each, year, names)
    return [f"Of which, in {year}", *lines[1:]] if lines else []


def _ratios(rows: pd.DataFrame, series: Sequence[Series], year: int) -> list[str]:
    rows = rows.assign(size=rows[["value", "other"]].abs().max(axis=1))
    ranked = rows[rows["measure"] == _gap_measures(series)[0]].groupby("area")["size"].max()
    ranked = ranked.reindex(rows.loc[rows["size"] > 0, "area"].unique()).sort_values(
        ascending=False
    )
    lines = [
        ["", *(item.replace("_", " ")[:11] for item, _ in series)],
        ["", *(LABELS[measure][0] for _, measure in series)],
    ]
    for area in ranked.index[:_MOST_COUNTRIES]:
        selection = rows[rows["area"] == area]
        ratios = (formatted(_of(selection, pair)["ratio"].max(), ".2f") for pair in series)
        lines.append([short(area) + " *" * bool(selection["partial"].any()), *ratios])
    rest = len(ranked) - _MOST_COUNTRIES
    more = [f"  and {rest:,} smaller ones; --to FILE.csv saves them all"] if rest > 0 else []
    title = f"Ratio of this to the other in {year}, largest first"
    return [title, *aligned(lines), *more] if len(ranked) else []


def _gaps(
    rows: pd.DataFrame, series: Sequence[Series], measure: str, effects: Effects
) -> list[str]:
    items = [item for item, name in series if name == measure]
    items = [TOTAL] if TOTAL in items else items
    names = {} if measure in _ACTIVITIES else effects
    rows = rows[rows["item"].isin(items) & (rows["measure"] == measure)]
    rows = rows.assign(gap=rows["difference"].abs())
    rows = rows.sort_values(["gap", "imputed", "year"], ascending=[False, True, False])
    rows = rows[rows["gap"] > 1e-12 * rows["other"].abs()].drop_duplicates("area").head(_MOST_GAPS)
    lines = [["", "year", "this", "other", "difference", *names.values()]]
    for _, row in rows.iterrows():
        name = short(row["area"]) + " *" * row["partial"]
        if len(items) > 1:
            name = f"{short(row['area'], 14)}: {row['item'].replace('_', ' ')}"
        amounts = _amounts(row[["value", "other", "difference", *names]], "")
        lines.append([name, str(row["year"]), *amounts])
    title = "Largest gaps in {} ({}), each country's worst year".format(*LABELS[measure])
    return [title, *aligned(lines)] if len(rows) else []


def _effect_names(rows: pd.DataFrame, activity: str) -> Effects:
    names = dict(zip(EFFECTS, (f"by {LABELS[activity][0]}", "by factor", "by GWP"), strict=True))
    if not rows["gwp_effect"].fillna(0.0).any():
        del names["gwp_effect"]
    return names if rows["activity_effect"].notna().any() else {}


def _label(series: Series) -> str:
    return "{} {}, {}".format(series[0].replace("_", " "), *LABELS[series[1]])


def _amounts(numbers: pd.Series, measure: str) -> list[str]:
    """Value, other, then signed changes. An activity has no effects to show."""
    numbers = numbers.iloc[:3] if measure in _ACTIVITIES else numbers
    places = decimals(*numbers.iloc[:2])
    return [
        formatted(number, f"{'+' if position > 1 else ''}z,.{places}f")
        for position, number in enumerate(numbers)
    ]
