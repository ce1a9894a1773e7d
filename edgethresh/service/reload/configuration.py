"""Merges a run's settings from the config file, the environment, the flags and saved tuning."""

import logging
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any

from edgethresh.pipeline.config_file import ConfigFile
from edgethresh.pipeline.recipe import Recipe
from edgethresh.service.reload import saving
from edgethresh.service.settings import Config, make_config
from edgethresh.settings.of_runs import TOKEN_VARIABLE

log = logging.getLogger(__name__)


class Configuration:
    def __init__(self, path: Path | None = None, flags: Mapping[str, Any] | None = None) -> None:
        self.path = path
        self._flags = dict(flags or {})
        if token := os.environ.get(TOKEN_VARIABLE):
            self._flags.setdefault("token", token)
        self._file: ConfigFile | None = None
        self._own_file: Path | None = None
        state = os.environ.get("STATE_DIRECTORY", "").partition(":")[0]
        self._saved = saving.SavedTuning(Path(state), path) if state else None

    def load(self) -> Config:
        """Reads the config file afresh, and applies the flags. `with_saved_tuning` adds the saved tuning."""
        self._file = ConfigFile(self.path) if self.path else None
        with self.locating_errors():
            return make_config(self._file_settings() | self._flags)

    def with_saved_tuning(self, config: Config) -> Config:
        return self._saved.apply(config) if self._saved else config

    def forget_outdated_tuning(self, config: Config) -> None:
        """Sets aside tuning that was saved for other settings.

        Call it only once `config` runs, so that a refused edit loses no tuning.
        """
        if self._saved:
            self._saved.retire_unless_made_for(config)

    def save(self, config: Config, recipe: Recipe, exposure_locked: bool) -> str:
        """Saves tuning that was made on top of `config`, and returns a message that says where."""
        tuning = saving.tuning_of(recipe, exposure_locked)
        if self._saved:
            self._saved.write(config, tuning)
            return f"Saved in {self._saved.path}. It holds until the method's settings are edited elsewhere."
        if self.path:
            saving.update_config_file(self.path, tuning)
            overriding = [key for key in self._flags if saving.is_tuning(key)]
            return f"Saved in {self.path}." + (
                f" Flags still override it: start without those for {', '.join(overriding)}."
                if overriding
                else ""
            )
        self._own_file = saving.write_config_file(self._own_file, config, tuning)
        command = saving.with_token_if_needed(f"edgethresh run --config {self._own_file.name}", config)
        return f"Saved in {self._own_file}. Start with: {command}"

    @contextmanager
    def locating_errors(self) -> Iterator[None]:
        """Adds the file and line to an error about a setting that the file gave."""
        with self._file.locating_errors(self._flags) if self._file else nullcontext():
            yield

    def _file_settings(self) -> dict[str, Any]:
        if not self._file:
            return {}
        settings = self._file.settings_for(self._flags.get("method"))
        if left_out := [key for key in self._file.settings if key not in settings]:
            log.info("Leaving out %s, which %s sets for another method.", ", ".join(left_out), self.path)
        return settings
