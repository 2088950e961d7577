"""Pairing the rows of two releases."""

import pandas as pd

from agflux._errors import InputError, some
from agflux._io.files import urls
from agflux._outputs import countries
from agflux._outputs.compare.effects import effects, explained
from agflux._outputs.contents import is_energy, map_years, named_area, overlay
from agflux._outputs.countries import PLACE, TOTAL
from agflux._reference.gwp import load_gwp
from agflux._reference.measures import MEASURES
from agflux._release.manifest import ManifestDict
from agflux._release.reader import Release
from agflux._release.record import SoilsManifest
from agflux._soils.method.land_uses import land_uses_of

SOURCE = "release"
_KEYS = ["year", *PLACE, "item"]
# Sums of other items, in which a change of mix would look like a change of factor.
_AGGREGATES = ["transport_fuel", "fisheries"]


def pair_releases(this: Release, other: Release) -> pd.DataFrame:
    """Every country, item and measure that either has in the years that both have."""
    domain = this.manifest["domain"]
    if other.manifest["domain"] != domain:
        raise InputError(
            f"{urls.display(other.url)} is of the {other.manifest['domain']} domain, and "
            f"{urls.display(this.url)} of {domain}. Compare two releases of one domain."
        )
    years = set(this.manifest["years"]) & set(other.manifest["years"])
    measures = MEASURES[domain]
    ours, theirs = (countries.by_country(release) for release in (this, other))
    table = _paired(ours, theirs, _KEYS, measures, years)
    table = table[~table["item"].isin(_AGGREGATES)].dropna(subset=["value", "other"], how="all")
    either = pd.concat([ours, theirs])
    partial = countries.summed(either[[*PLACE, "partial"]], PLACE)
    table = table.merge(countries.summed(either[[*_KEYS, "cut"]], _KEYS), on=_KEYS)

    before = _strata(other)
    old, new = (load_gwp(release.manifest["method"]["gwp"]) for release in (other, this))
    reweighted = before[["ch4_kt", "n2o_kt"]].fillna(0.0) @ [new.ch4 - old.ch4, new.n2o - old.n2o]
    gwp = before[[*_KEYS, "stratum"]].assign(
        measure="co2eq_kt", gwp_effect=reweighted.where(before["co2eq_kt"].notna())
    )
    strata = _paired(_strata(this), before, [*_KEYS, "stratum"], measures, years)
    strata = strata.merge(gwp, how="left", on=[*_KEYS, "stratum", "measure"])
    strata = strata.fillna({"value": 0.0, "other": 0.0, "gwp_effect": 0.0})
    table = explained(table, effects(strata, _KEYS, measures[0]))
    return table.merge(partial, on=PLACE).assign(source=SOURCE, aggregate=False)


def differences(this: ManifestDict, other: ManifestDict) -> list[str]:
    """What is not the same in how the two were made."""
    notes = []
    ours, theirs = this["method"], other["method"]
    if ours["gwp"] != theirs["gwp"]:
        notes.append(
            f"The GWP sets differ: {ours['gwp']} here, {theirs['gwp']} there. That alone changes "
            "CO2eq, by the GWP effect."
        )
    parts = {
        "factors": f"factor set ({ours['factors']} here, {theirs['factors']} there)",
        "own_factors": "own factors",
        "grazing_rule": "grazing rule",
        "legend": "legend",
    }
    changed = [name for key, name in parts.items() if ours.get(key) != theirs.get(key)]
    if changed:
        notes.append(f"The methods differ in: {', '.join(changed)}.")
    if not is_energy(this):
        notes += _soil_differences(this, other)
    prints = [{key: v["fingerprint"] for key, v in m["inputs"].items()} for m in (this, other)]
    if inputs := sorted({key for key, _ in prints[0].items() ^ prints[1].items()}):
        notes.append(f"The inputs differ in: {some(inputs)}.")
    if years := sorted(set(this["years"]) ^ set(other["years"])):
        notes.append(f"Years that only one has are not compared: {some(years)}.")
    return notes


def same_ground(this: ManifestDict, other: ManifestDict) -> bool:
    """Whether a country that one of them cuts is cut alike in the other."""
    ours, theirs = ((m["details"].get("bounds"), named_area(m)) for m in (this, other))
    return ours == theirs


def _soil_differences(this: ManifestDict, other: ManifestDict) -> list[str]:
    notes = []
    ours, theirs = (overlay(manifest) or "none, from a table" for manifest in (this, other))
    if ours != theirs:
        notes.append(f"The overlays differ: {ours} here, {theirs} there.")
    for side, has, lacks in (("this", this, other), ("the other", other, this)):
        if names := [
            name
            for name in land_uses_of(SoilsManifest.model_validate(has))
            if name not in land_uses_of(SoilsManifest.model_validate(lacks))
        ]:
            land_uses = ", ".join(names).replace("_", " ")
            notes.append(f"Only {side} release estimates {land_uses}, which its total includes.")
    return notes


def _paired(
    ours: pd.DataFrame, theirs: pd.DataFrame, keys: list[str], measures: list[str], years: set[int]
) -> pd.DataFrame:
    both = ours[[*keys, *measures]].merge(
        theirs[[*keys, *measures]], how="outer", on=keys, suffixes=("", "_other")
    )
    both = both[both["year"].isin(years)]
    return pd.concat(
        both[keys].assign(measure=name, value=both[name], other=both[f"{name}_other"])
        for name in measures
    )


def _strata(release: Release) -> pd.DataFrame:
    """Each item, and the total, split so finely that a row has a single factor."""
    keys = [*_KEYS, "stratum"]
    if is_energy(release.manifest):
        rows = release.energy.assign(stratum=lambda rows: rows["item"])
        parts = release.table("energy_parts").query("item != @TOTAL").assign(stratum="")
    else:
        rows = countries.placed(release.table("by_climate"), release)
        rows = rows.rename(columns={"land_use": "item"})
        rows["stratum"] = rows["item"] + " " + rows["climate_zone"].fillna("")
        rows = map_years(release).merge(rows, on="land_cover_year")
        parts = rows.iloc[:0]
    every = pd.concat([rows, parts, rows.assign(item=TOTAL)]).astype({"area_code": "Int64"})
    return countries.summed(every[[*keys, *MEASURES[release.manifest["domain"]]]], keys)
