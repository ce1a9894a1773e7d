"""`edgethresh warm-up` fills the compile cache, so that the first start is as quick as later ones."""

import logging
import time
from pathlib import Path

import click

from edgethresh.methods.catalogue import METHODS
from edgethresh.pipeline.recipe import resolve, settings_of

log = logging.getLogger(__name__)


@click.command()
@click.argument("configs", nargs=-1, metavar="[CONFIG]...", type=click.Path(path_type=Path, readable=False))
@click.option(
    "--all",
    "every_method",
    is_flag=True,
    help="Also compile every method and teaching, so that the tuning page need not wait for them.",
)
def command(configs: tuple[Path, ...], every_method: bool) -> None:
    """Compile the kernels ahead of the first start.

    This compiles what each CONFIG file needs, or else the default method. Run it as the user who will
    run the service, and with the same NUMBA_CACHE_DIR.
    """
    import numpy as np

    from edgethresh.kernels.masks import packing
    from edgethresh.kernels.runtime.workspace import Workspace
    from edgethresh.pictures.colours import Colours
    from edgethresh.service.budget.plan import Plan
    from edgethresh.service.reload.configuration import Configuration
    from edgethresh.teaching import teacher

    started = time.monotonic()
    for configuration in [Configuration(path) for path in configs] or [Configuration()]:
        config = configuration.with_saved_tuning(configuration.load())
        log.info("Compiling %s.", config.recipe.method.name)
        if any(spec.startswith(("tcp://", "ipc://")) for spec in config.outputs):
            packing.warm_up()
        if config.listener:
            Colours(np.zeros((1, 1, 3), np.uint8), Workspace()).to_bgr()  # The page's picture needs this.
        with configuration.locating_errors():
            Plan(config.recipe, on_overrun=config.on_overrun).compile()
    for name, method in METHODS.items() if every_method else ():
        log.info("Compiling %s.", name)
        needed = (
            {method.requires: settings_of(method)[method.requires].choices[-3:]} if method.requires else {}
        )
        Plan(resolve(name, needed)).compile()
    if every_method:
        log.info("Compiling what teaching needs.")
        teacher.warm_up()
    log.info("The kernels are ready after %.1f s.", time.monotonic() - started)
