"""Rows of an activity table that may be totals of others. All hectares are synthetic."""

import pytest
import yaml

from agflux._catalog.load import load_catalog
from agflux._errors import InputError
from agflux._soils.activity_table.rows import read_rows

HEADER = "country,zone,year,climate,land_use,area_ha,owner"
PARTS = ["FIN,Lapland,2020,boreal,cropland,1251,state", "FIN,Kainuu,2020,boreal,cropland,86,state"]


@pytest.fixture
def read(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def read(rows, header=HEADER, entry="ha.csv"):
        (tmp_path / "ha.csv").write_text("\n".join([header, *rows]), encoding="utf-8")
        found, _, warnings = read_rows(
            load_catalog({"version": 1, "method": "peatlands", "activity": entry})
        )
        # That converted land is added to remaining land has nothing to do with totals.
        said = {w.kind: w.text for w in warnings if w.kind != "converted-land-added"}
        return found["area_ha"].sum(), said

    return read


def advised(message):
    return yaml.safe_load(str(message).partition("in the catalog: ")[2])


def lapland(*cells):
    return [f"FIN,Lapland,2020,{row}" for row in cells]


TOTALS = {
    "zone 'Finland'": [*PARTS, "FIN,Finland,2020,boreal,cropland,1337,state"],
    "zone 'KOKO MAA'": ["FIN,KOKO MAA,2020,boreal,cropland,1338,state", *PARTS],  # rounded apart
    "no zone": [*PARTS, "FIN,,2020,boreal,cropland,1337,state"],
    "zone 'All regions'": [*PARTS, ",All regions,2020,boreal,cropland,1337,state"],
    "zone 'Total'": [*PARTS, "FIN,Total,2020,boreal,cropland,1400,state"],
    "zone 'Finland' and no climate": [
        PARTS[0],
        "FIN,Kainuu,2020,polar,grassland,86,private",
        "FIN,Finland,2020,,,1337,",
    ],
    "owner 'All owners'": lapland(
        "boreal,rice,1251,state", "boreal,rice,86,firm", "boreal,rice,1337,All owners"
    ),
    "no land_use": lapland("boreal,rice,1251,", "boreal,sago,86,", "boreal,,1337,"),
    "land_use 'Total'": lapland("boreal,rice,1251,", "boreal,sago,86,", "boreal,Total,1337,"),
    "no climate": lapland("boreal,rice,1251,", "polar,rice,86,", ",rice,1337,"),
    "land_use 'Cropland'": lapland(
        "boreal,Cropland,1300,",
        "boreal,Cropland remaining cropland,1251,",
        "boreal,Land converted to cropland,49,",
        "boreal,Grassland,37,",
    ),
    "land_use '4.B. Cropland'": lapland(
        "boreal,4.B. Cropland,1337,",
        "boreal,4.B.1. Cropland remaining cropland,1251,",
        "boreal,4.B.2. Land converted to cropland,86,",
        "boreal,4.B.2.1. Forest land converted to cropland,86,",
    ),
    "zone 'North total'": [
        f"FIN,{zone},2020,boreal,cropland,{ha},"
        for zone, ha in (("A", 1200), ("B", 51), ("North total", 1251), ("C", 86), ("Subtotal", 86))
    ],
}


@pytest.mark.parametrize("named", TOTALS)
def test_a_total_is_refused_by_name_with_the_where_that_leaves_it_out(read, named):
    with pytest.raises(InputError, match=named) as error:
        read(TOTALS[named])
    assert read(TOTALS[named], entry=advised(error.value)) == (1337, {})


def test_a_total_is_found_under_years_and_beside_a_column_of_codes(read):
    rows = ["SSS,Finland,3,30", "19,Lapland,1,10", "18,Kainuu,2,20"]
    with pytest.raises(InputError, match="line 2: the row with zone 'Finland'"):
        read([f"{row},boreal,rice" for row in rows], "code,zone,2019,2020,climate,land_use")


def test_no_where_is_offered_that_would_also_drop_other_hectares(read):
    rows = [*TOTALS["no zone"], "SWE,,2020,boreal,cropland,500,state"]
    with pytest.raises(InputError, match="line 4: the row with no zone") as error:
        read(rows)
    assert "where:" not in str(error.value)


def test_a_sum_with_an_ordinary_name_is_counted_with_a_warning(read):
    rows = [
        *PARTS,
        *(f"FIN,{z},2020,boreal,cropland,{ha},state" for z, ha in (("A", 9), ("North", 1337))),
    ]
    area_ha, warnings = read(rows)
    assert area_ha == 2683
    assert warnings["row-equals-sum"].startswith("the row with zone 'North' (line 5) equals")
    assert read(rows, entry=advised(warnings["row-equals-sum"])) == (1346, {})


def plots(hectares):
    return [f"FIN,P{n},2020,boreal,cropland,{ha},state" for n, ha in enumerate(hectares)]


def test_round_plots_that_equal_a_few_neighbours_are_no_totals(read):
    assert read(plots([2, 3, 5, 1, 2, 2, 4, 1, 3, 8, 2, 5])) == (38, {})


def test_a_subtotal_among_round_plots_is_found_by_its_long_run_or_its_label(read):
    rows = plots([2, 3, 5, 1, 2, 2, 15, 4, 1, 3, 2, 5])
    assert read(rows)[1]["row-equals-sum"].startswith("the row with zone 'P6' (line 8) equals")
    rows = plots([2, 3, 5, 1, 2, 2, 4, 1, 3, 2, 5])
    with pytest.raises(InputError, match="labelled like a total"):
        read([*rows, "FIN,East total,2020,boreal,cropland,7,state"])


def test_a_short_subtotal_in_a_long_list_of_measured_areas_is_found(read):
    _, warnings = read(plots([211, 347, 558, 1901, 73, 4409, 97, 1213, 659, 31]))
    assert warnings["row-equals-sum"].startswith("the row with zone 'P2' (line 4) equals")


def test_a_blank_that_is_a_sum_only_now_and_then_is_counted_with_a_warning(read):
    rows = [
        f"FIN,A,{year},boreal,rice,{ha},{owner}"
        for year, unknown in ((2018, 3), (2019, 4), (2020, 5))
        for owner, ha in (("state", 1), ("firm", 2), ("", unknown))
    ]
    area_ha, warnings = read(rows)
    assert area_ha == 21
    assert warnings["row-equals-sum"].startswith("the row with no owner (line 4) equals")
    assert "where:" not in warnings["row-equals-sum"]


def test_a_total_that_exceeds_its_listed_parts_gets_a_warning(read):
    _, warnings = read([*PARTS, "FIN,Finland,2020,boreal,cropland,1500,state"])
    assert list(warnings) == ["row-labelled-as-total"]


@pytest.mark.parametrize(
    "rows",
    [
        [*PARTS, "FIN,,2020,boreal,cropland,5000,state"],  # the rest of the country
        ["LUX,Luxembourg,2020,temperate,rice,5,", "LUX,Diekirch,2020,temperate,rice,9,"],
        ["FIN,Whole country,2020,boreal,rice,5,all", "FIN,Whole country,2020,boreal,sago,5,all"],
        lapland("boreal,cropland,1,", "boreal,forest,2,", "boreal,grassland,3,"),
        [f"{iso3},,2020,boreal,rice,{ha}," for ha, iso3 in enumerate(("FIN", "SWE", "NOR"), 1)],
        [
            f"FIN,{zone},{year},boreal,rice,{ha},"
            for year, amounts in ((2018, (1, 2, 3)), (2019, (1, 2, 4)), (2020, (1, 2, 5)))
            for zone, ha in zip("ABC", amounts, strict=True)
        ],
    ],
)
def test_rows_that_are_no_totals_pass_in_silence(read, rows):
    assert read(rows)[1] == {}


@pytest.mark.parametrize("further", ["Total", "Share (%)", "Row"])
def test_a_further_column_of_numbers_hides_no_total(read, further):
    header = f"country,zone,climate,land_use,unit,2020,{further}"
    rows = [
        f"FIN,{zone},boreal,{use},ha,{ha * times},{ha * times}"
        for use, times in (("rice", 1), ("sago", 10))
        for zone, ha in (("A", 7), ("B", 11), ("Finland", 18))
    ]
    with pytest.raises(InputError, match="zone 'Finland'") as error:
        read(rows, header)
    assert read(rows, header, advised(error.value)) == (198, {})


@pytest.mark.parametrize("from_forest", [10, 6])
def test_converted_land_beside_one_of_its_parts_gets_a_warning(read, from_forest):
    rows = lapland(
        "boreal,Cropland remaining cropland,20,",
        "boreal,Land converted to cropland,10,",
        f"boreal,Forest land converted to cropland,{from_forest},",
    )
    ((kind, text),) = read(rows)[1].items()
    assert (kind, "'Land converted to cropland'" in text) == ("row-labelled-as-total", True)
    if from_forest == 10:
        assert read(rows, entry=advised(text)) == (30, {})
    else:
        assert "where:" not in text


def test_a_row_that_says_it_is_part_of_another_gets_a_warning(read):
    rows = lapland("boreal,rice,10,", "boreal,rice,4,of which: state")
    assert read(rows, entry=advised(read(rows)[1]["row-labelled-as-part"])) == (10, {})


@pytest.mark.parametrize(
    ("header", "row", "lacks_years"),
    [("Vuosi,Laji,Ala", "2020,Pelto,1", True), ("Laji,2020", "Pelto,1", False)],
)
def test_a_header_in_another_language_is_the_row_that_is_shown(read, header, row, lacks_years):
    with pytest.raises(InputError, match=f"header reads: '{header.split(',')[0]}'") as error:
        read([row], header)
    assert ("<its header for year>" in str(error.value)) == lacks_years
