"""The only files that rendering can reach."""

import importlib.util
import mimetypes
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import weasyprint
from weasyprint.urls import URLFetcher, URLFetcherResponse

from pandalus.errors import PandalusError

BASE_URL = "file:///report/"


def _fonts() -> dict[str, Path]:
    """Matplotlib's, so that a report looks the same on every machine."""
    spec = importlib.util.find_spec("matplotlib")
    folder = Path(str(spec and spec.origin)).parent / "mpl-data" / "fonts" / "ttf"
    return {f"fonts/{file.name}": file for file in folder.glob("*.ttf")}


class Resources(URLFetcher):
    """Serves files and SVG text by the names that they were given, and nothing else from the disk or the network."""

    def __init__(self, named: Mapping[str, Path | str]) -> None:
        super().__init__(allowed_protocols=["data"], fail_on_errors=True)
        self._named = {**_fonts(), **named}

    def fetch(self, url: str, headers: Any = None) -> Any:
        resource = self._named.get(url.removeprefix(BASE_URL))
        if resource is None:
            return super().fetch(url, headers)
        if isinstance(resource, str):
            return URLFetcherResponse(url, resource, {"Content-Type": "image/svg+xml"})
        kind = mimetypes.guess_type(resource.name)[0] or "application/octet-stream"
        return URLFetcherResponse(url, resource.read_bytes(), {"Content-Type": kind})

    def require_image(self, name: str) -> None:
        """WeasyPrint would leave a damaged image out without a word."""
        if (
            weasyprint.images.get_image_from_uri({}, self, weasyprint.DEFAULT_OPTIONS, BASE_URL + name)
            is None
        ):
            raise PandalusError(
                f"{self._named[name]}: this image cannot be read. Save it again as PNG, JPEG or SVG."
            )
