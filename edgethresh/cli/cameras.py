"""`edgethresh cameras` lists the attached cameras."""

import click


@click.command("cameras")
@click.option("--names", is_flag=True, help="Print only the cameras' names, one on each line.")
def command(names: bool) -> None:
    """List the attached cameras, with their formats, sizes and rates."""
    from edgethresh.sources.cameras import list_cameras, modes_of

    cameras = list_cameras()
    for camera in cameras:
        if names:
            click.echo(camera.source)
            continue
        click.echo(f"{click.style(camera.source, bold=True)}  {camera.model}")
        if camera.stable_source:
            click.echo(f"  stable name: {camera.stable_source}")
        for formats, sizes in modes_of(camera).items():
            click.echo(click.wrap_text(f"{formats}: {sizes}", 100, "  ", "    "))
    if not cameras and not names:
        click.echo("No camera is attached. `edgethresh doctor` says why one may not be seen.")
        click.echo("To try without one: edgethresh run demo")
