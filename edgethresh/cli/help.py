"""The two help pages of a command that takes settings: a short `--help`, and `--help-all`."""

from typing import Any

import click

METHOD_PARAMETERS = "Parameters of particular methods"

# These are the settings that a newcomer needs first. Only --help-all lists the others.
_ESSENTIALS = {
    "What to find": ("colour", "objects", "invert", "method", "roi", "min_area"),
    "What to measure": ("measure", "fov"),
    "Where results go": ("http", "output", "frames"),
    "Camera": ("size", "fps"),
}
_FLAG_COLUMN_WIDTH = 22
_SHOWS_ALL = "edgethresh.help_all"


class Option(click.Option):
    """The flag of a setting. `--help-all` lists it under `section`, unless it is one of the essentials."""

    def __init__(self, *args: Any, section: str, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.section = section


class Command(click.Command):
    """A command whose `--help` shows its own options and the essential settings, and `--help-all` the rest.

    Use it as `@click.command(cls=Command)`.
    """

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.params.append(
            click.Option(
                ["--help-all"],
                is_flag=True,
                is_eager=True,
                expose_value=False,
                callback=_show_all,
                help="Show every setting and exit.",
            )
        )

    def invoke(self, ctx: click.Context) -> Any:
        # If Debian's OpenCV were the first to import NumPy, Ctrl-C meanwhile would become an ImportError.
        import numpy  # noqa: F401

        return super().invoke(ctx)

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        options = [each for each in self.get_params(ctx) if isinstance(each, click.Option)]
        settings = {option.name: option for option in options if isinstance(option, Option)}
        sections = {"Options": [option for option in options if not isinstance(option, Option)]}
        for title, names in _ESSENTIALS.items():
            sections[title] = [settings.pop(name) for name in names if name in settings]
        if ctx.meta.get(_SHOWS_ALL):
            for option in sorted(settings.values(), key=lambda each: each.section == METHOD_PARAMETERS):
                sections.setdefault(option.section, []).append(option)
        for title, members in sections.items():
            if rows := [row for option in members if (row := option.get_help_record(ctx))]:
                with formatter.section(title):
                    formatter.write_dl(rows, col_max=_FLAG_COLUMN_WIDTH)


def _show_all(ctx: click.Context, option: click.Parameter, is_given: bool) -> None:
    if is_given and not ctx.resilient_parsing:
        ctx.meta[_SHOWS_ALL] = True
        click.echo(ctx.get_help())
        ctx.exit()
