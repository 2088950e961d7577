import json

import pandas as pd
import pytest

from agflux._catalog.load import load_catalog
from agflux._reference.areas import zone_countries
from agflux._release.record import SoilsDetails, SoilsManifest, SoilsMethod
from agflux._soils.emissions import estimate
from agflux._soils.inventory import compute_from_table
from agflux._soils.method.legends import load_legend
from agflux._soils.method.methods import load_method

COLUMNS = {
    "land_cover_year": "int64",
    "zone": "str",
    "climate_zone": "string",
    "land_cover_class": "Int32",
    "grazed": "boolean",
    "area_ha": "float64",
}


@pytest.fixture(scope="session")
def frames():
    """The activity and zones tables of synthetic rows of COLUMNS, followed by any strata.

    A zone's country is its first three letters.
    """

    def frames(rows, strata=(), also=(), partial=False):
        columns = COLUMNS | dict.fromkeys(strata, "str")
        activity = pd.DataFrame(rows, columns=list(columns)).astype(columns)
        names = sorted({*activity["zone"], *also, "unassigned"})
        iso3 = zone_countries([name[:3] for name in names], "iso3")
        zones = pd.DataFrame({"zone": names, "iso3": iso3, "name": names, "partial": partial})
        return activity.merge(zones[["zone", "iso3"]], on="zone"), zones

    return frames


@pytest.fixture(scope="session")
def run(frames):
    """Estimates such rows, by default in GLC2000 classes."""

    def run(rows, method="faostat-2020", years=(2000,), also=(), partial=False, **parts):
        legend, area = parts.pop("legend", "glc2000"), parts.pop("area", None)
        activity, zones = frames(rows, parts.get("strata", ()), also, partial)
        method = load_method(method, **parts)
        legend = load_legend(legend, method.land_uses)
        method = method.with_land_uses_in(legend, activity)
        tables, warnings = estimate(
            activity, zones, years, legend, method, partial=partial, area=area
        )
        # The parts of a manifest that the arithmetic reads, as they come back from JSON.
        recorded = json.dumps(method.describe(legend).as_written(), allow_nan=False)
        manifest = SoilsManifest.model_construct(
            years=list(years),
            method=SoilsMethod.model_validate_json(recorded),
            details=SoilsDetails.model_construct(
                land_uses=method.describe_land_uses(),
                map_years=activity["land_cover_year"].unique().tolist() or years,
            ),
        )
        inputs = {"activity": activity, "zones": zones, "manifest": manifest}
        return {**tables, **inputs, "warnings": warnings}

    return run


@pytest.fixture
def from_table(tmp_path):
    """The draft of a synthetic activity table, given as lines or as a frame."""

    def from_table(rows, header="country,year,climate,land_use,area_ha", own=None, **keys):
        is_frame = isinstance(rows, pd.DataFrame)
        path, factors = tmp_path / "hectares.csv", tmp_path / "my.csv"
        path.write_text(rows.to_csv(index=False) if is_frame else "\n".join([header, *rows]))
        factors.write_text(own or "")
        catalog = {"version": 1, "synthetic": True, "method": "peatlands", "activity": str(path)}
        return compute_from_table(load_catalog(catalog | keys), [str(factors)] if own else [])

    return from_table
