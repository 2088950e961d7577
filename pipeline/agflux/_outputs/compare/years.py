"""Two years of one release: what changed, where, and within what range."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import pandas as pd

from agflux._catalog.years import spans
from agflux._errors import InputError
from agflux._io.files import urls
from agflux._outputs import caveats, countries, overview
from agflux._outputs.compare import years_summary
from agflux._outputs.compare.comparison import label
from agflux._outputs.compare.conversions import conversions
from agflux._outputs.contents import is_energy, map_years, named_area, remembered
from agflux._outputs.countries import NO_COUNTRY, TOTAL
from agflux._outputs.csv_file import write_csv
from agflux._reference.measures import ENERGY_MEASURES, MEASURES, SOIL_MEASURES
from agflux._release.reader import Release, domain_manifest
from agflux._release.record import SoilsManifest
from agflux._soils.emissions import change_between

_KEYS = ["level", "zone", "iso3", "name", "item"]
_VALUES = {
    "from": "from_value",
    "to": "to_value",
    "change": "change",
    "change_low": "change_low",
    "change_high": "change_high",
}
_YEARS = ["from_year", "to_year", "from_land_cover_year", "to_land_cover_year"]
_COLUMNS = [*_KEYS, "measure", *_YEARS, *_VALUES.values(), "imputed", "partial", "synthetic"]


@dataclass(frozen=True, eq=False)
class Change:
    """`table` has both years' values and their change, by level, place, item and measure."""

    table: pd.DataFrame = field(repr=False)
    conversions: pd.DataFrame | None = field(repr=False)
    title: str
    notes: list[str]

    def text(self) -> str:
        return years_summary.text(self.table, self.conversions, self.title, self.notes)

    def save(self, url: str) -> None:
        write_csv(self.table, urls.absolute(url))


def compare_years(release: Release, years: Iterable[int]) -> Change:
    """The change from the earlier of two years to the later."""
    release, manifest = remembered(release), release.manifest
    first, last = _two_years(release, years)
    notes = [f"{text}." for text in caveats.release_caveats(manifest)]
    stand_for, converted = {}, None
    if is_energy(manifest):
        wide, remarks = _energy(release, first, last)
        notes += caveats.gaps(release)
    else:
        stand_for = map_years(release).set_index("year")["land_cover_year"].to_dict()
        wide = _soils(release, first, last)
        converted, remarks = conversions(release, stand_for[first], stand_for[last])
        notes += _repeats(release, {year: stand_for[year] for year in (first, last)})
        notes += _not_estimated(release, first, last)

    table = pd.concat(
        wide.rename(columns={f"{measure}_{end}": name for end, name in _VALUES.items()})
        .reindex(columns=_COLUMNS)
        .assign(measure=measure)
        for measure in MEASURES[manifest["domain"]]
    )
    table = table.sort_index(kind="stable").dropna(subset=["from_value", "to_value"], how="all")
    table = table.assign(
        from_year=first,
        to_year=last,
        from_land_cover_year=stand_for.get(first),
        to_land_cover_year=stand_for.get(last),
        imputed=any(stand_for.get(year, year) != year for year in (first, last)),
        synthetic=manifest["synthetic"],
    ).astype(dict.fromkeys(_YEARS[2:], "Int64"))
    title = f"{label(release)}: {first} to {last}"
    return Change(table.reset_index(drop=True), converted, title, notes + remarks)


def _two_years(release: Release, years: Iterable[int]) -> list[int]:
    wanted, has = sorted(set(years)), release.manifest["years"]
    if len(wanted) != 2:
        raise InputError("--years takes two different years, as in 2000,2020.")
    if absent := [year for year in wanted if year not in has]:
        raise InputError(
            f"{urls.display(release.url)}: has no year {' or '.join(map(str, absent))}. It has "
            f"{spans(has) or 'none'}. Choose two of those, or run it with more --years."
        )
    if not is_energy(release.manifest) and release.emissions.empty:
        raise InputError(f"{urls.display(release.url)}: has no organic soil, so nothing changed.")
    return wanted


def _repeats(release: Release, stand_for: dict[int, int]) -> list[str]:
    kind = caveats.yearly_input(release.manifest)
    notes = [
        f"{year} is imputed: it repeats the {kind} of {map_year}."
        for year, map_year in stand_for.items()
        if year != map_year
    ]
    if len(set(stand_for.values())) == 1:
        notes.append(f"Both years rest on the same {kind}, so no change can show.")
    return notes


def _not_estimated(release: Release, first: int, last: int) -> list[str]:
    """Land that passes into or out of what can be estimated looks like a change in emissions."""
    gaps = pd.concat([release.emissions, countries.no_land_use(release)]).set_index("year")
    by_year = gaps.filter(regex="^area_no_").sum(axis=1).groupby("year").sum()
    before_ha, after_ha = (round(by_year[year]) for year in (first, last))
    text = (
        f"{before_ha:,} ha of organic soil have no estimate in {first}, and {after_ha:,} ha in "
        f"{last}, so part of the change may be a gap in the data."
    )
    return [text] if before_ha != after_ha else []


def _soils(release: Release, first: int, last: int) -> pd.DataFrame:
    manifest, zones = release.manifest, release.table("zones")
    rows = change_between(
        domain_manifest(release, SoilsManifest), release.activity, zones, first, last
    )
    rows = rows.rename(columns={"land_use": "item"})
    zones = countries.placed(zones, release)
    by_zone = rows.merge(zones[["zone", "name", "partial"]], on="zone")

    # Of a country that is run in part there are only zones, so that no part passes for it.
    states = zones.dropna(subset="area_code").groupby(["iso3", "area"], as_index=False)["partial"]
    by_country = rows[rows["zone"].isna()].merge(states.any().rename(columns={"area": "name"}))
    if not named_area(manifest):
        sums = [f"{name}_{end}" for name in SOIL_MEASURES for end in ("from", "to", "change")]
        stateless = countries.summed(by_zone.loc[by_zone["iso3"].isna(), ["item", *sums]], ["item"])
        by_country = pd.concat([by_country, stateless.assign(name=NO_COUNTRY, partial=False)])

    is_cut = zones["partial"].any() if named_area(manifest) else manifest["details"]["partial"]
    whole = rows[rows["zone"].isna() & rows["iso3"].isna()]
    whole = whole.assign(name=overview.subject(manifest), partial=bool(is_cut))
    return _levels(run=whole, country=by_country, zone=by_zone)


def _energy(release: Release, first: int, last: int) -> tuple[pd.DataFrame, list[str]]:
    rows = release.energy.rename(columns={"area": "name"})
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
        raise InputError(
            f"{urls.display(release.url)}: no area has a carrier in both {first} and {last}. "
            "Choose years that the statistics cover alike."
        )
    for measure in ENERGY_MEASURES:
        ends = [f"{measure}_from", f"{measure}_to"]
        for frame in (both, paired):
            frame[f"{measure}_change"] = frame[ends[1]] - frame[ends[0]]
        paired.loc[paired[f"{measure}_change"].isna(), ends] = float("nan")
    by_country = countries.summed(paired, keys[:2]).assign(item=TOTAL)
    whole = countries.summed(pd.concat([paired, paired.assign(item=TOTAL)]), ["item"])
    whole["name"] = overview.subject(release.manifest)
    notes = ["A change in energy has no range here."]
    if lacking := len(both) - len(paired):
        notes.append(f"Sums leave out {lacking:,} series of a carrier that only one year has.")
    return _levels(run=whole, country=pd.concat([both, by_country])), notes


def _levels(**rows: pd.DataFrame) -> pd.DataFrame:
    return pd.concat([table.assign(level=name) for name, table in rows.items()], ignore_index=True)
