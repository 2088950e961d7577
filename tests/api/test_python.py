"""The public Python interface."""

import hashlib
import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import agflux
from agflux import InputError
from outputs.small_releases import energy_release, table_catalog, table_release

ROWS = ["IDN,Riau,2010,cropland,drained,100", "IDN,Riau,2020,cropland,drained,300"]
FACTORS = {"climate": "tropical", "land_use": "cropland", "quantity": "co2", "unit": "t C/ha/yr"}


@pytest.fixture
def catalog(tmp_path):
    return table_catalog(tmp_path, ROWS)


@pytest.fixture(scope="module")
def release(tmp_path_factory):
    rows = [row.replace("Riau", "<img src=x>") for row in ROWS]
    folder = tmp_path_factory.mktemp("api")
    return table_release(folder, [*rows, rows[0]], name="<script>", synthetic=True)


def test_a_frame_gives_factors_and_an_equal_one_is_nothing_new(run, catalog):
    frame = pd.DataFrame([FACTORS | {"value": 1.234, "country": "IDN"}])
    first = run(catalog, factors=frame.set_index("country"))
    assert first.emissions.groupby("year")["c_kt"].sum()[2010] == pytest.approx(0.1234)
    # Earlier versions recorded the checksum of this text, and an equal frame must still match it.
    text = "country,climate,land_use,quantity,unit,value\n"
    text += "IDN,tropical,cropland,co2,t C/ha/yr,1.234\n"
    sha256 = hashlib.sha256(text.encode("utf-8-sig")).hexdigest()
    assert first.manifest["method"]["own_factors"] == [{"path": "the data frame", "sha256": sha256}]
    assert run(catalog, factors=frame.copy().set_index("country")) == first
    assert run(catalog, factors=frame.assign(value=2.0)).name != first.name


def test_a_frame_gives_energy_factors_too(run, tmp_path):
    (tmp_path / "use.csv").write_text("country,year,carrier,unit,value\nHRV,2018,diesel,TJ,1000")
    catalog = {"version": 1, "domain": "energy", "consumption": tmp_path / "use.csv"}
    factor = {"carrier": "diesel", "quantity": "co2", "value": 70, "unit": "t/TJ", "source": "own"}
    first = run(catalog, factors=pd.DataFrame([factor]))
    assert first.energy["co2_kt"].tolist() == pytest.approx([70])
    assert first.manifest["method"]["factors"] == "ipcc-2006 + the data frame"
    assert run(catalog, factors=pd.DataFrame([factor])) == first
    with pytest.raises(InputError, match=r"^the data frame, line 2: -70 is negative"):
        run(catalog, factors=pd.DataFrame([factor | {"value": -70}]))


def test_a_frame_is_checked_as_a_table_is(run, catalog):
    frame = pd.DataFrame(
        [FACTORS | {"value": 9}, FACTORS | {"value": 9, "land_use": "crop land?!x"}]
    )
    with pytest.raises(InputError, match=r"^the data frame, line 3: land_use"):
        run(catalog, factors=frame)
    with pytest.raises(InputError, match=r"^the data frame has no column 'unit'"):
        run(catalog, factors=frame.drop(columns="unit"))
    with pytest.raises(InputError, match=r"^the data frame is empty"):
        run(catalog, factors=pd.DataFrame())


def test_check_gives_the_plan_and_writes_nothing(catalog, tmp_path):
    plan = agflux.check(catalog | {"name": "mine"})
    assert repr(plan).startswith("Catalog: mine\nMethod: peatlands")
    assert [path.name for path in tmp_path.iterdir()] == ["ha.csv"]
    with pytest.raises(InputError, match="Did you mean 'peatlands'"):
        agflux.check(catalog | {"method": "peatland"})


def test_a_warning_about_the_catalog_reaches_the_plan_and_the_release(run, catalog, tmp_path):
    path = tmp_path / "catalog.yaml"
    path.write_bytes(json.dumps(catalog | {"name": "Sjö"}, ensure_ascii=False).encode("cp1252"))
    for warnings in (agflux.check(path).warnings, run(path).manifest["warnings"]):
        assert sum("catalog.yaml" in warning for warning in warnings) == 1


@pytest.mark.slow
def test_an_activity_table_needs_no_store_cluster_or_raster_library(catalog, tmp_path):
    program = (
        "import agflux, json, sys; release = agflux.run(json.loads(sys.argv[1]), sys.argv[2]);"
        "release.export(sys.argv[2] + '.xlsx'); print(*sys.modules)"
    )
    command = [sys.executable, "-c", program, json.dumps(catalog), tmp_path / "out"]
    modules = subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()
    assert not {"distributed", "numba", "rasterio", "xarray", "zarr"} & set(modules)
    assert not (tmp_path / "out/store").exists()


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *(("catalog", None), ("catalog", ["a.yaml"]), ("catalog", b"a.yaml"), ("out", 1)),
        *(("store", 1), ("release", 2026), ("workers", "2"), ("workers", 1.5), ("gwp", 6)),
        *(("factors", {"co2": 1}), ("factors", pd.Series([1])), ("years", object())),
    ],
)
def test_a_wrong_type_is_an_input_error_that_names_the_argument(catalog, tmp_path, name, value):
    with pytest.raises(InputError, match=name):
        agflux.run(**{"catalog": catalog, "out": tmp_path / "out", name: value})
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("name", "call"),
    [
        ("url", lambda release: agflux.open_release(release)),
        ("release", lambda release: agflux.open_release(release.url, 1)),
        ("catalog", lambda release: agflux.check(3)),
        ("name", lambda release: release.table(["emissions"])),
        ("year", lambda release: release.maps("2010")),
        ("to", lambda release: release.export(None)),
        ("format", lambda release: release.export("a.xlsx", ["xlsx"])),
        ("other", lambda release: release.compare(release.emissions)),
        ("year", lambda release: release.compare(release, year="2010")),
        ("years", lambda release: release.compare(years=2010)),
        ("years", lambda release: release.compare(years=(2010, None))),
    ],
)
def test_a_release_refuses_wrong_types_too(release, name, call):
    with pytest.raises(InputError, match=f"`{name}` is"):
        call(release)


def test_an_opened_release_compares_and_exports(release, tmp_path):
    opened = agflux.open_release(release.url)
    assert isinstance(opened, agflux.Release)
    assert opened == release
    assert set(opened.compare(release, year=np.int64(2010))["year"]) == {2010}
    change = opened.compare(years=np.array([2010, 2020]))
    assert change.query("level == 'run' and item == 'total'")["change"].iloc[0] == 100
    assert change.attrs["notes"] == opened.export(tmp_path / "a.xlsx")
    assert change.attrs["notes"] == ["Synthetic data: not real estimates."]


def test_a_notebook_shows_the_headline_tables_and_warnings_as_text(release, tmp_path):
    page = release._repr_html_()
    total = release.emissions.query("year == 2020")["co2eq_kt"].sum()
    assert f"2020: {total:.2f} kt CO2eq (95% range" in page
    for shown in ("Synthetic data", "&lt;img src=x&gt;", "<code>countries</code>", "repeats an"):
        assert shown in page
    assert "<img" not in page
    assert "<script" not in page
    energy = energy_release(tmp_path, ["Croatia,2018,diesel,TJ,1000"])
    assert "Croatia" in agflux.open_release(energy.url)._repr_html_()
