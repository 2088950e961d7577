"""Arithmetic on a published release, with the factors and shares that its manifest records."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy import sparse

from agflux._catalog.years import spans
from agflux._errors import InputError
from agflux._reference.measures import SOIL_MEASURES
from agflux._release.record import SoilsManifest
from agflux._soils.emissions.area_matrix import area_matrix_of
from agflux._soils.emissions.by_zone import Baseline
from agflux._soils.emissions.drained import SoilSplit, split_soil, undecided
from agflux._soils.emissions.monte_carlo import draw_profiles
from agflux._soils.emissions.ranges import area_range
from agflux._soils.emissions.rates import find_curves, per_hectare
from agflux._soils.emissions.scenarios import rewetting_by_row
from agflux._soils.emissions.totals import (
    Totals,
    aggregation_matrix,
    central_values,
    expand_by_land_use,
    totals_of,
)
from agflux._soils.method.land_uses import OTHER
from agflux._soils.method.legends import legend_of_release
from agflux._soils.method.methods import Method, method_of_release
from agflux._soils.method.years import timeline_of

# No stratum can have this name.
_POSITION = "stratum"


def split_of(rows: pd.DataFrame, manifest: SoilsManifest) -> SoilSplit:
    return split_soil(rows, legend_of_release(manifest), method_of_release(manifest))


def rates_by_use(
    rows: pd.DataFrame, manifest: SoilsManifest, split: SoilSplit | None = None
) -> dict[str, pd.DataFrame]:
    """Each land use's share and emissions per hectare, on rows like the activity table's.

    `share` is the part of the row's soil that emits as the land use, and NaN if that is unknown.
    co2_t, n2o_t, ch4_t and co2eq_t are for one such hectare. Own factors by year need `year`.
    In a run with a water table, `takes_curve` tells whether a curve gave any of them.
    """
    method, split = method_of_release(manifest), split or split_of(rows, manifest)
    frames = {}
    for name, shares in split.uses.items():
        share = shares["area_ha"].mask(undecided(shares) + split.no_land_cover > 0).to_numpy()
        frames[name] = per_hectare(method, rows, name).drop(columns=["c_t", "doc_t"])
        frames[name].insert(0, "share", share)
        if method.factors.curves:
            curves, _ = find_curves(method.factors, rows.assign(land_use=name), in_use=False)
            frames[name]["takes_curve"] = curves > 0
    return frames


def land_use_shares(split: SoilSplit) -> dict[str | None, np.ndarray]:
    """The share of each row's soil in each land use, drained or not. None is no land cover."""
    uses = [(name, shares.to_numpy().sum(axis=1)) for name, shares in split.uses.items()]
    return dict([*uses, *split.left_out.items(), (OTHER, split.other), (None, split.no_land_cover)])


def drainage_shares(split: SoilSplit, manifest: SoilsManifest) -> dict[str, np.ndarray]:
    """The share of each row's soil in each state. The drainage table has the last two as one."""
    method = method_of_release(manifest)
    uses = pd.concat(split.uses).groupby(level=1).sum()
    wet = sum(s["area_ha"] for use, s in split.uses.items() if use == method.factors.rewetted)
    unknown = undecided(uses) + split.no_land_cover
    shares = {
        "drained": uses["area_ha"] - wet,
        "undrained": uses["undrained_ha"] + split.other - split.other_drained,
        "rewetted": np.zeros(len(uses)) + wet,
        "drained, not estimated": split.other_drained,
        "unknown": unknown + sum(split.left_out.values()),
    }
    return {state: np.asarray(share) for state, share in shares.items()}


def baseline_by_row(manifest: SoilsManifest, tables: Mapping[str, pd.DataFrame]) -> Baseline:
    """The baseline that `scenario_by_row` takes."""
    rows = timeline_of(manifest.details).activity_in(tables["activity"], [max(manifest.years)])
    # As one more stratum, a row's position stays with its land.
    return Baseline(manifest, rows.assign(**{_POSITION: range(len(rows))}), tables["zones"])


def scenario_by_row(name: str, baseline: Baseline, year: int) -> pd.DataFrame:
    """The activity that a scenario starts from, with its rewetted_ha and avoided_t in a year."""
    rows, method = baseline.activity, baseline.method
    scenario, land = baseline.scenario(name)
    base_year = baseline.manifest.details.scenarios[name].base_year
    rewetted_ha, avoided_t = rewetting_by_row(name, scenario, land, method, base_year, year)
    unknown = np.bincount(land[_POSITION], np.isnan(avoided_t), len(rows)) > 0
    avoided_t = np.bincount(land[_POSITION], np.nan_to_num(avoided_t), len(rows))
    return rows.assign(
        rewetted_ha=np.bincount(land[_POSITION], rewetted_ha, len(rows)),
        avoided_t=np.where(unknown & (avoided_t == 0), np.nan, avoided_t),
    )


def change_between(
    manifest: SoilsManifest,
    activity: pd.DataFrame,
    zones: pd.DataFrame,
    year_a: int,
    year_b: int,
) -> pd.DataFrame:
    """The change from one year to another, by land use and in total, with its 95% range.

    Rows are for each zone, then each country (zone is null), then the whole run (iso3 is too).
    Each measure M has M_from, M_to, M_change, M_change_low and M_change_high.
    """
    for year in (year_a, year_b):
        if year not in manifest.years:
            raise InputError(
                f"The release has no year {year}. Give two of {spans(manifest.years)}."
            )
    method, timeline = method_of_release(manifest), timeline_of(manifest.details)
    maps = [min(timeline.weights(year)) for year in (year_a, year_b)]
    rows, keys = timeline.activity_in(activity, {year_a, year_b}), ["year", "zone"]
    matrix = area_matrix_of(rows, keys, legend_of_release(manifest), method)
    totals, parts = totals_of(matrix, method), matrix.by_land_use()

    names, uses = sorted(matrix.places["zone"].unique()), list(method.land_uses)
    places, in_place = _places(zones.set_index("zone")["iso3"].loc[names])
    aggregation = expand_by_land_use(in_place, len(uses))
    before, after = (
        totals.summed(
            aggregation
            @ aggregation_matrix(
                pd.MultiIndex.from_product([[year], names, uses], names=[*keys, "land_use"]), parts
            )
        )
        for year in (year_a, year_b)
    )
    table = places.merge(pd.DataFrame({"land_use": [*uses, "total"]}), how="cross")
    table = table.assign(from_land_cover_year=maps[0], to_land_cover_year=maps[1])
    return table.assign(**_changes(before, after, method))


def _places(iso3: pd.Series) -> tuple[pd.DataFrame, sparse.csr_array]:
    """A row for each zone, each country and the whole run, and their aggregation matrix."""
    countries = sorted(set(iso3.dropna()))
    places = {
        "zone": [*iso3.index, *[None] * (len(countries) + 1)],
        "iso3": [*iso3, *countries, None],
    }
    wider = np.array([*(iso3.isin([country]) for country in countries), np.ones(len(iso3))])
    aggregation = sparse.vstack(
        [sparse.eye_array(len(iso3)), sparse.csr_array(wider)], format="csr"
    )
    return pd.DataFrame(places, dtype="str"), aggregation


def _changes(before: Totals, after: Totals, method: Method) -> dict[str, np.ndarray]:
    draws = draw_profiles(before.profiles, method)
    gained_ha = after.emitting_ha - before.emitting_ha
    old, new = central_values(before, method), central_values(after, method)
    columns: dict[str, np.ndarray] = {}
    for measure in SOIL_MEASURES:
        change = (new[measure] - old[measure]).to_numpy()
        if measure in draws.kt:
            ends = draws.intervals(measure, change, gained_ha)
        else:
            ends = area_range(change, method)
        columns |= {
            f"{measure}_from": old[measure].to_numpy(),
            f"{measure}_to": new[measure].to_numpy(),
            f"{measure}_change": change,
            f"{measure}_change_low": ends[:, 0],
            f"{measure}_change_high": ends[:, 1],
        }
    return columns
