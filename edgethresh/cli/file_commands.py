"""Options, checks and a progress bar that the commands which write files share."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any

import click

from edgethresh.errors import EdgethreshError, SettingError
from edgethresh.pipeline.recipe import PICTURE_SETTINGS
from edgethresh.settings.paths import check_new_path

overwrite_option = click.option(
    "--overwrite", is_flag=True, help="Replace earlier results. An input is never replaced."
)


def pictures_among(settings: Mapping[str, Any]) -> list[Path]:
    """Returns the picture files that these settings name, such as a flat field."""
    return [Path(settings[name]) for name in PICTURE_SETTINGS if settings.get(name)]


def check_output(output: Path, extensions: tuple[str, ...], inputs: Iterable[Path], overwrite: bool) -> None:
    """Refuses an output file that has the wrong extension or must not be replaced."""
    from edgethresh.files.writing import refuse_to_replace

    check_new_path("output", str(output))
    if output.suffix.lower() not in extensions or output.is_dir():
        raise SettingError(
            f"The output must be a file that ends in {', '.join(extensions)}: {output}.", "output"
        )
    refuse_to_replace([output], inputs)
    if os.path.lexists(output) and not overwrite:
        raise EdgethreshError(f"{output} exists already. Add --overwrite to replace it.")


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"


@contextmanager
def progress_bar(label: str, total: int) -> Iterator[Callable[[], None]]:
    """Shows a progress bar if stderr is a terminal, and yields the function that advances it."""
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

    columns = (label, BarColumn(), MofNCompleteColumn(), TimeRemainingColumn())
    bar = Progress(*columns, console=Console(stderr=True), transient=True)
    task = bar.add_task(label, total=total)
    with bar if bar.console.is_terminal else nullcontext():
        yield lambda: bar.advance(task)
