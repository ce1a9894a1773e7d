"""Reads a calibration file. A file is understood as a whole, or refused with the cause."""

from __future__ import annotations

from pathlib import Path

from edgethresh.errors import SettingError
from edgethresh.measures.calibration.distortion import read_distortion, read_is_fisheye
from edgethresh.measures.calibration.fields import Document
from edgethresh.measures.calibration.image_size import read_region, read_size
from edgethresh.measures.calibration.lens import Calibration
from edgethresh.measures.calibration.matrix import read_matrix


def read_calibration(name: str) -> Calibration:
    """Returns the lens that a file describes. docs/calibration.md lists the forms that are read."""
    try:
        document = Document(Path(name))
        is_fisheye = read_is_fisheye(document)  # first, since other models have other kinds of matrix
        matrix = read_matrix(document)
        size = read_size(document, matrix)
        distortion, is_fisheye = read_distortion(document, is_fisheye)
    except SettingError as error:
        raise SettingError(f"calibration: {error}", "calibration") from None
    if region := read_region(document):
        left, top, size = region
        matrix[:2, 2] -= left, top
    return Calibration(matrix, distortion, size, is_fisheye)
