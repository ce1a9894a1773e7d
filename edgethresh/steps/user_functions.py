"""Runs the caller's own functions on the plane and on the mask."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from edgethresh.errors import UserFunctionError
from edgethresh.lazy import np
from edgethresh.pictures.arrays import with_adjacent_columns
from edgethresh.pictures.view import View
from edgethresh.settings.declaring import functions
from edgethresh.steps.step import Cleaning, Preparation
from edgethresh.steps.values import Plane


class UserPreparation(Preparation):
    prepare = functions("Pass the 8-bit plane through these functions, just before the threshold.")

    def is_on(self) -> bool:
        return bool(self.prepare)

    def apply(self, plane: Plane, view: View) -> None:
        for function in self.prepare:
            # It gets a copy, since the plane may be the caller's frame and the function may write to it.
            answer = _call("prepare", function, plane.pixels.copy())
            if answer.dtype == bool:
                answer = answer * np.uint8(255)
            if answer.dtype != np.uint8:
                advice = "Scale it to 0..255 and convert it with astype(np.uint8)."
                raise _failure("prepare", function, f"returned {answer.dtype}, not uint8. {advice}")
            plane.pixels = with_adjacent_columns(answer)
        plane.may_show_more = True

    def for_warm_up(self, blank: np.ndarray) -> dict[str, Any]:
        return self.dropped()


class UserCleaning(Cleaning):
    clean = functions("Pass the mask through these functions, just before the blob filters and measurements.")

    def is_on(self) -> bool:
        return bool(self.clean)

    def apply(self, mask: np.ndarray, view: View) -> None:
        for function in self.clean:
            answer = _call("clean", function, mask.copy())  # a copy, which the function may keep
            if self.method.classes > 2 and answer.dtype == np.uint8:
                mask[:] = answer
            else:  # the kernels rely on a mask of 0 and 255 alone
                np.multiply(answer != 0, np.uint8(255), out=mask)

    def for_warm_up(self, blank: np.ndarray) -> dict[str, Any]:
        return self.dropped()


def _call(setting: str, function: Callable[[Any], Any], picture: np.ndarray) -> np.ndarray:
    """Returns the function's answer, which is an array of numbers with the picture's shape."""
    shape = picture.shape
    try:
        answer = function(picture)
    except Exception as error:
        raise _failure(setting, function, f"raised {type(error).__name__}: {error}") from error
    if not hasattr(answer, "__array_interface__") or (array := np.asarray(answer)).dtype.kind not in "biuf":
        found = "None" if answer is None else f"a {type(answer).__name__}"
        raise _failure(setting, function, f"returned {found}. Return one array of numbers, of shape {shape}.")
    if array.shape != shape:
        raise _failure(setting, function, f"returned the shape {array.shape}. Return the shape {shape}.")
    return array


def _failure(setting: str, function: Callable[[Any], Any], problem: str) -> UserFunctionError:
    function = getattr(function, "func", function)  # functools.partial has no name of its own
    name = getattr(function, "__name__", type(function).__name__)
    if name == "<lambda>":
        name += f" at {function.__code__.co_filename}:{function.__code__.co_firstlineno}"
    return UserFunctionError(f"The {setting} function {name} {problem}")
