"""A report of results that are in memory. They pass through a scratch folder, so that it has the workflow's provenance."""

import sys
import tempfile
from pathlib import Path
from typing import Any, cast

from pydantic_core import to_jsonable_python

from pandalus.bundled import TEMPLATES
from pandalus.errors import InputError
from pandalus.files import file_digest, write_bytes, write_json
from pandalus.fingerprints import reporting_tools
from pandalus.ingest.archive import FORMS, LARGEST_PDF
from pandalus.ingest.comparison import Run
from pandalus.ingest.labels import spaced
from pandalus.language.catalogue import speaking
from pandalus.library import actions
from pandalus.library.plan import GATE, PRIORS
from pandalus.library.results import Results
from pandalus.library.step import receipt_for
from pandalus.machine import require_pango
from pandalus.provenance.git import GitState, git_state
from pandalus.provenance.receipt import ReadFile
from pandalus.provenance.record import provenance_files
from pandalus.report.advice_sheet import render_advice_sheet
from pandalus.report.assessment import lay_out_figures, lay_out_tables, render_report
from pandalus.report.document import Form
from pandalus.report.standard_graphs import standard_graphs
from pandalus.source_file import read_bytes

SAG_TABLES = ("trajectories", "reference_points", "catches", "advice")


class _Scratch:
    def __init__(self, results: Results, folder: Path) -> None:
        self._results, self.folder, self.receipts = results, folder, dict[str, Path]()
        files = results.exhibits("figures")
        self._figures = {files[name]: one for name, one in results.drawn(list(files)).items()}

    def store(self, file: str) -> Path:
        """With its receipt, and all that it was made from."""
        if file not in self.receipts and (step := self._results.maker(file)):
            inputs = {
                read: ReadFile(sha256=file_digest(self.store(read)), receipt=str(self.receipts[read]))
                for read, maker in step.inputs.items()
                if maker
            }
            for made in step.outputs:
                actions.save(str(self.folder / made), self._figures.get(made) or self._results.get(made))
                self.receipts[made] = self.folder / step.receipt
            code, settings = self._results.code_of(step), to_jsonable_python(step.settings)
            write_json(self.receipts[file], receipt_for(step, code, settings, {}, inputs, self.folder))
        return self.folder / file


def _warn(text: str) -> None:
    print(text, file=sys.stderr)


def _provenance(results: Results, scratch: _Scratch) -> tuple[Path, dict[str, Path]]:
    """Also the attachments."""
    own, root, folder = results.assessment, results.project.root, scratch.folder / "attached"
    tables, figures = results.exhibits("tables"), results.exhibits("figures")
    exhibits = {file: spaced(name) for name, file in (*tables.items(), *figures.items())}
    stored = {file: scratch.store(file) for file in exhibits}
    git = git_state.__wrapped__(root) if results.is_in_a_project else GitState()
    record = provenance_files(
        own.name, own.config, own.input_files, exhibits, git, results.own(PRIORS), scratch.receipts,
        stored[tables["advice"]], cast(Any, reporting_tools()), root,
    )  # fmt: skip
    actions.save(str(folder / "provenance.json"), record["provenance"])
    actions.save(str(folder / "config.yaml"), record["config"])
    for one in (one for one in own.input_files if one.attachment):
        write_bytes(folder / str(one.attachment), read_bytes(root / one.file, LARGEST_PDF))
    attached = {file.name: file for file in (*folder.iterdir(), *map(stored.__getitem__, tables.values()))}
    return folder / "provenance.json", attached


def _content(results: Results, scratch: _Scratch, form: Form, is_sheet: bool) -> bytes:
    own, (provenance, attached) = results.assessment, _provenance(results, scratch)
    tables = {name: results.table(name) for name in results.exhibits("tables")}
    figures = {name: scratch.store(file) for name, file in results.exhibits("figures").items()}
    folder = results.project.root / TEMPLATES
    templates = {
        file.name: file for file in folder.glob("[!.]*") if file.is_file() and results.is_in_a_project
    }
    gate = results.own(GATE)
    if is_sheet:
        return render_advice_sheet(
            own.name, Run.of(own), [own.labels], None, tables, {own.name: tables["checklist"]}, figures,
            {own.name: gate}, templates, provenance, _warn, attached=attached, form=form,
        )  # fmt: skip
    images = {address: str(results.project.root / file) for address, file in own.text.images.items()}
    about, parts = (own.name, own.config, own.labels, own.data), {}
    if form == "pdf":
        parts["tables"] = lay_out_tables(*about, tables, templates)
        parts["figures"] = lay_out_figures(*about, images, tables, figures, templates)
    return render_report(
        *about, own.text.model_copy(update={"images": images}), tables, figures, provenance, gate,
        scratch.store(f"results/{own.name}/equations.json"), templates, _warn,
        {name: part["objects"] for name, part in parts.items()},
        {name: part["outline"] for name, part in parts.items()}, form, attached=attached,
    )  # fmt: skip


def write_report(results: Results, path: Path) -> None:
    if (suffix := path.suffix.lower()) == ".xml":
        config, tables = results.assessment.config, {name: results.table(name) for name in SAG_TABLES}
        return write_bytes(path, standard_graphs(tables, config.report.sag, config.unit))
    if suffix == ".xlsx":
        from pandalus.report.exports import workbook

        return write_bytes(path, workbook({name: results.table(name) for name in results.exhibits("tables")}))
    if suffix not in FORMS:
        raise InputError(
            path, "", f"a report's name must end in one of {', '.join(FORMS)}, .xlsx, .xml. Change it."
        )
    if suffix == ".pdf":
        require_pango()
    is_sheet = path.stem.endswith("_advice") and suffix != ".html"
    with (
        results.surroundings(),
        speaking(results.assessment.language),
        tempfile.TemporaryDirectory(prefix="pandalus-") as folder,
    ):
        content = _content(results, _Scratch(results, Path(folder)), cast(Form, suffix[1:]), is_sheet)
    try:
        write_bytes(path, content)
    except OSError as error:
        mend = "Close it if another program has it open, or give another path."
        raise InputError(path, "", f"cannot be written: {error.strerror}. {mend}") from None
    return None
