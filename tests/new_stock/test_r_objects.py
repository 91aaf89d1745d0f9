"""SPiCT's and JABBA's objects, saved by R itself."""

import gzip
import struct
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from r_lists import in_r

import pandalus as library
from pandalus.assessments.assessment import load_assessment
from pandalus.errors import InputError
from pandalus.new_stock.imported import start_from_files
from pandalus.new_stock.r_file import read_r

SPICT = """inp <- list(obsC = c(10L, NA, 30L, 40L), timeC = 2001:2004, stdevfacC = c(3, 1, 1, 1),
  obsI = list(c(5, NA, 7, 8), c(1, 2, 3)), timeI = list(2002:2005 + 0.25, 2001:2003 + 0.75),
  stdevfacI = list(c(2, 1, 1, 1.5), rep(1, 3)), priors = list(logr = c(-1, 0.5, 1), logB = c(1, 1, 1, 2002)),
  ini = list(logn = log(2)), phases = list(logn = -1));"""


def imported(**lists):
    given = {"obsC": "11:16", "timeC": "2001:2006", "obsI": "c(5, 6, 7, 8)", "timeI": "2001:2004"} | lists
    in_r(f"saveRDS(list({', '.join(f'{key} = {value}' for key, value in given.items())}), 'inp.rds')")
    notes = start_from_files("stock", [Path("inp.rds")], "t")[1]
    return load_assessment("stock").data, " ".join(notes)


@pytest.mark.parametrize(
    ("file", "saving"),
    [
        ("a.rds", "saveRDS(inp, 'a.rds', compress = 'xz')"),
        (
            "a.rds",
            "saveRDS(list(opt = 1, cov = diag(2000), obj = list(fn = sum, env = new.env()), inp = inp), 'a.rds')",
        ),
        (  # as TMB marks the parameters that a fit holds fixed
            "a.rds",
            "map <- structure(-1L, levels = character()); saveRDS(list(opt = 1, map = map, inp = inp), 'a.rds')",
        ),
        (
            "a.RData",
            "f <- compiler::cmpfun(function(x) for (i in x) g(i + 1)); save(f, inp, file = 'a.RData')",
        ),
    ],
)
def test_spicts_input_list(small, file, saving):
    in_r(SPICT + saving)
    _, notes = start_from_files("stock", [Path(file)], "t")
    stock = load_assessment("stock")
    data, priors = stock.data, stock.config.priors
    assert (data.catch, data.unknown_catch, data.catch_basis(2005)) == (
        [10, 20, 30, 40, 40],
        {2002: 0},
        "assumed",
    )
    assert [(one.years, one.values, one.timing, one.multipliers) for one in data.series] == [
        ([2002, 2004, 2005], [5, 7, 8], 0.25, [2, 1, 1.5]),
        ([2001, 2002, 2003], [1, 2, 3], 0.75, [1, 1, 1]),
    ]
    assert (data.catch_multipliers, data.steps, priors.m.fixed, priors.rho) == ({2001: 3}, 16, 2, None)
    assert (priors.r.median, priors.r.log_sd, priors.alpha.log_sd) == pytest.approx(
        (np.exp(-1), 0.5, 2), rel=1e-5
    )
    assert (priors.biomass[2002].median, priors.biomass[2002].log_sd) == pytest.approx((np.e, 1), rel=1e-5)
    assert (data.catches_span_gaps, "every setting was carried over." in notes) == (True, True)


def test_spicts_quarters_and_several_lists(small, pandalus):
    in_r("""one <- list(obsC = 1:14, timeC = 2001 + (0:13) / 4, obsI = c(1, 9, 2, 8, 3, 7), timeI = 2001 + (0:5) / 2);
         pol <- list(cod = one, hake = one); save(pol, file = 'pol.rda')""")
    assert "--object. Choose from: pol$cod, pol$hake" in pandalus("import", "stock", "pol.rda", status=1)
    assert "some seasons of 2004 have no catch" in pandalus("import", "stock", "pol.rda", "--object", "hake")
    data = load_assessment("stock").data
    assert (data.catch, data.seasonal_catch[2004]) == ([10, 26, 42, 27], [13, 14, 0, 0])
    assert [(one.timing, one.values) for one in data.series] == [(0, [1, 2, 3]), (0.5, [9, 8, 7])]
    assert "As in SPiCT" not in pandalus("check", "stock_bridge_yearly")
    assert "the advice is too high" in pandalus("check", "stock")


@pytest.mark.parametrize("names", ["a = 1:3, a = 4:6", "a = 1:3, 4:6"])
def test_no_index_is_lost_by_its_name(small, names):
    data, _ = imported(obsI=f"list({names})", timeI="list(2001:2003, 2001:2003)")
    assert [one.values for one in data.series] == [[1, 2, 3], [4, 5, 6]]


def test_a_fishing_year_from_july(small):
    data, notes = imported(timeC="2001:2006 + 0.5", timeI="2004:2007 + 0.2")
    assert (data.last_year, data.series[0].years[-1], data.series[0].timing) == (2006, 2006, 11 / 16)
    assert "starts in month 7" in notes


def test_a_survey_around_new_year_keeps_its_dates(small):
    data, _ = imported(timeI="c(2003.95, 2005.05, 2005.95, 2007.05)")
    (survey,) = data.series
    assert [year + survey.date_of(year) for year in survey.years] == pytest.approx(
        [2004 - 1 / 16, 2005 + 1 / 16, 2006 - 1 / 16, 2007 + 1 / 16]
    )
    assert data.last_year == 2006


def test_a_closed_quarter(small):
    data, notes = imported(obsC="rep(c(1, 0, 2, 3), 4)", timeC="2001 + (0:15) / 4")
    assert (data.catch, "quarter 2 has no catch" in notes) == ([6] * 4, True)


def test_cvs_given_as_factors_get_a_warning(small, pandalus):
    imported(stdevfacI="rep(0.08, 4)")
    assert "look like CVs" in pandalus("check", "stock")


def test_a_factor_is_read_as_its_labels(tmp_path):
    in_r(f"saveRDS(structure(c(2L, NA, -1L, 0L, 1L), levels = c('a', 'b')), '{tmp_path / 'a.rds'}')")
    assert read_r(tmp_path / "a.rds") == ["b", "", "", "", "a"]


def test_a_damaged_file_is_read_or_refused(tmp_path):
    in_r(f"{SPICT} saveRDS(inp, '{tmp_path / 'a.rds'}', compress = FALSE)")
    whole, rng, refused = (tmp_path / "a.rds").read_bytes(), np.random.default_rng(1), 0
    for trial in range(200):
        damaged = bytearray(whole[: rng.integers(len(whole))] if trial % 2 else whole)
        for at in rng.integers(len(damaged), size=3) if damaged else ():
            damaged[at] = rng.integers(256)
        (file := tmp_path / f"{trial}.rds").write_bytes(damaged)
        try:
            read_r(file)
        except InputError:
            refused += 1
    assert refused >= 100


def test_a_file_that_unpacks_too_far_is_refused_unread(tmp_path):
    (tmp_path / "a.rds").write_bytes(gzip.compress(b"X\n" + struct.pack(">5i", 2, 0, 0, 14, 100_000_000)))
    with pytest.raises(InputError, match="over the limit of 600 MB in one part"):
        read_r(tmp_path / "a.rds")


@pytest.mark.slow
@pytest.mark.parametrize("name", ["hke_soth", "her_31", "quarterly_3"])
def test_an_imported_list_gives_spicts_answer(peers, small, name):
    start_from_files(name, [peers / f"spict_runs/{name}.rds"], "t")
    fit, theirs = (
        library.load(name).fit(),
        pd.read_csv(peers / "spict_runs/results.csv", index_col="run").loc[name],
    )
    ours = [np.median(fit.posterior["P"][..., -1]), np.median(fit.posterior["MSY"])]
    assert [*ours, fit.table("advice").query("chosen")["catch"].item()] == pytest.approx(
        theirs[["b50", "msy", "ices_advice"]].tolist(), rel=0.03
    )


@pytest.mark.slow
def test_jabbas_object_gives_jabbas_answer(peers, small):
    start_from_files("hake", [peers / "r_objects/jabba_fit.rds"], "t")
    fit = library.load("hake", sampling={"draws": 1500}).fit()
    status = fit.table("status").set_index(["year", "quantity"])["value"][2015]
    ours = [np.median(fit.posterior["MSY"]), status["b_ratio"], status["f_ratio"]]
    assert ours == pytest.approx([16_977, 0.881, 0.930], rel=0.05)
