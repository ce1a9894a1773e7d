"""Each form of calibration file gives the angles that OpenCV projects, or is refused with its cause."""

import gzip
import json
import pickle
import re

import cv2
import numpy as np
import pytest
import yaml

import edgethresh as et
from edgethresh.measures.calibration import read_calibration
from tests.measures.calibration import samples
from tests.measures.calibration.samples import DISTORTION, FISHEYE, MATRIX, SIZE, flat, project, ray, store

K, D = MATRIX.tolist(), flat(DISTORTION)
ROS = samples.ros_yaml()


@pytest.fixture
def saved(tmp_path):
    def save(content):
        text = json.dumps(content, indent=1) if isinstance(content, dict) else content
        (tmp_path / "lens").write_bytes(text if isinstance(text, bytes) else text.encode())
        return tmp_path / "lens"

    return save


def assert_understood(path, distortion=DISTORTION, is_fisheye=False, shrink=3):
    """Checks directions across a frame that is `shrink` times smaller than the calibrated one."""
    lens = read_calibration(str(path)).at((SIZE[0] // shrink, SIZE[1] // shrink))
    for yaw, pitch in ((30, 0), (-27, 19), (4, -21)):
        pixel = (project(yaw, pitch, MATRIX, distortion, is_fisheye) + 0.5) / shrink - 0.5
        (found,) = lens.rays(pixel[None])
        assert found / np.linalg.norm(found) == pytest.approx(ray(yaw, pitch).ravel(), abs=1e-4)


@pytest.mark.parametrize("suffix", ["yml", "xml", "json"])
def test_opencvs_own_files(tmp_path, suffix, caplog):
    path = tmp_path / f"lens.{suffix}"
    assert_understood(store(path, samples.opencv_tutorial()))
    assert_understood(store(path, samples.OPENCV_INTERACTIVE))
    assert_understood(store(path, samples.opencv_tutorial(FISHEYE, True)), FISHEYE, True)
    assert_understood(store(path, {"DIM": SIZE, "K": MATRIX, "D": FISHEYE[:, None]}), FISHEYE, True)
    assert_understood(store(path, {"DIM": np.array(SIZE, np.int32), "K": MATRIX, "D": DISTORTION}))
    for count in (4, 8, 12, 14):
        distortion = np.array([*DISTORTION, 0.01, 0.02, -0.01, 0.001, 0, -0.002, 0, 0.004, -0.003][:count])
        assert_understood(store(path, samples.opencv_tutorial(distortion)), distortion)
    assert not caplog.records


@pytest.mark.parametrize("suffix", ["yml", "xml"])
def test_a_file_that_opencv_appended_to(tmp_path, suffix):
    path = store(tmp_path / f"lens.{suffix}", {"camera_matrix": MATRIX})
    assert_understood(store(path, {"dist": DISTORTION, "size": SIZE}, cv2.FILE_STORAGE_APPEND))


PINHOLE_TEXTS = {
    "ROS": ROS,
    "ROS message": samples.ros_message(),
    "ost.txt": samples.ost(),
    "ROS's console": f"mono pinhole calibration...\nD = {D}\nK = {flat(K)}\nNone\n{samples.ost()}",
    "PhotonVision": samples.photonvision(),
    "MATLAB": samples.matlab("K"),
    "MATLAB before 2022": samples.matlab("IntrinsicMatrix"),
    "MATLAB's intrinsics": samples.matlab("FocalLength"),
    "ORB-SLAM": "%YAML:1.0\n" + samples.separate_numbers("Camera.", ": "),
    "INI": "[lens]\n" + samples.separate_numbers("", " = "),
    "TOML": f"[cam]\nsize = {list(SIZE)}\nmatrix = [\n{K[0]},\n{K[1]},\n{K[2]},\n]\ndistortions = {D}",
    "PyYAML": yaml.dump({"camera_matrix": K, "dist_coeff": [D], "image_size": SIZE}),
    "NumPy's print": f"size: {SIZE}\ncamera matrix:\n {MATRIX}\ndistortion coefficients: {DISTORTION}",
    "NumPy's repr": f"size = {SIZE}\nmtx = {MATRIX.astype(np.float32)!r}\ndist = {DISTORTION!r}",
    "nested": json.dumps({"board": {"size": [200, 150]}, "cameras": [{"K": K, "D": D, "size": SIZE}]}),
    "transposed": json.dumps({"K": MATRIX.T.tolist(), "D": D, "size": SIZE}),
}


@pytest.mark.parametrize("form", PINHOLE_TEXTS)
def test_other_tools_files(saved, form, caplog):
    assert_understood(saved(PINHOLE_TEXTS[form]))
    assert not caplog.records


@pytest.mark.parametrize("form", PINHOLE_TEXTS)
def test_files_as_editors_save_them(saved, form):
    text = PINHOLE_TEXTS[form]
    for edited in (
        text.replace("\n", " \r\n").encode("utf-8-sig"),
        text.encode("utf-16"),
        "\n\n" + text.replace("  ", "\t").replace(": ", ":\t"),
        text.replace(" ", "\xa0").replace("-0.", "\u22120.").replace('"', "\u201d"),
        re.sub(r"(, [-.\d]+)]", r"\1,]", text),
        ("// caf\xe9\n" if text.startswith("{") else "# caf\xe9\n").encode("cp1252") + text.encode(),
    ):
        assert_understood(saved(edited))


@pytest.mark.parametrize(
    "text",
    [
        samples.ros_yaml(FISHEYE, "equidistant"),
        samples.ros_yaml([*FISHEYE, 0], "fisheye"),
        samples.kalibr(FISHEYE, "equidistant"),
        samples.ost(FISHEYE),
        samples.FISHEYE_SCRIPT,
        {"dim": SIZE, "K": K, "D": flat(FISHEYE)},
        {"size": SIZE, "K": K, "D": FISHEYE[:, None].tolist()},
        {"size": SIZE, "K": K, "dist": flat(FISHEYE), "fisheye": True},
        {"size": SIZE, "K": K, "model": "KannalaBrandt8"} | {f"k{n + 1}": FISHEYE[n] for n in range(4)},
    ],
    ids=range(9),
)
def test_fisheye_files(saved, text):
    assert_understood(saved(text), FISHEYE, True)


def test_four_coefficients_of_an_ordinary_lens(saved, caplog):
    assert_understood(saved(samples.kalibr()), DISTORTION[:4])
    assert not caplog.records
    assert_understood(saved({"K": K, "D": D[:4], "size": SIZE}), DISTORTION[:4])
    assert "D has 4 numbers, which are read as k1, k2, p1 and p2" in caplog.text


def test_numpy_files(tmp_path):
    path = tmp_path / "lens.npz"
    extras = {"rvecs": np.ones((4, 3, 1)), "newcameramtx": MATRIX * 0.9, "roi": [3, 4, 1900, 1400]}
    np.savez(path, mtx=MATRIX, dist=DISTORTION[None], notes=np.array({}), **extras)
    assert_understood(path, shrink=1)
    np.savez_compressed(path, DIM=SIZE, K=MATRIX, D=FISHEYE[:, None], map1=np.zeros((99, 99)))
    assert_understood(path, FISHEYE, True)
    np.savez(path, K=MATRIX, D=FISHEYE, model="fisheye", image_width=SIZE[0], image_height=SIZE[1])
    assert_understood(path, FISHEYE, True)
    np.save(tmp_path / "matrix.npy", MATRIX)
    assert_understood(tmp_path / "matrix.npy", None, shrink=1)
    for content, cause in ((path.read_bytes()[:300], "damaged"), (b"", "no usable camera_matrix")):
        path.write_bytes(content)
        with pytest.raises(et.SettingError, match=cause):
            read_calibration(str(path))


@pytest.mark.parametrize(
    "size",
    [
        *({key: SIZE} for key in ("img_size", "cameraResolution", "resolution", "frameSize", "captured_res")),
        {"image_shape": (1440, 1920, 3)},
        {"image_size": (1440, 1920)},
        {"resolution": "1920x1440"},
        {"imageWidth": 1920, "imageHeight": 1440},
        {"w": 1920, "h": 1440},
        {"cols": 1920, "rows": 1440},
        {"width_px": 1920.0, "height_px": 1440.0},
        {"res_x": 1920, "res_y": 1440},
        {"image": {"width": "1920", "height": "1440"}},
        {"image_size": SIZE, "pattern_size": (19, 16), "preview": {"width": 320, "height": 240}},
    ],
    ids=str,
)
def test_a_size_is_read_however_it_is_spelt(saved, size):
    assert_understood(saved({"camera_matrix": K, "dist": D} | size))


@pytest.mark.parametrize(
    "key",
    ["dist_coefs", "distortion_coeff", "DistCoeffs", "lens_distortion", "distortion_vector", "kc", "D1"],
)
def test_distortion_is_read_however_it_is_spelt(saved, key):
    assert_understood(saved({"camera_matrix": K, key: D, "size": SIZE, "scores": [0.2] * 6}))


def test_a_matrix_alone_works_with_a_warning(saved, caplog):
    assert_understood(saved({"K": K, "size": SIZE, "R": np.eye(3).tolist(), "errors": [0.2] * 6}), None)
    assert "no distortion" in caplog.text


def test_the_crop_of_a_ros_message_is_applied(saved):
    lens = read_calibration(str(saved(samples.ros_message(roi=(600, 200, 800, 600))))).at((800, 600))
    (found,) = lens.rays((project(9, 4) - (600, 200))[None])
    assert found / np.linalg.norm(found) == pytest.approx(ray(9, 4).ravel(), abs=1e-4)


ALIASES = "a0: &a0 {x: 1}\n" + "".join(
    f"a{n + 1}: &a{n + 1} {{{', '.join(f'x{i}: *a{n}' for i in range(9))}}}\n" for n in range(9)
)
REFUSED = [
    ({"K": K, "lens_terms": D}, "line 19: lens_terms is an unknown list of 5 numbers"),
    ({"K": K, "undistort_coeffs": D}, "undistort_coeffs is an unknown list"),
    ({"K": K, "D": [0.1, -0.2, 0.3, -0.1]}, "look like a fisheye's. Add distortion_model"),
    ({"K": K, "k1": 0.1, "k2": 0, "k3": 0, "k4": 0}, "no lens model"),
    ({"K": K, "D": D[:4], "k3": -0.02}, "differs from the k3"),
    ({"K": K, "D": [*D[:4], None]}, "D holds 'None'"),
    (f"K = {K}\nD = [0.1, , 0, 0, 0]", "line 2: D holds an empty place"),
    ({"K": K, "D": D, "width": 1920, "height": ""}, "width and its height must each be"),
    ({"K": K, "D": D[:3]}, "D has 3 numbers"),
    ({"K": K, "D": D, "fisheye": 1}, "a fisheye lens has 4"),
    ({"K": K, "D": D[:4], "xi": 1.2}, "omnidirectional"),
    ({"K": K, "D": D, "image_size": [640]}, "image_size must be a width and a height"),
    ({"K": K, "D": D, "image_size": [640, 480]}, "principal point .* is far from its centre"),
    ({"K": (MATRIX / [[1920], [1440], [1]]).tolist(), "D": D}, "in pixels"),
    ({"M1": K, "D1": D, "M2": (MATRIX * [1.1, 1, 1]).tolist(), "D2": D}, "M2 differs from M1"),
    ({"fx": 500, "fy": 500, "cx": 320}, "nor all of fx, fy, cx and cy"),
    (samples.kalibr() + samples.kalibr(camera="cam1", matrix=MATRIX * [1.1, 1, 1]), "more than one camera"),
    (samples.kalibr(model="fov"), "line 6: cam0.distortion_model is 'fov', which is not supported"),
    (samples.kalibr().replace("pinhole", "eucm"), "'eucm', which is not supported"),
    (samples.photonvision("LENSMODEL_SPLINED_STEREOGRAPHIC"), "not supported"),
    (samples.photonvision().replace("1440.0\n  },", "1440.0\n  }"), "line 6, is not valid JSON"),
    (samples.photonvision()[:200], "ends too soon"),
    (samples.ost().replace("0.120000", "O.120000"), "line 19: .*'O.120000', which is not a finite number"),
    (samples.ost().replace(".", ","), "decimal comma"),
    (samples.ros_yaml(matrix=np.zeros(9)), "has not been calibrated"),
    (samples.ros_yaml(matrix=np.arange(9)), "line 4: camera_matrix is no camera matrix"),
    (samples.ros_yaml(D[:4]), "line 9: .* rows and cols call for 5"),
    (samples.ros_yaml([np.nan] * 5), "'nan', which is not a finite number"),
    (ROS.replace(str(D), "[-0,32, 0,12, 0,001, -0,002]"), "decimal comma"),
    (ROS.replace("  cols: 5", "\t\tcols: 5"), "line 11, .* tab"),
    (ROS.replace("image_height: 1440\n", ""), "line 1: image_width has no height"),
    (ROS.replace("1920", "wide"), "'wide', which is not a finite number"),
    (ROS[: ROS.index("  data: [-0.32")], "no data beside it"),
    (ROS + "distortion_coefficients: [0.1, 0, 0, 0, 0]", "differs from an earlier one"),
    (ROS + "\x07", "line 21, .* control character"),
    ("<a>\n<b></a>", "line 2, is not valid XML: mismatched tag"),
    ('<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', "entities"),
    ("<a>" * 5000 + "</a>" * 5000, "nested"),
    ("[" * 100_000, "nest(ed|ing)"),
    (ALIASES, "over 50000 entries"),
    ("- x", "no usable camera_matrix"),
    ("focus: 3", "Its keys include 'focus'"),
    (pickle.dumps(K), "pickle"),
    (gzip.compress(ROS.encode()), "Unpack it"),
    (b"MATLAB 5.0 MAT-file", "jsonencode"),
    (cv2.imencode(".png", np.zeros((4, 4), np.uint8))[1].tobytes(), "not text"),
]


@pytest.mark.parametrize(("content", "cause"), REFUSED, ids=[cause for _, cause in REFUSED])
def test_a_refusal_names_its_cause(saved, content, cause):
    with pytest.raises(et.SettingError, match=cause) as refusal:
        read_calibration(str(saved(content)))
    assert refusal.value.name == "calibration"


@pytest.mark.parametrize("form", PINHOLE_TEXTS)
def test_a_damaged_file_raises_nothing_but_a_refusal(saved, form):
    text, random = PINHOLE_TEXTS[form][:2000], np.random.default_rng(0)
    refusals = 0
    for place in random.integers(0, len(text), 20).tolist():
        for damaged in (text[:place], text[:place] + random.choice([*'[]{}:,*&\n"x']) + text[place + 1 :]):
            try:
                read_calibration(str(saved(damaged)))
            except et.SettingError:
                refusals += 1
    assert refusals
