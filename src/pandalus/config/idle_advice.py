"""The keys of `advice` that the chosen rules never read."""

from collections.abc import Iterable, Iterator
from typing import Any

from pandalus.config.advice_settings import LENGTH_KEYS, READ_BY, USUAL_CATCH_CAP, Advice, ReferencePoints
from pandalus.config.frameworks import CATEGORY_3, under_framework
from pandalus.config.layers import giving_way, over_advice, stated_advice, stated_in
from pandalus.config.yaml_file import Document, KeyPath

Idle = tuple[KeyPath, str]
"""A setting's key, and why it does nothing."""
_ALWAYS_READ = ("framework", "basis", "change_limit", "last_advice", "empirical", "scenarios")


def as_warnings(document: Document, idle: Iterable[Idle]) -> list[str]:
    """Each names its setting, with the file and the line."""
    warnings = []
    for path, why in idle:
        file, _ = document.place_of(path) or (document.file, 0)
        is_shared = file.endswith((".yaml", ".yml")) and file != document.file
        mend = f"Others may need it, so set it to null in {document.file}." if is_shared else "Remove it."
        warnings.append(str(document.error(path, f"this does nothing {why}. {mend}")))
    return warnings


def lost_to(rule: str, keys: dict[str, Any], document: Document, advice: Advice) -> Iterator[str]:
    """A warning for each line of an assessment that gives way to the framework of a scenario or a tested rule."""
    points = under_framework(document.content, "reference_points").get("reference_points") or {}
    for path, key in giving_way(keys, advice, Document("", points).validated(ReferencePoints)).items():
        if document.place_of(path):
            problem = f"this only repeats a default, so {rule} takes its own framework's value."
            yield str(document.error(path, f"{problem} Delete the line, or state {key} there."))


def overruled(document: Document, advice: Advice) -> Iterator[str]:
    """Warnings if a scenario's framework takes the place of a line, or another file's rule that of the framework."""
    for label, keys in (advice.scenarios or {}).items():
        yield from lost_to(f"the scenario {label}", keys, document, advice)
    basis, framework = (document.place_of(("advice", key)) for key in ("basis", "framework"))
    if not (basis and framework) or basis[0] == framework[0] or advice == advice.with_basis("standard"):
        return
    problem = f"this sets the advice, in place of the rule of the framework that {framework[0]} names."
    yield str(document.error(("advice", "basis"), f"{problem} State the basis there, such as standard."))


def _passed_over(advice: Advice, rule: str) -> dict[str, str]:
    """Keys that this rule can read, but not as its others stand."""
    own = advice.empirical
    cases = {
        "msy_rule": (not advice.zero_below_blim, ["closes_below"], "while zero_below_blim is false"),
        "kobe": (advice.by_year, ["horizon"], "beside by_year"),
        "p_star": (not advice.sigma, ["sigma_growth", "assessment_year"], "without sigma"),
        "rfb": (own.multiplier, ["empirical.growth_k"], "beside a stated multiplier"),
        "chr": (own.harvest_rate, [*LENGTH_KEYS], "beside a stated harvest_rate"),
    }
    holds, keys, why = cases.get(rule, (False, [], ""))
    return dict.fromkeys(keys if holds else [], why)


def _rules(advice: Advice, *further: str) -> list[str]:
    named = (advice.with_basis(rule).basis for rule in (advice.basis, *further))
    return [one for rule in named for one in (("msy_rule", "constant_catch") if rule == "lower" else [rule])]


def _read_by(advice: Advice, rules: list[str]) -> set[str]:
    """A user's own rule may read any key."""
    if set(rules) - READ_BY.keys():
        return {*Advice.model_fields, *READ_BY["chr"]}
    read = {key for rule in rules for key in READ_BY[rule] if key not in _passed_over(advice, rule)}
    if advice.change_limit and advice.needs_fit:  # it is suspended below that point
        read.add("closes_below")
    return read if set(CATEGORY_3).issuperset(rules) else read | {"catch_cap"}


def idle_advice(advice: Advice, further_rules: Iterable[str] = ()) -> Iterator[Idle]:
    """Keys that neither its rule nor a scenario reads, nor the `further_rules` that a projection follows."""
    rules = _rules(advice, *further_rules)
    read = _read_by(advice, rules)
    if advice.catch_cap == USUAL_CATCH_CAP:  # `new` wrote it, for whichever rule is chosen later
        read.add("catch_cap")
    for keys in (advice.scenarios or {}).values():
        if keys.keys() <= Advice.model_fields.keys():  # and so it is no catch or F
            its = over_advice(Document("", keys), advice, ReferencePoints()).validated(Advice)
            read |= _read_by(its, _rules(its)) - keys.keys()
    if advice.empirical.lengths:  # these follow from it, so it is named for them
        read |= {"empirical.lc", "empirical.mean_length"}
    for key in (*stated_advice(advice), *(f"empirical.{key}" for key in stated_in(advice.empirical))):
        if key in Advice.model_fields.keys() - {*read, *_ALWAYS_READ} or ("." in key and key not in read):
            other = "a rule that uses the fit" if key == "catch_cap" else "a rule of your own"
            readers = " or ".join(rule for rule, keys in READ_BY.items() if key in keys) or other
            usual = f"to the advice under the rule {advice.basis}, since only {readers} reads it"
            yield (
                tuple(key.split(".")),
                next((why for rule in rules if (why := _passed_over(advice, rule).get(key))), usual),
            )
