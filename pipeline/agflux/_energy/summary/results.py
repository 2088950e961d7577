"""The figures of an energy release that its outputs share, and its report's first sentences."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from agflux._errors import some
from agflux._release.record import EnergyManifest
from agflux._summary import figures
from agflux._summary.figures import ENERGY, MASS, count, leaders, listed
from agflux._summary.results import Results, well_covered_year

# Of the energy. It is low because a joule of electricity often emits more than one of fuel.
_LARGE_GAP = 0.02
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
    def rows_of_year(self) -> pd.DataFrame:
        return self.tables["energy"][self.tables["energy"]["year"] == self.year]

    @cached_property
    def country_totals(self) -> pd.DataFrame:
        parts = self.tables["energy_parts"]
        return with_tags(parts[parts["item"] == "total"])

    @cached_property
    def countries(self) -> pd.DataFrame:
        rows = self.country_totals[self.country_totals["year"] == self.year]
        return rows.sort_values("co2eq_kt", ascending=False, kind="stable")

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
            area: listed([_in_sentence(item) for item in lost[area]], len(CARRIERS))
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

    @property
    def gap(self) -> str:
        """Sentences on what the total lacks, or none if that is little."""
        sentences = []
        if lacking := list(self.missing_carriers):
            sentences.append(
                "The total may be too low: a UNdata export was cut short, so "
                f"{count(len(lacking), 'country', 'countries')} may lack a carrier, "
                f"{'among them ' * (len(lacking) > 3)}{listed(lacking[:3])}."
            )
        if lacking := self.with_unknown_carriers:
            sentences.append(
                "The total is too low: energy of an unknown carrier is left out for "
                f"{listed(lacking)}."
            )
        share = figures.ratio(
            self.no_factor["energy_tj"].sum(), self.rows_of_year["energy_tj"].sum()
        )
        if share >= _LARGE_GAP:
            sentences.append(
                "The total leaves out the CO₂ of electricity that has no factor: "
                f"{figures.percent(share)} of the energy used."
            )
        return " ".join(sentences)

    @property
    def findings(self) -> list[str]:
        if self.rows_of_year.empty:
            return ["The inputs give no consumption for these years, so there is no total."]
        co2eq = figures.figure(self.total, "co2eq_kt", MASS)
        if math.isnan(co2eq.value):
            return [f"Emissions in {self.place} could not be estimated for {self.year}."]
        used = figures.amount(self.total["energy_tj"], ENERGY)
        total = (
            f"Agriculture in {self.place} used {used} of energy in {self.year}, which emitted "
            f"{co2eq.in_words('CO₂eq')}."
        )
        return [
            text
            for text in (total, self._change(), self._top_countries(), self._top_carriers())
            if text
        ]

    def _change(self) -> str:
        """The change since the first year, over the countries and carriers that both years have."""
        known = self.tables["energy"].dropna(subset="co2eq_kt")
        first = known["year"].min()
        before, after = (
            known[known["year"] == year].set_index(["area", "item"])["co2eq_kt"]
            for year in (first, self.year)
        )
        both = before.index.intersection(after.index)
        if first >= self.year or not before[both].sum() > 0:
            return ""
        moved = figures.movement(before[both].sum(), after[both].sum())
        text = f"Emissions {moved} between {first} and {self.year}"
        if len(both) == len(before) == len(after):
            return f"{text}."
        share = figures.percent(figures.ratio(after[both].sum(), after.sum()))
        return (
            f"{text}, counting only the countries and carriers with data in both years "
            f"({share} of the total)."
        )

    def _top_countries(self) -> str:
        co2eq_kt = self.countries.set_index("area")["co2eq_kt"]
        if (co2eq_kt > 0).sum() < 2:
            return ""
        top = leaders(co2eq_kt)
        return f"The largest {'shares are in' if top[1:] else 'share is in'} {listed(top)}."

    def _top_carriers(self) -> str:
        top = leaders(self.rows_of_year.groupby("item")["co2eq_kt"].sum().rename(_in_sentence))
        return f"By carrier, {listed(top)} {'emit' if top[1:] else 'emits'} the most." * bool(top)


def _in_sentence(carrier: str) -> str:
    label = CARRIERS[carrier]
    return label if label.isupper() else label.lower()
