"""Classifies the names of sources and outputs, and hides the secrets in them."""

import os
import re
from pathlib import Path
from typing import Any

SERIAL_PORT = r"/dev/(tty\w|serial|rfcomm|pts/).*"

_SCHEME = re.compile(r"[A-Za-z][A-Za-z0-9+.-]*://")


def is_address(spec: str) -> bool:
    return _SCHEME.match(spec) is not None


def is_path(source: str) -> bool:
    return not (is_address(source) or re.fullmatch(r"camera|demo|picam(:.*)?|ros2:.*", source, re.DOTALL))


def is_on_disk(output: str) -> bool:
    return not (is_address(output) or re.fullmatch(f"-|(?i:ros2|serial):.*|{SERIAL_PORT}", output, re.DOTALL))


def spelled(spec: Any, start: Path = Path()) -> Any:
    """Expands a shorthand such as 0, video0 or DEMO, unless a file in `start` has that name."""
    if type(spec) is int:
        return f"/dev/video{spec}"
    if not isinstance(spec, str) or "\0" in spec or os.path.lexists(start / spec):
        return spec
    if number := re.fullmatch(r"(?i)\s*(?:video)?([0-9]{1,3})\s*", spec):
        return f"/dev/video{int(number[1])}"
    kind, colon, rest = spec.strip().partition(":")
    return spec if is_path(known := kind.lower() + colon + rest) else known


def without_secrets(spec: str) -> str:
    """Returns a name that is safe to log.

    Cameras take passwords before the host, in the query and in the path.
    """
    scheme = _SCHEME.match(spec)
    if not scheme:
        return spec
    rest = spec[scheme.end() :]
    user, at, place = rest.rpartition("@")
    if at and re.search(r"/.*=", user):  # the @ is inside a value, so no host follows it
        user, at, place = "", "", re.sub(r"^[^/]*@", "", rest)
        place = place if re.match(r"[^/:]*(:[0-9]+)?/", place) else "***"
    shown = re.sub(r"([?=]).*", r"\1***", place, flags=re.DOTALL)
    return f"{scheme[0]}{'***@' if at else ''}{shown}"
