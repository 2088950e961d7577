"""A release's manifest as typed records. A default stands for what older releases lack."""

from collections.abc import Mapping
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict

# A row of a table that the manifest quotes for people to read, such as a factor with its source.
QuotedRow = dict[str, Any]
# Unlike float, this writes 0 back as 0 and not as 0.0.
Number = int | float


class Record(BaseModel):
    # A later agflux may add keys within the same format, so unknown keys are passed over.
    model_config = ConfigDict(frozen=True, extra="ignore", defer_build=True)


class InputFile(Record):
    path: str
    fingerprint: str


class SourceRecord(Record):
    """A public product that the catalog names."""

    title: str
    terms: str
    non_commercial: bool
    citation: str


class OwnFactorFile(Record):
    path: str
    sha256: str


class ReleaseFile(Record):
    bytes: int
    sha256: str


class GwpValues(Record):
    ch4: float
    n2o: float


class InputChanges(Record):
    added: list[str]
    revised: list[str]
    removed: list[str]


class Changes(Record):
    """What differs from the release before."""

    previous: str | None
    added_years: list[int]
    removed_years: list[int]
    inputs: InputChanges
    method: list[str]


class Method(Record):
    factors: str
    factor_table: list[QuotedRow]
    gwp: str
    gwp_values: GwpValues
    own_factors: list[OwnFactorFile] = []
    uncertainty: str | None = None

    @property
    def builtin_factor_rows(self) -> list[QuotedRow]:
        """They come first in `factor_table`, and those of soils name their table."""
        rows = self.factor_table
        return [row for row in rows if row.get("table") == rows[0].get("table")]

    @property
    def own_factor_rows(self) -> list[QuotedRow]:
        return self.factor_table[len(self.builtin_factor_rows) :] if self.own_factors else []


class Details(Record):
    # The names in the catalog's `area`, or None if it set none.
    area: list[str] | None = None
    strata: list[str] = []
    # None in a run that read no maps.
    store: str | None = None
    # The folder of each layer in the store, as KIND/KEY.
    layers: dict[str, str] = {}
    # The public products that the catalog names with `source`.
    sources: dict[str, SourceRecord] = {}

    @property
    def non_commercial_titles(self) -> list[str]:
        return [source.title for source in self.sources.values() if source.non_commercial]


class Manifest(Record):
    """What the releases of every domain record. docs/results.md describes each key."""

    format: int
    release: str
    created: str
    domain: str
    name: str
    synthetic: bool
    years: list[int]
    method: Method
    # What the catalog sets, by dotted key. Empty in earlier releases.
    catalog: dict[str, str] = {}
    inputs: dict[str, InputFile]
    warnings: list[str]
    versions: dict[str, str]
    details: Details
    content: str
    changes: Changes
    # Both are empty until the release is sealed, as when its report is rendered.
    files: dict[str, ReleaseFile] = {}
    sha256: str = ""

    @property
    def tables(self) -> list[str]:
        return sorted({path.partition("/")[0] for path in self.files if path.endswith(".parquet")})


class LegendRecord(Record):
    name: str
    # None in a run from an activity table, which has no legend.
    sha256: str | None
    nodata: list[int]
    # Each has `class`, `label` and a share for each land use.
    classes: list[QuotedRow]


class LandUseRecord(Record):
    label: str
    colour: str
    category: str
    drained: str
    fao: bool


class ScenarioTarget(Record):
    """A scenario's total in the last year of its targets, whether or not the run lists that."""

    year: int
    rewetted_ha: float
    avoided_co2_kt: float | None
    avoided_ch4_kt: float | None
    avoided_n2o_kt: float | None
    avoided_co2eq_kt: float | None
    avoided_co2eq_kt_low: float | None
    avoided_co2eq_kt_high: float | None
    avoided_co2eq_gwp20_kt: float | None
    avoided_co2eq_to_date_kt: float | None
    avoided_co2eq_to_date_kt_low: float | None
    avoided_co2eq_to_date_kt_high: float | None


class PeatRunsOut(Record):
    """The first year in which some, half and all of a scenario's land would have no peat left."""

    first: int
    half: int
    all: int


class ScenarioRecord(Record):
    rewet: dict[int, float] | None
    rewet_ha: dict[int, float] | None
    where: dict[str, list[str]]
    first: str
    base_year: int
    eligible_ha: float
    start: int | None = None
    water_table_cm: int | None = None
    peat_loss_cm_per_year: float | None = None
    target: ScenarioTarget | None = None
    # For every calendar year from the last map to the target or the run's last year.
    yearly_avoided_co2eq_kt: dict[int, float] = {}
    peat_runs_out: PeatRunsOut | None = None


class LandHistoryRecord(Record):
    # The years of the first and the last map that the ground was followed through.
    first_year: int
    last_year: int
    # Organic soil that changed category, and the part of it that returned to one it had just left.
    changed_ha: float
    changed_back_ha: float
    # The categories that the legend gives, by class.
    categories: dict[int, str]


class SoilsMethod(Method):
    preset: str
    grazing: str
    grazing_rule: str
    uncertainty: str
    legend: LegendRecord
    fire_factors: list[QuotedRow] = []
    rewetting_factors: list[QuotedRow] = []
    gwp20_values: GwpValues | None = None
    area_error_percent: float | None = None
    curves: list[QuotedRow] = []
    own_curves: OwnFactorFile | None = None

    def as_written(self) -> dict[str, Any]:
        """The manifest's `method`. Only a run that uses an optional key writes it."""
        optional = (
            "fire_factors",
            "rewetting_factors",
            "gwp20_values",
            "area_error_percent",
            "curves",
            "own_curves",
        )
        return self.model_dump(exclude={k for k in optional if getattr(self, k) in (None, [])})


class HectaresDetails(Details):
    """The details that come from the overlay of maps, or from an activity table."""

    # West, south, east and north. None in a run from an activity table.
    bounds: tuple[float, float, float, float] | None
    extent: tuple[float, float, float, float] | None
    partial: bool
    from_table: bool = False
    # The first release had one overlay, and did not name it.
    overlay: Literal["cells", "exact"] | None = "cells"
    map_years: list[int]
    between_maps: str = "repeat"
    # The years from which the strata differ. Empty if they are the same in all years.
    strata_years: list[int] = []
    land_history: LandHistoryRecord | None = None
    climate_legend: str | None
    organic_cells: int
    organic_tiles: int
    soil_filled_ha: Number
    zones_filled_ha: Number = 0.0

    @property
    def kernel(self) -> Literal["belts", "pieces"] | None:
        """The overlay kernel that wrote `layers`. None in a run from an activity table."""
        if self.from_table:
            return None
        # No release names its kernel, and `overlay: cells` may use either. Only the piece kernel
        # writes a layer of the kind "ground".
        return "pieces" if "ground" in self.layers else "belts"


class SoilsDetails(HectaresDetails):
    # Empty in the first release, whose land uses were FAO's two.
    land_uses: dict[str, LandUseRecord] = {}
    own_factors_share: Number | None = None
    fire_years: list[int] = []
    scenarios: dict[str, ScenarioRecord] = {}


class SoilsManifest(Manifest):
    method: SoilsMethod
    details: SoilsDetails


class TruncatedExport(Record):
    file: str
    carrier: str
    last_country: str
    areas: list[str]


class EnergyMethod(Method):
    own_factor_table: list[QuotedRow] = []
    intervals: list[QuotedRow] = []
    irrigation: QuotedRow

    @property
    def own_factor_rows(self) -> list[QuotedRow]:
        return self.own_factor_table


class EnergyDetails(Details):
    cut: list[TruncatedExport] = []
    defaults_used: list[QuotedRow] = []


class EnergyManifest(Manifest):
    method: EnergyMethod
    details: EnergyDetails


_BY_DOMAIN: dict[str, type[Manifest]] = {"organic-soils": SoilsManifest, "energy": EnergyManifest}


def parse_manifest(manifest: Mapping[str, Any]) -> Manifest:
    """The record of the manifest's domain. A domain added later has the shared keys alone."""
    return _BY_DOMAIN.get(manifest["domain"], Manifest).model_validate(manifest)
