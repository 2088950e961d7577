"""Warnings about the hectares that could not be fully estimated or placed."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from agflux._errors import some
from agflux._reference.areas import UNASSIGNED
from agflux._soils.emissions.area_matrix import AreaMatrix
from agflux._soils.emissions.drained import drained_by_map
from agflux._soils.method.legends import Legend
from agflux._soils.method.methods import Method
from agflux._soils.method.strata import DRAINAGE, NUTRIENTS, value_problem, values_in
from agflux._warnings import RunWarning, Severity

# A gap is grave from the first share of the organic soil, and minor below the second.
_GRAVE_SHARE, _MINOR_SHARE = 0.05, 0.001
# A sliver between outlines is a minor gap under this, or any gap under a hundredth of it.
_SLIVER_HA = 0.5


def area_warnings(matrix: AreaMatrix, legend: Legend, method: Method) -> list[RunWarning]:
    years = matrix.places["year"]
    mapped = () if legend.for_activity_table else set(matrix.places["land_cover_year"].unique())
    soil_ha = pd.Series(matrix.hectares(1.0)).groupby(years).sum()
    warnings = []
    for kind, text, share in _gaps(matrix, legend, method):
        by_map = pd.Series(matrix.hectares(share)).groupby(years).sum()
        if by_map.any() and is_notable(by_map.max(), soil_ha[year := by_map.idxmax()]):
            source = f"the {year} map" if year in mapped else f"{year}"
            which = f" (in {source}, which has the most)" if len(by_map) > 1 else ""
            severity = _severity(by_map[year] / soil_ha[year])
            warnings.append(RunWarning(kind, f"{format_ha(by_map[year])}{which} {text}", severity))
    return warnings + _ignored_strata_warnings(matrix.combinations, method)


def _ignored_strata_warnings(combinations: pd.DataFrame, method: Method) -> list[RunWarning]:
    """Warn of strata that the user may expect to change the emissions, but that do not."""
    strata = {
        name: v for name, v in values_in(combinations).items() if name not in method.factors.keys
    }
    warnings = [
        RunWarning(
            "stratum-misnamed",
            f"The stratum '{name}' has the values of {known}, but has no effect. If that is what "
            f"it is, name it {known}.",
        )
        for known in (DRAINAGE, NUTRIENTS)
        if method.factors.rewetted and known not in combinations
        for name, values in strata.items()
        if values and not any(value_problem(known, value) for value in values)
    ]
    ignored = {DRAINAGE, NUTRIENTS} & strata.keys()
    if ignored and not method.factors.rewetted:
        text = (
            f"The factor set {method.factors.builtin.name} takes no account of "
            f"{' or '.join(sorted(ignored))}: it counts all cropland and all grazed grassland as "
            "drained. Set method: peatlands to use that stratum."
        )
        warnings.append(RunWarning("stratum-ignored", text))
    return warnings


def _gaps(
    matrix: AreaMatrix, legend: Legend, method: Method
) -> Iterator[tuple[str, str, np.ndarray]]:
    """For each gap in the data: the warning's kind and text, and each combination's share in it."""
    split, combinations = matrix.split, matrix.combinations
    from_table = legend.for_activity_table

    def all_uses(column: str) -> np.ndarray:
        return np.sum([shares[column] for shares in split.uses.values()], axis=0)

    def remedy(for_maps: str, for_table: str) -> str:
        return f"In the activity table, {for_table}." if from_table else f"{for_maps}."

    yield (
        "no-land-cover",
        f"of organic soil have no {'land use' if from_table else 'land cover'}, and are not "
        "estimated. " + remedy("Check that the map covers the run", "give every year its rows"),
        split.no_land_cover,
    )
    yield (
        "no-climate-zone",
        "of drained land have no climate zone: they count in the area, with no emissions. "
        + remedy("Set or raise climate.fill_km", "fill in climate"),
        all_uses("area_ha") * combinations["climate_zone"].isna().to_numpy(),
    )
    yield (
        "no-livestock-data",
        "of grassland on organic soil have no livestock data, and are left out of the drained "
        "area. " + remedy("Check that the livestock maps cover the run", "fill in grazed"),
        all_uses("area_no_livestock_ha"),
    )
    for name, shares in split.uses.items():
        yield (
            "no-drainage-data",
            f"of {name} on organic soil may or may not be drained, and are not estimated. "
            + remedy("Give a map of strata.drainage that covers them", "give them a drainage"),
            shares["area_no_drainage_ha"].to_numpy(),
        )
    yield (
        "drained-without-land-use",
        "of organic soil are drained but have no land use, and are not estimated. "
        + remedy("If any are in use, give their classes a land use in the legend", "name any use")
        + " For shrub on cleared tropical forest, choose `forest`. Bare or abandoned land has no "
        "factors of its own. For what you can do, see docs/peatlands.md.",
        split.other_drained,
    )
    if method.factors.rewetted and not from_table and "forest" not in method.land_uses:
        yield (
            "legend-without-forest",
            f"of organic soil have no land use in {legend.name}, and count as undrained. It names "
            "no forest: if any of this land is forest or plantation, say so there.",
            split.other - split.other_drained,
        )
    if split.left_out:
        yield (
            "land-use-without-factors",
            f"of organic soil are {some(split.left_out)}, for which "
            f"{method.factors.builtin.name} has no factors, and are left out. Set method: "
            f"peatlands, or call them {' or '.join(method.land_uses)} in "
            f"{'the activity table' if from_table else legend.name} where that is what they are.",
            np.sum(list(split.left_out.values()), axis=0),
        )
    if method.factors.rewetted:
        in_use = [n for n, use in method.land_uses.items() if use.drained in ("always", "grazed")]
        yield (
            "undrained-in-use",
            "are marked undrained, but count as drained: crops, plantations, towns and grazed "
            f"grassland always do. If they are wet, call their {DRAINAGE} rewetted.",
            np.sum([split.uses[name]["area_ha"] for name in in_use], axis=0)
            * (drained_by_map(combinations) == 0),
        )


def zone_warnings(organic_soils: pd.DataFrame, countries: bool) -> list[RunWarning]:
    without_country = organic_soils[organic_soils["iso3"].isna()]
    by_zone = without_country.groupby("zone")["area_ha"].sum().sort_values(ascending=False)
    gaps = []
    if UNASSIGNED in by_zone:
        text = f"no zone. They are the zone '{UNASSIGNED}', which counts in World only."
        gaps.append(("no-zone", by_zone.pop(UNASSIGNED), text))
    if countries and len(by_zone):
        text = (
            f"zones of no known country ({some(by_zone.index)}). Each stays a zone of its own, and "
            "counts in World only. Check zones.field, zones.codes and zones.country_field."
        )
        gaps.append(("zone-without-country", by_zone.sum(), text))
    soil_ha = organic_soils["area_ha"].sum()
    return [
        RunWarning(
            kind,
            f"{format_ha(area_ha)} of organic soil lie in {text}",
            _severity(area_ha / soil_ha),
        )
        for kind, area_ha, text in gaps
        if is_notable(area_ha, soil_ha)
    ]


def is_notable(area_ha: float, soil_ha: float) -> bool:
    """Whether so many hectares, out of a run's organic soil, are worth a warning."""
    return area_ha >= np.clip(soil_ha * _MINOR_SHARE, _SLIVER_HA / 100, _SLIVER_HA)


def format_ha(area_ha: float) -> str:
    return f"{area_ha:,.0f} ha" if area_ha >= 10 else f"{area_ha:.2g} ha"


def _severity(share: float) -> Severity:
    if share >= _GRAVE_SHARE:
        return Severity.GRAVE
    return Severity.MINOR if share < _MINOR_SHARE else Severity.ORDINARY
