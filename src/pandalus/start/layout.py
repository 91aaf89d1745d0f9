"""Laying out a new project."""

import shutil
from pathlib import Path

from pandalus.bundled import BUNDLE, TEMPLATES
from pandalus.errors import InputError
from pandalus.files import write_text

_COPIED = ("Snakefile", "config", "data", "profiles")
_IGNORED = "/.snakemake/\n/results/\n/reports/*.pdf\n"


def lay_out(folder: Path) -> None:
    """The rules and templates stay in the package, so that an upgrade reaches the project."""
    if taken := [name for name in _COPIED if (folder / name).exists()]:
        raise InputError(
            folder, "", f"it already holds {taken[0]}, which would be overwritten. Name a new folder."
        )
    (folder / TEMPLATES).mkdir(parents=True, exist_ok=True)
    for name in _COPIED:
        if (BUNDLE / name).is_dir():
            shutil.copytree(BUNDLE / name, folder / name, copy_function=shutil.copyfile)
        else:
            shutil.copyfile(BUNDLE / name, folder / name)
    if not (folder / ".gitignore").exists():
        write_text(folder / ".gitignore", _IGNORED)
