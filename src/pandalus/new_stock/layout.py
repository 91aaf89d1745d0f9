"""Laying out a new project."""

import shutil
from pathlib import Path

from pandalus.bundled import BUNDLE, TEMPLATES
from pandalus.errors import InputError
from pandalus.files import write_text

_COPIED = ("Snakefile", "config", "data", "profiles")
_IGNORED = "/.snakemake/\n/results/\n/reports/*.pdf\n/reports/*.docx\n/reports/*.html\n/reports/*.xlsx\n/reports/*.xml\n"


def _examples(folder: str, names: list[str]) -> list[str]:
    """The folders that hold them stay, empty."""
    is_theirs = Path(folder).parent in (BUNDLE / "config", BUNDLE / "data")
    return names if is_theirs else [name for name in names if name == "published"]


def lay_out(folder: Path, bare: bool = False) -> None:
    """The rules and templates stay in the package, so that an upgrade reaches the project."""
    if taken := [name for name in _COPIED if (folder / name).exists()]:
        raise InputError(
            folder, "", f"it already holds {taken[0]}, which would be overwritten. Name a new folder."
        )
    (folder / TEMPLATES).mkdir(parents=True, exist_ok=True)
    ignore = _examples if bare else None
    for name in _COPIED:
        if (BUNDLE / name).is_dir():
            shutil.copytree(BUNDLE / name, folder / name, copy_function=shutil.copyfile, ignore=ignore)
        else:
            shutil.copyfile(BUNDLE / name, folder / name)
    if not (folder / ".gitignore").exists():
        write_text(folder / ".gitignore", _IGNORED)
