"""A project folder: its plans, and whether each step's files are up to date.

A step's key is a digest of its settings, code, sources and the keys of the steps before it. Its receipt holds
that key and the SHA-256 of what it read and wrote. Dates and `.snakemake/` play no part.
"""

from pathlib import Path
from typing import Any

from pandalus.errors import InputError, PandalusError, suggest
from pandalus.files import digest, file_digest, read_json
from pandalus.ingest.assessment import Assessment, load_assessment
from pandalus.ingest.config_files import ASSESSMENTS, CALIBRATION, COMPARISONS, REPRODUCTION, names_in
from pandalus.ingest.source_file import read_bytes
from pandalus.ingest.yaml_file import Document
from pandalus.workflow.assessment_plan import plan_assessment
from pandalus.workflow.calibration_plan import plan_calibration
from pandalus.workflow.code import code_behind
from pandalus.workflow.comparison_plan import plan_comparison
from pandalus.workflow.report_plan import plan_reports, plan_reproduction
from pandalus.workflow.step import RECEIPT_FORMAT, Plan, Step


class Project:
    def __init__(self, root: Path = Path(), overrides: dict[str, Any] | None = None) -> None:
        self.root, self.overrides = root, dict(overrides or {})
        self._calibration = self.overrides.pop(CALIBRATION, {})
        self.assessment_names = names_in(root / ASSESSMENTS)
        self.comparison_names = names_in(root / COMPARISONS)
        self._assessments: dict[str, Assessment] = {}
        self._plans: dict[str, Plan] = {}
        self._orders: dict[str, dict[str, Any] | None] = {}
        self._digests: dict[str, str | None] = {}
        if both := sorted(set(self.assessment_names) & set(self.comparison_names)):
            raise InputError(
                root / COMPARISONS / f"{both[0]}.yaml", "", "an assessment has this name too. Rename one."
            )

    def assessment(self, name: str) -> Assessment:
        if name not in self._assessments:
            self._assessments[name] = load_assessment(name, self.root, self.overrides)
        return self._assessments[name]

    def _find(self, name: str, document: Document, key: tuple[str, ...]) -> Assessment:
        if name not in self.assessment_names:
            raise document.error(
                key, f"there is no assessment '{name}'. {suggest(name, self.assessment_names)}"
            )
        return self.assessment(name)

    def lookup(self, name: str, asking: Assessment, key: tuple[str, ...]) -> Assessment:
        if name == asking.name:
            raise asking.document.error(
                key, "an assessment cannot name itself. Name another, or set this to null."
            )
        return self._find(name, asking.document, key)

    def published(self) -> list[Assessment]:
        return [one for one in map(self.assessment, self.assessment_names) if one.config.published]

    def plan(self, name: str) -> Plan:
        if name in self._plans:
            return self._plans[name]
        if name == REPRODUCTION:
            plan = plan_reproduction(self.published(), self.root)
        elif name == CALIBRATION:
            plan = plan_calibration(self._calibration)
        elif name in self.comparison_names:
            plan = plan_comparison(name, self.root, self._find)
        else:
            plan = plan_assessment(self.assessment(name), self.lookup)
            plan_reports(plan, self.assessment(name))
        return self._plans.setdefault(name, plan)

    def all_reports(self) -> list[str]:
        names = [*self.assessment_names, *self.comparison_names, *[REPRODUCTION] * bool(self.published())]
        return [
            file
            for name in names
            for file in self.plan(name).made(".pdf").values()
            if file.startswith("reports/")
        ]

    def step(self, name: str, step: str) -> Step:
        if step not in self.plan(name).steps:
            raise PandalusError(
                f"The config of {name} does not ask for the step {step}. See docs/config.md for its setting."
            )
        return self.plan(name).steps[step]

    def maker(self, file: str) -> Step:
        return next(step for step in self.plan(file.split("/")[1]).steps.values() if file in step.outputs)

    def file_digest(self, file: str) -> str | None:
        if file not in self._digests:
            self._digests[file] = file_digest(self.root / file) if (self.root / file).is_file() else None
        return self._digests[file]

    def order(self, step: Step) -> dict[str, Any]:
        """All that a job needs to run the step and write its receipt."""
        if step.receipt in self._orders:
            if order := self._orders[step.receipt]:
                return order
            raise PandalusError(
                f"{step.name} depends on itself through priors.K.from_assessment. Break the circle."
            )
        self._orders[step.receipt] = None
        for source in step.sources:
            if self.file_digest(source) is None:
                read_bytes(self.root / source)  # says what is wrong with it
        code = code_behind(step.action, [*step.inputs, *step.outputs])
        sources = {source: self.file_digest(source) for source in step.sources}
        before = {file: self.order(self.maker(file))["key"] for file in step.inputs}
        # By name alone, since the package's own templates lie elsewhere on another machine.
        source_digests = [(Path(source).name, sha256) for source, sha256 in sources.items()]
        order = self._orders[step.receipt] = {
            **vars(step),
            "key": digest([step.action, step.settings, step.needs, code, source_digests, before]),
            "code": code._asdict(),
            "sources": sources,
            "before": {
                file: {"key": key, "receipt": self.maker(file).receipt} for file, key in before.items()
            },
            "receipt": step.receipt,
        }
        return order

    def receipt(self, step: Step) -> dict[str, Any] | None:
        try:
            receipt = read_json(self.root / step.receipt)
        except (OSError, ValueError):
            return None
        return receipt if isinstance(receipt, dict) and receipt.get("format") == RECEIPT_FORMAT else None

    def is_current(self, step: Step) -> bool:
        """Whether the step's own files are those that its present settings and inputs gave."""
        key, receipt = self.order(step)["key"], self.receipt(step)
        if not receipt or receipt.get("key") != key:
            return False
        recorded = receipt["outputs"] | {file: entry["sha256"] for file, entry in receipt["inputs"].items()}
        return all(self.file_digest(file) == recorded.get(file, "") for file in (*step.outputs, *step.inputs))
