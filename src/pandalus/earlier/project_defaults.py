"""The `config/config.yaml` that `pandalus init` once wrote, which spelt out the built-in rule."""

from dataclasses import replace

from pandalus.config.frameworks import framework_in
from pandalus.config.yaml_file import Document

_SPELT_OUT = {
    "reference_points": {"blim": "0.3", "btrigger": "0.5", "flim": "1.7"},
    "advice": {"f_target": "1", "percentile": "0.35", "horizon": "3", "basis": "lower"},
}


def without_spelt_out_defaults(project: Document, above: Document) -> Document:
    """Those lines were nobody's choice, so they give way to a framework, with a warning where that changes a value.

    They stay in a file that names the framework itself and has few of them, since someone wrote it so.
    """
    body = framework_in(above.over(project).content.get("advice"))
    found = [
        (block, key)
        for block, lines in _SPELT_OUT.items()
        for key, text in lines.items()
        if isinstance(own := project.content.get(block), dict) and own.get(key) == text
    ]
    if not body or (len(found) < 4 and framework_in(project.content.get("advice")) == body):
        return project
    warnings = []
    for block, key in found:
        text, its = project.content[block].pop(key), body.defaults[block].get(key)
        if its is not None and text != (its := f"{its:g}" if key != "basis" else its):
            problem = f"this only repeats the built-in value, so the framework's {its} is in force."
            mend = "Delete the line, or move it to the assessment's own config."
            if not above.place_of((block, key)):
                warnings.append(str(project.error((block, key), f"{problem} {mend}")))
    return replace(project, warnings=warnings)
