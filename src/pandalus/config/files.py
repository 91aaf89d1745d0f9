"""Finding a config, and the bases that it extends."""

import os
import re
from functools import reduce
from pathlib import Path

from pandalus.config.yaml_file import Document, read_yaml
from pandalus.errors import InputError

DEFAULTS = Path("config/config.yaml")
ASSESSMENTS = Path("config/assessments")
COMPARISONS = Path("config/comparisons")
OVERVIEWS = Path("config/overviews")
EVALUATIONS = Path("config/evaluations")
REPRODUCTION = "reproduction"
CALIBRATION = "calibration"
NAME_PATTERN = r"\w[\w.\-]*"


def names_in(folder: Path) -> list[str]:
    return sorted(path.stem for path in folder.glob("*.yaml") if not path.name.startswith("."))


def require_usable_name(name: str, file: object) -> None:
    if not re.fullmatch(NAME_PATTERN, name):
        raise InputError(file, "", "a name may hold only letters, digits, '_', '-' and '.'. Rename it.")
    if name in (REPRODUCTION, CALIBRATION) or name.endswith("_advice"):
        raise InputError(file, "", f"reports/{name}.pdf is the name of another report. Rename it.")


def text_file_of(config: Path, stated: str | None) -> Path | None:
    """The author's text: the file that a config names, or else the Markdown beside it."""
    beside = config.with_suffix(".md")
    return Path(stated) if stated else beside if beside.exists() else None


def with_bases(path: Path) -> Document:
    return reduce(lambda base, top: top.over(base), bases_and_own(path))


def bases_and_own(path: Path, seen: tuple[Path, ...] = ()) -> list[Document]:
    """Lowest first, and not yet merged, since a null must also reach what lies under them all."""
    document = read_yaml(path)
    report = document.content.get("report")
    if isinstance(report, dict) and isinstance(report.get("text"), str):
        report["text"] = os.path.normpath(path.parent / report["text"])
    base = document.content.pop("extends", None)
    if base is None:
        return [document]
    if not isinstance(base, str):
        raise document.error(("extends",), "name one base config.")
    base_path = path.parent / (base if base.endswith((".yaml", ".yml")) else f"{base}.yaml")
    if base_path.resolve() in (*seen, path.resolve()) or len(seen) > 20:
        raise document.error(("extends",), "these configs extend each other in a circle. Remove this line.")
    if not base_path.is_file():
        raise document.error(("extends",), f"there is no file {base_path}. Give a path relative to this one.")
    return [*bases_and_own(base_path, (*seen, path.resolve())), document]
