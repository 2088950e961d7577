"""What a soils run prints at its end."""

from agflux._reference.areas import UNASSIGNED
from agflux._soils.method.land_uses import OTHER
from agflux._soils.summary import findings
from agflux._soils.summary.countries import subtotals
from agflux._soils.summary.gaps import large_gap
from agflux._soils.summary.results import STATES, SoilsResults
from agflux._soils.summary.scenarios import (
    NO_CREDITS,
    TO_DATE,
    peat_runs_out,
    shown_totals,
)
from agflux._soils.summary.water_table import on_curves
from agflux._summary.countries import TOTAL
from agflux._summary.figures import four_digits, percent
from agflux._summary.sections import TOP, Amount, Section, emitters, total_amounts, with_range


def sections(results: SoilsResults) -> list[Section]:
    if not results.soil_ha > 0:
        return [Section(sentence) for sentence in findings.findings(results)]
    states = results.drainage(results.year).sum()
    area_title = "Drained or rewetted" if states["rewetted_ha"] else "Drained area"
    totals = Section(
        f"Totals in {results.year} for {results.place}{results.land_use_of(results.year)}",
        total_amounts(results, area_title),
        " ".join([findings.scope(results), *_remarks(results)]),
    )
    words = {state: state.removesuffix("_ha").capitalize() for state in STATES}
    if OTHER in results.drainage(results.year).index and "drainage" not in results.details.strata:
        words["undrained_ha"] = "Undrained, or in other use"
    soil = [Amount(words[state], states[state], "ha") for state in STATES]

    uses = results.by_item.drop(TOTAL).sort_values("co2eq_kt", ascending=False)
    uses = uses[uses["area_ha"] != 0].rename(results.land_use_labels)
    top = results.by_zone[results.by_zone > 0].head(TOP).reset_index()
    top = top.assign(
        name=top["zone"].map(results.zone_names),
        tag=top["zone"].isin(results.partial_zones).map({True: "part", False: ""}),
    )
    countries = subtotals(results)
    # Zones that are countries are among the subtotals already.
    has_provinces = not top["name"].isin([*countries["name"], UNASSIGNED]).all()
    return [
        Section(text=large_gap(results)),
        totals,
        emitters("By country", countries),
        emitters("By land use", uses.assign(name=uses.index, tag="")),
        emitters("Top emitters", top) if has_provinces and len(results.by_zone) > 1 else Section(),
        Section("All organic soil", soil),
        _fire(results),
        *(_scenario(results, name) for name in results.details.scenarios),
    ]


def _remarks(results: SoilsResults) -> list[str]:
    remarks = [findings.drained(results)]
    if (share := results.details.own_factors_share) is not None:
        remarks.append(
            f"Own factors cover {percent(share)} of the area in {results.last_mapped_year}."
        )
    if text := on_curves(results):
        remarks.append(text)
    if moved_ha := results.details.zones_filled_ha:
        remarks.append(
            f"zones.fill_km moved {four_digits(moved_ha)} ha of organic soil into zones."
        )
    return remarks


def _fire(results: SoilsResults) -> Section:
    if not (row := results.fire):
        return Section()
    years = results.tables["fire_totals"]
    lines = [
        with_range("Burned organic soil", row, "area_ha", "ha"),
        Amount("  of which not estimated", row["area_not_estimated_ha"], "ha"),
        with_range("CO2eq", row, "co2eq_kt", "kt"),
    ]
    if len(years) > 1:
        mean_kt = years["co2eq_kt"].sum(min_count=1) / len(years)
        lines.append(Amount(f"CO2eq, mean of {len(years)} years", mean_kt, "kt"))
    return Section(f"Fire in {row['year']} (not in the totals)", lines)


def _scenario(results: SoilsResults, name: str) -> Section:
    settings, (row, last) = results.details.scenarios[name], shown_totals(results, name)
    measure = f"Rewetted by {row['year']}"
    if settings.water_table_cm is not None:
        measure = f"Water raised to {settings.water_table_cm} cm on"
    lines = [
        Amount(measure, row["rewetted_ha"], "ha"),
        *(
            Amount(f"{g} saved", row[f"avoided_{g.lower()}_kt"], "kt")
            for g in ("CO2", "N2O", "CH4")
        ),
        with_range("CO2eq saved", row, "avoided_co2eq_kt", "kt"),
        Amount("CO2eq saved, with GWP20", row["avoided_co2eq_gwp20_kt"], "kt"),
        *(
            with_range(f"Total CO2eq saved by {r['year']}", r, TO_DATE, "kt")
            for r in ([row, last] if last["year"] > row["year"] else [row])
        ),
    ]
    return Section(
        f"SCENARIO '{name}' in {row['year']} (not in the totals; a negative saving is a rise)",
        lines,
        f"{peat_runs_out(settings)} {NO_CREDITS}".strip(),
    )
