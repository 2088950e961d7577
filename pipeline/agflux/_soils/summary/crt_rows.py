"""The rows of the UNFCCC's common reporting tables (CRT) that organic soils belong in."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import StrEnum

from agflux._soils.method.categories import CATEGORIES, WETLANDS, crt_code

AGRICULTURE, DRAINAGE = "3.D", "4(II)"
# The N2O of their drained land is agriculture's.
FARMED = ("cropland", "grassland")
NAMES = dict(zip(CATEGORIES, CATEGORIES, strict=True)) | {
    "forest": "forest land",
    "other": "other land",
}
_WETLANDS = {"a": "peat extraction", "b": "flooded land", "c": "other wetlands"}
_NUMERALS = ("i", "ii", "iii", "iv", "v")


class Part(StrEnum):
    """Which of its land a row holds. The value is the row's subdivision."""

    ALL = "Organic soils"
    DRAINED = "Drained organic soils"
    REWETTED = "Rewetted organic soils"
    NOT_ESTIMATED = "Not estimated"


@dataclass(frozen=True)
class Land:
    """The keys of a row of `land_categories`."""

    crt_code: str
    category: str
    from_category: str

    @property
    def is_converted(self) -> bool:
        return self.category != self.from_category

    @property
    def wetland(self) -> str | None:
        """What kind of wetland it is, if any."""
        return _WETLANDS[self.crt_code[-1]] if self.category == WETLANDS else None


@dataclass(frozen=True)
class Row:
    code: str
    description: str
    # A heading has neither. The official tables sum the rows below it there.
    lands: tuple[Land, ...] = ()
    part: Part | None = None


def tables() -> dict[str, list[Row]]:
    """The rows of each table, in order."""
    land = {crt_code(name, name)[:3]: list(_land_rows(name)) for name in CATEGORIES}
    farmed = tuple(
        kind
        for rows in land.values()
        for row in rows
        for kind in row.lands
        if kind.category in FARMED
    )
    cultivation = Row("3.D.1.f", "Cultivation of organic soils (i.e. histosols)", farmed)
    drainage = [row for rows in land.values() for row in _drainage_rows(rows)]
    return {
        AGRICULTURE: _subdivided([cultivation], Part.DRAINED),
        **{code: _subdivided(rows, Part.ALL) for code, rows in land.items()},
        DRAINAGE: _subdivided(drainage, Part.DRAINED, Part.REWETTED),
    }


def _subdivided(rows: list[Row], *parts: Part) -> list[Row]:
    return [
        replace(row, part=part)
        for row in rows
        for part in ((*parts, Part.NOT_ESTIMATED) if row.lands else (None,))
    ]


def _land_rows(category: str) -> Iterator[Row]:
    code, name = crt_code(category, category)[:3], NAMES[category]
    origins = [origin for origin in CATEGORIES if origin != category]
    yield Row(code, name.capitalize())
    if category != WETLANDS:
        yield _remaining(f"{code}.1", name, category)
        yield Row(f"{code}.2", f"Land converted to {name}")
        for origin in origins:
            land = Land(crt_code(category, origin), category, origin)
            yield _converted(land.crt_code, name, land)
        return
    yield Row(f"{code}.1", "Wetlands remaining wetlands")
    for letter, kind in _WETLANDS.items():
        yield _remaining(f"{code}.1.{letter}", kind, category)
    yield Row(f"{code}.2", "Land converted to wetlands")
    for letter, kind in _WETLANDS.items():
        yield Row(f"{code}.2.{letter}", f"Land converted to {kind}")
        for numeral, origin in zip(_NUMERALS, origins, strict=True):
            land = Land(f"{code}.2.{letter}", category, origin)
            yield _converted(f"{land.crt_code}.{numeral}", kind, land)


def _remaining(code: str, name: str, category: str) -> Row:
    return Row(code, f"{name} remaining {name}".capitalize(), (Land(code, category, category),))


def _converted(code: str, name: str, land: Land) -> Row:
    return Row(code, f"{NAMES[land.from_category]} converted to {name}".capitalize(), (land,))


def _drainage_rows(land_rows: list[Row]) -> Iterator[Row]:
    """A land table's rows as 4(II) has them, which does not tell converted land by its origin."""
    converted = [row for row in land_rows if row.lands and row.lands[0].is_converted]
    for row in land_rows:
        if row not in converted:
            below = (origin for origin in converted if origin.code.rpartition(".")[0] == row.code)
            lands = row.lands or tuple(origin.lands[0] for origin in below)
            yield Row(DRAINAGE + row.code[1:], row.description, lands)
