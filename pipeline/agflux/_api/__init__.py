"""Running a catalog of either domain, and publishing the result."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import pandas as pd

from agflux._api import arguments
from agflux._api.arguments import CatalogSource, Location
from agflux._api.release import Release, public
from agflux._catalog.energy import EnergyCatalog
from agflux._catalog.load import load_catalog
from agflux._catalog.soils import ActivityCatalog, SoilsCatalog
from agflux._catalog.years import parse_years, spans
from agflux._energy import inventory as energy
from agflux._errors import InputError
from agflux._io.files import urls
from agflux._io.tables import TableSource
from agflux._outputs.report import render
from agflux._release import reader
from agflux._release.draft import Draft
from agflux._release.publish import latest, publish
from agflux._release.reader import release_folder
from agflux._release.record import Manifest
from agflux._soils import inventory as soils
from agflux._warnings import condensed

Catalog = SoilsCatalog | ActivityCatalog | EnergyCatalog


@dataclass(frozen=True)
class Plan:
    """What a run would read, as lines of text, and what to know before starting it."""

    lines: list[str]
    warnings: list[str]

    def __repr__(self) -> str:
        return "\n".join([*self.lines, *(f"warning: {warning}" for warning in self.warnings)])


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
    """Run a catalog and publish its results under `out`, a local path or an fsspec URL.

    Args:
        catalog: The YAML catalog, or a dict of its keys.
        out: The folder of releases.
        store: Where finished work is kept between runs. By default `out`/store.
        release: The release's name. By default the time and a digest of its content.
        years: In place of the catalog's: 2019, "1990-2019,2030", "1990-latest" or a list.
        workers: The size of the local cluster. By default one worker a core, up to 8.
        scheduler: A Dask scheduler's address, a Client or a cluster, in place of a local cluster.
        factors: A built-in factor set, or a table or frame that overrides the catalog's set.
        gwp: "SAR", "AR4", "AR5" or "AR6", in place of the catalog's.

    Returns:
        The new release, or the latest one if it already holds these results.

    Raises:
        InputError: An input is wrong. Nothing is published.
        RunError: The storage or the cluster failed. Finished work is kept.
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
    store: Location | None,
    release: str | None,
    years: str | int | Iterable[int] | None,
    workers: int | None,
    scheduler: Any,
    factors: Location | pd.DataFrame | None,
    gwp: str | None,
) -> tuple[Release, bool]:
    """As `run`, and whether the release is new."""
    out = arguments.location("out", out)
    store = "" if store is None else arguments.path_text("store", store)
    store = urls.absolute(store) if store else urls.join(out, "store")
    release = arguments.optional_text("release", release)
    workers = None if workers is None else arguments.whole_number("workers", workers)

    loaded, factor_sets = _load(catalog, years, arguments.factor_source(factors), gwp)
    # A bad name or an output of a newer format should stop the run before its work, not after.
    release_folder(out, release or "unnamed")
    latest(out)
    if isinstance(loaded, SoilsCatalog):
        published, new = _from_maps(
            loaded,
            factor_sets,
            place=partial(publish, out=out, release=release),
            store=store,
            workers=workers,
            scheduler=scheduler,
        )
    else:
        draft = _finished(_from_tables(loaded, factor_sets), loaded)
        published, new = publish(
            draft, out, release, lambda m: render(m.model_dump(mode="json"), draft.tables, None)
        )
    return public(published), new


def _from_maps(
    catalog: SoilsCatalog,
    factor_sets: list[TableSource],
    *,
    place: Callable[..., tuple[reader.Release, bool]],
    store: str,
    workers: int | None,
    scheduler: Any,
) -> tuple[reader.Release, bool]:
    # Only maps need the raster libraries.
    from agflux._cluster.cluster import Cluster
    from agflux._soils.maps import picture
    from agflux._soils.overlay.steps import has_layers
    from agflux._store.layers import mending

    def attempt() -> tuple[reader.Release, bool]:
        with Cluster(store, workers=workers, scheduler=scheduler) as cluster:
            draft, sketch = soils.compute(catalog, factor_sets, store, cluster)
        draft = _finished(draft, catalog)

        def report(record: Manifest) -> str:
            manifest = record.model_dump(mode="json")
            cells = partial(picture, manifest, draft.tables, store)
            has_soil = not draft.tables["activity"].empty
            return render(manifest, draft.tables, sketch, cells if has_soil else None)

        return place(draft, report=report, serves=lambda m: has_layers(store, m.model_dump()))

    # The report's maps read the store too, and may be the first to meet damage.
    return mending(attempt)


def check(catalog: CatalogSource) -> Plan:
    """Open every input of a catalog, and give the plan of a run with its warnings.

    Raises:
        InputError: An input is wrong. The message lists every problem that was found.
    """
    return Plan(*plan(catalog))


def plan(catalog: CatalogSource) -> tuple[list[str], list[str]]:
    """What a run would read, as lines of text, and warnings."""
    loaded, factor_sets = _load(catalog, None, None, None)
    title = f"Catalog: {loaded.name}{' (synthetic data)' if loaded.synthetic else ''}"
    if isinstance(loaded, EnergyCatalog):
        draft = energy.compute(loaded, factor_sets)
        lines, warnings = _energy_plan(draft), draft.warnings
    elif isinstance(loaded, ActivityCatalog):
        lines, warnings = soils.check_table(loaded, factor_sets)
    else:
        from agflux._soils.check import check as check_maps

        lines, warnings = check_maps(loaded, factor_sets)
    return [title, *lines], condensed([*loaded.notes, *warnings])


def _from_tables(catalog: ActivityCatalog | EnergyCatalog, factor_sets: list[TableSource]) -> Draft:
    if isinstance(catalog, EnergyCatalog):
        return energy.compute(catalog, factor_sets)
    return soils.compute_from_table(catalog, factor_sets)


def _energy_plan(draft: Draft) -> list[str]:
    rows = draft.tables["energy"]
    return [
        f"Method: energy use; factors {draft.method['factors']}; GWP {draft.method['gwp']}",
        f"Years: {spans(set(rows['year']))}, for {rows['area'].nunique()} areas",
        *(f"{key}: {entry['path']}" for key, entry in draft.inputs.items()),
    ]


def _finished(draft: Draft, catalog: Catalog) -> Draft:
    return replace(draft, warnings=condensed([*catalog.notes, *draft.warnings]))


def _load(
    catalog: CatalogSource, years: object, factors: TableSource | None, gwp: str | None
) -> tuple[Catalog, list[TableSource]]:
    """The catalog with `years` and `gwp` applied, and the factor sets: its own, then `factors`."""
    gwp = arguments.optional_text("gwp", gwp)
    if not isinstance(catalog, Mapping):
        catalog = arguments.location("catalog", catalog, "a YAML file's path or a dict")
    loaded = load_catalog(catalog)
    try:
        wanted = loaded.years if years is None else parse_years(years)
    except ValueError as error:
        raise InputError(f"--years: {error}.") from None
    sets = [source for source in (loaded.factors or None, factors) if source is not None]
    chosen = {"years": wanted, "gwp": gwp.upper() if gwp else loaded.gwp}
    return loaded.model_copy(update=chosen), sets
