"""Writes tuning into a config file, with as few changes as will do."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from edgethresh.errors import SettingError
from edgethresh.methods.catalogue import default_method, find_method
from edgethresh.pipeline.config_file import DECLARED, ConfigFile
from edgethresh.pipeline.recipe import RECIPE_SETTINGS, settings_of
from edgethresh.service.reload.saving import is_tuning, write_file
from edgethresh.settings.setting import Setting
from edgethresh.settings.text_files import parse_toml, read_toml_text


def write_tuning(file: ConfigFile, tuning: Mapping[str, Any]) -> None:
    from edgethresh.service.reload.toml_editing import edited

    if changes := _changes(file.settings, tuning):
        is_saved_tuning = "made_for" in parse_toml(read_toml_text(file.path))
        write_file(file.path, edited(file.path.read_bytes(), changes, "tuning" if is_saved_tuning else ""))


def tuning_in(file: ConfigFile | None) -> dict[str, Any]:
    """Returns the tunable settings that a file gives, in their plain form wherever they are valid."""
    settings = file.settings if file else {}
    return {key: _plain(key, value, DECLARED) for key, value in settings.items() if is_tuning(key)}


def differences(old: Mapping[str, Any], new: Mapping[str, Any]) -> dict[str, Any]:
    """Returns the new value of each key that differs, or None for one that is gone."""
    return {key: new.get(key) for key in {**old, **new} if old.get(key) != new.get(key)}


def _changes(written: Mapping[str, Any], tuning: Mapping[str, Any]) -> dict[str, Any]:
    """Returns the values that must be written for the file to give `tuning`. None removes a key."""
    declared = {"lock_exposure": DECLARED["lock_exposure"], **settings_of(find_method(tuning["method"]))}
    changes: dict[str, Any] = {key: None for key in written if key in RECIPE_SETTINGS and key not in declared}
    method = _plain("method", written.get("method", default_method(tuning).name), declared)
    if method != tuning["method"]:
        changes["method"] = tuning["method"]
    for key in {**written, **tuning}:
        if key in declared and is_tuning(key):
            value = tuning.get(key, declared[key].default)
            if value != _plain(key, written.get(key), declared):
                is_idle = key not in tuning and (value in (None, ()) or declared[key].needs)
                changes[key] = None if is_idle else value
    return changes


def _plain(key: str, value: Any, declared: Mapping[str, Setting]) -> Any:
    with suppress(SettingError):
        return find_method(value).name if key == "method" else declared[key].check(value)
    return value
