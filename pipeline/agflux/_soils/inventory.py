"""From a soils catalog to the tables of a release, step by step."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from agflux._catalog.soils import ActivityCatalog, MethodKeys, SoilsCatalog
from agflux._catalog.years import spans
from agflux._errors import InputError, some
from agflux._geo.grid import TILE
from agflux._io.tables import TableSource
from agflux._release.draft import Draft
from agflux._release.record import SoilsDetails, SoilsMethod
from agflux._soils.activity_table import read_hectares
from agflux._soils.depth_tables import read_zone_depths
from agflux._soils.depths import with_depths
from agflux._soils.emissions import estimate, factors_table
from agflux._soils.emissions.fire import estimate_fire, fire_factors
from agflux._soils.emissions.land_categories import (
    history_warnings,
    land_categories_table,
    legend_warnings,
)
from agflux._soils.emissions.scenario_checks import check_scenarios
from agflux._soils.emissions.scenarios import estimate_scenarios
from agflux._soils.emissions.tables import own_factors_share
from agflux._soils.hectares import Hectares
from agflux._soils.method.depths import catalog_key
from agflux._soils.method.factor_table import factor_years
from agflux._soils.method.legends import Legend, load_legend, no_legend
from agflux._soils.method.methods import Method, load_method
from agflux._soils.method.strata import check_strata, values_in
from agflux._soils.method.years import Timeline, timeline_of
from agflux._warnings import RunWarning

if TYPE_CHECKING:
    from agflux._cluster.cluster import Cluster


def compute(
    catalog: SoilsCatalog,
    factors: Sequence[TableSource],
    store: str,
    cluster: "Cluster",
    tile: int = TILE,
) -> tuple[Draft, dict[str, Any] | None]:
    """From maps: the release's tables, and outlines for its map."""
    # Imported here because a table of hectares needs no raster library.
    from agflux._soils.overlay.steps import overlay_maps

    strata = {name: stratum.names for name, stratum in catalog.strata.items()}

    # The method has the land uses, their factors, the grazing rule and the warming potentials.
    method = method_of(catalog, factors)
    # The legend gives each land-cover class its share of each land use.
    legend = load_legend(
        catalog.land_cover.legend, method.land_uses, categories=catalog.land_history
    )
    # Report mistakes in the scenarios before any map is read.
    check_scenarios(catalog.scenarios, method, strata=strata, depths=catalog.depths)
    zone_depths = read_zone_depths(catalog.depths)

    # The only step that reads maps or starts workers. It gives the activity table: hectares of
    # organic soil by map, zone, climate zone, land-cover class, grazing and strata.
    hectares = overlay_maps(
        catalog, method.grazing, legend, store=store, cluster=cluster, tile=tile
    )
    # Depths by zone are strata too, but need no overlay.
    hectares = with_depths(hectares, catalog, zone_depths)
    return _draft(catalog, hectares, strata, legend, method), hectares.sketch


def compute_from_table(catalog: ActivityCatalog, factors: Sequence[TableSource]) -> Draft:
    """From the user's own hectares, which come with their land uses and so need no legend."""
    hectares = with_depths(read_hectares(catalog), catalog, read_zone_depths(catalog.depths))
    method = method_of(catalog, factors, hectares.details.strata)
    strata = values_in(hectares.activity.drop(columns=list(catalog.depths)))
    return _draft(catalog, hectares, strata, no_legend(), method)


def _draft(
    catalog: MethodKeys,
    hectares: Hectares,
    strata: Mapping[str, Collection[str]],
    legend: Legend,
    method: Method,
) -> Draft:
    """The arithmetic, which is the same wherever the hectares came from."""
    activity, zones, years = hectares.activity, hectares.zones, hectares.years
    # The area of a land use that the inputs never name is unknown, so it gets no rows of zero.
    method = method.with_land_uses_in(legend, activity)

    # Each year takes one map's hectares, or lies between those of two.
    timeline = timeline_of(hectares.details)

    # Hectares x share x factor, with ranges, by zone, country and group.
    tables, warnings = estimate(
        activity,
        zones,
        years,
        legend,
        method,
        partial=hectares.details.partial,
        countries=hectares.in_countries,
        area=hectares.details.area,
        rewetting=bool(catalog.scenarios),
        timeline=timeline,
    )
    tables |= {
        "activity": activity,
        "zones": zones,
        "factors": factors_table(activity, method, years),
    }
    if hectares.transitions is not None:
        tables["transitions"] = hectares.transitions

    # The same for all organic soil, by land remaining in its category and land converted to it.
    if hectares.history is not None and (followed := hectares.details.land_history):
        tables["land_categories"] = land_categories_table(
            hectares.history, zones, timeline, legend, method
        )
        warnings += history_warnings(followed, years) + legend_warnings(legend)

    # Burned hectares x fuel x factor, in tables of their own.
    if hectares.burned is not None:
        fire_tables, fire_warnings = estimate_fire(
            hectares.burned, hectares.fire_years, tables["organic_soils"], legend, method
        )
        if timeline.between_maps == "interpolate":
            interpolated = list(filter(timeline.is_interpolated, years))
            for table in fire_tables.values():
                table["interpolated"] = table["year"].isin(interpolated)
        tables |= fire_tables
        warnings += fire_warnings

    # The last map's drained hectares x (drained factor - rewetted factor), also kept apart.
    base_year = hectares.last_map_year or max(hectares.details.map_years)
    warnings += check_scenarios(
        catalog.scenarios,
        method,
        strata=strata,
        depths=catalog.depths,
        zones=zones,
        last_map_year=base_year,
        years=years,
    )
    # They start from the strata and the own factors of the run's last year.
    land = timeline.activity_in(activity, [max(years)]).assign(land_cover_year=base_year)
    latest = method.with_factors_of(max(years))
    rewetting = estimate_scenarios(
        catalog.scenarios, land, zones, legend, latest, base_year=base_year, years=years
    )
    if rewetting.tables:
        warnings += _one_year_warnings([y for y in years if y > base_year], timeline, method)

    if method.own_curves:
        warnings += method.own_curves.warnings

    # The manifest records how the tables were made.
    described = method.describe(
        legend,
        all_grazed=hectares.all_grazed,
        fire_factors=() if hectares.burned is None else fire_factors(),
        rewetting_factors=rewetting.factors,
    )
    details = SoilsDetails(
        **hectares.details.model_dump(),
        land_uses=method.describe_land_uses(),
        own_factors_share=own_factors_share(tables["groups"]) if method.factors.own else None,
        fire_years=hectares.fire_years,
        scenarios=rewetting.records,
    )
    return Draft(
        domain=catalog.domain,
        name=catalog.name,
        synthetic=catalog.synthetic,
        method=described.as_written(),
        inputs=hectares.inputs,
        tables=tables | rewetting.tables,
        warnings=[*hectares.warnings, *legend.warnings, *warnings, *rewetting.warnings],
        details=details.model_dump(),
    )


def method_of(
    catalog: MethodKeys, factors: Sequence[TableSource], table_strata: Collection[str] = ()
) -> Method:
    """The catalog's preset, with the parts that the catalog or the caller replaces."""
    class_words = {}
    if isinstance(catalog, SoilsCatalog):
        # A legend that cannot be read is reported where the run loads it.
        with suppress(InputError):
            class_words = load_legend(catalog.land_cover.legend).words if factors else {}
        check_strata({name: stratum.names for name, stratum in catalog.strata.items()})
    method = load_method(
        catalog.method,
        factors=factors,
        gwp=catalog.gwp,
        grazing=catalog.grazing,
        uncertainty=catalog.uncertainty,
        strata=catalog.strata if isinstance(catalog, SoilsCatalog) else table_strata,
        class_words=class_words,
        area_error_percent=catalog.area_error,
    )
    return method.with_curves(catalog.water_table.curve) if catalog.water_table else method


def check_table(
    catalog: ActivityCatalog, factors: Sequence[TableSource]
) -> tuple[list[str], list[RunWarning]]:
    """The plan of a run from a table, as lines of text, and warnings. Nothing is written."""
    draft = compute_from_table(catalog, factors)
    method, details = SoilsMethod(**draft.method), SoilsDetails(**draft.details)
    tables = draft.tables
    lines = [
        f"Method: {method.preset}; factors {method.factors}; GWP {method.gwp}",
        f"Years: {spans(set(tables['groups']['year']))}, from {spans(details.map_years)}",
        f"activity: {draft.inputs['activity']['path']}",
        f"    zones: {some(tables['zones']['name'])}",
        f"    land uses: {', '.join(details.land_uses)}",
        f"    strata: {', '.join(details.strata) or 'none'}",
        *(
            f"{key}: {draft.inputs.get(key, draft.inputs['activity'])['path']}"
            for key in map(catalog_key, catalog.depths)
        ),
    ]
    return lines, draft.warnings


def _one_year_warnings(planned: list[int], timeline: Timeline, method: Method) -> list[RunWarning]:
    """Warn of the inputs that change in the `planned` years, since a scenario takes the last."""
    texts, last = [], max(planned)
    if len({timeline.strata_year(year) for year in planned}) > 1:
        texts.append(
            "scenarios: the measured water table changes from year to year. The savings of all "
            f"years use each zone's latest depth, as of {timeline.strata_year(last)}."
        )
    if any(
        0 < len({*planned} & {*of}) < len(planned) for of in factor_years(method.factors.records)
    ):
        texts.append(
            "scenarios: your own factors change from year to year. The savings of all years are "
            f"worked out with those of {last}."
        )
    return [RunWarning("scenario-of-one-year", text) for text in texts]
