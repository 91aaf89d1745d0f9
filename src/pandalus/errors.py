"""Failures that the user can mend. They are shown as a message, never as a traceback."""

import sys
import warnings
from collections.abc import Iterable
from difflib import get_close_matches
from typing import Any


class PandalusError(Exception):
    """A failure whose message says what to do about it."""

    def __reduce__(self) -> tuple[Any, ...]:
        """So that it can cross between processes, whatever arguments a subclass takes."""
        return type(self).__new__, (type(self), *self.args), vars(self)


class InputError(PandalusError):
    """A mistake in a user's file."""

    def __init__(self, file: object, place: str, problem: str) -> None:
        super().__init__(f"{file}, {place}: {problem}" if place else f"{file}: {problem}")


class NotAskedFor(PandalusError):
    """A file that this config does not lead to."""

    @classmethod
    def of(cls, name: str, part: str) -> "NotAskedFor":
        return cls(f"The config of {name} does not ask for {part}. See docs/config.md for its setting.")

    @classmethod
    def without(cls, name: str, key: str) -> "NotAskedFor":
        return cls(f"The config of {name} does not ask for this file. Set {key}, as docs/config.md shows.")


class SettingWarning(UserWarning):
    """A setting that does nothing under the chosen rule or model."""


class DataWarning(UserWarning):
    """Records or columns that were left out, or a gap that was filled."""


def warn_of(settings: Iterable[str], category: type[Warning] = SettingWarning) -> None:
    """At the line of the user's own code."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("pandalus."):
        frame, level = frame.f_back, level + 1
    for message in settings:
        warnings.warn(message, category, stacklevel=level)


def suggest(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, or else all of them."""
    by_folded = {name.casefold(): name for name in known}
    if near := get_close_matches(word.casefold(), by_folded, n=1):
        return f"Did you mean '{by_folded[near[0]]}'?"
    return f"Choose from: {', '.join(by_folded.values())}." if by_folded else "There are none to choose from."
