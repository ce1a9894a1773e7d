"""`edgethresh methods` lists each method, its parameters and when to use it."""

import shutil

import click

from edgethresh.methods.catalogue import DEFAULT_METHOD, FAMILIES, METHODS, find_method
from edgethresh.methods.method import Method
from edgethresh.settings.setting import Setting


@click.command()
@click.argument("names", metavar="[NAME]...", nargs=-1)
def command(names: tuple[str, ...]) -> None:
    """List every method and when to use it. Give a NAME to have that method's parameters explained."""
    page = click.HelpFormatter(width=min(max(shutil.get_terminal_size().columns - 2, 50), 110))
    for method in [find_method(name) for name in names]:
        _explain(page, method)
    if not names:
        _list_all(page)
    click.echo(page.getvalue(), nl=False)


def _list_all(page: click.HelpFormatter) -> None:
    for family, heading in FAMILIES.items():
        with page.section(click.style(heading, bold=True)):
            for method in METHODS.values():
                if method.family == family:
                    flags = "  ".join(_flag(parameter) for parameter in method.parameters)
                    lines = [method.summary, method.use, *filter(None, [flags])]
                    names = [
                        click.style(method.name, bold=True),
                        *(f"({name})" for name in method.aliases),
                        "",
                        "",
                    ]
                    page.write_dl([(_padded(name), line) for name, line in zip(names, lines, strict=False)])
    page.write_paragraph()
    page.write_text(
        f"The default is {DEFAULT_METHOD}. `edgethresh methods NAME` explains the parameters, "
        "and `edgethresh compare` tries every method on your own picture."
    )


def _padded(name: str) -> str:
    return name + " " * (max(map(len, METHODS)) - len(click.unstyle(name)))


def _explain(page: click.HelpFormatter, method: type[Method]) -> None:
    with page.section(click.style(" or ".join((method.name, *method.aliases)), bold=True)):
        page.write_text(f"{method.summary}\n\n{method.use}")
        if method.parameters:
            page.write_paragraph()
            page.write_dl([(_flag(parameter), _meaning(parameter)) for parameter in method.parameters])


def _meaning(parameter: Setting) -> str:
    return parameter.help if parameter.kind == "bool" else f"{parameter.help} Takes {parameter.expects}."


def _flag(parameter: Setting) -> str:
    """Returns the flag with its default, or the flag in brackets if it is off by default."""
    default = parameter.default
    if default is None or default is False:
        value = (
            ""
            if default is False
            else f" {'|'.join(parameter.choices) or ','.join(parameter.parts).upper() or 'N'}"
        )
        return f"[{parameter.flag}{value}]"
    return f"{parameter.flag} {default:.4g}" if isinstance(default, float) else f"{parameter.flag} {default}"
