"""From hectares to tonnes, in steps that add up to the release's own."""

import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import agflux
from outputs.small_releases import (
    BOREAL,
    CROP,
    FOREST,
    GRASS,
    TROPICAL,
    energy_release,
    soil,
    soils_release,
    table_release,
)

FIXTURES = Path(__file__).parents[1] / "fixtures"
MOSAIC = 30  # of ESA CCI: 60% cropland
SUMS = ["area_ha", "c_kt", "doc_kt", "co2_kt", "n2o_kt", "ch4_kt", "co2eq_kt"]


def assert_adds_up(release):
    emissions = release.emissions
    for year in release.manifest["years"]:
        steps = release.explain(year)
        ours, theirs = (
            rows.groupby(["zone", "land_use"])[SUMS].sum()
            for rows in (steps, emissions[emissions["year"] == year])
        )
        assert theirs["co2eq_kt"].any()
        assert np.allclose(ours.reindex(theirs.index, fill_value=0), theirs, rtol=1e-12, atol=0)
        assert steps["co2eq_kt"].sum() == pytest.approx(theirs["co2eq_kt"].sum(), rel=1e-12)
        assert np.allclose(steps.eval("mapped_ha * weight * share"), steps["soil_ha"], 1e-12, 0)
        assert "do not add up" not in " ".join(steps.attrs["notes"])


@pytest.fixture(scope="module")
def release(tmp_path_factory):
    soils = [soil("Riau", 1000, MOSAIC, iso3="IDN"), soil("Riau", 30, None, iso3="IDN")]
    soils += [soil("Riau", 200, GRASS, iso3="IDN", grazed=None), soil("BRN", 5, climate=None)]
    soils += [soil("Jambi", 50, GRASS, iso3="IDN", grazed=False), soil("BRN", 10)]
    folder = tmp_path_factory.mktemp("explain")
    return agflux.open_release(
        soils_release(folder, soils, preset="ipcc-2013", years=(2015, 2016)).url
    )


def test_a_row_has_each_step_as_worked_by_hand(release):
    (row,) = release.explain(2015, "riau").query("land_use == 'cropland'").itertuples()
    assert (row.mapped_ha, row.weight, row.share, row.area_ha) == (1000, 1, 0.6, 600)
    rates = row.c_t_per_ha, row.doc_t_per_ha, row.n2o_n_kg_per_ha, row.ch4_kg_per_ha
    assert rates == pytest.approx((14, 0.82, 5, 0.98 * 7 + 0.02 * 2259))
    t_per_ha = 14.82 * 44 / 12 + 5e-3 * 44 / 28 * 265 + 52.04e-3 * 28
    assert row.co2eq_kt == pytest.approx(0.6 * t_per_ha)
    assert "Table 2.1" in row.c_source
    assert row.ch4_source.startswith("0.98 x 7 (")
    assert "+ 0.02 x 2259 (" in row.ch4_source


def test_every_hectare_is_there_with_the_reason_if_it_has_no_emissions(release):
    steps = release.explain(2015)
    assert steps["soil_ha"].sum() == pytest.approx(1295)
    unknown = steps[steps["status"] == "not estimated"]
    assert unknown.set_index("reason")["soil_ha"].to_dict() == {
        "it has no climate zone": 5,
        "its land cover or use is unknown": 30,
        "its grazing is unknown": 200,
    }
    assert unknown["co2eq_kt"].isna().all()
    (ungrazed,) = steps.query("zone == 'Jambi'").itertuples()
    assert (ungrazed.status, ungrazed.reason, ungrazed.co2eq_kt) == (
        "undrained",
        "it is not grazed",
        0,
    )
    assert_adds_up(release)


@pytest.mark.parametrize("preset", ["faostat-2020", "peatlands"])
def test_random_activity_adds_up(tmp_path, preset):
    random = np.random.default_rng(7)

    def any_of(*choices):
        return choices[random.integers(len(choices))]

    soils = [
        soil(
            any_of("FIN", "IDN"),
            random.uniform(1, 1000),
            any_of(CROP, GRASS, FOREST, MOSAIC, 40, 190, None),
            any_of(TROPICAL, BOREAL, None),
            grazed=any_of(True, False, None),
            year=any_of(2000, 2010),
        )
        for _ in range(200)
    ]
    made = soils_release(tmp_path, soils, preset=preset, years=(2005, 2010), gwp="SAR")
    assert_adds_up(agflux.open_release(made.url))


@pytest.mark.parametrize("name", ["format-1.zip", "format-1-exact.zip"])
def test_the_releases_of_earlier_versions_add_up(tmp_path, name):
    with zipfile.ZipFile(FIXTURES / name) as archive:
        archive.extractall(tmp_path)
    releases = [agflux.open_release(path.parent) for path in tmp_path.rglob("manifest.json")]
    soils = [release for release in releases if release.manifest["domain"] == "organic-soils"]
    assert soils
    for release in soils:
        assert_adds_up(release)
        assert release.explain(release.manifest["years"][0])["input_file"].notna().all()


def test_steps_that_do_not_give_the_releases_figure_say_so(release):
    method = release.manifest["method"] | {"gwp_values": {"ch4": 1, "n2o": 1}}
    altered = replace(release, manifest=release.manifest | {"method": method})
    assert "do not add up" in altered.explain(2015).attrs["notes"][-1]


def test_the_command_prints_steps_sources_files_and_what_is_left_out(release, cli):
    result = cli("explain", release.url, "--year", 2016, "--zone", "Indonesia")
    text = " ".join(result.out.split())
    for said in (
        "2016 is imputed: it repeats the land-cover map of 2015",
        "soil: soil.tif",
        "2015 1,000.0 0.6 600.0 cropland 1",
        "on-site carbon 14 t C/ha/yr x 44/12 = 30.80 kt IPCC",
        "x 44/28 x 265 = 1.249 kt",
        "as its grazing is unknown",
    ):
        assert said in text
    assert all(len(line) <= 100 for line in result.out.splitlines())


def test_the_workbook_has_the_latest_year(release, tmp_path):
    release.export(tmp_path / "out.xlsx")
    sheet = pd.read_excel(tmp_path / "out.xlsx", "Explain", engine="calamine")
    steps = release.explain(2016)
    assert (list(sheet), set(sheet["year"])) == (list(steps), {2016})
    np.testing.assert_allclose(sheet["co2eq_kt"], steps["co2eq_kt"])


def test_a_table_keeps_the_use_that_its_row_names(tmp_path, cli):
    release = table_release(
        tmp_path, ["IDN,,2020,forest,rewetted,10", "IDN,,2020,forest,,5", "IDN,,2020,,rewetted,1"]
    )
    steps = release.explain(2020).sort_values("soil_ha").tail(2)
    assert steps[["land_cover", "land_use", "status"]].to_numpy().tolist() == [
        *(["forest", "forest", "not estimated"], ["forest", "rewetted", "rewetted"])
    ]
    assert set(steps["input_file"]) == {str(tmp_path / "ha.csv")}
    text = cli("explain", release.url, "--year", 2020).out
    assert "1.333 x 41" in text
    assert "listed ha" in text
    assert "mapped" not in text


def test_a_stratum_with_the_name_of_a_step_keeps_its_factors(tmp_path, run):
    header = "country,year,climate,land_use,status,area_ha"
    rows = [f"IDN,2020,tropical,cropland,{status},10" for status in ("protected", "open")]
    (tmp_path / "ha.csv").write_text("\n".join([header, *rows]))
    own = {"climate": "tropical", "land_use": "cropland", "quantity": "co2", "unit": "t C/ha/yr"}
    factors = pd.DataFrame([own | {"status": "protected", "value": 3, "source": "A survey"}])
    catalog = {"version": 1, "method": "peatlands", "activity": tmp_path / "ha.csv"}
    release = run(catalog, factors=factors)
    steps = release.explain(2020).set_index("stratum_status")
    assert steps["c_t_per_ha"].to_dict() == {"open": 14, "protected": 3}
    assert "A survey" in steps.at["protected", "c_source"]
    assert_adds_up(release)


def test_interpolation_factors_by_year_and_a_water_table_curve_add_up(tmp_path, run, cli):
    header = "country,year,climate,land_use,water_table_cm,area_ha"
    rows = ["2000,tropical,oil_palm,60,100", "2010,tropical,oil_palm,60,200"]
    rows += ["2000,tropical,cropland,,10", "2010,tropical,cropland,,10"]
    (tmp_path / "ha.csv").write_text("\n".join([header, *(f"IDN,{row}" for row in rows)]))
    own = {"climate": "tropical", "land_use": "cropland", "quantity": "co2", "unit": "t C/ha/yr"}
    catalog = {"version": 1, "method": "peatlands", "activity": tmp_path / "ha.csv"}
    catalog |= {"years": "2000-2004", "between_maps": "interpolate", "water_table": "activity"}
    release = run(catalog, factors=pd.DataFrame([own | {"year": "2002-2003", "value": 3}]))
    assert_adds_up(release)

    steps = release.explain(2002).set_index(["land_use", "land_cover_year"])
    assert steps["interpolated"].all()
    assert not release.explain(2000)["interpolated"].any()
    palm = steps.loc["oil_palm"]
    assert palm["weight"].to_dict() == {2000: 0.8, 2010: 0.2}
    assert palm["c_kt"].sum() * 44 / 12 == pytest.approx(120 * 0.91 * 60 / 1000)
    assert palm["c_source"].str.contains("Hooijer").all()
    assert set(steps.loc["cropland", "c_t_per_ha"]) == {3}
    text = " ".join(cli("explain", release.url, "--year", 2002).out.split())
    assert "oil_palm 2010 200.0 0.2 1 40.0" in text
    assert "water table cm 60" in text


def test_a_wrong_request_names_its_remedy(release, tmp_path, cli):
    with pytest.raises(agflux.InputError, match="It has 2015-2016"):
        release.explain(2020)
    with pytest.raises(agflux.InputError, match=r"no zone or country 'Riao'.*Jambi, Riau"):
        release.explain(2015, "Riao")
    assert (
        "no organic soil" in cli("explain", release.url, "--year", 2015, "--zone", "unassigned").out
    )
    energy = energy_release(tmp_path, ["Croatia,2018,diesel,TJ,1"])
    assert "no hectares to explain" in cli("explain", energy.url, "--year", 2018).err
