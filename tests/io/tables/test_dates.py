import pandas as pd
import pytest

from agflux._errors import InputError
from agflux._io.tables import Layout, read_table
from agflux._io.tables.dates import months_of


def months(*cells):
    table = read_table(pd.DataFrame({"date": cells}), Layout({"date": ()}))
    return [f"{year}-{month}" for year, month in months_of(table, "date").to_numpy()]


def test_dates_as_people_write_them():
    cells = [
        *("2020-03-04", "2020/3/4", "20200304", "2020-03", "2020-03-04T08:30:00+07:00", "03/2020"),
        *("4.3.2020", "04.03.20", "4 March 2020", "04-Mar-20", "Mar 4, 2020", "2020-03-04 8:30"),
    ]
    assert months(*cells) == ["2020-3"] * len(cells)


def test_one_date_settles_the_order_of_day_and_month_for_its_column():
    assert months("04/03/2020", "13/03/2020") == ["2020-3", "2020-3"]
    assert months("04/03/2020 9:00 AM", "4/13/20") == ["2020-4", "2020-4"]


@pytest.mark.parametrize(
    ("cells", "said"),
    [
        (["03/03/2020", "04/03/2020"], "'04/03/2020' may have its day or its month first"),
        (["13/03/2020", "03/14/2020"], "'03/14/2020' is no date, or its day and month"),
        (["2020-02-30"], "is no date"),
        (["43894"], "is no date"),
        (["2020"], "is no date"),
    ],
)
def test_a_date_that_needs_a_guess_is_refused(cells, said):
    with pytest.raises(InputError, match=said):
        months(*cells)
