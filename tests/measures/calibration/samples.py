"""One lens, written in the forms that calibration tools use."""

import json

import cv2
import numpy as np
import yaml

SIZE = (1920, 1440)
MATRIX = np.array([[1500.0, 0, 993.5], [0, 1515.25, 684.25], [0, 0, 1]])
DISTORTION = np.array([-0.32, 0.12, 0.001, -0.002, -0.02])
FISHEYE = np.array([-0.04, 0.012, -0.006, 0.001])
PROJECTION = np.column_stack([MATRIX * [0.9, 0.9, 1], np.zeros(3)])


def ray(yaw, pitch):
    yaw, pitch = np.radians([yaw, pitch])
    return np.array([[[np.sin(yaw) * np.cos(pitch), -np.sin(pitch), np.cos(yaw) * np.cos(pitch)]]])


def project(yaw, pitch, matrix=MATRIX, distortion=DISTORTION, is_fisheye=False):
    """Returns the pixel at which OpenCV sees that direction."""
    projection = cv2.fisheye.projectPoints if is_fisheye else cv2.projectPoints
    return projection(ray(yaw, pitch), np.zeros((3, 1)), np.zeros((3, 1)), matrix, distortion)[0].ravel()


def store(path, fields, flags=cv2.FILE_STORAGE_WRITE):
    """Writes with OpenCV's own FileStorage. A tuple is written as C++ writes a cv::Size."""
    storage = cv2.FileStorage(str(path), flags)
    for name, value in fields.items():
        if isinstance(value, tuple):
            storage.startWriteStruct(name, cv2.FILE_NODE_SEQ | cv2.FILE_NODE_FLOW)
            for side in value:
                storage.write("", side)
            storage.endWriteStruct()
        elif name == "comment":
            storage.writeComment(value)
        else:
            storage.write(name, value)
    storage.release()
    return path


def opencv_tutorial(distortion=DISTORTION, is_fisheye=False):
    """The fields of OpenCV's camera_calibration.cpp."""
    return {
        "calibration_time": "Tue 03 Mar 10:15:00 2026",
        "nr_of_frames": 7,
        "image_width": SIZE[0],
        "image_height": SIZE[1],
        "board_width": 19,
        "board_height": 16,
        "square_size": 25.0,
        "comment": "flags: +fix_k4 +fix_k5",
        "flags": 6144,
        "fisheye_model": int(is_fisheye),
        "camera_matrix": MATRIX,
        "distortion_coefficients": distortion[:, None],
        "avg_reprojection_error": 0.31,
        "per_view_reprojection_errors": np.full((7, 1), 0.3, np.float32),
        "extrinsic_parameters": np.ones((7, 6)),
        "image_points": np.ones((7, 54, 2), np.float32),
    }


OPENCV_INTERACTIVE = {
    "calibrationDate": "Tue Mar  3 10:15:00 2026",
    "framesCount": 12,
    "cameraResolution": SIZE,
    "cameraMatrix": MATRIX,
    "cameraMatrix_std_dev": np.full((4, 1), 0.7),
    "dist_coeffs": DISTORTION[None],
    "dist_coeffs_std_dev": np.full((5, 1), 0.01),
    "avg_reprojection_error": 0.4,
}


def flat(array):
    return np.ravel(array).tolist()


def ros_yaml(distortion=DISTORTION, model="plumb_bob", matrix=MATRIX, size=SIZE):
    """ROS has written `cols: 5` whatever the model."""
    return f"""\
image_width: {size[0]}
image_height: {size[1]}
camera_name: narrow_stereo
camera_matrix:
  rows: 3
  cols: 3
  data: {flat(matrix)}
distortion_model: {model}
distortion_coefficients:
  rows: 1
  cols: 5
  data: {flat(distortion)}
rectification_matrix:
  rows: 3
  cols: 3
  data: {flat(np.eye(3))}
projection_matrix:
  rows: 3
  cols: 4
  data: {flat(PROJECTION)}
"""


def ros_message(roi=(0, 0, 0, 0)):
    """What `ros2 topic echo` prints of two CameraInfo messages."""
    fields = {
        "header": {"stamp": {"sec": 5, "nanosec": 9}, "frame_id": "camera"},
        "height": SIZE[1],
        "width": SIZE[0],
        "distortion_model": "plumb_bob",
        "d": flat(DISTORTION),
        "k": flat(MATRIX),
        "r": flat(np.eye(3)),
        "p": flat(PROJECTION),
        "binning_x": 0,
        "binning_y": 0,
        "roi": dict(zip(("x_offset", "y_offset", "width", "height"), roi, strict=True), do_rectify=False),
    }
    return (yaml.safe_dump(fields, sort_keys=False) + "---\n") * 2


def ost(distortion=DISTORTION):
    blocks = {
        "camera matrix": MATRIX,
        "distortion": [distortion],
        "rectification": np.eye(3),
        "projection": PROJECTION,
    }
    text = "# oST version 5.0 parameters\n\n\n"
    text += f"[image]\n\nwidth\n{SIZE[0]}\n\nheight\n{SIZE[1]}\n\n[narrow_stereo]\n"
    for name, rows in blocks.items():
        text += f"\n{name}\n" + "".join(" ".join(f"{number:f}" for number in row) + "\n" for row in rows)
    return text


def kalibr(distortion=DISTORTION[:4], model="radtan", camera="cam0", matrix=MATRIX):
    return f"""\
{camera}:
  T_cam_imu: {np.eye(4).tolist()}
  cam_overlaps: []
  camera_model: pinhole
  distortion_coeffs: {flat(distortion)}
  distortion_model: {model}
  intrinsics: {flat(matrix[[0, 1, 0, 1], [0, 1, 2, 2]])}
  resolution: {list(SIZE)}
  rostopic: /{camera}/image_raw
"""


def matlab(key):
    """jsonencode of MATLAB's parameters. They count pixels from 1, and IntrinsicMatrix is transposed."""
    matrix = MATRIX + np.array([[0, 0, 1], [0, 0, 1], [0, 0, 0]])
    forms = {
        "K": {"K": matrix.tolist()},
        "IntrinsicMatrix": {"IntrinsicMatrix": matrix.T.tolist()},
        "FocalLength": {"FocalLength": flat(matrix.diagonal()[:2]), "PrincipalPoint": flat(matrix[:2, 2])},
    }
    fields = {
        "RadialDistortion": flat(DISTORTION[[0, 1, 4]]),
        "TangentialDistortion": flat(DISTORTION[2:4]),
        "ImageSize": SIZE[::-1],
        "WorldUnits": "millimeters",
        "NumRadialDistortionCoefficients": 3,
        "EstimateTangentialDistortion": True,
        "RotationVectors": np.ones((4, 3)).tolist(),
    }
    return json.dumps(forms[key] | fields)


def photonvision(model="LENSMODEL_OPENCV"):
    return json.dumps(
        {
            "resolution": {"width": float(SIZE[0]), "height": float(SIZE[1])},
            "cameraIntrinsics": {"rows": 3, "cols": 3, "type": 6, "data": flat(MATRIX)},
            "distCoeffs": {"rows": 1, "cols": 8, "type": 6, "data": [*flat(DISTORTION), 0, 0, 0]},
            "observations": [{"locationInImageSpace": [{"x": 100.0, "y": 200.0}] * 49}] * 12,
            "calobjectWarp": [0.0004, 0.0009],
            "calobjectSize": {"width": 17.0, "height": 17.0},
            "calobjectSpacing": 0.0254,
            "lensmodel": model,
        },
        indent=2,
    )


def separate_numbers(prefix, separator):
    """One number a line, as in ORB-SLAM's settings."""
    names = ("fx", "fy", "cx", "cy", "k1", "k2", "p1", "p2", "k3", "width", "height")
    values = (*flat(MATRIX[[0, 1, 0, 1], [0, 1, 2, 2]]), *flat(DISTORTION), *SIZE)
    return "".join(f"{prefix}{name}{separator}{value}\n" for name, value in zip(names, values, strict=True))


FISHEYE_SCRIPT = f"""\
Found 21 valid images for calibration
DIM={SIZE}
K=np.array({MATRIX.tolist()})
D=np.array({FISHEYE[:, None].tolist()})
"""
