"""Reports of made-up hectares, through the arithmetic that a run uses."""

import re
from html import unescape

import numpy as np
import pandas as pd

from agflux._catalog.load import load_catalog
from agflux._catalog.scenarios import Scenario
from agflux._catalog.soils import MethodKeys
from agflux._energy.inventory import compute
from agflux._outputs.report import render
from agflux._release.manifest import describe
from agflux._release.record import HectaresDetails, parse_manifest
from agflux._soils.hectares import Hectares
from agflux._soils.inventory import _draft
from agflux._soils.maps.sketch import Picture, Sums
from agflux._soils.method.legends import load_legend
from agflux._soils.method.methods import load_method

HOSTILE = '=</title></svg></script><img src="x" onerror="alert(1)"><script>alert(2)</script>{{7*7}}'
CROP, GRASS, FOREST = 20, 130, 50
COUNTRIES = {"IDN": "Indonesia", "FIN": "Finland", "EGY": "Egypt"}
PROVINCES = {"Riau": "IDN", "Jambi": "IDN"}
# zone, climate zone, land-cover class, grazed, hectares
PLAIN = [
    ("IDN", "tropical_wet", CROP, True, 3000),
    ("IDN", "tropical_wet", FOREST, True, 5800),
    ("FIN", "boreal_moist", GRASS, True, 1200),
]
GAPS = [
    ("unassigned", "tropical_wet", FOREST, True, 100),
    ("XXX", "tropical_wet", FOREST, True, 200),
    ("IDN", "tropical_wet", None, True, 300),
    ("IDN", None, CROP, True, 400),
    ("FIN", "boreal_moist", GRASS, None, 500),
]
_TYPES = {
    "zone": "str",
    "climate_zone": "str",
    "land_cover_class": "Int32",
    "grazed": "boolean",
    "area_ha": "float64",
}


def _table(by_year, column):
    frames = [
        pd.DataFrame(rows, columns=list(_TYPES)).astype(_TYPES).assign(**{column: year})
        for year, rows in by_year.items()
    ]
    table = pd.concat(frames, ignore_index=True)
    return table.assign(iso3=table["zone"].map(_country).astype("str"))


def _country(zone):
    return zone if zone in COUNTRIES else PROVINCES.get(zone)


def soils_draft(
    rows=PLAIN,
    *,
    years=None,
    preset="faostat-2020",
    factors=(),
    cut=(),
    burned=None,
    transitions=None,
    scenarios=None,
    all_grazed=False,
    **details,
):
    """`rows` are one map's, or several maps' by year. So is `burned`."""
    maps = rows if isinstance(rows, dict) else {2015: rows}
    activity, area = _table(maps, "land_cover_year"), details.get("area")
    codes = list(dict.fromkeys([*([] if area else [*COUNTRIES, "unassigned"]), *activity["zone"]]))
    zones = pd.DataFrame({"zone": codes, "name": [COUNTRIES.get(code, code) for code in codes]})
    zones = zones.assign(iso3=zones["zone"].map(_country).astype("str"))
    partial = bool(cut or area)
    corners = {code: (172 + 3 * (i % 4), i % 9) for i, code in enumerate(codes)}
    corners.pop("unassigned", None)
    rings = {code: [[[x, y], [x + 3, y], [x, y + 3], [x, y]]] for code, (x, y) in corners.items()}
    hectares = Hectares(
        activity=activity,
        burned=_table(burned, "year") if burned else None,
        fire_years=list(burned or ()),
        transitions=transitions,
        zones=zones.assign(partial=zones["zone"].isin(cut)),
        years=list(years or maps),
        in_countries=True,
        all_grazed=all_grazed,
        inputs={"soil": {"path": "/home/ana/peat maps/peat.tif", "fingerprint": "ab" * 32}},
        warnings=[],
        details=HectaresDetails(
            **{
                **dict.fromkeys(("bounds", "store")),
                **dict.fromkeys(("organic_cells", "organic_tiles", "soil_filled_ha"), 0),
                "extent": [170, -10, 190, 10] if partial else [-180, -90, 180, 90],
                "partial": partial,
                "map_years": list(maps),
                "climate_legend": "jrc-2010",
                "overlay": "cells",
            }
            | details
        ),
        sketch={"zones": rings},
    )
    scenarios = {name: Scenario(**keys) for name, keys in (scenarios or {}).items()}
    catalog = MethodKeys(version=1, name="test", method=preset, scenarios=scenarios)
    method = load_method(preset, factors=factors)
    legend = load_legend("esa-cci", method.land_uses)
    return _draft(catalog, hectares, {}, legend, method), hectares.sketch


def page_of(draft, outlines=None, cells=None, **manifest):
    manifest = describe(draft, "r1", None) | {"created": "2026-01-01T00:00:00+00:00"} | manifest
    return render(parse_manifest(manifest), draft.tables, outlines, cells)


def soils_report(rows=PLAIN, **options):
    return page_of(*soils_draft(rows, **options))


def picture_of(bounds, soil_ha, t_per_ha, scenarios=()):
    """All of it drained cropland. Each scenario saves all that it emits."""
    pixels = np.flatnonzero(soil_ha)
    soil_ha, t_per_ha, shape = soil_ha.flat[pixels], t_per_ha.flat[pixels], soil_ha.shape
    values = dict.fromkeys([("soil", ""), ("use", "cropland"), ("state", "drained")], soil_ha)
    for name in ("", *scenarios):
        values["t", name] = np.nan_to_num(soil_ha * t_per_ha)
        values["unknown", name] = soil_ha * np.isnan(t_per_ha)
    sums = Sums(pixels, values)
    return Picture(bounds, shape, sums, sums)


def busy_report():
    """Every section, with hostile text wherever a user can put some."""
    many = [(f"Zone {i}", "boreal_moist", CROP, True, 10.0 * i) for i in range(1, 15)]
    after = [*PLAIN, *GAPS, *many, (HOSTILE, "tropical_wet", CROP, True, 9e6)]
    before = [(*row[:4], row[4] / 2 if row[0] == HOSTILE else 2 * row[4]) for row in after]
    moves = {"from_year": 2000, "to_year": 2015, "zone": HOSTILE, "area_ha": [4.5e6]}
    draft, outlines = soils_draft(
        {2000: before, 2015: after},
        years=(*range(2000, 2020), 2030, 2050),
        preset="ipcc-2013",
        burned={2014: PLAIN[:2], 2015: PLAIN[2:]},
        transitions=pd.DataFrame(moves | {"from_class": FOREST, "to_class": CROP}),
        scenarios={HOSTILE: {"rewet": {2050: 0.5}, "first": "largest-saving"}},
    )
    draft.method["legend"]["classes"][5]["label"] = HOSTILE
    soil_ha, t_per_ha = np.random.default_rng(0).uniform(1, [9e4, 80], (40, 50, 2)).T
    picture = picture_of((171, -1, 186, 11), soil_ha.T, t_per_ha.T, scenarios=[HOSTILE])
    return page_of(
        draft,
        outlines,
        lambda _: picture,
        name=HOSTILE,
        synthetic=True,
        warnings=[HOSTILE, "x" * 300, *(f"Kind {kind}." for kind in "abcdef")],
        inputs={HOSTILE: {"path": "/" + "long" * 80, "fingerprint": HOSTILE}},
    )


def energy_report(folder, rows):
    (folder / "use.csv").write_text("country,year,carrier,unit,value\n" + "\n".join(rows))
    catalog = folder / "catalog.yaml"
    catalog.write_text("version: 1\nname: test\ndomain: energy\nconsumption: [use.csv]\n")
    return page_of(compute(load_catalog(str(catalog))))


def markup(page, section):
    return re.search(f'<section (?:id|class)="{section}">(.*?)</section>', page, re.DOTALL)[1]


def text(page, section):
    words = re.sub("<[^>]*>", " ", re.sub(r"</?(a|b|span)\b[^>]*>", "", markup(page, section)))
    return " ".join(unescape(words).split())
