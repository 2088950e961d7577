"""One synthetic world, with one input saved as users of similar tools have had it."""

import pandas as pd
import pytest

import agflux

pytestmark = pytest.mark.slow

SAME_AS_PLAIN = [
    "plain",
    *("stack-noleap", "stack-years-since", "stack-bands-yyyymmdd", "copernicus-zip"),
    *("mask-band-and-nodata-key", "clipped-with-alpha-band"),
    *("netcdf-corners-with-bounds", "rotation-dust-0-360", "projected-netcdf"),
    "livestock-counts-finer-than-a-cell",
    *("gzipped-geotiff", "zipped-file-geodatabase", "geoparquet-zones", "kml-with-folders"),
    *("earth-engine-tiles", "yaml-zero-padded-classes", "utf8-dbf-without-cpg"),
]
NAMED = {"peat-class-zero-tagged-nodata": "class 0", "zone-drawn-as-closed-line": "NAM"}
ENERGY = "energy-merged-country-cells"


@pytest.fixture
def faults(shared):
    return shared / "faults"


def test_every_folder_has_a_test(faults):
    folders = {path.name for path in faults.iterdir() if path.is_dir()}
    assert folders == {*SAME_AS_PLAIN, *NAMED, ENERGY}


@pytest.mark.parametrize("name", SAME_AS_PLAIN)
def test_the_answer_is_the_plain_one(faults, run, name):
    keys = ["zone", "land_cover_year", "land_use"]
    expected = pd.read_csv(faults / "expected.csv")
    if name == "utf8-dbf-without-cpg":
        expected["zone"] = expected.zone.replace({"IRL": "Dún Laoghaire", "NAM": "Kärnten"})
    emissions = run(faults / name / "catalog.yaml").emissions
    for column in expected.columns.drop(keys):
        assert emissions.set_index(keys)[column].to_dict() == pytest.approx(
            expected.set_index(keys)[column].to_dict(), rel=0.005
        )


@pytest.mark.parametrize("name", NAMED)
def test_what_would_vanish_is_named(faults, run, name):
    try:
        messages = run(faults / name / "catalog.yaml").manifest["warnings"]
    except agflux.InputError as error:
        messages = [str(error)]
    assert any(NAMED[name] in message and "/z." in message for message in messages)


def test_merged_country_cells(faults, run):
    assert run(faults / ENERGY / "catalog.yaml").energy.energy_tj.sum() == pytest.approx(300)
