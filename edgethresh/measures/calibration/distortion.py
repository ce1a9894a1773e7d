"""Finds the distortion model and its coefficients in a calibration file."""

from __future__ import annotations

import logging
import re
from itertools import pairwise

from edgethresh.errors import SettingError
from edgethresh.lazy import np
from edgethresh.measures.calibration.fields import Document, Field
from edgethresh.measures.calibration.matrix import matrix_fields

log = logging.getLogger(__name__)

_PINHOLE_ORDER = ("k1", "k2", "p1", "p2", "k3", "k4", "k5", "k6", "s1", "s2", "s3", "s4", "taux", "tauy")
_FISHEYE_ORDER = ("k1", "k2", "k3", "k4")
_PINHOLE_COUNTS = (4, 5, 8, 12, 14)

_LIST_NAMES = r"(d|kc|dist(ortions?|orsion)?(co\w*|param\w*)?)\d*"
_LOOSE_LIST_NAMES = r"(?!.*(radial|tangential|model|type|cent|size)).*dist.*|d?coef\w*|d(l|r|left|right)"
"""These count only in a file that has none of `_LIST_NAMES`."""
_OTHER_LISTS = r"[rptq]\d?|rms.*|.*(projection|roi|pose|points|corners).*|t(cam|imu|bs|cn).*"
"""Lists that are known not to be distortion, beside those that `Document` leaves out."""

_MODEL_KEYS = r"(dist(ortion)?|lens)(model|type)(name)?"
_LOOSE_MODEL_KEYS = r"(camera|cam|calib(ration)?|projection)?(model|type|modeltype)|lens|distortion"
"""These may also hold something else, such as the name of the camera."""
_FISHEYE_SWITCHES = r"(calibrate)?(is|use)?fisheye(model|lens)?"
_FISHEYE_WORDS = r".*(fisheye|equidist|kannala).*|(pinhole)?equi|kb[48]?"
_PINHOLE_WORDS = r".*(plumbbob|rational|radtan|radialtangential|brown|opencv|pinhole).*|standard|none|normal"
_UNSUPPORTED_WORDS = r".*(omni|ster[ei]ographic|inverse|scaramuzza|doublesphere|cahv).*|ds|e?ucm|mei|fov"

_MOST_TANGENTIAL = 0.02
"""Four coefficients of no stated model are unlikely to be a pinhole's if p1 or p2 is larger."""
_SAME_COEFFICIENT = 1e-3
_STATE_THE_MODEL = "Add distortion_model: equidistant for a fisheye lens, or plumb_bob for an ordinary one."


def read_is_fisheye(document: Document) -> bool | None:
    """Returns None if the file names no lens model, and refuses a model that is not supported."""
    for field in document.named("xi|mappingcoefficients"):
        raise document.refusal(field, "belongs to an omnidirectional model. Calibrate with OpenCV's fisheye.")
    answers = [
        field.word in ("true", "yes", "on") or field.numbers_or_none() == [1]
        for field in document.named(_FISHEYE_SWITCHES)
        if len(field.numbers_or_none() or ()) <= 1
    ]
    for field in document.named(f"{_MODEL_KEYS}|{_LOOSE_MODEL_KEYS}"):
        is_known = re.fullmatch(f"{_FISHEYE_WORDS}|{_PINHOLE_WORDS}", field.word)
        is_unknown = re.fullmatch(_MODEL_KEYS, field.name) and field.word not in ("", "null") and not is_known
        if is_unknown or re.fullmatch(_UNSUPPORTED_WORDS, field.word):
            raise document.refusal(
                field,
                f"is {str(field.value)[:40]!r}, which is not supported. The models are plumb_bob (radtan), "
                "rational_polynomial and equidistant (fisheye).",
            )
        if is_known:
            answers.append(bool(re.fullmatch(_FISHEYE_WORDS, field.word)))
    return any(answers) if answers else None  # Kalibr calls a fisheye "pinhole" and "equidistant".


def read_distortion(document: Document, is_fisheye: bool | None) -> tuple[np.ndarray, bool]:
    """Returns the coefficients in OpenCV's order, and whether they are a fisheye's."""
    named = _named_coefficients(document)
    if not (fields := _list_fields(document)):
        if not named:
            _check_none_is_overlooked(document)
            return np.zeros(4), bool(is_fisheye)
        if is_fisheye is None and "k4" in named and "p1" not in named:
            raise SettingError(f"{document.path} gives k1 to k4 but no lens model. {_STATE_THE_MODEL}")
        order = _FISHEYE_ORDER if is_fisheye else _PINHOLE_ORDER
        if strays := [name for name in named if name not in order and named[name]]:
            raise SettingError(f"{document.path} gives {strays[0]}, which a fisheye lacks. Check its model.")
        return np.array([named.get(name, 0.0) for name in order]), bool(is_fisheye)

    field = fields[0]
    coefficients = document.agreed(fields, [document.numbers(each) for each in fields], _SAME_COEFFICIENT)
    if is_fisheye is None:
        is_fisheye = len(coefficients) == 4 and _are_four_of_fisheye(document, field, coefficients)
    if is_fisheye and not coefficients[4:].any():
        coefficients = coefficients[:4]
    _check_count(document, field, coefficients, is_fisheye)
    listed = dict(zip(_FISHEYE_ORDER if is_fisheye else _PINHOLE_ORDER, coefficients, strict=False))
    for name, value in named.items():
        if abs(listed.get(name, 0) - value) > _SAME_COEFFICIENT:
            raise document.refusal(field, f"differs from the {name} that the file also gives. Keep only one.")
    return coefficients, is_fisheye


def _list_fields(document: Document) -> list[Field]:
    """Returns the fields that list all the coefficients. An empty list counts as none."""

    def is_list(field: Field) -> bool:
        is_model = re.fullmatch(f"{_FISHEYE_WORDS}|{_PINHOLE_WORDS}|true|false", field.word)
        return field.numbers_or_none() != [] and not is_model

    exact = list(filter(is_list, document.named(_LIST_NAMES)))
    loose = [
        field
        for field in document.fields
        if re.fullmatch(_LOOSE_LIST_NAMES, field.name)
        or (field.name in ("values", "params", "parameters") and "dist" in field.parent)
    ]
    for fields in (exact, loose):
        if several := [each for each in filter(is_list, fields) if len(each.numbers_or_none() or ()) != 1]:
            return several
    return exact


def _named_coefficients(document: Document) -> dict[str, float]:
    """Returns those that stand alone, as `k1` does, or in MATLAB's radial and tangential lists."""
    named = {}
    matrices = {field.name for field in matrix_fields(document)}
    for name in _PINHOLE_ORDER:
        is_stereo_matrix = any(len(each.numbers_or_none() or ()) >= 9 for each in document.named(name))
        if name not in matrices and not is_stereo_matrix and (value := document.scalar(name)) is not None:
            named[name] = value
    for kind, names, counts in (("radial", "k", (1, 2, 3, 6)), ("tangential", "p", (2,))):
        if fields := document.named(f"(dist(ortion)?)?{kind}(dist(ortion)?)?(co\\w*)?"):
            values = document.agreed(fields, [document.numbers(each) for each in fields], _SAME_COEFFICIENT)
            if len(values) not in counts:
                raise document.refusal(
                    fields[0], f"has {len(values)} numbers, which is no count of {kind} coefficients."
                )
            named |= {f"{names}{index}": value for index, value in enumerate(values.tolist(), 1)}
    return named


def _are_four_of_fisheye(document: Document, field: Field, coefficients: np.ndarray) -> bool:
    """Decides between k1, k2, p1, p2 and a fisheye's k1 to k4, for a file that names no model."""
    if document.named("dim"):  # The usual script for cv2.fisheye saves DIM, K and D.
        return True
    if not coefficients.any():
        return False
    # cv2.fisheye returns D as a column, and ost.txt has at least five numbers for any other lens.
    is_fisheye = (field.name == "d" and field.shape == (4, 1)) or (
        field.name == "distortion" and any(each.keys[-1] == "camera matrix" for each in document.fields)
    )
    if not is_fisheye and np.abs(coefficients[2:]).max() > _MOST_TANGENTIAL:
        raise document.refusal(field, f"has 4 numbers that look like a fisheye's. {_STATE_THE_MODEL}")
    reading = "a fisheye's k1 to k4" if is_fisheye else "k1, k2, p1 and p2"
    log.warning(
        "%s", document.about(field, f"has 4 numbers, which are read as {reading}. {_STATE_THE_MODEL}")
    )
    return is_fisheye


def _check_count(document: Document, field: Field, coefficients: np.ndarray, is_fisheye: bool) -> None:
    count, expected = len(coefficients), None
    if is_fisheye:
        expected = None if count == 4 else "a fisheye lens has 4"
    elif count not in _PINHOLE_COUNTS:
        expected = "OpenCV's model has 4, 5, 8, 12 or 14"
    elif field.shape and count < field.shape[0] * field.shape[1]:
        expected = f"its rows and cols call for {field.shape[0] * field.shape[1]}"
    if expected:
        raise document.refusal(
            field, f"has {count} numbers, but {expected}. Look for a missing number or a decimal comma."
        )
    for whole, fraction in pairwise(coefficients.tolist()):
        if whole.is_integer() and fraction.is_integer() and fraction > 0:
            raise document.refusal(
                field, f"holds {whole:.0f},{fraction:.0f}, which looks like a decimal comma. Write a point."
            )


def _check_none_is_overlooked(document: Document) -> None:
    """Refuses a file in which some list might be the distortion, and warns of one that has no such list."""
    matrices = matrix_fields(document)
    doubtful = [field for field in document.unrelated if re.search("dist(?!ance)|coef", field.name)]
    for field in (*document.fields, *doubtful):
        count = len(field.numbers_or_none() or ())
        if 4 <= count <= 14 and field not in matrices and not re.fullmatch(_OTHER_LISTS, field.name):
            raise document.refusal(
                field,
                f"is an unknown list of {count} numbers. If it is the lens's distortion, rename it to "
                "distortion_coefficients. If not, remove it.",
            )
    for field in document.named("rows|cols"):
        if re.fullmatch(_LIST_NAMES, field.parent):
            raise document.refusal(field, "has no data beside it. Check that the file is whole.")
    log.warning(
        "%s holds no distortion_coefficients, so the lens is taken to have no distortion. "
        "Angles near the edges may be out by a few degrees.",
        document.path,
    )
