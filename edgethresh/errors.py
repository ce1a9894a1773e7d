"""These errors carry a message for the user, which names the cause and the remedy."""

import reprlib
from collections.abc import Iterable
from difflib import get_close_matches
from typing import Any


class EdgethreshError(Exception):
    """Something failed while running. The command prints the message and exits with status 1."""


class SettingError(EdgethreshError, ValueError):
    """A setting's name or value is invalid. The command prints the message and exits with status 2."""

    def __init__(self, message: str, name: str | None = None) -> None:
        super().__init__(message)
        self.name = name


class UserFunctionError(EdgethreshError, ValueError):
    """A function given as `prepare` or `clean` raised an error, or returned something unusable."""


def suggest(word: object, known: Iterable[str]) -> str:
    """Returns a sentence that offers the known word closest to `word`, or lists them all if none is close."""
    known = list(known)
    nearest = get_close_matches(str(word)[:80].lower(), known, n=1)
    return f"Did you mean {nearest[0]!r}?" if nearest else f"Choose from: {', '.join(known)}."


def brief(value: object) -> str:
    """Returns a short form of a refused value for a message, however large the value is."""
    return _Brief().repr(value)


class _Brief(reprlib.Repr):
    def __init__(self) -> None:
        super().__init__()
        self.maxlevel, self.maxstring = 2, 80

    def repr_ndarray(self, array: Any, level: int) -> str:
        return self.repr1(array.tolist(), level) if array.size <= self.maxlist else f"<array {array.shape}>"
