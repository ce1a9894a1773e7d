"""Yaw and pitch, against OpenCV's forward projection."""

import numpy as np
import pytest

import edgethresh as et
from tests.measures.calibration import samples
from tests.measures.calibration.samples import FISHEYE, project, ray, ros_yaml
from tests.steps.frame.test_turn import EVERY_TURN, upright


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (tmp_path / "lens.yaml").write_text(text)
        return tmp_path / "lens.yaml"

    return save


def spot_at(pixel, scale=1 / 3):
    """Draws a spot at a pixel of the calibrated frame, in a frame of `scale` times that size."""
    rows, columns = np.indices([round(side * scale) for side in samples.SIZE[::-1]])
    x, y = (pixel + 0.5) * scale - 0.5
    return (np.hypot(columns - x, rows - y) < 9) * np.uint8(255)


def angles(frame, **settings):
    found = et.Binarizer("fixed", measure=("centroid", "blobs"), **settings)(frame).measurements
    (blob,) = found.blobs.largest
    assert (blob.yaw, blob.pitch) == (found.centroid.yaw, found.centroid.pitch)
    return blob.yaw, blob.pitch


def test_from_the_field_of_view():
    matrix = np.array([[960, 0, 959.5], [0, 960, 719.5], [0, 0, 1]])
    assert angles(spot_at(project(30, -20, matrix, None)), fov=90) == pytest.approx((30, -20), abs=0.05)
    assert angles(spot_at(matrix[:2, 2])) == (None, None)


def test_from_a_calibration(saved):
    found = angles(spot_at(project(-32, 21)), calibration=saved(ros_yaml()))
    assert found == pytest.approx((-32, 21), abs=0.05)


def test_from_a_fisheye_calibration(saved):
    spot = spot_at(project(28, 15, distortion=FISHEYE, is_fisheye=True))
    assert angles(spot, calibration=saved(samples.FISHEYE_SCRIPT)) == pytest.approx((28, 15), abs=0.05)


def test_a_doubtful_size_is_warned_of_once_and_a_new_size_is_checked(saved, caplog):
    text = ros_yaml().replace("image_width: 1920\nimage_height: 1440\n", "")
    binarizer = et.Binarizer("fixed", measure="centroid", calibration=saved(text))
    for _ in range(3):
        binarizer(np.zeros((1440, 1700), np.uint8))
    assert caplog.text.count("states no image size") == 1
    with pytest.raises(et.SettingError, match="states no image size"):
        binarizer(np.zeros((480, 640), np.uint8))


@EVERY_TURN
def test_under_roi_a_turn_and_another_size(saved, turn):
    right, down, ahead = ray(17, 9).ravel()
    compass = np.zeros((3, 3, 2))
    compass[1, 2], compass[2, 1], compass[1, 0], compass[0, 1] = (
        (right, 0),
        (down, 0),
        (-right, 0),
        (-down, 0),
    )
    right, down = upright(compass, **turn)[[1, 2], [2, 1], 0]
    expected = np.degrees([np.arctan2(right, ahead), -np.arcsin(down)])
    roi = (11, 17, 220, 290) if turn["rotate"] % 180 else (11, 17, 300, 220)
    settings = {"calibration": saved(ros_yaml()), "roi": roi, **turn}
    assert angles(spot_at(project(17, 9), 1 / 6), **settings) == pytest.approx(expected, abs=0.1)


def test_what_cannot_be_used_is_refused(saved, tmp_path):
    with pytest.raises(et.SettingError, match=r"made at 1920x1440.*640x360"):
        angles(np.zeros((360, 640), np.uint8), calibration=saved(ros_yaml()))
    with pytest.raises(et.SettingError, match="no usable camera_matrix"):
        et.Binarizer(calibration=saved(""))
    with pytest.raises(et.SettingError, match="Cannot read the calibration file"):
        et.Binarizer(calibration=tmp_path / "none.yaml")
