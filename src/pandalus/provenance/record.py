"""The record that links each table and figure to its data, config, code and posteriors."""

import csv
import hashlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal, TypedDict, cast

import yaml

from pandalus.assessments.composite import AttachedRun
from pandalus.config.schema import Config
from pandalus.files import Files, digest, read_json
from pandalus.fingerprints import version_of
from pandalus.ingest.archive import PROVENANCE_FORMAT, Environment, Provenance, RecordedInput, RecordedOutput
from pandalus.ingest.input_files import InputFile
from pandalus.priors.record import PriorsRecord, StoredDistribution
from pandalus.provenance.git import GitState
from pandalus.provenance.receipt import Receipt

Tools = dict[str, dict[str, str]]
"""Shaped like `Code`."""


class Record(TypedDict):
    provenance: Provenance
    config: str


def config_yaml(content: Mapping[str, object]) -> str:
    return yaml.safe_dump(content, sort_keys=False, allow_unicode=True, width=110)


def resolved_config(
    config: Config,
    inputs: list[InputFile],
    donor_capacity: StoredDistribution | None,
    advice: Path | None = None,
) -> str:
    """A config that stands alone beside the attachments: defaults spelt out, and no other assessment needed."""
    names = {role: [one.attachment for one in inputs if one.role == role] for role in ("data", "published")}
    content = config.with_data_files(list(map(str, names["data"]))).model_dump(
        mode="json", exclude_none=True, exclude={"previous": True, "report": {"text"}}
    )
    for table, name in zip(content.get("published", {}).get("tables", []), names["published"], strict=True):
        table["file"] = name
    advised = (
        next(csv.DictReader(advice.read_text("utf-8").splitlines())) if advice and advice.is_file() else {}
    )
    if last := advised.get("last_advice"):
        content["advice"]["last_advice"] = float(last)
    if config.previous and (trigger := advised.get("trigger")):
        content["advice"]["empirical"]["trigger"] = float(trigger)
    if config.advice.framework:
        content["projections"].setdefault("interim", "none")
    if donor := donor_capacity:
        del content["priors"]["K"]["from_assessment"]
        is_fixed = donor["family"] == "fixed"
        content["priors"]["K"]["from_stock"] = (
            donor["a"] if is_fixed else f"dlnorm({donor['a']!r}, {donor['b']!r})"
        )
    return config_yaml(content)


def _lineage(receipt_file: Path, known: dict[Path, dict[Path, Receipt]]) -> dict[Path, Receipt]:
    """A step's receipt, and those of all the steps before it."""
    if receipt_file not in known:
        receipt: Receipt = read_json(receipt_file)
        known[receipt_file] = {receipt_file: receipt}
        for entry in receipt["inputs"].values():
            known[receipt_file] |= _lineage(Path(entry["receipt"]), known)
    return known[receipt_file]


def _posteriors(receipts: list[Receipt]) -> dict[str, str]:
    return dict(
        sorted(item for receipt in receipts for item in receipt["outputs"].items() if item[0].endswith(".nc"))
    )


def _code(receipts: list[Receipt], part: Literal["modules", "packages"]) -> dict[str, str]:
    return dict(sorted(item for receipt in receipts for item in receipt["code"][part].items()))


def _environment(receipts: list[Receipt], tools: dict[str, str]) -> Environment:
    """Where the steps really ran, which may be on several machines."""
    facts = [receipt["platform"] for receipt in receipts]
    joined = {key: " and ".join(sorted({one[key] for one in facts})) for key in facts[0]}
    packages = dict(sorted((_code(receipts, "packages") | tools).items()))
    return cast(Environment, joined | {"packages": packages})


def provenance_files(
    name: str,
    config: Config,
    inputs: list[InputFile],
    exhibits: dict[str, str],
    git: GitState,
    priors: PriorsRecord,
    receipts: Files,
    advice: Path,
    tools: Tools | None = None,
    root: Path = Path(),
) -> Record:
    """`exhibits` says what each table and figure holds, and `receipts` where the receipt of each is."""
    text = resolved_config(config, inputs, priors["donor_capacity"], advice)
    return _record(name, text, inputs, exhibits, git, receipts, tools, root)


def _record(
    name: str,
    text: str,
    inputs: list[InputFile],
    exhibits: dict[str, str],
    git: GitState,
    receipts: Files,
    tools: Tools | None,
    root: Path = Path(),
) -> Record:
    """`tools` is the code that no receipt names: Snakemake, and what writes the reports."""
    for one in inputs:
        one.require_unchanged(root)
    tools = tools or {"modules": {}, "packages": {}}
    config_sha256 = hashlib.sha256(text.encode()).hexdigest()
    data = [one.sha256 for one in inputs if one.role in ("data", "records")]
    data_sha256 = data[0] if len(set(data)) == 1 else digest(data)
    outputs, used, known = {}, dict[Path, Receipt](), dict[Path, dict[Path, Receipt]]()
    for file, description in sorted(exhibits.items()):
        used |= (lineage := _lineage(receipts[file], known))
        own, behind = lineage[receipts[file]], list(lineage.values())
        outputs[file] = RecordedOutput(
            description=description,
            sha256=own["outputs"][file],
            attachment=Path(file).name if file.endswith(".csv") else None,
            step=own["id"],
            data_sha256=data_sha256,
            config_sha256=config_sha256,
            settings_sha256=own["settings_sha256"],
            code_sha256=digest(_code(behind, "modules")),
            posteriors=_posteriors(behind),
            read={read: entry["sha256"] for read, entry in own["inputs"].items()} | own["sources"],
        )
    every = list(used.values())
    code = _code(every, "modules") | tools["modules"]
    seeds = {file: receipt["seed"] for receipt in every for file in receipt["outputs"]}
    provenance = Provenance(
        format=PROVENANCE_FORMAT,
        name=name,
        pandalus=version_of("pandalus"),
        git=git.model_dump(),
        environment=_environment(every, tools["packages"]),
        inputs=[cast(RecordedInput, one.model_dump()) for one in inputs],
        config={"sha256": config_sha256, "attachment": "config.yaml"},
        code_sha256=digest(code),
        code=code,
        fits={file: {"sha256": sha256, "seed": seeds[file]} for file, sha256 in _posteriors(every).items()},
        outputs=outputs,
    )
    return Record(provenance=provenance, config=text)


def composite_config(
    kind: str,
    config: dict[str, Any],
    sources: dict[str, AttachedRun],
    priors: Mapping[str, PriorsRecord],
    advice: Files,
) -> str:
    """A comparison's or an evaluation's config, with those of its assessments."""
    alone = {
        run: yaml.safe_load(resolved_config(one.config, one.data, priors[run]["donor_capacity"], advice[run]))
        for run, one in sources.items()
    }
    return config_yaml({kind: config, "assessments": alone})


def composite_provenance_files(
    name: str,
    kind: str,
    config: dict[str, Any],
    sources: dict[str, AttachedRun],
    inputs: list[InputFile],
    exhibits: dict[str, str],
    git: GitState,
    priors: Mapping[str, PriorsRecord],
    advice: Files,
    receipts: Files,
    tools: Tools,
) -> Record:
    text = composite_config(kind, config, sources, priors, advice)
    record = _record(name, text, inputs, exhibits, git, receipts, tools)
    record["provenance"]["kind"] = kind
    return record
