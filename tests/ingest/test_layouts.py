"""Tables as people lay them out, from a generator that knows the right answer."""

import datetime
import io
from pathlib import Path

import numpy as np
import openpyxl
import pytest
import xlwt
from ods_file import ods
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.styles import Font

from pandalus.assessments.assessment import load_assessment
from pandalus.config.table_settings import TableSettings, Years
from pandalus.errors import InputError
from pandalus.ingest.slips import out_of_line
from pandalus.ingest.table import read_input_table
from pandalus.new_stock.from_table import Request, start_stock

YEARS = list(range(2003, 2013))
NORTH = [310, 420, 650, 910, 1010, 1240, 1150, 880, 540, 350]
SOUTH = [100, 102, 106, 111, 120, 118, 109, 104, 115, 113]
SURVEY = [430, 448, 495, 412, 366, 371, 264, 239, 187, 205]
HEADERS = [
    [["Year", "Landings north", "Landings south", "Total landings", "Survey"]],
    [["Year", "Landings (t)", None, None, "Survey"], [None, "North", "South", "Total", None]],
    [[None, "Landings (t)", None, None, None], ["Year", "North", "South", "Total", "Survey"]],
    [
        ["Year", "Catch", "Catch", "Catch", "Survey"],
        [None, "North", "South", "Total", None],
        [None, "t", "t", "t", "kg"],
    ],
    [
        ["Year", "Catch", None, None, "Index"],
        [None, "Fleet", None, "Total", "Survey"],
        [None, "A", "B", None, None],
    ],
]
ON_NUMBERS = ["{}*", "*{}", "({})", "[{}]", "{}†", "{}¹", "{} ²⁾", "{} (a)", "{} b)", "{}[1]", "{}**"]
ON_YEARS = [
    "*{}",
    "{}*",
    "Prelim. {}",
    "{} (provisional)",
    "{}p",
    "({})",
    "{}¹",
    "{}-12-31",
    "01.07.{}",
    "† {}",
]


def laid_out(rng):
    """The file's name and content."""
    rows = [[year, a, b, a + b, index] for year, a, b, index in zip(YEARS, NORTH, SOUTH, SURVEY, strict=True)]
    is_text, header = rng.random() < 0.5, HEADERS[rng.integers(len(HEADERS))]
    if is_text and rng.random() < 0.5:
        rows = [[row[0], *(f"{one:,}".replace(",", ".") for one in row[1:])] for row in rows]
    for row in rng.choice(len(rows), 2, replace=False):
        column = rng.integers(1, 5)
        rows[row][column] = str(rng.choice(ON_NUMBERS)).format(rows[row][column])
    rows[-1][0] = str(rng.choice(ON_YEARS)).format(YEARS[-1])
    if not is_text and rng.random() < 0.3:
        rows = [[datetime.date(year, 1, 1), *row[1:]] for year, row in zip(YEARS, rows, strict=True)]
    title = [["Table 2. Catch and survey"], []][: rng.integers(3)]
    below = [["Mean", 746, 110, 856, 342], ["*2012 is preliminary"], ["¹", "Revised"]][: rng.integers(4)]
    rows = [*title, *header, *rows, *below]
    if is_text:
        separator = str(rng.choice([",", ";", "\t"]))
        return "t.csv", "\n".join(separator.join(str(cell or "") for cell in row) for row in rows).encode()
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    if header[0][2] is None:
        book.active.merge_cells(f"B{len(title) + 1}:D{len(title) + 1}")
    book.save(stream := io.BytesIO())
    return "t.xlsx", stream.getvalue()


def test_every_layout_gives_the_right_table_or_is_refused(small):
    refused = []
    for seed in range(120):
        name, content = laid_out(np.random.default_rng(seed))
        (file := Path(f"{seed}{name}")).write_bytes(content)
        try:
            start_stock(f"s{seed}", Request([file], unit="t"))
        except InputError as error:
            refused.append(str(error))
            continue
        data = load_assessment(f"s{seed}").data
        found = (list(data.catch_years), data.catch, [one.values for one in data.series])
        assert found == (YEARS, np.add(NORTH, SOUTH).tolist(), [SURVEY]), seed
    assert len(refused) < 15, refused[:8]


def in_xlsx():
    book, raised = openpyxl.Workbook(), TextBlock(InlineFont(vertAlign="superscript"), "1")
    for row in (["year", "catch"], [2001, CellRichText("450", raised)], [2002, 999], [2003, 470]):
        book.active.append(row)
    book.active["B3"].font = book.active["XFD4"].font = Font(strike=True)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def in_xls():
    page = (book := xlwt.Workbook()).add_sheet("a")
    for at, row in enumerate((["year", "catch"], [2001], [2002], [2003, 470])):
        for column, value in enumerate(row):
            page.write(at, column, value)
    page.write_rich_text(1, 1, ["450", ("1", xlwt.easyfont("escapement superscript"))])
    page.write(2, 1, 999, xlwt.easyxf("font: struck_out on"))
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def in_ods():
    raised = '450<text:span text:style-name="raised">1</text:span>'
    struck = '<table:table-cell table:style-name="struck" office:value-type="float" office:value="999"/>'
    return ods({"a": [["year", "catch"], [2001, raised], [2002, struck], [2003, 470]]})


def read(tmp_path, content):
    (tmp_path / "t").write_bytes(content)
    return read_input_table(tmp_path / "t", ["catch"], TableSettings(), Years())


@pytest.mark.parametrize("form", [in_xlsx, in_xls, in_ods])
def test_a_superscript_is_no_digit_and_a_struck_value_is_left_out(tmp_path, form):
    table = read(tmp_path, form())
    assert table.columns["catch"] == {2001: 450, 2003: 470}
    assert ("read as 450" in table.notes[0], "row 3 (year 2002)" in table.warnings[0]) == (True, True)


@pytest.mark.parametrize("cell", ["<1", "+", "10³", "450+", "450 t", "4 5", "450-460"])
def test_what_has_no_one_value_is_refused(tmp_path, cell):
    with pytest.raises(InputError, match=r"row 3 \(year 2002\), column catch"):
        read(tmp_path, f"year,catch\n2001,400\n2002,{cell}\n".encode())


def test_a_decimal_among_small_numbers_stays_one(tmp_path):
    assert read(tmp_path, b"year,catch\n2001,2\n2002,1.010\n2003,1\n").columns["catch"][2002] == 1.01


def test_a_row_of_numbers_is_never_dropped_unremarked(tmp_path):
    table = read(tmp_path, b"year,catch\n2001,400\nJan to June 2002,200\nTotal,600\n")
    assert ("row 3 holds numbers" in table.warnings[0], "row 4 holds numbers" in table.notes[0]) == (
        True,
        True,
    )


def test_an_oversize_ods_is_called_so(tmp_path):
    cell = '<table:table-cell table:number-columns-repeated="9000000" office:value-type="float" office:value="1"/>'
    with pytest.raises(InputError, match="at most 100,000 rows"):
        read(tmp_path, ods({"a": [[cell]]}))


@pytest.mark.parametrize(("at", "value"), [(9, 3501), (4, 1.01), (0, 3100), (5, 124)])
def test_a_slip_is_found_and_nothing_else(at, value):
    sound = dict(zip(YEARS, SURVEY, strict=True)) if value == 3100 else dict(zip(YEARS, NORTH, strict=True))
    assert (out_of_line(sound), list(out_of_line(sound | {YEARS[at]: value}))) == ({}, [YEARS[at]])


def test_new_and_check_name_the_slips_cell_and_what_was_left_out(pandalus):
    rows = zip(YEARS, [*NORTH[:-1], 3501], SURVEY, SOUTH, strict=True)
    Path("t.csv").write_text(
        "year,catch,survey,tac\n" + "".join(f"{','.join(map(str, row))}\n" for row in rows)
    )
    for output in (pandalus("new", "mine", "--data", "t.csv"), pandalus("check", "mine")):
        assert "Warning: t.csv, row 11 (year 2012), column catch: 3,501 is far out of line" in output
        assert "does not use them: tac." in output


def test_too_many_draws_are_refused(pandalus, small):
    small.configure(sampling={"draws": 1_000_000, "chains": 64})
    assert "key sampling.draws" in pandalus("check", "small", status=1)
