"""The keys of a soils catalog, which gives either maps or a table of hectares."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from agflux._catalog.depths import Depth, WaterTable
from agflux._catalog.maps import MapKeys
from agflux._catalog.scenarios import Scenario
from agflux._catalog.schema import Catalog, Lower, Name, Places, with_lower_keys
from agflux._catalog.tables import NameOrTable, TableLocation


def _percent(value: Any) -> float:
    """5% and 0.05 are both 5."""
    match = re.fullmatch(r"(?:\u00b1|\+/?-)?\s*(\d*\.?\d+)\s*(%?)", str(value).strip())
    percent = float(f"{match[1]}e{0 if match[2] else 2}") if match else 100
    if percent >= 100:
        raise ValueError(
            f"{value!s:.40} is no error from 0% to under 100%. Write it with its sign, as 5%"
        )
    return percent


class MethodKeys(Catalog):
    domain: Annotated[Literal["organic-soils"], Lower] = "organic-soils"
    method: Name
    factors: NameOrTable | None = None
    grazing: Name | None = None
    uncertainty: Annotated[Literal["published", "monte-carlo"], Lower] | None = None
    area_error: Annotated[float, BeforeValidator(_percent)] | None = None
    water_table: WaterTable | None = None
    peat_depth: Depth | None = None
    between_maps: Annotated[Literal["repeat", "interpolate"], Lower] = "repeat"
    scenarios: dict[str, Scenario] = Field(default_factory=dict)

    @property
    def depths(self) -> dict[str, Depth]:
        """The measured depths, by their column of the activity table."""
        blocks = {"water_table_cm": self.water_table, "peat_depth_cm": self.peat_depth}
        return {column: block for column, block in blocks.items() if block}


class SoilsCatalog(MapKeys, MethodKeys):
    # With a value, the catalog is an ActivityCatalog.
    activity: None = None

    def files(self) -> list[str]:
        return super().files() + [path for block in self.depths.values() for path in block.path]

    @model_validator(mode="after")
    def _depths_have_files(self) -> Self:
        for column, block in self.depths.items():
            key = column.removesuffix("_cm")
            if block.in_activity:
                raise ValueError(
                    f"{key}: this catalog has maps, and no activity table to take depths from. "
                    "Give `path`, a raster, or `table`, depths by zone"
                )
            if column in self.strata:
                raise ValueError(f"strata.{column}: `{key}` makes that column. Rename the stratum")
        return self


class ActivityCatalog(MethodKeys):
    activity: TableLocation
    area: Places | None = None
    livestock: Annotated[Literal["all-grazed"], Lower] | None = None

    @model_validator(mode="after")
    def _no_depth_maps(self) -> Self:
        for column, block in self.depths.items():
            if block.path:
                raise ValueError(
                    f"`activity` stands in place of all maps, so {column.removesuffix('_cm')} "
                    f"cannot be a raster. Write `activity` to use the column {column}, or give "
                    "depths by zone as `table`"
                )
        return self

    @model_validator(mode="before")
    @classmethod
    def _no_maps(cls, value: Any) -> Any:
        given = set(with_lower_keys(value))
        if maps := sorted(given & (MapKeys.model_fields.keys() - cls.model_fields.keys())):
            raise ValueError(
                f"`activity` stands in place of all maps, so {', '.join(maps)} would not be used. "
                "Remove one or the other. The table's own columns are its strata"
            )
        return value
