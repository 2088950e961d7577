"""An energy release in a few small tables with years across."""

from functools import partial

from agflux._energy.summary.countries import by_country
from agflux._energy.summary.results import CARRIERS, EnergyResults
from agflux._summary.blocks import Block, by_item, largest, totals_block
from agflux._summary.countries import TOTAL, with_gaps
from agflux._summary.summary import Overview

_MARKS = {"incomplete": "Some part is not estimated", "cut": "A UNdata export was cut short"}


def overview(results: EnergyResults) -> Overview:
    return Overview(totals=partial(_totals, results), breakdowns=partial(_breakdowns, results))


def _totals(results: EnergyResults) -> Block:
    by_year = with_gaps(results.yearly_total)
    by_year["areas"] = [results.areas_reporting.get(year, 0) for year in by_year.index]
    labels = {"energy_tj": "Energy (TJ/yr)", "areas": "Areas with data"}
    marks = by_year[list(_MARKS)].rename(columns=_MARKS).map(lambda holds: "yes" * bool(holds))
    return totals_block(results, by_year, labels, marks)


def _breakdowns(results: EnergyResults) -> list[Block]:
    carriers = {item: CARRIERS[item] for item in results.tables["energy"]["item"].unique()}
    rows = by_country(results)
    rows = rows[rows["item"] == TOTAL]
    marked = rows.groupby("area")[["incomplete", "cut"]].transform("any")
    mark = marked["incomplete"].map({True: " (incomplete)", False: ""})
    rows["area"] += mark.mask(marked["cut"], " (export cut short)").astype("str")
    return [
        Block("By carrier (kt CO2eq/yr)", by_item(results, "co2eq_kt", carriers)),
        Block("By country (kt CO2eq/yr)", largest(rows, "area", results)),
    ]
