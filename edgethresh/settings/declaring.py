"""Declares settings as typed attributes of the class that uses them.

    class Blur(Declared):
        size = whole(5, "The window has this side, in pixels.", 3, 99, odd=True)

`Blur.declared["size"]` is then the `Setting`, and `Blur({"size": 7}).size` is an int.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, ClassVar, TypeVar, overload

from edgethresh.settings.colour_names import NAMES
from edgethresh.settings.polygons import Polygon
from edgethresh.settings.setting import Kind, Setting

Whole = TypeVar("Whole", int, None)
Number = TypeVar("Number", float, None)
Word = TypeVar("Word", str, None)


class Declared:
    declared: ClassVar[dict[str, Setting]] = {}
    group: ClassVar[str] = ""
    """The help and the page show the class's settings under this group."""

    def __init_subclass__(cls) -> None:
        own = {name: setting for name, setting in vars(cls).items() if isinstance(setting, Setting)}
        cls.declared = cls.declared | {
            name: replace(setting, name=name, group=setting.group or cls.group)
            for name, setting in own.items()
        }
        for name, setting in own.items():
            setattr(cls, name, setting.default)

    def __init__(self, given: Mapping[str, Any]) -> None:
        """`given` holds validated values. Those that this class does not declare are ignored."""
        self.given = {name: value for name, value in given.items() if name in self.declared}
        for name, value in self.given.items():
            setattr(self, name, value)


def whole(default: Whole, help: str, low: float, high: float = math.inf, **more: Any) -> int | Whole:
    return _declare("int", default, help, minimum=low, maximum=high, **more)


def number(
    default: Number, help: str, low: float = -math.inf, high: float = math.inf, **more: Any
) -> float | Number:
    return _declare("float", default, help, minimum=low, maximum=high, **more)


@overload
def wholes(parts: tuple[str, str], help: str, low: int, high: int, **more: Any) -> tuple[int, int] | None: ...
@overload
def wholes(parts: tuple[str, ...], help: str, low: int, high: int, **more: Any) -> tuple[int, ...] | None: ...
def wholes(parts: tuple[str, ...], help: str, low: int, high: int, **more: Any) -> tuple[int, ...] | None:
    """Declares a tuple of whole numbers, one for each of `parts`."""
    return _declare("int", None, help, minimum=low, maximum=high, parts=parts, **more)


def numbers(parts: tuple[str, ...], help: str, **more: Any) -> tuple[float, ...] | None:
    return _declare("float", None, help, parts=parts, **more)


def number_or_word(help: str, low: float, high: float, *words: str) -> float | str | None:
    return _declare("float", None, help, minimum=low, maximum=high, choices=words)


def switch(help: str, **more: Any) -> bool:
    return _declare("bool", False, help, **more)


def choice(default: Word, help: str, *choices: str, **more: Any) -> str | Word:
    return _declare("choice", default, help, choices=choices, **more)


def subset(help: str, *choices: str, **more: Any) -> tuple[str, ...]:
    return _declare("choices", (), help, choices=choices, **more)


def colours(help: str) -> tuple[str, ...]:
    return _declare("colours", (), help, choices=NAMES)


def polygons(help: str, **more: Any) -> tuple[Polygon, ...]:
    return _declare("polygons", (), help, tunable=False, **more)


def functions(help: str) -> tuple[Callable[[Any], Any], ...]:
    """Declares a setting that only Python can give, so it has no flag and no config key."""
    return _declare("functions", (), help, tunable=False)


def picture(help: str) -> Any:
    """Declares a setting whose value is a file's path, an array or None."""
    return _declare("picture", None, help, tunable=False)


def path(help: str, **more: Any) -> str | None:
    return _declare("path", None, help, tunable=False, **more)


def _declare(kind: Kind, default: Any, help: str, **more: Any) -> Any:
    return Setting("", kind, default, help, **more)
