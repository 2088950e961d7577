"""The sentences that open a soils report: the total, its change, and the largest emitters."""

import math

from agflux._reference.areas import UNASSIGNED
from agflux._soils.emissions.steps import steps_of
from agflux._soils.summary.classes import in_sentence
from agflux._soils.summary.gaps import SMALLEST_GAP_NAMED
from agflux._soils.summary.results import MOST_NAMED, SoilsResults
from agflux._summary import figures
from agflux._summary.countries import TOTAL
from agflux._summary.figures import MASS, hectares, listed, percent
from agflux._summary.findings import top_items, top_places

# Two maps whose cover of the soil differs by more than this do not cover the same area.
_SAME_AREA = 0.02
_MOST_FINDINGS = 4


def findings(results: SoilsResults) -> list[str]:
    if not results.soil_ha > 0:
        where = results.place
        if not results.area and results.details.extent:
            where = figures.extent(results.details.extent)
        return [f"There is no organic soil in {where}, so there is nothing to estimate."]
    parts = (_total, _change, _top_zones, _top_land_uses, _fire, drained)
    return [text for part in parts if (text := part(results))][:_MOST_FINDINGS]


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
    totals = results.yearly_total["co2eq_kt"]
    if first >= year or year not in mapped or not totals[first] > 0 or not totals[year] >= 0:
        return ""
    sentences = _trend(results, first, year), other_factors(results, first, year)
    return " ".join(filter(None, [*sentences, _later_strata(results, first)]))


def other_factors(results: SoilsResults, first: int, last: int) -> str:
    """What the change would be with the first year's factors, if this land's factors differ."""
    if results.dated_factors(first) == results.dated_factors(last):
        return ""
    before_kt, after_kt = results.yearly_total["co2eq_kt"][[first, last]]
    _, steps = steps_of(results.manifest, results.tables["activity"], last, factors_of=first)
    held_kt = steps["co2eq_kt"].sum()
    if math.isnan(after_kt) or math.isclose(held_kt, after_kt):
        return ""
    text = f"The emission factors differ between {first} and {last}"
    if not before_kt > 0 or held_kt < 0:
        return f"{text}."
    moved = figures.movement(before_kt, held_kt)
    return f"{text}: with those of {first} in both years, emissions {moved}."


def _later_strata(results: SoilsResults, year: int) -> str:
    dated = results.timeline.strata_year(year)
    if dated is None or dated <= year:
        return ""
    return f"The figure for {year} uses the strata or depths of {dated}, the earliest in the run."


def _trend(results: SoilsResults, first: int, year: int) -> str:
    totals = results.yearly_total["co2eq_kt"]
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
    direction = math.copysign(1, totals[year] - totals[first])
    moves = direction * (by_use[year] - by_use[first]).drop(TOTAL)
    if abs(totals[year] / totals[first] - 1) < 0.005:
        return f"{text}."
    return f"{text}, with the largest change on {in_sentence(results.land_uses[moves.idxmax()])}."


def _top_zones(results: SoilsResults) -> str:
    co2eq_kt = results.by_zone
    if (co2eq_kt.drop(UNASSIGNED, errors="ignore") > 0).sum() < 2:
        return ""
    names = {zone: results.zone_names[zone] for zone in co2eq_kt.index}
    names |= {
        zone: f"the covered part of {results.zone_names[zone]}" for zone in results.partial_zones
    }
    return top_places(co2eq_kt.rename(names | {UNASSIGNED: "soil outside every zone"}))


def _top_land_uses(results: SoilsResults) -> str:
    names = {name: in_sentence(use) for name, use in results.land_uses.items()}
    return top_items(results.by_item["co2eq_kt"].drop(TOTAL).rename(names), "land use")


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
    states = results.drainage(results.year)
    which = " that has a land cover" if states[states.index.isna()].any(axis=None) else ""
    which = " in the table" if results.details.from_table else which
    unknown_ha = states.loc[states.index.notna(), "unknown_ha"].sum()
    unknown = f", and another {percent(unknown_ha / mapped_ha)} is not estimated"
    is_fao = all(use.fao for use in results.land_uses.values())
    use = " for crops or grazing" if is_fao else ""
    return (
        f"Of the {hectares(mapped_ha)} of organic soil{which}, "
        f"{percent(results.drained_ha / mapped_ha)} is drained{use}"
        f"{unknown if unknown_ha >= SMALLEST_GAP_NAMED * mapped_ha else ''}."
    )


def scope(results: SoilsResults) -> str:
    """A caution against reading the totals as a country's. Empty for a global run."""
    if results.area:
        parts = results.countries.loc[results.countries["partial"], "country"].tolist()
        but = f" They are not a total for {listed(parts)}." if parts else ""
        if results.partial_zones:
            zones = sorted(results.zone_names[list(results.partial_zones)])
            but += f" The run covers only part of {listed(zones)}."
        place = results.place
        if place == results.manifest.name and len(results.area) > 1:
            few = len(results.area) <= MOST_NAMED
            place = listed(results.area) if few else f"the {len(results.area):,} areas of {place}"
        return f"All figures are for {place} alone.{but}"
    if results.details.from_table and results.is_site:
        return "The totals are of all that the table lists."
    if results.details.from_table:
        return "The totals are of all that the table lists, which may not be a whole country."
    if results.is_world or results.details.extent is None:
        return ""
    extent = figures.extent(results.details.extent)
    covered = f"The totals are of all that the maps cover within {extent}"
    return f"{covered}." if results.is_site else f"{covered}, and are not a country's."
