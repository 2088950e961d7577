import hashlib
import json

import pytest

from agflux._errors import InputError
from agflux._soils.method.factor_units import conversion
from agflux._soils.method.factors import central
from agflux._soils.method.legends import load_legend
from agflux._soils.method.methods import load_method

HEADER = "country,climate,land_use,quantity,value,unit,low,high\n"


@pytest.fixture
def save(tmp_path):
    def save(rows, name="my.csv", header=HEADER):
        (tmp_path / name).write_text(header + rows, encoding="utf-8")
        return str(tmp_path / name)

    return save


def rate(method, quantity, iso3, climate, land_use):
    conditions = {"iso3": iso3.lower()} if iso3 else {}
    return central(method.factors.rates(climate, land_use, conditions)[quantity])


def test_the_narrowest_row_wins_and_the_rest_keep_their_default(save):
    rows = (
        ",Tropical wet,cropland,CO2,12,t C/ha/yr,,\n"
        ",tropical,cropland,co2,11,t C/ha/yr,,\n"
        "Indonesia,all,all,co2,55,t CO2/ha/yr,44,66\n"
    )
    method = load_method("faostat-2020", factors=[save(rows)])
    assert rate(method, "co2", "MYS", "tropical_wet", "cropland") == 12
    assert rate(method, "co2", None, "tropical_dry", "cropland") == 11
    assert rate(method, "co2", "IDN", "tropical_wet", "cropland") == pytest.approx(15)
    assert rate(method, "co2", "MYS", "tropical_wet", "grassland") == 5
    assert rate(method, "n2o", "IDN", "tropical_wet", "cropland") == 16


def test_the_manifest_records_the_file_and_its_rows(save, tmp_path):
    path = save("idn,tropical,cropland,n2o,11,kg N2O/ha,,\n")
    method = load_method("faostat-2020", factors=[path])
    described = json.loads(
        json.dumps(method.describe(load_legend("glc2000")).as_written(), allow_nan=False)
    )
    sha256 = hashlib.sha256((tmp_path / "my.csv").read_bytes()).hexdigest()
    assert described["own_factors"] == [{"path": path, "sha256": sha256}]
    assert (described["factors"], described["uncertainty"]) == ("ipcc-2006 + my.csv", "monte-carlo")
    row = described["factor_table"][-1]
    assert (row["country"], row["unit"], row["low"]) == ("IDN", "kg N2O-N/ha/yr", None)
    assert row["value"] == pytest.approx(7)


def test_later_tables_override_earlier_ones_and_a_name_starts_afresh(save):
    first = save("IDN,all,all,co2,1,t C/ha,,\n,all,all,n2o,2,kg N/ha,,\n", "a.csv")
    second = save(",tropical,all,co2,3,t C/ha,,\n", "b.csv")
    place = ("IDN", "tropical_wet", "cropland")
    both = load_method("faostat-2020", factors=[first, second])
    assert (rate(both, "co2", *place), rate(both, "n2o", *place)) == (3, 2)
    assert rate(load_method("faostat-2020", factors=[first, "faostat-2024"]), "co2", *place) == 14


def test_own_ch4_is_the_whole_hectare_and_can_be_added_to_a_set(save):
    path = save(",all,all,ch4,40,kg CH4/ha/yr,,\n")
    for preset in ("ipcc-2013", "faostat-2020"):
        method = load_method(preset, factors=[path])
        assert rate(method, "ch4", None, "boreal_dry", "grassland") == 40


@pytest.mark.parametrize(
    ("quantity", "unit", "expected"),
    [
        ("co2", "t C/ha/yr", 1),
        ("CO₂-C", "Mg CO₂-C ha⁻¹ yr⁻¹", 1),
        ("c", "tonnes C per hectare per year", 1),
        ("CO2", "t CO2 ha-1 a-1", 12 / 44),
        ("DOC", "g C m-2 yr-1", 0.01),
        ("CO2", "tonnes CO2\u2013C ha\u20131 yr\u20111", 1),
        ("DOC", "g C m^{-2} yr\u207b\u00b9", 0.01),
        ("N2O-N", "kgN2O-N/ha/year", 1),
        ("n2o", "t N2O/ha", 1000 * 28 / 44),
        ("ch4", "kg CH4-C/ha/yr", 16 / 12),
        ("co2", "t/ha/yr", None),
        ("co2", "mg C/ha/yr", None),
        ("co2", "t CO2eq/ha/yr", None),
        ("co2", "t C/ha/day", None),
        ("c", "t CO2/ha/yr", None),
        ("n2o-n", "kg N2O/ha/yr", None),
        ("n2o", "t C/ha/yr", None),
    ],
)
def test_units(quantity, unit, expected):
    assert conversion(quantity, unit) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (",tropical,cropland,co2,,t C/ha,,\n", "line 2: value is empty"),
        (",,cropland,co2,1,t C/ha,,\n", "climate is empty"),
        (",tropcal,cropland,co2,1,t C/ha,,\n", "Did you mean 'tropical'"),
        (",tropical,forest,co2,1,t C/ha,,\n", "land_use 'forest'"),
        ("IDO,tropical,cropland,co2,1,t C/ha,,\n", "country 'IDO'"),
        (",tropical,cropland,nox,1,t C/ha,,\n", "quantity 'nox'"),
        (",tropical,cropland,n2o,1,t C/ha,,\n", "does not fit n2o"),
        (",tropical,cropland,n2o,8,t N2O-N/ha,,\n", "Check the unit"),
        (",tropical,cropland,co2,10,t C/ha,5,\n", "one end only"),
        (",tropical,cropland,co2,10,t C/ha,11,12\n", "does not hold"),
        (",boreal,all,co2,1,t C/ha,,\n,boreal,all,co2,2,t C/ha,,\n", "line 3.*with line 2"),
        (",boreal,all,co2,1,t C/ha,,\n,all,cropland,co2,2,t C/ha,,\n", "line 3.*with line 2"),
        (",tropical,all,ch4,40,kg CH4/ha,,\n", "gap: ipcc-2006 has no ch4"),
        ("IDN,all,all,doc,1,t C/ha,,\n", "gap: ipcc-2006 has no doc"),
        ("", "has no factors"),
        pytest.param(",all,all,co2,1,t C/ha,,\n" * 25_001, "limit of 25,000", id="too many"),
    ],
)
def test_wrong_factors_are_refused(save, rows, message):
    with pytest.raises(InputError, match=rf"my\.csv.*{message}"):
        load_method("faostat-2020", factors=[save(rows)])


def test_a_narrower_row_settles_an_overlap(save):
    rows = (
        ",boreal,all,co2,1,t C/ha,,\n,all,cropland,co2,2,t C/ha,,\n"
        ",boreal,cropland,co2,3,t C/ha,,\n"
    )
    method = load_method("faostat-2020", factors=[save(rows)])
    assert rate(method, "co2", None, "boreal_dry", "cropland") == 3


def test_china_is_the_mainland_and_a_former_state_is_no_country(save):
    method = load_method("faostat-2020", factors=[save("China,all,all,co2,1,t C/ha,,\n")])
    assert method.factors.records[-1]["country"] == "CHN"
    with pytest.raises(InputError, match="country 'USSR' is not known"):
        load_method("faostat-2020", factors=[save("USSR,all,all,co2,1,t C/ha,,\n")])


def test_a_misnamed_country_column_does_not_make_factors_global(save):
    path = save("IDN,all,all,co2,1,t C/ha,,\n", header=HEADER.replace("country", "countries"))
    with pytest.raises(InputError, match=r"unknown column 'countries'.*'country'"):
        load_method("faostat-2020", factors=[path])


def test_a_second_column_of_countries_is_not_passed_over_in_silence(save):
    header = f"iso3,source,reference,{HEADER}"
    path = save("IDN,a,b,,all,all,co2,1,t C/ha,,\n", header=header)
    (warning,) = load_method("faostat-2020", factors=[path]).factors.own[0].warnings
    assert "'iso3' is not read, since another column gives country" in warning.text


@pytest.mark.parametrize("country", ["civ", "Cote d'Ivoire", "Co\u0302te d\u2019Ivoire"])
def test_a_country_as_people_type_it(save, country):
    method = load_method("faostat-2020", factors=[save(f"{country},all,all,co2,1,t C/ha,,\n")])
    assert rate(method, "co2", "CIV", "tropical_wet", "cropland") == 1


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ("10,,,30%", (7, 13)),
        ("10,,,\u00b1 30 %", (7, 13)),
        ("10,,,+/-120", (-2, 22)),
        ("-10,,,30", (-13, -7)),
        ("10,-30%,+50%,", (7, 15)),
        ("10,30%,30%,", (7, 13)),
        ("10,70%,130%,", "no sign"),
        ("10,-30%,15,", "only one end"),
        ("10,7,13,30%", "given twice"),
        ("10,,,0.3", "may be a fraction"),
        ("10,,,-30%", "negative"),
        ("10%,,,", "value is a percentage"),
    ],
)
def test_an_interval_as_a_percentage(save, cells, expected):
    header = "climate,land_use,quantity,unit,value,low,high,uncertainty\n"
    path = save(f"all,all,co2,t C/ha,{cells}\n", header=header)
    if isinstance(expected, str):
        with pytest.raises(InputError, match=f"line 2: .*{expected}"):
            load_method("peatlands", factors=[path])
    else:
        row = load_method("peatlands", factors=[path]).factors.records[-1]
        assert (row["low"], row["high"]) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("column", "cell", "message"),
    [
        ("drainage", "shalow", "Did you mean 'shallow'"),
        ("peat_dept", "deep", "no stratum of this run.*Did you mean 'peat_depth'"),
        ("land_cover_class", "forest", "must be a number"),
    ],
)
def test_an_unknown_stratum_or_value_is_refused(save, column, cell, message):
    path = save(f"{cell},,all,all,co2,1,t C/ha,,\n", header=f"{column},{HEADER}")
    with pytest.raises(InputError, match=message):
        load_method("peatlands", factors=[path], strata=["drainage", "peat_depth"])
