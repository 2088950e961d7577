"""The figures of an energy release that its outputs share."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from agflux._errors import some
from agflux._release.record import EnergyManifest
from agflux._summary.countries import TOTAL
from agflux._summary.figures import count, listed
from agflux._summary.results import Results, well_covered_year

CARRIERS = {
    "diesel": "Diesel",
    "gasoline": "Gasoline",
    "fuel_oil": "Fuel oil",
    "lpg": "LPG",
    "natural_gas": "Natural gas",
    "coal": "Coal",
    "electricity": "Electricity",
}


def with_tags(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows with a `tag` that says why a row may be too low, or is empty."""
    tags = np.select([rows["cut"], rows["incomplete"]], ["export cut", "incomplete"], "")
    return rows.assign(tag=tags.tolist())


@dataclass(frozen=True, eq=False)
class EnergyResults(Results):
    manifest: EnergyManifest
    main_table = "energy"
    item_column = "item"

    @cached_property
    def year(self) -> int:
        """The newest year for which most countries have reported, or 0 if there is no year."""
        covered = well_covered_year(pd.Series(self.areas_reporting, dtype="int64"))
        return int(covered or max(self.manifest.years, default=0))

    @property
    def coverage(self) -> str:
        return "All areas with data"

    @cached_property
    def areas_reporting(self) -> dict[int, int]:
        """The number of areas with some amount of energy, by year."""
        energy = self.tables["energy"]
        areas = energy["area_code"].where(energy["energy_tj"].notna())
        return areas.groupby(energy["year"]).nunique().to_dict()

    @cached_property
    def country_totals(self) -> pd.DataFrame:
        parts = self.tables["energy_parts"]
        return with_tags(parts[parts["item"] == TOTAL])

    @cached_property
    def place(self) -> str:
        names = sorted(set(self.rows_of_year.loc[self.rows_of_year["energy_tj"].notna(), "area"]))
        if 0 < len(names) <= 3:
            return listed(names)
        return f"the {count(len(names), 'country', 'countries and territories')} with data"

    @cached_property
    def missing_carriers(self) -> dict[str, str]:
        """The carriers that a truncated export lacks, by country, the largest emitter first."""
        lost = self.rows_of_year[self.rows_of_year["cut"]].groupby("area")["item"].agg(list)
        return {
            area: listed([in_sentence(item) for item in lost[area]], len(CARRIERS))
            for area in self.countries["area"]
            if area in lost
        }

    @cached_property
    def no_factor(self) -> pd.DataFrame:
        return self.rows_of_year[
            self.rows_of_year["co2_kt"].isna() & (self.rows_of_year["energy_tj"] > 0)
        ]

    @cached_property
    def with_unknown_carriers(self) -> list[str]:
        """The countries whose total is incomplete though none of their carriers is."""
        explained = self.rows_of_year.loc[self.rows_of_year["incomplete"], "area"]
        marked = self.countries.loc[self.countries["incomplete"], "area"]
        return marked[~marked.isin(explained)].tolist()

    def input_gaps(self) -> list[str]:
        """A sentence on the areas that a truncated export may lack, if there are any."""
        areas = sorted({area for export in self.manifest.details.cut for area in export.areas})
        text = f"A UNdata export was cut short, so a carrier may be missing for {some(areas)}."
        return [text] if areas else []


def in_sentence(carrier: str) -> str:
    label = CARRIERS[carrier]
    return label if label.isupper() else label.lower()
