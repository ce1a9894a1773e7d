"""Refuses paths that are probably mistakes, and would otherwise become oddly named folders."""

import os
import re
from pathlib import Path

from edgethresh.errors import SettingError

_MISTAKES = (
    (r"\$\{?HOME\b\}?(.*)", "No shell expanded it. Did you mean ~{0}?"),
    (r"(\$\{?\w+\}?|%\w+%).*", "No shell expanded {0}. Write the path out in full."),
    (
        r"[A-Za-z]:[\\/].*|[\w. -]*(?:\\[\w. -]*)+",
        "That is a Windows path. Name a place on this machine, with / between folders.",
    ),
)
_ADDRESSES = (
    (r":?([0-9]{1,5})", "Did you mean tcp://127.0.0.1:{0}, or --http {0}? For a folder, end it with /."),
    (r"(?:tcp:/?)?([\w.*-]+:[0-9]{1,5})", "Did you mean tcp://{0}? For a folder, end it with /."),
)


def check_new_path(name: str, text: str, start: Path = Path(), may_be_address: bool = False) -> str:
    """Returns the path with ~ expanded. One whose first part already exists in `start` is always accepted."""
    if not os.path.lexists(start / text.partition("/")[0]):
        for pattern, advice in _MISTAKES + _ADDRESSES * may_be_address:
            if found := re.fullmatch(pattern, text, re.DOTALL):
                raise SettingError(f"{name} cannot be {text}. {advice.format(*found.groups())}", name)
    return os.path.expanduser(text)  # noqa: PTH111 (it keeps the final slash that marks a folder)
