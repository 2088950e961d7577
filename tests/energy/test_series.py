import pytest

from agflux._energy.series import read_series
from agflux._errors import InputError

KENYA, MAINLAND_CHINA = 114, 41
POWER = "Area equipped for power irrigation (surface water or groundwater)"


@pytest.fixture
def read(tmp_path):
    def read(key, text):
        (tmp_path / "t.csv").write_text(text, encoding="utf-8")
        return read_series(str(tmp_path / "t.csv"), key)

    return read


@pytest.mark.parametrize(
    ("key", "text"),
    [
        (
            "electricity_factors",
            "Entity,Code,Year,Carbon intensity of electricity - gCO2/kWh\n"
            "Kenya,KEN,2018,250\nAfrica (Ember),,2018,1\nWorld,OWID_WRL,2018,1\n",
        ),
        (
            "electricity_factors",
            "Area,Country code,Year,Variable,Unit,Value\n"
            "Kenya,KEN,2018,CO2 intensity,gCO2/kWh,250\nKenya,KEN,2018,Demand,TWh,9\n",
        ),
        ("electricity_factors", "country;year;unit;value\nKEN;2018;kg CO2/kWh;0,25\n"),
        ("electricity_factors", "country,2017,2018\nKenya,..,250\n"),
        (
            "irrigation",
            '\ufeff\r\n\r\n"Area","Area Id","Variable Name","Variable Id","Year","Value","Symbol",'
            f'"Md"\r\n"KEN|Kenya",404,"{POWER}",4326,2018,0.25,"I","","0"\n'
            '"KEN|Kenya",404,"Cultivated area",4103,2018,9,"I","","0"\n'
            '""\n"Metadata:"\n\n-- Coverage\nFree text, with commas, and <a href=""x"">\n',
        ),
        (
            "arable_land",
            "Area Code,Area,Item,Element,Unit,Y2018,Y2018F\n"
            "114,Kenya,Arable land,Area,1000 ha,.25,A\n"
            "114,Kenya,Cropland,Area,1000 ha,9,A\n"
            "114,Kenya,Arable land,Share in Land area,%,9,A\n"
            "5100,Africa,Arable land,Area,1000 ha,9,A\n",
        ),
        (
            "tractors",
            "Area,Item,Element,Year,Unit,Value\nKenya,Agricultural tractors,In Use,2018,No,250\n"
            "Kenya,Agricultural tractors,Import Quantity,2018,No,9\n"
            'Kenya,"Agricultural tractors, total",In Use,2018,No,9\n',
        ),
        (
            "tractors",
            '"Data Source","WDI",\n\n"Country Name","Country Code","Indicator Name",'
            '"Indicator Code","2018",\n'
            '"Kenya","KEN","Agricultural machinery, tractors","X","250",\n'
            '"Arab World","ARB","Agricultural machinery, tractors","X","9",\n',
        ),
    ],
)
def test_each_source_s_layout(read, key, text):
    series = read(key, text)
    assert series.values.to_numpy().tolist() == [[KENYA, 2018, 250]]
    assert not series.warnings


def test_faostat_s_china_is_not_taken_for_the_mainland(read):
    series = read(
        "arable_land", 'area,year,value\nChina,2018,9\n"China, mainland",2018,8\nMu,2018,1'
    )
    assert series.values.to_numpy().tolist() == [[MAINLAND_CHINA, 2018, 8]]
    assert "'Mu' (1 row)" in series.warnings[0].text


@pytest.mark.parametrize(
    ("key", "text", "message"),
    [
        ("electricity_factors", "country,year,value\nKEN,2018,0.25", "Are they in kg"),
        ("electricity_factors", "country,year,value\nKEN,2018,250000", "beyond any grid"),
        (
            "electricity_factors",
            "country,year,unit,value\nKEN,2018,lb/MWh,5",
            "'lb/MWh' is unknown",
        ),
        ("electricity_factors", "country,year,value\nKEN,2018,9\nKenya,2018,8", "line 3 has 8"),
        ("irrigation", "country,year,value\nKEN,2018,5", "ha or 1000 ha"),
        ("irrigation", "country,year,acres\nKEN,2018,5", "needs country, year and area_ha"),
        ("irrigation", "country,year,area_ha\n", "no value for a known country"),
        ("arable_land", "area,item,year,value\nKEN,Forest,2018,5", "no rows of 'Arable land'"),
    ],
)
def test_a_table_that_would_mislead_is_refused(read, key, text, message):
    with pytest.raises(InputError, match=rf"t\.csv.*{message}"):
        read(key, text)


def test_a_year_under_another_header_is_not_passed_over_in_silence(read):
    series = read("electricity_factors", "country,2017,2018 (provisional)\nKenya,250,100\n")
    assert series.values["value"].tolist() == [250]
    (warning,) = series.warnings
    assert warning.text.endswith("such as 2018: '2018 (provisional)'.")
