"""The least-squares fit, and the comparison with printed figures."""

import pandas as pd
import pytest
from fits import quick_fit, simulated

from pandalus.compare.published import published_tables
from pandalus.config.report_settings import PublishedTable
from pandalus.errors import InputError
from pandalus.fit.least_squares import least_squares_tables
from pandalus.ingest.published import read_printed


def test_least_squares_recovers_a_stock_without_error():
    stock = simulated(
        **dict.fromkeys(("process_precision", "precision[survey]", "precision[cpue]"), 1000000000000.0)
    )
    tables = least_squares_tables(quick_fit(stock.data))
    found = tables["least_squares"].set_index("parameter")["value"]
    assert list(found[["MSY", "K", "P0"]]) == pytest.approx([90, 1000, 1.6], rel=1e-3)
    assert list(tables["least_squares_path"]["b_ratio"]) == pytest.approx(stock.states, rel=1e-3)


def compared(tmp_path, text, table, ours, **read_as):
    (tmp_path / "printed.csv").write_text(text)
    printed = read_printed(tmp_path, PublishedTable(file="printed.csv", table=table, read_as=read_as))
    return published_tables(
        {table: pd.DataFrame(ours), "fit_bands": pd.DataFrame([{"series": "a", "year": 1999, "mean": 1}])},
        [printed],
    )


def test_gaps_are_in_published_sd_and_names_can_be_mapped(tmp_path):
    ours = [{"parameter": "P[2015]", "median": 1.6, "sd": 9}, {"parameter": "P[2014]", "median": 9, "sd": 9}]
    found = compared(
        tmp_path, "Parameter;sd;median\nP[2014];0,4;1,5\n", "parameters", ours, **{"P[2014]": "P[2015]"}
    )
    assert found["agreement"]["largest"].tolist() == pytest.approx([0.25])


def test_a_sign_can_be_turned_and_a_row_without_counterpart_is_left_blank(tmp_path):
    text, ours = "series,year,residual_pct\na,2000,-5\n", [{"series": "a", "year": 2000, "residual_pct": 5.5}]
    assert compared(tmp_path, text, "fit", ours, residual_pct="-residual_pct")["published"][
        "difference"
    ].tolist() == [-0.5]
    found = compared(tmp_path, text + "a,2001,1\n", "fit", ours)
    assert (found["published"]["ours"].isna().tolist(), found["agreement"]["n"].tolist()) == (
        [False, True],
        [1],
    )
    with pytest.raises(InputError, match=r"printed\.csv, column residual_pct: .*Did you mean 'residual_pct'"):
        compared(tmp_path, text, "fit", ours, residual_pct="residul_pct")
