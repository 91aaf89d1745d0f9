"""Tables as people save them, and tables that are wrong."""

import zipfile

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pandalus.config.schema import TableSettings, Years
from pandalus.errors import InputError
from pandalus.ingest.numbers import NumberFormat
from pandalus.ingest.table import read_input_table

CLEAN = "year,catch,tråling\n1970,1845,0.5\n1971,0,\n1972,10978,1.25\n"
EXPECTED = {"catch": {1970: 1845, 1971: 0, 1972: 10978}, "tråling": {1970: 0.5, 1972: 1.25}}


def read(tmp_path, content, names=("catch", "tråling"), **settings):
    path = tmp_path / "stock.csv"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return read_input_table(path, list(names), TableSettings(**settings), Years()).columns


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        *(CLEAN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252", "mac_roman")),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", "\t"),
        "year  catch tråling\n1970 1845 0.5\n1971 0 NA\n1972 10978 1.25\n",
        "sep=;\nYEAR;Catch;TRÅLING\n1970;1 845;0,5\n1971;0;-\n1972;10\u00a0978;1,25\n",
        '"year","catch","tråling"\n1972*,"10,978",1.25\n1970.0,"1,845",0.5\n1971,0,n/a\n',
        "Shrimp, all fleets\n\n,year,catch,,tråling\n,,t,,kg/h\n,1970,1845,,0.5\n"
        ",,,,\n,1971,0,,\n,1972,10978,,1.25\n\n,* provisional\n",
        "year,catch (t),tråling,notes\n1970,1845,0.5,first year\n1971,0,,\n1972,10978,1.25,\nTotal,12823,,\n",
    ],
)
def test_an_ordinary_file_reads_as_the_clean_one(tmp_path, content):
    assert read(tmp_path, content) == EXPECTED


def test_cyrillic_in_a_windows_code_page(tmp_path):
    assert (
        read(tmp_path, CLEAN.replace("tråling", "съёмка").encode("cp1251"), ["съёмка"])["съёмка"][1972]
        == 1.25
    )


def test_a_workbook_reads_as_the_clean_file(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    sheet = book.create_sheet("data")
    for row in (
        ["Title"],
        ["Year", "Catch", "Tråling"],
        [1970.0, 1845, 0.5],
        [1971, 0, "-"],
        ["1972*", "10 978", 1.25],
    ):
        sheet.append(row)
    book.save(tmp_path / "book.xlsx")
    assert read(tmp_path, (tmp_path / "book.xlsx").read_bytes()) == EXPECTED


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            'year,catch,tråling\n1970,"1,234",1\n1971,5,2\n',
            r"row 2 \(year 1970\), column catch: '1,234' could be 1234 or 1.234",
        ),
        (CLEAN + "1971,3,1\n", "row 5, column year: 1971 is also in row 3"),
        (CLEAN.replace("1.25", "1.2S"), r"row 4 \(year 1972\), column tråling: '1.2S' is not a number"),
        (CLEAN.replace("1971", "197l"), "row 3, column year: '197l' is not a year"),
        (CLEAN.replace("catch", "cacth"), "no column 'catch'. Did you mean 'cacth'"),
        (CLEAN.replace("0.5", "0,5"), "more values than the header"),
        ("", "the file is empty"),
        ("year,catch,tråling\n" + "".join(f"{1000 + i},1,1\n" for i in range(1001)), "at most 1,000 years"),
    ],
    ids=range(8),
)
def test_a_mistake_is_named_with_its_place(tmp_path, content, message):
    with pytest.raises(InputError, match=f"stock.csv.*{message}"):
        read(tmp_path, content)


def test_settings_settle_what_is_ambiguous(tmp_path):
    content = 'year,catch,tråling\n1970,"1,234",-9999\n1971,5,2\n'
    assert read(tmp_path, content, decimal=",", missing=["-9999"]) == {
        "catch": {1970: 1.234, 1971: 5},
        "tråling": {1971: 2},
    }


def test_size_limits_hold_also_unpacked(tmp_path):
    with pytest.raises(InputError, match="over the limit of 20 MB"):
        read(tmp_path, b"1" * 20_000_001)
    with zipfile.ZipFile(tmp_path / "big.xlsx", "w", zipfile.ZIP_DEFLATED) as book:
        book.writestr("sheet.xml", " " * 20_000_001)
    with pytest.raises(InputError, match="unpacked"):
        read(tmp_path, (tmp_path / "big.xlsx").read_bytes())


@given(st.integers(0, 10**11), st.sampled_from([(".", ","), (",", "."), (",", " "), (".", "'"), (".", "")]))
def test_any_grouping_gives_the_same_number(cents, marks):
    decimal, group = marks
    text = f"{cents / 100:,.2f}".translate(str.maketrans({".": decimal, ",": group}))
    assert NumberFormat.shown_by([text], ";").read(text) == cents / 100


def test_a_misspelt_series_in_a_long_table_is_refused(tmp_path):
    long = "year,name,n\n1970,catch,１８４５\n1971,Catch,0\n1972,catch,10978\n1970,tråling,0.5\n1972,tråling,1.25\n"
    assert read(tmp_path, long, series="name", value="n") == EXPECTED
    with pytest.raises(InputError, match="row 6: 'traling' is only here, where 'tråling' lacks 1972"):
        read(tmp_path, long.replace("2,tråling", "2,traling"), series="name", value="n")
