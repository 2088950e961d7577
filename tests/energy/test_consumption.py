from math import nan

import pytest

from agflux._errors import InputError
from undata import FARMS, KT, undata


def test_each_unit(run):
    units = ["kt", "tonnes", "TJ", "ktoe", "GWh"]
    result = run("".join(f"KEN,{2000 + n},Diesel,{unit},2\n" for n, unit in enumerate(units)))
    assert list(result.tj("diesel").values()) == pytest.approx([86, 0.086, 2, 83.736, 7.2])


def test_only_agriculture_is_read_from_an_export_and_coal_only_once(run):
    result = run(
        undata(
            ("Other Asia", f"Hard coal - {FARMS.lower()}", 2018, KT, 10),
            ("Other Asia", f"Anthracite - {FARMS}", 2018, KT, 4),
            ("Other Asia", "Hard coal - imports", 2018, KT, 900),
            ("China", f"Hard coal - {FARMS.replace(' in ', ' by ')}", 2018, KT, 100),
            ("China", f"Heat - {FARMS}", 2018, "Terajoules", 5),
        )
    )
    assert result.tj("coal") == {
        ("China, mainland", 2018): 2580,
        ("China, Taiwan Province of", 2018): 258,
    }
    assert result.row("World", 2018, "total")["energy_tj"] == 2838
    heat, imports, anthracite = result.draft.warnings
    assert "'imports' (1 row)" in imports
    assert "hard coal includes: 'Anthracite'" in anthracite
    assert "'Heat' (1 row)" in heat


def test_whatever_is_left_out_is_named(run):
    result = run(
        "KEN,2018,diesel,TJ,1\nAtlantis,2018,diesel,TJ,1\nKEN,2018,lpg,drums,1\n"
        "KEN,2018,natural gas,litres,1\nKEN,2018,disel,TJ,1\nUGA,2018,coal,TJ,\n"
    )
    assert result.tj("total") == pytest.approx(
        {("Kenya", 2018): 1, ("Uganda", 2018): nan}, nan_ok=True
    )
    for name in ("Atlantis", "lpg in drums", "natural gas in litres", "disel", "UGA"):
        assert f"'{name}' (1 row)" in result.warnings


def test_a_row_with_no_usable_amount_is_null_and_its_totals_are_incomplete(run):
    result = run(
        "KEN,2018,diesel,TJ,1\nKEN,2018,gasoline,drums,1\nUGA,2018,coal,TJ,\nUGA,2018,lpg,TJ,0\n"
        "RWA,2018,coal,TJ,\nKEN,,coal,TJ,\n"
        "East Germany,1980,coal,TJ,\nWest Germany,1980,coal,TJ,7\n",
        "RWA,2018,coal,TJ,2\n",
    )
    expected = {
        ("Kenya", 2018, "gasoline"): (nan, True),
        ("Kenya", 2018, "total"): (1, True),
        ("Kenya", 2018, "transport_fuel"): (1, True),
        ("Uganda", 2018, "total"): (nan, True),
        ("Rwanda", 2018, "total"): (2, False),
        ("World", 2018, "total"): (3, True),
        ("Germany", 1980, "coal"): (7, True),
    }
    for key, (energy_tj, incomplete) in expected.items():
        row = result.row(*key)
        assert row["energy_tj"] == pytest.approx(energy_tj, nan_ok=True)
        assert row["incomplete"] == incomplete
    assert "CO2 factor" not in result.warnings


def test_kinds_of_coal_stand_in_for_hard_coal_only_where_no_file_has_it(run):
    result = run(
        "POL,2018,Anthracite,kt,1\nPOL,2018,Coking coal,kt,2\nPOL,2018,Other bituminous coal,kt,7\n"
        "POL,2018,Hard coal,kt,\nPOL,2019,Anthracite,kt,1\n",
        "POL,2019,coal,TJ,100\nPOL,2018,anthracite,kt,1\n",
    )
    assert result.tj("coal") == pytest.approx({("Poland", 2018): 258, ("Poland", 2019): 100})
    assert not result.tables["energy"]["incomplete"].any()
    assert "hard coal is absent" in result.warnings


def test_a_hundredfold_jump_is_named(run):
    series = {"KEN,{},diesel": (2, 0, 2000), "KEN,{},coal": (100, 1), "UGA,{},diesel": (1, 99)}
    rows = [f"{k.format(2000 + n)},TJ,{tj}" for k in series for n, tj in enumerate(series[k])]
    (warning,) = run("\n".join(rows)).draft.warnings
    assert "Kenya diesel in 2002 (1,000 times), Kenya coal in 2001 (100 times)." in warning


def test_overlapping_exports_count_once_even_in_other_units(run):
    export = undata(("Croatia", f"Gas Oil/ Diesel Oil - {FARMS}", 2018, KT, 185.9))
    result = run(export + export, "HRV,2018,diesel,TJ,7993.7\nHRV,2019,diesel,TJ,500\n")
    assert list(result.tj("diesel").values()) == pytest.approx([7993.7, 500])
    assert result.draft.warnings == ["`consumption`: rows that repeat others are counted once (2)."]
    assert list(result.draft.inputs) == ["consumption.1", "consumption.2"]


def test_conflicting_rows_are_both_named(run):
    message = r"Croatia, 2018, diesel: .*use1\.csv, line 2 has 185\.9 kt, .*use2\.csv, line 2 has 9"
    with pytest.raises(InputError, match=message):
        run("Croatia,2018,diesel,kt,185.9\n", "HRV,2018,diesel,kt,9\n")


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("KEN,2018,diesel,kt,-1", "line 2: -1 is negative"),
        ("KEN,18,diesel,kt,1", "line 2: year '18' must be a year"),
        ("KEN,,diesel,kt,1", "line 2: year '' must be a year"),
        ("KEN,2018,diesel,kt,185,9", "line 2: 6 fields"),
        ("KEN,2018,diesel,kt,1\nKenya,2018,diesel,kt,1", "line 3: .* of line 2. If the two"),
        ("KEN,2018,diesel,kt,", "no value"),
        ("KEN,2018,heat,TJ,1", "'heat'"),
        ("\n", "Add rows"),
        (undata(), "Add rows"),
    ],
)
def test_unusable_consumption(run, row, message):
    with pytest.raises(InputError, match=rf"use1\.csv.*{message}"):
        run(row)
