"""Matplotlib's SVG, made fit for a report: with subscripts, and in few elements, since the PDF pays for each."""

import re

from lxml import etree

from pandalus.report.notation import SUBSCRIPTED
from pandalus.report.wording import subscript

_SVG, _HREF = "{http://www.w3.org/2000/svg}", "{http://www.w3.org/1999/xlink}href"
_FONTS = "'Report', 'STIXGeneral', 'Times New Roman', 'Liberation Serif', 'DejaVu Sans', serif"
_POINT = re.compile(r"(-?[\d.]+) (-?[\d.]+)")


def _moved(outline: str, right: float, down: float) -> str:
    return _POINT.sub(
        lambda at: f"{float(at[1]) + right:.2f} {float(at[2]) + down:.2f}", " ".join(outline.split())
    )


def _lower_subscripts(text: etree._Element) -> None:
    """Matplotlib's own mathematics is slow, and would not leave a user's label as it is."""
    text.text, *rest = SUBSCRIPTED.split(text.text or "")
    last = None
    for symbol, low, after in zip(rest[::3], rest[1::3], rest[2::3], strict=True):
        text.set("{http://www.w3.org/XML/1998/namespace}space", "preserve")
        (text if last is None else last).text += symbol
        etree.SubElement(text, f"{_SVG}tspan", {"dy": "1.8", "font-size": "75%"}).text = subscript(low)
        last = etree.SubElement(text, f"{_SVG}tspan", dy="-1.8")
        last.text = after or "\u200a"


def tidied(svg: str) -> str:
    old = etree.fromstring(svg.encode())
    root = etree.Element(old.tag, old.attrib, {None: _SVG[1:-1]})
    root.attrib.update({"font-family": _FONTS, "stroke-linejoin": "round"})
    etree.SubElement(root, f"{_SVG}defs").extend(old.findall(f".//{_SVG}clipPath"))
    marks = {f"#{mark.get('id')}": mark for mark in old.iterfind(f".//{_SVG}defs/{_SVG}path")}
    root[0].extend(old.findall(f".//{_SVG}pattern"))
    last_path, last_look = None, None
    for one in old.iter(f"{_SVG}path", f"{_SVG}use", f"{_SVG}text"):
        if one.getparent().tag == f"{_SVG}defs":
            continue
        look = {"style": re.sub(r"font-family: [^;]*;?", "", one.get("style", ""))}
        if clip := one.get("clip-path") or one.getparent().get("clip-path"):
            look["clip-path"] = clip
        if one.tag == f"{_SVG}text":
            turned = {key: value for key, value in one.attrib.items() if not value.startswith("rotate(-0 ")}
            etree.SubElement(root, one.tag, turned | look).text = one.text
            _lower_subscripts(root[-1])
            continue
        shape = marks.get(one.get(_HREF), one).get("d", "")
        outline = _moved(shape, float(one.get("x", 0)), float(one.get("y", 0)))
        if last_path is not None and look == last_look:
            last_path.set("d", f"{last_path.get('d')} {outline}")
        elif outline:
            last_path, last_look = etree.SubElement(root, f"{_SVG}path", look, d=outline), look
    return etree.tostring(root, encoding="unicode")
