"""Merges a run's settings from the config file, the environment, the flags and saved tuning."""

import logging
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, nullcontext, suppress
from copy import copy
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from edgethresh.errors import EdgethreshError, SettingError
from edgethresh.pipeline.config_file import ConfigFile
from edgethresh.service.reload import saving
from edgethresh.service.reload.config_editing import differences, tuning_in, write_tuning
from edgethresh.service.reload.saved_tuning import SavedTuning
from edgethresh.service.settings import Config, make_config
from edgethresh.settings.of_runs import TOKEN_VARIABLE

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class _Baseline:
    """How things stood at the last start, reload or save. A save compares with it to see who changed what."""

    in_file: Mapping[str, Any]
    running: Mapping[str, Any]
    hand_edits: Mapping[str, Any] = field(default_factory=dict)
    """The edits of the config file that have been seen, but do not run yet."""


class Configuration:
    def __init__(self, path: Path | None = None, flags: Mapping[str, Any] | None = None) -> None:
        self.path = path
        self._flags = dict(flags or {})
        if token := os.environ.get(TOKEN_VARIABLE):
            self._flags.setdefault("token", token)
        self._file: ConfigFile | None = None
        self._baseline = _Baseline({}, {})
        state = os.environ.get("STATE_DIRECTORY", "").partition(":")[0]
        self._edits_config_file = path is not None and not state
        folder = Path(state) if state else path.parent if path else Path()
        name = path.stem if path else "edgethresh"
        self.saved_tuning = SavedTuning(folder / f"{name}.tuning.toml", is_shared=not (state or path))
        self.lessons_folder = folder / f"{name.removesuffix('.tuning')}.lessons"

    def load(self) -> Config:
        """Reads the config file afresh, and applies the flags. `with_saved_tuning` adds the saved tuning."""
        self._file = ConfigFile(self.path) if self.path else None
        if self._file:
            taken = self._file.settings_for(self._flags.get("method"))
            if left_out := [key for key in self._file.settings if key not in taken]:
                log.info("Leaving out %s, which %s sets for another method.", ", ".join(left_out), self.path)
        with self.locating_errors():
            return self._with_flags(self._file)

    def with_saved_tuning(self, config: Config) -> Config:
        return self.saved_tuning.apply(config)

    def adopt(self, untuned: Config, tuned: Config) -> None:
        """Notes that what was last loaded now runs, and sets aside tuning that was saved for other settings.

        Call it only once it runs, so that a refused edit loses no tuning.
        """
        self._baseline = _Baseline(tuning_in(self._file), saving.tuning_in_config(tuned))
        self.saved_tuning.retire_unless_made_for(untuned)

    def save(self, tuning: Mapping[str, Any]) -> str:
        """Saves the tuning so that the same command brings it back. Returns a message that says where.

        What was edited by hand in the config file stays, unless the same key was tuned too.
        """
        try:
            file = ConfigFile(self.path) if self.path else None
            in_file = tuning_in(file)
            edits = {**self._baseline.hand_edits, **differences(self._baseline.in_file, in_file)}
            tuned_keys = differences(self._baseline.running, tuning)
            kept = {key: value for key, value in edits.items() if key not in tuned_keys}
            untuned = self._with_flags(file)
            merged = saving.tuning_in_config(make_config(saving.retuned(untuned.given, {**tuning, **kept})))
        except SettingError as error:
            raise EdgethreshError(
                f"Nothing was saved, because {self.path} has changed. {error} Correct it, then save again."
            ) from None
        if file and self._edits_config_file and (restarted := self._restarted_with(file, merged)):
            message, in_file = self._save_in_config_file(file, merged, restarted), merged
            with suppress(SettingError):
                in_file = tuning_in(ConfigFile(file.path))
        else:
            self.saved_tuning.write(untuned, merged)
            message = f"Saved in {self.saved_tuning.path.absolute()}. {self._how_it_comes_back(untuned)}"
        self._baseline = _Baseline(in_file, dict(tuning), kept)
        if kept:
            message += f" The config file's edit of {', '.join(kept)} stays, and applies at the next start."
        if replaced := [key for key in edits if key not in kept and edits[key] != tuning.get(key)]:
            message += f" The config file's edit of {', '.join(replaced)} gave way to the page's."
        return message

    @contextmanager
    def locating_errors(self) -> Iterator[None]:
        """Adds the file and line to an error about a setting that the file gave."""
        with self._file.locating_errors(self._flags) if self._file else nullcontext():
            yield

    def _with_flags(self, file: ConfigFile | None) -> Config:
        return make_config((file.settings_for(self._flags.get("method")) if file else {}) | self._flags)

    def _restarted_with(self, file: ConfigFile, tuning: Mapping[str, Any]) -> Config | None:
        """Returns what a start would load if the file held `tuning`, or None if it would refuse a flag."""
        rewritten = copy(file)
        rewritten.settings = saving.retuned(file.settings, tuning)
        with suppress(SettingError):
            return self._with_flags(rewritten)
        return None

    def _save_in_config_file(self, file: ConfigFile, tuning: Mapping[str, Any], restarted: Config) -> str:
        write_tuning(file, tuning)
        if saving.without_defaults(saving.tuning_in_config(restarted)) == saving.without_defaults(tuning):
            self.saved_tuning.remove()
            return f"Saved in {file.path}."
        self.saved_tuning.write(self._with_flags(ConfigFile(file.path)), tuning)
        return f"Saved in {file.path}, and in {self.saved_tuning.path.name} to outrank this command's flags."

    def _how_it_comes_back(self, config: Config) -> str:
        if not self.saved_tuning.owner_of(config):
            return "It holds until the method's settings are edited elsewhere."
        token = ", with the same token," if config.listener and config.listener.token else ""
        return f"Start the same command{token} in that folder to get it back."
