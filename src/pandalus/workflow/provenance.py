"""The record that links each table and figure to its data, config, code and posteriors."""

import hashlib
from functools import cache
from pathlib import Path
from typing import Any

import yaml

from pandalus.files import digest, file_digest, read_json
from pandalus.ingest.archive import PROVENANCE_FORMAT
from pandalus.ingest.schema import Config
from pandalus.workflow.catalogue import files_of
from pandalus.workflow.code import version_of


def resolved_config(
    config: Config, inputs: list[dict[str, Any]], donor_capacity: dict[str, Any] | None
) -> str:
    """A config that stands alone beside the attachments: defaults spelt out, and no other assessment needed."""
    content = config.model_dump(
        mode="json", exclude_none=True, exclude={"previous": True, "report": {"text"}}
    )
    names = {
        role: [one["attachment"] for one in inputs if one["role"] == role] for role in ("data", "published")
    }
    content["data"] = names["data"][0]
    for table, name in zip(content.get("published", {}).get("tables", []), names["published"], strict=True):
        table["file"] = name
    if donor := donor_capacity:
        del content["priors"]["K"]["from_assessment"]
        is_fixed = donor["family"] == "fixed"
        content["priors"]["K"]["from_stock"] = (
            donor["a"] if is_fixed else f"dlnorm({donor['a']!r}, {donor['b']!r})"
        )
    return yaml.safe_dump(content, sort_keys=False, allow_unicode=True, width=110)


@cache
def _lineage(receipt_file: str) -> dict[str, dict[str, Any]]:
    """A step's receipt, and those of all the steps before it."""
    receipt = read_json(Path(receipt_file))
    found = {receipt_file: receipt}
    for entry in receipt["inputs"].values():
        found |= _lineage(entry["receipt"])
    return found


def _posteriors(receipts: list[dict[str, Any]]) -> dict[str, str]:
    return dict(
        sorted(item for receipt in receipts for item in receipt["outputs"].items() if item[0].endswith(".nc"))
    )


def _code(receipts: list[dict[str, Any]], part: str) -> dict[str, str]:
    return dict(sorted(item for receipt in receipts for item in receipt["code"][part].items()))


def _platforms(receipts: list[dict[str, Any]]) -> dict[str, str]:
    """Where the steps really ran, which may be on several machines."""
    facts = [receipt["platform"] for receipt in receipts]
    return {key: " and ".join(sorted({one[key] for one in facts})) for key in facts[0]}


def provenance_files(
    name: str,
    config: Config,
    inputs: list[dict[str, Any]],
    made: list[str],
    git: dict[str, Any],
    priors: dict[str, Any],
) -> dict[str, Any]:
    folder, text = f"results/{name}/", resolved_config(config, inputs, priors["donor_capacity"])
    config_sha256 = hashlib.sha256(text.encode()).hexdigest()
    inputs = [one | {"sha256": file_digest(Path(one["file"]))} for one in inputs]
    outputs = {}
    receipts: dict[str, dict[str, Any]] = {}
    for path in sorted(Path(folder, "receipts").glob("*.json")):
        described = {
            folder + file: text for file, text in files_of(path.stem).items() if folder + file in made
        }
        lineage = _lineage(path.as_posix()) if described else {}
        receipts |= lineage
        for file, description in described.items():
            own, behind = lineage[path.as_posix()], list(lineage.values())
            outputs[file] = {
                "description": description,
                "sha256": own["outputs"][file],
                "attachment": Path(file).name if file.endswith(".csv") else None,
                "step": own["id"],
                "data_sha256": inputs[0]["sha256"],
                "config_sha256": config_sha256,
                "settings_sha256": own["settings_sha256"],
                "code_sha256": digest(_code(behind, "modules")),
                "posteriors": _posteriors(behind),
                "read": {read: entry["sha256"] for read, entry in own["inputs"].items()},
            }
    every = list(receipts.values())
    seeds = {file: receipt["seed"] for receipt in every for file in receipt["outputs"]}
    provenance = {
        "format": PROVENANCE_FORMAT,
        "name": name,
        "pandalus": version_of("pandalus"),
        "git": git,
        "environment": _platforms(every) | {"packages": _code(every, "packages")},
        "inputs": inputs,
        "config": {"sha256": config_sha256, "attachment": "config.yaml"},
        "code_sha256": digest(_code(every, "modules")),
        "code": _code(every, "modules"),
        "fits": {
            file: {"sha256": sha256, "seed": seeds[file]} for file, sha256 in _posteriors(every).items()
        },
        "outputs": dict(sorted(outputs.items())),
    }
    return {"provenance": provenance, "config": text}
