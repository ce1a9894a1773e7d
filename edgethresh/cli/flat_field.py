"""`edgethresh flat-field` records the picture of a blank surface that `flat_field` divides by."""

import logging
import os
import time
from collections.abc import Iterator
from contextlib import closing
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from edgethresh.cli import options
from edgethresh.cli.file_commands import check_output, counted, overwrite_option, progress_bar
from edgethresh.cli.help import Command
from edgethresh.errors import EdgethreshError
from edgethresh.lazy import np
from edgethresh.sources.source import STARTING_PERIODS

if TYPE_CHECKING:
    from edgethresh.sources.source import Frame, Source

log = logging.getLogger(__name__)

_FRAME_TIMEOUT_SECONDS = 10.0
_POLL_SECONDS = 0.25


@click.command(cls=Command)
@click.argument("source_name", metavar="[SOURCE]", required=False)
@click.option(
    "-o", "--output", required=True, metavar="FILE", type=Path, help="Write to this .png or .tif file."
)
@click.option(
    "--frames",
    type=click.IntRange(1, 100_000),
    default=32,
    metavar="N",
    help="Average this many frames. Default: 32.",
)
@click.option(
    "--settle",
    type=click.FloatRange(0, 600),
    default=1.0,
    metavar="SECONDS",
    help="Let the camera adjust its exposure for this long first. Default: 1.",
)
@overwrite_option
@options.source_options(exclude=("realtime", "loop"))
def command(
    source_name: str | None,
    output: Path,
    frames: int,
    settle: float,
    overwrite: bool,
    source_settings: dict[str, Any],
) -> None:
    """Average frames of a blank, evenly coloured surface into a 16-bit picture.

    Dividing each frame by this picture, with --flat-field, removes vignetting and fixed uneven light. Record
    it with the light, lens and frame size that you will use. SOURCE is the same as for `edgethresh run`.

    \b
      edgethresh flat-field /dev/video0 -o blank.png
      edgethresh run /dev/video0 --method otsu --flat-field blank.png
    """
    from edgethresh.batch.averaging import FrameAverage
    from edgethresh.files.writing import TIFF_EXTENSIONS, write_picture
    from edgethresh.sources.opening import make_source

    check_output(output, (".png", *TIFF_EXTENSIONS), _files_of(source_name), overwrite)
    average = FrameAverage()
    with closing(make_source(source_name, **source_settings)) as source:
        source.open()
        with progress_bar("Averaging", min(frames, source.length or frames)) as advance:
            for frame in islice(_frames(source, settle), frames):
                average.add(np.asarray(frame.image), frame.bit_depth)
                advance()
        if not average.frames:
            raise EdgethreshError(f"{source.description} holds no frames. Check the source.")
    write_picture(output, average.picture(), durable=True)
    if flaw := average.flaw():
        log.warning("%s", flaw)
    log.info("Averaged %s into %s. Use it with --flat-field.", counted(average.frames, "frame"), output)


def _files_of(source_name: str | None) -> list[Path]:
    source = Path(os.path.expanduser(source_name or ""))  # noqa: PTH111 (it never raises)
    return [source, *source.glob("*")] if source_name else []


def _frames(source: "Source", settle: float) -> Iterator["Frame"]:
    """Yields frames until the source ends, skipping the first `settle` seconds of a live source."""
    first_at, last_at = None, time.monotonic()
    while time.monotonic() - last_at < _FRAME_TIMEOUT_SECONDS + STARTING_PERIODS / (source.fps or 1):
        try:
            frame = source.read(_POLL_SECONDS)
        except EOFError:
            return
        if frame is not None:
            last_at = time.monotonic()
            first_at = first_at or last_at
            if not source.live or last_at - first_at >= settle:
                yield frame
    raise EdgethreshError(f"{source.description} gives no frames. Run `edgethresh doctor` to learn why.")
