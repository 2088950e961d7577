"""One table of emission factors, and which of its rows applies to a piece of land."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import product
from typing import Any

from agflux._catalog.years import FIRST_YEAR, LAST_YEAR, parse_years, spans
from agflux._errors import InputError
from agflux._soils.method.climates import zones_of
from agflux._soils.method.land_uses import known_land_uses
from agflux._soils.method.strata import canonical
from agflux._warnings import RunWarning

FactorRecord = dict[str, Any]
# Further keys of a factor: the land's year, iso3, zone, land_cover_class and strata, as
# canonical text.
Conditions = Mapping[str, str]

# Any other key of a record is a condition.
_RECORD_KEYS = (
    *("table", "country", "climate", "land_use", "quantity", "value", "low", "high", "unit"),
    *("source", "distribution", "note", "year"),
)
_LOCATION_KEYS = ("iso3", "zone")
EVERY_YEAR = frozenset(range(FIRST_YEAR, LAST_YEAR + 1))


@dataclass(frozen=True)
class Factor:
    """A published value with its 95% interval. Equal factors share their Monte Carlo draws."""

    quantity: str
    value: float
    low: float | None
    high: float | None
    source: str
    skewed: bool = False  # the value is the mean of a gamma distribution, not a median
    # The water-table curve that gave the value, if any. All its depths share their draws.
    curve: str = ""


@dataclass(frozen=True, eq=False)
class Row:
    line: int
    factor: Factor
    lands: frozenset[tuple[str, str]]  # climate zone and land use
    conditions: Conditions
    years: frozenset[int] = EVERY_YEAR

    @property
    def is_dated(self) -> bool:
        return self.years is not EVERY_YEAR

    def is_more_specific_than(self, other: "Row") -> bool:
        """A row for a zone overrides one for a country, which overrides one for all countries."""
        strata, other_strata = (
            row.conditions.keys() - set(_LOCATION_KEYS) for row in (self, other)
        )
        if not strata >= other_strata:
            return False
        if self._locality != other._locality:
            return self._locality > other._locality
        is_same = (self.lands, self.years, strata) == (other.lands, other.years, other_strata)
        return self.lands <= other.lands and self.years <= other.years and not is_same

    @property
    def _locality(self) -> int:
        return 2 if "zone" in self.conditions else int("iso3" in self.conditions)


@dataclass(frozen=True, eq=False)
class FactorTable:
    name: str
    records: tuple[FactorRecord, ...]  # its rows, as the manifest has them
    rows: tuple[Row, ...]
    # Both are empty for a built-in table. The path is the one shown in messages.
    path: str = ""
    sha256: str = ""
    warnings: tuple[RunWarning, ...] = ()  # from reading a user's table

    @cached_property
    def keys(self) -> frozenset[str]:
        """The names of the conditions that any of its rows has."""
        dated = ["year"] * any(row.is_dated for row in self.rows)
        return frozenset([*dated, *(key for row in self.rows for key in row.conditions)])

    def matching(self, land: tuple[str, str], conditions: Conditions) -> list[Row]:
        """The rows, of any quantity, that hold for this land. Dated rows need its year."""
        year = int(conditions.get("year", 0))
        return [
            row
            for keys, by_values in self._index.items()
            for row in by_values.get(tuple(map(conditions.get, keys)), ())
            if land in row.lands and (year in row.years or not row.is_dated)
        ]

    def factors(self, land: tuple[str, str], conditions: Conditions) -> dict[str, Factor]:
        """The factor of each quantity that the table has for this land."""
        return self._most_specific(self.matching(land, conditions), land)

    def check_ties(self) -> None:
        """Refuse conflicting rows that have the same conditions.

        Rows with different conditions are checked later, if the run has land that meets both.
        """
        for by_values in self._index.values():
            for rows in by_values.values():
                if len({row.factor.quantity for row in rows}) < len(rows):
                    for land, together in product(
                        sorted({land for row in rows for land in row.lands}), _in_one_year(rows)
                    ):
                        self._most_specific([row for row in together if land in row.lands], land)

    def _most_specific(self, rows: list[Row], land: tuple[str, str]) -> dict[str, Factor]:
        by_quantity = defaultdict(list)
        for row in rows:
            by_quantity[row.factor.quantity].append(row)
        factors = {}
        for quantity, rivals in by_quantity.items():
            best, *tied = (
                row
                for row in rivals
                if not any(other.is_more_specific_than(row) for other in rivals)
            )
            for row in tied:
                if row.factor != best.factor:
                    raise self._tie(best, row, land)
            factors[quantity] = best.factor
        return factors

    def _tie(self, row: Row, other: Row, land: tuple[str, str]) -> InputError:
        first, second = sorted((row.line, other.line))
        conditions = {**row.conditions, **other.conditions}
        where = "".join(f", {key} {value}" for key, value in conditions.items())
        where += f", in {spans(row.years & other.years)}" * (row.is_dated or other.is_dated)
        return InputError(
            f"{self.path or self.name}, line {second}: this conflicts with line {first}: both give "
            f"{row.factor.quantity} for {' '.join(land)}{where}, and neither is the more specific. "
            "Remove one, narrow one, or add a row for what they share."
        )

    @cached_property
    def _index(self) -> dict[tuple[str, ...], dict[tuple[str | None, ...], list[Row]]]:
        index: dict[tuple[str, ...], dict[tuple[str | None, ...], list[Row]]] = {}
        for row in self.distinct_rows:
            keys = tuple(sorted(row.conditions))
            values = tuple(map(row.conditions.get, keys))
            index.setdefault(keys, {}).setdefault(values, []).append(row)
        return index

    @cached_property
    def distinct_rows(self) -> list[Row]:
        """The rows, without those that repeat an earlier one."""
        rows: dict[object, Row] = {}
        for row in self.rows:
            key = row.factor, row.lands, row.years, frozenset(row.conditions.items())
            rows.setdefault(key, row)
        return list(rows.values())


def factor_table_of(
    name: str,
    records: Collection[FactorRecord],
    land_uses: Iterable[str],
    *,
    lines: Iterable[int] | None = None,
    path: str = "",
    sha256: str = "",
) -> FactorTable:
    """Index the records. The land use `all` means all of `land_uses` except the rewetted one."""
    known = known_land_uses()
    drained = [use for use in land_uses if use not in known or known[use].drained != "rewetted"]
    lands: dict[tuple[str, str], frozenset[tuple[str, str]]] = {}
    rows = []
    for line, record in zip(lines or range(1, len(records) + 1), records, strict=True):
        words = climate, land_use = record["climate"], record["land_use"]
        if words not in lands:
            uses = drained if land_use == "all" else land_use.split(", ")
            lands[words] = frozenset(product(zones_of(climate), uses))
        years = years_of(record.get("year"))
        rows.append(Row(line, factor_of(record), lands[words], _conditions(record), years))
    return FactorTable(name, tuple(records), tuple(rows), path, sha256)


@cache
def years_of(text: str | None) -> frozenset[int]:
    """The years of a record's `year`, such as 2015, 1990-2014 or 2015-latest."""
    return frozenset(parse_years(text).resolve(LAST_YEAR)) if text else EVERY_YEAR


def factor_years(records: Iterable[FactorRecord]) -> set[frozenset[int]]:
    """The years of each record that has any."""
    return {years_of(record["year"]) for record in records if "year" in record}


def _in_one_year(rows: list[Row]) -> list[list[Row]]:
    """Each set of the rows that hold together in some year."""
    distinct = {row.years for row in rows}
    if len(distinct) == 1:
        return [rows]
    years = {frozenset(s for s in distinct if year in s): year for year in EVERY_YEAR}
    return [[row for row in rows if year in row.years] for year in sorted(years.values())]


def factor_of(record: FactorRecord) -> Factor:
    return Factor(
        quantity=record["quantity"],
        value=record["value"],
        low=record["low"],
        high=record["high"],
        source=record["source"],
        skewed=record.get("distribution") == "gamma",
    )


def _conditions(record: FactorRecord) -> Conditions:
    conditions = {key: value for key, value in record.items() if key not in _RECORD_KEYS}
    if record["country"] != "all":
        conditions["iso3"] = record["country"]
    return {key: canonical(value) for key, value in conditions.items()}
