"""`edgethresh warm-up`: fill the compile cache, so that the first start is as quick as the rest."""

import logging
import time
from pathlib import Path

import click

from edgethresh.methods.catalogue import METHODS
from edgethresh.pipeline.recipe import resolve

log = logging.getLogger(__name__)


@click.command()
@click.argument("configs", nargs=-1, metavar="[CONFIG]...", type=click.Path(path_type=Path, readable=False))
@click.option("--all", "every_method", is_flag=True, help="Also compile every method, for quick tuning.")
def command(configs: tuple[Path, ...], every_method: bool) -> None:
    """Compile the kernels ahead of the first start.

    Compiles what each CONFIG file needs, or else the default method. Run it as the user who will
    run the service, and with the same NUMBA_CACHE_DIR.
    """
    from edgethresh.kernels.masks import packing
    from edgethresh.service.budget.plan import Plan
    from edgethresh.service.reload.configuration import Configuration

    started = time.monotonic()
    for configuration in [Configuration(path) for path in configs] or [Configuration()]:
        config = configuration.with_saved_tuning(configuration.load())
        log.info("Compiling %s.", config.recipe.method.name)
        if any(spec.startswith(("tcp://", "ipc://")) for spec in config.outputs):
            packing.warm_up()
        with configuration.locating_errors():
            Plan(config.recipe, on_overrun=config.on_overrun).compile()
    for name in METHODS if every_method else ():
        log.info("Compiling %s.", name)
        Plan(resolve(name, {})).compile()
    log.info("The kernels are ready after %.1f s.", time.monotonic() - started)
