"""Harvest rules in closed loop."""

import copy
import gc
import math
import types

import numpy as np
import pandas as pd
import pytest
from fits import PRIORS, quick_fit, simulated
from problems import fixed
from projects import TRUTH, pdf_text
from scipy import stats

import pandalus as api
from pandalus.advice.harvest_rules import constant_catch, msy_rule
from pandalus.advice.options import option_tables
from pandalus.advice.pool import Pool
from pandalus.advice.rules import advice_tables, advised_catch
from pandalus.advice.stock import Stock
from pandalus.assessments.evaluation import Loop, Schedule, schedule_of
from pandalus.assessments.project import Project
from pandalus.config.advice_settings import Advice, CatchOption, EnsembleMember, Outlook
from pandalus.config.evaluation_settings import Rule, Stress
from pandalus.errors import InputError, PandalusError
from pandalus.fit.problem import Problem
from pandalus.fit.walnuts import refits
from pandalus.ingest.stock_data import cut_at
from pandalus.simulate.closed_loop.performance import risk_verdict, summarised
from pandalus.simulate.closed_loop.replicates import block_table
from pandalus.simulate.closed_loop.truth import TrueStock
from pandalus.tables import read_csv

LAST = pd.DataFrame({"last_advice": [math.nan], "last_catch": [60.0]})
OWN = {"function": "given.here"}


@pytest.fixture(scope="module")
def posterior():
    return quick_fit(simulated().data, draws=1500)


def loop(rule, years=4, member=None, lag=0, **stress):
    schedules = {"survey": Schedule(), "cpue": Schedule(lag=lag)}
    return Loop(
        stress=Stress(**stress),
        schedules=schedules,
        member=member or EnsembleMember(),
        rule=Rule(**rule),
        years=years,
        seed=1,
        refit_draws=100,
    )


def run(posterior, settings, replicates=(1,), function=None):
    return block_table(posterior, LAST, settings, list(replicates), lambda _: None, function=function)


@pytest.mark.parametrize("interim", [None, {"catch": 150}])
def test_a_fixed_catch_has_the_risks_of_the_projections(posterior, interim):
    member = EnsembleMember(outlook=Outlook(interim=interim))
    rows = run(posterior, loop({"catch": 120}, 5, member), range(500))
    ours = summarised(lambda _: rows, {"": ("m", "r")}, 0.05)["yearly_risk"]
    theirs = option_tables({"a": posterior}, {"a": member}, [CatchOption(catch=120)], 5, [1], "end")[
        "projections"
    ]
    both = ours.merge(theirs, left_on=["year", "measure"], right_on=["year", "quantity"])
    assert (len(both), both["value_y"].max() > 0.2) == (10, True)
    assert (abs(both["value_x"] - both["value_y"]) < 4 * np.hypot(both["mcse_x"], both["mcse_y"])).all()


def test_perfect_information_without_noise_settles_at_bmsy_and_msy():
    truth = TRUTH | dict.fromkeys(("process_precision", "precision[survey]", "precision[cpue]"), 1e6)
    known = quick_fit(
        simulated(**truth).data, {name: fixed(value) for name, value in truth.items()}, draws=100
    )
    rows = run(known, loop({"basis": "msy_rule"}, 30))
    assert rows[["b_ratio", "f_ratio", "catch"]].iloc[-1].tolist() == pytest.approx(
        [1, 1, TRUTH["MSY"]], rel=0.02
    )


def reachable(start):
    seen, waiting = {}, [start]
    while waiting:
        if id(one := waiting.pop()) not in seen and not isinstance(one, type | types.ModuleType):
            seen[id(one)] = one
            waiting += (
                [cell.cell_contents for cell in one.__closure__ or ()]
                if isinstance(one, types.FunctionType)
                else gc.get_referents(one)
            )
    return seen.values()


@pytest.mark.parametrize(("interim", "lag"), [(None, 1), ({"catch": 50}, 2)])
def test_no_rule_can_see_the_truth_or_the_future(posterior, interim, lag):
    seen = []

    def spy(known):
        assert not any(isinstance(one, TrueStock) for one in reachable(known))
        seen.append((known.year, known.data))
        known.fit_data.catch[0] = 1e9  # nor can it change the record
        return 40

    member = EnsembleMember(outlook=Outlook(interim=interim))
    for stress in ({}, {"productivity": 0.3}):
        run(posterior, loop(OWN, 3, member, lag=1, **stress), function=spy)
    assert all(data.index[-1] == year - lag and data["catch"].max() < 1e9 for year, data in seen)
    assert seen[2][1]["cpue"].last_valid_index() == seen[2][0] - lag - 1
    # The index of the first simulated year is from its start, so a fall in productivity shows in the second.
    assert [seen[step][1].equals(seen[step + 3][1]) for step in range(3)] == [True, True, False]


def test_every_rule_and_block_meets_the_same_draws_and_errors(posterior):
    whole = run(posterior, loop({"basis": "msy_rule"}, 3), [1, 2])
    alone = run(posterior, loop({"basis": "msy_rule"}, 3), [2])
    pd.testing.assert_frame_equal(whole.iloc[3:].reset_index(drop=True), alone)
    replayed = run(posterior, loop(OWN, 3), [2], lambda known: alone.set_index("year")["advice"][known.year])
    assert replayed["b_ratio"].tolist() == alone["b_ratio"].tolist()


def test_the_first_advice_is_the_real_one(posterior):
    for settings in ({"basis": "lower"}, {"basis": "msy_rule", "change_limit": 0.01, "last_advice": 60}):
        real = (
            advice_tables({"a": posterior}, {"a": EnsembleMember()}, Advice(**settings))["advice"]
            .query("chosen")["catch"]
            .item()
        )
        assert advised_catch(Pool([Stock(posterior)], [1.0]), Advice(**settings), 60) == real
        assert run(posterior, loop(settings, 1))["advice"].item() == real


def test_a_warm_refit_advises_as_a_full_fit_does(posterior):
    tuned = refits.Refits(Problem(cut_at(posterior.data, 2015), PRIORS), 400, 1)
    advised = []
    for seed in range(6):
        own, rng = copy.copy(tuned), np.random.default_rng(seed)
        for year in (2016, 2019, 2020):
            refit, is_sound = own.fit(Problem(cut_at(posterior.data, year), PRIORS), rng)
            assert is_sound
        pool = Pool([Stock(refit)], [1.0])
        advised.append(
            [advised_catch(pool, Advice(basis=basis), 0) for basis in ("msy_rule", "constant_catch")]
        )
    for own, rule in zip(np.transpose(advised), (msy_rule, constant_catch), strict=True):
        full = rule(Pool([Stock(posterior)], [1.0]), Advice())
        assert abs(own.mean() - full["catch"]) < 4 * math.hypot(stats.sem(own), full["mcse"])


def test_bad_refits_are_counted_and_followed(posterior, monkeypatch):
    monkeypatch.setattr(refits, "LEAST_ESS", 1e9)
    rows = run(posterior, loop({"basis": "msy_rule", "every": 2}, 5), [1, 2])
    assert summarised(lambda _: rows, {"": ("m", "r")}, 0.05)["precaution"][
        ["refits", "bad_refits"]
    ].values.tolist() == [[4, 4]]
    assert [own["advice"].nunique() for _, own in rows.groupby("replicate")] == [3, 3]


def test_the_stresses_and_the_index_rule_do_what_they_say(posterior):
    def last_data(**stress):
        seen = []
        rows = run(posterior, loop(OWN, 4, **stress), function=lambda known: seen.append(known.data) or 30)
        return seen[-1].iloc[-1], rows

    (plain, _), (crept, _) = last_data(), last_data(creep=0.1, creeping=["cpue"])
    assert (crept / plain).tolist() == pytest.approx([1, 1, 1.1**3])
    reported, rows = last_data(overcatch=0.5, unreported=True)
    assert (reported["catch"], set(rows["catch"]), last_data(overcatch=0.5)[0]["catch"]) == (30, {45}, 45)
    errors = [TrueStock(posterior, loop(OWN, rho=0.8), one) for one in range(150)]
    assert (
        np.corrcoef(np.log([[one._shock(year).item() for year in (2025, 2026)] for one in errors]).T)[0, 1]
        > 0.65
    )
    values = posterior.data.series[0].values
    assert run(posterior, loop({"index": "survey"}, 1))["advice"].item() == pytest.approx(
        60 * np.mean(values[-2:]) / np.mean(values[-5:-2])
    )


def test_a_catch_that_the_stock_cannot_yield_is_not_counted(posterior):
    assert run(posterior, loop({"catch": 1e5}, 3))["catch"].iloc[1:].max() < 1


@pytest.mark.parametrize(
    ("years", "schedule"),
    [
        ([2018, 2019, 2020], Schedule()),
        ([2017, 2018, 2019], Schedule(lag=1)),
        ([2015, 2017, 2019], Schedule(every=2)),
        ([2016, 2017, 2018], None),
    ],
)
def test_a_series_goes_on_as_in_its_last_years(posterior, years, schedule):
    assert (
        schedule_of(posterior.data.series[0].model_copy(update={"years": years}), posterior.data) == schedule
    )


@pytest.mark.parametrize(
    ("worst", "replicates", "verdict"),
    [
        (0, 58, "too few replicates"),
        (0, 59, "precautionary"),
        (4, 100, "too few replicates"),
        (20, 100, "not precautionary"),
    ],
)
def test_the_verdict_waits_for_enough_replicates(worst, replicates, verdict):
    found = risk_verdict(worst, replicates, 10, 0.05)
    assert found["verdict"] == verdict
    assert found["upper"] == pytest.approx(
        stats.binomtest(worst, replicates, alternative="less").proportion_ci().high
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("operating_models: [smal]\nrules: {a: {catch: 1}}", "line 1.*Did you mean 'small'"),
        ("operating_models: [small, small]\nrules: {a: {catch: 1}}", "Give this one a `name`"),
        (
            "operating_models: [small]\nrules: {a: {catch: 1, basis: lower}}",
            "rules.a.basis: this key has no meaning",
        ),
        ("operating_models: [small]\nrules: {a: {index: survy}}", "line 2.*Did you mean 'survey'"),
    ],
)
def test_a_mistake_in_the_config_is_named(small, text, message):
    small.write("config/evaluations/trial.yaml", text)
    with pytest.raises(InputError, match=message):
        Project().evaluation("trial")


@pytest.mark.parametrize(
    ("function", "message"),
    [(lambda _: -1, "gave -1 for 2021"), (lambda _: 1 / 0, r"line \d+: .*ZeroDivisionError")],
)
def test_a_users_failing_function_is_named(posterior, function, message):
    with pytest.raises(PandalusError, match=message):
        run(posterior, loop(OWN), function=function)


@pytest.mark.slow
def test_the_workflow_adds_only_new_blocks_and_agrees_with_the_api(built, monkeypatch, capsys):
    from pandalus.cli.main import main

    config, report = "config/evaluations/trial.yaml", "reports/trial.pdf"
    rules = "rules:\n  steady: {catch: 20}\n  '=MSY <b>': {basis: msy_rule}\n"
    built.write(config, f"operating_models: [small]\nyears: 3\nreplicates: 10\nrefit_draws: 100\n{rules}")
    upper = 100 * (1 - 0.05 ** (1 / 10))  # none of ten replicates does not show that a risk is small
    risk = f"The worst yearly risk below Blim is 0.0% (limits 0.0 to {upper:.1f})"
    assert f"steady: too few replicates. {risk}" in built.snakemake(report)
    assert "With 10 replicates, the verdict on steady and =MSY <b> is open" in pdf_text(built / report)
    assert report not in Project(built.root).all_reports()
    monkeypatch.chdir(built.root)
    assert main(["audit", "trial"]) == 0, capsys.readouterr()

    built.write("mine.py", "def half(known, share):\n    return share * known.last_advice\n")
    built.write(
        config,
        (built / config).read_text().replace("10\n", "12\n", 1)
        + "  own: {function: mine.half, settings: {share: 0.5}}\n",
    )
    table = "results/trial/tables/performance.csv"
    blocks = {step.partition("-")[2] for step in built.steps_run(table) if step.startswith("blocks/")}
    assert {name[-1] for name in blocks - {"steady-1", "own-1"}} == {"2"}
    found = api.evaluate("trial", rules={"own": None, "given": lambda known: known.last_advice / 2}).table()
    pd.testing.assert_frame_equal(
        found.replace("given", "own"), read_csv(built / table), rtol=1e-6, check_dtype=False
    )
    built.replace("mine.py", "share *", "share * 0.9 *")
    assert built.steps_run(table) == {"blocks/small-own-1", "blocks/small-own-2", "measure_performance"}
