"""Files of JABBA and ASPIC, written here."""

from pathlib import Path

import pytest

from pandalus.errors import InputError
from pandalus.ingest.assessment import load_assessment
from pandalus.start.imported import start_from_files

HEADER = [
    "FIT  ## mode", '"A made-up stock"', "FOX YLD SSE", "2", "0", "0 1000", "1d-8", "3d-8 6", "1d-4", "8d0", "0d0",
    "3  ## series", "1 1 1", "0.9", "3.0d1", "400", "1d-2 2d-2 1", "0 1 1 1 0 0", "5 90", "100 2000", "17", "3 years",
]  # fmt: skip
SERIES = [
    '"Trawl"', "CC", "2001 2.5 10", "2002 -1 12", "2003 2.0d0 14",
    "'Pots'", '"CE"', "2001 4 2", "2002 8 2", "2003 0 0",
    '"Survey"', "B2", "2001 -9999", "2002 300", "2003 250",
]  # fmt: skip


def test_aspic(small):
    Path("stock.inp").write_text("\r\n".join(HEADER + SERIES))
    _, notes = start_from_files("stock", [Path("stock.inp")], "kt")
    stock = load_assessment("stock")
    assert stock.data.catch == [12, 14, 14]
    found = [(one.name, one.years, one.values, one.timing) for one in stock.data.series]
    assert found == [
        ("Trawl", [2001, 2003], [2.5, 2], 0.5),
        ("Pots", [2001, 2002], [0.5, 0.25], 0.5),
        ("Survey", [2002, 2003], [300, 250], 1),
    ]
    assert [stock.recipes[name].fixed for name in ("B0_over_K", "m", "q[Trawl]", "q[Pots]", "q[Survey]")] == [
        0.9,
        1,
        None,
        0.02,
        1,
    ]
    assert stock.recipes["K"].bounds == (100, 2000)
    assert any("Not carried over" in note for note in notes)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("B2", "X9", "line 34: 'X9' is not a type"),
        ("2002 8 2", "2002 8", "line 31: .* and a catch"),
        ("\n2003 250", "", "ends too soon"),
    ],
)
def test_a_broken_aspic_file_is_named_with_its_line(small, old, new, message):
    Path("stock.inp").write_text("\n".join(HEADER + SERIES).replace(old, new))
    with pytest.raises(InputError, match=f"stock.inp.*{message}"):
        start_from_files("stock", [Path("stock.inp")], None)


def test_jabba_matches_columns_by_position_and_sums_fleets(small):
    files = {
        "catch.csv": "Yr,north,south\n2001,1,2\n2002,3,NA\n2003,5,6\n",
        "cpue.csv": "Yr,=a,catch,empty\n2001,1.5,NA,\n2002,,4,\n2003,2.5,5,\n",
        "se.csv": "Yr,x,y,z\n2001,0.1,NA,\n2002,,0.3,\n2003,0.2,0.4,\n",
    }
    for name, text in files.items():
        Path(name).write_text(text)
    _, notes = start_from_files("stock", list(map(Path, files)), None)
    data = load_assessment("stock").data
    assert data.catch == [3, 3, 11]
    assert [series.values for series in data.series] == [[1.5, 2.5], [4, 5]]
    assert data.series[1].known_variance == pytest.approx([0.09, 0.16])
    assert "empty has no values, and was left out." in notes
