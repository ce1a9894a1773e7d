"""Keeps tuning in a file of its own, which overrides the config file and the flags."""

import hashlib
import json
import logging
import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from edgethresh.errors import SettingError
from edgethresh.service.reload import saving
from edgethresh.service.settings import Config, make_config
from edgethresh.settings.text_files import parse_toml, read_toml_text

log = logging.getLogger(__name__)

VERSION = 1

_HEADING = "# Saved from the tuning page. Delete this file to go back to the config file and the flags.\n"


class SavedTuning:
    """The tuning overrides the settings that it was made on, until they change. So the later change wins.

    A file that `is_shared` is found by every run in its folder, so it notes which source it belongs to.
    """

    def __init__(self, path: Path, is_shared: bool = False) -> None:
        self.path = path
        self._retired = path.with_name(path.name + ".old")
        self._is_shared = is_shared

    def owner_of(self, config: Config) -> str | None:
        """Returns a hash that tells this run's files from those of other sources, if they share a folder."""
        return _hashed(config.source) if self._is_shared else None

    def write(self, config: Config, tuning: Mapping[str, Any]) -> None:
        owner = self.owner_of(config)
        with suppress(ValueError, OSError):
            if (saved := self._read()) and saved.get("owner", owner) != owner:
                self._retire("The saved tuning was for another source.")
        about = {"version": VERSION, "made_for": _fingerprint(config)} | ({"owner": owner} if owner else {})
        saving.write_file(self.path, (_HEADING + saving.as_toml(about | {"tuning": tuning})).encode())

    def remove(self) -> None:
        with suppress(ValueError, OSError):
            if self._read():
                self.path.unlink()

    def apply(self, config: Config) -> Config:
        """Returns `config` with the saved tuning applied. A file that is of no use is logged and ignored."""
        try:
            saved = self._read()
            if not saved or saved["made_for"] != _fingerprint(config):
                return config
            tuning = {key: value for key, value in saved["tuning"].items() if saving.is_tuning(key)}
            tuned = make_config(saving.retuned(config.given, tuning))
        except ValueError as error:
            log.warning("Ignoring the saved tuning in %s: %s", self.path, error)
            return config
        log.info("Using the tuning saved in %s.", self.path)
        return tuned

    def retire_unless_made_for(self, config: Config) -> None:
        owner = self.owner_of(config)
        with suppress(ValueError, OSError):
            if not (saved := self._read()) or saved["made_for"] == _fingerprint(config):
                return
            if saved.get("owner", owner) == owner:
                self._retire("The settings changed after tuning was saved, so they win.")
            else:
                log.info("Not using %s, which was saved for another source.", self.path)

    def _retire(self, reason: str) -> None:
        self.path.replace(self._retired)
        log.warning("%s The tuning is now in %s.", reason, self._retired)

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
    """Hashes the settings that tuning replaces or depends on."""
    of_source = {"source": config.source, "size": config.source_settings.size}
    return _hashed(saving.tuning_in_config(config) | of_source)


def _hashed(value: Any) -> str:
    """Hashing hides a password in the source's address."""
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:16]
