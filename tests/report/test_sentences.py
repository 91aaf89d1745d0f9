"""Across many kinds of stock, and in both languages, a report's sentences say what its printed tables say."""

import io
import re

import pandas as pd
import pytest
from pages import Page
from projects import CONFIG, merged, table_text

import pandalus

pytestmark = pytest.mark.slow
SETTINGS = {key: value for key, value in CONFIG.items() if key not in ("data", "source")}
CREEPING = {"errors": "student_t", "q_drift": {"mean": 0.01, "sd": 0.01}, "timing": 0.5}
STOCKS = {
    "healthy": ("en", {"heaviest": 0.3}, {}),
    "depleted": ("en", {"heaviest": 1.3}, {"advice": {"framework": "ices"}}),
    "short": (
        "en",
        {"years": 9},
        {"status": {"biomass_at": "start"}, "advice": {"change_limit": 0.1, "last_advice": 20}},
    ),
    "hard_fished": ("en", {"years": 26, "heaviest": 0.95}, {"advice": {"framework": "dfo"}}),
    "feuille": (
        "fr",
        {"heaviest": 1.0},
        {
            "advice": {"framework": "nafo"},
            "model": {"productivity": {"regimes": [2000]}},
            "unreviewed": ["K"],
        },
    ),
    "thon": (
        "fr",
        {"heaviest": 0.7},
        {
            "advice": {"framework": "tuna", "chance": 0.6},
            "indices": {"cpue": CREEPING},
            "diagnostics": {"prior_grid": {"MSY": ["dunif(1, 300)"]}},
        },
    ),
    "epuise": (
        "fr",
        {"heaviest": 1.3},
        {"projections": {"start_month": 7, "catch_options": [2.5, {"f_current": 0.5}]}},
    ),
    "suppose": ("fr", {}, {"advice": {"framework": "us", "p_star": 0.4}, "priors": {"rho": "dnorm(0, 4)"}}),
}


def page_of(name, folder):
    code, history, changes = STOCKS[name]
    table = pd.read_csv(io.StringIO(table_text(**history))).drop(columns="unused")
    if name == "suppose":
        table.loc[[5, len(table) - 1], "catch"] = None
    settings = merged(SETTINGS, changes) | {"report": {"language": code}, "source": "Simulation."}
    fit = pandalus.assess(table, name, **merged(settings, {"convergence": {"on_failure": "warn"}}))
    text = (file := fit.report(folder / "report.html")).read_text("utf-8")
    for point, names in {
        "Blim": "(the )?LRP",
        "Btrigger": "(the )?USR",
        "Flim": "the removal reference|RR",
    }.items():
        text = re.sub(rf"(?<=[ >])(?:{names})\b", point, text)  # DFO's
    file.write_text(text, "utf-8")
    return Page(file, code), fit


def has_limits(fit):
    return fit.config.advice.framework not in ("tuna", "us")


def check_status(page, fit):
    number, word = page.number, page.word
    status = {name.removesuffix(" (%)"): cells[-1] for name, cells in page.table("status").items()}
    risks = {
        point: number(status[word(f"quantity.risk_below_{point}")]) for point in ("bmsy", "btrigger", "blim")
    }
    now, last = page.said("status.now"), str(fit.table("inputs")["year"].max())
    assert {point: number(now[point]) for point in risks} == risks
    history = {year: cells for year, cells in page.table("history").items() if year.isdecimal()}
    assert now["ratio"] == status["B/Bmsy"] == history[last][3]
    assert status["F/Fmsy"] == history[last][6]
    assert status["F/Fmsy"] == page.said("abstract.mortality")["ratio"]

    side = page.said("conclusion.biomass")["side"]
    below = next(
        (part for part in side.split(word("list.but")) if part.startswith(word("side.below")[:4])), ""
    )
    for point, risk in risks.items():  # the median is below a point just if the risk of that is over a half
        assert abs(risk - 50) < 1 or (point.capitalize() in below) == (risk > 50)
    assert (page.said("status.under_limit") is not None) == (risks["blim"] > 50 and has_limits(fit))

    extremes, medians = page.said("status.extremes"), [number(cells[3]) for cells in history.values()]
    assert (number(extremes["low"]), number(extremes["high"])) == (min(medians), max(medians))
    assert history[extremes["low_at"][-4:]][3] == extremes["low"]
    trend = {key: page.said(f"status.{key}") for key in ("steady", "fell", "rose")}
    ((key, change),) = ((key, change) for key, change in trend.items() if change)
    assert (change["before"], change["now"]) == (history[str(int(last) - 3)][3], history[last][3])
    assert key == "steady" or (key == "fell") == (number(change["now"]) < number(change["before"]))
    for key in ("steepest_fall", "steepest_rise"):
        if change := page.said(f"status.{key}"):
            assert [history[change[end][-4:]][3] for end in ("start", "end")] == [
                change["before"],
                change["now"],
            ]
    over = [year for year, cells in history.items() if cells[6] and number(cells[6]) > 1]
    assert page.said("status.overfishing").get("year") == (over[-1] if over else None)


def check_advice(page, fit):
    (advised,) = (
        cells
        for name, cells in page.table("advice_options").items()
        if name.startswith(page.word("column.advice"))
    )
    assert (page.said("advice.at_most") or {"catch": "0"})["catch"] == advised[0]
    risks = page.said("advice.both_risks") or page.said("advice.one_risk") or page.said("advice.overfishing")
    cells = dict(zip(page.table("advice_options")[page.word("column.option")], advised, strict=True))
    columns = {
        "blim": "below_blim",
        "flim": "above_flim",
        "overfishing": "above_fmsy",
        "overfished": "below_bmsy",
    }
    assert ("blim" in risks) == has_limits(fit)
    for key in columns.keys() & risks.keys():
        title = page.word(f"quantity.risk_{columns[key]}").replace("{rate}", "F")
        assert page.number(risks[key]) == page.number(cells[f"{title} (%)"])
    msy = page.said("abstract.msy")
    points = page.table("reference_points")[page.word("terms.MSY")]
    assert [msy["low"], msy["high"]] == [points[-3], points[-1]]


def check_checks(page, fit):
    checklist, word = page.table("checklist"), page.word
    value, _, verdict, finding = checklist[word("check_name.residual_runs")]
    series = [cells[4] for cells in list(page.table("residuals").values())[1:] if cells[4] != "–"]
    assert value == min(series, key=page.number, default="–")
    is_long = finding.startswith(word("check.runs_long").partition("{")[0])
    assert is_long == (verdict in (word("terms.warn"), word("terms.fail")))
    if mohn := page.said("performance.mohn"):
        assert mohn["values"].startswith(checklist[word("check_name.mohn_rho_b_ratio")][0] + " ")
    one_step = [
        cells[2]
        for name, cells in checklist.items()
        if name in {word(key) for key in page.entries if key.startswith("check_name.one_step")}
    ]
    assert (page.said("performance.one_step_sound") is not None) == (set(one_step) == {word("terms.pass")})
    verdicts = set(fit.table("checklist")["verdict"])
    assert not (verdicts & {"warn", "fail"}) or not (
        page.said("verdict.pass") is not None or page.said("verdict.vague") is not None
    )
    if page.said("check.scale_from_priors") is not None:
        assert page.said("check.unswayed") is None


@pytest.mark.parametrize("name", STOCKS)
def test_the_sentences_say_what_the_tables_say(name, tmp_path):
    page, fit = page_of(name, tmp_path)
    for check in (check_status, check_advice, check_checks):
        check(page, fit)
    assert (
        re.findall(r"\b(?:dnorm|dlnorm|dgamma|dunif|nan|None\b(?! of))\b|\{", page.root.text_content()) == []
    )
    assert STOCKS[name][0] == "en" or page.english == []
