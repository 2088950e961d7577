"""The one place that tells the domains apart. Every output starts here."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from agflux._errors import InputError
from agflux._release.reader import Release, manifest_of
from agflux._release.record import EnergyManifest, Manifest, SoilsManifest
from agflux._summary.results import ReleaseTables, Tables
from agflux._summary.summary import Summary


@dataclass(frozen=True)
class Domain:
    summary: Summary
    # The report's template, and what fills it, given the run's outlines and map of cells.
    template: str
    report_values: Callable[..., dict[str, Any]]


def domain_of(manifest: Manifest, tables: Tables) -> Domain:
    # Each domain is imported when it is needed, so that neither pays for the other's libraries.
    if isinstance(manifest, SoilsManifest):
        from agflux._outputs.report.soils import soils_values
        from agflux._soils import summary as soils_summary
        from agflux._soils.summary.results import SoilsResults

        soils = SoilsResults(manifest, tables)
        return Domain(soils_summary.summarise(soils), "soils.html", partial(soils_values, soils))
    if isinstance(manifest, EnergyManifest):
        from agflux._energy import summary as energy_summary
        from agflux._energy.summary.results import EnergyResults
        from agflux._outputs.report.energy import energy_values

        energy = EnergyResults(manifest, tables)
        summary = energy_summary.summarise(energy)
        return Domain(summary, "energy.html", lambda outlines, cells: energy_values(energy))
    raise InputError(
        f"Release {manifest.release} is of the domain '{manifest.domain}', which this agflux does "
        "not know. Upgrade agflux."
    )


def summary_of(release: Release) -> Summary:
    return domain_of(manifest_of(release), ReleaseTables(release)).summary
