"""The keys of the block `fire`."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Discriminator, Tag, model_validator

from agflux._catalog.schema import Location, Lower, Year
from agflux._catalog.sources import Series, YearFile, YearMap, year_pattern
from agflux._io.where import YEAR, comparable

Values = Annotated[Literal["burned", "day", "year", "fraction", "area"], Lower]
# As `Maps`, but a path need not have {year} in it.
_Maps = Annotated[
    Annotated[dict[Year, YearFile], Tag("[listed]")]
    | Annotated[
        Location,
        AfterValidator(lambda path: year_pattern(path) if YEAR in path else path),
        Tag("[pattern]"),
    ],
    Discriminator(lambda value: "[listed]" if isinstance(value, dict) else "[pattern]"),
]


class Fire(Series):
    maps: _Maps | None = None
    values: Values | None = None

    @property
    def is_one_file(self) -> bool:
        """Whether `maps` is one map that holds the fires of all years."""
        return isinstance(self.maps, str) and YEAR not in self.maps

    @property
    def selects_year(self) -> bool:
        return any(YEAR in map(comparable, values) for values in (self.where or {}).values())

    @model_validator(mode="after")
    def _years_told_apart(self) -> Self:
        if self.is_one_file and self.values != "year" and not self.selects_year:
            raise ValueError(
                "a pattern in `maps` needs {year} in it. For one year's map write `maps: {2000: "
                "path}`. For a map of several years' fires, set `values: year` or "
                '`where: {FIELD: "{year}"}`'
            )
        return self


class FireMap(YearMap):
    """One year's fire map, whose files may each have several bands."""

    values: Values | None = None
