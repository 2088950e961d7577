"""Features as people save them: their formats, their text and their shapes."""

import gzip
import json
import sqlite3
import struct
import zipfile
from contextlib import closing

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pyogrio
import pytest
import rasterio
import shapely
from pyproj import CRS, Transformer

from agflux import InputError
from agflux._catalog.schema import VectorFile
from agflux._geo.vectors import is_vector, read_features
from agflux._io.files import storage

BOXES = [shapely.box(10, 50, 11, 51), shapely.box(11, 50, 12, 52)]
NAMES = ["Dún Laoghaire", "Kärnten"]


def write(path, shapes=BOXES, names=NAMES, crs="EPSG:4326", kind="Polygon", **options):
    values = np.array(names, object if isinstance(names[0], str) else None)
    wkb = [shape if isinstance(shape, bytes) else shapely.to_wkb(shape) for shape in shapes]
    wkb = np.array(wkb, object)
    pyogrio.raw.write(str(path), wkb, [values], ["name"], geometry_type=kind, crs=crs, **options)
    return path


def read(path, layer=None, field="name", **options):
    file = VectorFile(path=str(path), layer=layer, field=field)
    return read_features(file, "soil", {"field": field} if field else {}, **options)


def is_the_two_boxes(features):
    assert features.fields["field"].tolist() == NAMES
    assert shapely.area(shapely.symmetric_difference(features.shapes, BOXES)).max() < 1e-6
    return not features.notes


def zipped(path, *members):
    with zipfile.ZipFile(path, "w") as archive:
        for member in members:
            for file in sorted(member.rglob("*")) if member.is_dir() else [member]:
                archive.write(file, file.relative_to(member.parent))
    return path


def parquet(path, column=None, **about):
    geo = {"primary_column": "outline", "columns": {"outline": {"encoding": "WKB"} | about}}
    column = shapely.to_wkb(BOXES) if column is None else column
    table = pa.table({"name": pa.array(NAMES).dictionary_encode(), "outline": column})
    pq.write_table(table.replace_schema_metadata({"geo": json.dumps(geo)}), path)
    return path


def placemark(name, shape, extra=""):
    ring = " ".join(f"{x},{y},0" for x, y in shape.exterior.coords)
    return (
        f"<Placemark><name>{name}</name>{extra}<MultiGeometry><Point><coordinates>10,50"
        "</coordinates></Point><Polygon><outerBoundaryIs><LinearRing><coordinates>"
        f"{ring}</coordinates></LinearRing></outerBoundaryIs></Polygon></MultiGeometry></Placemark>"
    )


def folder(name, *contents):
    return f"<Folder><name>{name}</name>{''.join(contents)}</Folder>"


def kml(path, *contents, encoding="utf-8"):
    # As ArcGIS writes it, with a prefix that is never declared.
    head = f'<?xml version="1.0" encoding="{encoding}"?><kml><Document xsi:schemaLocation="x">'
    path.write_text(f"{head}{''.join(contents)}</Document></kml>", encoding)
    return path


def gzipped(path):
    (packed := path.with_name(f"{path.name}.gz")).write_bytes(gzip.compress(path.read_bytes()))
    return packed


def geodatabase(path):
    write(path, driver="OpenFileGDB", layer="provinces")
    roads = shapely.boundary(BOXES)
    return write(path, roads, kind="LineString", driver="OpenFileGDB", layer="roads", append=True)


def geoarrow(path):
    rings = [[[[{"x": x, "y": y} for x, y in box.exterior.coords]]] for box in BOXES]
    return parquet(path, pa.array(rings), encoding="multipolygon")


def projected_parquet(path):
    forward = Transformer.from_crs(4326, 3857, always_xy=True).transform
    wkb = shapely.to_wkb(shapely.transform(BOXES, forward, interleaved=False))
    return parquet(path, wkb, crs=CRS(3857).to_json_dict())


MARKS = [placemark(name, box) for name, box in zip(NAMES, BOXES, strict=True)]
SAVED = {
    "geodatabase": lambda at: geodatabase(at / "a.gdb"),
    "zipped geodatabase": lambda at: zipped(at / "a.zip", geodatabase(at / "a.gdb")),
    "geodatabase in a zip in a zip, unnamed": lambda at: zipped(
        at / "content", zipped(at / "a.gdb.zip", geodatabase(at / "a.gdb"))
    ),
    "GeoParquet": lambda at: parquet(at / "a.parquet"),
    "GeoParquet, projected and unnamed": lambda at: projected_parquet(at / "download"),
    "GeoParquet as GeoArrow": lambda at: geoarrow(at / "a.parquet"),
    "KML folders, nested and of one name": lambda at: kml(
        at / "a.kml", folder("A", MARKS[0], folder("A", folder("empty"), MARKS[1]))
    ),
    "KML in Latin-1": lambda at: kml(at / "a.kml", *MARKS, encoding="iso-8859-1"),
    "KML in UTF-16": lambda at: kml(at / "a.kml", *MARKS, encoding="utf-16"),
    "KMZ": lambda at: zipped(at / "a.kmz", kml(at / "doc.kml", MARKS[0], folder("B", MARKS[1]))),
    "KMZ of linked layers": lambda at: write(at / "a.kmz", driver="LIBKML"),
    "gzipped GeoJSON": lambda at: gzipped(write(at / "a.geojson")),
    "GeoPackage, unnamed": lambda at: write(at / "a.gpkg").rename(at / "download"),
    "FlatGeobuf, unnamed": lambda at: write(at / "a.fgb", SPATIAL_INDEX="NO").rename(at / "a.bin"),
    "shapefile with heights": lambda at: write(
        at / "a.shp", shapely.force_3d(BOXES, 5), kind="Polygon Z"
    ),
    "a shapefile's folder": lambda at: write(at / "a.shp").parent,
}


@pytest.mark.parametrize("save", SAVED.values(), ids=list(SAVED))
def test_every_format_gives_the_same_features(tmp_path, save):
    path = save(tmp_path)
    assert is_vector(str(path))
    assert is_the_two_boxes(read(path))


def test_a_kml_folder_is_chosen_with_those_below_it_and_its_own_fields(tmp_path):
    depth = "<ExtendedData><Data name='depth'><value>deep</value></Data></ExtendedData>"
    link = "<NetworkLink><Link><href>more.kml</href></Link></NetworkLink>"
    inner = folder("Inner", placemark("b", BOXES[1], depth))
    path = kml(tmp_path / "a.kml", folder("Bogs", MARKS[0], inner), folder("Other", MARKS[1], link))
    features = read(path, layer="bogs", field="depth")
    assert (features.fields["field"].tolist(), features.notes) == (["", "deep"], ())
    assert "not followed: more.kml" in read(path).notes[0].text
    with pytest.raises(InputError, match=r"no folder 'bog' \(soil\.layer\)\. Did you mean 'bogs'"):
        read(path, layer="bog")


def raster(path, driver="GTiff"):
    transform = rasterio.Affine(1, 0, 10, 0, -1, 50)
    with rasterio.open(path, "w", driver, 2, 2, 1, "EPSG:4326", transform, "uint8") as file:
        file.write(np.ones((1, 2, 2), "uint8"))
    return path


def test_rasters_are_told_from_vectors(tmp_path):
    assert not is_vector("s3://nothing-is-opened/a.tif")
    assert is_vector("s3://nothing-is-opened/a.zip/a.shp")
    footprint = write(tmp_path / "footprint.geojson")
    for path in (
        raster(tmp_path / "download"),
        raster(tmp_path / "a.gpkg", "GPKG"),
        zipped(tmp_path / "a.zip", raster(tmp_path / "a.tif"), footprint),
        zipped(tmp_path / "b.zip", tmp_path / "a.gpkg"),
    ):
        assert not is_vector(str(path))


def test_detection_copies_nothing_large_from_a_bucket(tmp_path, bucket, monkeypatch):
    monkeypatch.setattr("agflux._geo.vectors.detection.MOST_BYTES_FETCHED", 0)
    monkeypatch.setattr("agflux._io.files.inputs._copy_from_bucket", None)
    for path, expected in {
        write(tmp_path / "shapes.gpkg"): True,
        raster(tmp_path / "pixels.gpkg", "GPKG"): False,
        zipped(tmp_path / "a.zip", geodatabase(tmp_path / "a.gdb")): True,
        zipped(tmp_path / "b.zip", raster(tmp_path / "a.tif")): False,
        parquet(tmp_path / "download"): True,
    }.items():
        storage.write_bytes(f"{bucket}/{path.name}", path.read_bytes())
        assert is_vector(f"{bucket}/{path.name}") == expected


def text(path, content):
    path.write_text(content)
    return path


def table_only(path):
    pq.write_table(pa.table({"name": NAMES}), path)
    return path


@pytest.mark.parametrize(
    ("save", "words"),
    [
        (lambda at: raster(at / "a.shp"), "is a TIFF image"),
        (lambda at: raster(at / "a.gpkg", "GPKG"), "of pixels"),
        (lambda at: text(at / "a.geojson", "<!DOCTYPE html><p>Log in"), "is a web page"),
        (lambda at: text(at / "a.gpkg", "version https://git-lfs.example"), "git lfs pull"),
        (lambda at: table_only(at / "a.parquet"), "marks no column as shapes"),
        (lambda at: parquet(at / "a.parquet", encoding="new"), "metadata cannot be read"),
        (lambda at: write(at / "a.shp", shapely.boundary(BOXES), kind="LineString"), "only Line"),
    ],
)
def test_a_whole_file_of_another_kind_is_named_and_not_called_damaged(tmp_path, save, words):
    with pytest.raises(InputError, match=words) as error:
        read(save(tmp_path))
    assert not any(word in str(error.value) for word in ("corrupt", "truncated", "cut short"))


@pytest.mark.parametrize("part", ["shp", "shx", "dbf", "gpkg", "fgb", "geojson", "kml", "parquet"])
def test_a_file_cut_short_is_refused(tmp_path, part):
    path = tmp_path / f"a.{'shp' if part in ('shx', 'dbf') else part}"
    {"parquet": parquet, "kml": lambda path: kml(path, *MARKS)}.get(part, write)(path)
    data = (cut := path.with_suffix(f".{part}")).read_bytes()
    cut.write_bytes(data[: -9000 if part == "gpkg" else -8 if part == "shx" else -40])
    with pytest.raises(InputError, match=r"a\.\w+: .*[Cc]opy it again"):
        read(path)


def shapefile(folder, names, encoding, cpg=None, mark=0):
    path = write(folder / "a.shp", names=names, encoding=encoding)
    path.with_suffix(".cpg").unlink(missing_ok=True)
    if cpg:
        path.with_suffix(".cpg").write_text(cpg)
    table = bytearray(path.with_suffix(".dbf").read_bytes())
    table[29] = mark
    path.with_suffix(".dbf").write_bytes(table)
    return path


@pytest.mark.parametrize(
    ("names", "saved", "warned"),
    [
        (NAMES, ("UTF-8",), False),
        (NAMES, ("UTF-8", None, 0x57), False),
        (["泥炭地", "Карелия"], ("UTF-8", "System", 0x03), False),
        (["Карелия", "Коми"], ("CP1251", None, 0xC9), False),
        (["Карелия", "Коми"], ("CP1251", "ANSI 1251\r\n"), False),
        (["Łódź", "Plzeň"], ("ISO-8859-2", "88592"), False),
        (["泥炭地", "湿原"], ("CP932", None, 19), False),
        (["Šiauliai", "Œuf"], ("CP1252", None, 0x57), True),
        (NAMES, ("CP1252", "UTF-8"), True),
        (["plain", "words"], ("CP1252",), False),
    ],
)
def test_a_shapefiles_text_is_read_in_its_encoding(tmp_path, names, saved, warned):
    features = read(shapefile(tmp_path, names, *saved))
    assert features.fields["field"].tolist() == names
    assert (
        any("code page" in note and names[0] in note for note in map(str, features.notes)) == warned
    )


def test_a_letter_cut_by_the_fields_width_does_not_spoil_the_rest(tmp_path):
    path = shapefile(tmp_path, ["Карелия", "Коми"], "UTF-8")
    table = path.with_suffix(".dbf")
    table.write_bytes(table.read_bytes().replace("я".encode(), "я".encode()[:1] + b" "))
    assert read(path).fields["field"].tolist() == ["Карели", "Коми"]


def with_bytes(folder, values, cpg, field=b"name"):
    path = shapefile(folder, ["x" * len(values[0]), "y" * len(values[1])], "UTF-8", cpg)
    table = path.with_suffix(".dbf").read_bytes().replace(b"name", field)
    for letter, value in zip((b"x", b"y"), values, strict=True):
        table = table.replace(letter * len(value), value)
    path.with_suffix(".dbf").write_bytes(table)
    return path


@pytest.mark.parametrize(
    ("cpg", "values", "texts"),
    [
        ("1258", [b"U Minh A", b"H\xe2\xf2u"], ["U Minh A", "Hậu"]),
        ("1255", [b"\xe0\xe1", b"\xe0\xe2"], ["אב", "אג"]),
        ("936", ["泥炭地".encode("gbk")[:-1], "湿地".encode("gbk")], ["泥炭", "湿地"]),
    ],
)
def test_no_whole_letter_is_lost_in_any_code_page(tmp_path, cpg, values, texts):
    features = read(with_bytes(tmp_path, values, cpg))
    assert (features.fields["field"].tolist(), features.notes) == (texts, ())


def test_the_names_of_fields_are_decoded_also_in_a_folder_of_shapefiles(tmp_path):
    path = with_bytes(tmp_path, [b"Minh A", b"Minh B"], "1258", b"T\xeanh")
    write(tmp_path / "other.shp")
    for given in (path, tmp_path):
        assert read(given, field="Tênh").fields["field"].tolist() == ["Minh A", "Minh B"]


def test_bytes_outside_the_stated_code_page_stay_apart_and_get_a_warning(tmp_path):
    features = read(with_bytes(tmp_path, [b"a\x81b", b"a\x8db"], "1252"))
    assert features.fields["field"].tolist() == [r"a\x81b", r"a\x8db"]
    assert [note.kind for note in features.notes] == ["code-page-wrong"]


@pytest.mark.parametrize("cpg", ["Klingon", "UTF-16", "hex"])
def test_an_unknown_code_page_is_an_error(tmp_path, cpg):
    with pytest.raises(InputError, match=f"names the encoding '{cpg}'"):
        read(shapefile(tmp_path, NAMES, "UTF-8", cpg))


@pytest.mark.parametrize(
    ("values", "texts"),
    [
        ([1.0, np.nan], ["1", ""]),
        (np.float32([1.1, 2]), ["1.1", "2"]),
        ([2**60 + 1, -1], [str(2**60 + 1), "-1"]),
        ([True, False], ["true", "false"]),
        ([" 01 ", "NO"], ["01", "NO"]),
    ],
)
def test_values_become_text_as_a_table_would_show_them(tmp_path, values, texts):
    assert read(write(tmp_path / "a.gpkg", names=values)).fields["field"].tolist() == texts


def test_a_coded_field_gives_its_codes_and_not_their_descriptions(tmp_path):
    path = write(tmp_path / "a.gpkg", names=np.int32([2, 1]), layer="a")
    with closing(sqlite3.connect(path)) as database:
        database.executescript("""
            CREATE TABLE gpkg_data_columns (table_name, column_name, name, title, description,
                mime_type, constraint_name);
            CREATE TABLE gpkg_data_column_constraints (constraint_name, constraint_type, value, min,
                min_is_inclusive, max, max_is_inclusive, description);
            INSERT INTO gpkg_data_columns (table_name, column_name, constraint_name)
                VALUES ('a', 'name', 'soils');
            INSERT INTO gpkg_data_column_constraints
                (constraint_name, constraint_type, value, description)
                VALUES ('soils', 'enum', '1', 'bog'), ('soils', 'enum', '2', 'fen');
        """)
    assert read(path).fields["field"].tolist() == ["2", "1"]


MIXED = {
    "bog": BOXES[0],
    "outline": BOXES[1].boundary,
    "well": shapely.Point(10, 50),
    "nothing": None,
    "hollow": shapely.Polygon(),
    "flat": shapely.Polygon([(10, 50), (11, 50), (12, 50)]),
    "bow tie": shapely.Polygon([(0, 0), (2, 2), (2, 0), (0, 2)]),
}


def test_what_is_no_polygon_is_named_and_what_is_invalid_is_mended(tmp_path, monkeypatch):
    monkeypatch.setattr("agflux._geo.vectors.ogr.BATCH_FEATURES", 2)
    path = write(tmp_path / "a.gpkg", list(MIXED.values()), list(MIXED), kind="Unknown")
    features = read(path)
    assert np.nan_to_num(shapely.area(features.shapes)).tolist() == [1, 0, 0, 0, 0, 0, 2]
    lines, points, empty, mended = map(str, features.notes)
    assert "lines, not polygons, were left out: outline (feature 2)." in lines
    assert "points, not polygons, were left out: well (feature 3)." in points
    assert "nothing (feature 4), hollow (feature 5), flat (feature 6)." in empty
    assert "1 invalid" in mended

    features = read(path, field=None, lines=True)
    assert shapely.get_dimensions(features.shapes).tolist() == [2, 1, 0, -1, -1, -1, 2]
    assert "feature 4, feature 5, feature 6." in features.notes[0].text


def test_arcs_are_followed(tmp_path):
    points = (11, 50, 9, 50, 11, 50)
    circle = struct.pack("<BII", 1, 10, 1) + struct.pack("<BII6d", 1, 8, 3, *points)
    features = read(write(tmp_path / "a.gpkg", [BOXES[0], circle], kind="Unknown"))
    assert shapely.area(features.shapes) == pytest.approx([1, np.pi], rel=1e-3)


@pytest.mark.parametrize(
    ("crs", "start", "end"),
    [
        (32633, (2e5, 7.8e6), (8e5, 7.8e6)),
        (3413, (-3e6, -6e5), (3e6, -6e5)),
        (2263, (0, 0), (2e6, 2e5)),
    ],
)
def test_a_long_projected_edge_stays_within_a_metre(tmp_path, crs, start, end):
    edge = shapely.LineString([start, end])
    path = write(tmp_path / "a.gpkg", [edge], ["canal"], f"EPSG:{crs}", "LineString")
    vertices = shapely.get_coordinates(read(path, lines=True).shapes)
    middles = (vertices[1:] + vertices[:-1]) / 2
    back = Transformer.from_crs(4326, crs, always_xy=True).transform(*middles.T)
    metres = CRS(crs).axis_info[0].unit_conversion_factor
    assert shapely.distance(shapely.points(*back), edge).max() * metres < 1


@pytest.mark.parametrize("suffix", ["gpkg", "shp"])
@pytest.mark.parametrize(("limit", "most"), [("FEATURES", 1), ("VERTICES", 9)])
def test_a_file_past_a_limit_is_refused(tmp_path, monkeypatch, suffix, limit, most):
    monkeypatch.setattr(f"agflux._geo.vectors.layer.MAX_{limit}", most)
    with pytest.raises(InputError, match=f"limit of {most} {limit.lower()}"):
        read(write(tmp_path / f"a.{suffix}"))


def test_absurd_coordinates_are_refused_before_their_edges_are_cut(tmp_path):
    path = write(tmp_path / "a.gpkg", [shapely.box(0, 0, 1e14, 1e14)], ["a"], "EPSG:3035")
    with pytest.raises(InputError, match=r"not degrees.*soil\.crs"):
        read(path)


@pytest.mark.slow
@pytest.mark.parametrize(
    "fault",
    ["zipped-file-geodatabase", "geoparquet-zones", "kml-with-folders", "yaml-zero-padded-classes"],
)
def test_the_sample_faults_give_the_plain_worlds_result(shared, run, tmp_path, fault):
    results = [
        run(shared / "faults" / name / "catalog.yaml", tmp_path / name).emissions
        for name in ("plain", fault)
    ]
    assert results[0].equals(results[1])
