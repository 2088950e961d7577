"""A catalog's `where`, `columns` and `labels`."""

import pytest
import yaml

from agflux._catalog.document import from_yaml
from agflux._catalog.load import load_catalog
from agflux._errors import InputError
from agflux._io.tables import Layout, TableFile, UnknownWordError, read_table

LAYOUT = Layout({"year": (), "land_use": (), "area_ha": ("ha",)}, {"zone": ()})
FINNISH = """Vuosi;Maankäyttö;Ala;Tila
2020;Pelto;1;lopullinen
2020;Pelto;7;ennakko
2021;NURMI;2;Lopullinen
"""
COLUMNS = {"Vuosi": "year", "Maankäyttö": "land_use", "Ala": "area_ha"}


@pytest.fixture
def read(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def read(text=FINNISH, entry=None, **keys):
        (tmp_path / "t.csv").write_text(text, encoding="utf-8")
        entry = entry or ({"path": "t.csv", **keys} if keys else "t.csv")
        catalog = load_catalog({"version": 1, "method": "peatlands", "activity": entry})
        return read_table(catalog.activity, LAYOUT)

    return read


def advised(error):
    return yaml.safe_load(str(error.value).partition("in the catalog: ")[2])


def test_a_table_in_another_language_reads_like_ours(read):
    labels = {"pelto": "cropland", "Nurmi": "grassland"}
    table = read(columns=COLUMNS, labels=labels, where={"tila": "lopullinen"})
    assert table.frame.to_dict("index") == {
        2: {"year": "2020", "land_use": "cropland", "area_ha": "1"},
        4: {"year": "2021", "land_use": "grassland", "area_ha": "2"},
    }
    assert table.headers == ("year", "land_use", "area_ha", "")
    assert not table.notes


@pytest.mark.parametrize("column", ["Maankäyttö", "land_use"])
@pytest.mark.parametrize("word", ["Pelto", "cropland"])
def test_where_takes_their_names_or_ours(read, column, word):
    table = read(columns=COLUMNS, labels={"Pelto": "cropland"}, where={column: word, "year": 2020})
    assert table.frame["area_ha"].tolist() == ["1", "7"]


def test_where_tells_of_a_value_that_no_row_has(read):
    (note,) = read(columns=COLUMNS, where={"Tila": ["lopullinen", "enakko"]}).notes
    assert note.kind == "where-unmatched"
    assert "activity.where lists 'enakko'" in note.text


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"where": {"Tila": "uusi"}}, "keeps none of its rows"),
        ({"where": {"Status": "final"}}, "no column 'Status', which `where` names"),
        ({"labels": {"Laji": {"a": "b"}}}, "no column 'Laji', which `labels` names"),
        ({"columns": COLUMNS | {"Alue": "zone"}}, "no column 'Alue', which `columns` names"),
        ({"columns": COLUMNS | {"Tila": "zonee"}}, "not read here.*Did you mean 'zone'"),
        ({"columns": COLUMNS | {"Tila": "year"}}, "more than one column 'year'"),
        ({"labels": {"cropland": ["Pelto"]}}, "activity.labels: 'cropland' has a list"),
        ({"colums": {}}, "activity: unknown key 'colums'. Did you mean 'columns'"),
    ],
)
def test_a_choice_that_cannot_work_is_refused(read, keys, message):
    with pytest.raises(InputError, match=message):
        read(**{"columns": COLUMNS} | keys)


def test_a_label_for_a_number_must_not_reach_an_amount(read):
    text = "year,land_use,ha\n2020,1,5\n2021,01,1\n"
    with pytest.raises(InputError, match="would replace 1 in the columns land_use, ha"):
        read(text, labels={1: "cropland"})
    frame = read(text, labels={"land_use": {1: "cropland"}}).frame
    assert frame[["land_use", "area_ha"]].values.tolist() == [["cropland", "5"], ["cropland", "1"]]


def test_the_lines_shown_for_a_missing_column_work_once_filled_in(read):
    text = "year,land_use,Ala\n2020,cropland,3\n"
    with pytest.raises(InputError) as error:
        read(text)
    assert advised(error) == {"path": "t.csv", "columns": {"<its header for area_ha>": "area_ha"}}
    entry = advised(error) | {"columns": {"Ala": "area_ha"}}
    assert read(text, entry).frame["area_ha"].tolist() == ["3"]


def test_the_lines_shown_for_unknown_words_list_them_all(read):
    def parse(cell):
        raise UnknownWordError(f"{cell} is not known.", cell)

    table = read(columns=COLUMNS, labels={"Pelto": "croppland"})
    with pytest.raises(InputError, match="line 2: croppland is not known") as error:
        table.mapped("land_use", parse)
    assert advised(error) == {"labels": {"Pelto": "<our word>", "NURMI": "<our word>"}}


@pytest.mark.parametrize("word", ["NO", "1.10", "a: {b}, #c", "two\nlines", "it's"])
def test_the_lines_shown_are_one_line_of_yaml_whatever_the_word(word):
    text = TableFile("t.csv", written="t.csv").advice("So", "where", {"zone": [word]})
    assert "\n" not in text
    entry = from_yaml(text.partition("catalog: ")[2], "catalog")
    assert entry == {"path": "t.csv", "where": {"zone": [word]}}


def test_lines_that_were_copied_with_no_break_spaces_are_read():
    text = "activity:\n\u00a0\u00a0path:\u00a0a\u00a0b.csv\n"
    assert from_yaml(text, "catalog") == {"activity": {"path": "a\u00a0b.csv"}}


def test_the_keys_may_stand_beside_a_legend_or_a_soil_table():
    catalog = load_catalog(
        {
            "version": 1,
            "method": "peatlands",
            "soil": {"path": "s.tif", "table": "t.csv", "columns": {"ID": "unit"}},
            "land_cover": {"maps": {2020: "m.tif"}, "legend": "l.csv", "labels": {"a": "forest"}},
            "climate": {"zone": "boreal_moist"},
            "livestock": "all-grazed",
            "zones": {"path": "z.gpkg", "field": "name", "codes": "custom"},
        }
    )
    assert catalog.soil.table.choices == {"columns": {"ID": "unit"}}
    assert catalog.land_cover.legend.choices == {"labels": {"a": "forest"}}
    assert catalog.soil.model_dump()["table"] == catalog.soil.table.path
