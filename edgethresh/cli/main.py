"""The entry point finds the command, sets up logging, and turns errors into exit statuses."""

import logging
import os
import signal
import sys
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from typing import Any, NoReturn

import click

from edgethresh import __version__
from edgethresh.errors import EdgethreshError, SettingError, suggest
from edgethresh.service.health.logs import start_logging
from edgethresh.settings.spelling import key_of

log = logging.getLogger(__name__)

# The summaries are kept here, so that `edgethresh --help` need not import any command.
COMMANDS = {
    "run": "Turn a camera, stream or video into masks.",
    "teach": "Learn settings from a few labelled pictures.",
    "convert": "Turn pictures and folders into 1-bit PNG, TIFF or PBM.",
    "compare": "Compare methods or settings on one picture, side by side.",
    "methods": "List the methods, their parameters and when to use each.",
    "cameras": "List the attached cameras, with their formats, sizes and rates.",
    "doctor": "Check this machine, and say how to fix what is wrong.",
    "bench": "Time the methods on this machine, at several frame sizes.",
    "check-config": "Check a config file, and show what it sets.",
    "flat-field": "Record a blank surface, to correct uneven light.",
    "warm-up": "Compile the kernels ahead of the first start.",
}
_ADVICE_ON_FLAGS = dict.fromkeys(
    ("--show", "--display", "--preview", "--gui", "--view"),
    "To watch in a browser, use: edgethresh run --http 8080",
) | dict.fromkeys(
    ("--source", "--input", "--device", "--camera"),
    "Give the source without a flag, as in: edgethresh run /dev/video0",
)


def _standard_spelling(word: str) -> str:
    return key_of(word).replace("_", "-")


def _with_verbosity(command: click.Command) -> click.Command:
    """Adds hidden -v and -q flags to a command, so that they also work after its name."""

    def set_level(level: int, ctx: click.Context, option: click.Parameter, is_given: bool) -> None:
        if is_given:
            start_logging(level)

    for flags, level in ((["-v", "--verbose"], logging.DEBUG), (["-q", "--quiet"], logging.WARNING)):
        if not any(flags[0] in parameter.opts for parameter in command.params):
            callback = partial(set_level, level)
            command.params.append(
                click.Option(flags, is_flag=True, hidden=True, expose_value=False, callback=callback)
            )
    return command


class _Commands(click.Group):
    """A group that imports a command only when it is named, and reports errors without a traceback."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(COMMANDS.items()))

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if (cmd_name := _standard_spelling(cmd_name)) in COMMANDS:
            return _with_verbosity(import_module(f"edgethresh.cli.{cmd_name.replace('-', '_')}").command)
        if not ctx.resilient_parsing:
            ctx.fail(f"There is no command {cmd_name!r}. {suggest(cmd_name, COMMANDS)}")
        return None

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except BrokenPipeError:  # Click handles this one quietly.
            raise
        except (EdgethreshError, OSError, MemoryError) as error:
            log.error("%s", str(error) or "Out of memory.", exc_info=log.isEnabledFor(logging.DEBUG))
            ctx.exit(2 if isinstance(error, SettingError) else 1)
        except click.NoSuchOption as error:
            if advice := _ADVICE_ON_FLAGS.get(error.option_name):
                raise click.UsageError(f"There is no {error.option_name}. {advice}", error.ctx) from None
            raise
        except KeyboardInterrupt:
            log.info("Stopped.")
            ctx.exit(0)


@click.group(
    cls=_Commands,
    context_settings={
        "help_option_names": ["-h", "--help"],
        "max_content_width": 110,
        "token_normalize_func": _standard_spelling,
    },
    epilog="No camera at hand? Try: edgethresh run demo --http 8080",
)
@click.version_option(__version__, prog_name="edgethresh", message="%(prog)s %(version)s")
@click.option("-v", "--verbose", is_flag=True, help="Log details too.")
@click.option("-q", "--quiet", is_flag=True, help="Log only warnings and errors.")
def cli(verbose: bool, quiet: bool) -> None:
    """Turn camera frames into black-and-white masks in real time, and measure what is white."""
    start_logging(logging.DEBUG if verbose else logging.WARNING if quiet else logging.INFO)


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    # NumPy's and OpenCV's BLAS would each start a busy thread on every core, and nothing here needs them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Numba imports SciPy if it is installed, which adds 15 MB and a fifth of a second to the start.
    sys.modules.setdefault("scipy", None)  # type: ignore[arg-type]
    sys.exit(cli.main(arguments, prog_name="edgethresh"))
