"""A method: a preset, with any of its parts replaced."""

from collections.abc import Collection, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import pandas as pd

from agflux._errors import InputError, suggest
from agflux._io.tables import TableSource
from agflux._reference.files import is_builtin, read_entry
from agflux._reference.gwp import Gwp, load_gwp
from agflux._release.record import SoilsManifest
from agflux._soils.method.factors import FactorSet, factor_set_of, load_builtin
from agflux._soils.method.grazing import Grazing, load_grazing
from agflux._soils.method.land_uses import LandUses, land_uses_of
from agflux._soils.method.legends import Legend
from agflux._soils.method.own_factors import override
from agflux._soils.method.strata import DRAINAGE, canonical, strata_of
from agflux._soils.method.uncertainty import APPROACHES, load_assumptions


@dataclass(frozen=True)
class Method:
    name: str
    factors: FactorSet
    gwp: Gwp
    grazing: Grazing
    uncertainty: str
    land_uses: LandUses

    def with_land_uses_in(self, legend: Legend, activity: pd.DataFrame) -> "Method":
        """The method, keeping FAO's land uses and those that the legend or `activity` names."""

        def values(column: str) -> set[str]:
            return set(map(canonical, activity[column].dropna().unique()))

        named = values("land_use") if legend.for_activity_table else set(legend.land_uses)
        if DRAINAGE in strata_of(activity):
            named |= values(DRAINAGE) & {"rewetted"}
        kept = {name: use for name, use in self.land_uses.items() if use.fao or name in named}
        return replace(self, land_uses=kept)

    def describe_land_uses(self) -> dict[str, dict[str, Any]]:
        return {name: asdict(use) for name, use in self.land_uses.items()}

    def describe(self) -> dict[str, Any]:
        """The method for a manifest."""
        tables = (self.factors.builtin, *self.factors.own)
        return {
            "preset": self.name,
            "factors": self.factors.name,
            "gwp": self.gwp.name,
            "grazing": self.grazing.name,
            "uncertainty": self.uncertainty,
            "gwp_values": {"ch4": self.gwp.ch4, "n2o": self.gwp.n2o},
            "grazing_rule": self.grazing.sentence(),
            "factor_table": [record for table in tables for record in table.records],
            "own_factors": [
                {"path": table.path, "sha256": table.sha256} for table in self.factors.own
            ],
        }


def load_method(
    preset: str,
    *,
    factors: Sequence[TableSource] = (),
    gwp: str | None = None,
    grazing: str | None = None,
    uncertainty: str | None = None,
    strata: Collection[str] = (),
) -> Method:
    """Each of `factors` in turn replaces the set (a built-in name) or overrides rows (a table).

    Own factors may have a column for each of `strata`.
    """
    preset = preset.strip().lower()
    parts = read_entry("presets.yaml", preset, "method")
    factor_set = FactorSet(load_builtin(parts["factors"]))
    for entry in factors:
        if is_builtin(entry):
            factor_set = FactorSet(load_builtin(entry))
        else:
            factor_set = override(factor_set, entry, strata)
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
    )


def method_of_release(manifest: SoilsManifest) -> Method:
    """The factors, warming potentials and land uses as the manifest records them."""
    described = manifest.method
    grazing = described.preset if described.grazing == "all-grazed" else described.grazing
    return Method(
        name=described.preset,
        factors=factor_set_of(described.factor_table),
        gwp=Gwp(described.gwp, ch4=described.gwp_values.ch4, n2o=described.gwp_values.n2o),
        grazing=load_grazing(grazing),
        uncertainty=described.uncertainty,
        land_uses=land_uses_of(manifest),
    )
