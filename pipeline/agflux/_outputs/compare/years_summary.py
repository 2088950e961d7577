"""The change between two years as text for a terminal."""

from collections.abc import Sequence

import pandas as pd

from agflux._outputs.columns import (
    aligned,
    bullets,
    decimals,
    formatted,
    paragraphs,
    short,
    short_names,
    wrapped,
)
from agflux._outputs.compare.wording import unlisted
from agflux._reference.areas import UNASSIGNED
from agflux._reference.measures import LABELS, MEASURES
from agflux._summary.countries import NO_COUNTRY, TOTAL

_MOST_PLACES = 10
_MOST_CONVERSIONS = 10


def text(
    table: pd.DataFrame,
    conversions: pd.DataFrame | None,
    title: str,
    years: Sequence[str],
    notes: Sequence[str],
    item_name: str,
) -> str:
    if table.loc[table["level"] != "run", "partial"].any():
        notes = [*notes, "* marks what the run, or its data, covers only in part."]
    blocks = [wrapped(title, ""), bullets(notes)]
    whole = table[table["level"] == "run"]
    if len(whole):
        totals = whole[whole["item"] == TOTAL]
        names = ["{}, {}".format(*LABELS[measure]) for measure in totals["measure"]]
        blocks.append(_changes(short(whole["name"].iloc[0], 90), totals, names, years))
    for measure in ("co2eq_kt", *(measures[0] for measures in MEASURES.values())):
        items = whole[(whole["item"] != TOTAL) & (whole["measure"] == measure)]
        names = items["item"].str.replace("_", " ").tolist()
        blocks.append(
            _changes("By {}: {}, {}".format(item_name, *LABELS[measure]), items, names, years)
        )

    co2eq = table[(table["item"] == TOTAL) & (table["measure"] == "co2eq_kt")]
    by_country, by_zone = (co2eq[co2eq["level"] == level] for level in ("country", "zone"))
    blocks.append(_places("country", by_country, years))
    if not set(by_zone["name"]) <= {*by_country["name"], UNASSIGNED}:
        blocks.append(_places("zone", by_zone, years))
    if conversions is not None:
        blocks.append(_conversions(conversions))
    return paragraphs(blocks)


def _places(level: str, rows: pd.DataFrame, years: Sequence[str]) -> list[str]:
    rows = rows.sort_values("change", key=abs, ascending=False)
    is_nowhere = rows["name"] == NO_COUNTRY
    shown = pd.concat([rows[~is_nowhere].head(_MOST_PLACES), rows[is_nowhere]])
    places = short_names(rows["name"])
    names = [places[row["name"]] + " *" * bool(row["partial"]) for _, row in shown.iterrows()]
    more = unlisted(len(rows) - len(shown))
    return _changes(f"By {level}, largest change first: CO2eq, kt", shown, names, years) + more


def _changes(
    title: str, rows: pd.DataFrame, names: Sequence[str], years: Sequence[str]
) -> list[str]:
    if rows.empty:
        return []
    tops, _, marks = zip(*(year.partition(" ") for year in years), strict=True)
    lines = [["", *tops, "change", "", "95% range" * bool(rows["change_low"].notna().any())]]
    lines += [["", *marks]] * any(marks)
    for name, row in zip(names, rows.itertuples(), strict=True):
        style = f"z,.{decimals(row.from_value, row.to_value)}f"
        share = row.change / abs(row.from_value) if row.from_value else float("nan")
        ends = (formatted(end, f"+{style}") for end in (row.change_low, row.change_high))
        lines.append(
            [
                name,
                *(formatted(value, style) for value in (row.from_value, row.to_value)),
                formatted(row.change, f"+{style}"),
                formatted(share, "+z.1%"),
                " to ".join(ends) if pd.notna(row.change_low) else "",
            ]
        )
    return [title, *aligned(lines)]


def _conversions(rows: pd.DataFrame) -> list[str]:
    if rows.empty:
        return ["No organic soil changed its land use."]
    style = f",.{decimals(rows['area_ha'].max())}f"
    shown = rows.head(_MOST_CONVERSIONS)
    labels = short_names([*shown["from_label"], *shown["to_label"]], 20)
    uses = short_names([*shown["from_land_use"], *shown["to_land_use"]], 17)

    def cover(label: str, land_use: str) -> str:
        return label if label.lower() == land_use else f"{labels[label]} ({uses[land_use]})"

    lines = [
        [
            f"{cover(row.from_label, row.from_land_use)} to {cover(row.to_label, row.to_land_use)}",
            format(row.area_ha, style),
        ]
        for row in shown.itertuples()
    ]
    if len(rest := rows["area_ha"].iloc[_MOST_CONVERSIONS:]):
        lines.append([f"{len(rest):,} smaller ones", format(rest.sum(), style)])
    return ["Conversions of organic soil, ha", *aligned(lines)]
