"""The full-length runs against the papers: `./run pytest -m slow`, after the builds that .ci/run names."""

from functools import cache

import pytest

from pandalus.assessments.project import Project
from pandalus.bundled import BUNDLE
from pandalus.tables import read_csv
from pandalus.workflow.listing import Listing

pytestmark = pytest.mark.slow
LIMITS = [
    ("barents_2014", "Paper", "parameters", "median", 0.25),
    ("barents_2014", "Paper", "fit", "residual_pct", 1.5),
    ("barents_2014", "Paper", "fit", "p", 0.03),
    ("barents_2014", "Paper", "status", "risks", 2.5),
    ("barents_2014", "Paper", "status", "b_ratio", 0.08),
    ("barents_2014", "Paper", "catch_options", "risks", 2.5),
    ("barents_2014", "Paper", "catch_options", "b_ratio", 0.08),
    ("sfa6_2011", "Paper", "parameters", "median", 0.2),
    ("sfa6_2011", "Paper", "status", "risks", 4),
    ("sfa6_2011", "Paper", "catch_options", "risks", 4),
    *(
        (f"nafo_3lno_2013_run{run}", "Paper", kind, "median", 0.2)
        for run in (1, 2)
        for kind in ("parameters", "b_ratio", "f_ratio")
    ),
    ("west_greenland_2002_model1", "Paper", "parameters", "median", 0.3),
    ("west_greenland_2002_model2", "JAGS", "parameters", "median", 0.3),
    ("west_greenland_2002_model2", "Paper", "catch_options", "risks", 6),
    ("north_sea_2013", "JAGS", "parameters", "median", 0.15),
]


@cache
def listing(name):
    return Listing(Project(BUNDLE), name)


def current(name, table):
    file = f"results/{name}/tables/{table}.csv"
    assert listing(name).is_current(file), f"build {file} first"
    return read_csv(BUNDLE / file)


@pytest.mark.parametrize(("name", "source", "table", "figures", "limit"), LIMITS)
def test_agreement(name, source, table, figures, limit):
    assert (
        current(name, "agreement").set_index(["source", "table", "figures"])["largest"][
            source, table, figures
        ]
        <= limit
    )


@pytest.mark.parametrize("name", dict.fromkeys(limit[0] for limit in LIMITS))
def test_the_main_fit_converged_and_every_figure_was_compared(name):
    assert current(name, "published")["ours"].notna().all()
    parameters = current(name, "parameters").dropna(subset="r_hat")
    assert parameters["r_hat"].max() < 1.01
    assert parameters["ess_bulk"].min() >= 4000


def test_the_barents_retrospective_and_tail():
    peels = current("barents_2014", "retrospective_fits")
    assert (len(peels), peels["ess_bulk"].min() >= 1000, peels["divergent_share"].max() <= 0.001) == (
        10,
        True,
        True,
    )
    assert (
        0.007
        <= current("barents_2014", "status").query("quantity == 'risk_below_btrigger'")["value"].iloc[-1]
        <= 0.014
    )


@pytest.mark.parametrize("run", [1, 2])
def test_3lno_raises_the_working_groups_concerns(run):
    verdicts = current(f"nafo_3lno_2013_run{run}", "checklist").set_index("check")["verdict"]
    concerns = [
        "process_over_observation_error",
        "process_serial_correlation",
        "f_ratio_tail",
        "catchability",
    ]
    assert "pass" not in set(verdicts[concerns]), verdicts[concerns]
