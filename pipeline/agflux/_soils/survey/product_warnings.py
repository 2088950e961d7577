"""Warnings about a public product that does not suit the run, or may not be what it is called."""

from statistics import median

from agflux._catalog.products import blocks_in, products
from agflux._catalog.soils import SoilsCatalog
from agflux._geo.mosaic import Mosaic
from agflux._io.files import web
from agflux._soils.survey.coverage import cell_count
from agflux._soils.survey.items import is_builtin
from agflux._soils.survey.survey import Survey
from agflux._warnings import RunWarning, Severity

# About 100 km by 100 km. Over fewer pixels, a global soil map's errors do not average out.
_FEWEST_CELLS = 10_000


def product_warnings(survey: Survey) -> list[RunWarning]:
    catalog, warnings = survey.catalog, []
    soil = products().get(catalog.soil.source or "")
    if survey.is_site and soil and soil.is_coarse and isinstance(survey.soil, Mosaic):
        cells = [cell_count(zone.extent) for zone, _ in survey.zones_in_area]
        if cells and median(cells) < _FEWEST_CELLS:
            text = (
                f"The soil map, {soil.name}, is too coarse for this site. Its pixels are "
                f"{soil.resolution} wide and it was drawn for whole countries, so it may miss the "
                "site's peat or show peat where there is none, and every figure follows from it. "
                "Bring a peat map: save it as polygons, and write `soil: {path: peat.gpkg}` in "
                "the catalog. Without one, `soil: {source: peatmap}` has finer outlines in many "
                "countries."
            )
            warnings.append(RunWarning("soil-too-coarse", text, Severity.GRAVE))
    cover = products().get(catalog.land_cover.source or "")
    if cover and cover.change_caveat and len(set(survey.maps) & set(cover.map_years)) > 1:
        warnings.append(RunWarning("maps-not-comparable", f"{cover.name}: {cover.change_caveat}."))
    if web.mirror() and _reads_public_hosts(catalog):
        text = (
            "Public products were read from a mirror (AGFLUX_MIRROR), and not from their "
            "producers. The figures hold only if its files are true copies, which is not checked."
        )
        warnings.append(RunWarning("read-from-mirror", text, Severity.MINOR))
    return warnings


def _reads_public_hosts(catalog: SoilsCatalog) -> bool:
    """Not so if each `source` has the path of a copy beside it."""
    for block in blocks_in(catalog):
        if stac := getattr(block, "stac", None):
            if is_builtin(stac.url):
                return True
        elif product := products().get(getattr(block, "source", None) or ""):
            is_copy = getattr(block, "path", None) and not getattr(block, "is_published", False)
            if product.address and not is_copy:
                return True
    return any("builtin" in web.marks(path) for path in catalog.files())
