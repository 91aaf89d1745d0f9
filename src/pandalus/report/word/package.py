"""The Word file around the body: its page, styles and attachments."""

import io
from datetime import datetime
from functools import partial
from typing import Any

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_TAB_ALIGNMENT
from docx.opc.constants import RELATIONSHIP_TYPE
from docx.opc.packuri import PackURI
from docx.opc.part import Part
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Inches, Mm, Pt, RGBColor, Twips
from lxml import etree

from pandalus.ingest.archive import SEAL_MARK, WORD_FOLDER, sealed_at_the_end
from pandalus.language.catalogue import current
from pandalus.report.document import Manuscript
from pandalus.report.office import undated
from pandalus.report.table_layout import Element, has_class
from pandalus.report.word.body import FIRST_LIST, TEXT_WIDTH, Body, field, paragraph, run
from pandalus.report.word.pictures import pictures

# Size, space before and space after, in points.
_STYLES = {
    "Normal": (10.5, 0, 6), "Title": (16, 14, 8), "Heading 1": (12.5, 14, 5), "Heading 2": (10.5, 9, 3),
    "Heading 3": (10.5, 7, 2), "Caption": (9.5, 4, 4), "Masthead": (10.5, 0, 0), "Byline": (10.5, 0, 10),
    "Reference": (9.5, 0, 3), "Boxed": (10.5, 0, 3), "Equation": (10.5, 4, 7), "Picture": (10.5, 8, 0),
    "Cell": (9, 1, 1), "DenseCell": (8, 0.5, 0.5), "Header": (8.5, 0, 0), "Footer": (9, 0, 0),
}  # fmt: skip
_ATTACHMENT = "urn:pandalus:attachment"
_EPOCH = datetime(2000, 1, 1)


def _parsed(xml: str) -> list[Any]:
    return list(parse_xml(f"<w:body {nsdecls('w', 'm', 'r')}>{xml}</w:body>"))


def _set_styles(file: Any) -> None:
    for name, (size, before, after) in _STYLES.items():
        if name not in file.styles:
            file.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH).base_style = file.styles["Normal"]
        style = file.styles[name]
        for themed in style.element.xpath(".//w:rFonts | .//w:pBdr | .//w:rPr/w:spacing"):
            themed.getparent().remove(themed)
        style.font.name, style.font.size = "Times New Roman", Pt(size)
        style.font.color.rgb = RGBColor(17, 17, 17)
        style.font.bold = name in ("Title", "Heading 1", "Heading 2")
        look = style.paragraph_format
        look.space_before, look.space_after = Pt(before), Pt(after)
        look.line_spacing = 1.0 if "Cell" in name else 1.1
    for language in file.styles.element.xpath(".//w:docDefaults//w:lang"):  # for Word's spelling check
        language.set(qn("w:val"), {"en": "en-GB", "fr": "fr-CA"}.get(current().code, current().code))
    looks = {name: file.styles[name].paragraph_format for name in _STYLES}
    for name in ("Title", "Byline", "Picture", "Footer"):
        looks[name].alignment = WD_ALIGN_PARAGRAPH.CENTER
    looks["Picture"].keep_with_next, looks["Boxed"].left_indent = True, Pt(12)
    looks["Reference"].left_indent, looks["Reference"].first_line_indent = Pt(16), Pt(-16)
    looks["Equation"].tab_stops.add_tab_stop(Twips(TEXT_WIDTH // 2), WD_TAB_ALIGNMENT.CENTER)
    looks["Equation"].tab_stops.add_tab_stop(Twips(TEXT_WIDTH), WD_TAB_ALIGNMENT.RIGHT)


def _set_page(file: Any, root: Element) -> None:
    (section,), about = file.sections, file.core_properties
    section.page_width, section.page_height = Mm(210), Mm(297)
    section.different_first_page_header_footer = True
    section.left_margin = section.right_margin = section.top_margin = section.bottom_margin = Mm(20)
    section.header.paragraphs[0].text = "".join(root.xpath("//*[@data-text]/@data-text")[:1])
    section.footer.paragraphs[0]._p.extend(_parsed(paragraph(field("PAGE", run("1")), "Footer"))[0][1:])
    about.title = root.findtext(".//title", "")[:255]
    about.author = ", ".join(root.xpath("//meta[@name='author']/@content"))[:255]
    about.comments, about.last_modified_by, about.created, about.modified = "", "", _EPOCH, _EPOCH


def _restart_lists(file: Any, lists: list[Element]) -> None:
    numbering = file.part.numbering_part.element
    usual = file.styles["List Number"].element.pPr.numPr.numId.val
    look = numbering.num_having_numId(usual).abstractNumId.val
    for number, own in enumerate(lists, FIRST_LIST):
        added = numbering.add_num(look)
        added.numId = number
        added.add_lvlOverride(ilvl=0).add_startOverride(int(own.get("start", 1)))


def word_file(document: Manuscript) -> tuple[bytes, str]:
    """Also the characters in its figures that no font has."""
    root, file = document.tree(), docx.Document()
    shown = [image.get("src") for image in root.iter("img") if not has_class(image.getparent(), "equation")]
    drawn, missing = pictures(document, list(dict.fromkeys(shown)))
    numbers = iter(range(1, len(shown) + 1))

    def picture(image: Element) -> str:
        own, number = drawn[image.get("src")], next(numbers)
        inline = file.part.new_pic_inline(io.BytesIO(own.png), Inches(own.inches))
        inline.docPr.attrib.update(
            {"id": str(number), "name": f"Picture {number}", "descr": image.get("alt")}
        )
        return f"<w:drawing>{etree.tostring(inline, encoding='unicode')}</w:drawing>"

    _set_styles(file)
    _set_page(file, root)
    link = partial(file.part.relate_to, reltype=RELATIONSHIP_TYPE.HYPERLINK, is_external=True)
    body = Body(picture, link, document.drawings)
    file.element.body[0:0] = _parsed("".join(body.blocks(root.body)))
    _restart_lists(file, body.numbered)
    for name, attached in sorted(document.attached.items()):
        part = Part(PackURI(f"/{WORD_FOLDER}{name}"), "application/octet-stream", attached.read_bytes())
        file.part.package.relate_to(part, _ATTACHMENT)
    file.save(stream := io.BytesIO())
    return sealed_at_the_end(undated(stream.getvalue(), SEAL_MARK + bytes(64))[:-64]), missing
