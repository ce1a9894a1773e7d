"""Picks the tuning out of a run's settings, and writes it as TOML or as a command."""

import os
import shlex
import tempfile
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from edgethresh.errors import EdgethreshError
from edgethresh.methods.catalogue import find_method
from edgethresh.pipeline.config_file import DECLARED
from edgethresh.pipeline.recipe import RECIPE_SETTINGS, Recipe, settings_of
from edgethresh.service.settings import Config
from edgethresh.settings.addresses import without_secrets
from edgethresh.settings.of_runs import TOKEN_VARIABLE

_RUN_SETTINGS_IN_COMMAND = ("rotate_mb", "budget_ms", "on_overrun", "cpus", "priority", "http")


def is_tuning(key: str) -> bool:
    """Returns whether the tuning page may change this setting."""
    return key in ("method", "lock_exposure") or (key in RECIPE_SETTINGS and RECIPE_SETTINGS[key].tunable)


def settings_in(recipe: Recipe, exposure_locked: bool) -> dict[str, Any]:
    return {"method": recipe.method.name, **recipe.given} | (
        {"lock_exposure": True} if exposure_locked else {}
    )


def tuning_of(recipe: Recipe, exposure_locked: bool) -> dict[str, Any]:
    return {key: value for key, value in settings_in(recipe, exposure_locked).items() if is_tuning(key)}


def tuning_in_config(config: Config) -> dict[str, Any]:
    return tuning_of(config.recipe, config.source_settings.lock_exposure)


def without_defaults(tuning: Mapping[str, Any]) -> dict[str, Any]:
    """Returns a form that is equal for two tunings with the same effect."""
    declared = settings_of(find_method(tuning["method"]))
    return {key: v for key, v in tuning.items() if key not in declared or v != declared[key].default}


def retuned(given: Mapping[str, Any], tuning: Mapping[str, Any]) -> dict[str, Any]:
    """Replaces the tunable settings in `given` by `tuning`, and drops those that the new method lacks."""
    taken = settings_of(find_method(tuning.get("method")))
    kept = [key for key in given if not is_tuning(key) and (key in taken or key not in RECIPE_SETTINGS)]
    return {key: given[key] for key in kept} | dict(tuning)


def as_toml(settings: Mapping[str, Any]) -> str:
    import tomlkit

    return tomlkit.dumps(settings)


def as_command(source: str | None, settings: Mapping[str, Any]) -> str:
    words = ["edgethresh", "run", *([without_secrets(source)] if source else [])]
    for key, value in settings.items():
        if key == "method":
            words += ["--method", value]
        elif key == "output":
            words += [
                word for spec in value for word in ("-o", without_secrets(spec) if "@" in spec else spec)
            ]
        elif value is True:
            words.append(DECLARED[key].flag)
        elif value is not False and value != ():
            words += [DECLARED[key].flag, DECLARED[key].format(value)]
    return shlex.join(words)


def command_for(config: Config, recipe: Recipe, exposure_locked: bool) -> str:
    """Returns the command that starts `config` with this tuning. A placeholder stands for the token."""
    of_source = {key: value for key, value in config.source_settings.given.items() if not is_tuning(key)}
    of_run = {key: value for key, value in config.given.items() if key in _RUN_SETTINGS_IN_COMMAND}
    settings = of_source | settings_in(recipe, exposure_locked) | {"output": config.outputs} | of_run
    command = as_command(config.source, settings)
    return f"{TOKEN_VARIABLE}=YOUR_TOKEN {command}" if config.listener and config.listener.token else command


def write_file(path: Path, data: bytes) -> None:
    """Writes the file atomically, even through a power cut. An existing file keeps its owner and mode."""
    target = path.resolve()
    try:
        with tempfile.NamedTemporaryFile(dir=target.parent, prefix=f".{target.name}.", delete=False) as file:
            try:
                file.write(data)
                file.flush()
                with suppress(FileNotFoundError, PermissionError):
                    old = target.stat()
                    os.fchmod(file.fileno(), old.st_mode & 0o777)
                    os.fchown(file.fileno(), old.st_uid, old.st_gid)
                os.fsync(file.fileno())
                Path(file.name).replace(target)
            finally:
                Path(file.name).unlink(missing_ok=True)
    except OSError as error:
        raise EdgethreshError(
            f"Cannot save to {path}: {error.strerror}. Check the folder, or copy the settings instead."
        ) from None
