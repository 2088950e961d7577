"""One year's arithmetic row by row, where the result tables keep only its sums."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from agflux._reference.measures import KG_PER_T, T_PER_KT
from agflux._release.record import SoilsManifest
from agflux._soils.emissions.drained import SoilSplit, split_soil
from agflux._soils.emissions.rates import central_tonnes, find_profiles
from agflux._soils.method.factors import N2O_PER_N, UNITS, Rate
from agflux._soils.method.land_uses import OTHER
from agflux._soils.method.legends import legend_of_release
from agflux._soils.method.methods import Method, method_of_release
from agflux._soils.method.years import timeline_of

DRAINED, REWETTED, UNDRAINED, NOT_ESTIMATED = "drained", "rewetted", "undrained", "not estimated"
# For each quantity of a factor set: the columns of its rate, and of where that rate comes from.
FACTOR_COLUMNS = {
    "co2": ("c_t_per_ha", "c_source"),
    "doc": ("doc_t_per_ha", "doc_source"),
    "n2o": ("n2o_n_kg_per_ha", "n2o_source"),
    "ch4": ("ch4_kg_per_ha", "ch4_source"),
}
GAS_COLUMNS = ["c_kt", "doc_kt", "co2_kt", "n2o_kt", "ch4_kt", "co2eq_kt"]
# No stratum's name starts with a space.
_POSITION = " position"

# A land use, its status, the reason if it emits nothing, and its share of each row's soil.
_Part = tuple[str | None, str, str | None, np.ndarray | pd.Series]


def steps_of(
    manifest: SoilsManifest, activity: pd.DataFrame, year: int, factors_of: int | None = None
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The year's activity, split by land use and status: each part's own row of it, and its steps.

    The two are apart since a stratum may have any name. `soil_ha` is mapped_ha x weight x share,
    and adds up to all organic soil. `area_ha` and the gases add up to those of `emissions`,
    unless `factors_of` is another year, whose own factors are then used.
    """
    method, timeline = method_of_release(manifest), timeline_of(manifest.details)
    method = method.with_factors_of(factors_of) if factors_of else method
    rows = timeline.activity_in(activity.assign(**{_POSITION: range(len(activity))}), [year])
    mapped = activity.iloc[rows.pop(_POSITION)].reset_index(drop=True)
    split = split_soil(rows, legend_of_release(manifest), method)
    weighted = pd.DataFrame(
        {
            "mapped_ha": mapped["area_ha"],
            "weight": mapped["land_cover_year"].map(timeline.weights(year)),
        }
    )
    parts = [
        weighted.assign(land_use=land_use, share=share, status=status, reason=reason)[share > 0]
        for land_use, status, reason, share in _parts(split, method)
    ]
    steps = pd.concat(parts).sort_index(kind="stable")
    rows, mapped = (table.loc[steps.index].reset_index(drop=True) for table in (rows, mapped))
    steps = steps.reset_index(drop=True).astype(
        dict.fromkeys(("land_use", "status", "reason"), "str")
    )

    in_use, no_climate = steps["status"].isin([DRAINED, REWETTED]), rows["climate_zone"].isna()
    steps["soil_ha"] = rows["area_ha"] * steps["share"]
    steps["area_ha"] = steps["soil_ha"].where(in_use, 0.0)
    steps.loc[in_use & no_climate, ["status", "reason"]] = NOT_ESTIMATED, "it has no climate zone"

    emitting = rows.assign(land_use=steps["land_use"], area_ha=steps["area_ha"])
    steps = steps.join(_emitted(emitting[in_use & ~no_climate], method))
    lacking = [f"{gas}_kt" for gas in ("doc", "ch4") if not method.factors.estimates(gas)]
    steps.loc[steps["status"] == UNDRAINED, [c for c in GAS_COLUMNS if c not in lacking]] = 0.0
    return mapped, steps


def _parts(split: SoilSplit, method: Method) -> Iterator[_Part]:
    for name, shares in split.uses.items():
        yield (
            name,
            REWETTED if name == method.factors.rewetted else DRAINED,
            None,
            shares["area_ha"],
        )
        by_grazing = method.land_uses[name].drained == "grazed"
        why = "it is not grazed" if by_grazing else "its drainage is given as undrained"
        yield name, UNDRAINED, why, shares["undrained_ha"]
        yield name, NOT_ESTIMATED, "its grazing is unknown", shares["area_no_livestock_ha"]
        yield name, NOT_ESTIMATED, "its drainage is unknown", shares["area_no_drainage_ha"]
    for name, share in split.left_out.items():
        yield name, NOT_ESTIMATED, "the method has no factors for its use", share
    yield OTHER, UNDRAINED, "it is in none of the land uses", split.other - split.other_drained
    yield OTHER, NOT_ESTIMATED, "it is drained, but in none of the land uses", split.other_drained
    yield None, NOT_ESTIMATED, "its land cover or use is unknown", split.no_land_cover


def _emitted(rows: pd.DataFrame, method: Method) -> pd.DataFrame:
    """The factors, gases and factors' sources of rows that emit."""
    which, profiles = find_profiles(method.factors, rows)
    tonnes = {gas: t[which] for gas, t in central_tonnes(profiles, method.gwp).items()}
    columns: dict[str, object] = {
        "c_t_per_ha": tonnes["c"],
        "doc_t_per_ha": tonnes["doc"],
        "n2o_n_kg_per_ha": tonnes["n2o"] * KG_PER_T / N2O_PER_N,
        "ch4_kg_per_ha": tonnes["ch4"] * KG_PER_T,
    }
    columns |= {f"{gas}_kt": rows["area_ha"] * t / T_PER_KT for gas, t in tonnes.items()}
    for position, quantity in enumerate(UNITS):
        sources = pd.array([_source(profile[position]) for profile in profiles], "str")
        columns[FACTOR_COLUMNS[quantity][1]] = sources.take(which)
    return pd.DataFrame(columns, rows.index)


def _source(rate: Rate | None) -> str | None:
    """A factor's source. A rate that is a weighted sum shows each term with its own."""
    if rate is None:
        return None
    if [weight for weight, _ in rate] == [1]:
        return rate[0][1].source
    return " + ".join(
        f"{weight:.4g} x {factor.value:.6g} ({factor.source})" for weight, factor in rate
    )
