"""What the report says about energy use."""

import json
from typing import Any

import numpy as np
import pandas as pd

from agflux._builtin import CATALOGS
from agflux._energy.summary.findings import findings, gap
from agflux._energy.summary.results import CARRIERS, EnergyResults, with_tags
from agflux._outputs.report import frame, wording
from agflux._outputs.report.explorer import WHOLE, ExplorerData, explore
from agflux._outputs.report.table import CO2EQ, Column, Table, named, tabulate
from agflux._reference.measures import ENERGY_MEASURES
from agflux._summary.countries import TOTAL
from agflux._summary.figures import ENERGY, MASS, figure

_USES = {
    "transport_fuel": "Transport fuel",
    "fisheries": "Fisheries",
    "irrigation": "Power irrigation",
}
_ENERGY = Column("energy_tj", "Energy", ENERGY)
_IMPLIED = [
    Column("implied_co2_t_per_tj", "CO₂", (("t/TJ", 1),)),
    Column("implied_ch4_kg_per_tj", "CH₄", (("kg/TJ", 1),)),
    Column("implied_n2o_kg_per_tj", "N₂O", (("kg/TJ", 1),)),
]
_MARGIN_DEGREES = 2


def energy_values(results: EnergyResults) -> dict[str, Any]:
    """The variables of the template energy.html."""
    page = {"results": results, "year": results.year, "findings": findings(results)}
    method = results.manifest.method
    page["factor_sources"] = wording.sources([*method.factor_table, *method.own_factor_table])
    now = results.rows_of_year
    if now.empty:
        return page | {"explorer": None, "base_map": None}
    headline = {
        c: figure(results.total, c, ENERGY if c == "energy_tj" else MASS) for c in ENERGY_MEASURES
    }
    digits = headline["co2eq_kt"].digits
    no_factor = results.no_factor
    no_amount = now[now["incomplete"] & ~now["cut"]].drop(no_factor.index, errors="ignore")
    return page | {
        "gap": gap(results),
        "headline": headline,
        "explorer": explore(_explorer_data(results, digits)),
        "base_map": _base_map(results),
        "uses": _items(results, _USES, "Use", [CO2EQ, _ENERGY], digits),
        "implied": _items(results, CARRIERS | {TOTAL: "Total"}, "Carrier", _IMPLIED, 3),
        "cut_places": set(results.tables["energy"].query("cut")["area"]),
        "no_amount": sorted(set(no_amount["area"])),
        "no_factor": {
            "energy": figure({"tj": no_factor["energy_tj"].sum()}, "tj", ENERGY),
            "areas": sorted(set(no_factor["area"])),
        },
    }


def _explorer_data(results: EnergyResults, digits: int) -> ExplorerData:
    energy, whole = results.tables["energy"], results.run_totals
    sums = whole[whole["item"].isin([*CARRIERS, TOTAL])].assign(area=WHOLE)
    records = pd.concat([with_tags(sums), with_tags(energy), results.country_totals])
    records = records[["year", "area", "item", "tag", *CO2EQ.keys, _ENERGY.key]]
    late = [year for year in results.areas_reporting if year > results.year]
    places = sorted(set(energy["area"]))
    return ExplorerData(
        records=records.rename(columns={"area": "place", "item": "series"}).reset_index(drop=True),
        year=results.year,
        years={
            year: (year, "fewer countries" * (year in late)) for year in results.areas_reporting
        },
        whole="All with data" if places[1:] else places[0],
        places=dict(zip(places, places, strict=True)),
        series={key: name for key, name in CARRIERS.items() if key in set(energy["item"])},
        place_heading="Country",
        series_heading="Carrier",
        columns=[_ENERGY],
        digits=digits,
        faded=late,
    )


def _base_map(results: EnergyResults) -> frame.BaseMap | None:
    """The countries with data, among their neighbours. Former states have no outline."""
    atlas = json.loads((CATALOGS / "areas/outlines.json").read_bytes())["zones"]
    names = results.tables["energy"].dropna(subset="iso3").groupby("iso3")["area"].first()
    if not (shown := {iso3: atlas[iso3] for iso3 in names.index if iso3 in atlas}):
        return None
    view = frame.Frame.around(shown)
    if view.is_global:
        view = frame.Frame.around(atlas)
    else:
        # Without far islands, which would leave the mainland small.
        view = frame.Frame.around({iso3: rings[:5] for iso3, rings in shown.items()})
        bounds = np.array([view.west, view.south, view.east, view.north])
        view = frame.Frame.within((bounds + _MARGIN_DEGREES * np.array([-1, -1, 1, 1])).tolist())
    zones = {names.get(iso3, iso3): rings for iso3, rings in atlas.items()}
    labels = {name: name.partition(" (")[0] for name in results.countries["area"]}
    return frame.lay_out(view, zones, labels)


def _items(
    results: EnergyResults, labels: dict[str, str], heading: str, columns: list[Column], digits: int
) -> Table | None:
    rows = results.by_item
    rows = named(with_tags(rows.loc[[item for item in labels if item in rows.index]]), labels)
    return tabulate(rows, heading, columns, digits=digits) if len(rows) else None
