"""The products and settings that suit a place, as the text of a catalog that says why."""

import json
import math
import re
import textwrap
from dataclasses import dataclass

from agflux._catalog.products import Product, product_for, products
from agflux._catalog.years import Years, spans
from agflux._errors import InputError, some
from agflux._reference.areas import country_names
from agflux._reference.names import iso3_of
from agflux._soils.estimate.places import BOUNDARIES, Place
from agflux._soils.method.methods import load_method
from agflux._soils.survey.coverage import cell_count
from agflux._soils.survey.scope import Scope

# The defaults. The docs' table of what `estimate` chooses lists them too.
_SOIL, _CLIMATE, _LIVESTOCK = "hwsd-2", "ipcc-2019", "glw-2020"
_ANNUAL_COVER, _SITE_COVER, _ANNUAL_SITE_COVER = "esa-cci", "worldcover", "io-lulc"
_FAO_METHOD, _FULL_METHOD = "faostat-2024", "peatlands"
# Land cover this fine tells more land uses apart than FAO's method has.
_FINE_M = 30
# In a smaller place, counting whole cells of 1 km along the boundary would be too rough.
_FEWEST_CELLS = 10_000
_WIDTH = 98


@dataclass(frozen=True)
class Request:
    """The options of `agflux estimate`. None leaves the choice to it."""

    years: Years | None = None
    soil: Product | None = None
    land_cover: Product | None = None
    method: str | None = None


@dataclass(frozen=True)
class Choice:
    key: str
    # As YAML.
    value: str
    reason: str
    # How to choose otherwise, for the catalog's comments alone.
    alternatives: str = ""


def asked_product(block: str, name: str | None) -> Product | None:
    try:
        return None if name is None else product_for(block, name)
    except ValueError as error:
        raise InputError(f"--{block.replace('_', '-')}: {error}") from None


def choose(place: Place, request: Request) -> list[Choice]:
    soil = request.soil or products()[_SOIL]
    cover = request.land_cover or products()[_usual_cover(place, request.years)]
    for product in (soil, cover):
        if not Scope(place.windows).tiles(product):
            raise InputError(f"{product.name} has no map of {place.title}. Choose another source.")
    return [
        _method(place, request.method, cover),
        _years(request.years, cover),
        *_zones(place),
        _soil(place, soil),
        _land_cover(cover),
        Choice(
            "climate",
            f"{{source: {_CLIMATE}}}",
            "The climate zone decides the factors.",
            "If you know the zone, write `climate: {zone: tropical_wet}` or the like.",
        ),
        Choice(
            "livestock",
            f"{{source: {_LIVESTOCK}}}",
            "Grassland counts as drained where it is grazed, by FAO's rule.",
            "`livestock: all-grazed` counts all grassland.",
        ),
    ]


def catalog_text(place: Place, choices: list[Choice]) -> str:
    lines = [
        "# Written by `agflux estimate`. Edit it, and give the same command again.",
        "# `agflux sources` lists the sources, and docs/catalog.md every key.",
        "version: 1",
        f"name: {_quoted(place.title)}",
    ]
    for choice in choices:
        comments = choice.reason, choice.alternatives
        wrapped = [
            line for c in comments for line in textwrap.wrap(c, _WIDTH, break_on_hyphens=False)
        ]
        lines += ["", *(f"# {line}" for line in wrapped), f"{choice.key}: {choice.value}"]
    lines += ["", "# For peat fires too, with `method: peatlands`:", "# fire: {source: mcd64a1}"]
    return "\n".join(lines) + "\n"


def _usual_cover(place: Place, years: Years | None) -> str:
    if place.kind != "site":
        return _ANNUAL_COVER
    # The first product that has a map of the most years that were asked for.
    candidates = [products()[name] for name in (_SITE_COVER, _ANNUAL_SITE_COVER)]
    wanted = set(years.resolve(max(p.map_years[-1] for p in candidates))) if years else set()
    return max(candidates, key=lambda product: len(wanted.intersection(product.map_years))).name


def _method(place: Place, asked: str | None, cover: Product) -> Choice:
    if asked:
        return Choice("method", load_method(asked).name, "As asked.")
    if place.kind == "site" or (cover.resolution_m or math.inf) <= _FINE_M:
        return Choice(
            "method",
            _FULL_METHOD,
            "Every land use on peat, with CH4 and dissolved carbon. Forest is not estimated until "
            "a map says what is drained.",
            "See `strata.drainage` in docs/site.md.",
        )
    return Choice(
        "method",
        _FAO_METHOD,
        "FAOSTAT's method of today: CO2 and N2O from drained cropland and grazed grassland.",
        "ipcc-2013 adds CH4 and dissolved carbon, and peatlands the other land uses.",
    )


def lacking_years(asked: Years, cover: Product) -> str:
    """A clause that names the years of which the product has no map, or ""."""
    unmapped = spans(set(asked.resolve(cover.map_years[-1])).difference(cover.map_years))
    return unmapped and f"{cover.name} has no map of {unmapped}"


def _years(asked: Years | None, cover: Product) -> Choice:
    if asked:
        unmapped = lacking_years(asked, cover)
        reason = f"As asked. {unmapped}, so the nearest is repeated." if unmapped else "As asked."
        return Choice("years", f"[{asked.text}]", reason)
    if cover.change_caveat:
        reason = f"The newest map alone: {cover.change_caveat}."
        return Choice("years", str(cover.map_years[-1]), reason)
    return Choice("years", f"{cover.map_years[0]}-latest", "Every year that has a land-cover map.")


def _zones(place: Place) -> list[Choice]:
    exact = Choice("overlay", "exact", "The boundary is followed below the cells of 1 km.")
    coast = "Soil up to 5 km off a coast goes to the nearest."
    if place.kind == "world":
        value = f"{{source: {BOUNDARIES}, field: adm0_a3, country_field: null, fill_km: 5}}"
        return [Choice("zones", value, f"Results by country. {coast}")]
    if place.kind == "site":
        field = f", field: {place.field}" if place.field else ""
        parts = f"Results by the field '{place.field}'." if field else "All polygons are one zone."
        return [
            Choice("area", "zones", "Only the ground inside the polygons counts."),
            Choice(
                "zones",
                f"{{path: {_quoted(place.given)}{field}, codes: custom}}",
                parts,
                "`field` names the field that tells the site's parts apart.",
            ),
            exact,
        ]
    counts = f"Only this place counts{_namesakes(place)}. {_outline_caveat(place)}"
    return [
        Choice("area", _quoted(place.given), counts),
        Choice(
            "zones",
            f"{{source: {BOUNDARIES}, fill_km: 5}}",
            f"Results by province. {coast}",
            "gaul-2024 has FAO's more detailed boundaries.",
        ),
        *[exact] * (cell_count(place.windows) < _FEWEST_CELLS),
    ]


def _outline_caveat(place: Place) -> str:
    caveat = (
        "which may include overseas parts and disputed ground"
        if iso3_of([place.given])[0]
        else "which may be older than a division of the province"
    )
    return f"Its outline is Natural Earth's, {caveat}. Check it on the report's map."


def _namesakes(place: Place) -> str:
    """For a name such as Congo, which country it is, and the others whose names hold it."""
    (code,), names = iso3_of([place.given]), country_names()
    holds = re.compile(rf"\b{re.escape(place.given)}\b", re.I).search
    others = [f"{name} ({key})" for key, name in names.items() if key != code and holds(name)]
    return f": {code}, and not {some(others)}" if code and others else ""


def _soil(place: Place, soil: Product) -> Choice:
    reason = f"{_described(soil)}."
    if place.kind == "site" and soil.is_coarse:
        reason += " That is too coarse for most sites: a peat map of your own is much better."
    alternatives = f"{_others(soil)} For polygons of your own: `soil: {{path: peat.gpkg}}`."
    return Choice("soil", f"{{source: {soil.name}}}", reason, alternatives)


def _land_cover(cover: Product) -> Choice:
    reason = f"{_described(cover)}, {cover.years_in_words}."
    return Choice("land_cover", f"{{source: {cover.name}}}", reason, _others(cover))


def _described(product: Product) -> str:
    return product.title + (f", at {product.resolution}" if product.resolution else "")


def _others(product: Product) -> str:
    others = [p.name for p in products().values() if p.block == product.block and p != product]
    return f"Other sources: {', '.join(others)}."


def _quoted(text: str) -> str:
    """Any text as one YAML value."""
    if re.fullmatch(r"[^\W\d_]+( [^\W\d_]+)*", text) and text.lower() != "null":
        return text
    return json.dumps(text, ensure_ascii=not text.isprintable())
