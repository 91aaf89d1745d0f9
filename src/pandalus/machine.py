"""What this machine has: cores, and the system libraries that rendering needs."""

import ctypes
import hashlib
import math
import os
import platform
import sys
from functools import cache
from pathlib import Path
from typing import TextIO

from pandalus.errors import PandalusError

_PANGO = {
    "linux": ("libpango-1.0.so.0", "libpangoft2-1.0.so.0"),
    "darwin": ("libpango-1.0.dylib", "libpangoft2-1.0.dylib"),
    "win32": ("libpango-1.0-0.dll", "libpangoft2-1.0-0.dll"),
}
_LIBRARY_FOLDERS = {
    "linux": (f"{sys.prefix}/lib",),
    "darwin": (f"{sys.prefix}/lib", "/opt/homebrew/lib", "/usr/local/lib", "/opt/local/lib"),
    "win32": (
        f"{sys.prefix}/Library/bin",
        "C:/msys64/ucrt64/bin",
        "C:/msys64/mingw64/bin",
        "C:/Program Files/GTK3-Runtime Win64/bin",
    ),
}
_SEARCH_PATHS = {"darwin": "DYLD_FALLBACK_LIBRARY_PATH", "win32": "WEASYPRINT_DLL_DIRECTORIES"}
"""The variables by which WeasyPrint finds a library. It reads them when it is imported."""
_INSTALLS = {
    "linux": "apt-get install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0\n  dnf install pango",
    "darwin": "brew install pango",
    "win32": "pacman -S mingw-w64-ucrt-x86_64-pango    (in MSYS2)",
}
_FONT_FOLDERS = (
    "/usr/share/fonts",
    "/usr/local/share/fonts",
    "~/.fonts",
    "~/.local/share/fonts",
    "/Library/Fonts",
    "~/Library/Fonts",
    "$WINDIR/Fonts",
    "$LOCALAPPDATA/Microsoft/Windows/Fonts",
)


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
    names = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return next(names, platform.processor() if sys.platform == "win32" else platform.machine())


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
def require_pango(system: str = sys.platform) -> None:
    """Also tells WeasyPrint where it is, if that is a folder which the system does not search, such as Homebrew's."""
    libraries, variable = _PANGO.get(system, ()), _SEARCH_PATHS.get(system)
    stated = os.environ.get(variable or "", "").split(os.pathsep)
    # conda's have no prefix on Windows.
    spellings = [libraries, tuple(name.removeprefix("lib") for name in libraries)]
    for folder in (*stated, "", *_LIBRARY_FOLDERS.get(system, ())):
        if any(all(_loads(str(Path(folder, name))) for name in names) for names in spellings):
            if variable and folder and folder not in stated:
                os.environ[variable] = os.pathsep.join(filter(None, [folder, *stated]))
            return
    raise PandalusError(
        f"The system library Pango ({_PANGO[system][0]}) is missing, and PDFs need it. Install it with one of:\n"
        f"  {_INSTALLS[system]}\n  conda install -c conda-forge pango\n"
        "The Word file and the web page, reports/<name>.docx and reports/<name>.html, need none."
    )


def understands_escapes(stream: TextIO) -> bool:
    """Whether a line can be rewritten in place. The old Windows console would print the codes."""
    is_modern = sys.platform != "win32" or bool({"WT_SESSION", "TERM", "TERM_PROGRAM"} & os.environ.keys())
    return stream.isatty() and is_modern and os.environ.get("TERM") != "dumb"


@cache
def font_state() -> str:
    """Changes when a font is installed or removed, since a report may borrow characters from it."""
    folders = (Path(os.path.expandvars(folder)).expanduser() for folder in _FONT_FOLDERS)
    files = (name for folder in folders for _, _, own in os.walk(folder) for name in own)
    names = sorted(name for name in files if not name.startswith("."))
    return hashlib.sha256("\n".join(names).encode(errors="replace")).hexdigest()[:12]
