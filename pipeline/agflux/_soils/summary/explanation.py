"""Each step from a zone's mapped hectares to its tonnes, with the files and sources behind it."""

import re
from collections import defaultdict

import numpy as np
import pandas as pd

from agflux._catalog.years import spans
from agflux._errors import InputError, suggest
from agflux._reference.areas import country_names
from agflux._reference.measures import KG_PER_T, T_PER_KT
from agflux._reference.names import iso3_of
from agflux._soils.emissions.steps import FACTOR_COLUMNS, GAS_COLUMNS, steps_of
from agflux._soils.method.factors import CO2_PER_C, N2O_PER_N, UNITS
from agflux._soils.method.strata import canonical, strata_of
from agflux._soils.method.years import map_year
from agflux._soils.summary.classes import label_of
from agflux._soils.summary.results import SoilsResults
from agflux._summary.caveats import PARTIAL
from agflux._summary.explanation import Explanation, FactorStep
from agflux._summary.sheets import Sheet

_RATES, _SOURCES = map(list, zip(*FACTOR_COLUMNS.values(), strict=True))
_OF_ACTIVITY = ["zone", "iso3", "land_cover_year", "land_cover_class", "climate_zone", "grazed"]
_HECTARES = ["mapped_ha", "weight", "land_use", "share", "soil_ha", "status", "area_ha"]
_DATED_KEY = re.compile(r"(.+)\.maps\.(\d{4})")


def explanation(results: SoilsResults, year: int, zone: str | None = None) -> Explanation:
    """`zone` is a zone or a country of the release. None is all of them."""
    if year not in results.manifest.years:
        raise InputError(
            f"The release has no year {year}. It has {spans(results.manifest.years)}. Choose one "
            "of those, or run it with more --years."
        )
    activity = results.tables["activity"]
    subject, zones = results.subject, results.tables["zones"]["zone"]
    if zone is not None:
        subject, zones = _named(results, zone)
    rows, steps = steps_of(results.manifest, activity[activity["zone"].isin(zones)], year)
    inputs, files = _inputs(results, year)
    from_table = results.details.from_table
    steps = steps.join(rows[_OF_ACTIVITY]).assign(
        year=year,
        interpolated=year in results.interpolated,
        name=rows["zone"].map(results.zone_names).astype("str"),
        land_cover=rows["land_use"] if from_table else label_of(rows["land_cover_class"], results),
        input_file=rows["land_cover_year"].map(files).astype("str"),
    )
    strata = {
        name: f"stratum_{name}" if name in (*steps, "synthetic") else name
        for name in strata_of(activity)
    }
    steps = steps.join(rows[list(strata)].rename(columns=strata))
    columns = [
        *("year", "zone", "name", "iso3", "interpolated", "land_cover_year", "land_cover_class"),
        *("land_cover", "climate_zone", "grazed", *strata.values(), *_HECTARES, *_RATES),
        *(*GAS_COLUMNS, "reason", *_SOURCES, "input_file"),
    ]
    order = ["zone", "land_cover_year", "land_cover_class"]
    return Explanation(
        subject=f"{subject}, {year}",
        table=steps.sort_values(order, kind="stable", ignore_index=True)[columns],
        conditions=["climate_zone", *strata.values()],
        inputs=inputs,
        notes=_notes(results, year, zones) + _disagreement(results, year, zones, steps),
        from_table=from_table,
        factors=_factor_steps(results),
    )


def explanation_sheet(results: SoilsResults) -> Sheet:
    """For the latest year that is no projection."""
    past = [year for year, kind in results.year_kinds.items() if kind != "projected"]
    explained = explanation(results, max(past, default=results.year))
    about = (
        f"{explained.subject}, step by step. Mapped area x weight x share is the organic soil of a "
        "row; where that is drained or rewetted, its area x each rate gives the gases. It holds no "
        "totals, and adds up to that year of Emissions. The sheet Method lists all input files."
    )
    headers = {"area_ha": results.area_label, "land_cover_year": "Year of the map"}
    return Sheet(
        "Explain", explained.table, " ".join([about, *explained.notes]), headers, keeps_names=True
    )


def _named(results: SoilsResults, name: str) -> tuple[str, pd.Series]:
    """What the name stands for, and its zones. A zone goes before a country of the same name."""
    zones = results.tables["zones"]
    shown = zones["zone"].map(results.zone_names)
    for names in (zones["zone"], shown, zones["name"]):
        if (found := names.map(canonical) == canonical(name)).any():
            return ", ".join(shown[found]), zones.loc[found, "zone"]
    (iso3,) = iso3_of([name])
    if iso3 and (found := zones["iso3"] == iso3).any():
        return f"The {found.sum()} zone(s) of {country_names()[iso3]}", zones.loc[found, "zone"]
    raise InputError(f"The release has no zone or country {name!r:.60}. {suggest(name, shown)}")


def _inputs(results: SoilsResults, year: int) -> tuple[dict[str, str], dict[int, str | None]]:
    """The year's files by catalog key, and the file of each of its land-cover maps."""
    paths = {key: file.path for key, file in results.manifest.inputs.items()}
    maps = results.timeline.weights(year)
    dated: dict[str, dict[int, str]] = defaultdict(dict)
    for key in paths:
        if match := _DATED_KEY.match(key):
            dated[match[1]][int(match[2])] = match[0]
    unused = tuple(
        key
        for block, keys in dated.items()
        for of_year, key in keys.items()
        if of_year not in (maps if block == "land_cover" else [map_year(year, keys)])
    )
    used = {key: path for key, path in paths.items() if not key.startswith(("fire", *unused))}

    def file_of(mapped: int) -> str | None:
        starts = f"land_cover.maps.{mapped}", "land_cover.stack", "land_cover.path", "activity"
        return next((path for key, path in used.items() if key.startswith(starts)), None)

    own = {f"factors.{n}": f.path for n, f in enumerate(results.manifest.method.own_factors, 1)}
    return used | own, {mapped: file_of(mapped) for mapped in maps}


def _notes(results: SoilsResults, year: int, zones: pd.Series) -> list[str]:
    method, kind = results.manifest.method, results.yearly_input
    notes = [
        f"The factors are {method.factors}, and the GWP set {method.gwp}.",
        method.grazing_rule,
    ]
    if not results.details.from_table:
        notes.append(f"The shares are those of the legend {method.legend.name}.")
    weights = results.timeline.weights(year)
    if len(weights) > 1:
        parts = " and ".join(f"{weight:.4g} x {mapped}" for mapped, weight in weights.items())
        notes.append(f"{year} is interpolated: its hectares are {parts}.")
    elif year not in weights:
        notes.append(f"{year} is imputed: it repeats the {kind} of {min(weights)}.")
    if results.partial_zones & set(zones):
        notes.append(f"{PARTIAL}.")
    if "fire" in results.tables:
        notes.append("Fire is in no total, and is not shown here.")
    return notes


def _disagreement(
    results: SoilsResults, year: int, zones: pd.Series, steps: pd.DataFrame
) -> list[str]:
    """The steps are worked out anew, so a rule that changed since the release must not pass."""
    rows = results.tables["emissions"]
    published_kt = rows.loc[(rows["year"] == year) & rows["zone"].isin(zones), "co2eq_kt"].sum()
    rounding_kt = 1e-9 * steps["co2eq_kt"].abs().sum()
    if np.isclose(steps["co2eq_kt"].sum(), published_kt, rtol=0, atol=rounding_kt):
        return []
    return [
        f"These steps do not add up to the release's {published_kt:,.4f} kt CO2eq. It was made by "
        f"agflux {results.manifest.versions['agflux']}: run its catalog again, and explain that."
    ]


def _factor_steps(results: SoilsResults) -> list[FactorStep]:
    gwp, kg_per_kt = results.manifest.method.gwp_values, KG_PER_T * T_PER_KT
    steps = {
        "co2": ("on-site carbon", "x 44/12", CO2_PER_C / T_PER_KT),
        "doc": ("dissolved carbon", "x 44/12", CO2_PER_C / T_PER_KT),
        "n2o": ("N2O", f"x 44/28 x {gwp.n2o:g}", N2O_PER_N * gwp.n2o / kg_per_kt),
        "ch4": ("CH4", f"x {gwp.ch4:g}", gwp.ch4 / kg_per_kt),
    }
    return [
        FactorStep(name, *FACTOR_COLUMNS[quantity], UNITS[quantity], conversion, kt)
        for quantity, (name, conversion, kt) in steps.items()
    ]
