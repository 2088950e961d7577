"""Opening the maps of one year of a published release."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import count

from agflux._catalog.years import spans
from agflux._errors import InputError, RunError
from agflux._geo.pixel_grid import PixelGrid
from agflux._io.files import urls
from agflux._release.reader import Release, domain_manifest, manifest_of
from agflux._release.record import SoilsManifest
from agflux._soils.maps.land_use import land_use_variable
from agflux._soils.maps.resolution import fine_grid
from agflux._soils.maps.savings import scenario_rates
from agflux._soils.maps.stored import stratified_layer
from agflux._soils.maps.variables import CellMaps, Variable, cell_maps
from agflux._store import root
from agflux._store.layers import DamageError, StoreLayer

_LONGEST_NAME = 50


@dataclass(frozen=True)
class MapSet:
    release: Release
    # The variables by name, under the maps that they are read from: those of the year, and then
    # any others that the scenarios start from.
    groups: dict[CellMaps, dict[str, Variable]]
    # None for the grid of cells.
    grid: PixelGrid | None

    @property
    def of_year(self) -> CellMaps:
        return next(iter(self.groups))

    def description(self, maps: CellMaps, variable: Variable) -> str:
        text = variable.description
        if self.grid and variable.kind != "per_ha":
            text = text.replace("the cell", "the pixel")
        if variable.year and len(maps.map_years) > 1:
            text += ", interpolated between {} and {}".format(*maps.map_years)
        return "Synthetic: " * maps.manifest.synthetic + text

    def tags(self, maps: CellMaps, year: int | None = None) -> dict[str, object]:
        manifest = maps.manifest
        area = manifest.details.area
        return {
            "release": self.release.name,
            "name": manifest.name,
            "year": year or maps.year,
            "land_cover_year": maps.map_years[0],
            "interpolated": str(len(maps.map_years) > 1),
            "factors": manifest.method.factors,
            "gwp": manifest.method.gwp,
            "synthetic": manifest.synthetic,
        } | ({"area": ", ".join(area)} if area else {})


def open_maps(
    release: Release,
    year: int,
    store: str | None = None,
    resolution_m: float | None = None,
    crs: str | None = None,
) -> MapSet:
    """Check what is asked for. No map is read yet."""
    manifest, name = soils_manifest(release, "maps"), urls.display(release.url)
    if year not in manifest.years:
        has = spans(manifest.years) or "no organic soil"
        raise InputError(f"{name}: has no year {year}. It has {has}; give one as --year.")
    if crs is not None and resolution_m is None:
        raise InputError(
            "--crs needs --resolution, a pixel's side in metres. Give both or neither."
        )
    wanted = ["emissions", "activity", "zones"]
    wanted += ["scenario_totals"] if manifest.details.scenarios else []
    tables = {table: release.table(table) for table in wanted}
    if tables["emissions"].empty:
        raise InputError(f"{name}: has no organic soil, so there is nothing to map.")
    store = find_store(release, store, "Give the run's store as --store")
    with explaining_damage():
        maps = cell_maps(manifest, tables, store, year)
        grid = None if resolution_m is None else fine_grid(maps.stored, resolution_m, crs)
        base, savings = scenario_rates(manifest, tables, store, year, maps)
    groups = {maps: maps.variables | ({"land_use": land_use_variable(maps)} if grid else {})}
    for scenario, saving in savings.items():
        name = f"avoided_co2eq_t_per_ha_{scenario_names(manifest)[scenario]}"
        text = f"CO2eq that '{scenario}' saves in {saving.year} on a hectare of organic soil"
        variable = Variable(text, "t/ha/yr", saving.t_per_ha, "per_ha", saving.year)
        groups.setdefault(base, {})[name] = variable
    return MapSet(release, groups, grid)


def not_started_notes(manifest: SoilsManifest, year: int) -> Iterator[str]:
    """For each scenario that starts after the year, why its map is empty and which year to map."""
    for name, record in manifest.details.scenarios.items():
        if record.start and record.base_year < year < record.start:
            target = max(record.rewet or record.rewet_ha or ())
            done = min((other for other in manifest.years if other >= target), default=None)
            remedy = "" if done else f"add {target} to `years`, run the catalog again, and "
            yield (
                f"The scenario '{name}' starts in {record.start}, so its map of {year} shows no "
                f"saving. To map its saving, {remedy}give --year {done or target}."
            )


def soils_manifest(release: Release, wanted: str) -> SoilsManifest:
    """The manifest of a run from maps. Any other release is refused, as lacking `wanted`."""
    manifest, name = manifest_of(release), urls.display(release.url)
    if not isinstance(manifest, SoilsManifest):
        raise InputError(f"{name}: is a release of the {manifest.domain} domain, with no {wanted}.")
    if manifest.details.from_table:
        raise InputError(f"{name}: was made from a table of hectares, so it has no {wanted}.")
    return manifest


def find_store(release: Release, given: str | None, remedy: str) -> str:
    details = domain_manifest(release, SoilsManifest).details
    assert details.store is not None
    layer = details.layers[stratified_layer(details)]
    for store in [given] if given else [store_beside(release), details.store]:
        if root.is_store(store) and StoreLayer(urls.join(store, layer)).parts():
            return store
    raise InputError(
        f"{urls.display(given or details.store)}: lacks the layers of release {release.name}. "
        f"{remedy}, or run its catalog again."
    )


def store_beside(release: Release) -> str:
    return urls.join(urls.parent(urls.parent(release.url)), "store")


@contextmanager
def explaining_damage() -> Iterator[None]:
    try:
        yield
    except DamageError as error:
        raise RunError(
            f"{error}. Delete the folder {urls.display(error.args[1].url)}, and run the release's "
            "catalog again to make it anew."
        ) from None


def scenario_names(manifest: SoilsManifest) -> dict[str, str]:
    """For each scenario, a name of its own that suits any file system or database."""
    names: dict[str, str] = {}
    for scenario in manifest.details.scenarios:
        words = "_".join(re.findall(r"[^\W_]+", scenario.lower()))[:_LONGEST_NAME] or "scenario"
        numbered = (f"{words}_{number}" if number > 1 else words for number in count(1))
        names[scenario] = next(name for name in numbered if name not in names.values())
    return names
