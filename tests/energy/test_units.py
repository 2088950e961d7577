import pytest
from pytest import approx  # noqa: PT013

from agflux._energy.units import parse_rate, parse_unit


@pytest.mark.parametrize(
    ("base", "size", "spellings"),
    [
        ("m3", 1e3, ["million litres", "Litres, million", "ML", "Ml", "1000 m3", "'000 m\u00b3"]),
        (
            "m3",
            1e3,
            ["10\u00b3 m\u00b3", "10^6 l", "thousands of cubic metres", "1,000 kL", "000 kl"],
        ),
        ("m3", 1e6, ["mio. m3", "1 000 000 m3", "million Sm3", "m3 (millions)", "billion liters"]),
        ("m3", 158.987294928, ["thousand barrels", "1000 bbl"]),
        ("kt", 1, ["kt", "Gg", "1000 t", "1000t", "1000 tonnes", "Metric tons,  thousand"]),
        (
            "kt",
            1,
            ["1000 metric tons", "thousand tonnes", "kilotonnes", "1000_t", "ThousandTonnes"],
        ),
        ("kt", 10, ["10 000 t", "10000 tonnes", "10\u2074 t"]),
        ("kt", 1e3, ["Mt", "million tonnes"]),
        ("tj", 3.6, ["GWh", "Kilowatt-hours, million", "million kWh", "GWh (net)"]),
    ],
)
def test_units_as_statistics_write_them(base, size, spellings):
    for written in spellings:
        unit = parse_unit(written)
        assert unit, written
        assert (unit.base, unit.size, unit.gross) == (base, approx(size), False), written


def test_a_unit_that_could_mean_two_things_is_unknown():
    doubtful = ["", "ml", "MT", "mg", "Mm3", "mcm", "gallons", "tons", "100 l", "103 m3", "1500 t"]
    doubtful += [
        "TJ gross net",
        "thousand million l",
        "l/ha",
        "million",
        "10^6",
        "1.0 t",
        "20 000 t",
    ]
    assert [written for written in doubtful if parse_unit(written)] == []


def test_volumes_are_converted_with_defaults_that_are_named(run):
    result = run(
        "KEN,2018,diesel,million litres,100\nKEN,2018,gasoline,m3,1000\nKEN,2018,lpg,kt,1\n"
        "KEN,2018,natural gas,million m3,10\nKEN,2018,fuel oil,TJ,1\nKEN,2018,coal,m3,1\n"
    )
    expected = {"diesel": 84 * 43, "gasoline": 0.745 * 44.3, "natural_gas": 360}
    assert {item: result.tj(item)["Kenya", 2018] for item in expected} == approx(expected)
    unknown, defaults = result.draft.warnings
    assert "'coal in m3'" in unknown
    assert "diesel 43 TJ/kt, diesel 0.84 kg/l, natural_gas 36 MJ/m3." in defaults
    used = result.draft.details["defaults_used"]
    assert [row["carrier"] for row in used] == [
        *["gasoline"] * 2,
        *["diesel"] * 2,
        "natural_gas",
        "lpg",
    ]
    assert all(row["source"] for row in used)


def test_gross_energy_is_made_net(run):
    result = run(
        "country,year,carrier,unit,value,basis\nKEN,2018,natural gas,TJ (GCV),1000,\n"
        "KEN,2019,natural gas,GWh,100,gross\nKEN,2020,natural gas,TJ,1000,NCV\n"
        "KEN,2021,natural gas,million m3,10,gross\nKEN,2018,diesel,TJ HHV,100,\n"
        "KEN,2018,electricity,GWh,1,gross\nKEN,2018,lpg,TJ,1,Brennwert\n"
    )
    assert list(result.tj("natural_gas").values()) == approx([900, 324, 1000, 360])
    assert result.row("Kenya", 2018, "natural_gas")["co2_kt"] == approx(50.49)
    assert [*result.tj("diesel").values(), *result.tj("electricity").values()] == approx([95, 3.6])
    assert "default ratios: diesel 0.95, natural_gas 0.9." in result.warnings
    assert "neither gross nor net is ignored: 'Brennwert'" in result.warnings


@pytest.mark.parametrize(
    ("typeset", "plain"),
    [("t TJ\u20131", "t/TJ"), ("kg CO2 GJ\u207b\u00b9", "kg/GJ"), ("kg m-3", "kg/m3")],
)
def test_a_rate_with_an_exponent(typeset, plain):
    assert parse_rate(typeset, "co2") == parse_rate(plain, "co2") is not None
