"""Naming whatever has changed, or gone missing, since a report was built."""

import hashlib
from collections.abc import Iterator
from pathlib import Path

import yaml

from pandalus.assessments.project import Project
from pandalus.bundled import TEMPLATES
from pandalus.config.yaml_file import flattened
from pandalus.earlier.later_keys import is_later_default
from pandalus.errors import InputError, PandalusError, suggest
from pandalus.files import file_digest, read_json
from pandalus.fingerprints import OWN_PREFIX, module_digest, module_file, version_of
from pandalus.ingest.archive import FORMS, Archive, Provenance, parse_provenance
from pandalus.ingest.input_files import InputFile
from pandalus.provenance.record import composite_config, resolved_config
from pandalus.source_file import read_bytes
from pandalus.workflow.listing import Listing

# These also depend on the templates, which are named apart, or on the git commit, which changes no number.
_PRESENTING = ("record_provenance", "render_", "summarise_advice", "summarise_evaluation")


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
    is_module = (
        label.endswith((".py", ".json", ".yaml")) and ".." not in file.parts and not Path(label).is_absolute()
    )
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


def _resolved_now(project: Project, name: str) -> tuple[str, list[InputFile]] | None:
    """The config as a build would attach it today, and the input files. None if a file that it takes is missing."""
    is_composite = name in (*project.comparison_names, *project.evaluation_names)
    composite = project.composite(name) if is_composite else None
    runs = list(composite.assessments) if composite else [name]
    files = {run: Path("results", run, "priors.json") for run in runs}
    if not all(map(Path.is_file, files.values())):
        return None
    priors = {run: read_json(file) for run, file in files.items()}
    advice = {run: Path("results", run, "tables/advice.csv") for run in runs}
    for run in (run for run in runs if not project.assessment(run).config.priors.K.from_assessment):
        priors[run]["donor_capacity"] = None
    if composite:
        text = composite_config(composite.kind, composite.standing_alone, composite.sources, priors, advice)
        return text, composite.input_files
    own = project.assessment(name)
    text = resolved_config(own.config, own.input_files, priors[name]["donor_capacity"], advice[name])
    return text, own.input_files


def _config_faults(project: Project, name: str, provenance: Provenance) -> Iterator[str]:
    stored = Path("results", name, "config.yaml")
    if not (stored.is_file() and (resolved := _resolved_now(project, name))):
        return
    text, input_files = resolved
    if hashlib.sha256(text.encode()).hexdigest() != provenance["config"]["sha256"]:
        then = dict(flattened(yaml.safe_load(stored.read_text(encoding="utf-8"))))
        now = dict(flattened(yaml.safe_load(text)))
        now = {key: value for key, value in now.items() if key in then or not is_later_default(key, value)}
        keys = [key for key in then | now if then.get(key) != now.get(key)]
        if keys or list(then) != list(now):
            yield f"The config of {name} was changed: {', '.join(keys) or 'the order of its indices'}."
    recorded = {one["file"] for one in provenance["inputs"]}
    for file in (one.file for one in input_files if one.file not in recorded):
        yield f"{file} is an input now, and was not."


def _built(name: str) -> list[Path]:
    return [file for form in FORMS if (file := Path(f"reports/{name}{form}")).exists()]


def _step_faults(project: Project, name: str) -> Iterator[str]:
    """Whatever else the workflow would rerun for."""
    listing = Listing(project, name)
    for step in listing.steps:
        if not step.id.startswith(_PRESENTING) and any(listing.ledger.changes(step)):
            yield f"{step.outputs[0]} is missing, was changed, or is out of date."
    changed = list[str]()
    for report in filter(None, (listing.maker(file.as_posix()) for file in _built(name))):
        changes = listing.ledger.changes(report)
        if report.receipt in changes.outputs:
            yield f"{report.receipt} is missing."
        changed += (file for file in (*changes.inputs, *changes.code) if Path(file).parent == TEMPLATES)
    yield from (f"{file} was changed." for file in dict.fromkeys(changed))


def built_reports(name: str) -> list[Path]:
    """The PDF is named even if it is missing, unless another form stands in for it."""
    return _built(name) or [Path(f"reports/{name}.pdf")]


def _report_faults(name: str, provenance: Provenance) -> Iterator[str]:
    sheet = Path(f"reports/{name}_advice.pdf")
    for report in [*_built(name), sheet] if sheet.exists() else built_reports(name):
        try:
            archive = Archive.open(report)
            if report == sheet and archive.is_intact and not archive.attachments:
                continue  # earlier releases attached nothing to a sheet
            yield from _archive_faults(archive)
            # A later commit changes no number, and rebuilds only the forms that are asked for.
            if {**archive.provenance(), "git": None} != {**provenance, "git": None}:
                yield f"{report} was not built from results/{name}/provenance.json. Build it again, or remove it."
        except InputError as error:
            yield str(error) if report.exists() else f"{report} is missing."


def audit_assessment(name: str) -> list[str]:
    project, folder, pdf = Project(), f"results/{name}", Path(f"reports/{name}.pdf")
    if not Path(folder, "provenance.json").is_file():
        names = [*project.assessment_names, *project.comparison_names, *project.evaluation_names]
        if name not in names:
            raise PandalusError(f"There is no assessment '{name}' here. {suggest(name, names)}")
        return [f"{folder}/provenance.json is missing. Build it with: snakemake --cores 8 {pdf}"]
    stored = read_bytes(Path(folder, "provenance.json"))
    provenance = parse_provenance(stored, f"{folder}/provenance.json")
    recorded = {one["file"]: one["sha256"] for one in provenance["inputs"]}
    recorded[f"{folder}/config.yaml"] = provenance["config"]["sha256"]
    recorded |= {file: one["sha256"] for file, one in (provenance["fits"] | provenance["outputs"]).items()}
    faults = [*_file_faults(recorded), *software_changes(provenance)]
    try:
        if not any("config.yaml" in fault for fault in faults):
            faults += _config_faults(project, name, provenance)
        faults = faults or list(_step_faults(project, name))
    except PandalusError as error:
        faults.append(str(error))
    return [*faults, *_report_faults(name, provenance)]
