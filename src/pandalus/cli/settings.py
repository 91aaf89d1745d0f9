"""Every setting in force, and where it came from."""

from collections.abc import Iterator

from pandalus.assessments.assessment import Assessment
from pandalus.assessments.evaluation import EvaluatedRules
from pandalus.assessments.project import Project
from pandalus.config.layers import stated_advice, with_origins
from pandalus.config.yaml_file import as_text, leaves

_HEADS = ["setting", "value", "from"]


def _shown(value: object) -> str:
    return as_text(value).lower() if isinstance(value, bool | None) else " ".join(as_text(value).split())


def _models(evaluated: EvaluatedRules) -> Iterator[list[str]]:
    for at, model in enumerate(evaluated.config.operating_models):
        origin = "{}, line {}".format(*evaluated.document.places["operating_models", str(at)])
        yield [f"operating_models.{at}", _shown(model.model_dump(exclude_unset=True)), origin]


def _rules_as_run(evaluated: EvaluatedRules) -> Iterator[list[str]]:
    """What each rule that assesses the stock takes from elsewhere."""
    for run, model in {one.assessment: one for one in evaluated.config.operating_models}.items():
        stated = stated_advice(evaluated.assessments[run].config.advice)
        for name in (name for name, rule in evaluated.config.rules.items() if rule.kind == "assessment"):
            rule, written = evaluated.rule_under(model, name), evaluated.document.block("rules", name)
            usual = f"the framework {rule.framework}" if rule.framework else "built-in default"
            points = evaluated.points_under(model, name).model_dump(
                mode="json", include={"blim", "btrigger", "flim"}
            )
            shown = ", ".join(f"{key} {_shown(value)}" for key, value in points.items())
            yield [f"rules.{name}", shown, f"the reference points that it goes by, for {run}"]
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
    if isinstance(read, Assessment) and read.priors_set_scale:
        for row in (row for row in rows if row[0] == "advice.catch_cap"):
            row[2] += ", but lifted, since your prior sets the stock's scale"
    if isinstance(read, EvaluatedRules):
        rows = [*_models(read), *(row for row in rows if row[0] != "operating_models"), *_rules_as_run(read)]
    lines = "\n".join(f"{key:34}  {value:24}  {origin}" for key, value, origin in [_HEADS, *rows])
    return "\n\n".join([lines, *(f"Warning: {warning}" for warning in project.setting_warnings)])
