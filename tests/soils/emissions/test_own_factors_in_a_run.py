import pytest

from agflux._errors import InputError
from agflux._release.manifest import describe
from agflux._release.record import parse_manifest
from agflux._soils.emissions import rates_by_use

HEADER = "zone,country,year,climate,land_use,land_cover_class,depth,drainage,area_ha"
ROWS = [
    "Riau,IDN,2020,tropical_wet,oil_palm,1,deep,,1000",
    "Jambi,IDN,2020,tropical_wet,oil_palm,1,deep,,1000",
    "Papua,IDN,2020,tropical_wet,oil_palm,2,,,1000",
    "Sabah,MYS,2020,tropical_wet,oil_palm,2,thin,,1000",
    "Selangor,MYS,2020,tropical_wet,oil_palm,1,thin,rewetted,1000",
]
DEFAULTS = {"Riau": 11, "Jambi": 11, "Papua": 11, "Sabah": 11, "Selangor": 0}


def own(*rows):
    header = "country,zone,land_cover_class,depth,land_use,value,climate,quantity,unit,uncertainty"
    return "\n".join([header, *(f"{row},all,co2,t C/ha/yr,30%" for row in rows)])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("rows", "changed"),
    [
        ([",riau,,,all,5"], {"Riau": 5}),
        ([",,2,,all,5"], {"Papua": 5, "Sabah": 5}),
        ([",,,Thin,all,5"], {"Sabah": 5}),
        ([",,,thin,rewetted,-1"], {"Selangor": -1}),
        ([",Riau,,,all,5", "IDN,,,,oil_palm,6"], {"Riau": 5, "Jambi": 6, "Papua": 6}),
        ([",,2,,all,5", ",,2,thin,all,6"], {"Papua": 5, "Sabah": 6}),
        ([",Riau,,,all,5", ",,,deep,all,6", ",Riau,,deep,all,7"], {"Riau": 7, "Jambi": 6}),
        ([",Riau,,,all,5", ",,,deep,all,5"], {"Riau": 5, "Jambi": 5}),
        ([",Riau,,,all,5", ",,,thin,all,6"], {"Riau": 5, "Sabah": 6}),
    ],
)
def test_the_more_specific_row_wins(from_table, rows, changed):
    draft = from_table(ROWS, HEADER, own=own(*rows))
    assert draft.tables["emissions"].groupby("zone")["c_kt"].sum().to_dict() == DEFAULTS | changed
    assert (draft.details["own_factors_share"], draft.warnings) == (len(changed) / 5, [])

    activity = draft.tables["activity"]
    manifest = parse_manifest(describe(draft, None, None))
    co2_t = sum(use["share"] * use["co2_t"] for use in rates_by_use(activity, manifest).values())
    co2_kt = draft.tables["emissions"].groupby("zone")["co2_kt"].sum()
    assert dict(zip(activity["zone"], co2_t, strict=True)) == pytest.approx(co2_kt.to_dict())


@pytest.mark.parametrize(
    "rows",
    [
        [",Riau,,,all,5", ",,,deep,all,6"],
        [",,1,,all,5", ",,,deep,all,6"],
        [",,,deep,all,5", ",,,,oil_palm,6"],
        [",Aceh,,,all,5", ",aceh,,,all,6"],
    ],
)
def test_a_tie_that_differs_names_both_rows(from_table, rows):
    with pytest.raises(InputError, match=r"my\.csv, line 3: this conflicts with line 2"):
        from_table(ROWS, HEADER, own=own(*rows))


def test_a_row_that_matches_no_hectare_is_named(from_table):
    rows = own(",Riao,,,all,5", ",Riau,,,all,5", ",,,,sago,5", ",,3,,all,5", ",,,shallow,all,5")
    draft = from_table(ROWS, HEADER, own=rows)
    misspelt, warning = map(str, draft.warnings)
    assert misspelt.endswith("for Riao, but this run has no such zone. Did you mean 'Riau'?")
    assert "my.csv: lines 2, 4, 5, 6 match no drained or rewetted hectare" in warning
    by_country = draft.tables["countries"].query("land_use == 'total'")
    assert by_country["area_own_factors_ha"].tolist() == [1000, 0]
    assert from_table(ROWS, HEADER).details["own_factors_share"] is None


def test_unknown_nutrients_take_the_own_factor_of_the_assumed_ones(from_table):
    factors = "climate,land_use,nutrients,quantity,value,unit\nall,cropland,poor,co2,2,t C/ha"
    rows = ["FIN,2020,boreal,cropland,1000", "DEU,2020,temperate,cropland,1000"]
    emissions = from_table(rows, own=factors).tables["emissions"]
    assert emissions.groupby("zone")["c_kt"].sum().to_dict() == {"DEU": 7.9, "FIN": 2}


def test_two_tables_of_one_name_stay_apart_in_the_manifest(run, tmp_path):
    paths = [tmp_path / folder / "my.csv" for folder in "ab"]
    for path, row in zip(paths, ("tropical_wet,all,co2,1", "all,all,co2,3"), strict=True):
        path.parent.mkdir()
        path.write_text(f"climate,land_use,quantity,value,unit\n{row},t C/ha")
    tables = run([(2000, "IDN", "tropical_wet", 16, True, 1)], factors=list(map(str, paths)))
    rates = rates_by_use(tables["activity"], tables["manifest"])
    assert rates["cropland"]["co2_t"].tolist() == [11]
