"""Warnings about a public product that does not suit the run."""

import math
from statistics import median

from agflux._catalog.products import products
from agflux._geo.mosaic import Mosaic
from agflux._soils.survey.survey import Survey
from agflux._warnings import RunWarning, Severity

# About 100 km by 100 km. Over fewer pixels, a global soil map's errors do not average out.
_FEWEST_CELLS = 10_000


def product_warnings(survey: Survey) -> list[RunWarning]:
    catalog, warnings = survey.catalog, []
    soil = products().get(catalog.soil.source or "")
    is_site = survey.area and not catalog.zones.names_countries
    if is_site and soil and soil.is_coarse and isinstance(survey.soil, Mosaic):
        cells = [sum(math.prod(w.shape) for w in zone.extent) for zone, _ in survey.zones_in_area]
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
    return warnings
