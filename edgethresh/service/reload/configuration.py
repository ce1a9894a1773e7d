"""Where a run's settings come from: the config file, the environment, the flags and saved tuning."""

import logging
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from edgethresh.errors import SettingError
from edgethresh.methods.catalogue import default_method, find_method
from edgethresh.pipeline.recipe import Recipe, settings_of
from edgethresh.service.reload import saving
from edgethresh.service.reload.config_file import ConfigFile
from edgethresh.service.settings import TOKEN_VARIABLE, Config, make_config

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
        """Reads the file again each time. Saved tuning is not in it: see `with_saved_tuning`."""
        self._file = ConfigFile(self.path) if self.path else None
        with self.locating_errors():
            return make_config(self._file_settings() | self._flags)

    def with_saved_tuning(self, config: Config) -> Config:
        return self._saved.apply(config) if self._saved else config

    def forget_outdated_tuning(self, config: Config) -> None:
        """Call it once `config` runs, so that a refused edit costs no tuning."""
        if self._saved:
            self._saved.retire_unless_made_for(config)

    def save(self, config: Config, recipe: Recipe, exposure_locked: bool) -> str:
        """Keep tuning that was made on top of `config`, and say where."""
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
        try:
            yield
        except SettingError as error:
            if self._file and error.name in self._file.settings and error.name not in self._flags:
                raise self._file.locate(error) from None
            raise

    def _file_settings(self) -> dict[str, Any]:
        """Less those that were meant for a method that a flag replaces."""
        settings = dict(self._file.settings) if self._file else {}
        if "method" not in self._flags:
            return settings
        try:
            old = settings_of(
                find_method(settings["method"]) if "method" in settings else default_method(settings)
            )
        except SettingError:
            old = {}
        new = settings_of(find_method(self._flags["method"]))
        if unfit := [key for key in settings if key in old and old[key] != new.get(key)]:
            log.info("Leaving out %s, which %s sets for another method.", ", ".join(unfit), self.path)
        return {key: value for key, value in settings.items() if key not in unfit}
