"""Numbers for tables, figures and equations, so that the text can refer to one before it appears."""

from markupsafe import Markup

from pandalus.errors import PandalusError, suggest


class Exhibits:
    """A document is rendered twice: once to number what it holds, and once to print."""

    def __init__(self) -> None:
        self._numbers: dict[str, int] = {}
        self.is_complete = False

    def place(self, anchor: str) -> int:
        """`anchor` is like `table-priors`."""
        kind = anchor.partition("-")[0]
        return self._numbers.setdefault(
            anchor, 1 + sum(known.startswith(f"{kind}-") for known in self._numbers)
        )

    def reference(self, anchor: str) -> Markup:
        if self.is_complete and anchor not in self._numbers:
            raise PandalusError(
                f"this report has no '{anchor}' to refer to. {suggest(anchor, self._numbers)}"
            )
        kind = anchor.partition("-")[0].capitalize()
        return Markup('<a href="#{}">{}&nbsp;{}</a>').format(anchor, kind, self._numbers.get(anchor, 0))
