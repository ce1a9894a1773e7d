"""Runs in the guest, and checks the V4L2 source against the kernel's vivid driver."""

import subprocess
import time
from contextlib import contextmanager
from pathlib import Path
from unittest import mock

import numpy as np
import videodev2 as v4l2

import edgethresh as et
from edgethresh.errors import EdgethreshError
from edgethresh.kernels.runtime.workspace import Workspace
from edgethresh.pictures.colours import Colours
from edgethresh.sources.cameras import list_cameras, modes_of
from edgethresh.sources.opening import make_source
from edgethresh.sources.source import Colour, Frame, SourceLost
from edgethresh.sources.v4l2 import modes
from edgethresh.sources.v4l2.node import Node
from tests.vm.report import Report

SINGLE, MULTI, METADATA, OUTPUT = (f"/dev/video{number}" for number in (0, 1, 10, 11))
SMALL = {"size": (320, 180), "fps": 10}
COLOUR_BARS, DEFAULT_RANGE, FULL_RANGE, LIMITED_RANGE = 1, 0, 1, 2  # positions in vivid's menus
BT601, BT709 = 1, 2

# White, yellow, cyan, green, magenta, red, blue and black, as BGR, and their BT.601 luma.
BARS = 255 * np.array(
    [(1, 1, 1), (0, 1, 1), (1, 1, 0), (0, 1, 0), (1, 0, 1), (0, 0, 1), (1, 0, 0), (0, 0, 0)]
)
LUMAS = BARS @ (0.114, 0.587, 0.299)
# vivid draws its grey formats with BT.709 weights, and in full range whatever range it reports.
GREYS, GREY_LAYOUTS = BARS @ (0.0722, 0.7152, 0.2126), ("grey", "deep")
REQUIRED = {"grey", "y10", "y12", "y16", "yuyv", "uyvy", "nv12", "yuv420", "rgb24", "bgr24"}


def shell(command):
    return subprocess.run(command, shell=True, check=True, capture_output=True, text=True).stdout


def load_vivid(numbers="0,1"):
    """Loads two webcams: a single-planar one with a metadata node and an output, and a multi-planar one."""
    shell(
        "modprobe -r vivid; modprobe vivid n_devs=2 multiplanar=1,2 node_types=0x20101,0x1 num_inputs=1,1 "
        f"input_types=0,0 vid_cap_nr={numbers} meta_cap_nr=10 vid_out_nr=11 && udevadm settle"
    )


def set_controls(device, **controls):
    for name, value in controls.items():
        shell(f"v4l2-ctl -d {device} -c {name}={value}")


def control(device, name):
    return int(shell(f"v4l2-ctl -d {device} -C {name}").split()[1])


@contextmanager
def opened(device, **settings):
    camera = make_source(device, **(SMALL | settings))
    camera.open()
    try:
        yield camera
    finally:
        camera.close()


def refusal(action, kind):
    try:
        action()
    except kind as error:
        return error
    raise AssertionError(f"no {kind.__name__} was raised")


@contextmanager
def asking_for_stride(stride):
    """vivid pads rows only if asked to, which the source never does."""
    real = Node.ioctl

    def ioctl(node, request, argument):
        if request == v4l2.VIDIOC_S_FMT:
            plane = argument.fmt.pix_mp.plane_fmt[0] if node.multiplanar else argument.fmt.pix
            plane.bytesperline = stride
        return real(node, request, argument)

    with mock.patch.object(Node, "ioctl", ioctl):
        yield


def assert_bars(frame, label, lumas=LUMAS, tolerance=2.5):
    assert frame.image.shape[:2] == (180, 320), f"{label}: {frame.image.shape}"
    levels = frame.image / 2 ** ((frame.bit_depth or 8) - 8)
    inner = levels.reshape(180, 8, 40, -1)[:, :, 4:-4]
    expected = (BARS if frame.image.ndim == 3 else lumas[:, None])[None, :, None]
    assert np.abs(inner - expected).max() < tolerance, f"{label}: {inner[90, :, 10].round().tolist()}"


def every_format(device, stride, quantization):
    set_controls(device, test_pattern=COLOUR_BARS, osd_text_mode=2, quantization=quantization)
    with Node(Path(device)) as node:
        formats = modes.readable_formats(node)
    assert {each.name for each in formats} >= REQUIRED
    formats = [each for each in formats if quantization == FULL_RANGE or each.layout not in GREY_LAYOUTS]
    for each in formats:
        with (
            asking_for_stride(stride),
            mock.patch.object(modes, "readable_formats", return_value=[each]),
            opened(device) as camera,
        ):
            image = (frame := camera.read(20)).image
            assert_bars(frame, each.fourcc, GREYS if each.layout in GREY_LAYOUTS else LUMAS)
            if stride and each.layout == "planar" and quantization == FULL_RANGE:
                assert image.strides[0] == stride, f"{each.fourcc} was copied, or is not padded"
    return " ".join(each.fourcc.strip() for each in formats)


def every_format_in_colour(device, encoding, quantization):
    set_controls(device, test_pattern=COLOUR_BARS, y_cbcr_encoding=encoding, quantization=quantization)
    with Node(Path(device)) as node:
        formats = [each for each in modes.readable_formats(node) if each.has_colour]
    yellow = et.Binarizer(colour="yellow")
    for each in formats:
        with (
            asking_for_stride(1408),
            mock.patch.object(modes, "readable_formats", return_value=[each]),
            opened(device) as camera,
        ):
            camera.colour = Colour.NEEDED
            frame = camera.read(20)
            bgr = Colours(frame.image, Workspace()).to_bgr()
            assert_bars(Frame(bgr, 0, 0), each.fourcc, tolerance=4)
            assert (yellow(frame.image).mask[:, 20::40] > 0).all(axis=0).tolist() == [0, 1, 0, 0, 0, 0, 0, 0]
    set_controls(device, y_cbcr_encoding=0)
    return " ".join(each.fourcc.strip() for each in formats)


def streams_a_colour():
    (result,) = et.stream(SINGLE, colour="blue", frames=1, **SMALL)
    assert abs(result.coverage - 1 / 8) < 0.01 and result.mask[90, 260], result.coverage


def default_range():
    set_controls(SINGLE, quantization=DEFAULT_RANGE)
    for name in ("yuyv", "nv12", "rgb24"):
        with opened(SINGLE, pixel_format=name) as camera:
            assert_bars(camera.read(20), name)


def lists_only_cameras():
    cameras = list_cameras()
    assert [camera.source for camera in cameras] == [SINGLE, MULTI]
    assert "640x360@" in "".join(modes_of(cameras[0]).values())
    for device, words in ((METADATA, "metadata"), (OUTPUT, "an output"), ("/dev/null", "not a camera")):
        error = refusal(make_source(device).open, EdgethreshError)
        assert words in str(error) and not isinstance(error, SourceLost), error


def chooses_the_cheapest():
    with opened(SINGLE, size=(650, 350), fps=15) as camera:
        assert camera.read(20).image.shape == (360, 640)
        assert camera.description == f"{SINGLE} (vivid, grey, 640x360, 15 fps)", camera.description


def gives_the_newest_with_its_stamp():
    with opened(SINGLE, fps=5) as camera:
        first = camera.read(20)
        for _ in range(3):
            time.sleep(1.5)
            frame = camera.read(20)
            age = (time.monotonic_ns() - frame.captured_ns) / 1e9
            assert 0 < age < 2 / 5, f"a frame was {age:.2f} s old"
        steps = frame.seq - first.seq
        assert abs((frame.captured_ns - first.captured_ns) / 1e9 - steps / 5) < 0.2
        assert camera.skipped == steps - 3 > 15, (camera.skipped, steps)


def times_out():
    with opened(SINGLE) as camera:
        camera.read(20)
        set_controls(SINGLE, percentage_of_dropped_buffers=100)
        try:
            assert None in [camera.read(0.5) for _ in range(3)]
        finally:
            set_controls(SINGLE, percentage_of_dropped_buffers=0)
        assert camera.read(20) and camera.skipped


def sets_and_locks_gain():
    with opened(SINGLE, gain=77):
        assert (control(SINGLE, "gain_automatic"), control(SINGLE, "gain")) == (0, 77)
    assert control(SINGLE, "gain_automatic") == 1, "closing did not restore the control"
    with opened(SINGLE, lock_exposure=True) as camera:
        for _ in range(15):
            camera.read(20)
        held = control(SINGLE, "gain")
        assert control(SINGLE, "gain_automatic") == 0
        camera.close()
        time.sleep(1.5)  # vivid's automatic gain changes every second
        camera.open()
        assert (control(SINGLE, "gain_automatic"), control(SINGLE, "gain")) == (0, held)
        camera.lock_exposure(False)
        camera.read(20)
        assert control(SINGLE, "gain_automatic") == 1


def waits_for_a_busy_camera():
    with opened(SINGLE):
        assert "busy" in str(refusal(make_source(SINGLE).open, SourceLost))


def follows_a_renumbered_camera():
    with opened(SINGLE) as camera:
        kept = camera.read(20).image
        camera.close()
        load_vivid("7,0")  # the driver can be unloaded only if `kept` does not hold it open
        camera.open()
        assert camera.description.startswith("/dev/video7 "), camera.description
        assert camera.read(20) and not kept.any()


def main():
    report = Report()
    load_vivid()
    report.check("metadata and output nodes are no cameras", lists_only_cameras)
    report.check("the cheapest format at the nearest size", chooses_the_cheapest)
    for device, kind in ((SINGLE, "single-planar"), (MULTI, "multi-planar")):
        report.check(f"{kind}, full range, padded rows", every_format, device, 1408, FULL_RANGE)
        report.check(f"{kind}, limited range", every_format, device, 0, LIMITED_RANGE)
        report.check(f"{kind}, colour in BT.601", every_format_in_colour, device, BT601, LIMITED_RANGE)
        report.check(f"{kind}, colour in BT.709", every_format_in_colour, device, BT709, FULL_RANGE)
    report.check("a colour takes a colour format", streams_a_colour)
    report.check("the range that a format has by default", default_range)
    report.check("a slow reader gets the newest frame and its stamp", gives_the_newest_with_its_stamp)
    report.check("a silent camera times out", times_out)
    report.check("gain is set, locked and restored", sets_and_locks_gain)
    report.check("a busy camera is reported", waits_for_a_busy_camera)
    report.check("a renumbered camera is followed", follows_a_renumbered_camera)


if __name__ == "__main__":
    main()
