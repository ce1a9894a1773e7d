"""`edgethresh doctor` looks for faults in the installation and the cameras."""

import click

from edgethresh.service.health.logs import printable

_COLOURS = {"ok": "green", "warning": "yellow", "problem": "red"}


@click.command("doctor")
@click.pass_context
def command(ctx: click.Context) -> None:
    """Check this machine, and say how to fix what is wrong.

    The checks cover the libraries, picamera2 and its NumPy, permissions, cameras, the compile cache,
    throttling and the installed service. The exit status is 1 if any check finds a problem.
    """
    from edgethresh.sources.diagnosis import diagnose

    problems = 0
    for finding in diagnose():
        problems += finding.level == "problem"
        level = click.style(f"{finding.level:8}", fg=_COLOURS[finding.level])
        click.echo(f"{level} {finding.topic:12} {printable(finding.text)}")
        if finding.remedy:
            click.echo(f"{'':21} {printable(finding.remedy)}")
    ctx.exit(1 if problems else 0)
