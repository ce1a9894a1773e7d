"""Each setting is declared once. The declaration validates values and feeds the flags, page and docs."""

import math
import os
import re
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any, Literal

from edgethresh.errors import SettingError, brief, suggest
from edgethresh.settings import polygons
from edgethresh.settings.colour_names import check_colours
from edgethresh.settings.spelling import means_nothing, number_in, parts_of, truth_in, word_among

Kind = Literal[
    "int", "float", "bool", "choice", "choices", "colours", "text", "path", "picture", "polygons", "functions"
]

_EXPECTED = {
    "bool": "true or false",
    "text": "text",
    "path": "a path",
    "picture": "the path of a picture",
    "polygons": polygons.EXPECTED,
    "functions": "a function from array to array, or a list of them",
}


@dataclass(frozen=True)
class Setting:
    """Describes a named, typed setting.

    A value of `None` means the default, and a default of `None` means off.
    """

    name: str
    kind: Kind
    """`choices` is any subset of the choices. `picture` is a file's path or, from Python, an array."""
    default: Any
    help: str
    minimum: float = -math.inf
    maximum: float = math.inf
    choices: tuple[str, ...] = ()
    """For a number, these words are accepted in its place."""
    odd: bool = False
    step: int = 1
    """A whole number must be a multiple of this."""
    parts: tuple[str, ...] = ()
    """If this is set, the value is a tuple of numbers, one for each of these names."""
    slider: tuple[float, float] | None = None
    """The page's slider covers this range, if the allowed one is too wide for it."""
    tunable: bool = True
    """The tuning page may change the setting."""
    needs: str | None = None
    """The setting has no effect unless the one named here is set."""
    of_streams: bool = False
    """The setting applies only to streams, so commands for still pictures do not offer it."""
    of_camera: bool = False
    """The setting describes how the camera is mounted, whatever object is sought."""
    group: str = ""

    @property
    def flag(self) -> str:
        return "--" + self.name.replace("_", "-")

    @property
    def outlasts_teaching(self) -> bool:
        """Returns whether the page keeps the setting when it picks a colour or learns a recipe."""
        return self.group != "histogram" and (self.of_camera or self.of_streams or not self.tunable)

    @property
    def expects(self) -> str:
        """Describes the allowed values in words."""
        if self.kind in ("choice", "choices"):
            return f"{'one' if self.kind == 'choice' else 'any'} of {', '.join(self.choices)}"
        if self.kind == "colours":
            return f"any of {', '.join(self.choices)} and #rrggbb"
        if self.kind not in ("int", "float"):
            return _EXPECTED[self.kind]
        noun = "odd number" if self.odd else "whole number" if self.kind == "int" else "number"
        limits = ""
        if math.isfinite(self.minimum):
            top = f"to {self.maximum:.10g}" if math.isfinite(self.maximum) else "up"
            limits = f" from {self.minimum:.10g} {top}"
        if self.parts:
            names = f" ({', '.join(self.parts)})" if len(self.parts) <= 4 else ""
            return f"{len(self.parts)} {noun}s{names}{limits}"
        words = f", or one of {', '.join(self.choices)}" if self.choices else ""
        return f"{'an' if self.odd else 'a'} {noun}{limits}{words}"

    def check(self, value: Any) -> Any:
        """Returns `value` in its plain Python form, or raises `SettingError`. Text is parsed as in a flag."""
        if self.is_unset_by(value):
            return self.default
        if self.kind == "picture" and hasattr(value, "shape"):
            return value
        if self.kind == "polygons":
            return polygons.check_polygons(self.name, value)
        if hasattr(value, "tolist"):
            value = value.tolist()
        if self.parts:
            parts = parts_of(value) if isinstance(value, str) else value
            if not isinstance(parts, tuple | list) or len(parts) != len(self.parts):
                raise self._refusal(value)
            return tuple(self._check_number(part, value) for part in parts)
        match self.kind:
            case "int" | "float":
                return word_among(value, self.choices) or self._check_number(value, value)
            case "colours":
                return check_colours(self.name, value)
            case "functions":
                functions = tuple(value) if isinstance(value, tuple | list) else (value,)
                if all(map(callable, functions)):
                    return functions
            case "choice":
                return self._check_choice(value)
            case "choices" if isinstance(value, str | tuple | list | set | frozenset):
                words = value.replace(",", " ").split() if isinstance(value, str) else value
                chosen = {self._check_choice(word) for word in words}
                return tuple(word for word in self.choices if word in chosen)
            case "bool" if (truth := truth_in(value)) is not None:
                return truth
            case "text" | "path" | "picture" if isinstance(value, str | os.PathLike):
                return os.fspath(value)
        raise self._refusal(value)

    def is_unset_by(self, value: Any) -> bool:
        """Returns whether `value` means the default: None, or `none` or `off` if the default is off."""
        return value is None or (self.default in (None, ()) and self.kind != "text" and means_nothing(value))

    def format(self, value: Any) -> str:
        """Returns the text that `check` turns back into `value`."""
        if self.kind == "polygons":
            return polygons.format_polygons(value)
        if isinstance(value, tuple | list):
            return ",".join(map(str, value))
        return str(value).lower() if isinstance(value, bool) else str(value)

    def _check_number(self, number: Any, whole_value: Any) -> int | float:
        number = number_in(number) if isinstance(number, str) else number
        if self.kind == "int" and isinstance(number, float) and number.is_integer():
            number = int(number)
        wanted = Integral if self.kind == "int" else Real
        if isinstance(number, bool) or not isinstance(number, wanted):
            has_comma = isinstance(whole_value, str) and re.fullmatch(r"-?\d+,\d+", whole_value)
            raise self._refusal(
                whole_value, "Write decimals with a point, and no separators." if has_comma else ""
            )
        checked: Any = number
        if not (self.minimum <= checked <= self.maximum and abs(checked) < 1e300):
            raise self._refusal(whole_value)
        if self.odd and checked % 2 == 0:
            raise self._refusal(whole_value, f"Try {checked - 1} or {checked + 1}.")
        if self.step > 1 and checked % self.step:
            raise self._refusal(whole_value, f"It must be a multiple of {self.step}.")
        return int(checked) if self.kind == "int" else float(checked)

    def _check_choice(self, word: Any) -> str:
        if not (known := word_among(word, self.choices)):
            advice = suggest(word, self.choices)
            raise SettingError(f"{self.name} cannot be {brief(word)}. {advice}", self.name)
        return known

    def _refusal(self, value: Any, advice: str = "") -> SettingError:
        message = f"{self.name} must be {self.expects}, not {brief(value)}. {advice}"
        return SettingError(message.strip(), self.name)
