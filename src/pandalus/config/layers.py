"""The one order in which settings are laid over each other, and where each one in force came from.

Lowest first: the built-in values, the framework's, the project's `config/config.yaml`, a config's bases, the config, and
what is given on top. That last is `--config`, a keyword in Python, a rule of an evaluation, or a user's own rule.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import reduce
from pathlib import Path
from typing import Any

import yaml

from pandalus.config.advice_settings import FURTHEST, Advice, ReferencePoints
from pandalus.config.files import bases_and_own
from pandalus.config.frameworks import FRAMEWORKS, framework_in
from pandalus.config.yaml_file import Document, KeyPath, leaves, parse_yaml, read_yaml
from pandalus.earlier.project_defaults import without_spelt_out_defaults
from pandalus.section import Section

_OWN_POINTS = {"closes_below": "blim", "full_above": "btrigger"}


def laid(*layers: Document) -> Document:
    """Lowest first. The built-in values and the framework's come under them all when the result is validated."""
    return reduce(lambda below, top: top.over(below), layers, Document(""))


def as_document(settings: Mapping[str, object], call: str) -> Document:
    """Settings that stand in no file. Their lines would mean nothing, so a message gives only the key."""
    document = parse_yaml(yaml.safe_dump(dict(settings), sort_keys=False), call)
    return Document(call, document.content, dict.fromkeys(document.places, (call, 0)))


def layered_config(
    path: Path, defaults: Path, overrides: dict[str, Any] | None = None, given_by: str = "--config"
) -> Document:
    """An assessment's config between the project's `defaults` and the `overrides` of a command or a call."""
    own = *bases_and_own(path), as_document(overrides or {}, given_by)
    project = (
        without_spelt_out_defaults(read_yaml(defaults), laid(*own)) if defaults.is_file() else Document("")
    )
    return replace(laid(project, *own), file=own[-2].file)


def stated_in(section: Section, defaults: Mapping[str, Any] | None = None) -> dict[str, Any]:
    """The keys of a checked block that differ from the built-in values, or from these `defaults` over them."""
    usual = {key: field.default for key, field in type(section).model_fields.items()} | dict(defaults or {})
    dumped = section.model_dump(mode="json")
    return {key: one for key, one in dumped.items() if usual[key] not in (one, getattr(section, key))}


def stated_advice(advice: Advice) -> dict[str, Any]:
    body = FRAMEWORKS.get(advice.framework or "")
    return stated_in(advice, body and body.defaults["advice"])


def _stated_points(advice: Advice, reference: ReferencePoints) -> dict[str, Any]:
    body = FRAMEWORKS.get(advice.framework or "")
    return stated_in(reference, body and body.reference_points)


def points_under(keys: Document, advice: Advice, reference: ReferencePoints) -> ReferencePoints:
    """The reference points that a rule goes by: those that the assessment states, over its own framework's."""
    if "framework" not in keys.content:
        return reference
    theirs = body.reference_points if (body := framework_in(keys.content)) else {}
    return replace(keys, content=theirs | _stated_points(advice, reference)).validated(ReferencePoints)


def over_advice(keys: Document, advice: Advice, reference: ReferencePoints) -> Document:
    """A rule's keys over an assessment's `advice`, as if they stood in its config. Only `empirical` merges key by key.

    A framework among them brings its own rule, and its corners unless the assessment's `reference` states them.
    """
    if isinstance(empirical := keys.content.get("empirical"), dict) and empirical.get("lengths"):
        raise keys.error(
            ("empirical", "lengths"),
            "lengths are read with the data. State this in the assessment's own advice.",
        )
    stated, points = stated_advice(advice.model_copy(update={"scenarios": None})), {}
    if body := framework_in(keys.content):
        own = _stated_points(advice, reference)
        points = {key: body.reference_points.get(one) for key, one in _OWN_POINTS.items() if one not in own}
        stated.pop("basis", None)
    if keys.content.get("basis", stated.get("basis")) != advice.basis:
        stated.pop("settings", None)  # they were another function's
    kept = {key: one for key, one in stated.items() if key not in keys.content or key == "empirical"}
    return laid(Document("", points | kept), keys)


def giving_way(keys: Mapping[str, Any], advice: Advice, reference: ReferencePoints) -> dict[KeyPath, str]:
    """An assessment's settings that the framework in `keys` changes, each with the rule's key that would keep it."""
    if not (body := framework_in(keys)):
        return {}
    found: dict[KeyPath, str] = {}
    for key, theirs in body.advice.items():
        if key not in stated_advice(advice) and theirs != getattr(advice, key):
            found["advice", key] = key
    for key, point in _OWN_POINTS.items():
        own = getattr(reference, point).fixed
        if point not in _stated_points(advice, reference) and body.reference_points.get(point, own) != own:
            found["reference_points", point] = key
    return {path: key for path, key in found.items() if key not in keys}


def require_within_reach(year: int | None, advice_year: int, document: Document, *key: str) -> None:
    last = advice_year + FURTHEST - 1
    if year is not None and not advice_year <= year <= last:
        problem = f"the advice is for {advice_year}, and this year must be from then to {last}."
        raise document.error(key, f"{problem} Correct it.")


def with_origins(document: Document, settings: Section) -> Iterator[tuple[KeyPath, Any, str]]:
    """Each setting in force, with its value and where that came from."""
    name = (advice := document.content.get("advice") or {}).get("framework")
    framework = Document("", body.defaults if (body := framework_in(advice)) else {})
    for path, value in leaves(settings.model_dump(mode="json")):
        if place := document.place_of(path):
            is_standard = path == ("advice", "basis") and advice["basis"] == "standard"
            yield (
                path,
                value,
                place[0] + f", line {place[1]}" * bool(place[1]) + ", as standard" * is_standard,
            )
        elif value not in (None, []):
            yield path, value, f"the framework {name}" if framework.place_of(path) else "built-in default"
