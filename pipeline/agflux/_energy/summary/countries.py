"""An energy release by country, and under the areas that FAOSTAT reports."""

from functools import partial

import pandas as pd

from agflux._energy.summary.results import EnergyResults
from agflux._reference.groups import memberships
from agflux._reference.measures import ENERGY_MEASURES
from agflux._release.record import Manifest
from agflux._summary.caveats import joined_notes, text_where
from agflux._summary.countries import PLACE, groups_as_areas, with_aggregates, with_gaps
from agflux._summary.summary import FaostatContents

_TRUNCATED = "Incomplete: a UNdata export was cut short, so a carrier may be missing"


def by_country(results: EnergyResults) -> pd.DataFrame:
    """Year, PLACE, item, the measures, GAPS and partial. One item is the total."""
    rows = pd.concat([results.tables["energy"], results.tables["energy_parts"]], ignore_index=True)
    rows = rows.filter(["year", *PLACE, "item", *ENERGY_MEASURES, "incomplete", "cut"])
    rows = rows.astype({"area_code": "Int64"}).assign(partial=False)
    return with_gaps(_with_no_factor(rows, _no_factor(results)))


def faostat_contents(results: EnergyResults) -> FaostatContents:
    return FaostatContents(
        rows=partial(_faostat_rows, results),
        row_notes=partial(_row_notes, manifest=results.manifest),
        # FAOSTAT's energy domain has one source, and no columns for it.
        has_source_columns=False,
    )


def _faostat_rows(results: EnergyResults) -> pd.DataFrame:
    table = by_country(results).assign(note="")
    if results.area:
        # A group would be the area's own figure under a larger name.
        return table.assign(aggregate=False)
    groups = groups_as_areas(results.tables["groups"], "item", ENERGY_MEASURES)
    lacking = _no_factor(results).merge(memberships())
    groups = _with_no_factor(groups, lacking.assign(area_code=lacking["group_code"]))
    groups = with_gaps(groups.assign(partial=False, note="Sum of the areas with data"))
    # Energy statistics come by the states of their day already.
    return with_aggregates(table, groups, todays_borders=False)


def _row_notes(rows: pd.DataFrame, measure: str, manifest: Manifest) -> pd.Series:
    no_amount = rows["incomplete"] & ~rows["no_factor"] & ~rows["cut"]
    texts = [
        text_where(no_amount, "Incomplete: an input row has no amount, or no known carrier"),
        text_where(rows["cut"], _TRUNCATED),
    ]
    if measure in ("co2_kt", "co2eq_kt"):
        texts.append(text_where(rows["no_factor"], "Leaves out electricity with no CO2 factor"))
    return joined_notes(rows, texts, manifest)


def _no_factor(results: EnergyResults) -> pd.DataFrame:
    """Year and area_code of the electricity that has no CO2 factor."""
    energy = results.tables["energy"]
    return energy.loc[energy["co2_kt"].isna() & energy["energy_tj"].notna(), ["year", "area_code"]]


def _with_no_factor(rows: pd.DataFrame, lacking: pd.DataFrame) -> pd.DataFrame:
    """Flags the electricity of each year and area_code of `lacking`."""
    keys = ["year", "area_code"]
    listed = pd.MultiIndex.from_frame(rows[keys]).isin(pd.MultiIndex.from_frame(lacking[keys]))
    return rows.assign(no_factor=(rows["item"] == "electricity") & listed)
