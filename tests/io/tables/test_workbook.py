import shutil
import zipfile
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter

from agflux._errors import InputError
from agflux._io.tables import Layout, TableFile, read_table

LAYOUT = Layout({"code": (), "value": ()})
ROWS = [["Code", "Value"], ["NA", 1.234], [7, " 2 "]]


def write(path, sheets, corner=(0, 0)):
    with xlsxwriter.Workbook(path) as book:
        for title, rows in sheets.items():
            sheet = book.add_worksheet(title)
            for n, row in enumerate(rows):
                sheet.write_row(corner[0] + n, corner[1], row)
    return str(path)


def test_the_sheet_that_fits_is_found_wherever_its_table_starts(tmp_path):
    sheets = {"About": [["Read me"]], "Empty": [], "Data": [["Title"], [], *ROWS, ["Source: FAO"]]}
    table = read_table(write(tmp_path / "misnamed.xls", sheets, corner=(2, 1)), LAYOUT)
    assert table.frame["code"].to_dict() == {6: "NA", 7: "7"}
    assert table.numbers("value").tolist() == [1.234, 2]
    assert "'Data' row 6: wrong" in str(table.error(6, "wrong"))


def test_of_two_sheets_that_fit_one_must_be_preferred(tmp_path):
    path = write(tmp_path / "t.xlsx", {"Old": ROWS[:2], "HWSD_DATA": ROWS})
    assert len(read_table(path, LAYOUT, sheets=["absent", "hwsd data"]).frame) == 2
    with pytest.raises(InputError, match=r"several tables.*Old, HWSD_DATA"):
        read_table(path, LAYOUT)


def test_a_far_cell_is_refused_unless_it_is_only_formatted(tmp_path):
    def with_far_cell(value):
        with xlsxwriter.Workbook(tmp_path / "t.xlsx") as book:
            sheet = book.add_worksheet()
            for n, row in enumerate(ROWS):
                sheet.write_row(n, 0, row)
            sheet.write("XFD1048576", value, book.add_format({"bold": True}))
        return read_table(str(tmp_path / "t.xlsx"), LAYOUT)

    assert len(with_far_cell("").frame) == 2
    with pytest.raises(InputError, match="spans more than the limit"):
        with_far_cell(1)


def test_a_workbook_cut_short_is_refused(tmp_path):
    path = tmp_path / "t.xlsx"
    write(path, {"Data": ROWS})
    path.write_bytes(path.read_bytes()[:2000])
    with pytest.raises(InputError, match=r"t\.xlsx cannot be read as a workbook"):
        read_table(str(path), LAYOUT)


@pytest.mark.parametrize(("cell", "shown"), [("#REF!", "#REF!"), ("=1+1", "never calculated")])
def test_a_formula_without_a_result_is_not_read_as_empty(tmp_path, cell, shown):
    book = openpyxl.Workbook()
    for row in ([], [None, "code", "value"], [None, "A", 1], [None, "B", cell]):
        book.active.append(row)
    book.save(tmp_path / "t.xlsx")
    with pytest.raises(InputError, match=f"row 4: value must be a number.*{shown}"):
        read_table(str(tmp_path / "t.xlsx"), LAYOUT).numbers("value")


def test_a_calculated_formula_gives_its_result(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "t.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["code", "value"])
        sheet.write_formula(1, 0, '="A"', None, "A")
        sheet.write_formula(1, 1, "=1+1", None, 2)
    assert read_table(str(tmp_path / "t.xlsx"), LAYOUT).frame.to_numpy().tolist() == [["A", "2"]]


def merged(tmp_path, cells):
    """A table of code and value, from cells or ranges of them such as A2:A3."""
    with xlsxwriter.Workbook(tmp_path / "t.xlsx") as book:
        sheet = book.add_worksheet()
        for place, value in cells.items():
            (sheet.merge_range if ":" in place else sheet.write)(place, value)
    return read_table(str(tmp_path / "t.xlsx"), LAYOUT)


HEAD = {"A1": "code", "B1": "value"}


@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods"])
def test_merged_names_and_years_hold_for_each_of_their_rows(suffix):
    """LibreOffice saved the .xls and the .ods, which also have a merged title and remark."""
    layout = Layout(dict.fromkeys(["country", "year", "value", "share"], ()))
    table = read_table(str(Path(__file__).parents[2] / f"fixtures/merged.{suffix}"), layout)
    assert table.frame["country"].tolist() == ["Kenya", "Kenya", "Kenya", "Peru"]
    assert table.integers("year").tolist() == [2019, 2019, 2020, 2020]
    assert table.numbers("value").tolist() == [100, 200, 300, 400]
    assert table.shares("share").tolist() == [0.07, 0.07, 1, 0.125]
    assert table.numbers("share").tolist() == [0.07, 0.07, 1, 0.125]
    if suffix != "xls":
        assert table.percents("share").tolist() == [7, 7, 100, 12.5]


@pytest.mark.parametrize(
    "cells",
    [
        pytest.param(HEAD | {"A2:A3": "A", "B2:B3": 5}, id="a tall row"),
        pytest.param({"A1:B1": "code", "C1:D1": "value", "A2:B2": "A", "C2:D2": 5}, id="wide"),
        pytest.param(
            {"A1:A2": "code", "B1:C1": "Use", "B2": "value", "C2": "unit", "A3": "A", "B3": 5},
            id="two rows of headers",
        ),
    ],
)
def test_merging_for_looks_adds_no_row_or_column(tmp_path, cells):
    table = merged(tmp_path, cells)
    assert (table.frame["code"].tolist(), table.numbers("value").tolist()) == (["A"], [5])


def test_an_amount_merged_over_two_rows_is_not_counted_twice(tmp_path):
    table = merged(tmp_path, HEAD | {"A2": "A", "A3": "B", "B2:B3": 5})
    with pytest.raises(InputError, match="row 3: value 5 is in merged cells"):
        table.numbers("value")


def test_a_value_hidden_under_merged_cells_is_named(tmp_path):
    with pytest.raises(InputError, match="row 3: merged cells show 'A' but hide 'B'"):
        merged(tmp_path, HEAD | {"A2:A3": "A", "A3": "B", "B2": 1, "B3": 2})


def test_a_percent_sign_that_is_only_printed_scales_nothing(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "t.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["code", "value"])
        for row, (value, form) in enumerate([(0.5, 9), (50, '0"%"'), (50, r"0\%"), (50, 0)], 1):
            sheet.write_row(row, 0, ["A", value], book.add_format({"num_format": form}))
    table = read_table(str(tmp_path / "t.xlsx"), LAYOUT)
    assert table.percents("value").tolist() == [50] * 4
    assert table.is_percentage("value").tolist() == [True, False, False, False]


@pytest.mark.parametrize("packing", ["gztar", "zip"])
def test_a_workbook_is_read_from_an_archive_with_no_telling_name(tmp_path, packing):
    write(tmp_path / "t.xlsx", {"Data": ROWS})
    archive = Path(shutil.make_archive(str(tmp_path / "a"), packing, tmp_path, "t.xlsx"))
    assert len(read_table(str(archive.rename(tmp_path / "content")), LAYOUT).frame) == 2


@pytest.mark.parametrize(
    ("start", "words"),
    [
        (b"<!DOCTYPE html><title>Log in</title>", "a web page"),
        (b"%PDF-1.7\n\0", "a PDF document"),
        (b"PAR1\x15\0", "a Parquet file"),
        (b"\0\1\0\0Standard ACE DB\0\3", "Access 2010"),
    ],
)
def test_a_file_of_another_kind_is_named_and_not_called_damaged(tmp_path, start, words):
    (tmp_path / "t.xlsx").write_bytes(start)
    with pytest.raises(InputError, match=words) as error:
        read_table(str(tmp_path / "t.xlsx"), LAYOUT)
    assert "damaged" not in str(error.value)


def test_hidden_rows_are_read_and_named_unless_where_leaves_them_out(tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "t.xlsx") as book:
        sheet = book.add_worksheet("Data")
        for n, row in enumerate([*ROWS, ["old", 9]]):
            sheet.write_row(n, 0, row)
        for row in (3, 7):
            sheet.set_row(row, options={"hidden": True})
    table = read_table(str(path), LAYOUT)
    assert len(table.frame) == 3
    assert [note.text[:26] for note in table.notes] == ["row 4 of 'Data' is hidden "]
    assert not read_table(TableFile(str(path), where={"code": ["NA", "7"]}), LAYOUT).notes


def test_rows_that_a_filter_hides_in_an_ods_file_are_named(tmp_path):
    def row(cells, attributes=""):
        cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
        return f"<table:table-row {attributes}>{''.join(map(cell.format, cells))}</table:table-row>"

    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    rows = row(ROWS[0]) + row("a1", 'table:visibility="filter" table:number-rows-repeated="2"')
    with zipfile.ZipFile(tmp_path / "t.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="Data">{rows}{row("b2")}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    (note,) = read_table(str(tmp_path / "t.ods"), LAYOUT).notes
    assert note.text.startswith("row 2, 3 of 'Data' is hidden")
