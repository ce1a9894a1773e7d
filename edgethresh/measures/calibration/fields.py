"""The named values of a calibration file, whatever its format and however deeply they are nested."""

from __future__ import annotations

import math
import re
import reprlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from edgethresh.errors import SettingError
from edgethresh.lazy import np
from edgethresh.measures.calibration.formats import Pairs, parse

_MOST_ITEMS = 64
"""No list that describes a lens is longer. Longer ones hold corners or poses."""
_MOST_NODES = 50_000
_MOST_DEPTH = 8

_UNRELATED = re.compile(
    r"std|deviation|sigma|error|uncertain|covariance|board|pattern|object|marker|observation|extrinsic"
    r"|rvec|tvec|rotation|translation|rectif|undist|optimal|refined|^new|new$|initial|guess|flags|distance"
)
"""Keys that tools write beside the lens: its error bars, the target, the poses and derived matrices."""
_ARRAY_CALL = re.compile(r"\b(?:np\.|numpy\.)?(?:array|matrix|float32|float64)\(|dtype *= *[\w.'\"]+")


class NotNumbers(ValueError):
    """A value is something other than finite numbers. The message says what it is."""


@dataclass(frozen=True)
class Field:
    keys: tuple[str, ...]
    """The keys that lead to it, as the file spells them. The last one is its own."""
    value: Any
    shape: tuple[int, int] | None = None
    """The rows and columns that the file declares for it."""

    @property
    def name(self) -> str:
        """Its key in lower-case letters and digits, so that `dist_coeffs` equals `distCoeffs`."""
        return plain_name(self.keys[-1])

    @property
    def parent(self) -> str:
        return plain_name(self.keys[-2]) if len(self.keys) > 1 else ""

    @property
    def word(self) -> str:
        """Its value in lower-case letters and digits, or nothing if it is a list."""
        return "" if isinstance(self.value, list) else plain_name(str(self.value)[:80])

    def numbers_or_none(self) -> list[float] | None:
        try:
            return _numbers_in(self.value)
        except NotNumbers:
            return None


class Document:
    """A parsed calibration file, which finds fields by name and words errors with their lines."""

    def __init__(self, path: Path) -> None:
        self.path = path
        tree, self._text = parse(path)
        self._nodes = 0
        self.unrelated: list[Field] = []
        """The fields whose names say that they are not about the lens. They are not in `fields`."""
        self.fields = list(self._walk(tree, (), 0))

    def named(self, pattern: str) -> list[Field]:
        return [field for field in self.fields if re.fullmatch(pattern, field.name)]

    def numbers(self, field: Field) -> np.ndarray:
        try:
            return np.array(_numbers_in(field.value))
        except NotNumbers as error:
            raise self.refusal(field, f"holds {error}. Write plain numbers there.") from None

    def agreed(self, fields: list[Field], values: list[np.ndarray], tolerance: float) -> np.ndarray:
        """Returns the first of `values`, which belong to `fields`, and refuses if another one differs."""
        for field, value in zip(fields, values, strict=True):
            if value.shape != values[0].shape or np.abs(value - values[0]).max(initial=0) > tolerance:
                other = "an earlier one" if field.keys == fields[0].keys else _label(fields[0])
                raise self.refusal(
                    field,
                    f"differs from {other}, so the file describes more than one camera or calibration. "
                    "Keep only the one that you use.",
                )
        return values[0]

    def scalar(self, pattern: str) -> float | None:
        """Returns the single number that has such a name, if there is one."""
        fields = [field for field in self.named(pattern) if not isinstance(field.value, list)]
        values = [self.numbers(field) for field in fields]
        for field, value in zip(fields, values, strict=True):
            if len(value) != 1:
                raise self.refusal(field, "must be one number, with a point as its decimal mark.")
        return float(self.agreed(fields, values, 1e-6)[0]) if fields else None

    def about(self, field: Field, statement: str) -> str:
        """Returns a sentence that names the file, the field's line and the field, and then the statement."""
        position = 0
        for key in field.keys:
            uncommented_key = re.compile(rf"(?m)^[^#\n]*?(?<!\w)({re.escape(key)})(?!\w)")
            if found := uncommented_key.search(self._text, self._text.rfind("\n", 0, position) + 1):
                position = found.start(1)
        line = self._text.count("\n", 0, position) + 1
        return f"{self.path}{f', line {line}' if self._text else ''}: {_label(field)} {statement}"

    def refusal(self, field: Field, statement: str) -> SettingError:
        return SettingError(self.about(field, statement))

    def _walk(self, node: Any, keys: tuple[str, ...], depth: int) -> Iterator[Field]:
        self._nodes += 1
        if self._nodes > _MOST_NODES:  # YAML's aliases can make a small file hold billions.
            raise SettingError(f"{self.path} has over {_MOST_NODES} entries, so it is no calibration file.")
        if depth > _MOST_DEPTH:
            return
        if isinstance(node, Pairs):
            parts = dict(node)
            if keys and "data" in parts and not isinstance(parts["data"], Pairs):
                # OpenCV, ROS and PhotonVision write a matrix as its rows, cols and data.
                yield from (Field(keys, value, _shape_of(parts)) for key, value in node if key == "data")
                node = Pairs(pair for pair in node if pair[0] not in ("data", "rows", "cols", "sizes"))
            for key, value in node:
                inner = tuple(key.split("."))  # as in Camera.fx
                if not _UNRELATED.search(plain_name(inner[-1])):
                    yield from self._walk(value, keys + inner, depth + 1)
                else:
                    data = dict(value).get("data") if isinstance(value, Pairs) else value
                    self.unrelated.append(Field(keys + inner, data))
        elif isinstance(node, list) and any(isinstance(item, Pairs) for item in node):
            for item in node if len(node) <= _MOST_ITEMS or not keys else ():
                yield from self._walk(item, keys, depth + 1)
        elif keys:
            is_column = isinstance(node, list) and all(
                isinstance(row, list) and len(row) == 1 for row in node
            )
            yield Field(keys, node, (len(node), 1) if is_column else None)


def plain_name(key: str) -> str:
    return re.sub("[^a-z0-9]", "", key.lower())


def _label(field: Field) -> str:
    return ".".join(key if len(key) <= 40 and key.isprintable() else reprlib.repr(key) for key in field.keys)


def _shape_of(matrix: dict[str, Any]) -> tuple[int, int] | None:
    try:
        rows, columns = _numbers_in([matrix.get("rows"), matrix.get("cols")])
    except ValueError:
        return None
    return int(rows), int(columns)


def _numbers_in(value: Any) -> list[float]:
    """Flattens nested lists, and text such as `1 2 3`, `(640, 480)`, `640x480` or `np.array([1, 2])`."""
    numbers: list[float] = []
    pending, visits = [value], 0
    while pending:
        item, visits = pending.pop(), visits + 1
        if visits > 4 * _MOST_ITEMS or len(numbers) > _MOST_ITEMS:
            raise NotNumbers("too many values")
        if isinstance(item, list):
            pending.extend(reversed(item))
        elif item is not value or item not in (None, "null", "None", "~"):
            text = _ARRAY_CALL.sub(" ", str(item)[: 64 * _MOST_ITEMS])
            text = re.sub(r"(?<=\d) ?[xX\xd7] ?(?=\d)", " ", text)
            if re.search(r"[,\[]\s*,", text) or (item is not value and not text):
                raise NotNumbers("an empty place")
            numbers += map(_number, re.findall(r"[^\s,;()\[\]]+", text))
    return numbers


def _number(word: str) -> float:
    try:
        if math.isfinite(number := float(word)):
            return number
    except ValueError:
        pass
    raise NotNumbers(f"{reprlib.repr(word)}, which is not a finite number")
