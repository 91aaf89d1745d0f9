"""Every setting in force, and where it came from."""

from collections.abc import Iterator

from pandalus.assessments.evaluation import EvaluatedRules
from pandalus.assessments.project import Project
from pandalus.config.layers import stated_advice, with_origins
from pandalus.config.yaml_file import as_text, leaves

_HEADS = ["setting", "value", "from"]


def _shown(value: object) -> str:
    return as_text(value).lower() if isinstance(value, bool | None) else " ".join(as_text(value).split())


def _rules_as_run(evaluated: EvaluatedRules) -> Iterator[list[str]]:
    """What each rule that assesses the stock takes from elsewhere."""
    for run, model in {one.assessment: one for one in evaluated.config.operating_models}.items():
        stated = stated_advice(evaluated.assessments[run].config.advice)
        for name in (name for name, rule in evaluated.config.rules.items() if rule.kind == "assessment"):
            rule, written = evaluated.rule_under(model, name), evaluated.document.block("rules", name)
            usual = f"the framework {rule.framework}" if rule.framework else "built-in default"
            for path, value in leaves({"basis": rule.basis} | rule.model_dump(mode="json")):
                if value is not None and not written.place_of(path):
                    origin = (
                        f"the config of {run}" if (path, value) in leaves(stated) else f"{usual}, for {run}"
                    )
                    yield [f"rules.{name}.{'.'.join(path)}", _shown(value), origin]


def settings_in_force(name: str) -> str:
    project = Project()
    is_composite = name in (*project.comparison_names, *project.evaluation_names)
    read = project.composite(name) if is_composite else project.assessment(name)
    rows = [
        [".".join(path), _shown(value), origin]
        for path, value, origin in with_origins(read.document, read.config)
    ]
    rows += _rules_as_run(read) if isinstance(read, EvaluatedRules) else []
    lines = "\n".join(f"{key:34}  {value:24}  {origin}" for key, value, origin in [_HEADS, *rows])
    return "\n\n".join([lines, *(f"Warning: {warning}" for warning in project.setting_warnings)])
