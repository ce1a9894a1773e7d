"""Writes tuning as text: for the clipboard, for a config file, and for the service's state folder."""

import hashlib
import json
import logging
import os
import shlex
import tempfile
from collections.abc import Mapping
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Any

from edgethresh.errors import EdgethreshError, SettingError
from edgethresh.methods.catalogue import find_method
from edgethresh.pipeline.config_file import DECLARED
from edgethresh.pipeline.recipe import RECIPE_SETTINGS, Recipe, settings_of
from edgethresh.service.settings import Config, is_loopback, make_config
from edgethresh.settings.addresses import without_secrets
from edgethresh.settings.of_runs import TOKEN_VARIABLE
from edgethresh.settings.spelling import key_of, with_keys
from edgethresh.settings.text_files import parse_toml, read_toml_text

log = logging.getLogger(__name__)

VERSION = 1

_FOR_ONE_RUN = ("frames", "overwrite", "token")


def is_tuning(key: str) -> bool:
    """Returns whether the tuning page may change this setting."""
    return key in ("method", "lock_exposure") or (key in RECIPE_SETTINGS and RECIPE_SETTINGS[key].tunable)


def settings_in(recipe: Recipe, exposure_locked: bool) -> dict[str, Any]:
    return {"method": recipe.method.name, **recipe.given} | (
        {"lock_exposure": True} if exposure_locked else {}
    )


def tuning_of(recipe: Recipe, exposure_locked: bool) -> dict[str, Any]:
    return {key: value for key, value in settings_in(recipe, exposure_locked).items() if is_tuning(key)}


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


def with_token_if_needed(command: str, config: Config) -> str:
    """Prefixes the command with a placeholder for the token. The token itself is never shown or saved."""
    needs_token = config.listener and not is_loopback(config.listener.host)
    return f"{TOKEN_VARIABLE}=YOUR_TOKEN {command}" if needs_token else command


def update_config_file(path: Path, tuning: Mapping[str, Any]) -> None:
    """Writes the tuning into an existing config file, and keeps its other settings and its comments."""
    import tomlkit

    try:
        document = tomlkit.parse(read_toml_text(path))
    except tomlkit.exceptions.TOMLKitError:
        raise EdgethreshError(f"{path} is no longer valid TOML. Correct it, then save again.") from None
    kept = retuned(with_keys(document), tuning)
    for name in list(document):
        if key_of(name) not in kept or (key_of(name) in tuning and name not in tuning):
            del document[name]
    document.update(tuning)
    _write(path, tomlkit.dumps(document))


def write_config_file(path: Path | None, config: Config, tuning: Mapping[str, Any]) -> Path:
    """Writes a whole config file. Without `path`, it creates a new one in the current folder."""
    names = (Path.cwd() / f"edgethresh{f'-{n}' if n > 1 else ''}.toml" for n in count(1))
    path = path or next(name for name in names if not os.path.lexists(name))
    settings = retuned(config.given, tuning)
    _write(path, as_toml({key: value for key, value in settings.items() if key not in _FOR_ONE_RUN}))
    return path


class SavedTuning:
    """Stores tuning in the service's state folder.

    The tuning overrides the config that it was made on, and is ignored once that is edited, so the later
    change wins.
    """

    def __init__(self, folder: Path, config_file: Path | None) -> None:
        self.path = folder / f"{config_file.stem if config_file else 'edgethresh'}.tuning.toml"

    def write(self, config: Config, tuning: Mapping[str, Any]) -> None:
        text = as_toml({"version": VERSION, "made_for": _fingerprint(config), "tuning": tuning})
        _write(self.path, "# Saved from the tuning page. Delete this file to go back to the config.\n" + text)

    def apply(self, config: Config) -> Config:
        """Returns `config` with the saved tuning applied.

        A file that cannot be used is logged and ignored.
        """
        try:
            saved = self._read()
            if not saved or saved["made_for"] != _fingerprint(config):
                return config
            tuning = {key: value for key, value in saved["tuning"].items() if is_tuning(key)}
            tuned = make_config(retuned(config.given, tuning))
        except ValueError as error:
            log.warning("Ignoring the saved tuning in %s: %s", self.path, error)
            return config
        log.info("Using the tuning saved in %s.", self.path)
        return tuned

    def retire_unless_made_for(self, config: Config) -> None:
        with suppress(ValueError, OSError):
            if (saved := self._read()) and saved["made_for"] != _fingerprint(config):
                retired = self.path.with_name(self.path.name + ".old")
                log.warning(
                    "The settings changed after tuning was saved, so they win. The tuning is now in %s.",
                    retired,
                )
                self.path.replace(retired)

    def _read(self) -> dict[str, Any] | None:
        if not os.path.lexists(self.path):
            return None
        saved = parse_toml(read_toml_text(self.path))
        if (
            saved.get("version") != VERSION
            or "made_for" not in saved
            or type(saved.get("tuning")) is not dict
        ):
            raise SettingError("It is damaged, or from a later release. Save again, or delete it.")
        return saved


def _fingerprint(config: Config) -> str:
    """Hashes the settings that tuning replaces or depends on. Hashing hides a password in the source."""
    basis = tuning_of(config.recipe, config.source_settings.lock_exposure)
    basis |= {"source": config.source, "size": config.source_settings.size}
    return hashlib.sha256(json.dumps(basis, sort_keys=True).encode()).hexdigest()[:16]


def _write(path: Path, text: str) -> None:
    """Writes the file atomically, even through a power cut. An existing file keeps its owner and mode."""
    target = path.resolve()
    try:
        with tempfile.NamedTemporaryFile(dir=target.parent, prefix=f".{target.name}.", delete=False) as file:
            try:
                file.write(text.encode(errors="surrogateescape"))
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
            f"Cannot save to {path}: {error.strerror}. Copy the settings as TOML instead."
        ) from None
