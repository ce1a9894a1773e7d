"""Finds the frame size that a calibration was made at."""

from __future__ import annotations

import logging
import re

from edgethresh.lazy import np
from edgethresh.measures.calibration.fields import Document, Field
from edgethresh.measures.calibration.lens import Size, centre_offset
from edgethresh.measures.calibration.matrix import is_from_matlab, matrix_fields

log = logging.getLogger(__name__)

_IMAGE = r"(calib(ration|rated)?)?(image|img|im|frame|camera|cam|picture|video)?"
_SIZE = _IMAGE + r"(size|resolution|res|shape|dim|dims|dimensions?)?(wh|hw|px|pixels)?\d?"
"""Names that surely mean the image's size. Others are believed only if they fit the principal point."""
_SIZE_HINT = r".*(size|res|shape|dim|image|img|frame|pixels|format|width|wh).*"
_SIDES = (("width", "height"), ("cols", "rows"), ("columns", "rows"), ("w", "h"), ("x", "y"))
_LEAST_SIDE = 16

# Limits on the principal point's distance from the centre, as shares of the width or the height.
_FITTING_OFFSET = 0.15
_MOST_OFFSET = 0.45


def read_size(document: Document, matrix: np.ndarray) -> Size | None:
    stated = [*_sizes_in_one_field(document, matrix), *_sizes_in_two_fields(document)]
    sure = [(field, size) for field, size, is_sure in stated if is_sure]
    fitting = [(field, size) for field, size, _ in stated if _offset(matrix, size) <= _FITTING_OFFSET]
    # A file may also state the size of a preview or a stream, which the principal point does not fit.
    chosen = [each for each in sure if each in fitting] or sure or fitting
    if not chosen:
        return None
    field, size = chosen[0]
    document.agreed([field for field, _ in chosen], [np.array(size) for _, size in chosen], 0)
    if _offset(matrix, size) > _FITTING_OFFSET:
        statement = (
            f"gives the size {size[0]}x{size[1]}, but the principal point ({matrix[0, 2]:.0f}, "
            f"{matrix[1, 2]:.0f}) is far from its centre. State the size that the calibration was made at."
        )
        if _offset(matrix, size) > _MOST_OFFSET:
            raise document.refusal(field, statement)
        log.warning("%s", document.about(field, statement))
    return size


def read_region(document: Document) -> tuple[int, int, Size] | None:
    """Returns the left, top and size of the `roi` of a ROS CameraInfo message, if the camera crops."""
    parts = {field.name: field.numbers_or_none() for field in document.fields if field.parent == "roi"}
    numbers = [int(n) for name in ("xoffset", "yoffset", "width", "height") for n in parts.get(name) or ()]
    if len(numbers) != 4 or min(numbers[2:]) <= 0:
        return None
    return numbers[0], numbers[1], (numbers[2], numbers[3])


def _sizes_in_one_field(document: Document, matrix: np.ndarray) -> list[tuple[Field, Size, bool]]:
    """Returns each field such as `resolution: [640, 480]`, its size, and whether its name is sure."""
    found = []
    for field in document.named(f"{_SIZE}|{_SIZE_HINT}"):
        numbers = field.numbers_or_none() or []
        has_channels = len(numbers) == 3 and numbers[2] in (1, 3, 4)  # a colour image's shape in NumPy
        if (len(numbers) != 2 and not has_channels) or not _are_sides(numbers[:2]):
            if field.name in ("imagesize", "imgsize", "cameraresolution") and document.numbers(field).any():
                raise document.refusal(field, "must be a width and a height in pixels, such as [640, 480].")
            continue
        size = int(numbers[0]), int(numbers[1])
        if has_channels or re.search("shape|hw$", field.name) or is_from_matlab(document):
            size = size[::-1]
        # Programs store both orders under the same names. The principal point tells them apart.
        if _offset(matrix, size) > max(0.08, 2 * _offset(matrix, size[::-1])):
            size = size[::-1]
        found.append((field, size, bool(re.fullmatch(_SIZE, field.name)) and _is_of_camera(document, field)))
    return found


def _sizes_in_two_fields(document: Document) -> list[tuple[Field, Size, bool]]:
    """Returns the same for each pair such as `image_width` and `image_height`."""
    found, by_place = [], {(field.keys[:-1], field.name): field for field in document.fields}
    for field in document.fields:
        for across, down in _SIDES:
            before, is_side, after = field.name.rpartition(across)
            if not is_side or field.parent == "roi":
                continue
            partner = by_place.get((field.keys[:-1], before + down + after))
            is_sure = (
                across == "width" and re.fullmatch(_IMAGE, before + after) and _is_of_camera(document, field)
            )
            if not partner:
                if is_sure and (before or _are_sides(field.numbers_or_none() or [0.0])):
                    raise document.refusal(field, "has no height beside it. Add the height.")
                continue
            numbers = [*(field.numbers_or_none() or ()), *(partner.numbers_or_none() or ())]
            if len(numbers) == 2 and _are_sides(numbers):
                if across != "x" or re.fullmatch(_SIZE_HINT, field.parent + before):
                    found.append((field, (int(numbers[0]), int(numbers[1])), bool(is_sure)))
            elif is_sure:
                sides = [*document.numbers(field), *document.numbers(partner)]
                # Zeros state no size, and a small bare width may be the chessboard's.
                if max(sides, default=0) >= (1 if before else _LEAST_SIDE):
                    raise document.refusal(field, "and its height must each be a whole number of pixels.")
    return found


def _is_of_camera(document: Document, field: Field) -> bool:
    """Returns whether the field's place in the file makes it the camera's, and not another thing's."""
    place = field.keys[:-1]
    is_beside_matrix = any(matrix.keys[: len(place)] == place for matrix in matrix_fields(document))
    return is_beside_matrix or bool(re.fullmatch(_SIZE, field.parent))


def _are_sides(numbers: list[float]) -> bool:
    return all(number.is_integer() and _LEAST_SIDE <= number <= 1 << 16 for number in numbers)


def _offset(matrix: np.ndarray, size: Size) -> float:
    return max(map(abs, centre_offset(matrix, size)))
