"""`edgethresh teach` learns settings from labelled pictures, and writes them as a config file."""

import logging
import os
import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from edgethresh.cli import options
from edgethresh.cli.file_commands import check_output, overwrite_option, pictures_among
from edgethresh.cli.help import Command
from edgethresh.errors import SettingError
from edgethresh.pipeline.recipe import PICTURE_SETTINGS

log = logging.getLogger(__name__)

_LABELS_ENDING = ".gt.png"


@click.command(cls=Command)
@click.argument("pictures", metavar="PICTURE...", nargs=-1, required=True, type=Path)
@click.option(
    "-o", "--output", required=True, metavar="FILE", type=Path, help="Write the settings to this .toml file."
)
@click.option(
    "--labels",
    multiple=True,
    metavar="FILE|FOLDER",
    type=Path,
    help="Read the labels from here. Give one file for each picture, or one folder of files named like the "
    "pictures. Default: NAME.gt.png beside each picture.",
)
@click.option(
    "--wanted",
    metavar="VALUE",
    type=click.IntRange(0, 65535),
    help="Find what has this value, in labels that number several classes. The others are the background.",
)
@overwrite_option
@options.method_options(is_whole=False)
def command(
    pictures: tuple[Path, ...],
    output: Path,
    labels: tuple[Path, ...],
    wanted: int | None,
    overwrite: bool,
    method: str | None,
    settings: dict[str, Any],
) -> None:
    """Learn the settings that find what is marked in a few labelled pictures.

    In a label picture, white or a colour marks what to find, and black marks the background. Grey pixels are
    unlabelled, so a few brush strokes are enough. Transparent pixels are unlabelled too, or the background if
    nothing is black. A setting that you give, such as --roi, is kept. The exit status is 1 if no settings can
    tell what is wanted from the background.

    \b
      edgethresh teach one.jpg two.jpg three.jpg -o recipe.toml
      edgethresh run picam --config recipe.toml
    """
    from edgethresh.files.writing import save
    from edgethresh.service.reload.saving import as_toml
    from edgethresh.teaching.examples import Example, check_count
    from edgethresh.teaching.label_files import read_example
    from edgethresh.teaching.labels import only_value
    from edgethresh.teaching.teacher import learn

    paths = _expand_folders(pictures)
    check_count(len(paths))
    label_paths = _labels_of(paths, labels)
    check_output(output, (".toml",), [*paths, *label_paths, *pictures_among(settings)], overwrite)
    examples = []
    for path, label_path in zip(paths, label_paths, strict=True):
        image, marks = read_example(path, label_path)
        examples.append(Example(image, marks if wanted is None else only_value(marks, wanted), str(path)))
    # A relative path in a config file would start from that file's folder, so make them absolute.
    files = {name: str(Path(settings[name]).absolute()) for name in PICTURE_SETTINGS if settings.get(name)}
    recipe, report = learn(examples, settings | files | {"method": method})
    comment = textwrap.fill(str(report), 100, initial_indent="# ", subsequent_indent="# ")
    save(output, f"{comment}\n{as_toml(recipe)}".encode(errors="surrogateescape"), durable=True)
    log.log(logging.INFO if report.is_usable else logging.WARNING, "%s", report)
    log.info("Wrote %s. Use it with: edgethresh run --config %s", output, output)
    click.get_current_context().exit(0 if report.is_usable else 1)


def _expand_folders(named: Sequence[Path]) -> list[Path]:
    """Replaces each folder by its pictures, and leaves out label files that a wildcard matched."""
    from edgethresh.files.reading import is_picture

    found = [
        p for path in named for p in (sorted(filter(is_picture, path.iterdir())) if path.is_dir() else [path])
    ]
    return [path for path in found if not path.name.lower().endswith(_LABELS_ENDING)]


def _labels_of(pictures: Sequence[Path], given: Sequence[Path]) -> list[Path]:
    folder = given[0] if len(given) == 1 and given[0].is_dir() else None
    if given and not folder:
        if len(given) != len(pictures):
            counts = f"{len(pictures)} pictures and {len(given)} labels"
            raise SettingError(f"There are {counts}. Give --labels once for each, or a folder.", "labels")
        return list(given)
    labels = []
    for picture in pictures:
        places = [(folder or picture.parent) / (picture.stem + _LABELS_ENDING)]
        places += [folder / f"{picture.stem}.png", folder / picture.name] if folder else []
        existing = [place for place in places if place.exists() and place.resolve() != picture.resolve()]
        if not os.path.lexists(picture):
            raise SettingError(f"There is no picture {picture}. Check its name.", "labels")
        if not existing:
            raise SettingError(
                f"{picture} has no labels. Save them as {places[0]}, or use --labels.", "labels"
            )
        labels.append(existing[0])
    return labels
