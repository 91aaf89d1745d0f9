"""Naming whatever has changed, or gone missing, since a report was built."""

import hashlib
from collections.abc import Iterator
from pathlib import Path

import yaml

from pandalus.bundled import TEMPLATES
from pandalus.config.yaml_file import flattened
from pandalus.errors import InputError, PandalusError, suggest
from pandalus.files import file_digest, read_json
from pandalus.ingest.archive import Archive, Provenance, parse_provenance
from pandalus.ingest.project import Project
from pandalus.provenance.code import OWN_PREFIX, module_digest, module_file, version_of
from pandalus.provenance.record import resolved_config
from pandalus.source_file import read_bytes
from pandalus.workflow.listing import Listing

# These also depend on the templates, which are named apart, or on the git commit, which changes no number.
_PRESENTING = ("record_provenance", "render_report", "render_advice", "lay_out_tables", "lay_out_figures")


def _archive_faults(archive: Archive) -> list[str]:
    faults = [] if archive.is_intact else ["The file was edited or saved again after it was built."]
    return [f"{archive.path}: {fault}" for fault in (*faults, *archive.attachment_faults())]


def audit_pdf(pdf: Path) -> list[str]:
    return _archive_faults(Archive.open(pdf))


def _file_faults(recorded: dict[str, str]) -> Iterator[str]:
    for file, sha256 in recorded.items():
        if not Path(file).is_file():
            yield f"{file} is missing."
        elif file_digest(Path(file)) != sha256:
            yield f"{file} was changed."


def _is_unchanged(label: str, sha256: str) -> bool:
    """The label may come from a stranger's PDF, so it can name nothing but a module."""
    file = module_file(label)
    is_module = label.endswith(".py") and ".." not in file.parts and not Path(label).is_absolute()
    return is_module and file.is_file() and module_digest(file) == sha256


def software_changes(provenance: Provenance) -> list[str]:
    changes = [
        f"The code in {label if label.startswith(OWN_PREFIX) else f'pandalus/{label}'} was changed."
        for label, sha256 in provenance["code"].items()
        if not _is_unchanged(label, sha256)
    ]
    packages = provenance["environment"].get("packages", {}).items()
    return changes + [
        f"{name} was {then}, and is now {version_of(name)}."
        for name, then in packages
        if version_of(name) != then
    ]


def _config_faults(project: Project, name: str, provenance: Provenance) -> Iterator[str]:
    stored, priors = (Path("results", name, file) for file in ("config.yaml", "priors.json"))
    if not (stored.is_file() and priors.is_file()):
        return
    assessment = project.assessment(name)
    donor = read_json(priors)["donor_capacity"] if assessment.config.priors.K.from_assessment else None
    text = resolved_config(
        assessment.config, assessment.input_files, donor, stored.with_name("tables") / "advice.csv"
    )
    if hashlib.sha256(text.encode()).hexdigest() != provenance["config"]["sha256"]:
        then, now = (
            dict(flattened(yaml.safe_load(content))) for content in (stored.read_text(encoding="utf-8"), text)
        )
        keys = [key for key in then | now if then.get(key) != now.get(key)]
        yield f"The config of {name} was changed: {', '.join(keys) or 'the order of its indices'}."
    recorded = {one["file"] for one in provenance["inputs"]}
    yield from (
        f"{one.file} is an input now, and was not."
        for one in assessment.input_files
        if one.file not in recorded
    )


def _step_faults(project: Project, name: str) -> Iterator[str]:
    """Whatever else the workflow would rerun for."""
    listing = Listing(project, name)
    for step in listing.steps:
        if step.id not in _PRESENTING and any(listing.ledger.changes(step)):
            yield f"{step.outputs[0]} is missing, was changed, or is out of date."
    report = listing.maker(f"reports/{name}.pdf")
    changes = listing.ledger.changes(report)
    if report.receipt in changes.outputs:
        yield f"{report.receipt} is missing."
    templates = (file for file in (*changes.inputs, *changes.code) if Path(file).parent == TEMPLATES)
    yield from (f"{file} was changed." for file in dict.fromkeys(templates))


def audit_assessment(name: str) -> list[str]:
    project, folder, pdf = Project(), f"results/{name}", Path(f"reports/{name}.pdf")
    if not Path(folder, "provenance.json").is_file():
        if name not in project.assessment_names:
            raise PandalusError(
                f"There is no assessment '{name}' here. {suggest(name, project.assessment_names)}"
            )
        return [f"{folder}/provenance.json is missing. Build it with: snakemake --cores 8 {pdf}"]
    stored = read_bytes(Path(folder, "provenance.json"))
    provenance = parse_provenance(stored, f"{folder}/provenance.json")
    recorded = {one["file"]: one["sha256"] for one in provenance["inputs"]} | {
        f"{folder}/config.yaml": provenance["config"]["sha256"]
    }
    recorded |= {
        file: entry["sha256"] for file, entry in (provenance["fits"] | provenance["outputs"]).items()
    }
    faults = [*_file_faults(recorded), *software_changes(provenance)]
    try:
        if not any("config.yaml" in fault for fault in faults):
            faults += _config_faults(project, name, provenance)
        faults = faults or list(_step_faults(project, name))
    except PandalusError as error:
        faults.append(str(error))
    try:
        archive = Archive.open(pdf)
        faults += _archive_faults(archive)
        if archive.attachment("provenance.json") != stored:
            faults.append(f"{pdf} was not built from {folder}/provenance.json.")
    except InputError as error:
        faults.append(str(error) if pdf.exists() else f"{pdf} is missing.")
    return faults
