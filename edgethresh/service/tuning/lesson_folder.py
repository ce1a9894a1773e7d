"""Keeps lessons on disk, as the pairs of files that `edgethresh teach` reads.

docs/tuning-page.md describes the folder. Later releases must go on reading it.
"""

import json
import logging
import shutil
from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass
from itertools import count
from pathlib import Path
from typing import Any

import msgspec

from edgethresh.errors import EdgethreshError
from edgethresh.pipeline.recipe import resolve
from edgethresh.service.reload.saving import is_tuning
from edgethresh.service.tuning.lessons import Lesson, check_room
from edgethresh.service.tuning.tuning import Taught, Tuning
from edgethresh.settings.text_files import MAX_BYTES, read_text

log = logging.getLogger(__name__)

VERSION = 1

_INDEX = "lessons.json"
_LABELS_ENDING = ".gt.png"


class _Taught(msgspec.Struct):
    method: str
    settings: dict[str, Any]
    replaced_method: str
    replaced_settings: dict[str, Any]


class _Index(msgspec.Struct):
    version: int = VERSION
    owner: str | None = None
    bit_depths: dict[str, int] = {}
    taught: _Taught | None = None


@dataclass(frozen=True)
class _Stored:
    lesson: Lesson
    path: Path
    stamp: tuple[int, ...]
    """The sizes and times of both files, which show whether they have changed since."""


class LessonFolder:
    """It deletes only lessons that it has read or written, so a file that it cannot use is never lost."""

    def __init__(self, path: Path, new_number: Callable[[], int]) -> None:
        self.path = path
        self._new_number = new_number
        self._stored: dict[int, _Stored] = {}

    def read(self, owner: str | None) -> tuple[tuple[Lesson, ...], Taught | None]:
        """Returns the lessons, and what was taught from them. What cannot be used is logged and left out."""
        index, known = self._read_index(), {stored.path: stored for stored in self._stored.values()}
        self._stored = {}
        if not _may_use(index, owner):
            return (), None
        for path in self._pictures():
            try:
                stored = known.get(path)
                if not stored or stored.stamp != _stamp(path):
                    stored = _Stored(self._read_lesson(path, index), path, _stamp(path))
                check_room([stored.lesson, *(other.lesson for other in self._stored.values())])
                self._stored[stored.lesson.number] = stored
            except (EdgethreshError, OSError) as error:
                log.warning("Leaving out the lesson %s: %s", path, error)
        lessons = tuple(stored.lesson for stored in self._stored.values())
        return lessons, self._checked(index.taught) if index.taught and lessons else None

    def write(self, tuning: Tuning, owner: str | None) -> None:
        if not tuning.lessons and not self._stored:
            return
        try:
            if not _may_use(self._read_index(), owner):
                self._set_aside()
            self.path.mkdir(exist_ok=True)
            for lesson in tuning.lessons:
                self._write_lesson(lesson)
            for number in self._stored.keys() - {lesson.number for lesson in tuning.lessons}:
                _labels_of(self._stored[number].path).unlink(missing_ok=True)
                self._stored.pop(number).path.unlink(missing_ok=True)
        except EdgethreshError:
            raise
        except OSError as error:
            raise EdgethreshError(
                f"Cannot save the lessons in {self.path}: {error.strerror}. Check the folder's free space."
            ) from None
        depths = {s.path.name: s.lesson.bit_depth for s in self._stored.values() if s.lesson.bit_depth}
        taught = asdict(tuning.taught) if tuning.taught else None
        index = {"version": VERSION, "owner": owner, "bit_depths": depths, "taught": taught}
        _write(self.path / _INDEX, (json.dumps(index) + "\n").encode())

    def _pictures(self) -> Iterator[Path]:
        try:
            paths = sorted(self.path.iterdir()) if self.path.is_dir() else []
        except OSError as error:
            log.warning("Cannot read the lessons in %s: %s.", self.path, error.strerror)
            return
        yield from (
            path for path in paths if path.is_file() and _labels_of(path) in paths and _is_picture(path)
        )

    def _read_lesson(self, path: Path, index: _Index) -> Lesson:
        from edgethresh.files.reading import read_image
        from edgethresh.teaching.label_files import read_labels
        from edgethresh.teaching.labels import understand_labels

        picture = read_image(path)
        (labels,) = understand_labels([read_labels(_labels_of(path))], [picture.shape], [path.name])
        return Lesson(self._new_number(), picture, index.bit_depths.get(path.name), labels)

    def _write_lesson(self, lesson: Lesson) -> None:
        """Writes the picture first, since one without labels is no lesson yet."""
        from edgethresh.files.writing import encode

        stored = self._stored.get(lesson.number)
        if stored and stored.path.exists() and _labels_of(stored.path).exists():
            if stored.lesson is lesson:
                return
            path = stored.path
        else:
            stem = next(f"{n:04}" for n in count(1) if not any(self.path.glob(f"{n:04}.*")))
            path = self.path / (stem + (".tif" if lesson.picture.dtype.kind == "f" else ".png"))
            _write(path, encode(lesson.picture, path.suffix))
        _write(_labels_of(path), encode(lesson.labels()))
        self._stored[lesson.number] = _Stored(lesson, path, _stamp(path))

    def _read_index(self) -> _Index:
        path = self.path / _INDEX
        try:
            if path.exists():
                return msgspec.json.decode(read_text(path, "list of lessons", MAX_BYTES), type=_Index)
        except (ValueError, OSError, RecursionError, msgspec.DecodeError) as error:
            log.warning("Ignoring %s: %s", path, error)
        return _Index()

    def _checked(self, taught: _Taught) -> Taught | None:
        try:
            replaced = resolve(taught.replaced_method, taught.replaced_settings)
            recipe = resolve(taught.method, taught.settings)
        except EdgethreshError as error:
            log.warning("Ignoring what %s says was taught: %s", self.path / _INDEX, error)
            return None
        settings, before = ({k: v for k, v in r.given.items() if is_tuning(k)} for r in (recipe, replaced))
        return Taught(recipe.method.name, settings, replaced.method.name, before)

    def _set_aside(self) -> None:
        retired = self.path.with_name(self.path.name + ".old")
        shutil.rmtree(retired, ignore_errors=True)
        self.path.replace(retired)
        log.warning("The saved lessons were for another source. They are now in %s.", retired)


def _may_use(index: _Index, owner: str | None) -> bool:
    return owner is None or index.owner in (None, owner)


def _write(path: Path, data: bytes) -> None:
    from edgethresh.files.writing import save

    save(path, data, durable=True)


def _is_picture(path: Path) -> bool:
    from edgethresh.files.reading import is_picture

    return is_picture(path)


def _labels_of(picture: Path) -> Path:
    return picture.with_name(picture.stem + _LABELS_ENDING)


def _stamp(picture: Path) -> tuple[int, ...]:
    files = picture.stat(), _labels_of(picture).stat()
    return tuple(fact for file in files for fact in (file.st_size, file.st_mtime_ns))
