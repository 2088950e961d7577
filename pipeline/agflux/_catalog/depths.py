"""The keys of the two measured depths: the water table's and the peat's."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from agflux._catalog.schema import Lower, lowered
from agflux._catalog.sources import MapFile, Paths
from agflux._catalog.tables import TableLocation, WithTable

_CM_PER_UNIT = {"cm": 1.0, "m": 100.0}
_ACTIVITY = "activity"


class Depth(MapFile, WithTable):
    """A raster or a table by zone. With neither, the depths are a column of the activity table."""

    path: Paths = Field(default_factory=list)
    table: TableLocation | None = None
    unit: Annotated[Literal["cm", "m"], Lower] | None = None

    @property
    def in_activity(self) -> bool:
        return not (self.path or self.table)

    @property
    def cm_per_value(self) -> float:
        """What turns a value of the raster or table into centimetres below the ground."""
        return _CM_PER_UNIT[self.unit or "cm"]

    @model_validator(mode="before")
    @classmethod
    def _activity_names_no_file(cls, value: Any) -> Any:
        if not isinstance(value, dict):
            return {} if lowered(value) == _ACTIVITY else value
        return {
            key: item
            for key, item in value.items()
            if not (lowered(key) in ("path", "table") and lowered(item) == _ACTIVITY)
        }

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if self.path and self.table:
            raise ValueError("give one of `path`, a raster, and `table`, depths by zone")
        if not self.path and (unused := self.model_fields_set & {"crs", "nodata", "variable"}):
            raise ValueError(f"`{min(unused)}` is for a raster, given as `path`. Remove it")
        if not self.in_activity and (lacking := self._lacking()):
            raise ValueError(f"say how the depths are written, as this is never guessed: {lacking}")
        return self

    def _lacking(self) -> str:
        return "" if self.unit else "add `unit: cm` or `unit: m`"


class WaterTable(Depth):
    positive: Annotated[Literal["down", "up"], Lower] | None = None
    curve: TableLocation | None = None

    @property
    def cm_per_value(self) -> float:
        return super().cm_per_value * (-1 if self.positive == "up" else 1)

    def _lacking(self) -> str:
        sign = (
            "add `positive: down` if water below the ground has a positive number, or "
            "`positive: up` if it has a negative one"
        )
        return "; ".join(filter(None, [super()._lacking(), sign * (self.positive is None)]))
