"""Subscripts, superscripts and simple maths in the author's text."""

import re
from html.entities import name2codepoint

from markupsafe import Markup, escape

_MARKED = re.compile(r"(?<=\w)~([\w.,/+-]+)~|(?<=[\w)])\^([\w.,/+−-]+)\^|\$(?=[^\s\d])([^$]+)(?<=\S)\$(?!\d)")
_SCRIPT = re.compile(r"([_^])(?:\{([^{}]*)\}|(\w))")
_SIGNS = {"cdot": "·", "approx": "≈", "leq": "≤", "geq": "≥", "pm": "±", "infty": "∞", "sim": "∼"}


def _named(found: re.Match[str]) -> str:
    return _SIGNS.get(found[1]) or (chr(name2codepoint[found[1]]) if found[1] in name2codepoint else found[1])


def _script(found: re.Match[str]) -> str:
    tag = "sub" if found[1] == "_" else "sup"
    return f"<{tag}>{found[2] or found[3] or ''}</{tag}>"


def _set(found: re.Match[str]) -> str:
    if not found[3]:
        return f"<sub>{found[1]}</sub>" if found[1] else f"<sup>{found[2]}</sup>"
    italic = re.sub(r"(?<![A-Za-z\\_^])[A-Za-z](?![A-Za-z])", r"<i>\g<0></i>", found[3])
    return _SCRIPT.sub(_script, re.sub(r"\\([A-Za-z]+)", _named, italic))


def with_marks(text: str) -> Markup:
    return Markup(_MARKED.sub(_set, str(escape(text))))
