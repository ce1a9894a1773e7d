"""`edgethresh cameras` and `edgethresh doctor`."""

import os
import sys

import pytest
import videodev2 as v4l2
from click.testing import CliRunner

from edgethresh.cli import cameras, doctor
from edgethresh.kernels.runtime import cache
from edgethresh.sources import diagnosis
from tests.sources.v4l2.fake_v4l2 import CAMERA, CODEC, METADATA


@pytest.fixture
def examine(machine, tmp_path, monkeypatch):
    """Runs the doctor on a machine that has these files, and no programs but those among them."""
    monkeypatch.setattr(diagnosis, "ROOT", tmp_path)
    monkeypatch.setattr(cache, "build_folder", lambda: tmp_path / "cache")
    monkeypatch.setenv("PATH", str(tmp_path / "bin"))
    monkeypatch.setitem(sys.modules, "picamera2", None)
    (tmp_path / "cache").mkdir()

    def run(files=None):
        for name, text in (files or {}).items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text)
            (tmp_path / name).chmod(0o755)
        result = CliRunner().invoke(doctor.command, catch_exceptions=False)
        return result.exit_code, " ".join(result.output.split())

    return run


def listing(*arguments):
    return CliRunner().invoke(cameras.command, arguments, catch_exceptions=False).output


def test_cameras_lists_each_once_and_nothing_else(machine, pi):
    pi.Sensor("imx708")
    pi.Sensor().id = "/base/scb/pcie@7d500000/usb@0,0-1.2:1.0-046d:0825"
    machine.plug(0, name="unicam", abilities=CAMERA | v4l2.V4L2_CAP_IO_MC)
    sizes = {(1280, 720): [10, 5], (640, 480): [30]}
    webcam = machine.plug(
        2, card="Web\x1bcam", modes={"YUYV": sizes, "NV12": sizes, "MJPG": {(640, 480): [60]}}
    )
    machine.plug(3, abilities=METADATA)
    machine.plug(10, abilities=CODEC)
    machine.plug(14, name="bcm2835-isp")
    stable = machine.folder / "v4l/by-id/usb-Webcam-video-index0"
    stable.parent.mkdir(parents=True)
    stable.symlink_to("../../video2")
    assert listing("--names").split() == ["picam:0", str(webcam.path)]
    assert listing().splitlines() == [
        "picam:0  imx708",
        "  stable name: picam:i2c@88000/imx708@10",
        "  mode 1536x864: up to 120 fps, with 67% of the sensor's width and 67% of its height",
        "  mode 2304x1296: up to 56 fps, with 100% of the sensor's width and 100% of its height",
        "  mode 4608x2592: up to 14 fps, with 100% of the sensor's width and 100% of its height",
        f"{webcam.path}  Webcam",
        f"  stable name: {stable}",
        "  nv12, yuyv: 640x480@30 1280x720@10",
        "  mjpeg: 640x480@60",
    ]


def test_a_pi_camera_that_is_in_use_is_still_listed(machine, pi):
    pi.Sensor().is_busy = True
    assert "picam:0  imx219" in listing() and "another program uses" in listing()


def test_cameras_suggests_the_demo(machine):
    assert "edgethresh run demo" in listing() and listing("--names") == ""


def test_a_sound_machine_has_no_problem(machine, examine):
    machine.plug()
    status, output = examine({"sys/class/thermal/thermal_zone0/temp": "48200\n"})
    assert status == 0 and "warning" not in output and "(Webcam)" in output and "48 °C" in output


def test_it_names_the_program_that_holds_a_camera(machine, examine, tmp_path):
    (tmp_path / "proc/42/fd").mkdir(parents=True)
    (tmp_path / "proc/42/fd/3").symlink_to(machine.plug().path)
    assert "in use by motion (process 42)" in examine({"proc/42/comm": "motion\n"})[1]


def test_it_finds_a_camera_that_may_not_be_opened(machine, examine, monkeypatch):
    path = machine.plug().path
    monkeypatch.setattr(os, "access", lambda asked, mode: asked != path)
    status, output = examine()
    assert status == 1 and f"may not open {path}" in output


def test_it_checks_the_heap_that_picamera2_opens_first(examine, monkeypatch):
    monkeypatch.setattr(os, "access", lambda asked, mode: asked.name != "vidbuf_cached")
    assert "may not open" in examine({"dev/dma_heap/linux,cma": "", "dev/dma_heap/vidbuf_cached": ""})[1]


def test_it_finds_two_builds_of_opencv(examine, tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path / "site")
    builds = ("opencv-python", "opencv-python-headless")
    files = {f"site/{name.replace('-', '_')}-4.dist-info/METADATA": f"Name: {name}" for name in builds}
    assert "cv2.imshow. Run `pip uninstall -y opencv-python-headless; pip install" in examine(files)[1]


@pytest.mark.parametrize(
    ("files", "status", "words"),
    [
        ({}, 0, "No camera is attached"),
        ({"proc/device-tree/model": "Raspberry Pi 4 Model B\0"}, 0, "apt install python3-picamera2"),
        ({"cache/otsu/a.nbc": ""}, 0, "damaged or unfinished"),
        ({"sys/devices/platform/soc/soc:firmware/get_throttled": "50005"}, 1, "Now, the supply voltage"),
        ({"bin/vcgencmd": "#!/bin/sh\necho throttled=0x80000"}, 0, "since boot, the soft temperature"),
        ({"sys/class/thermal/thermal_zone0/temp": "84000"}, 0, "84 °C. Add a heat sink"),
    ],
)
def test_each_trouble_comes_with_its_remedy(examine, files, status, words):
    found = examine(files)
    assert found[0] == status and words in found[1]


def test_it_finds_the_wrong_numpy_for_picamera2(examine, tmp_path, monkeypatch):
    monkeypatch.delitem(sys.modules, "picamera2")
    monkeypatch.syspath_prepend(tmp_path)
    status, output = examine({"picamera2.py": "raise ValueError('numpy.dtype size changed')"})
    assert status == 1 and "pip uninstall numpy" in output


def test_it_finds_that_no_cache_can_be_written(examine, monkeypatch):
    monkeypatch.setattr(cache, "build_folder", lambda: None)
    assert "NUMBA_CACHE_DIR" in examine()[1]


def test_it_finds_a_failed_service(examine):
    files = {"etc/systemd/system/edgethresh@.service": "", "etc/edgethresh/front.toml": ""}
    status, output = examine(files | {"bin/systemctl": "#!/bin/sh\necho ActiveState=failed"})
    assert status == 1 and "edgethresh@front is failed" in output and "check-config" in output
