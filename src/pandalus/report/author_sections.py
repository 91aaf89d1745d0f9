"""The author's Markdown as HTML sections. It is never given to Jinja, so it cannot run."""

from collections.abc import Callable, Iterable
from typing import Any
from urllib.parse import unquote

from markupsafe import Markup

from pandalus.errors import InputError, PandalusError, suggest
from pandalus.ingest.author_text import AuthorText, markdown_parser
from pandalus.language.catalogue import section
from pandalus.language.sentences import said, say
from pandalus.report.author_marks import with_marks
from pandalus.report.exhibits import Exhibits

PLACED = ("abstract", "introduction", "changes", "conclusions")
"""Headings whose text joins the generated section of that name, besides any that a template asks for."""
_OF_THE_REPORT = [
    "abstract",
    "summary",
    "introduction",
    "published",
    "checks",
    "model",
    "state",
    "observation",
    "added_terms",
    "priors",
    "convergence",
    "model_check",
    "risk",
    "performance",
    "references",
    "records",
    "method",
]
_FIGURE = Markup(
    '<span class="figure" id="figure-{name}"><img src="{name}" alt="{text}">'
    "<span><b>{word} {number}.</b> {text}</span></span>"
)


def image_name(text: AuthorText, address: str) -> str:
    return f"image-{list(text.images).index(address) + 1}"


def _folded(title: str) -> str:
    return " ".join(title.replace("’", "'").split()).casefold()


def _title(heading: str) -> str:
    return heading if heading in PLACED else _folded(said(f"heading.{heading}"))


def _in_english(title: str) -> str:
    """The templates ask for a section by its English heading, in lower case."""
    headings = (f"heading.{name}" for name in section("heading"))
    key = next((key for key in headings if _folded(say(key)) == _folded(title)), None)
    return _folded(said(key) if key else title)


class AuthorSections:
    def __init__(
        self, text: AuthorText, exhibits: Exhibits, results: Callable[[], dict[str, str]] = dict
    ) -> None:
        self._results, self._placed = results, set(PLACED)
        self._text, self._exhibits, self._parser = text, exhibits, markdown_parser()
        tokens = self._parser.parse(text.markdown)
        top = min((token.tag for token in tokens if token.type == "heading_open"), default="h1")
        self._sections: list[tuple[str, list[Any]]] = [("introduction", [])]
        for position, token in enumerate(tokens):
            if token.type == "heading_open" and token.tag == top:
                title = _in_english(tokens[position + 1].content)
                self._sections.append(("changes" if title.startswith("changes from") else title, []))
            self._sections[-1][1].append(token)
        for token in tokens:
            if token.type.startswith("heading_"):
                token.tag = "h3" if token.tag == top else "h4"

    def _quoted(self, anchor: str) -> Markup:
        if (name := unquote(anchor).removeprefix("result-")) == unquote(anchor):
            return self._exhibits.reference(anchor)
        if name not in (results := self._results()):
            raise PandalusError(f"this report has no result '{name}' to quote. {suggest(name, results)}")
        return Markup.escape(results[name])

    def _inline(self, token: Any) -> None:
        """`[](#table-priors)` becomes a numbered reference, and an image a numbered figure."""
        for child, following in zip(token.children, [*token.children[1:], None], strict=True):
            address = child.attrs.get("href", "")
            if child.type == "text":
                child.type, child.content = "html_inline", str(with_marks(child.content))
            elif child.type == "image":
                name = image_name(self._text, child.attrs["src"])
                number = self._exhibits.place(f"figure-{name}")
                html = _FIGURE.format(name=name, word=say("page.figure"), number=number, text=child.content)
                child.type, child.content = "html_inline", str(html)
            elif address.startswith("#") and following and following.type == "link_close":
                try:
                    child.type, child.content = "html_inline", str(self._quoted(address[1:]))
                except PandalusError as error:
                    raise InputError(
                        self._text.file, f"line {(token.map or [0])[0] + 1}", str(error)
                    ) from None
                following.type = "html_inline"

    def _html(self, tokens: list[Any]) -> Markup:
        for token in tokens:
            if token.children:
                self._inline(token)
        own = Markup(self._parser.renderer.render(tokens, self._parser.options, {}))
        return own and Markup('<div class="own">{}</div>').format(own)

    def placed(self, title: str) -> Markup:
        self._placed.add(title)
        own = [tokens for name, tokens in self._sections if name == title and tokens]
        return Markup().join(self._html(tokens[3:] if tokens[0].tag == "h3" else tokens) for tokens in own)

    def under(self, heading: str) -> Markup:
        """`heading` is a key of the catalogue's section of that name."""
        return self.placed(_title(heading))

    def has(self, heading: str) -> bool:
        return any(name == _title(heading) and tokens for name, tokens in self._sections)

    def besides(self, headings: Iterable[str]) -> Markup:
        """For the advice sheet: what is under none of these, and is not on the method; or a text with no heading."""
        taken = {*map(_title, (*headings, *_OF_THE_REPORT))} if self._sections[1:] else set()
        return Markup().join(self._html(tokens) for name, tokens in self._sections if name not in taken)

    def others(self) -> Markup:
        return Markup().join(
            self._html(tokens) for name, tokens in self._sections if name not in self._placed
        )
