"""Filling the catalogue's entries."""

import re
from collections.abc import Callable, Iterable, Mapping
from functools import cache, partial
from typing import Any

from markupsafe import Markup, escape

from pandalus.language import numbers
from pandalus.language.catalogue import ENGLISH, PLACEHOLDER, current, entry, has_entry, packaged, speaking

Phrase = dict[str, Any]
"""An entry's `key` and its `values`, as plain data, from which any language can say it."""
_TAG = "(/?(?:b|i|sub|sup|code))"
_TERMS = "terms."
_MOST_NAMED = 5
_POINT = re.compile(r"\b(?:Blim|Btrigger|[FZ]lim)\b")


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def uncapitalised(text: str) -> str:
    return text[:1].lower() + text[1:]


@cache
def _term_patterns() -> dict[str, re.Pattern[str]]:
    return {
        key: re.compile(re.sub(r"\\\{(\w+)\\\}", r"(?P<\1>.+?)", re.escape(key.removeprefix(_TERMS))))
        for key in packaged(ENGLISH)
        if key.startswith(_TERMS) and "{" in key
    }


def _known_term(text: str) -> str | None:
    if has_entry(key := _TERMS + text) and "{" not in text:
        return say(key)
    matches = ((key, pattern.fullmatch(text)) for key, pattern in _term_patterns().items())
    return next((say(key, **found.groupdict()) for key, found in matches if found), None)


def term(value: object) -> str:
    """A word that the tables hold in English, such as a verdict or the label of an option. Any other text stays."""
    if re.fullmatch(r"[\d./ ]+", text := str(value)):
        return text.replace(".", numbers.mark("decimal"))
    return _known_term(text) or capitalised(_known_term(uncapitalised(text)) or "") or text


def _some(names: Iterable[object]) -> str:
    shown = list(names)
    if len(shown) > _MOST_NAMED:
        shown[_MOST_NAMED - 1 :] = [say("list.more", count=len(shown) - _MOST_NAMED + 1)]
    return numbers.listed(shown)


FORMATS: dict[str, Callable[[Any], str]] = {
    "text": lambda value: value,
    "capital": capitalised,
    "lower": uncapitalised,
    "term": term,
    "listed": numbers.listed,
    "some": _some,
    "terms": lambda names: _some(map(term, names)),
    "clauses": lambda clauses: capitalised(say("list.semicolon").join(clauses)),
    "items": lambda items: say("list.semicolon").join(items),
    "number": numbers.number,
    "plain": numbers.plain,
    "percent": numbers.percent,
    "share": numbers.share,
    "whole_percent": lambda value: numbers.with_percent(numbers.fixed(100 * value, 0)),
    "fixed": numbers.fixed,
    **{f"fixed{decimals}": partial(numbers.fixed, decimals=decimals) for decimals in (0, 1, 3, 4)},
}


@cache
def formats_of(key: str) -> dict[str, str]:
    """The entry's placeholders, each with the format that the English gives it. A translation need not repeat that."""
    found = PLACEHOLDER.findall(" ".join(packaged(ENGLISH)[key].values()))
    usual = {name: "term" if name == "unit" else "text" for name, _ in found}
    return usual | {name: form for name, form in found if form}


def _own_name(point: str) -> str | None:
    return current().point_names.get(point.replace("Z", "F"))


def with_short_names(text: str) -> str:
    """For a label, under a body that has its own names for the reference points."""
    return _POINT.sub(lambda at: entry(f"short_name.{name}") if (name := _own_name(at[0])) else at[0], text)


def _with_own_names(text: str) -> str:
    """The same within a sentence, where a name takes an article, and that may merge with the word before."""
    if not current().point_names or " " not in text:
        return text
    merged = dict(pair.strip().partition("=")[::2] for pair in entry("language.contractions").split(","))

    def named(found: re.Match[str]) -> str:
        if not (name := _own_name(found["point"])):
            return found[0]
        article, _, rest = entry(f"name_in_text.{name}").partition(" ")
        start = (found["before"] or "") + article
        words = f"{merged.get(start, start)} {rest}".strip()
        return capitalised(words) if re.search(r"(^|[.?!] )$", text[: found.start("point")]) else words

    return re.sub(rf"(?P<before>\b\w+ )?(?P<point>{_POINT.pattern})", named, text)


def _spoken(value: object) -> object:
    if isinstance(value, list):
        return list(map(_spoken, value))
    return say(value["key"], **value["values"]) if isinstance(value, dict) else value


def _filled(key: str, text: str, values: Mapping[str, object], quote: Callable[[object], str]) -> str:
    def shown(found: re.Match[str]) -> str:
        form = found[2] or formats_of(key)[found[1]]
        # A translation may have moved the value from the head of its sentence.
        if form == "capital" and not found[2]:
            before = re.sub(f"<{_TAG}>", "", text[: found.start()])
            form = "capital" if re.search(r"(^|[.?!] )$", before) else "text"
        return quote(FORMATS[form](_spoken(values[found[1]])))

    is_label = key.startswith(("quantity.", "column."))
    return (with_short_names if is_label else _with_own_names)(PLACEHOLDER.sub(shown, text))


def say(key: str, /, **values: object) -> str:
    """As plain text. The value `count` chooses among an entry's forms."""
    return _filled(key, re.sub(f"<{_TAG}>", "", entry(key, values.get("count"))), values, str)


def marked(key: str, /, **values: object) -> Markup:
    """As HTML, in which only the entry's own few tags are tags."""
    text = re.sub(f"&lt;{_TAG}&gt;", r"<\1>", str(escape(entry(key, values.get("count")))))
    return Markup(_filled(key, text, values, escape))


class Said(str):
    """English for a table or the terminal, which a report can say again in its own language."""

    phrase: Phrase


def _stored(value: Any) -> object:
    if isinstance(value, Said):
        return value.phrase
    if isinstance(value, list):
        return list(map(_stored, value))
    value = value.item() if hasattr(value, "item") else value  # NumPy's numbers
    return float(f"{value:.10g}") if isinstance(value, float) else value


def said(key: str, message: str | None = None, /, **values: object) -> Said:
    """`message` is for the terminal, where that says more than a report should, such as how to mend it."""
    phrase: Phrase = {"key": key, "values": {name: _stored(value) for name, value in values.items()}}
    with speaking(None):
        text = Said(message or said_again(phrase))
    text.phrase = phrase
    return text


def said_again(phrase: Phrase) -> str:
    return str(_spoken(phrase))
