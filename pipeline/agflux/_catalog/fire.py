"""The keys of the block `fire`."""

from typing import Annotated, Literal, Self

from pydantic import model_validator

from agflux._catalog.schema import Lower
from agflux._catalog.sources import MapsOrPath, Series, YearMap
from agflux._io.where import YEAR, selects_year

Values = Annotated[Literal["burned", "day", "year", "fraction", "area"], Lower]


class Fire(Series):
    maps: MapsOrPath | None = None
    values: Values | None = None

    @property
    def is_one_file(self) -> bool:
        """Whether `maps` is one map that holds the fires of all years."""
        return isinstance(self.maps, str) and YEAR not in self.maps

    @property
    def selects_year(self) -> bool:
        return selects_year(self.where or {})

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
