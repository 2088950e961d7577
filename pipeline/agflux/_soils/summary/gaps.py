"""The organic soil that could not be estimated in the headline year."""

from dataclasses import dataclass

from agflux._soils.emissions.from_release import split_of
from agflux._soils.method.land_uses import OTHER
from agflux._soils.summary.classes import label_of
from agflux._soils.summary.results import SoilsResults
from agflux._summary.figures import hectares, listed, percent, ratio

# If this share of the soil or more is not estimated, outputs say so before the total.
_LARGE_GAP = 0.1
SMALLEST_GAP_NAMED = 0.01
_NO_LAND_USE = "is mapped as drained but is in none of the land uses"
# The columns of the run's total that are gaps, and the words for each.
_COLUMNS = {
    "area_no_drainage_ha": "is forest of unknown drainage",
    "area_no_livestock_ha": "is grassland with no livestock data",
    "area_no_climate_ha": "has no climate zone",
}


@dataclass(frozen=True)
class Gap:
    """Organic soil that adds no emissions because an input does not cover it."""

    area_ha: float
    share: float
    which: str


def gaps(results: SoilsResults) -> list[Gap]:
    """Those that have any area, largest first."""
    states = results.drainage(results.year)
    unknown_ha = states["unknown_ha"]
    has_no_factors = states.index.notna() & ~states.index.isin([*results.land_uses, OTHER])
    areas_ha = {
        _NO_LAND_USE: unknown_ha.get(OTHER, 0),
        "is in a use for which this run has no factors": unknown_ha[has_no_factors].sum(),
        "has no land cover": states[states.index.isna()].to_numpy().sum(),
    } | {which: results.total.get(column, 0) for column, which in _COLUMNS.items()}
    found = [
        Gap(float(area_ha), ratio(area_ha, results.soil_ha), which)
        for which, area_ha in areas_ha.items()
        if area_ha > 0
    ]
    return sorted(found, key=lambda gap: -gap.area_ha)


def large_gap(results: SoilsResults) -> str:
    """A sentence on the soil that could not be estimated, or none if its share is small."""
    found = gaps(results)
    share = sum(gap.share for gap in found)
    if not share >= _LARGE_GAP:
        return ""
    named = [gap for gap in found if gap.share >= SMALLEST_GAP_NAMED]
    parts = [
        f"{hectares(gap.area_ha)}{f' ({percent(gap.share)})' if named[1:] else ''} {gap.which}"
        + (_classes_without_use(results) if gap.which == _NO_LAND_USE else "")
        for gap in named
    ]
    return (
        f"The total leaves out {percent(share)} of the organic soil, "
        f"which could not be estimated: {listed(parts)}."
    ) + " The other gaps are small." * (len(named) < len(found))


def _classes_without_use(results: SoilsResults) -> str:
    """In brackets, the land cover of drained soil that has no land use, largest first."""
    if results.details.from_table:
        return ""
    rows = results.by_year("activity", [results.year])
    split = split_of(rows, results.manifest)
    labels = label_of(rows["land_cover_class"], results)
    area_ha = (rows["area_ha"] * split.other_drained).groupby(labels).sum()
    names = area_ha[area_ha > 0].sort_values(ascending=False).index
    return f" (its land cover is {listed([f'“{name}”' for name in names])})" if len(names) else ""
