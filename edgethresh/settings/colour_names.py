"""Checks the ways in which a colour may be written: by name, or as #rrggbb."""

import re
from numbers import Real
from typing import Any

from edgethresh.errors import SettingError, brief, suggest

NAMES = ("red", "orange", "yellow", "green", "cyan", "blue", "purple", "pink", "white", "black")
MOST_COLOURS = 8


def check_colours(setting: str, value: Any) -> tuple[str, ...]:
    """Returns the names and #rrggbb codes in one text or in a list, in lower case and without repeats."""
    texts = [value] if isinstance(value, str) else value
    if not isinstance(texts, tuple | list) or not all(isinstance(text, str) for text in texts):
        refusal = f'{setting} must be a name or "#rrggbb", or a list of them, not {brief(value)}.'
        raise SettingError(refusal + _hex_advice(value), setting)
    words = dict.fromkeys(word for text in texts for word in text.lower().replace(",", " ").split())
    if len(words) > MOST_COLOURS:
        raise SettingError(f"{setting} takes {MOST_COLOURS} colours at most. Drop some.", setting)
    return tuple(dict.fromkeys(_check_one(setting, word) for word in words))


def _hex_advice(value: Any) -> str:
    """Spells three levels as a code. People who come from OpenCV may mean either order."""
    if not isinstance(value, tuple | list) or len(value) != 3:
        return ""
    if not all(isinstance(level, Real) and 0 <= float(level) <= 255 for level in value):
        return ""
    levels = bytes(round(level) for level in value)
    return f' Write "#{levels.hex()}" for red, green and blue, or "#{levels[::-1].hex()}" if it is BGR.'


def _check_one(setting: str, word: str) -> str:
    if word in NAMES:
        return word
    # The # is optional, because a shell takes it for the start of a comment.
    if code := re.fullmatch(r"#?([0-9a-f]{6})|#([0-9a-f]{3})", word):
        return "#" + (code[1] or "".join(digit * 2 for digit in code[2]))
    advice = suggest(word, NAMES)
    raise SettingError(f"{setting} cannot be {brief(word)}. {advice} Or write it as #rrggbb.", setting)
