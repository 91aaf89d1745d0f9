"""The words about status and the verdict follow the figures beside them."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from projects import CONFIG

from pandalus.config.schema import Config
from pandalus.language import numbers
from pandalus.language.catalogue import speaking
from pandalus.report.findings.status import StatusFindings
from pandalus.report.rows import Rows


def words(below_bmsy, above_fmsy, below_blim=0.0):
    risks = {"risk_below_bmsy": below_bmsy, "risk_above_fmsy": above_fmsy, "risk_below_blim": below_blim}
    rows = Rows(
        {"year": 2020, "quantity": name, "value": one} for name, one in (risks | {"b_ratio": 1}).items()
    )
    return StatusFindings({"status": rows}, Config(**CONFIG)).in_words("F")


@pytest.mark.parametrize(
    ("risk", "how"),
    [
        (0.999, "almost certainly {}"),
        (0.94, "very probably {}"),
        (0.8996, "very probably {}"),
        (0.79, "probably {}"),
        (0.66, "probably {}"),
        (0.6, "about as likely above as below"),
    ],
)
def test_each_chance_has_its_word(risk, how):
    above, below = how.format("above"), how.format("below")
    assert words(risk, risk) == f"In 2020 the biomass was {below} Bmsy, and the mortality was {above} Fmsy."
    assert (
        words(1 - risk, 1 - risk)
        == f"In 2020 the biomass was {above} Bmsy, and the mortality was {below} Fmsy."
    )


@pytest.mark.parametrize(("risk", "how"), [(0.55, "more likely than not"), (0.995, "almost certainly")])
def test_a_stock_under_its_limit_is_said_to_be_so_first(risk, how):
    assert words(1, 0, risk).startswith(f"In 2020 the biomass was {how} below Blim, its limit, and")
    assert "Blim" not in words(1, 0, 1 - risk)


@given(st.floats(0, 1), st.floats(0, 1))
def test_french_takes_the_same_sides(below, above):
    english = words(below, above)
    with speaking({"code": "fr"}):
        french = words(below, above)
    assert (french.count("supérieure"), french.count("inférieure")) == (
        english.count("above"),
        english.count("below"),
    )


def test_only_a_chance_is_held_under_a_hundred_per_cent():
    assert list(map(numbers.percent, (1, 2.7))) == [">99.9%", "270.0%"]
