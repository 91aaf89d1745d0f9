"""A language's entries, from `reports/languages/<code>.yaml`, and which language is being written."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache, cached_property
from typing import Any

import yaml

from pandalus.bundled import BUNDLE, LANGUAGES, SHIPPED_LANGUAGES
from pandalus.section import Section

ENGLISH, LANGUAGE_FORMAT = "en", 1
PLACEHOLDER = re.compile(r"\{(\w+)(?::(\w+))?\}")
OTHER = "other"
"""Every entry has this form. One that depends on a count also has `one`, or a form for an exact number."""
Entry = dict[str, str]
_UNBROKEN = re.compile(r" (?=[:;?!%»])|(?<=«) |^ $")


def entries_in(sections: Mapping[str, Any]) -> Iterator[tuple[tuple[str, ...], Any]]:
    """Each entry's section and key, and its forms. One that was left empty is skipped."""
    for name, keys in sections.items():
        for key, value in keys.items() if isinstance(keys, dict) else ():
            if value is not None:
                yield (name, key), value if isinstance(value, dict) else {OTHER: value}


@cache
def packaged(code: str) -> dict[str, Entry]:
    if code not in SHIPPED_LANGUAGES:
        return {}
    text = (BUNDLE / LANGUAGES / f"{code}.yaml").read_text(encoding="utf-8")
    content = yaml.load(text, getattr(yaml, "CBaseLoader", yaml.BaseLoader))
    return {".".join(path): entry for path, entry in entries_in(content)}


class Language(Section):
    """A project's own entries are laid over those that ship under the same code, and those over the English."""

    code: str = ENGLISH
    file: str | None = None
    own: dict[str, Entry] = {}
    point_names: dict[str, str] = {}
    """A management body's own for Blim and its kin, as keys of the sections `short_name` and `name_in_text`."""

    @property
    def shipped(self) -> dict[str, Entry]:
        """`fr-CA` starts from `fr`."""
        return packaged(self.code.partition("-")[0])

    @cached_property
    def entries(self) -> dict[str, Entry]:
        return packaged(ENGLISH) | self.shipped | self.own

    @property
    def untranslated(self) -> list[str]:
        return [] if self.shipped else [key for key in packaged(ENGLISH) if key not in self.own]


_PLAIN_ENGLISH = Language()
_current: ContextVar[Language] = ContextVar("language", default=_PLAIN_ENGLISH)


def current() -> Language:
    return _current.get()


@contextmanager
def speaking(language: Language | Mapping[str, Any] | None) -> Iterator[None]:
    token = _current.set(Language.model_validate(language) if language else _PLAIN_ENGLISH)
    try:
        yield
    finally:
        _current.reset(token)


def has_entry(key: str) -> bool:
    return key in packaged(ENGLISH)


@cache
def section(name: str) -> list[str]:
    """Its keys."""
    return [key.removeprefix(f"{name}.") for key in packaged(ENGLISH) if key.startswith(f"{name}.")]


def entry(key: str, count: object = None) -> str:
    """With its placeholders unfilled. A space that French sets beside a sign is made one that does not break."""
    forms = current().entries[key]
    text = forms.get(str(count), forms.get("one" if count == 1 else OTHER, forms[OTHER]))
    return _UNBROKEN.sub("\xa0", text)
