"""Plans which pictures a conversion reads, and the name under which each result is written."""

import os
import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, count
from pathlib import Path

import cv2
import numpy as np

from edgethresh.errors import SettingError
from edgethresh.files.reading import PictureError, Resolution, is_picture, page_resolutions, read_image
from edgethresh.files.writing import TIFF_EXTENSIONS, refuse_to_replace
from edgethresh.results.result import class_greys

_EXTENSIONS = {"png": (".png",), "tiff": TIFF_EXTENSIONS, "pbm": (".pbm",)}


@dataclass
class Task:
    source: Path
    resolutions: list[Resolution | None]
    """There is one entry for each page."""
    targets: list[Path] = field(default_factory=list)
    """There is one file for each page, or one TIFF for all of them."""


@dataclass
class Batch:
    extension: str
    tasks: list[Task] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    """There is a message for each input that cannot be used."""


def plan_batch(
    inputs: Sequence[Path], output: str, file_format: str | None, also_read: Iterable[Path]
) -> Batch:
    """Plans a batch from the files' headers.

    No two targets are the same, and none is an input or among `also_read`.
    """
    one_file = len(inputs) == 1 and not os.path.isdir(inputs[0])  # noqa: PTH112 (it never raises)
    to_file = _names_a_file(output, one_file)
    batch = Batch(_extension_of(output, file_format) if to_file else _EXTENSIONS[file_format or "png"][0])
    found = _find_pictures(inputs, Path(output), batch.problems)
    for source in found:
        try:
            batch.tasks.append(Task(source, page_resolutions(source)))
        except PictureError as error:
            batch.problems.append(str(error))
    if to_file:
        for task in batch.tasks:
            task.targets = _targets(task, Path(output).with_suffix(""), Path(output).suffix)
    else:
        _name_targets(batch, {source: Path(output, folder) for source, folder in found.items()})
    refuse_to_replace([target for task in batch.tasks for target in task.targets], [*found, *also_read])
    return batch


def _names_a_file(output: str, one_file: bool) -> bool:
    path = Path(output)
    if not output:
        raise SettingError("The output has no name. Give a file or a folder.", "output")
    if path.is_dir():
        return False
    if not output.endswith("/") and (is_picture(path) or (one_file and path.suffix[1:].isalpha())):
        if not one_file:
            raise SettingError(
                f"Several pictures cannot share {output}. Give a folder, such as masks/.", "output"
            )
        return True
    if path.exists():
        raise SettingError(f"{output} is not a folder. Choose another name.", "output")
    return False


def _extension_of(output: str, file_format: str | None) -> str:
    extension = Path(output).suffix.lower()
    if extension not in chain(*_EXTENSIONS.values()):
        advice = "Use .png, .tif or .pbm, or end the name of a folder with /."
        raise SettingError(f"A mask cannot be saved as {extension}. {advice}", "output")
    if file_format and extension not in _EXTENSIONS[file_format]:
        raise SettingError(f"{output} is not a {file_format} file. Drop --format.", "format")
    return extension


def _find_pictures(inputs: Sequence[Path], output: Path, problems: list[str]) -> dict[Path, Path]:
    """Maps each picture, once, to the folder below the output in which its result belongs."""
    results = Path(os.path.realpath(output))
    if results.is_dir():  # on a second run, a wildcard matches the output folder too
        inputs = [path for path in inputs if Path(os.path.realpath(path)) != results] or inputs
    folders = {os.path.abspath(path) for path in inputs if os.path.isdir(path)}  # noqa: PTH100, PTH112
    found: dict[Path, tuple[Path, Path]] = {}
    for given in inputs:
        pictures = [(given, Path())]
        if os.path.isdir(given):  # noqa: PTH112
            top = Path(given.resolve().name if len(folders) > 1 else "")
            pictures = [
                (path, top / path.parent.relative_to(given)) for path in _walk(given, output, problems)
            ]
            if not pictures:
                problems.append(f"There are no pictures in {given}. Check the path.")
        for path, folder in pictures:
            found.setdefault(Path(os.path.realpath(path.parent), path.name), (path, folder))
    earlier = _earlier_results(found, results)
    return dict(place for real, place in found.items() if real not in earlier)


def _earlier_results(pictures: Collection[Path], output: Path) -> set[Path]:
    """Returns the masks in the output folder that are named after another input, so were made from it."""
    stems = Counter(path.stem for path in pictures)

    def has_original(path: Path) -> bool:
        stem = re.sub(r"(-[A-Za-z]{3,4})?(-[0-9]+)?$", "", path.stem)
        return stems[path.stem] > 1 or (stem != path.stem and stem in stems)

    return {
        path for path in pictures if path.is_relative_to(output) and has_original(path) and _is_mask(path)
    }


def _is_mask(path: Path) -> bool:
    try:
        picture = read_image(path)
    except PictureError:
        return False
    if picture.dtype != np.uint8 or picture.ndim != 2:
        return False
    greys = set(np.flatnonzero(cv2.calcHist([picture], [0], None, [256], [0, 256])).tolist())
    return any(greys <= set(class_greys(classes).tolist()) for classes in range(2, 17))


def _walk(top: Path, output: Path, problems: list[str]) -> Iterator[Path]:
    """Yields the pictures below `top`, except hidden ones, linked folders and the output folder."""

    def complain(error: OSError) -> None:
        problems.append(f"Cannot list {error.filename}: {error.strerror}. Check its permissions.")

    results = os.path.realpath(output)
    for folder, folders, names in os.walk(top, onerror=complain):
        folders[:] = sorted(
            f for f in folders if f[0] != "." and os.path.realpath(Path(folder, f)) != results
        )
        yield from (Path(folder, name) for name in sorted(names) if name[0] != "." and is_picture(name))


_STEMS: tuple[Callable[[Path], str], ...] = (
    lambda source: source.stem,
    lambda source: f"{source.stem}-{source.suffix[1:]}",
    lambda source: f"{Path(os.path.realpath(source.parent)).name}-{source.stem}",
)


def _name_targets(batch: Batch, folders: dict[Path, Path]) -> None:
    """Gives each task the simplest name that no other task would take, or else a numbered one."""
    taken: Counter[str] = Counter()

    def keys(task: Task, stem: str) -> list[str]:
        task.targets = _targets(task, folders[task.source] / stem, batch.extension)
        return [str(target).casefold() for target in task.targets]  # FAT file systems ignore case

    unnamed = batch.tasks
    for stem_of in _STEMS:
        proposals = [(task, keys(task, stem_of(task.source))) for task in unnamed]
        demand = taken + Counter(key for _, proposal in proposals for key in proposal)
        unnamed = []
        for task, proposal in proposals:
            if all(demand[key] == 1 for key in proposal):
                taken.update(proposal)
            else:
                unnamed.append(task)
    for task in unnamed:
        numbered = (keys(task, f"{task.source.stem}-{number}") for number in count(1))
        taken.update(next(proposal for proposal in numbered if not any(taken[key] for key in proposal)))


def _targets(task: Task, base: Path, extension: str) -> list[Path]:
    pages = len(task.resolutions)
    if pages == 1 or extension.lower() in TIFF_EXTENSIONS:
        return [Path(f"{base}{extension}")]
    digits = max(3, len(str(pages)))
    return [Path(f"{base}-{page:0{digits}}{extension}") for page in range(1, pages + 1)]
