"""The one owner of a service's tuning. Every change goes through it, and becomes a step of its history."""

import secrets
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import count
from typing import Protocol

from edgethresh.errors import EdgethreshError, SettingError
from edgethresh.pipeline.recipe import RECIPE_SETTINGS, Recipe, resolve
from edgethresh.service.reload import saving
from edgethresh.service.reload.configuration import Configuration
from edgethresh.service.settings import Config
from edgethresh.service.tuning.history import History, Step
from edgethresh.service.tuning.learning import learn_from
from edgethresh.service.tuning.lesson_folder import LessonFolder
from edgethresh.service.tuning.tuning import Tuning, Verdict

_NOTICEABLE_S = 0.3


class Runner(Protocol):
    """What the tuner needs of the service."""

    config: Config
    configuration: Configuration

    @property
    def rejections(self) -> int:
        """Counts the recipes that did not fit the frames, so that the loop went back to the one before."""

    def recipe(self) -> Recipe: ...

    def compile(self, recipe: Recipe) -> Callable[[], None]:
        """Makes a recipe ready, or refuses it. Returns the function that switches the loop to it."""

    def lock_exposure(self, locked: bool) -> None: ...


@dataclass(frozen=True)
class Standing:
    """The tuning at one moment."""

    tuning: Tuning
    revision: int
    is_saved: bool
    undo: str | None
    """The label of the step that Undo would take back, if there is one."""
    redo: str | None


class Tuner:
    """Any thread may call it. Changes are made one at a time, and block while their kernels compile."""

    def __init__(self, runner: Runner) -> None:
        self.lock = threading.RLock()
        """It is held for the whole of a change, a save or a reload."""
        self.run_id = secrets.token_hex(4)
        """Revisions and the lessons' numbers start again with each run, which this tells apart."""
        self.new_lesson_number = count(1).__next__
        self._runner = runner
        self._folder = LessonFolder(runner.configuration.lessons_folder, self.new_lesson_number)
        self._history_lock = threading.RLock()  # Readers take this one, so they need not wait for a compile.
        self._history: History | None = None
        self._saved = _tuning_of(runner.config)
        self._changes = self._rejections_seen = 0
        self._work: dict[str, float] = {}

    @property
    def revision(self) -> int:
        return self._changes + self._runner.rejections

    @property
    def work(self) -> str:
        """Is "learning" or "compiling" once that has taken long enough to notice, and is otherwise empty."""
        noticed = time.monotonic() - _NOTICEABLE_S
        return next((name for name, since in self._work.copy().items() if since < noticed), "")

    @property
    def tuning(self) -> Tuning:
        with self._open_history() as history:
            return history.current.tuning

    def standing(self) -> Standing:
        with self._history_lock:
            revision = self.revision
            with self._open_history() as history:
                now, before, after = history.current, history.neighbour(-1), history.neighbour(1)
            is_saved = now.tuning.is_like(self._saved)
        return Standing(
            now.tuning, revision, is_saved, now.label if before else None, after.label if after else None
        )

    def recipe_of(self, tuning: Tuning) -> Recipe:
        """Adds the settings that cannot be tuned. Raises `SettingError` if the whole is not valid."""
        for name in tuning.settings:
            if name in RECIPE_SETTINGS and not RECIPE_SETTINGS[name].tunable:
                raise SettingError(f"{name} cannot be tuned. Set it in the config file or by flag.", name)
        fixed = saving.retuned(self._runner.config.recipe.given, {"method": tuning.method})
        return resolve(fixed.pop("method"), fixed | dict(tuning.settings))

    def change(self, edit: Callable[[Tuning], Tuning], label: str, gesture: str | None = None) -> None:
        """Applies `edit` to the newest tuning, as one step. A refusal raises an `EdgethreshError`."""
        with self.lock:
            self._apply(edit(self.tuning), lambda history, new: history.add(Step(new, label, gesture)))

    def undo(self) -> None:
        self._move(-1, "There is nothing to undo.")

    def redo(self) -> None:
        self._move(1, "There is nothing to redo.")

    def learn(self) -> Verdict:
        """Makes the settings follow the lessons. That completes the step which changed them.

        Other changes go on meanwhile. If one of them makes the result pointless, it is dropped.
        """
        start = self.tuning
        with self._working("learning"):
            edit, verdict = learn_from(start, self.recipe_of(start))
        with self.lock:
            now = self.tuning
            if now.lessons and (now.lessons, now.needs_learning) == (start.lessons, start.needs_learning):
                new = replace(edit(now), verdict=verdict)
                if now.needs_learning:
                    self._apply(new, History.amend)
                else:
                    self.change(lambda _: new, "learning from the lessons")
        return verdict

    def save(self) -> str:
        """Keeps the tuning and its lessons for the next start. Returns a message that says where."""
        with self.lock:
            tuning = self.tuning
            message = self._runner.configuration.save(tuning.flat())
            self._folder.write(tuning, self._owner())
            with self._history_lock:
                self._saved = tuning
                self._changes += 1
        return message + (f" The lessons are in {self._folder.path.name}." if tuning.lessons else "")

    def note_reload(self) -> None:
        """Makes a step of the config that now runs, so that Undo can bring back unsaved work."""
        with self._history_lock:
            self._saved = _tuning_of(self._runner.config)
            if self._history:
                self._saved = self._with_saved_lessons(self._saved)
                self._history.add(Step(self._saved, "the reload"))
            self._changes += 1

    def _move(self, direction: int, refusal: str) -> None:
        with self.lock:
            with self._open_history() as history:
                step = history.neighbour(direction)
            if step is None:
                raise EdgethreshError(refusal)

            def arrive(history: History, tuning: Tuning) -> None:
                while history.current is not step and history.neighbour(direction):
                    history.move(direction)
                history.amend(tuning)

            self._apply(step.tuning, arrive)

    def _apply(self, tuning: Tuning, record: Callable[[History, Tuning], None]) -> None:
        recipe, running, switch = self.recipe_of(tuning), self._runner.recipe(), None
        if (recipe.method.name, recipe.given) != (running.method.name, running.given):
            with self._working("compiling"):
                switch = self._runner.compile(recipe)
        if tuning.exposure_locked != self.tuning.exposure_locked:
            self._runner.lock_exposure(tuning.exposure_locked)
        with self._history_lock:
            assert self._history
            self._rejections_seen = self._runner.rejections
            if switch:
                switch()
            record(self._history, _running(tuning, recipe))
            self._changes += 1

    @contextmanager
    def _open_history(self) -> Iterator[History]:
        """Yields the history, brought up to date. A service that nobody tunes never reads its lessons."""
        with self._history_lock:
            if self._history is None:
                self._saved = self._with_saved_lessons(self._saved)
                self._history = History(self._saved)
            if self._rejections_seen != (rejections := self._runner.rejections):
                self._rejections_seen = rejections
                failed = replace(self._history.current.tuning, taught=None, verdict=None, has_starter=False)
                self._history.retract(_running(failed, self._runner.recipe()))
            yield self._history

    def _with_saved_lessons(self, tuning: Tuning) -> Tuning:
        lessons, taught = self._folder.read(self._owner())
        return replace(
            tuning, lessons=lessons, taught=taught if taught and taught.method == tuning.method else None
        )

    def _owner(self) -> str | None:
        return self._runner.configuration.saved_tuning.owner_of(self._runner.config)

    @contextmanager
    def _working(self, name: str) -> Iterator[None]:
        self._work[name] = time.monotonic()
        try:
            yield
        finally:
            self._work.pop(name, None)


def _tuning_of(config: Config) -> Tuning:
    return _running(Tuning("", {}, config.source_settings.lock_exposure), config.recipe)


def _running(tuning: Tuning, recipe: Recipe) -> Tuning:
    """Returns the tuning with the recipe's method and its checked settings."""
    settings = {name: value for name, value in recipe.given.items() if saving.is_tuning(name)}
    return replace(tuning, method=recipe.method.name, settings=settings)
