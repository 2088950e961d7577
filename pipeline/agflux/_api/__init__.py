"""Running a catalog of either domain, and publishing the result."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd

from agflux._api import arguments
from agflux._api.arguments import CatalogSource, Location, load_with_overrides
from agflux._api.release import Release, public
from agflux._catalog.energy import EnergyCatalog
from agflux._catalog.load import AnyCatalog
from agflux._catalog.products import products_in
from agflux._catalog.settings import settings
from agflux._catalog.soils import ActivityCatalog, SoilsCatalog
from agflux._energy import inventory as energy
from agflux._io.files import urls
from agflux._io.tables import TableSource
from agflux._outputs.report import render
from agflux._release import reader
from agflux._release.draft import Draft
from agflux._release.publish import latest, publish
from agflux._release.reader import release_folder
from agflux._release.record import Manifest, SoilsManifest, SourceRecord
from agflux._soils import inventory as soils


def run(
    catalog: CatalogSource,
    out: Location,
    *,
    store: Location | None = None,
    release: str | None = None,
    years: str | int | Iterable[int] | None = None,
    workers: int | None = None,
    scheduler: Any = None,
    factors: Location | pd.DataFrame | None = None,
    gwp: str | None = None,
) -> Release:
    """Run a catalog and publish its results as a release.

    Args:
        catalog: The YAML catalog's path or URL, or a dict of its keys. A dict's paths are
            relative to the working folder.
        out: The folder of releases, as a local path or an fsspec URL.
        store: Where intermediate results are kept for later runs. By default `out`/store.
        release: The release's name. By default the time and a digest of its content.
        years: In place of the catalog's: 2019, "1990-2019,2030", "1990-latest" or a list.
        workers: The size of the local cluster. By default one worker a core, up to 8.
        scheduler: A Dask scheduler's address, a Client or a cluster, in place of a local cluster.
        factors: A built-in factor set's name, or a table (a path, a URL or a DataFrame) whose
            rows override the catalog's set. Each row states its unit. For soils the columns are
            climate, land_use, quantity, value and unit; for energy, carrier, quantity, value
            and unit.
        gwp: "SAR", "AR4", "AR5" or "AR6", in place of the catalog's: the 100-year global warming
            potentials that give CO2 equivalents.

    Returns:
        The new `Release`, or the latest one if it already holds these results. Its tables give
        areas in ha, energy in TJ and emissions in kt a year (1 kt = 1 Gg).

    Raises:
        InputError: An input is wrong. Nothing is published.
        RunError: The storage or the cluster failed. Finished work is kept.

    Example:
        From a synthetic table of hectares. A catalog of maps is run in the same way.

        >>> import agflux, pandas as pd
        >>> pd.DataFrame(
        ...     [("IDN", 2020, "tropical_wet", "cropland", 300)],
        ...     columns=["country", "year", "climate", "land_use", "area_ha"],
        ... ).to_csv("hectares.csv", index=False)
        >>> catalog = {"version": 1, "method": "faostat-2020", "activity": "hectares.csv"}
        >>> release = agflux.run(catalog | {"synthetic": True}, "results", gwp="AR6")
        >>> print(round(release.emissions["co2_kt"].sum(), 1))
        22.0
    """
    published, _ = execute(
        catalog,
        out,
        store=store,
        release=release,
        years=years,
        workers=workers,
        scheduler=scheduler,
        factors=factors,
        gwp=gwp,
    )
    return published


def execute(
    catalog: CatalogSource,
    out: Location,
    *,
    store: Location | None = None,
    release: str | None = None,
    years: object = None,
    workers: int | None = None,
    scheduler: Any = None,
    factors: Location | pd.DataFrame | None = None,
    gwp: str | None = None,
) -> tuple[Release, bool]:
    """As `run`, and whether the release is new."""
    out = arguments.location("out", out)
    store = "" if store is None else arguments.path_text("store", store)
    store = urls.absolute(store) if store else urls.join(out, "store")
    release = arguments.optional_text("release", release)
    workers = None if workers is None else arguments.whole_number("workers", workers)

    loaded, factor_sets = load_with_overrides(catalog, years, arguments.factor_source(factors), gwp)
    # A bad name or an output of a newer format should stop the run before its work, not after.
    release_folder(out, release or "unnamed")
    latest(out)
    if isinstance(loaded, SoilsCatalog):
        published, new = _from_maps(
            loaded,
            factor_sets,
            out,
            release=release,
            store=store,
            workers=workers,
            scheduler=scheduler,
        )
    else:
        draft = _with_catalog(_from_tables(loaded, factor_sets), loaded)

        def report(manifest: Manifest, previous: Manifest | None) -> str:
            return render(manifest, draft.tables, None, None, previous)

        published, new = publish(draft, out, release, report)
    return public(published), new


def _from_maps(
    catalog: SoilsCatalog,
    factor_sets: list[TableSource],
    out: str,
    *,
    release: str | None,
    store: str,
    workers: int | None,
    scheduler: Any,
) -> tuple[reader.Release, bool]:
    # Only maps need the raster libraries.
    from agflux._cluster.cluster import Cluster
    from agflux._soils.maps import picture
    from agflux._soils.overlay.steps import has_layers
    from agflux._store.layers import contents_digest, with_repair

    def attempt() -> tuple[reader.Release, bool]:
        with Cluster(store, workers=workers, scheduler=scheduler) as cluster:
            draft, sketch = soils.compute(catalog, factor_sets, store, cluster)
        # A revised map may move ground about and leave every total as it was.
        draft = replace(draft, maps_digest=contents_digest(store, draft.details["layers"]))
        draft = _with_catalog(draft, catalog)

        def report(manifest: Manifest, previous: Manifest | None) -> str:
            assert isinstance(manifest, SoilsManifest)
            cells = partial(picture, manifest, draft.tables, store)
            has_soil = not draft.tables["activity"].empty
            return render(manifest, draft.tables, sketch, cells if has_soil else None, previous)

        return publish(draft, out, release, report, serves=partial(has_layers, store))

    # The report's maps read the store too, and may be the first to meet damage.
    return with_repair(attempt)


def _from_tables(catalog: ActivityCatalog | EnergyCatalog, factor_sets: list[TableSource]) -> Draft:
    if isinstance(catalog, EnergyCatalog):
        return energy.compute(catalog, factor_sets)
    return soils.compute_from_table(catalog, factor_sets)


def _with_catalog(draft: Draft, catalog: AnyCatalog) -> Draft:
    sources = {p.name: SourceRecord(**vars(p)).model_dump() for p in products_in(catalog)}
    return replace(
        draft,
        catalog=settings(catalog),
        details=draft.details | ({"sources": sources} if sources else {}),
        warnings=[*catalog.notes, *draft.warnings],
    )
