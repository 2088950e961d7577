"""Small releases with round numbers, made without rasters."""

from unittest import mock

import pandas as pd

import agflux
from agflux._catalog.load import load_catalog
from agflux._energy.inventory import compute
from agflux._reference.areas import country_names
from agflux._release.draft import Draft
from agflux._release.publish import publish
from agflux._soils.emissions import estimate
from agflux._soils.emissions.fire import estimate_fire
from agflux._soils.method.legends import load_legend
from agflux._soils.method.methods import load_method

CROP, GRASS, FOREST = 20, 130, 50  # ESA CCI classes that are all cropland, all grassland, neither
TROPICAL, BOREAL = "tropical_wet", "boreal_moist"
# ipcc-2006 on tropical cropland, in kt a hectare: 20 t C and 16 kg N2O-N.
CO2_KT_PER_HA = 20 * 44 / 12 / 1e3
N2O_KT_PER_HA = 16 * 44 / 28 / 1e6
CO2EQ_KT_PER_HA = CO2_KT_PER_HA + 265 * N2O_KT_PER_HA


def soil(zone, area_ha, cover=CROP, climate=TROPICAL, *, iso3="same", grazed=True, year=2015):
    return {
        "land_cover_year": year,
        "zone": zone,
        "iso3": zone if iso3 == "same" else iso3,
        "climate_zone": climate,
        "land_cover_class": cover,
        "grazed": grazed,
        "area_ha": float(area_ha),
    }


def activity_table(soils):
    return pd.DataFrame(soils, columns=list(soil("", 0))).astype(
        {"zone": "str", "iso3": "str", "climate_zone": "str", "land_cover_year": "int64"}
        | {"land_cover_class": "Int32", "grazed": "boolean", "area_ha": "float64"}
    )


def soils_release(
    out,
    soils,
    *,
    years=(2015,),
    bare=(),
    cut=(),
    synthetic=False,
    preset="faostat-2020",
    burned=None,
    transitions=None,
    **method,
):
    """`bare` are countries, or provinces with theirs, that have no organic soil.

    `burned` are soils that burn in their map's year, and `transitions` is that table.
    """
    activity = activity_table(soils)
    countries = {"unassigned": None} | {row["zone"]: row["iso3"] for row in soils}
    countries |= bare if isinstance(bare, dict) else {iso3: iso3 for iso3 in bare}
    zones = pd.DataFrame({"zone": countries.keys(), "iso3": countries.values()}).astype("str")
    names = zones["zone"].map(country_names()).fillna(zones["zone"])
    zones = zones.assign(name=names, partial=zones["zone"].isin(cut))
    legend, method = load_legend("esa-cci"), load_method(preset, **method)
    tables, warnings = estimate(activity, zones, years, legend, method, partial=bool(cut))
    if burned:
        fires = activity_table(burned).assign(year=lambda rows: rows["land_cover_year"])
        fire_years = sorted(set(fires["year"]))
        tables |= estimate_fire(fires, fire_years, tables["organic_soils"], legend, method)[0]
    if transitions is not None:
        tables["transitions"] = transitions
    draft = Draft(
        "organic-soils",
        "small",
        synthetic,
        method.describe(legend).as_written(),
        {"soil": {"path": "soil.tif", "fingerprint": "1"}},
        tables | {"activity": activity, "zones": zones},
        warnings,
        {
            "bounds": [0, 0, 10, 10] if cut else [-180, -90, 180, 90],
            "partial": bool(cut),
            **dict.fromkeys(("extent", "climate_legend", "store")),
            **dict.fromkeys(("organic_cells", "organic_tiles", "soil_filled_ha"), 0),
            "map_years": sorted({row["land_cover_year"] for row in soils}) or [2015],
        },
    )
    return publish(draft, str(out))[0]


def table_catalog(folder, rows, **keys):
    """`rows` are lines of country, zone, year, land use, drainage and hectares, all tropical."""
    folder.mkdir(exist_ok=True)
    header = "climate,country,zone,year,land_use,drainage,area_ha"
    (folder / "ha.csv").write_text("\n".join([header, *(f"{TROPICAL},{row}" for row in rows)]))
    return {"version": 1, "method": "peatlands", "activity": str(folder / "ha.csv")} | keys


def table_release(out, rows, **keys):
    with mock.patch("agflux._api.render", return_value=""):
        return agflux.run(table_catalog(out, rows, **keys), out)


def energy_release(out, rows, settings=""):
    """`rows` are lines of country, year, carrier, unit, value. Only Croatia has a grid factor."""
    out.mkdir(exist_ok=True)
    (out / "use.csv").write_text("\n".join(["country,year,carrier,unit,value", *rows]))
    (out / "grid.csv").write_text("Entity,Code,Year,Carbon intensity of electricity - gCO2/kWh\n"
                                  "Croatia,HRV,2018,360\n")  # fmt: skip
    (out / "energy.yaml").write_text(
        "version: 1\nname: small\ndomain: energy\nconsumption: [use.csv]\n"
        f"electricity_factors: grid.csv\n{settings}"
    )
    return publish(compute(load_catalog(str(out / "energy.yaml"))), str(out))[0]


def words(comparison):
    """What a comparison prints, on one line."""
    return " ".join(comparison.text().split())
