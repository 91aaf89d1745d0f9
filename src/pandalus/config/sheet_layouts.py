"""Each body's advice sheet: its sections, its reference points and its words for them. One template lays out all."""

from typing import NamedTuple

from pandalus.config.advice_settings import Advice


class Heading(NamedTuple):
    key: str
    """In the languages' section `heading`. The author's text under that heading joins the section."""
    parts: str = ""
    """Macros of `sheet_parts.html`. With none, the section is the author's to write."""
    also: str = ""
    """Further headings whose text joins it. `*` stands for any that the full report does not have."""
    level: int = 2
    is_group: bool = False
    """Whether it only stands over the next ones."""

    @property
    def takes(self) -> list[str]:
        return list(dict.fromkeys(f"{self.key} {self.also}".split()))


class SheetLayout(NamedTuple):
    headings: tuple[Heading, ...]
    points: tuple[str, ...] = ("Btrigger", "Blim", "Flim")
    """Besides MSY, Bmsy and Fmsy."""
    risks: tuple[str, ...] = ("risk_above_fmsy", "risk_above_flim", "risk_below_btrigger", "risk_below_blim")
    """Those that its tables give for a catch."""
    names: dict[str, str] = {}
    """Its own for a point, as a key of the languages' sections `short_name` and `name_in_text`."""

    @property
    def taken(self) -> list[str]:
        """The headings whose text has a section."""
        return [key for heading in self.headings for key in heading.takes if key != "*"]


_STATUS, _OUTLOOK = "stock_status state_of_stock", "projections catch_options rebuilding"
_QUALITY, _REST = "trust changes", "considerations special_comments *"
_WITHOUT_LIMITS = (), ("risk_above_fmsy", "risk_below_bmsy")
_POINTS, _HISTORY = Heading("reference_points", "points"), Heading("history", "history", "fishery")
_AXES, _SOURCES = Heading("axes", "axes", "pooled"), Heading("sources", "sources")
_ADVICE = Heading("", "headline", "advice conclusions")
_TRUST = Heading("trust", "model checks earlier", _QUALITY)

USUAL = SheetLayout(
    (
        _ADVICE,
        Heading("state_of_stock", "pool status trend recovery course_and_kobe risks", _STATUS),
        _AXES,
        _HISTORY,
        Heading("catch_options", "interim options own_scenarios", _OUTLOOK),
        _POINTS,
        _TRUST,
        Heading("considerations", also=_REST),
        Heading("", "sources", "sources"),
    )
)
CATEGORY_3 = SheetLayout(
    (
        Heading("advice", "index_headline", "conclusions"),
        Heading("development", "index_status index_course", _STATUS),
        Heading("catch_scenarios", "index_rule", _OUTLOOK),
        Heading("reference_points", "index_points"),
        Heading("trust", "index_quality", _QUALITY),
        Heading("issues", also=_REST),
        _HISTORY,
        Heading("", "index_sources", "sources"),
    )
)
LAYOUTS = {
    "ices": SheetLayout(
        (
            Heading("advice", "headline", "conclusions"),
            Heading("development", "pool status trend recovery course risks", _STATUS),
            _AXES,
            Heading("catch_scenarios", "interim options", _OUTLOOK),
            Heading("basis", "model sources", "sources"),
            Heading("trust", "checks earlier", _QUALITY),
            Heading("issues", also=_REST),
            _POINTS,
            _HISTORY,
        )
    ),
    "nafo": SheetLayout(
        (
            Heading("recommendation", "headline", "advice conclusions"),
            Heading("objectives"),
            Heading("unit"),
            Heading("stock_status", "pool status zones trend recovery course risks", _STATUS),
            _AXES,
            _POINTS,
            Heading("projections", "interim scenarios other_options framework", _OUTLOOK),
            Heading("assessment", "model checks earlier", _QUALITY),
            Heading("ecosystem_catches"),
            Heading("fishery", "history", "history"),
            Heading("special_comments", also=_REST),
            _SOURCES,
        ),
        ("Btrigger", "Blim", "Ftarget", "Flim"),
        ("risk_above_flim", "risk_above_ftarget", "risk_below_blim", "risk_below_btrigger"),
    ),
    "dfo": SheetLayout(
        (
            Heading("science_advice", is_group=True),
            Heading("status", "zones status", _STATUS, 3),
            Heading("trends", "trend recovery", level=3),
            Heading("ecosystem_climate", level=3),
            Heading("stock_advice", "headline", "advice conclusions", 3),
            Heading("assessment_basis", is_group=True),
            Heading("details", "model pool", level=3),
            _POINTS._replace(level=3),
            Heading("objectives", level=3),
            Heading("assessment", is_group=True),
            Heading("status_and_trends", "course risks framework", level=3),
            _AXES._replace(level=3),
            _HISTORY._replace(level=3),
            Heading("projections", "interim scenarios other_options", _OUTLOOK, 3),
            Heading("other_questions", also=_REST),
            Heading("uncertainty", "checks earlier", _QUALITY),
            _SOURCES,
        ),
        risks=("risk_above_flim", "risk_below_blim", "risk_below_btrigger"),
        names={"Blim": "lrp", "Btrigger": "usr", "Flim": "rr"},
    ),
    "tuna": SheetLayout(
        (
            _ADVICE,
            Heading("stock_status", "pool status trend course risks kobe", _STATUS),
            _AXES,
            _POINTS,
            _HISTORY,
            Heading("outlook", "interim options own_scenarios matrix", _OUTLOOK),
            _TRUST,
            Heading("considerations", also=_REST),
            Heading("", "sources", "sources"),
        ),
        *_WITHOUT_LIMITS,
    ),
    "us": SheetLayout(
        (
            _ADVICE,
            Heading("stock_status", "pool status trend course risks", _STATUS),
            _AXES,
            _POINTS,
            _HISTORY,
            Heading("specifications", "interim scenarios other_options framework", _OUTLOOK),
            _TRUST,
            Heading("considerations", also=_REST),
            Heading("", "sources", "sources"),
        ),
        *_WITHOUT_LIMITS,
    ),
}


def body_layout(advice: Advice) -> SheetLayout:
    """That of its framework, whatever the rule. A rule that goes by Blim and Btrigger brings them back."""
    layout = LAYOUTS.get(advice.framework or "", USUAL)
    needs_limits = advice.basis in ("lower", "msy_rule", "constant_catch", "ramp")
    return (
        layout._replace(points=USUAL.points, risks=USUAL.risks)
        if needs_limits and not layout.points
        else layout
    )


def sheet_layout(advice: Advice) -> SheetLayout:
    return body_layout(advice) if advice.needs_fit else CATEGORY_3
