"""The keys of a soils catalog, which gives either maps or a table of hectares."""

from typing import Annotated, Any, Literal

from pydantic import Field, model_validator

from agflux._catalog.maps import MapKeys
from agflux._catalog.scenarios import Scenario
from agflux._catalog.schema import Catalog, Lower, Name, Places
from agflux._catalog.tables import NameOrTable, TableLocation


class MethodKeys(Catalog):
    domain: Annotated[Literal["organic-soils"], Lower] = "organic-soils"
    method: Name
    factors: NameOrTable | None = None
    grazing: Name | None = None
    uncertainty: Annotated[Literal["published", "monte-carlo"], Lower] | None = None
    scenarios: dict[str, Scenario] = Field(default_factory=dict)


class SoilsCatalog(MapKeys, MethodKeys):
    # With a value, the catalog is an ActivityCatalog.
    activity: None = None


class ActivityCatalog(MethodKeys):
    activity: TableLocation
    area: Places | None = None
    livestock: Annotated[Literal["all-grazed"], Lower] | None = None

    @model_validator(mode="before")
    @classmethod
    def _no_maps(cls, value: Any) -> Any:
        given = {str(key).strip().lower() for key in value}
        if maps := sorted(given & (MapKeys.model_fields.keys() - cls.model_fields.keys())):
            raise ValueError(
                f"`activity` stands in place of all maps, so {', '.join(maps)} would not be used. "
                "Remove one or the other. The table's own columns are its strata"
            )
        return value
