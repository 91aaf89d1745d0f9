"""Naming whatever has changed, or gone missing, since a report was built."""

import hashlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml

from pandalus.bundled import PACKAGE
from pandalus.errors import InputError, PandalusError, suggest
from pandalus.files import file_digest, read_json
from pandalus.ingest.archive import Archive, parse_provenance
from pandalus.ingest.source_file import read_bytes
from pandalus.ingest.yaml_file import flattened
from pandalus.workflow.code import module_digest, version_of
from pandalus.workflow.project import Project
from pandalus.workflow.provenance import resolved_config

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


def software_changes(provenance: dict[str, Any]) -> list[str]:
    present = {file.relative_to(PACKAGE).as_posix(): file for file in PACKAGE.rglob("*.py")}
    changes = [
        f"The code in pandalus/{module} was changed."
        for module, sha256 in provenance["code"].items()
        if module not in present or module_digest(present[module]) != sha256
    ]
    packages = provenance["environment"].get("packages", {}).items()
    return changes + [
        f"{name} was {then}, and is now {version_of(name)}."
        for name, then in packages
        if version_of(name) != then
    ]


def _config_faults(project: Project, name: str, provenance: dict[str, Any]) -> Iterator[str]:
    plan = project.plan(name)
    settings, stored, priors = (
        plan.steps["record_provenance"].settings,
        Path(plan.path("config.yaml")),
        Path(plan.path("priors.json")),
    )
    if not (stored.is_file() and priors.is_file()):
        return
    config = project.assessment(name).config
    donor = read_json(priors)["donor_capacity"] if config.priors.K.from_assessment else None
    text = resolved_config(config, settings["inputs"], donor)
    if hashlib.sha256(text.encode()).hexdigest() != provenance["config"]["sha256"]:
        then, now = (
            dict(flattened(yaml.safe_load(content))) for content in (stored.read_text(encoding="utf-8"), text)
        )
        keys = [key for key in then | now if then.get(key) != now.get(key)]
        yield f"The config of {name} was changed: {', '.join(keys) or 'the order of its indices'}."
    recorded = {one["file"] for one in provenance["inputs"]}
    yield from (
        f"{one['file']} is an input now, and was not."
        for one in settings["inputs"]
        if one["file"] not in recorded
    )


def _step_faults(project: Project, name: str) -> Iterator[str]:
    """Whatever else the workflow would rerun for."""
    steps = project.plan(name).steps
    for step in steps.values():
        if step.id not in _PRESENTING and not project.is_current(step):
            yield f"{step.outputs[0]} is missing, was changed, or is out of date."
    receipt = project.receipt(steps["render_report"]) or {"sources": {}}
    then = {Path(file).name: sha256 for file, sha256 in receipt["sources"].items()}
    changed = [
        file
        for file in steps["render_report"].sources
        if project.file_digest(file) != then.get(Path(file).name)
    ]
    yield from (
        (f"{file} was changed." for file in changed)
        if then
        else [f"{steps['render_report'].receipt} is missing."]
    )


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
    except InputError as error:
        faults.append(str(error))
    try:
        archive = Archive.open(pdf)
        faults += _archive_faults(archive)
        if archive.attachment("provenance.json") != stored:
            faults.append(f"{pdf} was not built from {folder}/provenance.json.")
    except InputError as error:
        faults.append(str(error) if pdf.exists() else f"{pdf} is missing.")
    return faults
