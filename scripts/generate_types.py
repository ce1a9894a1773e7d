"""Writes `edgethresh/pipeline/keywords.py` from the declarations of the settings. `make types` runs it."""

import subprocess
import sys
import textwrap
from pathlib import Path

from edgethresh.methods.catalogue import METHODS
from edgethresh.pipeline.recipe import LUMA_SETTINGS, PLANE_SETTINGS, settings_of
from edgethresh.settings.colour_names import NAMES
from edgethresh.settings.of_sources import SourceSettings

TARGET = Path(__file__).parents[1] / "edgethresh" / "pipeline" / "keywords.py"

_HEAD = '''"""The types of the library's keyword arguments, for editors and type checkers.

`make types` generates this file from the declarations of the settings. Do not edit it.
"""

import os
import sys
from collections.abc import Callable, Sequence
from typing import Literal, TypedDict

import numpy as np

if sys.version_info >= (3, 11):
    from typing import Unpack as Unpack
else:
    from typing_extensions import Unpack as Unpack

FilePath = str | os.PathLike[str]
ArrayFunction = Callable[[np.ndarray], np.ndarray]
Polygon = Sequence[Sequence[float]] | np.ndarray
'''
_TYPES_OF_KINDS = {
    "bool": ["bool"],
    "text": ["str"],
    "path": ["FilePath"],
    "picture": ["FilePath", "np.ndarray"],
    "colours": ["ColourName", "str", "Sequence[ColourName | str]"],
    "polygons": ["Sequence[Polygon]", "np.ndarray"],
    "functions": ["ArrayFunction", "Sequence[ArrayFunction]"],
}
_LONGEST_SPELT_OUT_TUPLE = 4


def generate():
    """Returns the text of the file."""
    declarations = {}
    for method in METHODS.values():
        for name, setting in settings_of(method).items():
            declarations.setdefault(name, []).append(setting)
    of_luma = {name: declarations.pop(name) for name in LUMA_SETTINGS}
    of_plane = {name: declarations.pop(name) for name in PLANE_SETTINGS if name not in of_luma}
    of_sources = {name: [setting] for name, setting in SourceSettings.declared.items()}
    method_names = [name for method in METHODS.values() for name in (method.name, *method.aliases)]
    config = _key("config", "FilePath | None", "Read settings from this TOML file. Arguments override it.")
    parts = [
        f"{_HEAD}ColourName = {_literal(NAMES)}\nMethodName = {_literal(_with_american(method_names))}\n",
        _class("LumaSettings(TypedDict", "The settings that turn a frame upright and grey.", of_luma),
        _class("PlaneSettings(LumaSettings", "The settings that choose the 8-bit plane.", of_plane),
        _class("Settings(PlaneSettings", "Every setting of a method or a step.", declarations) + config,
        _class("StreamSettings(Settings", "Every setting of a method, a step or a source.", of_sources),
    ]
    formatter = [sys.executable, "-m", "ruff", "format", "--stdin-filename", str(TARGET)]
    return subprocess.run(
        formatter, input="\n".join(parts), capture_output=True, text=True, check=True
    ).stdout


def _class(name_and_base, summary, declarations):
    """Several methods may declare one name, each with its own type and meaning."""
    text = f'class {name_and_base}, total=False):\n    """{summary}"""\n\n'
    for name, settings in declarations.items():
        kinds = " | ".join(dict.fromkeys(kind for setting in settings for kind in _types_of(setting)))
        meaning = " Or, for another method: ".join(dict.fromkeys(setting.help for setting in settings))
        for spelling in _with_american([name]):
            text += _key(spelling, f"{kinds} | None", meaning if spelling == name else f"It means `{name}`.")
    return text


def _key(name, kinds, meaning):
    docstring = textwrap.fill(f'"""{meaning}"""', 106, initial_indent="    ", subsequent_indent="    ")
    return f"    {name}: {kinds}\n{docstring}\n"


def _types_of(setting):
    kind, words = setting.kind, _literal(_with_american(setting.choices))
    if len(setting.parts) > _LONGEST_SPELT_OUT_TUPLE:
        return [f"Sequence[{kind}]"]
    if setting.parts:
        return [f"tuple[{', '.join([kind] * len(setting.parts))}]", "list[int]", f"list[{kind}]"]
    if kind in ("int", "float"):
        return [kind, words] if setting.choices else [kind]
    if kind in ("choice", "choices"):
        return [words] if kind == "choice" else [words, f"Sequence[{words}]", f"set[{words}]"]
    return _TYPES_OF_KINDS[kind]


def _literal(words):
    return f"Literal[{', '.join(map(repr, words))}]"


def _with_american(words):
    american = [word.replace("colour", "color").replace("grey", "gray") for word in words]
    return list(dict.fromkeys([*words, *american]))


if __name__ == "__main__":
    TARGET.write_text(generate())
