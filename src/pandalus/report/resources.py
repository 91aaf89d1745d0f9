"""The only files that rendering can reach."""

import importlib.util
import mimetypes
from pathlib import Path

from pandalus.errors import PandalusError

BASE_URL = "file:///report/"
_TYPES = mimetypes.MimeTypes().types_map[True] | {".ttf": "font/ttf", ".webp": "image/webp"}


def media_type(name: str) -> str:
    """By Python's own table, since programs rewrite the one in Windows's registry."""
    return _TYPES.get(Path(name).suffix.lower(), "application/octet-stream")


def fonts() -> dict[str, Path]:
    """Matplotlib's, so that a report looks the same on every machine."""
    spec = importlib.util.find_spec("matplotlib")
    folder = Path(str(spec and spec.origin)).parent / "mpl-data" / "fonts" / "ttf"
    return {f"fonts/{file.name}": file for file in folder.glob("*.ttf")}


def refusal(address: str) -> PandalusError:
    mend = "A report may use only files in reports/templates/ and the images that its text names."
    return PandalusError(f"A template or an image asks for {address}. {mend}")


def font_warning(missing: str) -> str:
    letters = list(dict.fromkeys(missing))
    named = ", ".join(f"{letter} (U+{ord(letter):04X})" for letter in letters[:20])
    return (
        f"Warning: no font here has {named}{f' and {len(letters) - 20} more' * (len(letters) > 20)}, so the report shows "
        "boxes or gaps for them. Install a font that has them (for Chinese, Japanese or Korean: "
        "apt-get install fonts-noto-cjk) and run snakemake again, or give labels in other characters."
    )
