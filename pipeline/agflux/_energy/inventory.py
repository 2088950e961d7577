"""From an energy catalog to the tables of a release."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from agflux._catalog.energy import EnergyCatalog
from agflux._catalog.years import spans
from agflux._energy import emissions, left_out, places, ranges, result_warnings, truncation
from agflux._energy.consumption import Consumption, read_consumption
from agflux._energy.factors import Method, load_method
from agflux._energy.fuels import GASES
from agflux._energy.irrigation import irrigation_use
from agflux._energy.series import Series, read_series
from agflux._energy.split import Weights, to_faostat_areas
from agflux._errors import InputError
from agflux._io.files import patterns
from agflux._io.tables import TableFile, TableSource
from agflux._io.tables.reader import SUFFIXES
from agflux._reference.areas import areas
from agflux._release.draft import Draft
from agflux._warnings import RunWarning, Severity

_SERIES_KEYS = ("electricity_factors", "irrigation", "tractors", "arable_land")
_VALUES = [
    *("item", "energy_tj", "co2_kt", "ch4_kt", "n2o_kt", "co2eq_kt"),
    *("implied_co2_t_per_tj", "implied_ch4_kg_per_tj", "implied_n2o_kg_per_tj"),
    *("gwp", "incomplete", "cut", *ranges.COLUMNS),
]


def compute(catalog: EnergyCatalog, factor_sets: Sequence[TableSource] = ()) -> Draft:
    """`factor_sets` are the catalog's `factors` and then the caller's."""
    factor_sets = factor_sets or ([catalog.factors] if catalog.factors else [])
    method = load_method(catalog.method, factor_sets, catalog.gwp)
    area = places.chosen_areas(catalog.area or [])
    sources = _read_sources(catalog, factor_sets, method, area)
    series = {k: read_series(file, k, area) for k in _SERIES_KEYS if (file := getattr(catalog, k))}

    given = sources["consumption"].use
    years, warnings = _years(catalog, set(given["year"]))
    missing = {key: _truncated_rows(source, years, area) for key, source in sources.items()}
    use, use_warnings = _energy_use(sources, missing, series, years, area)
    grid = series.get("electricity_factors")
    items = emissions.emit(use, method, grid.values if grid else None)
    is_carrier = items["item"].isin(method.carriers)
    carriers, parts = items[is_carrier], items[~is_carrier]
    parts = pd.concat([parts, emissions.aggregates(carriers, parts)])
    groups = emissions.group_sums(pd.concat([carriers, parts]))
    groups = truncation.with_groups_marked(groups, missing["consumption"])
    for key, source in sources.items():
        parts, groups = left_out.marked(parts, groups, source.unknown, key, area)

    used = {factor for source in sources.values() for factor in source.converted_by}
    for pair in set(zip(use["area_code"], use["carrier"], strict=True)):
        fuel = method.fuel(*pair)
        used |= fuel.gas_factors()
        used |= fuel.gross_ratios(used)
    defaults = [
        factor
        for fuel in method.defaults.values()
        for factor in fuel.factors
        if factor in used and factor.quantity not in GASES
    ]
    warnings = [
        *(
            warning
            for key in sources
            for warning in truncation.warnings(missing[key], sources[key].use)
        ),
        *(warning for source in sources.values() for warning in source.warnings),
        *(warning for table in series.values() for warning in table.warnings),
        *warnings,
        *use_warnings,
        *result_warnings.about_results(carriers, parts),
        *result_warnings.about_defaults(defaults, use),
        *result_warnings.about_own_factors(method, used, has_grid=grid is not None),
    ]
    intervals = ranges.Ranges(items, method)
    area_keys = ["year", "area_code", "area", "iso3"]
    return Draft(
        domain="energy",
        name=catalog.name,
        synthetic=catalog.synthetic,
        method=method.describe(),
        inputs=_inputs(sources, series),
        tables={
            "energy": _finish(_named(carriers), area_keys, method, intervals),
            "energy_parts": _finish(_named(parts), area_keys, method, intervals),
            "groups": _finish(groups, ["year", "group_code", "group"], method, intervals),
        },
        warnings=warnings,
        details={
            "area": areas().loc[area, "name"].tolist() or None,
            "cut": [
                entry
                for key in sources
                for entry in truncation.describe(missing[key], sources[key].use)
            ],
            "defaults_used": [factor.describe() for factor in defaults],
        },
    )


def _read_sources(
    catalog: EnergyCatalog, factor_sets: Sequence[TableSource], method: Method, area: Sequence[int]
) -> dict[str, Consumption]:
    # A pattern may well match the catalog's other tables too.
    tables = [*factor_sets, *(getattr(catalog, key) for key in _SERIES_KEYS)]
    others = {table.path for table in tables if isinstance(table, TableFile)}
    others |= {table for table in tables if isinstance(table, str)}
    sources = {}
    for key, listed in (("consumption", catalog.consumption), ("fisheries", catalog.fisheries)):
        # One file may be listed twice, for different rows.
        files = {
            (url, repr(entry.choices)): replace(entry, path=url)
            for entry in listed
            for url in patterns.matching(entry.path, SUFFIXES)
            if url == entry.path or url not in others
        }
        if files:
            sources[key] = read_consumption(list(files.values()), key, method, area)
        elif listed or key == "consumption":
            raise InputError(f"`{key}` lists no file. Name a UNdata export or a table.")
    return sources


def _truncated_rows(source: Consumption, years: Sequence[int], area: Sequence[int]) -> pd.DataFrame:
    missing = truncation.missing_rows(source.exports, source.use)
    missing = missing[missing["year"].isin(years)]
    return missing[missing["area_code"].isin(area)] if area else missing


def _energy_use(
    sources: dict[str, Consumption],
    missing: dict[str, pd.DataFrame],
    series: dict[str, Series],
    years: Sequence[int],
    area: Sequence[int],
) -> tuple[pd.DataFrame, list[RunWarning]]:
    """area_code, year, item, carrier, ENERGIES and FLAGS, for the years and areas to report."""
    uses = {
        key: truncation.with_empty_rows(source.use, missing[key]) for key, source in sources.items()
    }
    warnings: list[RunWarning] = []
    if "irrigation" in series:
        equipped = series["irrigation"].values
        if area:
            equipped = equipped[equipped["area_code"].isin(places.with_relatives(area))]
        uses["irrigation"], warnings = irrigation_use(equipped, years)

    weights = Weights(series.get("tractors"), series.get("arable_land"))
    placed = []
    for key, use in uses.items():
        use, split_warnings = to_faostat_areas(use[use["year"].isin(years)], weights, key)
        warnings += split_warnings
        if area:
            use = use[use["area_code"].isin(area)]
        if absent := set(area) - set(use["area_code"]):
            gap = f"`{key}` has nothing for {places.name_areas(absent)} in {spans(years)}."
            if key == "consumption" and use.empty:
                raise InputError(f"{gap} Change `area` or `years`, or add a file.")
            severity = Severity.GRAVE if key == "consumption" else Severity.ORDINARY
            warnings.append(RunWarning("no-data-for-area", gap, severity))
        elif use.empty:
            gap = f"`{key}` has nothing for {spans(years)}."
            warnings.append(RunWarning("no-data-for-years", gap))
        item = {"consumption": use["carrier"], "fisheries": "fisheries_" + use["carrier"]}
        placed.append(use.assign(item=item.get(key, key)))
    return pd.concat(placed, ignore_index=True), warnings


def _years(catalog: EnergyCatalog, given: set[int]) -> tuple[list[int], list[RunWarning]]:
    """The years asked for, up to the last with consumption: nothing is projected."""
    asked = set(catalog.years.resolve(max(given))) if catalog.years else given
    years = sorted(year for year in asked if year <= max(given))
    if asked <= given:
        return years, []
    gap = f"`consumption` covers {spans(given)} and lacks {spans(asked - given)}"
    if not asked & given:
        raise InputError(f"{gap}. Change `years`, or add a file.")
    text = f"{gap}, so there are no carriers or totals for those years."
    return years, [RunWarning("consumption-lacks-years", text)]


def _named(items: pd.DataFrame) -> pd.DataFrame:
    return items.join(areas()[["name", "iso3"]].rename(columns={"name": "area"}), on="area_code")


def _finish(
    items: pd.DataFrame, keys: list[str], method: Method, intervals: ranges.Ranges
) -> pd.DataFrame:
    table = emissions.with_implied_factors(intervals.added_to(items, keys[1]))
    table = table.assign(gwp=method.gwp.name).astype(
        {"item": "str", "incomplete": bool, "cut": bool}
    )
    return table[[*keys, *_VALUES]].sort_values([*keys[:2], "item"], ignore_index=True)


def _inputs(
    sources: dict[str, Consumption], series: dict[str, Series]
) -> dict[str, dict[str, str]]:
    inputs = {key: entry for source in sources.values() for key, entry in source.inputs.items()}
    tables = {key: source.table for key, source in series.items()}
    return inputs | {
        k: {"path": table.name, "fingerprint": table.sha256} for k, table in tables.items()
    }
