"""The named scenarios of `advice.scenarios`, each laid over the assessment's own advice."""

from pandalus.config.advice_settings import Advice, CatchOption, ReferencePoints
from pandalus.config.idle_advice import as_warnings, idle_advice
from pandalus.config.layers import over_advice, points_under, require_within_reach, stated_advice
from pandalus.config.yaml_file import Document
from pandalus.section import Section

_OF_AN_OPTION = {"catch", "series", "f_msy", "f_current"}


class Scenario(Section):
    """Either a catch or an F, or a rule with any reference points of its own."""

    option: CatchOption | None = None
    advice: Advice | None = None
    points: ReferencePoints | None = None


def idle_in(keys: Document, scenario: Scenario) -> list[str]:
    """A warning for each of its own keys that its rule never reads."""
    if not (rule := scenario.advice):
        return []
    idle = [one for one in idle_advice(rule) if one[0][0] in keys.content]
    if "catch_cap" in keys.content and rule.needs_fit and not rule.cap_applies:
        idle.append((("catch_cap",), "under a framework or a rule of your own"))
    for key in stated_advice(rule).keys() - keys.content.keys():
        if (*keys.within, key) in keys.places:
            idle.append(((key,), "as null, since a scenario takes what it leaves out from the assessment"))
    return as_warnings(keys, idle)


def scenario_in(keys: Document, advice: Advice, reference: ReferencePoints, advice_year: int) -> Scenario:
    if stated := _OF_AN_OPTION & keys.content.keys():
        for key in (key for key in keys.content if key in Advice.model_fields):
            raise keys.error((key,), f"a scenario with {min(stated)} follows no rule. Remove one of the two.")
        return Scenario(option=keys.validated(CatchOption))
    if "scenarios" in keys.content:
        raise keys.error(("scenarios",), "a scenario has no scenarios of its own. Remove this.")
    own, points = (
        over_advice(keys, advice, reference).validated(Advice),
        points_under(keys, advice, reference),
    )
    if own.basis == "kobe":
        require_within_reach(own.by_year, advice_year, keys, "by_year")
    return Scenario(advice=own, points=None if points == reference else points)
