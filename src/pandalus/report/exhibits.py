"""Numbers for tables, figures and equations, so that the text can refer to one before it appears."""

from itertools import count

from markupsafe import Markup

from pandalus.errors import PandalusError, suggest
from pandalus.language.sentences import say

KINDS = ("table", "figure", "equation")


def kind_of(anchor: str) -> str:
    """The word that goes before its number."""
    kind = anchor.partition("-")[0]
    return say(f"page.{kind}") if kind in KINDS else kind.capitalize()


class Exhibits:
    """A document is rendered twice: once to number what it holds, and once to print."""

    def __init__(self, first: int = 1, is_extract: bool = False) -> None:
        """An extract, such as the advice sheet, may refer to what only the full report has."""
        self._is_extract = is_extract
        self.numbers: dict[str, int] = {}
        self.is_complete = False
        self._first = first

    def place(self, anchor: str) -> int:
        """`anchor` is like `table-priors`. It gets the lowest number that its kind has free."""
        kind = anchor.partition("-")[0]
        taken = {number for known, number in self.numbers.items() if known.startswith(f"{kind}-")}
        return self.numbers.setdefault(
            anchor, next(number for number in count(self._first) if number not in taken)
        )

    def reference(self, anchor: str) -> Markup:
        if self._is_extract and anchor not in self.numbers and anchor.partition("-")[0] in KINDS:
            return Markup.escape(say("sheet.elsewhere"))
        if self.is_complete and anchor not in self.numbers:
            raise PandalusError(f"this report has no '{anchor}' to refer to. {suggest(anchor, self.numbers)}")
        kind = kind_of(anchor)
        return Markup('<a href="#{}">{}&nbsp;{}</a>').format(anchor, kind, self.numbers.get(anchor, 0))
