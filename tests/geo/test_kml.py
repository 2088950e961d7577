"""What GDAL alone loses of a KML file: holes, values and the names of attributes."""

import pytest
import shapely

from agflux._catalog.schema import VectorFile
from agflux._geo.vectors import read_features


def ring(box):
    points = " ".join(f"{x},{y}" for x, y in shapely.box(*box).exterior.coords)
    return f"<LinearRing><coordinates>{points}</coordinates></LinearRing>"


def polygon(**boundaries):
    sides = (
        f"<{s}BoundaryIs>{''.join(map(ring, b))}</{s}BoundaryIs>" for s, b in boundaries.items()
    )
    return f"<Polygon>{''.join(sides)}</Polygon>"


def placemark(data="", shape=None):
    shape = shape or polygon(outer=[(0, 0, 9, 9)])
    data = f"<ExtendedData>{data}</ExtendedData>"
    return f"<Placemark id='p'><name>label</name>{data}{shape}</Placemark>"


def typed(kind, text, field="share"):
    """A schema of its own, and a placemark that has a value in it."""
    schema = f"<Schema id='{kind}'><SimpleField name='{field}' type='{kind}'/></Schema>"
    value = f"<SimpleData name='{field}'>{text}</SimpleData>"
    return schema + placemark(f"<SchemaData schemaUrl='#{kind}'>{value}</SchemaData>")


def read(folder, content, *fields):
    (folder / "a.kml").write_text(f"<kml><Document>{content}</Document></kml>")
    return read_features(VectorFile(path=str(folder / "a.kml")), "soil", {f: f for f in fields})


@pytest.mark.parametrize(
    ("shape", "area", "corrected"),
    [
        (polygon(outer=[(0, 0, 9, 9)], inner=[(1, 1, 2, 2)]), 80, False),
        (polygon(outer=[(0, 0, 9, 9)], inner=[(1, 1, 2, 2), (3, 3, 5, 5)]), 76, True),
        (polygon(outer=[(0, 0, 9, 9), (1, 1, 2, 2), (10, 0, 12, 2)]), 84, True),
        (polygon(outer=[(0, 0, 1, 1)]) + polygon(outer=[(2, 2, 4, 4)]), 5, True),
    ],
    ids=["plain", "holes in one boundary", "outer rings", "two shapes"],
)
def test_every_ring_is_kept(tmp_path, shape, area, corrected):
    features = read(tmp_path, placemark(shape=shape))
    assert (features.shapes[0].area, features.corrected) == (area, corrected)


def test_each_value_has_the_type_of_its_own_schema(tmp_path):
    values = {"int": "01", "float": "0.60", "double": "2.0", "string": "1.10", "short": "0.5"}
    features = read(tmp_path, "".join(map(typed, values, values.values())), "share")
    assert features.fields["share"].tolist() == ["1", "0.6", "2", "1.10", "0.5"]
    assert features.corrected
    assert not read(tmp_path, typed("int", "1"), "share").corrected


@pytest.mark.parametrize("field", ["NAME", "name", "id", "description", "peat type", "Tümpel"])
@pytest.mark.parametrize("declared", [True, False])
def test_an_attribute_goes_by_its_own_name(tmp_path, field, declared):
    plain = placemark(f"<Data name='{field}'><value>North</value></Data>")
    content = typed("string", "North", field) if declared else plain
    fields = read(tmp_path, content, field, field.upper(), "Name").fields
    assert [fields[f][0] for f in (field, field.upper(), "Name")] == ["North", "North", "label"]


def test_the_names_that_gdal_gave_still_work(tmp_path):
    content = typed("string", "North", "NAME") + typed("int", "7", "peat type")
    fields = read(tmp_path, content, "NAME2", "peat_type").fields
    assert [values.tolist() for values in fields.values()] == [["North", ""], ["", "7"]]
