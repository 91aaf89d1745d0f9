"""One job of a rule, as plain data: all that is needed to run it, or to tell whether it must run."""

from dataclasses import dataclass
from typing import TypedDict

from pydantic import JsonValue

from pandalus.provenance.code import Code

Need = str | dict[str, str]


class Maker(TypedDict):
    """The step that makes an input."""

    key: str
    receipt: str


@dataclass(frozen=True)
class Step:
    name: str
    """Of the assessment or comparison."""
    id: str
    function: str
    code: Code
    settings: dict[str, JsonValue]
    """The rule's params, which are arguments."""
    needs: dict[str, Need]
    """The rule's named inputs, which are arguments too."""
    inputs: dict[str, Maker | None]
    """Every input, also those that it only waits for. A user's file has no maker."""
    outputs: list[str]
    key: str
    """A digest of all the above, and so of the steps before it."""

    @property
    def receipt(self) -> str:
        return f"results/{self.name}/receipts/{self.id}.json"
