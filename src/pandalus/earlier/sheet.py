"""The two fixed pages of an earlier advice sheet, for a project that has its own copy of that template."""

from dataclasses import replace
from typing import TYPE_CHECKING

from pandalus.report.document import Manuscript
from pandalus.report.exhibits import Exhibits

if TYPE_CHECKING:
    from pandalus.report.render import Printed

ROOMS: tuple[int, ...] = (92, 92)
"""The height of each page's figure, in mm."""
_STEP, _LEAST_ROOM = 13, 40


def on_two_pages(sheet: Manuscript) -> "Printed":
    """A page that runs over gets a smaller figure, and in the end none."""
    from pandalus.report.render import print_document  # which needs Pango

    rooms = ROOMS
    while True:
        printed = print_document(
            replace(sheet, variables=sheet.variables | {"rooms": rooms}, exhibits=Exhibits(is_extract=True))
        )
        page = {anchor: number for number, one in enumerate(printed.pages) for anchor in one.anchors}
        second = page.get("second-page", 1)
        has_note_alone = (
            len(printed.pages) > second + 1 and "table-kobe_matrix" not in page and "end-of-sheet" in page
        )
        runs_over = second > 1, page.get("end-of-sheet", second) > second or has_note_alone
        smaller = tuple(
            (room - _STEP if room - _STEP >= _LEAST_ROOM else 0) if is_over else room
            for room, is_over in zip(rooms, runs_over, strict=True)
        )
        if smaller == rooms:
            return printed
        rooms = smaller
