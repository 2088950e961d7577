from math import nan

import pandas as pd
import pytest

from agflux._errors import InputError
from agflux._io.tables import Layout, read_table


@pytest.fixture
def column(tmp_path):
    def column(delimiter, cells, other="x"):
        rows = [f'"{other}"{delimiter}"{cell}"\n' for cell in cells]
        (tmp_path / "t.csv").write_text(f"a{delimiter}b\n{''.join(rows)}z{delimiter}0\n", "utf-8")
        return read_table(str(tmp_path / "t.csv"), Layout({"a": (), "b": ()}))

    return column


@pytest.mark.parametrize(
    ("delimiter", "cells", "values"),
    [
        (",", ["1.234", "1e3", "-.5", "'004", "\u22122"], [1.234, 1000, -0.5, 4, -2]),
        (",", ["1,234", "1,234,567", "1,000.5"], [1234, 1234567, 1000.5]),
        (";", ["1,234", "0,5", "1,5E-3"], [1.234, 0.5, 0.0015]),
        (";", ["1.234", "1.234,5"], [1234, 1234.5]),
        (";", ["1.234", "2.5"], [1.234, 2.5]),
        (";", ["0,079", "1234,567"], [0.079, 1234.567]),
        (";", ["1 234,5", "1\u00a0234", "1'234.5"], [1234.5, 1234, 1234.5]),
        (",", ["", "NA", "..", "NULL"], [nan] * 4),
    ],
)
def test_numbers_as_people_write_them(column, delimiter, cells, values):
    found = column(delimiter, cells).numbers("b").tolist()
    assert found == pytest.approx([*values, 0], nan_ok=True)


@pytest.mark.parametrize(("delimiter", "cells"), [(",", ["1,234", "2.5"]), (";", ["1.234", "2,5"])])
def test_the_columns_own_decimal_mark_shows_that_the_other_parts_thousands(
    column, delimiter, cells
):
    table = column(delimiter, cells)
    assert table.numbers("b").tolist() == [1234, 2.5, 0]
    assert f"'{cells[0]}' and numbers like it are read as thousands (1234)" in table.notes[0].text


def test_another_column_can_show_the_decimal_mark(column):
    assert column(";", ["1,234"], other="0,5").numbers("b").iloc[0] == 1.234


@pytest.mark.parametrize(
    ("delimiter", "cells"),
    [
        (",", ["1,234"]),
        (",", ["1.234", "2,5"]),
        (";", ["1,234"]),
        (";", ["1.234"]),
        (";", ["1.234", "2,5", "3.5"]),
        ("\t", ["1.234", "7"]),
    ],
)
def test_a_mark_that_could_mean_either_is_never_guessed(column, delimiter, cells):
    with pytest.raises(InputError, match=r"line 2: b '1.234' is ambiguous. Write 1234 or 1\.2340"):
        column(delimiter, cells).numbers("b")


@pytest.mark.parametrize("cell", ["inf", "1e999", "1_000", "12%", "1,2,3", "1 2", "#N/A", "-"])
def test_what_is_no_number_is_refused(column, cell):
    with pytest.raises(InputError, match="line 3: b must be a number"):
        column(",", ["1", cell]).numbers("b")


def test_integers(column):
    assert column(",", ["1990.0", ""]).integers("b").tolist() == [1990, pd.NA, 0]
    with pytest.raises(InputError, match="line 2: b must be a whole number"):
        column(",", ["-1990.5"]).integers("b")


def test_percentages_are_shares_only_where_shares_are_asked_for(column):
    table = column(";", ["100%", "12,5\u00a0%", "%7", "0,25", "1,125%"])
    assert table.shares("b").tolist() == [1, 0.125, 0.07, 0.25, 0.01125, 0]
    assert table.percents("b").tolist() == [100, 12.5, 7, 0.25, 1.125, 0]
    assert table.is_percentage("b").tolist() == [True, True, True, False, True, False]
    with pytest.raises(InputError, match=r"line 2: b must be a number.*'100%'"):
        table.numbers("b")


@pytest.mark.parametrize("cell", ["%", "5%%", "5%5", "NA%"])
def test_a_stray_percent_sign_is_no_share(column, cell):
    with pytest.raises(InputError, match="must be a number"):
        column(",", [cell]).shares("b")
