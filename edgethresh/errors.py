"""Errors whose message is meant for the user: it names the cause and the remedy."""

from collections.abc import Iterable
from difflib import get_close_matches


class EdgethreshError(Exception):
    """Something failed while running. The command prints the message and exits with status 1."""


class SettingError(EdgethreshError, ValueError):
    """A setting's name or value is refused. The command exits with status 2."""

    def __init__(self, message: str, name: str | None = None) -> None:
        super().__init__(message)
        self.name = name


def suggest(word: object, known: Iterable[str]) -> str:
    """A sentence that offers the known word nearest to `word`, or else all of them."""
    known = list(known)
    nearest = get_close_matches(str(word)[:80].lower(), known, n=1)
    return f"Did you mean {nearest[0]!r}?" if nearest else f"Choose from: {', '.join(known)}."
