"""`where` beside a vector file."""

import pytest
import shapely

from agflux import InputError
from agflux._catalog.maps import Stratum, Zones
from agflux._catalog.sources import YearFile
from agflux._geo.grid import GLOBE
from agflux._io.where import Selection, comparable
from agflux._soils.layers.zones import read_zones
from agflux._soils.survey.sources import open_map
from agflux._soils.survey.surveyor import Surveyor
from worlds import write_tif, write_zones

BOXES = [shapely.box(10 + n, 50, 11 + n, 51) for n in range(4)]


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return write_zones(
        tmp_path_factory.mktemp("where") / "map.gpkg",
        BOXES,
        Name=["a", "b", "c", "d"],
        kind=["Canal", "ditch ", None, "river"],
        level=[1.0, 2.0, 1.0, 1.5],
        burned=["2019-08-31", "2020", "2019", "20190102"],
    )


def opened(path, where, *, year=None, store=None, **options):
    """The names of the features that are kept, and the warnings."""
    file, surveyor = YearFile(path=path, field="name", where=where), Surveyor(store, 675)
    source = open_map(surveyor, "soil", file.of_year(year) if year else file, GLOBE, **options)
    return "".join(source.labels), surveyor.warnings


@pytest.mark.parametrize(
    ("where", "kept"),
    [
        ({"kind": ["canal", "DITCH"]}, "ab"),
        ({"KIND": None}, "c"),
        ({"level": "01"}, "ac"),
        ({"level": [1.5, 2]}, "bd"),
        ({"level": 1, "kind": ["canal", "ditch"]}, "a"),
    ],
)
def test_features_need_a_listed_value_in_every_field(path, where, kept):
    assert opened(path, where) == (kept, [])


def test_only_whole_numbers_have_several_spellings():
    assert len(set(map(comparable, ["1", "01", "1.0", " +1"]))) == 1
    assert len(set(map(comparable, ["1.1", "1.10", "1e1", "10", "-10"]))) == 5
    assert comparable("Re\u0301union") == comparable("RÉUNION")


def test_a_value_that_matches_nothing_is_reported(path):
    kept, (warning,) = opened(path, {"kind": ["canal", "dich"]})
    assert (kept, warning.kind) == ("a", "where-unmatched")
    assert "'dich' for 'kind', which no feature has. Did you mean 'ditch'?" in warning.text
    kept, (warning,) = opened(path, {"kind": "drain"}, may_be_empty=True)
    assert (kept, warning.kind, warning.severity) == ("", "where-keeps-nothing", 0)


@pytest.mark.parametrize(
    ("where", "year", "message"),
    [
        ({"kinds": "canal"}, None, r"no field 'kinds' \(soil.where\). Did you mean 'kind'"),
        ({"level": 7}, None, "keeps none of its features.* It holds '1', '1.5', '2'"),
        ({"level": 2, "kind": "canal"}, None, "Each value occurs, but"),
        ({"burned": "{year}"}, None, "stands only for the year of a map"),
        ({"kind": "{year}"}, 2019, "needs years such as 2019"),
    ],
)
def test_a_selection_that_cannot_be_meant_is_refused(path, where, year, message):
    with pytest.raises(InputError, match=message):
        opened(path, where, year=year)


def test_the_year_selects_years_and_dates_and_is_part_of_the_key(path, tmp_path):
    def of(year, **more):
        where = {"burned": "{year}"} | more
        return opened(path, where, year=year, store=str(tmp_path), may_be_empty=True)

    assert [of(2019), of(2020), of(2019, level=1)] == [("acd", []), ("b", []), ("ac", [])]
    kept, (warning,) = of(2021)
    assert (kept, warning.text) == ("", "soil.where keeps none of its features for 2021.")


def test_a_value_need_only_occur_in_one_of_several_files(path, tmp_path):
    other = write_zones(tmp_path / "other.gpkg", BOXES[:1], name=["e"], kind=["drain"])
    assert opened([path, other], {"kind": "drain"}) == ("e", [])


def test_zones_are_selected_and_keyed_by_it(path):
    plain = Zones(path=path, field="name", codes="custom")
    chosen = Zones(path=path, field="name", codes="custom", where={"level": [1, 9]})
    features = read_zones(chosen)
    assert features.fields["field"].tolist() == ["a", "c"]
    assert shapely.equals(features.shapes, BOXES[::2]).all()
    assert [note.kind for note in features.notes] == ["where-unmatched"]
    assert chosen.options() == plain.options() | {"where": {"level": ["1", "9"]}}


def test_features_that_are_not_kept_cause_no_warning_and_keep_their_numbers(tmp_path):
    shapes = [BOXES[0].exterior, BOXES[1], BOXES[2].exterior]
    path = write_zones(tmp_path / "map.gpkg", shapes, name=["a", "b", "c"], kind=[0, 1, 1])
    (warning,) = opened(path, {"kind": 1})[1]
    assert "left out: c (feature 3)." in warning.text


def test_it_is_refused_beside_a_raster(tmp_path):
    path = write_tif(tmp_path / "map.tif", [[1.0]], 10, 50)
    with pytest.raises(InputError, match=r"is a raster, and soil\.where"):
        opened(path, {"kind": 1})


@pytest.mark.parametrize("where", ["kind = 1", {}, {"kind": []}, {"kind": {"year": None}}])
def test_the_catalog_wants_fields_with_values(path, where):
    with pytest.raises(ValueError, match="to keep"):
        Stratum(path=path, inside="drained", where=where)


def test_a_date_in_any_order_gives_its_year_and_the_rest_are_named():
    dates = ["2019", "2019214", "20190802", "2019-08-02T10:00:00Z", "2019/8/2 10:00", "2.8.2019"]
    dates += ["08/13/2019 3:00 PM", "2 Aug 2019", "August 2, 2019", "2019.0"]
    others = ["02/08/2020", "02/08/19", "2019-2020", "2019 2020", ""]
    selection = Selection({"on": ["{year}"]}, "a.gpkg", "fire", 2019)
    assert selection.keeps({"on": dates + others}).tolist() == [True] * 10 + [False] * 5
    (warning,) = selection.warnings("feature")
    assert "holds '', '02/08/19', '2019 2020', '2019-2020', with no year" in warning.text
