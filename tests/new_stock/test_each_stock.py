"""Many stocks from one long table, and their overview."""

import pytest
from projects import QUICK, fits_among, pdf_text, table_text

from pandalus.tables import read_csv

OVERVIEW, TABLE = "reports/all.pdf", "data/raw/all.csv"


def rows(stock, years, resilience="medium"):
    return "".join(
        f"{stock},{resilience},{line.rpartition(',')[0]}\n" for line in table_text(years).splitlines()[1:]
    )


@pytest.mark.slow
def test_bad_stocks_stop_no_others_and_a_change_refits_one(pandalus, small):
    good = rows("=north <b>", 12) + rows("south/2", 14, "low") + rows("stuck", 12) + rows("spoilt", 13)
    small.write(TABLE, f"stock,class,year,catch,survey,cpue\n{good}{rows('short', 2)}")
    output = pandalus(
        "new", "all", "--data", TABLE, "--each", "stock", "--unit", "kt", "--resilience", "class"
    )
    assert "4 assessments" in output
    assert "short was left out" in output
    assert "{resilience: low}" in (small / "config/assessments/all_south_2.yaml").read_text()
    small.write("config/config.yaml", str(QUICK | {"retrospective": {"years": 0}}))
    small.configure("all_stuck", convergence={"ess": 10**6, "attempts": 1})
    small.replace(TABLE, "spoilt,medium,1995,", "spoilt,medium,1995,-")
    small.snakemake(OVERVIEW)

    overview = read_csv(small / "results/all/tables/overview.csv").set_index("stock")
    assert overview["verdict"].tolist()[2:] == ["not converged", "not assessed", "not assessed"]
    status = read_csv(small / "results/all_south_2/tables/status.csv").query("quantity == 'b_ratio'")
    assert overview["b_ratio"]["south/2"] == pytest.approx(status["value"].iloc[-1])
    assert overview["b_ratio"].isna().tolist() == [False, False, True, True, True]
    text = pdf_text(small / OVERVIEW)
    assert all(words in text for words in ("=north <b>", "a catch cannot be negative", "Of 5 stocks, 2 gave"))
    assert "results/all_spoilt" not in small.snakemake("--dry-run")

    fitted = {path: path.stat().st_mtime_ns for path in small.root.glob("results/*/fit/posterior.nc")}
    small.replace(TABLE, "south/2,low,1995,", "south/2,low,1995,1")
    assert fits_among(small.steps_run(OVERVIEW)) == {"fit"}
    assert [path.parts[-3] for path, then in fitted.items() if path.stat().st_mtime_ns != then] == [
        "all_south_2"
    ]

    small.replace(TABLE, rows("short", 2), rows("short", 9))
    assert "5 assessments" in pandalus("new", "all", "--data", TABLE, "--each", "stock")
