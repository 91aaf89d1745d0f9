"""LaTeX as Word's equations, by way of MathML. It covers what the model's equations use."""

from html import escape

from latex2mathml.converter import convert
from lxml import etree

from pandalus.report.table_layout import Element

_STRUCTURES = {
    "mfrac": ("f", "num", "den"),
    "msub": ("sSub", "e", "sub"),
    "msup": ("sSup", "e", "sup"),
    "msubsup": ("sSubSup", "e", "sub", "sup"),
}


def _run(text: str, is_upright: bool) -> str:
    # As plain text, since LibreOffice would read a lone bracket or operator as a broken formula.
    style = "<m:rPr><m:nor/></m:rPr>" * is_upright
    return f'<m:r>{style}<m:t xml:space="preserve">{escape(text)}</m:t></m:r>'


def _converted(node: Element) -> str:
    kind = etree.QName(node).localname
    if kind in _STRUCTURES:
        name, *slots = _STRUCTURES[kind]
        inner = "".join(
            f"<m:{slot}>{_converted(child)}</m:{slot}>" for slot, child in zip(slots, node, strict=True)
        )
        return f"<m:{name}>{inner}</m:{name}>"
    if kind == "mspace":
        return _run("\u2003" * int(float(node.get("width", "0em").removesuffix("em"))) or "\u2009", True)
    if len(node) > 1 and node[0].get("form") == "prefix" and node[-1].get("form") == "postfix":
        ends = f'<m:dPr><m:begChr m:val="{node[0].text}"/><m:endChr m:val="{node[-1].text}"/></m:dPr>'
        return f"<m:d>{ends}<m:e>{''.join(map(_converted, node[1:-1]))}</m:e></m:d>"
    if len(node) > 1 and all(child.get("mathvariant") == "normal" for child in node):
        return _run("".join(child.text for child in node), True)
    if len(node) or not node.text:
        return "".join(map(_converted, node))
    is_variable = kind == "mi" and len(node.text) == 1 and node.get("mathvariant") != "normal"
    return _run(node.text.replace("~", " ∼ "), not (is_variable or node.text in "=+"))


def as_word_equation(latex: str) -> str:
    return f"<m:oMath>{_converted(etree.fromstring(convert(latex)))}</m:oMath>"
