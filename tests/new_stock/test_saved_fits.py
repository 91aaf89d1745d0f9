"""What an import says of its losses, and what it does with a whole fit's scenarios and answer."""

import re
from html import unescape
from pathlib import Path

import pytest
import yaml
from projects import pdf_text
from r_lists import STOCK, import_stock

import pandalus as library
from pandalus.assessments.assessment import load_assessment
from pandalus.errors import InputError, SettingWarning
from pandalus.new_stock.bridge import write_bridge

QUICK = {"retrospective": {"years": 0}, "sampling": {"draws": 500}}
# As SPiCT leaves a fit, with only what we read. The figures are those of SPiCT 1.3.9 for this list.
FIT = f"""{STOCK}; inp$time <- seq(2001, 2021, 1 / 4);
  path <- function(name, value) setNames(rep(log(value), length(inp$time)), rep(name, length(inp$time)));
  scenario <- function(catch, ..., f = 0) list(inp = c(inp, list(...)), value = c(logCp = log(catch), logFmFmsy = f));
  man <- list(less = scenario(83.29, manfacs = list(ffac = 0.75)), quota = scenario(60, f = -0.6),
              steep = scenario(48.68, manFractiles = list(catch = 0.15), manBreakpointB = c(1 / 3, 1.5)),
              ices = scenario(102.62, manFractiles = list(catch = 0.35), manBreakpointB = 0.5, manLimitB = 0.3));
  fit <- list(inp = inp, opt = list(convergence = 0), man = man,
              value = c(logMSY = log(117.72), path('logBBmsy', 0.8772), path('logFFmsy', 0.993)));
  inp <- fit"""
JABBA = """years <- 2001:2012; inp <- list(
  data = list(catch = data.frame(year = years, catch = 50), cpue = data.frame(year = years, a = 1, b = 1)),
  jagsdata = list(TC = rep(50, 12), I = cbind(c(NA, NA, 12:3), 24:13), SE2 = matrix(0.04, 12, 2), r.pr = c(0.4, 0.3),
    K.pr = c(900, 0.5), psi.pr = c(0.9, 0.2), q1.pr = c(1e-30, 1000), sets.q = 1:2, sets.var = 1:2, igamma = c(4, 0.01),
    stI = 1, q_bounds = c(1e-30, 1000), K_bounds = c(0.01, 1e10), sigmaobs_bound = 1, Plim = 0, b.yr = rep(0, 12)),
  settings = list(model.type = 'Schaefer', sigma.proc = TRUE, q1.dist = 'range', catch.cv = 0.1, catch.error = 'random'))"""


def first_page(**settings):
    library.load("stock", **QUICK, **settings).fit().report("stock.html")
    warnings = re.findall(
        r'<p class="warning">(.*?)</p>', Path("stock.html").read_text(encoding="utf-8"), re.S
    )
    return unescape(re.sub("<.*?>", "", " ".join(warnings)))


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ("inp$timevaryinggrowth <- TRUE", "timevaryinggrowth"),
        ("inp$MSYregime <- factor(rep(1:2, c(40, 41)))", "MSYregime"),
        ("inp$brand_new <- 1; inp$nobsC <- 18", "brand_new"),
        ("inp$priors$isdb2gamma <- c(20, 0.8)", "priors$isdb2gamma"),
        ("inp$ini$logz <- 1", "ini$logz"),
        ("inp$phases$logm <- -1", "phases$logm"),
        ("inp$phases <- list(logsdb = 2, logn = 5)", "phases$logsdb"),
        ("inp$ffac <- 0.5", "ffac"),
        ("inp$maninterval <- c(2020, 2022)", "the length of maninterval"),
        ("inp$nseasons <- 4; inp$seasontype <- 2", "seasontype"),
        ("inp$priors$logB <- c(6, 0.1, 2020)", "priors$logB"),
    ],
)
def test_a_loss_is_named_and_stays_in_the_config(small, changes, key):
    notes = import_stock(changes)
    assert (f"{key} (" in notes, "Warning: Not carried" in notes, "every setting" in notes) == (
        True,
        True,
        False,
    )
    assert list(load_assessment("stock").config.imported.not_carried) == [key]


def test_a_loss_stays_on_the_report_until_it_is_removed(small):
    import_stock("inp$`<b>new</b>` <- 1")
    assert "<b>new</b> (SPiCT 1.3.9 has no such setting" in first_page()
    assert first_page(imported={"not_carried": None}) == ""


def test_a_fits_scenarios_and_answer_are_kept(small):
    import_stock(start=FIT)
    fit = library.load("stock").fit()
    table = fit.table("imported").set_index("quantity")
    catches = {"scenario less": 83.29, "scenario quota": 60, "scenario steep": 48.68, "scenario ices": 102.62}
    theirs = {"b_ratio": 0.8772, "f_ratio": 0.993, "MSY": 117.72, "advice": 102.62} | catches
    assert table["theirs"].to_dict() == pytest.approx(theirs)
    assert table["ours"].to_dict() == pytest.approx(theirs, rel=0.025)
    assert list(fit.table("scenarios")["option"].unique()[-4:]) == ["less", "quota", "steep", "ices"]


def test_a_lone_rule_becomes_the_advice(small):
    assert "follows the scenario steep" in import_stock("inp$man <- inp$man['steep']", FIT)
    advice = library.load("stock").fit().table("advice").query("chosen")
    assert advice["catch"].item() == pytest.approx(48.68, rel=0.025)


def test_a_difference_of_over_five_per_cent_is_on_the_first_page(small):
    import_stock(start=FIT)
    assert first_page() == ""
    assert first_page(imported={"answer": {"MSY": 110}}).endswith(
        "by more than 5%: MSY, 118 here and 110 there."
    )


def test_their_amounts_follow_a_change_of_unit(small):
    import_stock("inp$man <- NULL", FIT)
    settings = {"units": {"biomass": "kt"}, "priors": {"K": {"log_uniform": [0.01, 100]}}}
    table = (
        library.load("stock", **settings, indices={"index": {"q": {"log_uniform": [1e-3, 1e3]}}})
        .fit()
        .table("imported")
    )
    assert (table["theirs"].tolist(), table["differs"].any()) == (
        pytest.approx([0.8772, 0.993, 0.11772]),
        False,
    )


@pytest.mark.slow
def test_the_bridge_is_written_when_asked_for_and_starts_from_their_answer(small):
    import_stock("inp$man$ices$value[1] <- log(222)", FIT)
    assert not list(Path("config").rglob("*bridge*"))
    small.snakemake(
        "reports/stock_bridge.pdf", "--config", "retrospective={years: 0}", "convergence={attempts: 1}"
    )
    text = " ".join(pdf_text(small / "reports/stock_bridge.pdf").replace("’", "'").split())
    assert re.search(
        r"SPiCT's own answer 0.88 0.99 118 222 Our fit of SPiCT's model 0.88 0.99 118 10[23] −54%", text
    )
    reasons = yaml.safe_load(Path("config/comparisons/stock_bridge.yaml").read_text(encoding="utf-8"))[
        "reasons"
    ]
    assert "The change that matters most is" in text
    assert sum(why[:40] in text for why in reasons.values()) == 1


def test_a_config_states_scenarios_under_no_framework(small):
    stated = {
        "own": {},
        "low": {"basis": "msy_rule", "percentile": 0.15},
        "dfo": {"framework": "dfo"},
        "set": {"catch": 7},
    }
    catches = (
        library.load("small", advice={"scenarios": stated})
        .fit()
        .table("scenarios")
        .groupby("option")["catch"]
        .first()
    )
    for label in ("own", "low", "dfo"):
        advice = library.load("small", advice=stated[label]).fit().table("advice").query("chosen")
        assert catches[label] == pytest.approx(advice["catch"].item())
    assert catches["set"] == 7


def test_a_scenarios_mistake_is_named(small):
    with pytest.raises(InputError, match=r"advice.scenarios.a.percentile"):
        library.load("small", advice={"scenarios": {"a": {"percentile": 35}}})
    with pytest.warns(SettingWarning, match=r"advice.scenarios.a.p_star: this does nothing"):
        library.load("small", advice={"scenarios": {"a": {"p_star": 0.4}}})


@pytest.mark.parametrize(
    ("changes", "setting", "value"),
    [
        ("inp$settings$sigma.proc <- 0.15", "priors.process_precision", {"of_sd": 0.15}),
        ("inp$jagsdata$stI <- 3", "model.process_error_from", 2003),
        ("inp$jagsdata$Plim <- 0.25", "model.depensation_below", 0.25),
        ("inp$jagsdata$q1.pr <- c(0.01, 0.02)", "indices.a.q", "dunif(0.01, 0.02)"),
        (
            "inp$jagsdata$q1.pr <- c(0.01, 0.3); inp$settings$q1.dist <- 'lnorm'",
            "indices.a.q",
            {"median": 0.01, "log_sd": 0.3},
        ),
        ("inp$jagsdata$q_bounds <- c(0.001, 1)", "indices.b.q", "dunif(0.001, 1)"),
        ("inp$jagsdata$K_bounds <- c(100, 800)", "priors.K.bounds", [100, 800]),
        ("inp$jagsdata$sigmaobs_bound <- 0.2", "indices.a.precision", "dgamma(0.001, 0.001) T(25, )"),
        *(
            (
                f"inp$jagsdata$b.yr[9] <- 1; inp$jagsdata$b.pr <- c(0.5, 0.2, 2009, {kind})",
                f"priors.{key}.2009.median",
                0.5,
            )
            for kind, key in enumerate(("depletion", "b_ratio", "f_ratio"))
        ),
    ],
)
def test_a_setting_of_jabba_is_carried(small, changes, setting, value):
    import_stock(changes, JABBA)
    found = yaml.safe_load(Path("config/assessments/stock.yaml").read_text(encoding="utf-8"))
    for key in setting.split("."):
        found = found[int(key) if key.isdecimal() else key]
    assert found == value


def test_jabbas_losses_and_large_errors_are_named(small):
    notes = import_stock(
        "inp$settings$catch.error <- 'under'; inp$settings$new <- 1; inp$jagsdata$SE2[4:5, 1] <- c(9, 49)",
        JABBA,
    )
    assert list(load_assessment("stock").config.imported.not_carried) == ["catch.error", "new"]
    assert "Warning: 2 standard errors of a run from 3.00 to 7.00" in notes


def test_a_refusal_names_the_file_that_was_given(small):
    with pytest.raises(InputError, match=r"^inp.rds: .* a fit needs an index in 3 years"):
        import_stock("inp$obsI[[1]][3:16] <- NA")


def test_a_last_year_that_lacks_seasons_is_not_taken_for_a_whole_one(small):
    quarters = "inp$obsC <- c(outer(rep(0.25, 4), inp$obsC))[1:69] * exp(sin(1:69) / 9); inp$timeC <- 2001 + (0:68) / 4"
    notes = import_stock(quarters)
    assert ("2018 is known for only some seasons" in notes, "slip" in notes) == (True, False)
    assert library.load("stock").fit().table("advice")["last_catch"][0] == pytest.approx(95, rel=0.15)


def test_a_catch_with_an_error_is_compared_as_it_was_reported(small):
    fit = library.load("small", model={"catch_log_sd": 0.5}).fit()
    assert fit.table("advice")["last_catch"][0] == pytest.approx(fit.posterior.data.catch[-1], rel=1e-9)


@pytest.mark.parametrize(("order", "year"), [("c(inp, nobsC = 18)", 2019), ("c(nobsC = 18, inp)", 2020)])
def test_an_interval_that_check_inp_filled_in_is_not_the_users(small, order, year):
    import_stock(f"inp$maninterval <- c(2019, 2020); inp <- {order}")
    assert load_assessment("stock").advice_year == year


@pytest.mark.parametrize(
    ("rule", "f", "b", "is_stated"),
    [
        ("manFractiles = list(catch = 0.35)", 0.93, 0.9, False),
        ("manFractiles = list(catch = 0.35)", 0.35, 0.9, True),
        ("manFractiles = list(catch = 0.35)", 1.3, 0.9, True),
        ("manFractiles = list(ffmsy = 0.2)", 0.845, 0.9, False),
        ("manFractiles = list(catch = 0.35), manBreakpointB = 0.5, manLimitB = 0.3", 0.2, 0.9, False),
        ("manBreakpointB = 0.5", 0.4, 0.9, True),
        ("manBreakpointB = 0.5", 0.4, 0.2, False),
        ("manBreakpointB = 0.5, manLimitB = 0.3", 0.4, 0.2, True),
        ("manBreakpointB = 0.5, manLimitB = 0.3", 1e-8, 0.2, False),
        ("manBreakpointB = 0.5, phases = list(logsdb = 2)", 1.2, 0.9, False),
    ],
)
def test_a_stated_catch_is_told_from_a_rule_whose_arguments_it_has(small, rule, f, b, is_stated):
    values = f"c(logCp = 44, logFmFmsy = {f}, logFmFmsynotS = {f}, logBmBmsy = {b})"
    import_stock(
        f"inp$man$one <- list(inp = c(fit$inp, list(ffac = 0.4, {rule})), value = log({values}), sd = rep(0.2, 4))",
        FIT,
    )
    keys = yaml.safe_load(Path("config/assessments/stock.yaml").read_text(encoding="utf-8"))["advice"]
    assert (keys["scenarios"]["one"] == {"catch": 44}) == is_stated


def test_a_percentile_of_f_alone_becomes_the_advice(small):
    changes = "inp$man <- inp$man['steep']; inp$man$steep$inp$manBreakpointB <- 0"
    notes = import_stock(f"{changes}; inp$man$steep$inp$manFractiles <- list(ffmsy = 0.2)", FIT)
    assert "follows the scenario steep" in notes


@pytest.mark.parametrize(("surveyed", "lost"), [(2018, []), (2019, ["intermediatePeriodCatch"])])
def test_an_interim_catch_that_enters_the_fit_is_named(small, surveyed, lost):
    interim = "function(one) { one$inp$obsC[19] <- 130; one$inp$timeC[19] <- 2019; one }"
    import_stock(f"inp$inp$timeI[[1]][16] <- {surveyed}.4; inp$man <- lapply(man, {interim})", FIT)
    assert list(load_assessment("stock").config.imported.not_carried or ()) == lost


@pytest.mark.parametrize(("surveyed", "steps"), [(2018, ["catches", "interim"]), (2019, ["catches"])])
def test_a_gap_and_an_interim_catch_are_each_a_step_of_the_bridge(small, surveyed, steps):
    interim = "function(one) { one$inp$obsC[19] <- 130; one$inp$timeC[19] <- 2019; one }"
    changes = f"inp$inp$timeI[[1]][16] <- {surveyed}.4; inp$inp$obsC[6] <- NA"
    import_stock(f"{changes}; inp$man <- lapply(man, {interim})", FIT)
    write_bridge("stock", "SPiCT")
    runs = yaml.safe_load(Path("config/comparisons/stock_bridge.yaml").read_text(encoding="utf-8"))["runs"]
    assert [run.removeprefix("stock_bridge_") for run in runs][1:-3] == steps
    assert not load_assessment("stock_bridge_posterior").config.projections.interim_is_observed


def test_half_a_last_year_is_no_closed_season(small):
    notes = import_stock("inp$dtc <- c(rep(1, 17), 0.5); inp$obsC[18] <- 50")
    assert ("in any year" in notes, "some seasons of 2018" in notes) == (False, True)


@pytest.mark.parametrize("advice", [{"framework": "nafo"}, {"percentile": 0.1, "f_percentile": 0.2}])
def test_an_imported_rule_outlasts_a_change_of_the_advice(small, advice):
    import_stock(start=FIT)
    table = library.load("stock", advice=advice).fit().table("imported")
    assert table.query("differs")["quantity"].tolist() == ["advice"]
