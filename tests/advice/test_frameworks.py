"""Each body's rule against its published test values, and against a projection that is written out here."""

import numpy as np
import pytest
from fits import by_hand
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree
from projects import CONFIG, REPORT, merged, pdf_text

from pandalus.advice.harvest_rules import PStar, rule_named
from pandalus.advice.knowledge import Knowledge
from pandalus.advice.options import option_tables
from pandalus.advice.recovery import recovery_tables
from pandalus.advice.rules import advice_tables
from pandalus.advice.scenarios import kobe_matrix, scenario_table
from pandalus.advice.stock import Stock
from pandalus.assessments.assessment import load_assessment
from pandalus.config.advice_settings import Advice, CatchOption, EnsembleMember, Rebuilding, ReferencePoints
from pandalus.config.schema import Config
from pandalus.config.yaml_file import Document
from pandalus.data.fit_data import FitData, Series
from pandalus.errors import PandalusError
from pandalus.report.wording import ices_rounded
from pandalus.tables import read_csv

RNG = np.random.default_rng(5)
MSY, K, P = RNG.lognormal(3, 0.3, 10_000), RNG.lognormal(5.5, 0.2, 10_000), RNG.lognormal(-0.5, 0.25, 10_000)
UNCERTAIN = {"run": by_hand([1, 1, P], msy=MSY, capacity=K)}
ALONE = {"run": EnsembleMember()}
# Plaice in ICES Division 7.e, from the package cat3advice.
PLAICE = {"trigger": 0.3924721, "lc": 264, "linf": 585, "mean_length": {2021: 319.1974}, "growth_k": None}
INDEX = [1.3323659, 1.1327596, 0.8407277, 0.5996326, 1.0284297]


def under(framework, **more):
    config = Document("", merged(CONFIG, {"advice": {"framework": framework}} | more)).validated(Config)
    return {
        "run": EnsembleMember(reference=config.reference_points, outlook=config.projections.outlook)
    }, config.advice


def chosen(fits, members, advice):
    return advice_tables(fits, members, advice)["advice"].query("chosen").iloc[0]


def plainly(catches):
    """The last year's F/Fmsy, and B/Bmsy at its end."""
    b = P * K / 2
    for catch in catches:
        f, b = catch / b / (2 * MSY / K), np.maximum(b + 4 * MSY * b / K * (1 - b / K) - catch, 0.001 * K / 2)
    return f, 2 * b / K


@pytest.mark.parametrize(
    ("b_ratio", "lines"),  # from the package NAFOdown
    [
        (0.29, (0, 0, 0)),
        (0.40, (0.07391, 0.18889, 0.39231)),
        (0.45, (0.12143, 0.28333, 0.51)),
        (0.60, (0.34, 0.56667, 0.72857)),
        (0.70, (0.61818, 0.75556, 0.816)),
        (0.9, (0.85, 0.85, 0.85)),
    ],
)
def test_nafos_leaf(b_ratio, lines):
    for leaf, f_ratio in zip(("lower", "midrib", "upper"), lines, strict=True):
        row = chosen(
            {"run": by_hand([1, 1, b_ratio])}, *under("nafo", advice={"framework": "nafo", "leaf": leaf})
        )
        assert list(row[["b_ratio", "f_ratio", "catch"]]) == pytest.approx(
            [b_ratio, f_ratio, 20 * b_ratio * f_ratio], abs=2e-4
        )


@pytest.mark.parametrize(
    ("b_ratio", "zone", "f_ratio"), [(0.39, "critical", 0), (0.5, "cautious", 0.25), (1, "healthy", 1)]
)
def test_dfos_ramp(b_ratio, zone, f_ratio):
    row = chosen({"run": by_hand([1, 1, b_ratio])}, *under("dfo"))
    assert (row["basis"], row["f_ratio"]) == (zone, pytest.approx(f_ratio))


def test_a_single_key_overrides_its_framework():
    members, advice = under(
        "nafo", reference_points={"btrigger": 0.6}, advice={"framework": "nafo", "f_target": 0.5}
    )
    assert (members["run"].reference.blim.fixed, members["run"].reference.flim.fixed) == (0.3, 1)
    assert chosen({"run": by_hand([1, 1, 0.45])}, members, advice)["f_ratio"] == pytest.approx(0.25)
    assert under("ices", projections={"interim": "none"})[0]["run"].outlook.interim is None


def test_a_framework_takes_the_place_of_the_projects_defaults(small):
    small.write(
        "config/config.yaml", "advice: {percentile: 0.35, basis: lower}\nreference_points: {btrigger: 0.5}"
    )
    small.configure(advice={"framework": "nafo", "f_target": 0.8})
    config = load_assessment("small").config
    assert (config.advice.basis, config.advice.percentile, config.advice.f_target) == ("ramp", 0.5, 0.8)
    assert config.reference_points.btrigger.fixed == 0.75


def test_ices_has_an_interim_year_and_takes_the_35th_percentile():
    _, b = plainly([10 * P])
    row = chosen(UNCERTAIN, *under("ices"))
    assert (row["year"], row["catch"]) == (
        2004,
        pytest.approx(np.quantile(MSY * b, 0.35) * min(1, np.median(b) / 0.5)),
    )


def test_ices_rounding():
    values = [0.35776, 0.202, 0.12665, 0.001567, 1.168, 2.15678, 9.546, -1.482, 130.11, 584]
    assert list(map(ices_rounded, values)) == [
        "0.36",
        "0.20",
        "0.127",
        "0.00157",
        "1.17",
        "2.2",
        "9.5",
        "−1.48",
        "130",
        "580",
    ]


@pytest.mark.parametrize(
    ("sigma", "p_star", "buffer"), [(0.5, 0.45, 0.939), (1, 0.45, 0.882), (1, 0.4, 0.776), (2, 0.4, 0.602)]
)
def test_the_pacific_councils_buffers(sigma, p_star, buffer):
    row = chosen(UNCERTAIN, ALONE, advice := Advice(framework="us", p_star=p_star, sigma=sigma))
    assert (row["ofl"], row["catch"] / row["ofl"]) == (
        pytest.approx(np.median(MSY * P)),
        pytest.approx(buffer, abs=5e-4),
    )
    assert np.log(PStar(advice).buffer(5)) == pytest.approx(
        np.log(buffer) * min(1.3 * sigma, 2) / sigma, abs=2e-3
    )


def test_p_star_from_the_posterior_is_the_chance_of_overfishing():
    catch = chosen(UNCERTAIN, ALONE, Advice(framework="us", p_star=0.3))["catch"]
    assert np.mean(plainly([catch])[0] > 1) == pytest.approx(0.3, abs=1e-3)


def test_the_kobe_matrix_and_its_advice():
    def green(catch, years):
        f, b = plainly([catch] * years)
        return np.mean((f <= 1) & (b >= 1))

    advice = advice_tables(UNCERTAIN, ALONE, Advice(framework="tuna", chance=0.6, by_year=2010))["advice"]
    assert green(advice.query("chosen")["catch"].item(), 8) == pytest.approx(0.6, abs=1e-3)
    matrix = kobe_matrix(UNCERTAIN, ALONE, 3, advice)
    assert (matrix["catch"].nunique() >= 30, matrix["year"].nunique()) == (True, 10)
    for row in matrix.sample(20, random_state=1).itertuples():
        f, b = plainly([row.catch] * (row.year - 2002))
        assert row[3:6] == pytest.approx(
            (np.mean(f <= 1), np.mean(b >= 1), green(row.catch, row.year - 2002)), abs=1e-3
        )


def test_nafos_scenarios_follow_the_leaf_year_by_year():
    members, settings = under("nafo")
    table = scenario_table(
        UNCERTAIN, members, settings, advice_tables(UNCERTAIN, members, settings)["advice"]
    )
    assert table["option"].unique().tolist() == [
        "No fishing",
        "Present F",
        "Lower edge",
        "Midrib",
        "Upper edge",
    ]
    catches, b = [], P
    for row in table.query("option == 'Midrib'").itertuples():
        catches.append(np.median(0.85 * min((np.median(b) - 0.3) / 0.45, 1) * MSY * b))
        f, b = plainly(catches)
        expected = (catches[-1], np.mean(f > 1), np.mean(f > 0.85), np.mean(b < 0.75), np.mean(b > P))
        found = (
            row.catch,
            row.risk_above_flim,
            row.risk_above_ftarget,
            row.risk_below_btrigger,
            row.chance_of_growth,
        )
        assert found == pytest.approx(expected, abs=1e-3)


def test_recovery():
    advice = advice_tables(UNCERTAIN, ALONE, Advice())["advice"]
    found = recovery_tables(
        UNCERTAIN, ALONE, [CatchOption(catch=12)], 2, Rebuilding(by_year=2012, chance=0.7), Advice(), advice
    )
    for label, catch in (("No catch", 0), ("12", 12)):
        first = next(
            2002 + years for years in range(1, 50) if np.mean(plainly([catch] * years)[1] >= 1) >= 0.7
        )
        assert found["recovery_years"].set_index("option")["bmsy"][label] == first
    assert np.mean(plainly([found["rebuilding_catch"]["catch"].item()] * 10)[1] >= 1) == pytest.approx(
        0.7, abs=1e-3
    )


def plaice(rule, index=INDEX, **keys):
    series = Series(
        name="a",
        years=range(2017, 2022),
        values=index,
        known_variance=[0] * 5,
        multipliers=[1] * 5,
        q="q[a]",
        precision=None,
    )
    data = FitData(
        first_year=2017, catch=[2000, 1800, 1700, 1400, 1300], series=[series], process_error_from=2018
    )
    advice = Document("", {"basis": rule, "empirical": PLAICE | keys}).validated(Advice)
    return rule_named(rule, advice).advise(Knowledge(2022, 1742, data))


@pytest.mark.parametrize(
    ("rule", "keys", "before"),
    [("rfb", {"growth_k": 0.1}, 1134), ("rb", {}, 643), ("chr", {"harvest_rate": 2212.2702}, 1138)],
)
def test_the_category_3_rules(rule, keys, before):
    found = plaice(rule, **keys)
    assert (round(found["parts"]["before_clause"]), found["catch"]) == (before, pytest.approx(1219.4))
    below = plaice(rule, **keys, trigger=2 * INDEX[-1])
    assert below["catch"] == pytest.approx(before / 2, abs=0.5)  # the clause is suspended


def test_chr_learns_its_rate_from_the_years_of_long_fish():
    lengths = {2017: 350, 2018: 340, 2019: 345}
    assert plaice("chr", mean_length=lengths)["parts"]["harvest_rate"] == pytest.approx(
        (2000 / INDEX[0] + 1700 / INDEX[2]) / 2
    )


@pytest.mark.parametrize(
    ("advice", "mend"),
    [
        ({"basis": "rfb"}, "needs a length indicator. Add linf with a table of lengths"),
        ({"basis": "chr"}, "Add harvest_rate"),
        ({"framework": "tuna"}, "key advice.chance: .*State it"),
        ({"framework": "us"}, "key advice.p_star: .*State it"),
    ],
)
def test_a_rule_that_cannot_apply_says_what_to_add(advice, mend):
    with pytest.raises(PandalusError, match=mend):
        under(None, advice=advice)


@settings(max_examples=12)
@given(
    st.lists(st.floats(0, 3), min_size=2, max_size=3, unique=True),
    st.sampled_from(["ratio", "instantaneous"]),
    st.booleans(),
)
def test_risk_never_falls_as_the_printed_catch_rises(ratios, fmsy, is_eaten):
    predation = {"predator": [1, 1], "Omax": 3, "P50": 1} if is_eaten else {}
    fits = {"run": by_hand([1, 1, P], msy=MSY, capacity=K, sigma=0.15, **predation)}
    members = {"run": EnsembleMember(reference=ReferencePoints(fmsy=fmsy))}
    options = [CatchOption(**{key: one}) for one in ratios for key in ("f_msy", "f_current")] + [
        CatchOption(catch=11)
    ]
    tables = option_tables(
        fits, members, options, 1, [1], "end", advice_tables(fits, members, Advice(horizon=1))["advice"]
    )
    wide = tables["catch_options"].pivot_table("value", "catch", "quantity")
    for table in (wide, tables["advice_options"].sort_values("catch").drop(columns="risk_mcse")):
        assert (table.filter(like="risk_").diff().iloc[1:] >= -1e-12).all(axis=None)


@pytest.mark.parametrize("fmsy", ["ratio", "instantaneous"])
def test_mortality_means_the_same_in_the_history_and_the_projection(fmsy):
    stock = Stock(by_hand([1, 1, 1], predator=[4, 4], Omax=3, P50=1), ReferencePoints(fmsy=fmsy))
    past, ahead = stock.past(2002), next(stock.project(CatchOption(catch=10), 1))
    for ratio in (stock.f_ratio, stock.mortality_ratio):
        assert ratio(past) == pytest.approx(ratio(ahead))
    assert next(stock.project(CatchOption(f_msy=1), 1)).catch == pytest.approx(
        20 - 6
    )  # MSY, less what is eaten


def test_a_category_3_advice_builds_although_the_gate_fails(small):
    small.configure(
        advice={"basis": "rb", "empirical": {"index": "survey"}}, convergence={"ess": 10**6, "attempts": 1}
    )
    small.snakemake("results/small/tables/advice.csv")
    assert read_csv(small / "results/small/tables/advice.csv")[["rule", "year", "years"]].values.tolist() == [
        ["rb", 2009, 2]
    ]
    assert "set advice.basis to rb" in small.snakemake("results/small/tables/status.csv", fails=True)


def test_the_upload_to_standard_graphs(built):
    built.configure(advice={"framework": "ices"})
    assert "needs StockCode, ContactPerson, ModelName" in built.snakemake("reports/small_sag.xml", fails=True)
    built.configure(report={"sag": {"StockCode": "a<b", "ContactPerson": "us", "ModelName": "X"}})
    built.snakemake("reports/small_sag.xml")
    root, paths = (
        etree.parse(built / "reports/small_sag.xml"),
        read_csv(built / "results/small/tables/trajectories.csv"),
    )
    header = [root.findtext(name) for name in ("StockCode", "AssessmentYear", "StockCategory", "MSYBtrigger")]
    assert header == ["a<b", "2009", "2", "0.5"]
    *_, fished, last = root.findall("Fish_Data")
    assert [one.tag for one in last] == ["Year", "Low_StockSize", "StockSize", "High_StockSize"]
    assert float(fished.findtext("High_FishingPressure")) == pytest.approx(
        paths.query("quantity == 'f_ratio'")["q975"].iloc[-1], 1e-5
    )
    assert (
        float(fished.findtext("Catches"))
        == 1000 * read_csv(built / "results/small/tables/inputs.csv")["catch"].iloc[-1]
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("advice", "words"),
    [
        ({"framework": "nafo"}, "Scenarios under NAFO"),
        ({"framework": "tuna", "chance": 0.6, "by_year": 2015}, "Kobe II strategy matrix"),
        ({"framework": "us", "p_star": 0.45}, "overfishing limit"),
        ({"basis": "rb", "empirical": {"index": "survey"}}, "uses the index and no model"),
    ],
)
def test_each_has_its_words_in_the_documents(built, advice, words):
    built.configure(advice=advice)
    built.snakemake(REPORT.replace("pdf", "html"), "reports/small_advice.pdf")
    for text in (
        pdf_text(built / "reports/small_advice.pdf"),
        " ".join((built / "reports/small.html").read_text().split()),
    ):
        assert words in text and "has not adopted this result" in text
