"""What WeasyPrint may fetch, and what it would leave out."""

import logging
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from logging.handlers import BufferingHandler
from pathlib import Path
from typing import Any

from pandalus.errors import PandalusError
from pandalus.machine import require_pango
from pandalus.report.resources import BASE_URL, fonts, media_type, refusal

require_pango()

import weasyprint  # noqa: E402
from weasyprint.urls import FatalURLFetchingError, URLFetcher, URLFetcherResponse  # noqa: E402


class Resources(URLFetcher):
    """Serves files and SVG text by the names that they were given, and nothing else from the disk or the network."""

    def __init__(self, named: Mapping[str, Path | str]) -> None:
        super().__init__(allowed_protocols=["data"], fail_on_errors=True)
        self._named = {**fonts(), **named}
        self.refused: list[str] = []
        self.missing = ""

    def fetch(self, url: str, headers: Any = None) -> Any:
        resource = self._named.get(url.removeprefix(BASE_URL))
        if resource is None:
            self.refused += [] if url.startswith("data:") else [url.removeprefix(BASE_URL)]
            return super().fetch(url, headers)
        if isinstance(resource, str):
            return URLFetcherResponse(url, resource, {"Content-Type": "image/svg+xml"})
        return URLFetcherResponse(url, resource.read_bytes(), {"Content-Type": media_type(resource.name)})

    @contextmanager
    def nothing_left_out(self) -> Iterator[None]:
        """WeasyPrint would leave out an image that it cannot fetch, read or draw, or a character, and only log it."""
        errors = BufferingHandler(capacity=10**6)
        errors.setLevel(logging.WARNING)
        weasyprint.LOGGER.addHandler(errors)
        try:
            yield
        except FatalURLFetchingError as error:
            self.refused.append(str(error)[:200])
        finally:
            weasyprint.LOGGER.removeHandler(errors)
        if self.refused:
            raise refusal(self.refused[0])
        logged = "\n".join(record.getMessage() for record in errors.buffer)
        codes = re.findall(r"(?m)\.notdef .*\(U\+(\w+)\)$", logged)
        self.missing = "".join(dict.fromkeys(chr(int(code, 16)) for code in codes))
        for message in (record.getMessage() for record in errors.buffer if record.levelno >= logging.ERROR):
            problem = re.sub(
                rf"{BASE_URL}([\w./-]+)", lambda url: str(self._named.get(url[1], url[1]))[:200], message
            )
            raise PandalusError(f"{problem}. Save the image again as PNG, JPEG or plain SVG.")
