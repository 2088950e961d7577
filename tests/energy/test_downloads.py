"""Synthetic tables in the layouts of Eurostat, the IEA and OECD.Stat."""

import pytest
import xlsxwriter
import yaml
from pytest import approx  # noqa: PT013

from agflux._catalog.load import load_catalog
from agflux._energy.inventory import compute
from agflux._errors import InputError

HEAD = "country,year,carrier,unit,value"
FARMS, FISHING = "FC_OTH_AF_E", "FC_OTH_FISH_E"
ROWS = [
    (FARMS, "O4671XR5220B", "THS_T", "EL", 10),
    (FISHING, "O4671XR5220B", "THS_T", "EL", 1),
    (FARMS, "O4671", "THS_T", "EL", 12),
    (FARMS, "O4000XBIO", "THS_T", "EL", 10),
    (FARMS, "G3000", "TJ_GCV", "EL", 100),
    (FARMS, "C0129", "TJ", "NO", 7),
    (FARMS, "G3000", "TJ", "EU27_2020", 900),
]
EUROSTAT = {
    "tsv": "freq,nrg_bal,siec,unit,geo\\TIME_PERIOD\t2019 \t2020 \n"
    + "".join("A,{},{},{},{}\t: c\t{} ep\n".format(*row) for row in ROWS),
    "sdmx-csv": "DATAFLOW,LAST UPDATE,freq,nrg_bal,siec,unit,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG\n"
    + "".join("ESTAT:X(1.0),01/02/25,A,{},{},{},{},2020,{},p\n".format(*row) for row in ROWS),
    "codes with names": "freq,nrg_bal,siec,unit,geo,TIME_PERIOD,OBS_VALUE\n"
    + "".join("A:Annual,{}:a,{}:b,{}:c,{}:d,2020,{}\n".format(*row) for row in ROWS),
    "columns of names": "STRUCTURE,nrg_bal,Energy balance,siec,unit,Unit of measure,geo,"
    "Geopolitical entity (reporting),TIME_PERIOD,Time,OBS_VALUE,Observation value,CONF_STATUS\n"
    + "".join("dataflow,{},a,{},{},b,{},c,2020,,{},,\n".format(*row) for row in ROWS),
}


@pytest.mark.parametrize("layout", EUROSTAT)
def test_eurostats_layouts(run, layout):
    result = run(EUROSTAT[layout], fisheries=EUROSTAT[layout])
    assert result.tj("total") == approx({("Greece", 2020): 11 * 43 + 90, ("Norway", 2020): 7})
    assert result.tj("fisheries") == {("Greece", 2020): 43}
    assert not result.tables["groups"]["incomplete"].any()
    assert "'EU27_2020'" in result.kinds["sums-of-areas"].text
    assert not {"unread-columns", "unknown-area"} & set(result.kinds)


def test_a_code_beside_its_name_and_a_power_of_ten(run):
    result = run(
        "unit,Country,COUNTRY,PRODUCT,Product,FLOW,Flow,TIME,Time,PowerCode Code,PowerCode,Value\n"
        "t,Netherlands,NETHLAND,X,Gas/diesel oil excl. biofuels,AGRICULT,Agriculture/forestry,"
        "2020,2020,3,Thousands,2\n"
    )
    assert (list(result.tj("diesel").values()), result.warnings) == ([approx(86)], "")


def test_multipliers_of_consumption_and_of_other_tables(run):
    cells = {2017: "Millions", 2018: "1000", 2019: "0", 2020: ""}
    result = run(
        f"{HEAD},Scale\n" + "".join(f"KEN,{year},lpg,GJ,2,{c}\n" for year, c in cells.items()),
        irrigation="geo,TIME_PERIOD,unit,OBS_VALUE,UNIT_MULT\nKEN,2020,ha,1,3\n",
    )
    assert list(result.tj("lpg").values()) == approx([2000, 2, 0.002, 0.002])
    assert result.tj("irrigation") == approx({("Kenya", 2020): 2.411 * 3.6})
    with pytest.raises(InputError, match="unit 'Thousand tonnes' has a multiple, and the column"):
        run(f"{HEAD},UNIT_MULT\nKEN,2018,lpg,Thousand tonnes,2,3\n")


def test_notation_keys_and_a_sector_with_no_amount(run):
    result = run(
        f"{HEAD},flow\nKEN,2018,lpg,TJ,NO,AGRICULT\nUGA,2018,lpg,TJ,5,AGRICULT\n"
        "UGA,2018,lpg,TJ,C,FISHING\n"
    )
    rows = [result.row(area, 2018, "total") for area in ("Kenya", "Uganda")]
    assert [(row["energy_tj"], row["incomplete"]) for row in rows] == [(0, False), (5, True)]


@pytest.mark.parametrize(
    ("column", "cells", "where", "named"),
    [
        ("sector", {"Homes": 90, FARMS: 7, FISHING: 2}, None, "the sectors"),
        ("sector", {"Agriculture and fishing": 9, "Fishing": 2}, None, "the sectors"),
        ("sector", {"All": 9, "Crops": 7, "Dairy": 2}, ["All", "Crops", "Dairy"], "sector 'All'"),
        ("region", {"North": 7, "South": 2, "Total": 9}, None, "Line 4 has region 'Total'"),
        ("region", {"Kenya": 9, "North": 7, "South": 2}, None, "Line 2 has region 'Kenya'"),
        ("unit", {"GWH": 2.5, "KTOE": 0.215, "TJ": 9}, None, "in the units GWH, KTOE, TJ"),
    ],
)
def test_rows_that_would_count_twice_are_refused_with_a_where_that_works(
    tmp_path, column, cells, where, named
):
    unit = ("", "") if column == "unit" else (",unit", ",TJ")
    rows = "".join(f"KEN,2018,lpg,{cell},{value}{unit[1]}\n" for cell, value in cells.items())
    (tmp_path / "use.csv").write_text(f"country,year,carrier,{column},value{unit[0]}\n{rows}")

    def energy_tj(**keys):
        entry = {"path": tmp_path / "use.csv", **keys}
        draft = compute(load_catalog({"version": 1, "domain": "energy", "consumption": entry}))
        return draft.tables["energy"]["energy_tj"].sum()

    with pytest.raises(InputError, match=named) as error:
        energy_tj(**({"where": {column: where}} if where else {}))
    assert energy_tj(**yaml.safe_load(str(error.value).partition("in the catalog: ")[2])) == 9


def test_one_sector_that_does_not_sound_like_agriculture_is_named(run):
    result = run(f"{HEAD},nrg_bal\nFI,2018,lpg,TJ,1,FC_OTH_HH_E\n")
    assert "'FC_OTH_HH_E', and counts as" in result.kinds["sector-not-agriculture"].text


def test_a_unit_after_the_carriers_name(run):
    amounts = {
        "Natural gas (TJ-gross)": 100,
        "Liquefied petroleum gases (LPG) (kt)": 10,
        "Electricity (GWh)": "..",
        "Heat (TJ)": 5,
        "Other kerosene (kt)": 1,
    }
    result = run(
        '"Country",Product,Flow,Time,Value\n'
        + "".join(f"Poland,{name},Agriculture/forestry,2020,{n}\n" for name, n in amounts.items())
    )
    assert result.tj("total") == approx({("Poland", 2020): 90 + 473})
    assert ": 'Other kerosene (kt)' (1 row)." in result.kinds["unknown-carriers"].text
    with pytest.raises(InputError, match="has no column 'unit'"):
        run('"country",year,carrier,value\nPOL,2020,Liquefied petroleum gas (LPG),1\n')


def test_eurostats_spreadsheet_is_refused_with_the_download_to_take(tmp_path):
    rows = [["Unit of measure", "Terajoule"], ["TIME", "2020"], ["GEO (Labels)"], ["Greece", 7]]
    with xlsxwriter.Workbook(tmp_path / "nrg_bal_c.xlsx") as book:
        sheet = book.add_worksheet("Sheet 1")
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
    catalog = {"version": 1, "domain": "energy", "consumption": tmp_path / "nrg_bal_c.xlsx"}
    with pytest.raises(InputError, match="download the data as SDMX-CSV or TSV"):
        compute(load_catalog(catalog))
