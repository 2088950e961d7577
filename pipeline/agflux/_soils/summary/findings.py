"""The sentences that open a soils report: the total, its change, and the largest emitters."""

import math

from agflux._reference.areas import UNASSIGNED
from agflux._soils.emissions.from_release import split_of
from agflux._soils.summary.classes import label_of
from agflux._soils.summary.results import SoilsResults
from agflux._summary import figures
from agflux._summary.figures import MASS, hectares, leaders, listed, percent

# Two maps whose cover of the soil differs by more than this do not cover the same area.
_SAME_AREA = 0.02
_SMALLEST_GAP_NAMED = 0.01
_MOST_FINDINGS = 4


def findings(results: SoilsResults) -> list[str]:
    if not results.soil_ha > 0:
        where = results.place
        if not results.area and results.details.extent:
            where = figures.extent(results.details.extent)
        return [f"There is no organic soil in {where}, so there is nothing to estimate."]
    parts = (_total, _change, _top_zones, _top_land_uses, _fire, drained)
    return [text for part in parts if (text := part(results))][:_MOST_FINDINGS]


def gap(results: SoilsResults) -> str:
    """A sentence on the soil that could not be estimated, or none if its share is small."""
    if not results.has_large_gap:
        return ""
    gaps = results.gaps.values()
    named = [gap for gap in gaps if gap.share >= _SMALLEST_GAP_NAMED]
    parts = [
        f"{hectares(gap.area_ha)}{f' ({percent(gap.share)})' if named[1:] else ''} {gap.which}"
        + (_classes_without_use(results) if gap is results.gaps.get("other") else "")
        for gap in named
    ]
    return (
        f"The total leaves out {percent(sum(gap.share for gap in gaps))} of the organic soil, "
        f"which could not be estimated: {listed(parts)}."
    ) + " The other gaps are small." * (len(named) < len(gaps))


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


def _total(results: SoilsResults) -> str:
    co2eq, year = figures.figure(results.total, "co2eq_kt", MASS), results.year
    if math.isnan(co2eq.value):
        return f"Emissions from organic soils in {results.place} could not be estimated for {year}."
    is_rewetted = results.drainage(year)["rewetted_ha"].sum() > 0
    soils = "Drained and rewetted organic soils" if is_rewetted else "Drained organic soils"
    verb = "would emit" if results.year_kinds[year] == "projected" else "emitted"
    repeats = results.land_use_of(year)
    return f"{soils} in {results.place} {verb} {co2eq.in_words(f'CO₂eq in {year}')}{repeats}."


def _change(results: SoilsResults) -> str:
    # An interpolated year is no evidence of a change.
    mapped = set(results.shown_year.values()) - set(results.interpolated)
    first, year = min(mapped, default=results.year), results.year
    totals = results.run_totals[results.run_totals["land_use"] == "total"].set_index("year")[
        "co2eq_kt"
    ]
    if first >= year or year not in mapped or not totals[first] > 0 or not totals[year] >= 0:
        return ""
    moved = figures.movement(totals[first], totals[year])
    # Where years only repeat maps, the change is one between the maps' years.
    ends = [
        y if "year" in results.tables["drainage"] else results.map_of_year[y] for y in (first, year)
    ]
    text = f"Emissions {moved} between {ends[0]} and {ends[1]}"
    before_ha, after_ha = results.mapped_ha(first), results.mapped_ha(year)
    if abs(after_ha - before_ha) > _SAME_AREA * max(before_ha, after_ha):
        if results.details.from_table:
            areas = f"from {hectares(before_ha)} to {hectares(after_ha)}"
            return f"{text}, as the area listed went {areas}."
        return (
            f"{text}, but the two years do not cover the same ground: {hectares(before_ha)} of "
            f"organic soil then, and {hectares(after_ha)} now."
        )
    before_ha, after_ha = (results.drainage(y)["unknown_ha"].sum() for y in (first, year))
    if abs(after_ha - before_ha) > _SAME_AREA * results.drained_ha:
        return (
            f"{text}, as the soil that could not be estimated went from {hectares(before_ha)} to "
            f"{hectares(after_ha)}."
        )
    by_use = results.run_totals.pivot(index="land_use", columns="year", values="co2eq_kt").fillna(0)
    moves = (by_use[year] - by_use[first]).drop("total") * math.copysign(
        1, totals[year] - totals[first]
    )
    if abs(totals[year] / totals[first] - 1) < 0.005:
        return f"{text}."
    return f"{text}, with the largest change on {_label(results, moves.idxmax())}."


def _top_zones(results: SoilsResults) -> str:
    co2eq_kt = results.by_zone
    if (co2eq_kt.drop(UNASSIGNED, errors="ignore") > 0).sum() < 2:
        return ""
    names = {zone: results.zone_names[zone] for zone in co2eq_kt.index}
    names |= {
        zone: f"the covered part of {results.zone_names[zone]}" for zone in results.partial_zones
    }
    top = leaders(co2eq_kt.rename(names | {UNASSIGNED: "soil outside every zone"}))
    return f"The largest {'shares are in' if top[1:] else 'share is in'} {listed(top)}."


def _top_land_uses(results: SoilsResults) -> str:
    co2eq_kt = results.by_item["co2eq_kt"].drop("total")
    if not co2eq_kt.sum() > 0:
        return ""
    top = leaders(co2eq_kt.rename(lambda name: _label(results, name)))
    return f"By land use, {listed(top)} {'emit' if top[1:] else 'emits'} the most."


def _fire(results: SoilsResults) -> str:
    row = results.fire
    if not row or not row["co2eq_kt"] > 0:
        return ""
    emitted = figures.figure(row, "co2eq_kt", MASS).in_words(f"CO₂eq in {row['year']}")
    return f"Fire, which is not in that total, emitted {emitted}."


def drained(results: SoilsResults) -> str:
    """The share is of the mapped soil: what has no land cover is not known to be undrained."""
    mapped_ha = results.mapped_ha(results.year)
    if not mapped_ha > 0:
        return ""
    which = " that has a land cover" if "land_cover" in results.gaps else ""
    which = " in the table" if results.details.from_table else which
    states = results.drainage(results.year)
    unknown_ha = states.loc[states.index.notna(), "unknown_ha"].sum()
    unknown = f", and another {percent(unknown_ha / mapped_ha)} is not estimated"
    is_fao = all(use.fao for use in results.land_uses.values())
    use = " for crops or grazing" if is_fao else ""
    return (
        f"Of the {hectares(mapped_ha)} of organic soil{which}, "
        f"{percent(results.drained_ha / mapped_ha)} is drained{use}"
        f"{unknown if unknown_ha >= _SMALLEST_GAP_NAMED * mapped_ha else ''}."
    )


def _label(results: SoilsResults, land_use: str) -> str:
    label = results.land_uses[land_use].label.lower()
    return f"{label} land" if results.land_uses[land_use].drained == "rewetted" else label
