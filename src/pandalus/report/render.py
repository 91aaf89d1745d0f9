"""From a filled template to a PDF whose bytes depend on nothing but its inputs."""

import importlib.util
import io
import mimetypes
import os
from collections.abc import Mapping
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import weasyprint
from weasyprint.text.fonts import FontConfiguration
from weasyprint.urls import FatalURLFetchingError, URLFetcher, URLFetcherResponse

from pandalus.errors import PandalusError
from pandalus.ingest.archive import sealed
from pandalus.ingest.author_text import AuthorText
from pandalus.report.author_sections import image_name
from pandalus.report.html import fill_template
from pandalus.tables import Tables

_BASE = "file:///report/"
_EPOCH = datetime(2000, 1, 1, tzinfo=UTC)


class Shelf(URLFetcher):
    """Serves the resources that it was given by name, and nothing else from the disk or the network."""

    def __init__(self, resources: Mapping[str, Path | str]) -> None:
        super().__init__(allowed_protocols=["data"], fail_on_errors=True)
        self._resources = resources

    def fetch(self, url: str, headers: Any = None) -> Any:
        resource = self._resources.get(url.removeprefix(_BASE))
        if resource is None:
            return super().fetch(url, headers)
        if isinstance(resource, str):
            return URLFetcherResponse(url, resource, {"Content-Type": "image/svg+xml"})
        kind = mimetypes.guess_type(resource.name)[0] or "application/octet-stream"
        return URLFetcherResponse(url, resource.read_bytes(), {"Content-Type": kind})


def _fonts() -> dict[str, Path]:
    """Matplotlib's, so that a report looks the same on every machine."""
    spec = importlib.util.find_spec("matplotlib")
    folder = Path(str(spec and spec.origin)).parent / "mpl-data" / "fonts" / "ttf"
    return {f"fonts/{file.name}": file for file in folder.glob("*.ttf")}


def _require_readable(images: dict[str, Path], shelf: Shelf) -> None:
    """WeasyPrint would leave a damaged image out without a word."""
    for name, file in images.items():
        if weasyprint.images.get_image_from_uri({}, shelf, weasyprint.DEFAULT_OPTIONS, _BASE + name) is None:
            raise PandalusError(f"{file}: this image cannot be read. Save it again as PNG, JPEG or SVG.")


def render_pdf(
    template: str,
    text: AuthorText,
    facts: dict[str, Any],
    sources: list[str],
    tables: Tables,
    records: Mapping[str, Any],
    figures: Mapping[str, str] | None = None,
    attachments: Mapping[str, str] | None = None,
) -> bytes:
    templates = {Path(file).name: Path(file) for file in sources if Path(file).parent.name == "templates"}
    images = {image_name(text, address): Path(file) for address, file in text.images.items()}
    drawn = {f"figures/{name}.svg": Path(file) for name, file in (figures or {}).items()}
    equations = records["equations"]["svg"] if attachments else {}
    shelf = Shelf(
        {
            **templates,
            **_fonts(),
            **images,
            **drawn,
            **{f"equations/{name}.svg": svg for name, svg in equations.items()},
        }
    )
    html = fill_template(template, templates, tables, text, facts | {"records": records})

    inputs = records["provenance"]["inputs"] if attachments else []
    files = {one["attachment"]: one["file"] for one in inputs if one["attachment"]} | dict(attachments or {})
    attached = [
        weasyprint.Attachment(
            file_obj=io.BytesIO(Path(file).read_bytes()), name=name, created=_EPOCH, modified=_EPOCH
        )
        for name, file in sorted(files.items())
    ]
    os.environ["SOURCE_DATE_EPOCH"] = str(int(_EPOCH.timestamp()))  # the date inside each embedded font
    try:
        _require_readable(images, shelf)
        page = weasyprint.HTML(string=html, base_url=_BASE, url_fetcher=shelf)
        return sealed(page.write_pdf(attachments=attached, font_config=FontConfiguration()))
    except FatalURLFetchingError as error:
        mend = "A report may use only files in reports/templates/ and the images that its text names."
        raise PandalusError(f"{str(error).replace(_BASE, '')}. {mend}") from None
