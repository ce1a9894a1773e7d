"""`edgethresh compare` draws the masks of many methods, or of many settings of one, on a single sheet."""

import logging
import unicodedata
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from edgethresh.batch.candidates import Plan, describe, plan_candidates
from edgethresh.cli import options
from edgethresh.cli.file_commands import check_output, counted, overwrite_option, pictures_among, progress_bar
from edgethresh.cli.help import Command
from edgethresh.errors import SettingError

if TYPE_CHECKING:
    from edgethresh.batch.comparison import Outcome
    from edgethresh.batch.sheet import Panel

log = logging.getLogger(__name__)

_SCORE_TITLES = {"f": "F", "psnr": "PSNR", "drd": "DRD"}


@click.command(cls=Command)
@click.argument("image", type=Path)
@click.option(
    "-o",
    "--output",
    required=True,
    metavar="FILE",
    type=Path,
    help="Write the sheet to this .png, .jpg or .tif file.",
)
@click.option(
    "-m",
    "--method",
    "--methods",
    "methods",
    multiple=True,
    metavar="NAMES",
    help="Try these methods, such as otsu,sauvola. Default: all.",
)
@click.option(
    "--sweep",
    "sweeps",
    multiple=True,
    metavar="NAME=VALUES",
    help="Vary a setting over a list, as in window=15,31,63, or over first:last:count, as in k=0.1:0.5:5. "
    "A second --sweep makes a grid.",
)
@click.option(
    "--truth",
    type=Path,
    metavar="MASK",
    help="Score against this ground-truth mask, whose objects are black.",
)
@click.option(
    "--rank-by",
    type=click.Choice(list(_SCORE_TITLES), False),
    help="Rank the masks by this score. Default: f, the F-measure.",
)
@overwrite_option
@options.method_options(exclude=("method", *options.STREAM_ONLY))
def command(
    image: Path,
    output: Path,
    methods: tuple[str, ...],
    sweeps: tuple[str, ...],
    truth: Path | None,
    rank_by: str | None,
    overwrite: bool,
    settings: dict[str, Any],
) -> None:
    """Draw a picture, its histogram with the thresholds, and each method's mask and time on one sheet.

    A setting goes to every method that takes it. The figures are also printed as a table.

    \b
      edgethresh compare page.png -o sheet.png --truth page.gt.png
      edgethresh compare page.png -o sweep.png -m sauvola --sweep window=15,31,63 --sweep k=0.1:0.4:4
    """
    plan = plan_candidates(",".join(methods).replace(",", " ").split(), settings, sweeps)
    if rank_by and not truth:
        raise SettingError("--rank-by needs a mask to score against. Add --truth.", "truth")
    if truth and any(candidate.settings.get("classes", 2) > 2 for candidate in plan.candidates):
        raise SettingError("Scores need two classes. Drop either --truth or classes.", "truth")
    inputs = [
        image,
        *filter(None, [truth]),
        *(p for candidate in plan.candidates for p in pictures_among(candidate.settings)),
    ]
    check_output(output, (".png", ".jpg", ".jpeg", ".tif", ".tiff"), inputs, overwrite)
    outcomes = _make_sheet(image, truth, plan, rank_by or "f", output)
    _print_table(outcomes)
    log.info("Wrote %s with %s.", output, counted(len(outcomes), "mask"))


def _make_sheet(
    path: Path, truth_path: Path | None, plan: Plan, rank_by: str, output: Path
) -> list["Outcome"]:
    """Writes the sheet and returns the outcomes. With a ground truth, the best comes first."""
    from edgethresh.batch import comparison
    from edgethresh.batch.sheet import Grid, Panel, draw_sheet
    from edgethresh.files.reading import read_image
    from edgethresh.files.writing import write_picture
    from edgethresh.pipeline.recipe import resolve
    from edgethresh.pipeline.stills import to_grey

    image = read_image(path)
    turns = {name: plan.shared.get(name) for name in ("rotate", "flip")}
    geometry = resolve(None, turns).geometry_for((image.shape[1], image.shape[0]))
    shown = geometry.upright(image if image.itemsize == 1 else to_grey(image))
    originals = [Panel(shown, "picture")]
    truth = None
    if truth_path:
        truth = geometry.upright(comparison.as_truth(read_image(truth_path), image.shape))
        originals.append(Panel(truth, "truth"))
    counts = comparison.prepared_histogram(image, plan.shared)
    grid = Grid.fitting(shown.shape, len(plan.candidates), plan.columns)
    outcomes = []
    with progress_bar("Comparing", len(plan.candidates)) as advance:
        for candidate in plan.candidates:
            outcomes.append(comparison.run_candidate(image, candidate, truth, grid.cell))
            advance()
    ranked = outcomes if truth is None else comparison.rank(outcomes, rank_by)
    panels = [_panel(outcome) for outcome in (outcomes if plan.columns else ranked)]
    facts = [path.name, f"{image.shape[1]}x{image.shape[0]}", describe(plan.shared)]
    facts.append("" if truth is None else f"ranked by {_SCORE_TITLES[rank_by]}")
    heading = _in_ascii("   |   ".join(filter(None, facts)))
    write_picture(output, draw_sheet(heading, originals, counts, panels, grid), durable=True)
    return ranked


def _panel(outcome: "Outcome") -> "Panel":
    from edgethresh.batch.sheet import Panel

    candidate = outcome.candidate
    threshold = f"threshold {_thresholds(outcome)}" if outcome.thresholds else ""
    scores = "   ".join(f"{_SCORE_TITLES[name]} {value:.1f}" for name, value in outcome.scores.items())
    return Panel(
        outcome.preview,
        f"{outcome.rank}. {candidate.method}" if outcome.rank else candidate.method,
        f"{outcome.milliseconds:.2f} ms",
        tuple(filter(None, (scores, _in_ascii(candidate.note), threshold))),
        outcome.levels,
        _in_ascii(" ".join(filter(None, (candidate.method, candidate.note)))),
    )


def _thresholds(outcome: "Outcome") -> str:
    values = ", ".join(f"{value:.{5 if abs(value) > 999 else 4}g}" for value in outcome.thresholds)
    return (values or "local") + " (fallback)" * outcome.fallback


def _in_ascii(text: str) -> str:
    """Drops accents and replaces other non-ASCII letters, which the sheet's font lacks."""
    letters = (letter for letter in unicodedata.normalize("NFKD", text) if not unicodedata.combining(letter))
    return "".join(letter if " " <= letter <= "~" else "?" for letter in letters)


def _print_table(outcomes: Sequence["Outcome"]) -> None:
    rows = [["method", "threshold", "ms", *(_SCORE_TITLES[name] for name in outcomes[0].scores)]]
    for outcome in outcomes:
        name = _in_ascii(f"{outcome.candidate.method} {outcome.candidate.note}".strip())
        figures = (outcome.milliseconds, *outcome.scores.values())
        rows.append([name, _thresholds(outcome), *(f"{figure:.2f}" for figure in figures)])
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for name, *cells in rows:
        click.echo("  ".join([name.ljust(widths[0]), *map(str.rjust, cells, widths[1:])]))
