"""A report's content, which each of its forms is made from."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from pandalus.files import Files, read_json
from pandalus.ingest.author_text import AuthorText
from pandalus.report.author_sections import image_name
from pandalus.report.exhibits import Exhibits
from pandalus.report.finishing import finished
from pandalus.report.html import fill_template, packaged_templates
from pandalus.report.notation import Notation
from pandalus.report.rows import RowsByTable
from pandalus.report.table_layout import Element
from pandalus.report.variables import Variables

Form = Literal["pdf", "html", "docx"]


def figure_resources(figures: Files) -> dict[str, Path]:
    return {f"figures/{name}.svg": file for name, file in figures.items()}


def attachments(provenance: Path, path: Callable[[str], Path] = Path) -> dict[str, Path]:
    """All that a provenance lists as attached, and itself."""
    trail = read_json(provenance)
    attached = {one["attachment"]: path(one["file"]) for one in trail["inputs"] if one["attachment"]}
    attached |= {one["attachment"]: path(file) for file, one in trail["outputs"].items() if one["attachment"]}
    return attached | {provenance.name: provenance, "config.yaml": provenance.with_name("config.yaml")}


@dataclass(frozen=True)
class Manuscript:
    template: str
    own_templates: Files
    t: RowsByTable
    variables: Variables
    notation: Notation = field(default_factory=Notation)
    drawings: Mapping[str, Path | str] = field(default_factory=dict)
    """Files or SVG text, by the address that the templates give them. An equation's LaTeX is beside it, as `.tex`."""
    text: AuthorText = field(default_factory=AuthorText)
    attached: Files = field(default_factory=dict)
    exhibits: Exhibits = field(default_factory=Exhibits)
    parts: Mapping[str, "Manuscript"] = field(default_factory=dict)
    """To be set in place of the elements with these ids."""

    @property
    def templates(self) -> Files:
        return {**packaged_templates(), **self.own_templates}

    @property
    def resources(self) -> dict[str, Path | str]:
        images = {image_name(self.text, address): Path(file) for address, file in self.text.images.items()}
        return {**self.templates, **images, **self.drawings}

    def filled(self, template: str, **more: object) -> str:
        return fill_template(
            template, self.templates, self.t, self.text, self.exhibits, self.variables | more
        )

    def tree(self) -> Element:
        trees = {slot: part.tree() for slot, part in self.parts.items()}
        for part in self.parts.values():
            self.exhibits.numbers |= part.exhibits.numbers
        root = finished(self.filled(self.template), self.notation)
        for slot, tree in trees.items():
            for place in root.xpath("//*[@id=$slot]", slot=slot):
                place.set("class", "")
                place.extend(tree.body)
                root.head.extend(tree.head.findall("style"))
        return root
