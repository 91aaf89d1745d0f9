"""Runs the tutorial and the guides as they are written, and finds in what they give each output that the manual shows."""

import re
import shutil
import subprocess
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from lxml import html

DOCS = Path(__file__).resolve().parent
PAGES = ("tutorial", "guides", "reference-points", "seasons", "grids", "records", "catches-alone")
_WILD, _NEW_YEAR = ("2014;450;3 400", "2014;450;11 400"), "2019;760;3 900;158,0\n"
_SUMMED_UP = ("fjord_known", "fjord_wild", "fjord_wary", "sound_quick", "bank", "bank_alone")
_QUOTED = ("fjord_runs", "fjord_grid", "fjord_2019")
_NUMBER = r"\d+(?:,\d{3})*(?:\.\d+)?"
_LIKELIHOOD = "(?:almost certainly|very probably|probably|about as likely above as)"


def blocks(page: str, language: str) -> list[str]:
    return re.findall(rf"```{language}\n(.*?)```", (DOCS / f"{page}.md").read_text("utf-8"), re.DOTALL)


def lay_out(project: Path) -> None:
    """Every block of YAML that begins with a file's name is that file."""
    (table,) = blocks("tutorial", "csv")
    files = {"fjord": table, "fjord_wild": table.replace(*_WILD), "fjord_2019": table + _NEW_YEAR}
    for name, text in files.items():
        (project / f"data/raw/{name}.csv").write_text(text, "utf-8")
    for block in (one for page in DOCS.glob("*.md") for one in blocks(page.stem, "yaml")):
        if named := re.match(r"# (config/\S+)", block):
            (project / named[1]).write_text(block, "utf-8")


def run(project: Path, *command: str) -> str:
    done = subprocess.run(command, cwd=project, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    assert not done.returncode, done.stdout
    return done.stdout


def transcript(project: Path, *options: str) -> str:
    """All that the commands print, and the text of the reports that the manual quotes. The project must be empty."""

    def build(*targets: str) -> str:
        return run(project, "snakemake", "--cores", "8", *targets, *options)

    run(project, "pandalus", "init", ".")
    lay_out(project)
    commands = [line for page in PAGES for block in blocks(page, "sh") for line in block.splitlines()]
    printed = [
        run(project, *line.split())
        for line in commands
        if line.startswith(("pandalus new", "pandalus check"))
    ]
    build(
        "reports/fjord.html",
        "reports/fjord_known.pdf",
        *(f"results/{name}/summary.txt" for name in _SUMMED_UP),
    )
    (project / "archive").mkdir()
    shutil.copy(project / "reports/fjord_known.pdf", project / "archive/fjord_2018.pdf")
    build(*(f"reports/{name}.html" for name in _QUOTED))
    printed += [] if options else [run(project, "pandalus", "audit", "fjord")]
    printed += (file.read_text("utf-8") for file in project.glob("results/*/summary.txt"))
    printed += (
        html.parse(project / f"reports/{name}.html").getroot().body.text_content() for name in _QUOTED
    )
    return " ".join(" ".join(printed).split())


class Shown(NamedTuple):
    page: str
    text: str
    """As it stands in the page."""
    fresh: str | None
    """With the numbers that were printed. None if no such words were."""

    @property
    def gap(self) -> float:
        """The largest in any number, as a share. A percentage is taken as a share of the whole."""
        shown, printed = (re.findall(f"({_NUMBER})(%?)", one) for one in (self.text, self.fresh or self.text))
        gaps = [0.0]
        for (before, is_percent), (now, _) in zip(shown, printed, strict=True):
            old, new = (float(one.replace(",", "")) for one in (before, now))
            is_year = re.fullmatch(r"(19|20)\d\d", before)
            gaps.append(abs(old - new) / (1 if is_year else 100 + old if is_percent else max(old, 0.1)))
        return max(gaps)


def _pieces(page: str) -> Iterator[str]:
    """Of each output and each quotation. Three dots stand for words that are left out."""
    quoted = re.findall(r"(?m)^> (.*(?:\n> .*)*)", (DOCS / f"{page}.md").read_text("utf-8"))
    lines = (line for block in blocks(page, "text") for line in re.split(r"\n(?!  [a-z]|  Mortality)", block))
    return (
        piece.strip() for one in (*lines, *quoted) for piece in one.split("...") if len(piece.split()) > 1
    )


def shown_outputs(printed: str) -> Iterator[Shown]:
    for page, piece in ((name, one) for name in PAGES for one in _pieces(name)):
        words = re.split(_NUMBER, " ".join(piece.replace("\n> ", " ").split()))
        escaped = (_LIKELIHOOD.join(map(re.escape, re.split(_LIKELIHOOD, one))) for one in words)
        versions = []
        for found in re.finditer(f"({_NUMBER})".join(escaped), printed):
            numbers = iter(found.groups())
            versions.append(Shown(page, piece, re.sub(_NUMBER, lambda _, own=numbers: next(own), piece)))
        yield min(versions, key=lambda one: one.gap, default=Shown(page, piece, None))
