"""Yaw and pitch, against OpenCV's forward projection."""

import json

import cv2
import numpy as np
import pytest

import edgethresh as et
from tests.steps.frame.test_turn import EVERY_TURN, upright

MATRIX = np.array([[500.0, 0, 331], [0, 505, 228], [0, 0, 1]])
DISTORTION = np.array([-0.32, 0.12, 0.001, -0.002, -0.02])
ROS = """\
image_width: 640
image_height: 480
camera_name: narrow_stereo
camera_matrix:
  rows: 3
  cols: 3
  data: {matrix}
distortion_model: {model}
distortion_coefficients:
  rows: 1
  cols: 5
  data: {distortion}
"""


def ray(yaw, pitch):
    yaw, pitch = np.radians([yaw, pitch])
    return np.array([[[np.sin(yaw) * np.cos(pitch), -np.sin(pitch), np.cos(yaw) * np.cos(pitch)]]])


def spot_at(pixel, scale=1):
    rows, columns = np.indices((round(480 * scale), round(640 * scale)))
    x, y = (pixel + 0.5) * scale - 0.5
    return (np.hypot(columns - x, rows - y) < 9) * np.uint8(255)


def angles(frame, **settings):
    found = et.Binarizer("fixed", measure=("centroid", "blobs"), **settings)(frame).measurements
    (blob,) = found.blobs.largest
    assert (blob.yaw, blob.pitch) == (found.centroid.yaw, found.centroid.pitch)
    return blob.yaw, blob.pitch


def project(yaw, pitch, matrix=MATRIX, distortion=DISTORTION):
    return cv2.projectPoints(ray(yaw, pitch), np.zeros(3), np.zeros(3), matrix, distortion)[0].ravel()


def write(path):
    if path.suffix == ".npz":
        np.savez(path, mtx=MATRIX, dist=DISTORTION[None])
    elif path.stem == "ros":
        path.write_text(
            ROS.format(matrix=MATRIX.ravel().tolist(), distortion=DISTORTION.tolist(), model="plumb_bob")
        )
    elif path.stem == "photon":
        parts = {"cameraIntrinsics": MATRIX, "distCoeffs": DISTORTION}
        fields = {name: {"data": value.ravel().tolist()} for name, value in parts.items()}
        path.write_text(json.dumps(fields | {"resolution": {"width": 640.0, "height": 480.0}}))
    else:
        storage = cv2.FileStorage(str(path), cv2.FILE_STORAGE_WRITE)
        fields = {
            "image_width": 640,
            "image_height": 480,
            "camera_matrix": MATRIX,
            "distortion_coefficients": DISTORTION,
        }
        for name, value in fields.items():
            storage.write(name, value)
        storage.release()
    return path


def test_from_the_field_of_view():
    matrix = np.array([[320, 0, 319.5], [0, 320, 239.5], [0, 0, 1]])
    assert angles(spot_at(project(30, -20, matrix, None)), fov=90) == pytest.approx((30, -20), abs=0.05)
    assert angles(spot_at(np.array([319.5, 239.5]))) == (None, None)


@pytest.mark.parametrize("name", ["cv.yml", "cv.xml", "cv.json", "ros.yaml", "photon.json", "tutorial.npz"])
def test_from_each_kind_of_file(tmp_path, name):
    found = angles(spot_at(project(-32, 21)), calibration=write(tmp_path / name))
    assert found == pytest.approx((-32, 21), abs=0.05)


def test_a_fisheye(tmp_path):
    text = ROS.format(matrix=MATRIX.ravel().tolist(), distortion=DISTORTION[1:].tolist(), model="equidistant")
    (tmp_path / "wide.yaml").write_text(text)
    pixel = cv2.fisheye.projectPoints(ray(28, 15), np.zeros(3), np.zeros(3), MATRIX, DISTORTION[1:])[
        0
    ].ravel()
    assert angles(spot_at(pixel), calibration=tmp_path / "wide.yaml") == pytest.approx((28, 15), abs=0.05)


@EVERY_TURN
def test_under_roi_a_turn_and_another_size(tmp_path, turn):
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
    settings = {"calibration": write(tmp_path / "ros.yaml"), "roi": roi, **turn}
    assert angles(spot_at(project(17, 9), 0.5), **settings) == pytest.approx(expected, abs=0.1)


def test_what_cannot_be_used_is_refused(tmp_path):
    with pytest.raises(et.SettingError, match=r"made at 640x480.*640x360"):
        angles(np.zeros((360, 640), np.uint8), calibration=write(tmp_path / "ros.yaml"))
    (tmp_path / "bad.yaml").write_text("")
    with pytest.raises(et.SettingError, match="no usable camera_matrix"):
        et.Binarizer(calibration=tmp_path / "bad.yaml")
    with pytest.raises(et.SettingError, match="Cannot read the calibration file"):
        et.Binarizer(calibration=tmp_path / "none.yaml")
