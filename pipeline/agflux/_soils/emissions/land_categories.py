"""All organic soil and its emissions, by land remaining in a category and land converted to it."""

from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd

from agflux._errors import some
from agflux._reference.measures import T_PER_KT
from agflux._release.record import LandHistoryRecord
from agflux._soils.emissions.area_matrix import AreaMatrix, area_matrix_of
from agflux._soils.emissions.area_warnings import format_ha
from agflux._soils.emissions.drained import undecided
from agflux._soils.emissions.rates import per_hectare
from agflux._soils.hectares import KEPT_CATEGORY, ORIGIN, WITHIN_YEARS
from agflux._soils.method.categories import (
    CATEGORIES,
    EXTRACTION,
    category_of,
    converted_years,
    crt_code,
    whole_shares,
)
from agflux._soils.method.land_uses import OTHER
from agflux._soils.method.legends import Legend
from agflux._soils.method.methods import Method
from agflux._soils.method.years import Timeline
from agflux._warnings import RunWarning, Severity

_KEYS = ["year", "zone", "category", "from_category", "is_extraction"]
_AREAS = ["area_ha", "drained_ha", "rewetted_ha", "not_estimated_ha"]
_AREAS += ["area_no_climate_ha", "rewetted_no_climate_ha"]
_GASES = ["c", "doc", "co2", "n2o", "ch4", "co2eq"]
_OF_REWETTED = ["c", "doc", "n2o", "ch4"]
_EMISSIONS = [*(f"{gas}_kt" for gas in _GASES), *(f"rewetted_{gas}_kt" for gas in _OF_REWETTED)]
_VALUES = [*_AREAS, *_EMISSIONS]
_ROUNDING = 1e-9
# From this share of the changed ground on, what changed back is more than a remark.
_MUCH_CHANGED_BACK = 0.1


def land_categories_table(
    history: Iterable[pd.DataFrame],
    zones: pd.DataFrame,
    timeline: Timeline,
    legend: Legend,
    method: Method,
) -> pd.DataFrame:
    """`history` is that of `Hectares`."""
    places = ["year", "zone", KEPT_CATEGORY, ORIGIN, WITHIN_YEARS]
    parts = (
        _sums(area_matrix_of(rows, places, legend, method), legend, method) for rows in history
    )
    table = pd.concat(parts).groupby(_KEYS, as_index=False).sum()

    lacking_ha = table["not_estimated_ha"] + table["area_no_climate_ha"]
    table.loc[lacking_ha >= table["area_ha"] * (1 - _ROUNDING), _EMISSIONS] = np.nan
    for gas in ("doc", "ch4"):
        if not method.factors.estimates(gas):
            table[[f"{gas}_kt", f"rewetted_{gas}_kt"]] = np.nan

    codes = [
        crt_code(category, origin, extraction=is_extraction)
        for category in CATEGORIES
        for origin in CATEGORIES
        for is_extraction in (False, True)
    ]
    category, origin = table["category"].to_numpy(), table["from_category"].to_numpy()
    code = (category * len(CATEGORIES) + origin) * 2 + table["is_extraction"].to_numpy()
    interpolated = list(filter(timeline.is_interpolated, table["year"].unique()))
    keys = {
        "year": table["year"].astype("int64"),
        "zone": table["zone"],
        "iso3": zones.set_index("zone")["iso3"].loc[table["zone"]].array,
        "category": pd.array(CATEGORIES, "str").take(category),
        "from_category": pd.array(CATEGORIES, "str").take(origin),
        "crt_code": pd.array(codes, "str").take(code),
        "interpolated": table["year"].isin(interpolated),
    }
    return pd.DataFrame(keys).join(table[_VALUES]).assign(gwp=method.gwp.name)


def history_warnings(record: LandHistoryRecord, years: Iterable[int]) -> list[RunWarning]:
    """What makes the converted area too large or too small."""
    first, period, warnings = record.first_year, converted_years(), []
    if record.changed_ha > 0:
        share = record.changed_back_ha / record.changed_ha
        back = f"{format_ha(record.changed_back_ha)} of them ({share:.0%}) changed back"
        if not share:
            back = "none was seen to change back (that can be seen only with three maps or more)"
        text = (
            f"land_history: {format_ha(record.changed_ha)} changed category between the maps of "
            f"{first} and {record.last_year}, and {back}. Every change counts as a "
            "conversion, though it may be an error of the maps."
        )
        severity = Severity.ORDINARY if share >= _MUCH_CHANGED_BACK else Severity.MINOR
        warnings.append(RunWarning("land-changed-back", text, severity))
    if first == record.last_year:
        text = (
            f"land_history: the run's years rest on one map, of {first}, so all land counts as "
            "remaining in its category. Add earlier land-cover maps."
        )
        warnings.append(RunWarning("history-of-one-map", text))
    elif min(years) < first + period:
        text = (
            f"land_history: conversions up to the first map, of {first}, are unknown, so "
            f"converted land is undercounted before {first + period}."
        )
        warnings.append(RunWarning("history-too-short", text, Severity.MINOR))
    return warnings


def legend_warnings(legend: Legend) -> list[RunWarning]:
    """A legend with no categories puts its water and marsh under other land."""
    unused = legend.shares.loc[whole_shares(legend.shares)[OTHER] == 1, "label"]
    if legend.categories or unused.empty:
        return []
    names = [label if pd.notna(label) and label else code for code, label in unused.items()]
    text = (
        f"land_history: the legend gives no categories, so its classes of no land use "
        f"({some(map(str, names), 8)}) are reported as other land, 4.F. If any are wetlands or "
        "of another category, say so in a column `category`."
    )
    return [RunWarning("legend-without-categories", text)]


def _sums(matrix: AreaMatrix, legend: Legend, method: Method) -> pd.DataFrame:
    """_VALUES by _KEYS, where categories are positions in CATEGORIES."""
    places, classes = matrix.places, matrix.combinations["land_cover_class"]
    of_class = [legend.categories.get(code) for code in classes.fillna(-1).tolist()]
    # Ground that no map has shown has no category but that of all other land.
    kept = np.array([CATEGORIES.index(OTHER), *range(len(CATEGORIES))])[places[KEPT_CATEGORY]]
    origin, within = places[ORIGIN].to_numpy() - 1, places[WITHIN_YEARS].to_numpy()

    # Shares of one category and period are added up before they meet the places, which are many.
    per_ha: dict[tuple[str | None, bool, int], np.ndarray] = {}
    for use, values in _values_by_cover(matrix, legend, method):
        for given in dict.fromkeys(of_class):
            key = use and category_of(use, given), use == EXTRACTION, converted_years(use)
            has_given = np.array([name == given for name in of_class])
            per_ha[key] = per_ha.get(key, 0) + values * has_given[:, None]

    parts = [pd.DataFrame(0, index=[], columns=_KEYS).astype({"zone": "str"})]
    for (name, is_extraction, period), values in per_ha.items():
        sums = matrix.soil_ha @ values
        category = kept if name is None else np.full(len(places), CATEGORIES.index(name))
        rows = places[["year", "zone"]].assign(
            category=category,
            from_category=np.where((origin >= 0) & (within <= period), origin, category),
            is_extraction=int(is_extraction),
            **dict(zip(_VALUES, sums.T, strict=True)),
        )
        parts.append(rows[rows["area_ha"] > 0])
    table = pd.concat(parts).reindex(columns=[*_KEYS, *_VALUES])
    return table.groupby(_KEYS, as_index=False).sum()


def _values_by_cover(
    matrix: AreaMatrix, legend: Legend, method: Method
) -> Iterator[tuple[str | None, np.ndarray]]:
    """_VALUES for a hectare of each combination, split by the land use of its cover.

    The use is None where there is no land cover. Rewetted land stays under its cover.
    """
    combinations, split, rewetted = matrix.combinations, matrix.split, method.factors.rewetted
    codes = combinations["land_cover_class"].to_numpy(np.int64, na_value=-1)
    shares = whole_shares(legend.shares).reindex(codes)
    covers: dict[str | None, np.ndarray] = {use: shares[use].fillna(0).to_numpy() for use in shares}
    covers[None] = shares[OTHER].isna().to_numpy(np.float64)
    no_climate, none = combinations["climate_zone"].isna().to_numpy(), np.zeros(len(codes))

    def kt_per_ha(use: str | None) -> dict[str, np.ndarray]:
        if use is None or use not in split.uses or not split.uses[use]["area_ha"].any():
            return dict.fromkeys(_GASES, none)
        tonnes = per_hectare(method, combinations, use).fillna(0.0)
        return {gas: tonnes[f"{gas}_t"].to_numpy() / T_PER_KT for gas in _GASES}

    wet_kt = kt_per_ha(rewetted)
    all_wet = split.uses[rewetted]["area_ha"].to_numpy() == 1 if rewetted in split.uses else none
    unknown = split.left_out | {OTHER: split.other_drained, None: split.no_land_cover}
    for use, share in covers.items():
        if not share.any():
            continue
        drained, wet, lacking, kt = none, share * all_wet, unknown.get(use, none), wet_kt
        if use in split.uses and use == rewetted:
            wet = share
        elif use in split.uses:
            states, kt = split.uses[use], kt_per_ha(use)
            drained = states["area_ha"].to_numpy()
            lacking = undecided(states).to_numpy()
        columns = [share, drained, wet, lacking, (drained + wet) * no_climate, wet * no_climate]
        columns += [drained * kt[gas] + wet * wet_kt[gas] for gas in _GASES]
        columns += [wet * wet_kt[gas] for gas in _OF_REWETTED]
        yield use, np.column_stack(columns)
