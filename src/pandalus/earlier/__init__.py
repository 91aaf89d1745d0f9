"""Keeps the module names of earlier releases importable. Nothing else in the package uses them."""

import importlib
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType


def _each(then: str, now: str, modules: str) -> dict[str, str]:
    return {f"{then}.{module}": f"{now}.{module}" for module in modules.split()}


_PACKAGES = {"project": "advice", "figures": "report.figures"}
MOVED = {
    **_PACKAGES,
    **_each("project", "advice", "history options pool status stock yields"),
    **_each("figures", "report.figures", "calibration comparison equations fit outlook prior_predictive"),
    **_each("figures", "report.figures", "refits sampling status style"),
    **_each("ingest", "config", "advice_settings report_settings schema units yaml_file"),
    **_each("workflow", "provenance", "code git"),
    "check.observations": "fit.observations",
    "compare.least_squares": "fit.least_squares",
    "fit.model": "earlier.fit_model",
    "ingest.config_files": "config.files",
    "ingest.fit_settings": "earlier.fit_settings",
    "ingest.source_file": "source_file",
    "production": "model.production",
    "project.advice": "advice.rules",
    "start.editor_schema": "config.editor_schema",
    "workflow.machine": "machine",
    "workflow.project": "earlier.workflow_project",
    "workflow.provenance": "provenance.record",
}


class MovedModules:
    """A finder and a loader. Their base classes are slow to import, and every job imports this."""

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def find_spec(self, fullname: str, path: object = None, target: object = None) -> ModuleSpec | None:
        package, _, name = fullname.partition(".")
        is_moved = package == "pandalus" and name in MOVED
        return ModuleSpec(fullname, self, is_package=name in _PACKAGES) if is_moved else None  # type: ignore[arg-type]

    def exec_module(self, module: ModuleType) -> None:
        name = module.__name__.removeprefix("pandalus.")
        if name not in _PACKAGES:
            sys.modules[module.__name__] = importlib.import_module(f"pandalus.{MOVED[name]}")
