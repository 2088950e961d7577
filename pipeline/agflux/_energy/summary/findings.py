"""The sentences that open an energy report: the total, what it lacks, and the largest emitters."""

import math

from agflux._energy.summary.results import EnergyResults, in_sentence
from agflux._summary import figures
from agflux._summary.figures import ENERGY, MASS, count, listed
from agflux._summary.findings import top_items, top_places

# Of the energy. It is low because a joule of electricity often emits more than one of fuel.
_LARGE_GAP = 0.02


def gap(results: EnergyResults) -> str:
    """Sentences on what the total lacks, or none if that is little."""
    sentences = []
    if lacking := list(results.missing_carriers):
        sentences.append(
            "The total may be too low: a UNdata export was cut short, so "
            f"{count(len(lacking), 'country', 'countries')} may lack a carrier, "
            f"{'among them ' * (len(lacking) > 3)}{listed(lacking[:3])}."
        )
    if lacking := results.with_unknown_carriers:
        sentences.append(
            f"The total is too low: energy of an unknown carrier is left out for {listed(lacking)}."
        )
    share = figures.ratio(
        results.no_factor["energy_tj"].sum(), results.rows_of_year["energy_tj"].sum()
    )
    if share >= _LARGE_GAP:
        sentences.append(
            "The total leaves out the CO₂ of electricity that has no factor: "
            f"{figures.percent(share)} of the energy used."
        )
    return " ".join(sentences)


def findings(results: EnergyResults) -> list[str]:
    if results.rows_of_year.empty:
        return ["The inputs give no consumption for these years, so there is no total."]
    co2eq = figures.figure(results.total, "co2eq_kt", MASS)
    if math.isnan(co2eq.value):
        return [f"Emissions in {results.place} could not be estimated for {results.year}."]
    used = figures.amount(results.total["energy_tj"], ENERGY)
    total = (
        f"Agriculture in {results.place} used {used} of energy in {results.year}, which emitted "
        f"{co2eq.in_words('CO₂eq')}."
    )
    sentences = total, _change(results), _top_countries(results), _top_carriers(results)
    return [text for text in sentences if text]


def _change(results: EnergyResults) -> str:
    """The change since the first year, over the countries and carriers that both years have."""
    known = results.tables["energy"].dropna(subset="co2eq_kt")
    first = known["year"].min()
    before, after = (
        known[known["year"] == year].set_index(["area", "item"])["co2eq_kt"]
        for year in (first, results.year)
    )
    both = before.index.intersection(after.index)
    if first >= results.year or not before[both].sum() > 0:
        return ""
    moved = figures.movement(before[both].sum(), after[both].sum())
    text = f"Emissions {moved} between {first} and {results.year}"
    if len(both) == len(before) == len(after):
        return f"{text}."
    share = figures.percent(figures.ratio(after[both].sum(), after.sum()))
    return (
        f"{text}, counting only the countries and carriers with data in both years "
        f"({share} of the total)."
    )


def _top_countries(results: EnergyResults) -> str:
    co2eq_kt = results.countries.set_index("area")["co2eq_kt"]
    return top_places(co2eq_kt) if (co2eq_kt > 0).sum() > 1 else ""


def _top_carriers(results: EnergyResults) -> str:
    co2eq_kt = results.rows_of_year.groupby("item")["co2eq_kt"].sum()
    return top_items(co2eq_kt.rename(in_sentence), "carrier")
