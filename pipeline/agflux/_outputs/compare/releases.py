"""Pairing the rows of two releases."""

import pandas as pd

from agflux._errors import some
from agflux._outputs.compare.effects import effects, explained
from agflux._outputs.own_factors import changed_rows
from agflux._reference.gwp import load_gwp
from agflux._summary.countries import PLACE, summed
from agflux._summary.summary import Summary

SOURCE = "release"
_KEYS = ["year", *PLACE, "item"]
_ZONE_KEYS = ["year", "zone", "item"]


def pair_releases(this: Summary, other: Summary) -> pd.DataFrame:
    """Every country, item and measure that either has in the years that both have."""
    years = set(this.manifest.years) & set(other.manifest.years)
    measures = this.results.measures
    ours, theirs = this.comparison.by_country(), other.comparison.by_country()
    table = _paired(ours, theirs, _KEYS, measures, years)
    table = table[~table["item"].isin(this.comparison.summed_items)]
    table = table.dropna(subset=["value", "other"], how="all")
    either = pd.concat([ours, theirs])
    partial = summed(either[[*PLACE, "partial"]], PLACE)
    table = table.merge(summed(either[[*_KEYS, "cut"]], _KEYS), on=_KEYS)
    table = explained(table, _effects(this, other, _KEYS, years))
    return table.merge(partial, on=PLACE).assign(source=SOURCE, aggregate=False)


def pair_zones(this: Summary, other: Summary, years: set[int]) -> pd.DataFrame:
    """As `pair_releases`, for each zone in which either has organic soil."""
    assert this.comparison.by_zone
    assert other.comparison.by_zone
    ours, theirs = this.comparison.by_zone(), other.comparison.by_zone()
    table = _paired(ours, theirs, _ZONE_KEYS, this.results.measures, years)
    table = table.dropna(subset=["value", "other"], how="all")
    with_soil = [side.results.tables["emissions"]["zone"] for side in (this, other)]
    table = table[table["zone"].isin(pd.concat(with_soil).unique())]
    table = explained(table, _effects(this, other, _ZONE_KEYS, years))

    either = pd.concat([ours, theirs])
    zones = either[["zone", "name", *PLACE]].drop_duplicates("zone")
    zones = zones.merge(summed(either[["zone", "partial"]], ["zone"]))
    return table.merge(zones, on="zone").assign(source=SOURCE, aggregate=False, cut=False)


def _effects(this: Summary, other: Summary, keys: list[str], years: set[int]) -> pd.DataFrame:
    measures, before = this.results.measures, _strata(other, keys, years)
    old, new = (load_gwp(side.manifest.method.gwp) for side in (other, this))
    reweighted = before[["ch4_kt", "n2o_kt"]].fillna(0.0) @ [new.ch4 - old.ch4, new.n2o - old.n2o]
    gwp = before[[*keys, "stratum"]].assign(
        measure="co2eq_kt", gwp_effect=reweighted.where(before["co2eq_kt"].notna())
    )
    strata = _paired(_strata(this, keys, years), before, [*keys, "stratum"], measures, years)
    strata = strata.merge(gwp, how="left", on=[*keys, "stratum", "measure"])
    strata = strata.fillna({"value": 0.0, "other": 0.0, "gwp_effect": 0.0})
    return effects(strata, keys, measures[0])


def differences(this: Summary, other: Summary) -> list[str]:
    """What is not the same in how the two were made."""
    notes = []
    ours, theirs = this.manifest.method, other.manifest.method
    if ours.gwp != theirs.gwp:
        notes.append(
            f"The GWP sets differ: {ours.gwp} here, {theirs.gwp} there. That alone changes "
            "CO2eq, by the GWP effect."
        )
    differs = {
        f"factor set ({ours.factors} here, {theirs.factors} there)": ours.factors != theirs.factors,
        "own factors": ours.own_factors != theirs.own_factors,
    } | {name: choice != other.method.choices[name] for name, choice in this.method.choices.items()}
    if changed := [name for name in differs if differs[name]]:
        notes.append(f"The methods differ in: {', '.join(changed)}.")
    notes += changed_rows(ours, theirs, ("here", "there"))
    if this.method.overlay != other.method.overlay:
        here, there = (side.method.overlay or "none, from a table" for side in (this, other))
        notes.append(f"The overlays differ: {here} here, {there} there.")
    for side, has, lacks in (("this", this, other), ("the other", other, this)):
        if names := [name for name in has.method.items if name not in lacks.method.items]:
            items = ", ".join(names).replace("_", " ")
            notes.append(f"Only {side} release estimates {items}, which its total includes.")
    if years := sorted(set(this.manifest.years) ^ set(other.manifest.years)):
        notes.append(f"Years that only one has are not compared: {some(years)}.")
    return notes


def have_same_extent(this: Summary, other: Summary) -> bool:
    """Whether both have the same bounds and `area`, and so cover the same part of any country."""
    return (this.method.bounds, this.results.area) == (other.method.bounds, other.results.area)


def _paired(
    ours: pd.DataFrame, theirs: pd.DataFrame, keys: list[str], measures: list[str], years: set[int]
) -> pd.DataFrame:
    ours, theirs = (
        rows.loc[rows["year"].isin(years), [*keys, *measures]] for rows in (ours, theirs)
    )
    both = ours.merge(theirs, how="outer", on=keys, suffixes=("", "_other"))
    return pd.concat(
        both[keys].assign(measure=name, value=both[name], other=both[f"{name}_other"])
        for name in measures
    )


def _strata(summary: Summary, keys: list[str], years: set[int]) -> pd.DataFrame:
    """Each item, and the total, split so finely that a row has a single factor."""
    keys = [*keys, "stratum"]
    rows = summary.comparison.strata().astype({"area_code": "Int64"})
    return summed(rows.loc[rows["year"].isin(years), [*keys, *summary.results.measures]], keys)
