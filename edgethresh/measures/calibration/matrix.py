"""Finds the camera matrix in a calibration file."""

from __future__ import annotations

from edgethresh.errors import SettingError
from edgethresh.lazy import np
from edgethresh.measures.calibration.fields import Document, Field

_NAMES = (
    r"(left|right)?(camera|cam|calibration|calib)?\d?"
    r"((intrinsics?|k)(matrix|mtx|mat|parameters|params)?|matrix|mtx|mat|m)k?(\d*|left|right|l|r)"
)
_LEAST_FOCAL_LENGTH = 10
"""In pixels. A smaller one is in millimetres, or is a share of the width."""
_SAME_PIXELS = 0.51
"""Two statements of one matrix may differ by this much, since one may be rounded."""


def matrix_fields(document: Document) -> list[Field]:
    """Returns the fields that are named like a matrix. K1 is one in a stereo file, but k1 is a number."""
    return [field for field in document.named(_NAMES) if len(field.numbers_or_none() or ()) != 1]


def read_matrix(document: Document) -> np.ndarray:
    """Returns OpenCV's 3x3 matrix, whose pixels count from 0."""
    fields, matrices, refusals = [], [], []
    for field in matrix_fields(document):
        try:
            matrices.append(_matrix_in(document, field))
            fields.append(field)
        except SettingError as refusal:  # A name as short as M may mean something else.
            refusals.append(refusal)
    if matrices:
        matrix = document.agreed(fields, matrices, _SAME_PIXELS)
    elif refusals:
        raise refusals[0]
    else:
        matrix = _from_separate_numbers(document)
    if is_from_matlab(document):
        matrix[:2, 2] -= 1
    return matrix


def is_from_matlab(document: Document) -> bool:
    """MATLAB counts pixels from 1, and gives a size as rows and columns."""
    return any(field.keys[-1] == "RadialDistortion" for field in document.fields)


def _matrix_in(document: Document, field: Field) -> np.ndarray:
    numbers = document.numbers(field)
    if len(numbers) == 4 and "intrinsic" in field.name:  # Kalibr's form
        focal_x, focal_y, x, y = numbers
        numbers = np.array([focal_x, 0, x, 0, focal_y, y, 0, 0, 1])
    if len(numbers) != 9:
        raise document.refusal(
            field,
            f"has {len(numbers)} numbers, but a camera matrix has 9: fx, 0, cx, 0, fy, cy, 0, 0, 1. "
            "Look for a missing number or a decimal comma.",
        )
    matrix = numbers.reshape(3, 3)
    if matrix[2, :2].any() and not matrix[:2, 2].any():  # MATLAB's IntrinsicMatrix is transposed.
        matrix = matrix.T.copy()
    return _checked(document, field, matrix)


def _from_separate_numbers(document: Document) -> np.ndarray:
    names = ("fx|fu|focal(length)?x", "fy|fv|focal(length)?y", "cx|cu|ppx|u0", "cy|cv|ppy|v0")
    numbers, fields = [document.scalar(name) for name in names], document.named(names[0])
    if not fields and (centres := document.named("principalpoint")):
        fields = document.named("focallength")
        numbers = [number for field in (*fields, *centres) for number in document.numbers(field)]
    if not fields or len(numbers) != 4 or None in numbers:
        keys = ", ".join(list(dict.fromkeys(ascii(field.keys[-1][:30]) for field in document.fields))[:8])
        raise SettingError(
            f"{document.path} holds no usable camera_matrix, nor all of fx, fy, cx and cy. "
            + (f"Its keys include {keys}. " if keys else "")
            + "Name the file that the calibration tool wrote, or rename the matrix's key to camera_matrix."
        )
    focal_x, focal_y, x, y = numbers
    return _checked(document, fields[0], np.array([[focal_x, 0, x], [0, focal_y, y], [0, 0, 1]]))


def _checked(document: Document, field: Field, matrix: np.ndarray) -> np.ndarray:
    if not matrix.any():
        raise document.refusal(field, "is all zeros, so this camera has not been calibrated. Calibrate it.")
    if not np.allclose([matrix[1, 0], *matrix[2]], [0, 0, 0, 1], atol=1e-6):
        raise document.refusal(field, "is no camera matrix. Its order must be fx, 0, cx, 0, fy, cy, 0, 0, 1.")
    if min(matrix[0, 0], matrix[1, 1]) < _LEAST_FOCAL_LENGTH:
        raise document.refusal(
            field, f"has the focal lengths {matrix[0, 0]:g} and {matrix[1, 1]:g}. Give them in pixels."
        )
    return matrix
