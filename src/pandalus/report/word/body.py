"""A finished page's elements as Word's paragraphs and tables."""

import re
from collections.abc import Callable, Iterator, Mapping
from html import escape

from pandalus.report.exhibits import KINDS, kind_of
from pandalus.report.table_layout import Element, column_shares, has_class, padding, placed
from pandalus.report.word.equations import as_word_equation

TEXT_WIDTH = 9638
"""In twentieths of a point."""
_BLOCKS = {
    "p",
    "div",
    "h1",
    "h2",
    "h3",
    "h4",
    "ul",
    "ol",
    "li",
    "table",
    "figure",
    "figcaption",
    "pre",
    "blockquote",
    "section",
}
FIRST_LIST = 100
"""The id of the first numbered list, after those in Word's template."""
_STYLES = {
    "h1": "Title",
    "h2": "Heading1",
    "h3": "Heading2",
    "h4": "Heading3",
    "figcaption": "Caption",
    "blockquote": "Quote",
    "ul": "ListBullet",
    "ol": "ListNumber",
}
_CLASS_STYLES = {
    "caption": "Caption",
    "masthead": "Masthead",
    "byline": "Byline",
    "references": "Reference",
    "verdict": "Boxed",
    "headline": "Boxed",
    "warning": "Boxed",
}
# In the order that Word's schema asks for.
_LOOKS = {
    ("code", "pre", "hash"): '<w:rFonts w:ascii="Courier New" w:hAnsi="Courier New"/>',
    ("b", "strong", "th", "series", "group", "pass", "warn", "fail"): "<w:b/>",
    ("i", "em"): "<w:i/>",
    ("pass",): '<w:color w:val="00694D"/>',
    ("warn",): '<w:color w:val="7A5200"/>',
    ("fail",): '<w:color w:val="A33A00"/>',
    ("error", "printed"): '<w:color w:val="555555"/>',
    ("error", "hash"): '<w:sz w:val="13"/>',
    ("sub",): '<w:vertAlign w:val="subscript"/>',
    ("sup",): '<w:vertAlign w:val="superscript"/>',
}
_RULE = '<w:{} w:val="single" w:sz="{}" w:space="0" w:color="111111"/>'


def _marks(element: Element) -> set[str]:
    return {element.tag, *element.get("class", "").split()}


def run(text: str, marks: set[str] | frozenset[str] = frozenset()) -> str:
    looks = "".join(look for names, look in _LOOKS.items() if not marks.isdisjoint(names))
    text = text if "pre" in marks else re.sub(r"[ \t\r\n]+", " ", text)
    lines = "<w:br/>".join(f'<w:t xml:space="preserve">{escape(line)}</w:t>' for line in text.split("\n"))
    return f"<w:r><w:rPr>{looks}</w:rPr>{lines}</w:r>" if text else ""


def field(instruction: str, shown: str) -> str:
    ends = [f'<w:r><w:fldChar w:fldCharType="{kind}"/></w:r>' for kind in ("begin", "separate", "end")]
    return f'{ends[0]}<w:r><w:instrText xml:space="preserve"> {instruction} </w:instrText></w:r>{ends[1]}{shown}{ends[2]}'


def paragraph(runs: str, style: str, settings: str = "") -> str:
    runs = re.sub(r'^((?:<w:r><w:rPr>(?:<[^>]*/>)*</w:rPr>)<w:t xml:space="preserve">) ', r"\1", runs)
    return f'<w:p><w:pPr><w:pStyle w:val="{style}"/>{settings}</w:pPr>{runs}</w:p>'


class Body:
    def __init__(
        self, picture: Callable[[Element], str], link: Callable[[str], str], latex: Mapping[str, object]
    ) -> None:
        self.numbered = list[Element]()
        """`picture` gives an image's drawing, and `link` the id of a relationship to an address."""
        self._picture, self._link, self._latex = picture, link, latex
        self._bookmarks: dict[str, int] = {}

    def _bookmark(self, anchor: str) -> int:
        return self._bookmarks.setdefault(anchor, len(self._bookmarks) + 1)

    def _numbered(self, anchor: str, number: str, marks: set[str]) -> str:
        """A label that Word numbers again when exhibits are added, and that references follow."""
        kind = kind_of(anchor)
        mark, label = self._bookmark(anchor), run(f"{kind}\xa0", marks) * (not anchor.startswith("equation"))
        counted = field(f"SEQ {''.join(filter(str.isalnum, kind))} \\* ARABIC", run(number, marks))
        return f'<w:bookmarkStart w:id="{mark}" w:name="_Ref{mark:06}"/>{label}{counted}<w:bookmarkEnd w:id="{mark}"/>'

    def _inline(self, element: Element, marks: set[str]) -> str:
        marks, text, address = marks | _marks(element), element.text_content(), element.get("href", "")
        if element.tag in ("br", "img"):
            return f"<w:r>{'<w:br/>' if element.tag == 'br' else self._picture(element)}</w:r>"
        word = (
            re.escape(kind_of(address[1:])) if address[1:].startswith(KINDS) and address[0] == "#" else "(?!)"
        )
        if named := re.fullmatch(rf"({word}\xa0)(\d+)", text):
            before, shown = named.groups() if address.startswith("#equation") else ("", text)
            return run(before, marks) + field(
                f"REF _Ref{self._bookmark(address[1:]):06} \\h \\* MERGEFORMAT", run(shown, marks)
            )
        owner = element.getparent().getparent()
        if (
            element.tag == "b"
            and has_class(owner, "exhibit", "marked", "figure")
            and (label := re.fullmatch(rf"{re.escape(kind_of(owner.get('id', '')))} (\d+)\.", text))
        ):
            return self._numbered(owner.get("id", ""), label[1], marks) + run(".", marks)
        inner = self._runs(element, marks)
        is_link = address.startswith(("http:", "https:", "mailto:"))
        return f'<w:hyperlink r:id="{self._link(address)}">{inner}</w:hyperlink>' if is_link else inner

    def _runs(self, element: Element, marks: set[str]) -> str:
        return run(element.text or "", marks) + "".join(
            (self._inline(child, marks) if isinstance(child.tag, str) else "") + run(child.tail or "", marks)
            for child in element
        )

    def _equation(self, element: Element) -> str:
        latex = self._latex[element.find("img").get("src").removesuffix(".svg") + ".tex"]
        number = self._numbered(element.get("id"), element.text_content().strip("() \n"), set())
        tab = "<w:r><w:tab/></w:r>"
        return paragraph(f"{tab}{as_word_equation(str(latex))}{tab}{run('(')}{number}{run(')')}", "Equation")

    def _cell(self, cell: Element, table: Element, width: int, settings: str) -> str:
        span, size = int(cell.get("colspan", 1)), 8 if has_class(table, "dense") else 9
        is_left = cell.getprevious() is None or has_class(cell, "text") or has_class(table, "prose")
        side = "center" if span > 1 and cell.tag == "th" else "left" if is_left else "right"
        line = f'<w:tcBorders>{_RULE.format("bottom", 4)}</w:tcBorders><w:vAlign w:val="bottom"/>' * (
            cell.tag == "th"
        )
        if shade := re.search(r"background: #(\w{6})", cell.get("style", "")):
            line += f'<w:shd w:val="clear" w:color="auto" w:fill="{shade[1]}"/>'
        settings += f'<w:ind w:right="{round(20 * size * padding(cell))}"/><w:jc w:val="{side}"/>'
        marks = _marks(cell) | ({"b"} if "bold" in cell.getparent().get("style", "") else set())
        text = paragraph(self._runs(cell, marks), "DenseCell" if size == 8 else "Cell", settings)
        return f'<w:tc><w:tcPr><w:tcW w:w="{width}" w:type="dxa"/><w:gridSpan w:val="{span}"/>{line}</w:tcPr>{text}</w:tc>'

    def _table(self, table: Element) -> str:
        rows = list(table.iter("tr"))
        widths = [round(TEXT_WIDTH * share) for share in column_shares(table)[0]]
        is_whole, lines = has_class(table.getparent(), "whole"), []
        for row in rows:
            is_head, cells = row.getparent().tag == "thead", []
            keeps = "<w:keepNext/>" * (is_head or (is_whole and row is not rows[-1]))
            for at, span, cell in placed(row):
                cells.append(self._cell(cell, table, sum(widths[at : at + span]), keeps))
            lines.append(
                f"<w:tr><w:trPr><w:cantSplit/>{'<w:tblHeader/>' * is_head}</w:trPr>{''.join(cells)}</w:tr>"
            )
        margins = (
            '<w:tblCellMar><w:left w:w="45" w:type="dxa"/><w:right w:w="45" w:type="dxa"/></w:tblCellMar>'
        )
        borders = f"<w:tblBorders>{_RULE.format('top', 8)}{_RULE.format('bottom', 8)}</w:tblBorders>"
        grid = "".join(f'<w:gridCol w:w="{width}"/>' for width in widths)
        settings = f'<w:tblPr><w:tblW w:w="{TEXT_WIDTH}" w:type="dxa"/>{borders}{margins}</w:tblPr><w:tblGrid>{grid}</w:tblGrid>'
        return f"<w:tbl>{settings}{''.join(lines)}</w:tbl>{paragraph('', 'Cell')}"

    def _numbering(self, element: Element) -> str:
        """Each list has its own numbers, and is indented by its depth."""
        item = element if element.tag == "li" else element.getparent()
        if item is None or item.tag != "li":
            return ""
        own, depth = item.getparent(), len(item.xpath("ancestor::li"))
        if own.tag == "ol" and own not in self.numbered:
            self.numbered.append(own)
        is_first = element is item or element.getprevious() is None
        number = FIRST_LIST + self.numbered.index(own) if own.tag == "ol" and is_first else 0
        marker = f'<w:numPr><w:ilvl w:val="0"/><w:numId w:val="{number}"/></w:numPr>' * (
            own.tag == "ol" or not is_first
        )
        return f'{marker}<w:ind w:left="{360 * (depth + 1)}" w:hanging="{360 * is_first}"/>'

    def blocks(self, element: Element, style: str = "Normal") -> Iterator[str]:
        if element.tag == "table":
            yield self._table(element)
            return
        if has_class(element, "equation"):
            yield self._equation(element)
            return
        named = [_CLASS_STYLES[mark] for mark in sorted(_marks(element)) if mark in _CLASS_STYLES]
        is_own_caption = element.tag == "span" and not has_class(element, "figure")
        style = "Caption" if is_own_caption else next(iter(named), _STYLES.get(element.tag, style))
        marks, settings = _marks(element), "<w:keepNext/>" * has_class(element, "caption")
        settings += self._numbering(element)
        runs, has_text = run(element.text or "", marks), bool((element.text or "").strip())
        for child in (child for child in element if isinstance(child.tag, str)):
            is_of_figure = has_class(child, "figure") or has_class(element, "figure")
            if child.tag in _BLOCKS or child.tag == "img" or is_of_figure:
                yield from [paragraph(runs, style, settings)] * has_text
                if child.tag == "img":
                    yield paragraph(self._inline(child, set()), "Picture")
                else:
                    yield from self.blocks(child, style)
                runs, has_text = "", False
            else:
                runs, has_text = runs + self._inline(child, marks), True
            runs, has_text = runs + run(child.tail or "", marks), has_text or bool((child.tail or "").strip())
        yield from [paragraph(runs, style, settings)] * has_text
