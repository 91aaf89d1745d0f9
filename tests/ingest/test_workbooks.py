"""Workbooks of each kind: hidden sheets, and formulas with and without results."""

import io
import zipfile

import openpyxl
import pytest
import xlwt
from ods_file import ods

from pandalus.config.table_settings import TableSettings, Years
from pandalus.errors import InputError
from pandalus.ingest.table import read_input_table

NOW = [["year", "catch", "cpue"], [2013, 1845, 0.125], ["2014/15", 99.5, None]]
OLD = [["year", "catch", "cpue", "survey"], [2013, 1, 1, 1], [2014, 39.5, 1, 1]]
EXPECTED = {"catch": {2013: 1845, 2014: 99.5}, "cpue": {2013: 0.125}}


def xlsx(sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        page = book.create_sheet(name)
        page.sheet_state = "hidden" if name == "old" else "visible"
        for row in rows:
            page.append(row)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def xls(sheets):
    book = xlwt.Workbook()
    for name, rows in sheets.items():
        page = book.add_sheet(name)
        page.visibility = int(name == "old")
        for at, row in enumerate(rows):
            for column, value in enumerate(row):
                page.write(at, column, value)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def read(tmp_path, content, names=("catch", "cpue"), **settings):
    (tmp_path / "book").write_bytes(content)
    return read_input_table(tmp_path / "book", list(names), TableSettings(**settings), Years()).columns


@pytest.mark.parametrize("kind", [xlsx, xls, ods])
def test_a_hidden_sheet_is_read_only_when_it_is_named(tmp_path, kind):
    content = kind({"old": OLD, "now": NOW})
    assert read(tmp_path, content) == EXPECTED
    with pytest.raises(InputError, match="sheet now, row 1: there is no column 'survey'"):
        read(tmp_path, content, ["catch", "cpue", "survey"])
    assert read(tmp_path, content, sheet="old")["catch"][2014] == 39.5


def with_last_cell(kind, cell):
    return kind({"now": [*NOW[:2], [*NOW[2][:2], cell]]})


def with_empty_result(content):
    source = zipfile.ZipFile(io.BytesIO(content))
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as book:
        for name in source.namelist():
            book.writestr(name, source.read(name).replace(b'<c r="C3">', b'<c r="C3" t="str">'))
    return stream.getvalue()


def test_a_formula_with_an_empty_result_is_a_blank(tmp_path):
    empty = '<table:table-cell table:formula="of:=A9"><text:p/></table:table-cell>'
    for content in (with_empty_result(with_last_cell(xlsx, '=IF(A9,1,"")')), with_last_cell(ods, empty)):
        assert read(tmp_path, content) == EXPECTED


@pytest.mark.parametrize(
    ("kind", "cell"), [(xlsx, "=B3/9"), (ods, '<table:table-cell table:formula="of:=B3/9"/>')]
)
def test_a_formula_with_no_result_gets_a_message_in_new_too(tmp_path, pandalus, kind, cell):
    with pytest.raises(
        InputError, match=r"row 3 \(year 2014\), column cpue: the formula has no stored result"
    ):
        read(tmp_path, with_last_cell(kind, cell))
    (tmp_path / "all").write_bytes(
        kind(
            {
                "now": [
                    ["year", "catch", "cpue", "acoustic"],
                    *([2000 + i, 5, 9 + i % 2, cell] for i in range(4)),
                ]
            }
        )
    )
    assert "column acoustic: the formula has no stored result" in pandalus(
        "new", "x", "--data", tmp_path / "all", status=1
    )


def test_new_joins_a_sheet_of_catches_to_one_of_indices(tmp_path, pandalus):
    catches = [["Year", "Landings (t)"], *([2000 + i, 50 + i * i] for i in range(6))]
    indices = [["Year", "Survey"], *([2003 + i, 7.5 - i] for i in range(4))]
    (tmp_path / "both.xls").write_bytes(xls({"indices": indices, "old": OLD, "catches": catches}))
    assert "2006 is not in yet, and is assumed to be 75 t" in pandalus(
        "new", "x", "--data", tmp_path / "both.xls"
    )
