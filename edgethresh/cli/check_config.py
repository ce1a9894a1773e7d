"""`edgethresh check-config`: what a start would refuse, found without touching a camera or an output."""

from pathlib import Path

import click

from edgethresh.errors import EdgethreshError, SettingError
from edgethresh.pipeline.recipe import PICTURE_SETTINGS, Recipe
from edgethresh.service.health.logs import printable
from edgethresh.settings.of_sources import DEFAULT_SIZE


@click.command()
@click.argument("file", type=click.Path(path_type=Path, readable=False))
def command(file: Path) -> None:
    """Check a config file, and show what it sets.

    The exit status is 0 if a start would accept FILE, and 2 if not.
    """
    from edgethresh.service.output_workers import make_workers
    from edgethresh.service.reload.configuration import Configuration
    from edgethresh.service.reload.saving import as_toml
    from edgethresh.settings.addresses import without_secrets
    from edgethresh.sources.opening import make_source

    configuration = Configuration(file)
    config = configuration.load()
    with configuration.locating_errors():
        if config.source:
            make_source(config.source, **config.source_settings.given)
        make_workers(config, live=True)
        _check_files(config.recipe)
        if size := config.source_settings.size or (DEFAULT_SIZE if config.source == "demo" else None):
            config.recipe.geometry_for(size)
    shown = {"method": None, **config.given, **config.source_settings.given, **config.recipe.given}
    shown = {
        key: value
        for key, value in (shown | {"method": config.recipe.method.name}).items()
        if value is not None
    }
    if config.source:
        shown["source"] = without_secrets(config.source)
    if config.outputs:
        shown["output"] = [without_secrets(spec) if "@" in spec else spec for spec in config.outputs]
    if "token" in shown:
        shown["token"] = "***"
    click.echo(printable(f"# {file} is valid.\n{as_toml(shown)}"), nl=False)


def _check_files(recipe: Recipe) -> None:
    if calibration := recipe.given.get("calibration"):
        from edgethresh.measures.calibration import read_calibration

        read_calibration(calibration)
    for name, path in recipe.given.items():
        if name in PICTURE_SETTINGS:
            from edgethresh.files.reading import read_image

            try:
                read_image(path)
            except EdgethreshError as error:
                raise SettingError(f"{name}: {error}", name) from None
