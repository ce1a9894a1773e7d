"""`edgethresh bench` shows which methods keep up with each frame size and rate on this machine."""

import json
import logging
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import click

from edgethresh.cli.help import Command
from edgethresh.cli.options import method_options
from edgethresh.errors import SettingError
from edgethresh.methods.catalogue import find_method, methods_for
from edgethresh.pipeline.recipe import Recipe, resolve, settings_of
from edgethresh.settings.of_sources import DEFAULT_FPS, SourceSettings
from edgethresh.settings.setting import Setting

if TYPE_CHECKING:
    from edgethresh.service.budget.capacity import Capacity

log = logging.getLogger(__name__)

SIZES = ("640x480", "1280x720", "1920x1080")
_SECONDS = Setting(
    "seconds", "float", 0.2, "Time each method at each size for this many seconds.", 0.001, 600
)
_NAME_WIDTH, _CELL_WIDTH = 14, 26
_VERDICT_COLOURS = {"fits": "green", "tight": "yellow", "slow": "red"}


@click.command(cls=Command)
@click.option(
    "-m",
    "--method",
    "names",
    multiple=True,
    metavar="NAME",
    help="Time this method; repeat it for several. Default: all.",
)
@click.option(
    "--size",
    "sizes",
    multiple=True,
    metavar="WxH",
    help=f"Use this frame size; repeat it for several. Default: {', '.join(SIZES)}.",
)
@click.option(
    "--fps",
    default=f"{DEFAULT_FPS:g}",
    metavar="X",
    help="Judge the times against this frame rate. Default: 30.",
)
@click.option("--seconds", default="0.2", metavar="X", help=f"{_SECONDS.help} Default: 0.2.")
@click.option("--json", "as_json", is_flag=True, help="Print one line of JSON for each method and size.")
@method_options(exclude=("method",))
def command(
    names: tuple[str, ...],
    sizes: tuple[str, ...],
    fps: str,
    seconds: str,
    as_json: bool,
    settings: dict[str, Any],
) -> None:
    """Time the methods on this machine, and show which keep up with the frame rate.

    Each method runs on the moving demo scene, in grey or YUV as a camera would deliver it. A setting applies
    to the methods that have it. The first run also compiles the kernels, which is not timed.
    """
    recipes = _recipes(names, settings)
    frame_sizes = [SourceSettings.declared["size"].check(size) for size in sizes or SIZES]
    rate, duration = SourceSettings.declared["fps"].check(fps), _SECONDS.check(seconds)

    from edgethresh.service.budget.capacity import COMFORT, demo_clip, measure

    clips = {
        kind: [demo_clip(size, kind) for size in frame_sizes] for kind in {r.needs_colour for r in recipes}
    }
    if not as_json:
        click.echo(f"Time for one frame (95th percentile) and the rate it allows, against {rate:g} fps.\n")
        titles = "".join(f"{width}x{height}".rjust(_CELL_WIDTH) for width, height in frame_sizes)
        click.secho("method".ljust(_NAME_WIDTH - 4) + titles, bold=True)
    for recipe in recipes:
        row = measure(recipe, clips[recipe.needs_colour], rate, duration)
        click.echo("\n".join(json.dumps(cell.record()) for cell in row) if as_json else _format_row(row))
    if not as_json:
        click.echo(
            f"\n'tight' means over {COMFORT:.0%} of the frame period. Capture and outputs need time too."
        )


def _recipes(names: Sequence[str], settings: dict[str, Any]) -> list[Recipe]:
    methods = [find_method(name) for text in names for name in text.split(",")] or methods_for(settings)
    for name in settings:
        if not any(name in settings_of(method) for method in methods):
            raise SettingError(f"None of these methods has {name}. Drop it, or name one that does.", name)
    return [resolve(m.name, {k: v for k, v in settings.items() if k in settings_of(m)}) for m in methods]


def _format_row(row: "Sequence[Capacity]") -> str:
    cells = [
        f"{cell.p95_ms:.2f} ms {cell.max_fps:5.0f} fps ".rjust(_CELL_WIDTH - 5)
        + click.style(cell.verdict.ljust(5), _VERDICT_COLOURS[cell.verdict])
        for cell in row
    ]
    return row[0].method.ljust(_NAME_WIDTH - 2) + "".join(cells)
