"""Parses what people type in flags, files and Python, and accepts any unambiguous spelling."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

from edgethresh.errors import SettingError

_AMERICAN = {"color": "colour", "gray": "grey", "center": "centre"}
_DASHES = dict.fromkeys([*range(0x2010, 0x2016), 0x2212], "-")
_TRUTH = dict.fromkeys(("true", "yes", "on", "1"), True) | dict.fromkeys(("false", "no", "off", "0"), False)
# Most of these are the spellings of v4l2-ctl, FFmpeg and OpenCV.
_SYNONYMS = {
    "mjpg": "mjpeg", "jpeg": "mjpeg", "yuy2": "yuyv", "yuyv422": "yuyv", "uyvy422": "uyvy",
    "y8": "grey", "y800": "grey", "mono8": "grey", "grey16le": "y16", "mono16": "y16",
    "i420": "yuv420", "yu12": "yuv420", "yuv420p": "yuv420", "yv12": "yvu420", "422p": "yuv422p",
    "bgr3": "bgr24", "rgb3": "rgb24", "inf": "infinity", "blob": "blobs", "gauss": "gaussian",
}  # fmt: skip


def _normalise(text: str) -> str:
    """Returns the text in lower case and British spelling, with typographic spaces and dashes made plain."""
    text = text if text.isascii() else unicodedata.normalize("NFKC", text).translate(_DASHES)
    return re.sub("|".join(_AMERICAN), lambda found: _AMERICAN[found[0]], text.strip().lower())


def key_of(name: str) -> str:
    """Returns a setting's name as it is declared."""
    return re.sub(r"[-\s]", "_", _normalise(name).removeprefix("--"))


def number_in(text: str) -> float | None:
    for kind in (int, float):
        with suppress(ValueError):
            return kind(_normalise(text))
    return None


def parts_of(text: str) -> list[str]:
    """Splits text such as 640x480, 2:3 or (10, 20, 300, 200) into its parts."""
    return re.split(r"\s*[,x:*\u00d7]\s*|\s+", _normalise(text).strip("()[] "))


def numbers_in(text: str) -> list[float | None]:
    """Returns the numbers of a list such as 0,0 10,5 or (0, 0), (10, 5), with None for any other word."""
    return [number_in(word) for word in re.findall(r"[^\s,()\[\]]+", _normalise(text))]


def truth_in(value: object) -> bool | None:
    return _TRUTH.get(_normalise(str(value))) if isinstance(value, str | int) else None


def means_nothing(value: object) -> bool:
    return isinstance(value, str) and _normalise(value) in ("none", "off")


def with_keys(settings: Mapping[str, Any]) -> dict[str, Any]:
    keyed: dict[str, Any] = {}
    for name, value in settings.items():
        if (key := key_of(name)) in keyed:
            raise SettingError(f"{key} is set twice, in two spellings. Keep one.", name)
        keyed[key] = value
    return keyed


def word_among(word: object, known: Iterable[str]) -> str | None:
    """Returns the known word that `word` spells, ignoring case and hyphens, or None."""
    if not isinstance(word, str):
        return None
    wanted = re.sub(r"[-_\s]", "", _normalise(word))
    names = {re.sub(r"[-_]", "", name): name for name in known}
    return names.get(wanted) or names.get(_SYNONYMS.get(wanted, ""))
