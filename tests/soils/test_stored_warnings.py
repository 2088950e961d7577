"""A warning keeps its kind and severity through the store. The inputs are synthetic."""

import numpy as np
import pytest
import shapely

from agflux._catalog.load import load_catalog
from agflux._errors import InputError
from agflux._geo import vectors
from agflux._geo.rasters import formats
from agflux._soils.layers import hwsd, samples, zones
from agflux._soils.method.grazing import load_grazing
from agflux._soils.survey.opening import open_inputs
from agflux._soils.survey.surveyor import Surveyor
from agflux._store.layers import StoreLayer
from agflux._warnings import Severity
from worlds import CELL, write_tif, write_zones

SQUARE = shapely.box(10, -4 * CELL, 10 + 4 * CELL, 0)
SPECK = shapely.box(10, -0.1 * CELL, 10 + 0.1 * CELL, 0)
LINE = SQUARE.exterior
EXPECTED = {
    ("dominant-soils-only", Severity.ORDINARY, "hwsd.csv"),
    ("crs-assumed", Severity.ORDINARY, "cover.tif"),
    ("livestock-unit-suspect", Severity.ORDINARY, "cattle.tif"),
    ("species-missing", Severity.ORDINARY, ""),
    ("lines-left-out", Severity.GRAVE, "owners.gpkg"),
    ("zone-too-small", Severity.ORDINARY, "zones.gpkg"),
    ("lines-left-out", Severity.GRAVE, "zones.gpkg"),
}


@pytest.fixture
def survey(tmp_path):
    """Opens inputs that give a warning of each kind that is stored."""

    def raster(name, value, **options):
        write_tif(tmp_path / name, np.full((4, 4), value, "uint16"), 10, 0, **options)
        return str(tmp_path / name)

    (tmp_path / "hwsd.csv").write_text("MU_GLOBAL,SHARE,SU_SYM90\n1,60,HSf\n")
    owners = write_zones(tmp_path / "owners.gpkg", [SQUARE, shapely.LineString(LINE)], n=[1, 2])
    outlines = [SQUARE, SPECK, shapely.LineString(LINE)]
    borders = write_zones(tmp_path / "zones.gpkg", outlines, iso=["GAB", "VAT", "COG"])
    catalog = {
        "version": 1,
        "method": "faostat-2020",
        "overlay": "cells",
        "soil": {"path": raster("soil.tif", 1), "table": str(tmp_path / "hwsd.csv")},
        "land_cover": {"legend": "worldcover", "maps": {2020: raster("cover.tif", 40, crs=None)}},
        "climate": {"zone": "tropical_wet"},
        "livestock": {"cattle": raster("cattle.tif", 5000), "unit": "head/km2"},
        "strata": {"owner": {"path": owners, "inside": "state", "outside": "private"}},
        "zones": {"path": borders, "field": "iso", "codes": "iso3"},
    }

    def call(store=str(tmp_path / "store"), **keys):
        grazing = load_grazing("faostat-2020")
        return open_inputs(load_catalog(catalog | keys), grazing, store=store, tile=675)

    return call


def described(warnings):
    return {(w.kind, w.severity, w.file.rpartition("/")[2]) for w in warnings}


def test_a_rerun_has_the_same_warnings_and_opens_no_input(survey, monkeypatch):
    first = survey().warnings
    assert described(first) == EXPECTED
    assert survey(store=None).warnings == first
    for module, reader in [
        (vectors, "read_features"),
        (zones, "read_features"),
        (formats, "describe"),
        (samples, "sample"),
        (hwsd, "histosol_shares"),
    ]:
        monkeypatch.setattr(module, reader, lambda *_, **__: pytest.fail("An input was read."))
    assert survey().warnings == first


def test_a_store_with_only_texts_gives_severities_and_is_not_rewritten(survey, tmp_path):
    with pytest.MonkeyPatch.context() as patch:
        # Earlier versions stored all but these records.
        patch.setattr(Surveyor, "remembered_warnings", lambda *_: [])
        old = survey()
    files = [path for path in (tmp_path / "store").rglob("*") if path.is_file()]
    written = [path.stat().st_mtime_ns for path in files]

    new = survey()
    assert described(new.warnings) == EXPECTED
    assert [path.stat().st_mtime_ns for path in files] == written
    assert [s.identity for s in new.sources] == [s.identity for s in old.sources]
    texts = StoreLayer(new.zones.stored.layer).parts()["head"].facts["warnings"]
    assert texts == [str(warning) for warning in new.zones.warnings]


def test_a_small_zone_is_no_fault_under_exact_overlay(survey):
    kinds = {warning.kind for warning in survey(overlay="exact").warnings}
    assert {kind for kind, *_ in EXPECTED} - kinds == {"zone-too-small"}


@pytest.mark.parametrize("name", ["canals.gpkg", "canals.geojson"])
def test_a_stratum_of_lines_is_pointed_to_within_m(survey, tmp_path, name):
    canals = write_zones(tmp_path / name, [shapely.LineString(LINE)], n=[1])
    with pytest.raises(InputError, match=r"(?s)holds no polygons.*set strata\.owner\.within_m"):
        survey(strata={"owner": {"path": canals, "inside": "state", "outside": "private"}})
