"""The lens model, against OpenCV's forward projections."""

import numpy as np
import pytest

import edgethresh as et
from edgethresh.measures.calibration import Calibration
from tests.measures.calibration.samples import DISTORTION, FISHEYE, MATRIX, project, ray


def unit(rays):
    return rays / np.linalg.norm(rays, axis=1, keepdims=True)


@pytest.mark.parametrize(
    ("distortion", "is_fisheye", "widest"),
    [
        (DISTORTION, False, 44),
        ([0.4, 0.6, 0.004, -0.003, 0.3], False, 44),
        ([2.1, 0.6, 0, 0, 0.01, 2.5, 1.3, 0.1], False, 66),
        (FISHEYE, True, 88),
    ],
)
def test_rays_are_right_out_to_the_corners(distortion, is_fisheye, widest):
    lens = Calibration(MATRIX, np.array(distortion), None, is_fisheye)
    directions = [(yaw, yaw * slope) for yaw in np.linspace(-widest, widest, 9) for slope in (0, 0.6)]
    pixels = np.array([project(*each, MATRIX, lens.distortion, is_fisheye) for each in directions])
    expected = np.array([ray(*each).ravel() for each in directions])
    np.testing.assert_allclose(unit(lens.rays(pixels)), expected, atol=1e-4)


def test_a_fisheye_sees_behind_itself():
    """Without distortion, a fisheye's radius is the focal length times the angle."""
    pixel = MATRIX[:2, 2] + (MATRIX[0, 0] * np.radians(100), 0)
    found = Calibration(MATRIX, np.zeros(4), None, is_fisheye=True).rays(pixel[None])
    np.testing.assert_allclose(unit(found), ray(100, 0)[0], atol=1e-4)


@pytest.mark.parametrize("size", [(640, 480), (1600, 1200), (2592, 1944), (1920, 1080), (1440, 1920)])
def test_without_a_size_a_principal_point_far_from_the_centre_is_refused(size):
    with pytest.raises(et.SettingError, match=r"states no image size.*image_width"):
        Calibration(MATRIX, DISTORTION, None).at(size)


def test_without_a_size_a_doubtful_principal_point_is_warned_of(caplog):
    lens = Calibration(MATRIX, DISTORTION, None)
    assert np.array_equal(lens.at((1920, 1440)).matrix, MATRIX) and not caplog.records
    assert np.array_equal(lens.at((1700, 1440)).matrix, MATRIX) and "states no image size" in caplog.text
