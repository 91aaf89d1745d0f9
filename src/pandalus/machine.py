"""What this machine has: cores, and the system libraries that rendering needs."""

import ctypes
import hashlib
import math
import os
import platform
import sys
from functools import cache
from pathlib import Path

from pandalus.errors import PandalusError

_PANGO = {
    "linux": ("libpango-1.0.so.0", "libpangoft2-1.0.so.0"),
    "darwin": ("libpango-1.0.dylib", "libpangoft2-1.0.dylib"),
}
_FONT_FOLDERS = (
    "/usr/share/fonts",
    "/usr/local/share/fonts",
    "~/.fonts",
    "~/.local/share/fonts",
    "/Library/Fonts",
    "~/Library/Fonts",
)
_LIBRARY_FOLDERS = ("", f"{sys.prefix}/lib/", "/opt/homebrew/lib/", "/usr/local/lib/")


def real_cores() -> int:
    """Those that this process may use, within a container's quota."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    try:
        quota, period = Path("/sys/fs/cgroup/cpu.max").read_text().split()
        return min(cores, math.ceil(int(quota) / int(period)))
    except (OSError, ValueError):
        return cores


def _processor() -> str:
    """Compiled code rounds differently on another processor, and a chain then takes another course."""
    try:
        lines = Path("/proc/cpuinfo").read_text().splitlines()
    except OSError:
        lines = []
    return next(
        (line.partition(":")[2].strip() for line in lines if line.startswith("model name")),
        platform.machine(),
    )


def platform_facts() -> dict[str, str]:
    system = f"{platform.system()} {platform.machine()}"
    return {"python": platform.python_version(), "system": system, "processor": _processor()}


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


@cache
def require_pango() -> None:
    for library in _PANGO.get(sys.platform, ()):
        if not any(_loads(folder + library) for folder in _LIBRARY_FOLDERS):
            raise PandalusError(
                f"The system library Pango ({library}) is missing, and PDFs need it. Install it with one of:\n"
                "  apt-get install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0\n"
                "  dnf install pango\n  brew install pango\n  conda install -c conda-forge pango"
            )


@cache
def font_state() -> str:
    """Changes when a font is installed or removed, since a report may borrow characters from it."""
    folders = (Path(folder).expanduser() for folder in _FONT_FOLDERS)
    names = sorted(
        name
        for folder in folders
        for _, _, own in os.walk(folder)
        for name in own
        if not name.startswith(".")
    )
    return hashlib.sha256("\n".join(names).encode(errors="replace")).hexdigest()[:12]
