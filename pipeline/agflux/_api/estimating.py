"""An estimate for any place, from public products."""

import os
from collections.abc import Callable, Iterable, Sequence

from agflux._api import arguments, execute
from agflux._api.arguments import Location
from agflux._api.release import Release
from agflux._catalog.load import load_catalog
from agflux._catalog.products import products, products_in
from agflux._catalog.soils import SoilsCatalog
from agflux._errors import InputError
from agflux._geo.grid import Window
from agflux._io.files import archives, storage, urls, web
from agflux._io.files.together import together
from agflux._progress import log
from agflux._release.publish import latest
from agflux._soils.estimate import choices, places
from agflux._soils.survey.scope import Scope


def estimate(
    place: Location,
    out: Location,
    *,
    years: str | int | Iterable[int] | None = None,
    soil: str | None = None,
    land_cover: str | None = None,
    method: str | None = None,
) -> Release:
    """Estimate the emissions of a place's drained organic soils, from public maps.

    The maps are read from their producers' servers, or from $AGFLUX_MIRROR. The choices are
    written to `out`/catalog.yaml with their reasons, unless that file exists: then it is run as it
    stands. They are also logged to the logger "agflux", with each product's terms. The default
    soil map is for non-commercial use.

    Args:
        place: A country or a province by name, "world", or the path of a file of polygons.
        out: The folder for the catalog and the releases, as a local path or an fsspec URL.
        years: As for `run`. By default every year that has a map, or for a site the newest.
        soil: The name of a source, as `agflux sources` lists them. By default "hwsd-2".
        land_cover: The name of a source. By default "esa-cci", or for a file "worldcover".
        method: A preset. By default "faostat-2024", or "peatlands" for a file or fine land cover.

    Returns:
        The new `Release`, or the latest one if it already holds these results. Its tables give
        areas in ha and emissions in kt a year (1 kt = 1 Gg).

    Raises:
        InputError: The place or an option is wrong, or `out` holds a catalog that contradicts it.
        RunError: The network or the storage failed. Finished work is kept.

    Example:
        This one needs the network.

        >>> import agflux
        >>> release = agflux.estimate("Poland", "poland", years=2020)  # doctest: +SKIP
    """
    options = {"soil": soil, "land_cover": land_cover, "method": method}
    return plan_and_run(lambda line: log.info("%s", line), place, out, years, **options)[0]


def plan_and_run(
    show: Callable[[str], None],
    place: Location,
    out: Location,
    years: str | int | Iterable[int] | None,
    *,
    soil: str | None,
    land_cover: str | None,
    method: str | None,
) -> tuple[Release, bool]:
    """As `estimate`, and whether the release is new. `show` gets each line of the plan."""
    name = arguments.path_text("place", place, "a name, or the path of a file of polygons").strip()
    if not name:
        raise InputError("PLACE is empty. Give a country, a province, world or a file of polygons.")
    name = os.path.abspath(name) if isinstance(place, os.PathLike) else name
    out = arguments.location("out", out)
    wanted = arguments.run_years(years)
    request = choices.Request(
        wanted,
        choices.asked_product("soil", arguments.optional_text("soil", soil)),
        choices.asked_product("land_cover", arguments.optional_text("land_cover", land_cover)),
        (arguments.optional_text("method", method) or "").strip().lower() or None,
    )
    latest(out)

    path, windows = urls.join(out, "catalog.yaml"), list[Window]()
    if storage.file_info(path):
        catalog = _existing(path, name, request)
        show(f"Running {urls.display(path)}, which exists already.")
        cover = products().get(catalog.land_cover.source or "")
        if wanted and cover and (lacking := choices.lacking_years(wanted, cover)):
            show(f"Its {lacking}. Unless the catalog adds one, the nearest is repeated.")
    else:
        found = places.find_place(name)
        chosen, windows = choices.choose(found, request), found.windows
        storage.write_bytes(path, choices.catalog_text(found, chosen).encode())
        catalog = _existing(path, name, request)
        show(f"{found.title}. These choices are in {urls.display(path)}, which you can edit:")
        for choice in chosen:
            show(f"  {choice.key}: {choice.value}\n      {choice.reason}")
    mirror = web.mirror()
    show(f"Products, read from the mirror {urls.display(mirror)}:" if mirror else "Products:")
    for product in products_in(catalog):
        show(f"  {product.summary}")
    show(_downloads(catalog, windows))
    return execute(path, out, years=wanted)


def _existing(path: str, place: str, request: choices.Request) -> SoilsCatalog:
    """The folder's catalog. It is never overwritten, so it must not contradict the request."""
    catalog, name = load_catalog(path), urls.display(path)
    if not isinstance(catalog, SoilsCatalog) or not places.is_place_of(catalog, place):
        raise InputError(
            f"{name}: exists already, and is not a catalog of {urls.display(place)}. Give another "
            "--out, or use `agflux run` to run that catalog."
        )
    for key, asked, written in (
        ("soil", request.soil and request.soil.name, catalog.soil.source),
        ("land_cover", request.land_cover and request.land_cover.name, catalog.land_cover.source),
        ("method", request.method, catalog.method),
    ):
        if asked not in (None, written):
            raise InputError(
                f"{name}: exists already, and its `{key}` is not {asked}. Edit that line, or "
                "delete the file to have it written anew, or give another --out."
            )
    return catalog


def _downloads(catalog: SoilsCatalog, windows: Sequence[Window]) -> str:
    """The size of the files that all years share. The run itself says that of the yearly maps."""
    fixed = {path for product in products_in(catalog) for path in product.fixed_addresses()}
    files = [archives.split_member(path)[0] for path in catalog.files() if path in fixed]
    for product in products_in(catalog):
        if product.members and windows:
            files += [product.tile_address(tile, None) for tile in Scope(windows).tiles(product)]
    lacking = [file for file in dict.fromkeys(files) if not web.is_downloaded(file)]
    sizes = [header.size for header in together(web.header, lacking)]
    unknown = f", and {sizes.count(0)} of unknown size" if 0 in sizes else ""
    return (
        f"To fetch: at most {sum(sizes) / 1e6:,.1f} MB of the files that all years share{unknown}. "
        "The yearly maps are read only on organic soil; their size follows once that is found."
    )
