"""Reads the text of a file, however an editor saved it."""

import codecs
import re
import sys
from pathlib import Path
from typing import Any

from edgethresh.errors import SettingError

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

MAX_BYTES = 1 << 20
NotToml = tomllib.TOMLDecodeError

_BYTE_ORDER_MARKS = (  # UTF-32 first, because its mark starts like UTF-16's
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
# The surrogates are the same characters in Windows' Western code page.
_SPACES = "\xa0\u2000-\u200b\u202f\u2060\u3000\ufeff\udca0"
_DOUBLE, _SINGLE = "\u201c\u201d\u201e\udc93\udc94", "\u2018\u2019\udc91\udc92"
_TYPOGRAPHY = re.compile(
    rf"""(?P<kept>\"\"\"[\s\S]*?\"\"\"|'''[\s\S]*?'''|"(?:[^"\\\n]|\\.)*"|'[^'\n]*'|\#.*)
    | (?P<space>[{_SPACES}]) | (?P<minus>[\u2010-\u2013\u2212\udc96])
    | ["{_DOUBLE}](?P<double>[^"{_DOUBLE}\n]*)["{_DOUBLE}]
    | ['{_SINGLE}](?P<single>[^'{_SINGLE}\n]*)['{_SINGLE}]""",
    re.VERBOSE,
)
_PLAIN = {"kept": "{}", "space": " ", "minus": "-", "double": '"{}"', "single": "'{}'"}


def parse_toml(text: str) -> dict[str, Any]:
    return tomllib.loads(text)


def read_toml_text(path: Path) -> str:
    return with_plain_typography(read_text(path, "config file", MAX_BYTES))


def with_plain_typography(toml: str) -> str:
    """Replaces typographic quotes, spaces and minus signs by plain ones, one character for each."""
    return toml if toml.isascii() else _TYPOGRAPHY.sub(_to_ascii, toml)


def encoding_of(data: bytes) -> str:
    """Returns the codec of a text file. It decodes a byte-order mark as U+FEFF."""
    encoding = next((name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and data[:2].count(0) == 1:
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    return encoding


def read_text(path: Path, kind: str, most_bytes: int) -> str:
    """Reads text with Unix line ends. Bytes from a legacy code page come through as surrogates."""
    try:
        with path.open("rb") as file:
            data = file.read(most_bytes + 1)
    except OSError as error:
        raise SettingError(f"Cannot read the {kind} {path}: {error.strerror}.") from None
    if len(data) > most_bytes:
        raise SettingError(f"{path} is over {most_bytes >> 20} MB, so it is not a {kind}. Name another file.")
    try:
        text = data.decode(encoding_of(data), "surrogateescape")
    except UnicodeDecodeError:
        raise SettingError(f"{path} is not text, or is cut short. Save it as UTF-8.") from None
    return re.sub(r"\r+\n|\r", "\n", text.lstrip("\ufeff").rstrip("\x1a"))


def _to_ascii(found: re.Match[str]) -> str:
    kind = str(found.lastgroup)
    return _PLAIN[kind].format(found[kind])
