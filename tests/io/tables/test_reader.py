import csv
import gzip
import hashlib
import io
import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st

from agflux._errors import InputError
from agflux._io.tables import Layout, limits, read_table
from agflux._io.tables.text import decode_text

LAYOUT = Layout({"country": ("Country or Area",), "value": ()}, {"note": ()})
CLEAN = "country,value\nCôte d\u2019Ivoire,1.5\nNA,2\n"


@pytest.fixture
def read(tmp_path):
    def read(content, *layouts, name="t.csv"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(str(path), *(layouts or [LAYOUT]))

    return read


SAVED = {
    **{
        encoding: CLEAN.encode(encoding)
        for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")
    },
    "two encodings": CLEAN.encode().replace("ô".encode(), b"\xf4"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "tabs": CLEAN.replace(",", "\t"),
    "semicolons": CLEAN.replace(",", ";").replace(".", ","),
    "quoted decimal comma": CLEAN.replace("1.5", '"1,5"'),
    "sep line": "sep=:\n" + CLEAN.replace(",", ":"),
    "title": 'Energy, "draft\n\n,,\n' + CLEAN,
    "comments": "# country,value\n" + CLEAN.replace("NA", '# a,"b\nNA'),
    "blank rows": CLEAN.replace("\n", "\n\n , \n"),
    "case and spaces": CLEAN.replace("country,", " COUNTRY_OR area ,").replace(",", " , "),
    "header repeated": CLEAN.replace("NA", "\ufeffcountry,value\nNA"),
    "trailing commas": CLEAN.replace("\n", ",\n"),
    "trailing commas on rows": CLEAN.replace("5\n", "5,\n").replace("2\n", "2,\n"),
    "closing remarks": CLEAN + "\nSource: FAO, 2020\nProvisional\n",
    "gzip": gzip.compress(CLEAN.encode()),
}


@pytest.mark.parametrize("content", SAVED.values(), ids=SAVED)
def test_a_table_reads_the_same_however_it_was_saved(read, content):
    table = read(content)
    assert table.frame["country"].tolist() == ["Côte d\u2019Ivoire", "NA"]
    assert table.numbers("value").tolist() == [1.5, 2]


def test_a_table_inside_a_zip(read, tmp_path, monkeypatch):
    monkeypatch.setenv("AGFLUX_CACHE", str(tmp_path / "cache"))
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("t.csv", CLEAN)
    table = read(packed.getvalue(), name="t.zip")
    assert table.numbers("value").tolist() == [1.5, 2]
    assert table.sha256 == hashlib.sha256(CLEAN.encode()).hexdigest()


def test_rows_know_their_line_in_the_file(read):
    table = read('title\ncountry,value,note\n\nA,1,"two\nlines"\nB,x\n')
    assert table.frame.index.tolist() == [4, 6]
    assert table.frame["note"].tolist() == ["two\nlines", ""]
    with pytest.raises(InputError, match=r"t\.csv, line 6: value must be a number.*'x'"):
        table.numbers("value")


def test_the_first_layout_that_fits_is_read_with_its_kept_columns(read):
    long, wide = Layout({"area": (), "year": ()}), Layout({"area": ()}, keep=r"Y\d{4}")
    table = read("Area,Y1990,Y1990F,Y1991\nA,1,E,2\n", long, wide)
    assert table.layout is wide
    assert list(table.frame) == ["area", "Y1990", "Y1991"]
    assert table.headers == ("Area", "Y1990", "Y1990F", "Y1991")


def test_a_field_past_the_last_header_is_read_only_where_the_product_has_one(read):
    layout = Layout({"country": (), "value": ()}, unnamed=1)
    assert read("country,value\nA,1,0\nB,2,7\n", layout).numbers("value").tolist() == [1, 2]
    with pytest.raises(InputError, match="line 3: 4 fields"):
        read("country,value\nA,1,0\nB,2,5,7\n", layout)


def test_a_row_with_cells_missing_is_not_taken_for_a_remark(read):
    assert read("country,value\nA\nB,2\n").frame["country"].tolist() == ["A", "B"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("country,value\nA,1\nB,2,5\n", "line 3: 3 fields under 2 headers"),
        ("country,value\nA,1,5\nB,2,5\n", "line 2: 3 fields"),
        ("country,value,note\nA,1,\nB,2,5,\n", "line 3: 4 fields"),
        ("country,value,note\nA,1,5,\nB,2,5,\n", "line 2: 4 fields"),
        ("country,value\nKorea, Rep.,2\n", "line 2: 3 fields"),
        ('country,value\nA,1\n"B,2\nC,3\n', "line 3: a quotation mark"),
        ('country,value\n"A,1\nB",2\n', "line 2: a quotation mark"),
        ('"country","value"\n"A","12', "line 2: a quotation mark"),
        ("country,value,Value\nA,1,2\n", "more than one column 'value'"),
        ("country,amount\nA,1\n", "no column 'value'.*'country', 'amount'"),
        ("", "is empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not text"),
        (CLEAN.encode("utf-16")[:-1], "cut short"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-9], "cut short"),
    ],
)
def test_a_table_that_cannot_be_trusted_is_refused_by_name(read, content, message):
    with pytest.raises(InputError, match=rf"t\.csv.*{message}"):
        read(content)


@pytest.mark.parametrize(
    ("limit", "value"),
    [
        ("MAX_FILE_BYTES", 20),
        ("MAX_UNPACKED_BYTES", 20),
        ("MAX_LINE_CHARACTERS", 16),
        ("MAX_ROWS", 2),
        ("MAX_CELLS", 3),
    ],
)
def test_a_table_past_a_limit_is_refused(read, monkeypatch, limit, value):
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(InputError, match="limit"):
        read(gzip.compress(CLEAN.encode()))


def test_bytes_that_windows_leaves_undefined_read_as_latin_1():
    assert decode_text(b"caf\xe9 \x81", "x") == "café \x81"


@given(
    rows=st.lists(st.tuples(st.text('aé,;"\t ', max_size=6), st.floats(-1e9, 1e9)), min_size=1),
    delimiter=st.sampled_from(",;\t"),
    encoding=st.sampled_from(["utf-8", "utf-16", "cp1252"]),
)
def test_what_the_csv_module_writes_is_read_back(tmp_path_factory, rows, delimiter, encoding):
    path = tmp_path_factory.getbasetemp() / "written.csv"
    rows = [(f"x{text}x", value) for text, value in [*rows, ("", 0.5)]]
    with path.open("w", encoding=encoding, newline="") as file:
        csv.writer(file, delimiter=delimiter).writerows([("country", "value"), *rows])
    table = read_table(str(path), LAYOUT)
    assert list(zip(table.frame["country"], table.numbers("value"), strict=True)) == rows
