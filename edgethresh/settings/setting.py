"""A setting's one declaration, which checks values and feeds the flags, config file, page and docs."""

import math
import os
import re
import reprlib
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any, Literal

from edgethresh.errors import SettingError, suggest
from edgethresh.settings.colour_names import check_colours
from edgethresh.settings.spelling import word_among

Kind = Literal["int", "float", "bool", "choice", "choices", "colours", "text", "picture"]

_TRUTH = {"true": True, "yes": True, "on": True, "1": True} | dict.fromkeys(
    ("false", "no", "off", "0"), False
)


@dataclass(frozen=True)
class Setting:
    """A named, typed setting. `None` stands for the default, and a default of `None` for "off"."""

    name: str
    kind: Kind
    """`choices` is any subset of the choices. `picture` is a file's path or, from Python, an array."""
    default: Any
    help: str
    minimum: float = -math.inf
    maximum: float = math.inf
    choices: tuple[str, ...] = ()
    odd: bool = False
    parts: tuple[str, ...] = ()
    """Makes the value a tuple of numbers, one for each of these names."""
    slider: tuple[float, float] | None = None
    """The useful range, where the allowed one is too wide for a slider."""
    tunable: bool = True
    """Whether the tuning page may change it."""
    needs: str | None = None
    """The setting without which this one does nothing."""
    of_streams: bool = False
    """It means nothing to a command that turns still pictures into pictures."""
    of_camera: bool = False
    """It says how the camera is placed, whatever is sought."""
    group: str = ""

    @property
    def flag(self) -> str:
        return "--" + self.name.replace("_", "-")

    @property
    def outlasts_teaching(self) -> bool:
        """Whether the page keeps it when it picks a colour or learns a recipe."""
        return self.group != "histogram" and (self.of_camera or self.of_streams or not self.tunable)

    @property
    def expects(self) -> str:
        """The allowed values, in words."""
        if self.kind in ("choice", "choices"):
            return f"{'one' if self.kind == 'choice' else 'any'} of {', '.join(self.choices)}"
        if self.kind == "colours":
            return f"any of {', '.join(self.choices)} and #rrggbb"
        if self.kind not in ("int", "float"):
            return {"bool": "true or false", "text": "text", "picture": "the path of a picture"}[self.kind]
        noun = "odd number" if self.odd else "whole number" if self.kind == "int" else "number"
        limits = ""
        if math.isfinite(self.minimum):
            top = f"to {self.maximum:.10g}" if math.isfinite(self.maximum) else "up"
            limits = f" from {self.minimum:.10g} {top}"
        if self.parts:
            names = f" ({', '.join(self.parts)})" if len(self.parts) <= 4 else ""
            return f"{len(self.parts)} {noun}s{names}{limits}"
        return f"{'an' if self.odd else 'a'} {noun}{limits}"

    def check(self, value: Any) -> Any:
        """`value` in its plain Python form, or a `SettingError`."""
        if value is None:
            return self.default
        if self.kind == "picture" and hasattr(value, "shape"):
            return value
        if hasattr(value, "tolist"):
            value = value.tolist()
        if self.parts:
            if not isinstance(value, tuple | list) or len(value) != len(self.parts):
                raise self._refusal(value)
            return tuple(self._check_number(part, value) for part in value)
        match self.kind:
            case "int" | "float":
                return self._check_number(value, value)
            case "colours":
                return check_colours(self.name, value)
            case "choice":
                return self._check_choice(value)
            case "choices" if isinstance(value, str | tuple | list | set | frozenset):
                chosen = {self._check_choice(word) for word in ([value] if isinstance(value, str) else value)}
                return tuple(word for word in self.choices if word in chosen)
            case "bool" if isinstance(value, bool):
                return value
            case "text" | "picture" if isinstance(value, str | os.PathLike):
                return os.fspath(value)
        raise self._refusal(value)

    def parse(self, text: str) -> Any:
        """The checked value of a flag's text, such as `31`, `2x3` or `10,20,300,200`."""
        number = int if self.kind == "int" else float
        value: Any = text
        try:
            if self.parts:
                value = [number(part) for part in re.split(r"\s*[,x:]\s*|\s+", text.strip().lower())]
            elif self.kind in ("int", "float"):
                value = number(text)
            elif self.kind == "bool":
                value = _TRUTH[text.strip().lower()]
            elif self.kind == "choices":
                value = text.replace(",", " ").split()
        except (KeyError, ValueError):
            raise self._refusal(text) from None
        return self.check(value)

    def format(self, value: Any) -> str:
        """The text that `parse` turns back into `value`."""
        if isinstance(value, tuple | list):
            return ",".join(map(str, value))
        return str(value).lower() if isinstance(value, bool) else str(value)

    def _check_number(self, number: Any, whole_value: Any) -> int | float:
        wanted = Integral if self.kind == "int" else Real
        if isinstance(number, bool) or not isinstance(number, wanted):
            raise self._refusal(whole_value)
        checked: Any = number
        if not (self.minimum <= checked <= self.maximum and abs(checked) < 1e300):
            raise self._refusal(whole_value)
        if self.odd and checked % 2 == 0:
            raise self._refusal(whole_value, f"Try {checked - 1} or {checked + 1}.")
        return int(checked) if self.kind == "int" else float(checked)

    def _check_choice(self, word: Any) -> str:
        if not (known := word_among(word, self.choices)):
            advice = suggest(word, self.choices)
            raise SettingError(f"{self.name} cannot be {reprlib.repr(word)}. {advice}", self.name)
        return known

    def _refusal(self, value: Any, advice: str = "") -> SettingError:
        message = f"{self.name} must be {self.expects}, not {reprlib.repr(value)}. {advice}"
        return SettingError(message.strip(), self.name)
