"""The author's Markdown, and the images that it shows."""

import os
import re
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from pandalus.errors import InputError
from pandalus.section import Section
from pandalus.source_file import read_bytes, read_text

IMAGE_TYPES = (".png", ".jpg", ".jpeg", ".svg")


class AuthorText(Section):
    file: str | None = None
    markdown: str = ""
    images: dict[str, str] = {}
    """Each image's file, relative to the project, by the address that the text gives it."""


def markdown_parser() -> Any:
    """CommonMark with tables. HTML in the text stays text."""
    from markdown_it import MarkdownIt

    return MarkdownIt("commonmark", {"html": False}).enable("table")


def _image_file(address: str, text_file: Path, root: Path, line: int) -> str:
    path, place = text_file.parent / unquote(address), f"line {line}"
    if ":" in address or "\0" in str(path) or not path.resolve().is_relative_to(root.resolve()):
        raise InputError(
            text_file, place, f"the image {address[:80]} is outside the project. Copy it in, beside the text."
        )
    if path.suffix.lower() not in IMAGE_TYPES:
        raise InputError(text_file, place, f"the image {address[:80]} must be PNG, JPEG or SVG. Convert it.")
    try:
        read_bytes(path)
    except InputError as error:
        raise InputError(text_file, place, str(error)) from None
    return Path(os.path.relpath(path, root)).as_posix()


def read_author_text(path: Path | None, root: Path) -> AuthorText:
    if path is None:
        return AuthorText()
    if not path.resolve().is_relative_to(root.resolve()):
        raise InputError(path, "", "the text is outside the project. Move it beside the config.")
    # Text pasted from a page may have a no-break space where Markdown needs a plain one.
    markdown, images = re.sub("(?m)^(#+|[-*])\u00a0", r"\1 ", read_text(path)), {}
    for block in markdown_parser().parse(markdown) if "![" in markdown else ():
        for token in block.children or ():
            if token.type == "image":
                address, line = token.attrs["src"], (block.map or [0])[0] + 1
                images[address] = _image_file(address, path, root, line)
    return AuthorText(file=Path(os.path.relpath(path, root)).as_posix(), markdown=markdown, images=images)
