"""`edgethresh convert` turns pictures, and folders of them, into mask files."""

import logging
import os
import time
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from edgethresh.cli import options
from edgethresh.cli.file_commands import counted, overwrite_option, pictures_among, progress_bar
from edgethresh.cli.help import Command
from edgethresh.errors import SettingError
from edgethresh.pipeline.config_file import configured
from edgethresh.pipeline.recipe import RECIPE_SETTINGS, resolve
from edgethresh.settings.paths import check_new_path

if TYPE_CHECKING:
    from edgethresh.batch.conversion import Converter
    from edgethresh.batch.planning import Task

log = logging.getLogger(__name__)


@click.command(cls=Command)
@click.argument("inputs", metavar="INPUT...", nargs=-1, required=True, type=click.Path(readable=False))
@click.option(
    "-o",
    "--output",
    required=True,
    metavar="FILE|FOLDER",
    help="Write to this folder, or to this file if there is one input.",
)
@click.option(
    "--format",
    "file_format",
    type=click.Choice(["png", "tiff", "tif", "pbm"], case_sensitive=False),
    metavar="png|tiff|pbm",
    help="Use this format for the files in an output folder. Default: png.",
)
@click.option(
    "-j",
    "--jobs",
    type=click.IntRange(1, 256),
    metavar="N",
    help="Convert this many files at a time. Default: one for each core.",
)
@click.option("--config", metavar="FILE", help="Read settings from this TOML file. Flags override it.")
@overwrite_option
@options.method_options(is_whole=False, exclude=options.STREAM_ONLY)
def command(
    inputs: tuple[str, ...],
    output: str,
    file_format: str | None,
    jobs: int | None,
    config: str | None,
    overwrite: bool,
    method: str | None,
    settings: dict[str, Any],
) -> None:
    """Turn pictures, multi-page TIFFs and folders, with their subfolders, into masks.

    If a file cannot be converted, the command names it, converts the rest, and exits with status 1.

    \b
      edgethresh convert page.jpg -o page.png
      edgethresh convert scans/ -o masks/ --format tiff --method sauvola
    """
    from edgethresh.batch.conversion import Converter
    from edgethresh.batch.planning import plan_batch

    started, output = time.monotonic(), check_new_path("output", output)
    with configured(config, method, settings, RECIPE_SETTINGS.keys() - options.STREAM_ONLY) as given:
        recipe = resolve(given.pop("method", None), given)
    method, settings = recipe.method.name, recipe.given
    file_format = "tiff" if file_format == "tif" else file_format
    batch = plan_batch([Path(name) for name in inputs], output, file_format, pictures_among(settings))
    if batch.extension == ".pbm" and (settings.get("classes", 2) > 2 or settings.get("palette") == "colour"):
        raise SettingError(
            "PBM holds only black and white. Use PNG or TIFF for classes and colour.", "format"
        )
    for problem in batch.problems:
        log.error("%s", problem)
    tasks = batch.tasks if overwrite else _without_earlier_results(batch.tasks)
    cores = len(os.sched_getaffinity(0))
    spare_threads = {} if jobs else {"threads": min(max(cores // max(len(tasks), 1), 1), 8)}
    done = _convert(Converter(method, spare_threads | settings, batch.extension), tasks, jobs or cores)
    wanted = len(batch.tasks) + len(batch.problems)
    if done:
        how_many = counted(wanted, "file") if len(done) == wanted else f"{len(done)} of {wanted} files"
        log.info(
            "Converted %s to %s in %.1f s.", how_many, _destination(done, output), time.monotonic() - started
        )
    click.get_current_context().exit(0 if len(done) == wanted else 1)


def _without_earlier_results(tasks: list["Task"]) -> list["Task"]:
    fresh, earlier = [], []
    for task in tasks:
        if existing := [target for target in task.targets if os.path.lexists(target)]:
            earlier += existing
        else:
            fresh.append(task)
    if len(earlier) == 1:
        log.error("%s exists already. Add --overwrite to replace it.", earlier[0])
    elif earlier:
        log.error(
            "%s and %d more exist already. Add --overwrite to replace them.", earlier[0], len(earlier) - 1
        )
    return fresh


def _convert(converter: "Converter", tasks: list["Task"], jobs: int) -> list["Task"]:
    done = []
    with progress_bar("Converting", len(tasks)) as advance, closing(converter.run(tasks, jobs)) as outcomes:
        for task, problem in outcomes:
            if problem:
                log.error("%s", problem)
            else:
                log.debug("%s -> %s", task.source, _destination([task], ""))
                done.append(task)
            advance()
    return done


def _destination(done: list["Task"], output: str) -> str:
    if len(done) > 1:
        return output
    first, *others = done[0].targets
    return f"{first} ... {others[-1].name}" if others else str(first)
