"""Headings and numbers that the parts of a printed comparison share."""

import pandas as pd

from agflux._outputs.columns import decimals, formatted
from agflux._outputs.compare.effects import EFFECTS
from agflux._reference.measures import LABELS, MEASURES

ACTIVITIES = {measures[0] for measures in MEASURES.values()}

Effects = dict[str, str]  # the heading of each column of EFFECTS that is shown


def effect_names(rows: pd.DataFrame, activity: str) -> Effects:
    names = dict(zip(EFFECTS, (f"by {LABELS[activity][0]}", "by factor", "by GWP"), strict=True))
    if not rows["gwp_effect"].fillna(0.0).any():
        del names["gwp_effect"]
    return names if rows["activity_effect"].notna().any() else {}


def amounts(numbers: pd.Series, measure: str) -> list[str]:
    """Value, other, then signed changes. An activity has no effects to show."""
    numbers = numbers.iloc[:3] if measure in ACTIVITIES else numbers
    places = decimals(*numbers.iloc[:2])
    return [
        formatted(number, f"{'+' if position > 1 else ''}z,.{places}f")
        for position, number in enumerate(numbers)
    ]


def year_basis(rows: pd.DataFrame) -> str:
    """What the rows of one year rest on, or nothing if that is the year's own data."""
    row = rows.iloc[0]
    if row["interpolated"]:
        return "interpolated"
    maps = sorted(set(row[["land_cover_year", "other_land_cover_year"]].dropna()) - {row["year"]})
    basis = "land use of" if row["unlike_its_map"] else "repeats"
    return f"{basis} {' and '.join(map(str, maps))}" if row["imputed"] else ""


def year_label(rows: pd.DataFrame) -> str:
    """The one year of these rows, as in "2019 (repeats 2015)"."""
    basis = year_basis(rows)
    return f"{rows['year'].iloc[0]}" + f" ({basis})" * bool(basis)


def unlisted(count: int, option: str = "") -> list[str]:
    """A line on the places that a table leaves out, if it leaves out any."""
    return [f"  and {count:,} smaller ones; {option}--to FILE.csv saves them all"] * (count > 0)
