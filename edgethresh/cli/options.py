"""Makes a command's flags from the declarations of the settings."""

import functools
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import click
from click.core import ParameterSource

from edgethresh.cli.help import METHOD_PARAMETERS, Option
from edgethresh.errors import SettingError
from edgethresh.methods.catalogue import DEFAULT_METHOD, METHODS, find_method
from edgethresh.pipeline import recipe
from edgethresh.settings.setting import Setting

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]

STREAM_ONLY = tuple(name for name, setting in recipe.RECIPE_SETTINGS.items() if setting.of_streams)

_PLACEHOLDERS = {
    "int": "N",
    "float": "X",
    "text": "TEXT",
    "path": "FILE",
    "picture": "FILE",
    "choices": "NAMES",
    "colours": "COLOUR",
    "polygons": "X,Y,X,Y,X,Y",
}
_METAVARS = {"http": "[HOST:]PORT", "fov": "DEGREES"}
_LONGEST_METAVAR = 32


def method_options(is_whole: bool = True, exclude: Collection[str] = ()) -> Decorator:
    """Adds --method and a flag for each setting of a recipe. The command receives `method` and `settings`.

    `settings` holds only the flags that were given. They are checked against one another if `is_whole`,
    so pass False if a config file may add to them. A command that picks its methods itself excludes
    "method", and receives `settings` alone.
    """
    declared = _method_parameters()
    options = [
        _option(_merged(same), METHOD_PARAMETERS, _describe_shared(name)) for name, same in declared.items()
    ]
    for group, section in recipe.GROUPS.items():
        for setting in recipe.RECIPE_SETTINGS.values():
            if setting.group == group and setting.name not in declared:
                options.append(_option(setting, section))
                declared[setting.name] = [setting]
    chooser = Option(
        ["-m", "--method"],
        section=METHOD_PARAMETERS,
        metavar="NAME",
        help=f"Threshold by this method; `edgethresh methods` lists them. Default: {DEFAULT_METHOD}, "
        "or colour with --colour.",
    )
    options = [option for option in (chooser, *options) if option.name not in exclude]

    def gather(given: dict[str, Any]) -> dict[str, Any]:
        name = None if "method" in exclude else given.pop("method", None)
        own = {} if name is None else recipe.settings_of(find_method(name))
        settings = {key: _parse([own[key]] if key in own else declared[key], given[key]) for key in given}
        if is_whole and "method" not in exclude:
            recipe.resolve(name, settings)
        return {"settings": settings} if "method" in exclude else {"method": name, "settings": settings}

    return _with_options(options, gather)


def setting_options(settings: Iterable[Setting], section: str, into: str) -> Decorator:
    """Adds a flag for each of `settings`. The command receives those given as the dict `into`."""
    declared = {setting.name: setting for setting in settings}
    return _with_options(
        [_option(setting, section) for setting in declared.values()],
        lambda given: {into: {name: _parse([declared[name]], text) for name, text in given.items()}},
    )


def source_options(exclude: Collection[str] = ()) -> Decorator:
    """Adds --size, --fps and the like. The command receives `source_settings`, for `make_source`."""
    from edgethresh.settings.of_sources import SourceSettings

    settings = [setting for name, setting in SourceSettings.declared.items() if name not in exclude]
    return setting_options(settings, "Source", "source_settings")


def _with_options(
    options: Sequence[Option], gather: Callable[[dict[str, Any]], Mapping[str, Any]]
) -> Decorator:
    """Adds `options` to a command, which receives what `gather` makes of the ones that were given."""

    def decorate(function: Callable[..., Any]) -> Callable[..., Any]:
        @functools.wraps(function)
        def wrapper(*args: Any, **arguments: Any) -> Any:
            origin = click.get_current_context().get_parameter_source
            values = {str(option.name): arguments.pop(str(option.name)) for option in options}
            given = {name: v for name, v in values.items() if origin(name) is ParameterSource.COMMANDLINE}
            return function(*args, **arguments, **gather(given))

        earlier = getattr(function, "__click_params__", [])
        wrapper.__dict__["__click_params__"] = [*earlier, *reversed(options)]
        return wrapper

    return decorate


def _parse(candidates: Sequence[Setting], given: str | bool | tuple[str, ...]) -> Any:
    """Reads a flag's value by the first declaration that accepts it. `none` turns an optional setting off."""
    if isinstance(given, bool):
        return given
    separator = ";" if candidates[0].kind == "polygons" else ","
    text = given if isinstance(given, str) else separator.join(given)
    if candidates[0].is_unset_by(text) or (candidates[0].kind == "text" and text == "none"):
        return None
    refusals = []
    for candidate in sorted(candidates, key=lambda parameter: parameter.kind != "int"):
        try:
            return candidate.check(text)
        except SettingError as refusal:
            refusals.append(refusal)
    raise refusals[0]


def _option(setting: Setting, section: str, description: str | None = None) -> Option:
    description = description or _describe(setting)
    if setting.kind == "bool":
        return Option(
            [f"{setting.flag}/--no-{setting.flag[2:]}", setting.name], section=section, help=description
        )
    if setting.name in _METAVARS:
        metavar = _METAVARS[setting.name]
    elif setting.parts == ("width", "height"):
        metavar = "WxH"
    elif setting.kind == "choice":
        metavar = "|".join(setting.choices)
        if len(metavar) > _LONGEST_METAVAR:
            metavar, description = "NAME", f"{description} One of: {', '.join(setting.choices)}."
    else:
        metavar = (
            "X,X,..."
            if len(setting.parts) > 4
            else ",".join(setting.parts).upper() or _PLACEHOLDERS[setting.kind]
        )
        metavar = "|".join([metavar, *setting.choices]) if setting.kind == "float" else metavar
    multiple = setting.kind in ("choices", "colours", "polygons")
    return Option(
        [setting.flag, setting.name], section=section, metavar=metavar, multiple=multiple, help=description
    )


def _describe(setting: Setting) -> str:
    if setting.kind == "choices":
        return f"{setting.help} Any of: {', '.join(setting.choices)}."
    if setting.kind == "colours":
        return f"{setting.help} Any of: {', '.join(setting.choices)}, or a quoted '#rrggbb'."
    if setting.kind == "polygons":
        return f"{setting.help} Repeat the flag for each polygon."
    if setting.default is None or setting.default is False:
        return setting.help
    return f"{setting.help} Default: {_default_of(setting)}."


def _default_of(setting: Setting) -> str:
    return f"{setting.default:.4g}" if isinstance(setting.default, float) else setting.format(setting.default)


def _method_parameters() -> dict[str, list[Setting]]:
    """Returns every declaration of each parameter, since several methods may use the same name."""
    declared: dict[str, list[Setting]] = {}
    for method in METHODS.values():
        for parameter in method.parameters:
            declared.setdefault(parameter.name, []).append(parameter)
    return declared


def _merged(same: Sequence[Setting]) -> Setting:
    return replace(same[0], choices=tuple(dict.fromkeys(word for each in same for word in each.choices)))


def _describe_shared(name: str) -> str:
    """Describes each meaning of a parameter, followed by the methods that use it and their defaults."""
    meanings: dict[str, dict[str, list[str]]] = {}
    for method in METHODS.values():
        for parameter in (each for each in method.parameters if each.name == name):
            default = "" if parameter.default is None or parameter.kind == "bool" else _default_of(parameter)
            meanings.setdefault(parameter.help, {}).setdefault(default, []).append(method.name)
    sentences = []
    for meaning, defaults in meanings.items():
        owners = (", ".join(names) + f": {value}" * bool(value) for value, names in defaults.items())
        sentences.append(f"{meaning} [{'; '.join(owners)}]")
    return " ".join(sentences)
