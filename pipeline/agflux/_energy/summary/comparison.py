"""What comparisons need of an energy release: its strata, and the change between two years."""

from functools import partial

import pandas as pd

from agflux._energy.summary.countries import by_country
from agflux._energy.summary.results import EnergyResults
from agflux._reference.measures import ENERGY_MEASURES
from agflux._summary.changes import NoChangeError, YearChange, by_level
from agflux._summary.countries import TOTAL, summed
from agflux._summary.summary import ComparisonContents


def comparison_contents(results: EnergyResults) -> ComparisonContents:
    return ComparisonContents(
        by_country=partial(by_country, results),
        summed_items=("transport_fuel", "fisheries"),
        strata=partial(_strata, results),
        change=partial(_change, results),
    )


def _strata(results: EnergyResults) -> pd.DataFrame:
    carriers = results.tables["energy"].assign(stratum=lambda rows: rows["item"])
    parts = results.tables["energy_parts"]
    parts = parts[parts["item"] != TOTAL].assign(stratum="")
    return pd.concat([carriers, parts, carriers.assign(item=TOTAL)])


def _change(results: EnergyResults, first: int, last: int) -> YearChange:
    rows = results.tables["energy"].rename(columns={"area": "name"})
    rows["partial"] = rows["incomplete"]
    keys = ["name", "iso3", "item"]
    before, after = (
        rows.loc[rows["year"] == year, [*keys, *ENERGY_MEASURES, "partial"]]
        for year in (first, last)
    )
    both = before.merge(after, how="outer", on=keys, suffixes=("_from", "_to"))
    both["partial"] = both[["partial_from", "partial_to"]].any(axis=1)
    # What one year lacks would pass for a rise or a fall, so sums hold only what both have.
    paired = both.dropna(subset=["energy_tj_from", "energy_tj_to"]).copy()
    if paired.empty:
        raise NoChangeError(
            f"no area has a carrier in both {first} and {last}. "
            "Choose years that the statistics cover alike."
        )
    for measure in ENERGY_MEASURES:
        ends = [f"{measure}_from", f"{measure}_to"]
        for frame in (both, paired):
            frame[f"{measure}_change"] = frame[ends[1]] - frame[ends[0]]
        paired.loc[paired[f"{measure}_change"].isna(), ends] = float("nan")
    totals = summed(paired, keys[:2]).assign(item=TOTAL)
    whole = summed(pd.concat([paired, paired.assign(item=TOTAL)]), ["item"])
    whole["name"] = results.subject
    notes = [*results.input_gaps(), "A change in energy has no range here."]
    if lacking := len(both) - len(paired):
        notes.append(f"Sums leave out {lacking:,} series of a carrier that only one year has.")
    return YearChange(by_level(run=whole, country=pd.concat([both, totals])), notes)
