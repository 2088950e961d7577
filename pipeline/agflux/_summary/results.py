"""A release's manifest and tables, with the headline year and total that every output shows."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import pandas as pd

from agflux._errors import some
from agflux._reference.groups import WORLD
from agflux._reference.measures import MEASURES
from agflux._release.reader import Release, manifest_of
from agflux._release.record import Manifest
from agflux._summary.countries import TOTAL

Tables = Mapping[str, pd.DataFrame]
# Countries report energy late, so the newest years would show a fall that is only missing data.
WELL_COVERED = 0.9


class ReleaseTables(Mapping[str, pd.DataFrame]):
    """A published release's tables. Each is fetched when first used, and only once."""

    def __init__(self, release: Release) -> None:
        self._release = release
        self._names = manifest_of(release).tables
        self._fetched: dict[str, pd.DataFrame] = {}

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in self._fetched:
            self._fetched[name] = self._release.table(name)
        # A copy, so that one caller's new columns do not reach the next.
        return self._fetched[name].copy(deep=False)

    def __contains__(self, name: object) -> bool:
        return name in self._names

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)


@dataclass(frozen=True, eq=False)
class Results(ABC):
    manifest: Manifest
    tables: Tables
    # The table with a row for each year, place and item, and no totals.
    main_table: ClassVar[str]
    # The column of the domain's tables that names the item: a land use or a carrier.
    item_column: ClassVar[str]

    @property
    @abstractmethod
    def year(self) -> int:
        """The headline year, whose totals stand for the release."""

    @property
    @abstractmethod
    def coverage(self) -> str:
        """A heading for all that the run covers, where the catalog names no `area`."""

    @property
    @abstractmethod
    def place(self) -> str:
        """What the totals are for, as a sentence would name it."""

    @property
    @abstractmethod
    def country_totals(self) -> pd.DataFrame:
        """Each country's total in each year."""

    @property
    def area(self) -> list[str]:
        """The names in the catalog's `area`. Empty if it set none."""
        return self.manifest.details.area or []

    @property
    def subject(self) -> str:
        """A heading for the run's total."""
        return some(self.area, 3) if self.area else self.coverage

    @property
    def measures(self) -> list[str]:
        """The column of the activity, then those of the gases."""
        return MEASURES[self.manifest.domain]

    @cached_property
    def rows_of_year(self) -> pd.DataFrame:
        """The main table in the headline year."""
        rows = self.tables[self.main_table]
        return rows[rows["year"] == self.year]

    @cached_property
    def countries(self) -> pd.DataFrame:
        """Each country's total in the headline year, the largest emitter first."""
        rows = self.country_totals[self.country_totals["year"] == self.year]
        return rows.sort_values("co2eq_kt", ascending=False, kind="stable")

    @cached_property
    def run_totals(self) -> pd.DataFrame:
        """The sums over the whole run, by year and item. One item is TOTAL."""
        groups = self.tables["groups"]
        return groups[groups["group_code"] == WORLD]

    @cached_property
    def yearly_total(self) -> pd.DataFrame:
        """The run's total, indexed by year."""
        return self.run_totals[self.run_totals[self.item_column] == TOTAL].set_index("year")

    @cached_property
    def by_item(self) -> pd.DataFrame:
        """The run's sums in the headline year, indexed by item."""
        return self.run_totals[self.run_totals["year"] == self.year].set_index(self.item_column)

    @cached_property
    def total(self) -> dict[Any, Any]:
        """The run's total in the headline year, by column. Empty if there is none."""
        return self.by_item.to_dict("index").get(TOTAL, {})


def well_covered_year(areas_by_year: pd.Series) -> Any:
    """The newest year with nearly as many areas as any, or None if there is no year."""
    covered = areas_by_year[areas_by_year >= WELL_COVERED * areas_by_year.max()]
    return max(covered.index, default=None)
