"""Selecting the areas of a run, recognising regional aggregates, and naming areas in messages."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence

import pandas as pd

from agflux._energy.labels import labels
from agflux._errors import InputError, some
from agflux._reference.areas import areas, successors
from agflux._reference.groups import groups
from agflux._reference.names import fold, locate


def chosen_areas(names: Sequence[str]) -> list[int]:
    """The code of each country in the catalog's `area`."""
    codes = locate(pd.Series(names, dtype="str"))
    for name, unknown in zip(names, codes.isna(), strict=True):
        if unknown:
            raise InputError(
                f"`area`: {name!r:.60} is no known country. Write its ISO3 code or FAOSTAT's name."
            )
    return list(dict.fromkeys(map(int, codes)))


def with_relatives(codes: Sequence[int]) -> set[int]:
    """The areas, the former states that held them, and those states' other successors.

    Splitting a former state's consumption needs all of them.
    """
    successors_of = successors()
    today = {member for code in codes for member in successors_of.get(code, [code])}
    states = [state for state, members in successors_of.items() if today & set(members)]
    today |= {member for state in states for member in successors_of[state]}
    return today | {state for state, members in successors_of.items() if today & set(members)}


def areas_within(code: int, successors_of: Mapping[int, Collection[int]]) -> set[int]:
    """The areas of any time that lie inside a former state. An area of today has none."""
    members = set(successors_of.get(code, ()))
    return members | {other for other, theirs in successors_of.items() if set(theirs) < members}


def is_aggregate(names: pd.Series) -> pd.Series:
    """Whether each name is that of a region or another sum of countries."""
    pattern = re.compile(labels()["aggregates"], re.I)
    known = set(map(fold, groups()["name"]))
    return names.isin([n for n in names.unique() if fold(n) in known or pattern.search(n)])


def name_areas(codes: Iterable[int]) -> str:
    """The first few of these areas by name, for a message."""
    return some(sorted(areas().loc[list(set(codes)), "name"]))
