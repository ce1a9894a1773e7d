"""Parses the options that follow a ? in the name of a source or an output."""

from collections.abc import Iterable
from typing import Any
from urllib.parse import parse_qsl

from edgethresh.errors import SettingError, suggest
from edgethresh.settings.setting import Setting
from edgethresh.settings.spelling import key_of


def options_of(owner: str, query: str, settings: Iterable[Setting]) -> dict[str, Any]:
    """Returns the value of every option, with defaults filled in."""
    declared = {setting.name: setting for setting in settings}
    options = {name: setting.default for name, setting in declared.items()}
    for name, text in parse_qsl(query, keep_blank_values=True):
        if (key := key_of(name)) not in declared:
            raise SettingError(f"{owner} has no option {name!r}. {suggest(name, declared)}")
        options[key] = declared[key].check(text)
    return options
