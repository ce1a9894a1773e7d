"""What programs can call: Python names, flags and routes, as plain data."""

import dataclasses
import inspect
import json
import re
import typing

import click

import edgethresh as et
from edgethresh.cli.main import cli
from tests.release.running import serving

REQUESTS = (
    ("GET", "/", None),
    ("GET", "/healthz", None),
    ("GET", "/metrics", None),
    ("GET", "/mask.png", None),
    ("GET", "/api/tuning", None),
    ("PUT", "/api/tuning", {"method": "otsu", "settings": {"invert": True}}),
    ("PUT", "/api/tuning", {"method": "no such method"}),
    ("PUT", "/api/exposure", {"locked": True}),
    ("POST", "/api/save", {}),
    ("GET", "/api/methods", None),
    ("POST", "/api/compare", {"methods": ["otsu"]}),
    ("GET", "/api/teaching", None),
    ("POST", "/api/teaching/freeze", {}),
    ("POST", "/api/teaching/stroke", {"frame": 1, "wanted": True, "width": 5, "points": [[9, 9]]}),
    ("POST", "/api/teaching/learn", {}),
    ("POST", "/api/teaching/undo", {}),
    ("POST", "/api/teaching/clear", {}),
)


def python_names():
    return {name: _describe(getattr(et, name)) for name in et.__all__}


def _describe(thing):
    if typing.is_typeddict(thing):
        return {"attributes": sorted(thing.__annotations__)}
    if typing.get_origin(thing) is typing.Literal:
        return {"attributes": sorted(typing.get_args(thing))}
    if not inspect.isclass(thing):
        return {"arguments": _arguments(thing)}
    if issubclass(thing, Exception):
        return {"bases": sorted(base.__name__ for base in thing.__mro__)}
    public = {name: member for name, member in vars(thing).items() if name[0] != "_" or name == "__call__"}
    fields = [field.name for field in dataclasses.fields(thing)] if dataclasses.is_dataclass(thing) else []
    return {
        "arguments": _arguments(thing),
        "attributes": sorted({*public, *fields}),
        "methods": {name: _arguments(member) for name, member in public.items() if callable(member)},
    }


def _arguments(function):
    """For each name, its place if it may be passed by position, and its default."""
    return {
        name: {
            "place": place if parameter.kind == parameter.POSITIONAL_OR_KEYWORD else parameter.kind.name,
            "default": "required" if parameter.default is parameter.empty else repr(parameter.default),
        }
        for place, (name, parameter) in enumerate(inspect.signature(function).parameters.items())
    }


def flags():
    """For each command, each flag and whether it takes a value."""
    context = click.Context(cli)
    commands = {"": cli} | {name: cli.get_command(context, name) for name in cli.list_commands(context)}
    return {
        name: {
            flag: not option.is_flag
            for option in command.params
            if isinstance(option, click.Option)
            for flag in (*option.opts, *option.secondary_opts)
        }
        for name, command in commands.items()
    }


def routes(folder):
    """Each request's status, its own headers, and the keys or metrics in its answer."""
    with serving(folder, "demo", "--method", "otsu", "-o", "records.jsonl") as ask:
        return {
            f"{verb} {route} {json.dumps(body)}": _outline(route, *ask(verb, route, body))
            for verb, route, body in REQUESTS
        }


def _outline(route, status, headers, body):
    kind = headers.get_content_type()
    names = list(json.loads(body)) if kind == "application/json" else []
    if route == "/metrics":
        names = re.findall(r'^# TYPE (edgethresh.*)|(stage="\w+")', body.decode(), re.MULTILINE)
        names = ["".join(groups) for groups in names]
    own_headers = sorted(name for name in headers if name.startswith("X-"))
    return {"status": status, "type": kind, "headers": own_headers, "names": sorted(set(names))}
