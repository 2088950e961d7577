"""The keys of an energy catalog."""

from typing import Annotated, Literal

from pydantic import Field

from agflux._catalog.schema import Catalog, Lower, Name, Places
from agflux._catalog.tables import NameOrTable, TableLocation, TableLocations


class EnergyCatalog(Catalog):
    domain: Annotated[Literal["energy"], Lower] = "energy"
    method: Name | None = None
    factors: NameOrTable | None = None
    area: Places | None = None
    consumption: TableLocations
    fisheries: TableLocations = Field(default_factory=list)
    electricity_factors: TableLocation | None = None
    irrigation: TableLocation | None = None
    tractors: TableLocation | None = None
    arable_land: TableLocation | None = None
