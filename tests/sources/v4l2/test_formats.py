"""Choosing a format, and turning its bytes into a frame."""

import numpy as np
import pytest
import videodev2 as v4l2

import edgethresh as et
from edgethresh.errors import EdgethreshError
from edgethresh.kernels.runtime.workspace import Workspace
from edgethresh.pictures.colours import Colours
from edgethresh.settings.of_sources import PIXEL_FORMATS
from edgethresh.sources.demo.scene import Scene
from edgethresh.sources.source import Colour
from edgethresh.sources.v4l2.formats import FORMATS
from tests.colours import camera_planes, overlap, paint_chart
from tests.sources.clips import flat, jpeg
from tests.sources.v4l2.fake_v4l2 import CAMERA, MULTIPLANAR

Y, B, G, R = np.random.default_rng(0).integers(0, 256, (4, 4, 8), np.uint8)
C = np.full_like(Y, 128)
DEEP = Y.astype("<u2") * 4
BGR = np.dstack([B, G, R])

# Each format's first plane, as the kernel's documentation lays it out; the rows that follow; the frame.
LAYOUTS = {
    "GREY": (Y, 0, Y),
    **dict.fromkeys(("NV12", "NV21", "YU12", "YV12"), (Y, 2, Y)),
    **dict.fromkeys(("NV16", "NV61", "422P"), (Y, 4, Y)),
    **dict.fromkeys(("NM12", "NM21", "YM12", "YM21", "NM16", "NM61", "YM16"), (Y, 0, Y)),
    **dict.fromkeys(("YUYV", "YVYU"), (np.dstack([Y, C]), 0, Y)),
    **dict.fromkeys(("UYVY", "VYUY"), (np.dstack([C, Y]), 0, Y)),
    **dict.fromkeys(("Y10 ", "Y12 ", "Y14 ", "Y16 "), (DEEP, 0, DEEP)),
    "BGR3": (BGR, 0, BGR),
    "RGB3": (np.dstack([R, G, B]), 0, BGR),
    **dict.fromkeys(("XR24", "AR24", "BGR4"), (np.dstack([B, G, R, C]), 0, BGR)),
    **dict.fromkeys(("XB24", "AB24"), (np.dstack([R, G, B, C]), 0, BGR)),
    "BX24": (np.dstack([C, R, G, B]), 0, BGR),
}

WEBCAM = {
    "MJPG": {(640, 480): [60, 30, 15], (1280, 720): [30, 15], (1920, 1080): [30]},
    "H264": {(640, 480): [120], (3840, 2160): [30]},
    "YUYV": {(640, 480): [29.97, 15], (1280, 720): [10, 5]},
}


def padded(plane, stride, more_rows=0):
    rows = np.full((len(plane) + more_rows, stride), 255, np.uint8)
    packed = np.ascontiguousarray(plane).view(np.uint8).reshape(len(plane), -1)
    rows[: len(plane), : packed.shape[1]] = packed
    return rows.tobytes()


def test_the_settings_and_the_formats_agree():
    assert {each.name for each in FORMATS.values()} == set(PIXEL_FORMATS)
    assert {each.fourcc for each in FORMATS.values()} == {*LAYOUTS, "MJPG", "JPEG"}


@pytest.mark.parametrize("abilities", [CAMERA, MULTIPLANAR])
@pytest.mark.parametrize("fourcc", LAYOUTS)
def test_each_format_with_padding_and_one_byte_short(machine, opened, fourcc, abilities):
    plane, more_rows, expected = LAYOUTS[fourcc]
    driver = machine.plug(modes={fourcc: {(8, 4): [30]}}, abilities=abilities, stride=48)
    camera = opened(driver.path, luma_range="full")
    data, offset = padded(plane, 48, more_rows), 128 * (abilities == MULTIPLANAR)
    driver.send(data[:-1], offset=offset)
    assert camera.read(0) is None and camera.corrupt == 1
    driver.send(data, offset=offset)
    frame = camera.read(1)
    np.testing.assert_array_equal(frame.image, expected)
    assert frame.bit_depth == (int(fourcc[1:]) if plane is DEEP else None)


def test_padding_is_no_part_of_the_mask_and_luma_is_not_copied(machine, opened):
    picture = Scene((456, 40)).draw(0)
    driver = machine.plug(modes={"GREY": {(456, 40): [30]}}, stride=512)
    camera = opened(driver.path)
    driver.send(padded(picture, 512))
    image = camera.read(1).image
    assert image.strides == (512, 1)
    np.testing.assert_array_equal(et.binarize(image, "otsu"), et.binarize(picture, "otsu"))


@pytest.mark.parametrize(
    ("fourcc", "quantization", "settings", "expected"),
    [
        ("NM12", v4l2.V4L2_QUANTIZATION_DEFAULT, {}, [0, 0, 128, 255, 255]),
        ("NM12", v4l2.V4L2_QUANTIZATION_FULL_RANGE, {}, [3, 16, 126, 235, 250]),
        ("NM12", v4l2.V4L2_QUANTIZATION_DEFAULT, {"luma_range": "full"}, [3, 16, 126, 235, 250]),
        ("GREY", v4l2.V4L2_QUANTIZATION_DEFAULT, {}, [3, 16, 126, 235, 250]),
        ("GREY", v4l2.V4L2_QUANTIZATION_LIM_RANGE, {}, [0, 0, 128, 255, 255]),
        ("Y10 ", v4l2.V4L2_QUANTIZATION_LIM_RANGE, {}, [0, 0, 512, 1020, 1023]),
    ],
)
def test_limited_range_is_widened(machine, opened, fourcc, quantization, settings, expected):
    driver = machine.plug(modes={fourcc: {(5, 1): [30]}})
    driver.quantization = quantization
    camera = opened(driver.path, **settings)
    levels = np.array([3, 16, 126, 235, 250], np.uint8)
    driver.send(levels.astype("<u2") * 4 if fourcc == "Y10 " else levels)
    assert camera.read(1).image.tolist() == [expected]


def test_broken_jpegs_are_dropped_quietly_and_padded_ones_used(machine, opened, capfd):
    picture = Scene((64, 48)).draw(0)
    whole = jpeg(np.dstack([picture] * 3))
    thumbnail = jpeg(flat(9, (8, 8)))
    with_thumbnail = whole[:2] + b"\xff\xe2" + (len(thumbnail) + 2).to_bytes(2, "big") + thumbnail + whole[2:]
    driver = machine.plug(modes={"MJPG": {(64, 48): [30]}})
    camera = opened(driver.path)
    broken = (
        whole[: len(whole) // 2],
        b"",
        with_thumbnail[:-300],
        b"junk\xff\xd9",
        jpeg(flat(0, (900, 900))),
    )
    for data in broken:
        driver.send(data)
        assert camera.read(0) is None
    for data in (whole + bytes(500), whole[:-2] + bytes(9) + whole[-2:], with_thumbnail):
        driver.send(data)
        assert np.abs(camera.read(1).image.astype(int) - picture).max() <= 3
    assert camera.corrupt == len(broken) and capfd.readouterr().err == ""


@pytest.mark.parametrize(
    ("settings", "got"),
    [
        ({}, "yuyv 16..235, 640x480, 29.97 fps"),
        ({"fps": 60}, "mjpeg, 640x480, 60 fps"),
        ({"fps": 120}, "mjpeg, 640x480, 60 fps"),
        ({"size": (1280, 720)}, "mjpeg, 1280x720, 30 fps"),
        ({"size": (1280, 720), "fps": 7}, "yuyv 16..235, 1280x720, 10 fps"),
        ({"size": (4000, 3000)}, "mjpeg, 1920x1080, 30 fps"),
        ({"pixel_format": "mjpeg"}, "mjpeg, 640x480, 30 fps"),
    ],
)
def test_it_takes_the_cheapest_format_that_gives_the_size_and_rate(machine, opened, settings, got):
    path = machine.plug(modes=WEBCAM).path
    assert opened(path, **settings).description == f"{path} (Webcam, {got})"


def test_a_format_that_the_camera_lacks_is_refused_with_those_it_has(machine, opened):
    with pytest.raises(EdgethreshError, match="Choose from: yuyv, mjpeg"):
        opened(machine.plug(modes=WEBCAM).path, pixel_format="grey")
    with pytest.raises(EdgethreshError, match="use picam"):
        opened(machine.plug(1, modes={"pRAA": {(640, 480): [30]}}).path)


COLOURED = BGR.repeat(2, 0).repeat(2, 1)
YUV_NAMES = {"YUYV": "yuyv", "YVYU": "yvyu", "UYVY": "uyvy", "VYUY": "vyuy", "NV12": "nv12", "NV21": "nv21"}
YUV_NAMES |= {"NV16": "nv16", "YU12": "yuv420", "YV12": "yvu420", "422P": "yuv422p"}


@pytest.mark.parametrize("fourcc", YUV_NAMES)
def test_colour_comes_in_the_cameras_own_format_and_luma_stays_the_same(machine, opened, fourcc):
    driver = machine.plug(modes={fourcc: {(16, 8): [30]}}, stride=48)
    camera = opened(driver.path)
    first, *chroma = camera_planes(COLOURED, YUV_NAMES[fourcc])
    data = padded(first, 48) + b"".join(padded(plane, 48 // len(chroma)) for plane in chroma)
    driver.send(data)
    luma = camera.read(1).image.copy()
    camera.colour = Colour.NEEDED
    driver.send(data)
    image = camera.read(1).image
    assert np.abs(Colours(image, Workspace()).to_bgr().astype(int) - COLOURED).max() <= 3
    assert np.array_equal(et.to_grey(image), luma)


def test_a_jpeg_gives_its_colour_and_the_same_luma(machine, opened):
    driver = machine.plug(modes={"MJPG": {(240, 120): [30]}})
    camera, (chart, places) = opened(driver.path), paint_chart()
    driver.send(jpeg(chart.astype(np.uint8)))
    luma = camera.read(1).image.copy()
    camera.colour = Colour.WELCOME
    driver.send(jpeg(chart.astype(np.uint8)))
    image = camera.read(1).image
    assert np.array_equal(et.to_grey(image), luma)
    assert overlap(et.binarize(image, colour="blue"), places["blue"]) > 0.9


def test_a_grey_format_gives_way_only_when_colour_is_needed(machine, opened):
    camera = opened(machine.plug(modes={name: {(16, 8): [30]} for name in ("GREY", "YUYV")}).path)
    for colour, name in ((Colour.WELCOME, "grey"), (Colour.NEEDED, "yuyv")):
        camera.colour = colour
        camera.read(0)
        assert f", {name}" in camera.description
