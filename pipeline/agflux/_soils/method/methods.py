"""A method: a preset, with any of its parts replaced."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import asdict, dataclass, replace

import pandas as pd

from agflux._errors import InputError, suggest
from agflux._io.tables import TableFile, TableSource
from agflux._reference.files import is_builtin, read_entry
from agflux._reference.gwp import Gwp, load_gwp, load_gwp20
from agflux._release.record import (
    GwpValues,
    LandUseRecord,
    OwnFactorFile,
    SoilsManifest,
    SoilsMethod,
)
from agflux._soils.method.curve_table import builtin_curves, curves_of
from agflux._soils.method.factor_table import FactorRecord
from agflux._soils.method.factors import FactorSet, factor_set_of, load_builtin
from agflux._soils.method.grazing import Grazing, load_grazing
from agflux._soils.method.land_uses import LandUses, land_uses_of
from agflux._soils.method.legends import Legend
from agflux._soils.method.own_curves import OwnCurves, read_own_curves
from agflux._soils.method.own_factors import override
from agflux._soils.method.strata import DRAINAGE, canonical, strata_of
from agflux._soils.method.uncertainty import APPROACHES, Assumptions, load_assumptions

_ALL_GRAZED = "all-grazed"


@dataclass(frozen=True)
class Method:
    name: str
    factors: FactorSet
    gwp: Gwp
    grazing: Grazing
    uncertainty: str
    land_uses: LandUses
    # The catalog's `area_error`, if it has one.
    area_error_percent: float | None = None
    # What `factors.curves` were made from, and the user's part of that.
    curve_records: Sequence[FactorRecord] = ()
    own_curves: OwnCurves | None = None

    @property
    def assumptions(self) -> Assumptions:
        usual, percent = load_assumptions(), self.area_error_percent
        return usual if percent is None else replace(usual, area_percent=percent)

    def with_curves(self, own: TableFile | None = None) -> "Method":
        """The method for a run with a water table: the built-in curves, and any own on top."""
        if not FactorSet(self.factors.builtin).estimates("ch4"):
            raise InputError(
                f"water_table: the factor set {self.factors.builtin.name} has no CH4, which rises "
                "with the water, and FAO's method uses no depths. Set method: peatlands or "
                "ipcc-2013, or remove water_table."
            )
        own_curves = read_own_curves(own, self.factors) if own else None
        records = [*builtin_curves(), *(own_curves.records if own_curves else ())]
        factors = replace(self.factors, curves=curves_of(records, self.factors.land_uses))
        return replace(self, factors=factors, curve_records=records, own_curves=own_curves)

    def with_factors_of(self, year: int) -> "Method":
        """The method with one year's own factors for all land, as scenarios use it."""
        return replace(self, factors=replace(self.factors, year=year))

    def with_land_uses_in(self, legend: Legend, activity: pd.DataFrame) -> "Method":
        """The method, keeping FAO's land uses and those that the legend or `activity` names."""

        def values(column: str) -> set[str]:
            return set(map(canonical, activity[column].dropna().unique()))

        named = values("land_use") if legend.for_activity_table else set(legend.land_uses)
        if DRAINAGE in strata_of(activity):
            named |= values(DRAINAGE) & {"rewetted"}
        kept = {name: use for name, use in self.land_uses.items() if use.fao or name in named}
        return replace(self, land_uses=kept)

    def describe_land_uses(self) -> dict[str, LandUseRecord]:
        return {name: LandUseRecord(**asdict(use)) for name, use in self.land_uses.items()}

    def describe(
        self,
        legend: Legend,
        *,
        all_grazed: bool = False,
        fire_factors: Sequence[FactorRecord] = (),
        rewetting_factors: Sequence[FactorRecord] = (),
    ) -> SoilsMethod:
        """The method for a manifest, with the factors of any fire and scenario tables."""
        if legend.for_activity_table:
            grazing_rule = "Grassland is grazed unless the activity table says otherwise."
        elif all_grazed:
            grazing_rule = "All grassland counts as grazed."
        else:
            grazing_rule = self.grazing.sentence()
        own = self.own_curves
        return SoilsMethod(
            preset=self.name,
            factors=self.factors.name,
            factor_table=self.factors.records,
            own_factors=[
                OwnFactorFile(path=table.path, sha256=table.sha256) for table in self.factors.own
            ],
            gwp=self.gwp.name,
            gwp_values=_gwp_values(self.gwp),
            grazing=_ALL_GRAZED if all_grazed else self.grazing.name,
            grazing_rule=grazing_rule,
            uncertainty=self.uncertainty,
            legend=legend.describe(),
            fire_factors=list(fire_factors),
            rewetting_factors=list(rewetting_factors),
            gwp20_values=_gwp_values(load_gwp20()) if rewetting_factors else None,
            area_error_percent=self.area_error_percent,
            curves=list(self.curve_records),
            own_curves=OwnFactorFile(path=own.path, sha256=own.sha256) if own else None,
        )


def _gwp_values(gwp: Gwp) -> GwpValues:
    return GwpValues(ch4=gwp.ch4, n2o=gwp.n2o)


def load_method(
    preset: str,
    *,
    factors: Sequence[TableSource] = (),
    gwp: str | None = None,
    grazing: str | None = None,
    uncertainty: str | None = None,
    strata: Collection[str] = (),
    class_words: Mapping[str, int] | None = None,
    area_error_percent: float | None = None,
) -> Method:
    """Each of `factors` in turn replaces the set (a built-in name) or overrides rows (a table).

    Own factors may have a column for each of `strata`, and name a class by one of `class_words`.
    """
    preset = preset.strip().lower()
    parts = read_entry("presets.yaml", preset, "method")
    factor_set = FactorSet(load_builtin(parts["factors"]))
    for entry in factors:
        if is_builtin(entry):
            factor_set = FactorSet(load_builtin(entry))
        else:
            factor_set = override(factor_set, entry, strata, class_words)
    if uncertainty is None:
        published = factor_set.name in load_assumptions().published_with
        uncertainty = "published" if published else "monte-carlo"
    if uncertainty not in APPROACHES:
        raise InputError(
            f"There is no uncertainty '{uncertainty}'. {suggest(uncertainty, APPROACHES)}"
        )
    return Method(
        name=preset,
        factors=factor_set,
        gwp=load_gwp(gwp or parts["gwp"]),
        grazing=load_grazing(grazing or preset),
        uncertainty=uncertainty,
        land_uses=factor_set.land_uses,
        area_error_percent=area_error_percent,
    )


def method_of_release(manifest: SoilsManifest) -> Method:
    """The factors, warming potentials and land uses as the manifest records them."""
    described = manifest.method
    grazing = described.preset if described.grazing == _ALL_GRAZED else described.grazing
    factors = factor_set_of(described.factor_table)
    return Method(
        name=described.preset,
        factors=replace(factors, curves=curves_of(described.curves, factors.land_uses)),
        gwp=Gwp(described.gwp, ch4=described.gwp_values.ch4, n2o=described.gwp_values.n2o),
        grazing=load_grazing(grazing),
        uncertainty=described.uncertainty,
        land_uses=land_uses_of(manifest),
        area_error_percent=described.area_error_percent,
        curve_records=described.curves,
    )
