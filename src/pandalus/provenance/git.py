"""The state of the project's git repository, if it has one."""

import subprocess
from functools import cache
from pathlib import Path

from pandalus.section import Section

# What a build writes does not make the tree dirty, whether or not it is ignored.
_BUILT = ("results/**", ".snakemake/**", "reports/*.pdf", "reports/*.docx", "reports/*.html")


class GitState(Section):
    commit: str | None = None
    dirty: bool | None = None


def _git(root: Path, *arguments: str) -> str | None:
    try:
        done = subprocess.run(
            ["git", "--no-optional-locks", *arguments], cwd=root, capture_output=True, check=False
        )
    except OSError:
        return None
    return done.stdout.decode(errors="replace").strip() if done.returncode == 0 else None


@cache
def git_state(root: Path) -> GitState:
    commit = _git(root, "rev-parse", "HEAD")
    if not commit:
        return GitState()
    changes = _git(root, "status", "--porcelain", "--", ".", *(f":(exclude,glob){path}" for path in _BUILT))
    return GitState(commit=commit, dirty=changes != "")
