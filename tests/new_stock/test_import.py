"""Files of JABBA, SPiCT and ASPIC, written here."""

from pathlib import Path

import pytest

from pandalus.assessments.assessment import load_assessment
from pandalus.errors import InputError, PandalusError
from pandalus.new_stock.imported import start_from_files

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
    assert [
        stock.prior_specs[name].fixed for name in ("B0_over_K", "m", "q[Trawl]", "q[Pots]", "q[Survey]")
    ] == [
        0.9,
        1,
        None,
        0.02,
        1,
    ]
    assert stock.prior_specs["K"].bounds == (100, 2000)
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


def test_aspic_7_is_named(small):
    Path("stock.a7inp").write_text('ASPIC-V7\n"A title"\nFIT 2\n')
    with pytest.raises(InputError, match="this is an ASPIC 7 file"):
        start_from_files("stock", [Path("stock.a7inp")], None)


def jabba(**files):
    usual = {
        "catch": "Year,catch\n2001,30\n2002,70\n2003,50\n",
        "cpue": "Year,survey,cpue\n2001,900,3\n2002,700,4\n2003,800,2\n",
        "se": "Year,survey,cpue\n2001,.1,.5\n2002,.1,.5\n2003,.1,.5\n",
    }
    for name, text in (usual | files).items():
        Path(f"{name}.csv").write_text(text)
    return [Path(f"{name}.csv") for name in usual]


@pytest.mark.parametrize(
    "files",
    [
        {"catch": "Year,a,b,Total\n2001,10,20,30\n2002,40,30,70\n2003,5,45,50\n"},
        {"catch": "Year,every,a,b,TAC\n2001,30,10,20,99\n2002,70,40,30,99\n2003,50,5,45,80\n"},
        {"catch": "Year,a,b,Total\n2001,10,20,\n2002,40,30,70\n2003,5,45,50\n"},
        {"se": "Year,cpue,survey\n2001,.5,.1\n2002,.5,.1\n2003,.5,.1\n"},
        {"se": "Year,SE.cpue,Survey_cv\n2001,.5,.1\n2002,.5,.1\n2003,.5,.1\n"},
        {"cpue": "Year,survey,effort,cpue\n2001,900,10,3\n2002,700,17,4\n2003,800,25,2\n"},
    ],
)
def test_jabbas_totals_errors_and_defaults(small, files):
    start_from_files("stock", jabba(**files), "t")
    stock = load_assessment("stock")
    assert stock.data.catch == [30, 70, 50]
    assert {one.name: one.known_variance[0] for one in stock.data.series} == pytest.approx(
        {"survey": 0.01, "cpue": 0.25}
    )
    assert (stock.data.catch_log_sd, stock.config.status.biomass_at) == (0.1, "start")


@pytest.mark.parametrize("order", [(1, 0, 2), (0, 2, 1), (1, 0)])
def test_jabbas_files_in_the_wrong_order_are_refused(small, order):
    with pytest.raises(PandalusError, match="in the order catch, cpue, se"):
        start_from_files("stock", [jabba()[at] for at in order], "t")
