"""YAML read as plain text values, with the line that each came from.

Types are left to the schema, so that an index called `no` or a title of `2014` stays text.
"""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import reduce
from operator import getitem
from pathlib import Path
from typing import Any, TypeVar

import yaml
from pydantic import BaseModel, ValidationError

from pandalus.errors import InputError
from pandalus.source_file import read_text

KeyPath = tuple[str, ...]
Model = TypeVar("Model", bound=BaseModel)
REVIEW = "REVIEW"
"""Marks a line of a config that `new` or `import` guessed."""
MOST_VALUES = 20_000
DEEPEST = 20
_KEYWORDS = ("null", "true", "false", "yes", "no", "on", "off")
PRIOR_RIVALS = {"Fmsy": ("MSY", "r"), "P0": ("B0_over_K",), "m": ("Bmsy_over_K",)}
ASSUMED_STATES = ("depletion", "b_ratio", "f_ratio")
LEVEL_RIVALS = {"mean_b_ratio": ("K", "MSY", *ASSUMED_STATES)}
"""The default prior on the level only makes up for not knowing these, and so gives way while it is unreviewed."""
# A distribution is replaced whole, as the interim catch is: half of one and half of another would be neither.
_DISTRIBUTION_KEYS = {
    "bugs",
    "fixed",
    "mean",
    "median",
    "log_uniform",
    "cv_range",
    "area_ratio",
    "resilience",
    "growth_k",
    "longevity",
    "from_msy",
    "from_catches",
    "of_sd",
}
_PLAIN_WORDS = {
    "missing": "this key is required. Add it.",
    "model_type": "this must be a block of `key: value` lines.",
    "dict_type": "this must be a block of `key: value` lines.",
    "list_type": "this must be a list, such as [30, 40].",
    "tuple_type": "this must be a pair, such as [800, 8000].",
    "string_type": "this must be text. Put it in quotes if it holds a colon or brackets.",
    "float_parsing": "this must be a number, with a decimal point and no unit.",
    "string_pattern_mismatch": "name a function as module.function, such as my_terms.tagging for one in my_terms.py.",
    "int_parsing": "this must be a whole number.",
}


@dataclass
class Document:
    """Settings as they were written, before they are checked, with the file and the line of each."""

    file: str
    content: dict[str, Any] = field(default_factory=dict)
    places: dict[KeyPath, tuple[str, int]] = field(default_factory=dict)
    marked: set[tuple[str, int]] = field(default_factory=set)
    """The lines that end in the comment REVIEW."""
    within: KeyPath = ()
    """Where the content stands in its file, if it is one block of it."""
    warnings: list[str] = field(default_factory=list)

    @property
    def marked_in_force(self) -> list[tuple[str, int]]:
        """Without those of a base whose setting was replaced."""
        in_force = {self.places.get(path) for path in _paths(self.content)}
        return sorted(place for place in self.marked if place in in_force)

    def error(self, path: tuple[str | int, ...], problem: str) -> InputError:
        keys = (*self.within, *(str(key) for key in path if key != "[key]"))
        known = next((keys[:n] for n in range(len(keys), 0, -1) if keys[:n] in self.places), None)
        file, line = self.places[known] if known else (self.file, 0)
        place = [f"line {line}"] * bool(line) + [f"key {'.'.join(keys)}"] * bool(keys)
        return InputError(file, ", ".join(place), problem)

    def over(self, base: "Document") -> "Document":
        """This document's settings laid over those of `base`. A null removes the base's key."""
        warnings = [*base.warnings, *self.warnings]
        if (
            self.content.get("indices") == {}
            and base.content.get("indices")
            and not states_an_assumption(self.content)
        ):
            problem = (
                "this does nothing by itself. For a fit to catches alone, state priors.depletion here too."
            )
            warnings.append(str(self.error(("indices",), problem)))
        return Document(
            self.file,
            _merge(_without_displaced(base, self.content), self.content),
            base.places | self.places,
            base.marked | self.marked,
            self.within,
            warnings,
        )

    def block(self, *path: str) -> "Document":
        """One block, whose errors still name their place in the whole."""
        return replace(self, content=reduce(getitem, path, self.content), within=(*self.within, *path))

    def place_of(self, path: KeyPath) -> tuple[str, int] | None:
        """The file and the line that state this setting, if any do."""
        found: Any = self.content
        for depth, key in enumerate(path, 1):
            if (found := found.get(key)) is None:
                return None
            if not isinstance(found, dict) or depth == len(path):
                return self.places.get((*self.within, *path[:depth]), (self.file, 0))
        return None

    def validated(self, model: type[Model]) -> Model:
        try:
            return model.model_validate(_merge({}, self.content))
        except ValidationError as failure:
            lines = []
            for error in failure.errors()[:10]:
                problem = _PLAIN_WORDS.get(error["type"]) or error["msg"].removeprefix("Value error, ")
                path = (*error["loc"], *error.get("ctx", {}).get("below", ()))
                lines.append(str(self.error(path, problem)))
            combined = InputError(self.file, "", "")
            combined.args = ("\n".join(lines),)
            raise combined from None


def _paths(content: object, path: KeyPath = ()) -> Iterator[KeyPath]:
    for key, value in content.items() if isinstance(content, dict) else ():
        yield (*path, key)
        yield from _paths(value, (*path, key))


def states_an_assumption(content: dict[str, Any]) -> bool:
    priors = content.get("priors")
    return isinstance(priors, dict) and any(map(priors.get, ASSUMED_STATES))


def _without_displaced(base: Document, top: dict[str, Any]) -> dict[str, Any]:
    """A prior replaces the base's prior on the same thing under another name. A fit to catches alone drops its indices."""
    if top.get("indices") == {} and states_an_assumption(top):
        base = replace(base, content=base.content | {"indices": {}})
    below, stated = base.content.get("priors"), top.get("priors")
    if not (isinstance(below, dict) and isinstance(stated, dict)):
        return base.content
    unreviewed = {
        name: one for name, one in LEVEL_RIVALS.items() if base.places.get(("priors", name)) in base.marked
    }
    rivals = PRIOR_RIVALS | unreviewed
    gone = {name for name in rivals if any(stated.get(one) is not None for one in rivals[name])}
    return base.content | {"priors": {name: prior for name, prior in below.items() if name not in gone}}


def _merge(base: dict[str, Any], top: dict[str, Any]) -> dict[str, Any]:
    merged = dict(base)
    for key, value in top.items():
        if value is None:
            merged.pop(key, None)
        elif isinstance(value, dict):
            is_whole = key == "interim" or (key != "empirical" and _DISTRIBUTION_KEYS & value.keys())
            keeps_base = isinstance(merged.get(key), dict) and not is_whole
            merged[key] = _merge(merged[key] if keeps_base else {}, value)
        else:
            merged[key] = value
    return merged


def _plain(node: yaml.Node, path: KeyPath, document: Document) -> Any:
    line = f"line {node.start_mark.line + 1}"
    if len(path) > DEEPEST or len(document.places) > MOST_VALUES:
        raise InputError(document.file, line, "the config nests or expands too far. Write it out plainly.")
    if isinstance(node, yaml.ScalarNode):
        return None if node.tag.endswith(":null") else node.value
    is_list = isinstance(node, yaml.SequenceNode)
    pairs = [(item, item) for item in node.value] if is_list else node.value
    content: dict[str, Any] = {}
    inherited: dict[str, Any] = {}
    for position, (key_node, value_node) in enumerate(pairs):
        key = str(position) if is_list else key_node.value
        if not isinstance(key, str):
            raise InputError(document.file, line, "a key must be plain text. Remove its brackets.")
        document.places[(*path, key)] = (document.file, key_node.start_mark.line + 1)
        if key in content:
            raise document.error((*path, key), "this key is given twice. Keep one.")
        value = _plain(value_node, (*path, key), document)
        if key == "<<" and isinstance(value, dict):
            inherited |= value
        else:
            content[key] = value
    return list(content.values()) if is_list else inherited | content


def _refuse_deep_nesting(text: str, file: str) -> None:
    """Before composing, which slows with the square of the depth."""
    depth = 0
    for event in yaml.parse(text, yaml.SafeLoader):
        depth += isinstance(event, yaml.CollectionStartEvent) - isinstance(event, yaml.CollectionEndEvent)
        if depth > DEEPEST and event.start_mark:
            line = f"line {event.start_mark.line + 1}"
            raise InputError(file, line, "the config nests too far. Write it out plainly.")


def parse_yaml(text: str, file: str) -> Document:
    try:
        _refuse_deep_nesting(text, file)
        root = yaml.compose(text, yaml.SafeLoader)
    except yaml.MarkedYAMLError as error:
        line = f"line {error.problem_mark.line + 1}" if error.problem_mark else ""
        mend = "Indent with spaces, and put text that holds a colon in quotes."
        raise InputError(file, line, f"this is not valid YAML: {error.problem}. {mend}") from None
    except yaml.YAMLError:
        raise InputError(file, "", "the file holds control characters. Save it as plain text.") from None
    lines = enumerate(text.split("\n"), 1)
    document = Document(file, marked={(file, number) for number, line in lines if f"# {REVIEW}" in line})
    content = _plain(root, (), document) if root else None
    if not isinstance(content, dict | None):
        raise InputError(file, "line 1", "the file must hold `key: value` lines.")
    document.content = content or {}
    return document


def read_yaml(path: Path) -> Document:
    return parse_yaml(read_text(path, limit=200_000), str(path))


def quoted(text: str) -> str:
    """As YAML. Anything but a plain word is quoted, so that a user's text stays text."""
    is_plain = re.fullmatch(r"[^\W\d][\w./]*", text) and text.lower() not in _KEYWORDS
    return text if is_plain else json.dumps(text, ensure_ascii=not text.isprintable())


def as_text(value: object) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(as_text, value))}]"
    if isinstance(value, dict):
        return ", ".join(f"{key}: {text}" for key, text in flattened(value))
    return f"{value:.15g}" if isinstance(value, float) else str(value)


def leaves(settings: dict[str, Any], path: KeyPath = ()) -> Iterator[tuple[KeyPath, Any]]:
    for key, value in settings.items():
        inner = (*path, str(key))
        yield from leaves(value, inner) if isinstance(value, dict) else [(inner, value)]


def flattened(settings: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    """Each setting as `dotted.key` and its value in text."""
    return ((prefix + ".".join(path), as_text(one)) for path, one in leaves(settings) if one is not None)
