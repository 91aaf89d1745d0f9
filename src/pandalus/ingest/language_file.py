"""A project's own language file, checked against the English."""

import os
import re
from collections.abc import Callable, Iterator
from pathlib import Path

from pandalus.bundled import BUNDLE, LANGUAGES, SHIPPED_LANGUAGES
from pandalus.config.report_settings import LANGUAGE_CODE
from pandalus.config.yaml_file import Document, read_yaml
from pandalus.errors import InputError, PandalusError, suggest
from pandalus.files import write_text
from pandalus.language.catalogue import (
    ENGLISH,
    LANGUAGE_FORMAT,
    OTHER,
    PLACEHOLDER,
    Entry,
    Language,
    entries_in,
    packaged,
)
from pandalus.language.sentences import FORMATS, formats_of

LANGUAGE_KEY = ("report", "language")
_INTERCHANGEABLE = (
    {"text", "capital", "lower"},
    {"number", "plain", "fixed", "fixed0", "fixed1", "fixed3", "fixed4"},
)


def _placeholder_faults(key: str, text: str) -> Iterator[str]:
    known = formats_of(key)
    for name, form in PLACEHOLDER.findall(text):
        if name not in known:
            yield f"this entry has no value {{{name}}}. Placeholders stay in English. {suggest(name, known)}"
        fitting = next((kind for kind in _INTERCHANGEABLE if known[name] in kind), {known[name]})
        if form and form not in fitting:
            yield f"{{{name}}} cannot take the format '{form}'. {suggest(form, [one for one in FORMATS if one in fitting])}"
    if set("{}") & set(PLACEHOLDER.sub("", text)):
        yield "a brace is out of place. Write a placeholder as the English has it, such as {year}."


def _faults(key: str, forms: dict[str, object]) -> Iterator[str]:
    if key not in packaged(ENGLISH):
        near = suggest(key, packaged(ENGLISH))
        yield f"there is no such entry. {near if near.startswith('Did') else 'Keys stay in English.'}"
    if not all(isinstance(text, str) for text in forms.values()):
        yield "this must be text. Put it in double quotes."
    if OTHER not in forms:
        yield f"an entry with several forms needs the form `{OTHER}`. Add it."
    for form, text in forms.items():
        if form not in (OTHER, "one") and not form.isdecimal():
            yield f"'{form}' is no form. Use one, {OTHER}, or an exact number."
        yield from _placeholder_faults(key, str(text))


def _require_marks(document: Document, language: Language) -> None:
    decimal, thousands = (language.entries[f"numbers.{name}"][OTHER] for name in ("decimal", "thousands"))
    if decimal not in (".", ",", "·", "٫"):
        raise document.error(("numbers", "decimal"), 'give "." or ",".')
    if thousands == decimal or thousands not in ("", ".", ",", "'", "’", " ", "\xa0", "\u202f", "٬"):
        problem = f'give one sign, such as " " or ".", that is not the decimal mark "{decimal}".'
        raise document.error(("numbers", "thousands"), problem)
    if "{value}" not in language.entries["numbers.percent"][OTHER]:
        raise document.error(("numbers", "percent"), 'this needs the number in it, as in "{value} %".')


def _read(path: Path, code: str, root: Path) -> Language:
    document, own = read_yaml(path), dict[str, Entry]()
    if document.content.get("format", str(LANGUAGE_FORMAT)) != str(LANGUAGE_FORMAT):
        raise document.error(("format",), f"this release reads format {LANGUAGE_FORMAT}. Upgrade pandalus.")
    for name, keys in document.content.items():
        if name != "format" and not isinstance(keys, dict | None):
            raise document.error(
                (name,), "an entry stands under its section, indented by two spaces. Move it there."
            )
    for keys, forms in entries_in(document.content):
        # Only the first is looked for, since a later check may rest on an earlier one.
        if fault := next(_faults(key := ".".join(keys), forms), None):
            raise document.error(keys, fault)
        own[key] = {form: text.strip("\n").replace("\n", " ") for form, text in forms.items()}
    language = Language(code=code, file=Path(os.path.relpath(path, root)).as_posix(), own=own)
    _require_marks(document, language)
    return language


def read_language(code: str | None, root: Path, mistake: Callable[[str], InputError]) -> Language:
    """`mistake` places a problem in the config that asks for it."""
    path = root / LANGUAGES / f"{(code := code or ENGLISH)}.yaml"
    # In a checkout, the languages that ship are in this very folder.
    if path.is_file() and not (code in SHIPPED_LANGUAGES and path.samefile(BUNDLE / LANGUAGES / path.name)):
        return _read(path, code, root)
    if not (language := Language(code=code)).shipped:
        known = sorted({*SHIPPED_LANGUAGES, *(file.stem for file in (root / LANGUAGES).glob("*.yaml"))})
        problem = f"there is no language '{code}'. Choose from {', '.join(known)}, or start it with: pandalus language {code}"
        raise mistake(problem)
    return language


def start_language(code: str, root: Path = Path()) -> Path:
    """A copy of the nearest language that ships, to be translated or reworded."""
    if not re.fullmatch(LANGUAGE_CODE, code):
        raise PandalusError(f"'{code}' is no language code. Give one such as de, is or pt-BR.")
    if (path := root / LANGUAGES / f"{code}.yaml").exists():
        raise PandalusError(f"{path} is there already. Edit it, or move it away first.")
    base = code.partition("-")[0] if Language(code=code).shipped else ENGLISH
    write_text(path, (BUNDLE / LANGUAGES / f"{base}.yaml").read_text(encoding="utf-8"))
    return path
