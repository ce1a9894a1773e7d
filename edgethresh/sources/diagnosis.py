"""Runs the checks of `edgethresh doctor`, which find faults in this machine's setup and name remedies."""

import grp
import os
import platform
import pwd
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from importlib import import_module
from importlib.metadata import distributions
from pathlib import Path
from typing import Literal

from edgethresh import __version__
from edgethresh.errors import EdgethreshError
from edgethresh.sources.cameras import Camera, list_cameras
from edgethresh.sources.picamera.library import Picamera2Missing, load_picamera2
from edgethresh.sources.v4l2.discovery import video_nodes

ROOT = Path("/")
SERVICE_USER = "edgethresh"

_LIBRARIES = ("numpy", "numba", "cv2", "av")
_WINDOWED_OPENCV = ("opencv-python", "opencv-contrib-python")
_DMA_HEAPS = ("vidbuf_cached", "linux,cma")  # picamera2 opens the first that exists
_LOW_SPACE_BYTES = 100 << 20
_HOT_CELSIUS = 80
_COOLING_ADVICE = "Add a heat sink or a fan."
# These are the bits of the Pi firmware's `get_throttled`. Shifted left by 16, each means "since boot".
_THROTTLING = {
    0b0001: ("the supply voltage is too low", "Use the official power supply and a short cable."),
    0b0010: ("the clock is capped", _COOLING_ADVICE),
    0b0100: ("the processor is throttled", "Check the power supply and the cooling."),
    0b1000: ("the soft temperature limit is reached", _COOLING_ADVICE),
}


@dataclass(frozen=True)
class Finding:
    level: Literal["ok", "warning", "problem"]
    topic: str
    text: str
    remedy: str = ""


def diagnose() -> Iterator[Finding]:
    for check in (_libraries, _opencv, _picamera2, _permissions, _cameras, _cache, _throttling, _services):
        yield from check()


def _libraries() -> Iterator[Finding]:
    versions = [f"edgethresh {__version__}", f"Python {platform.python_version()} on {platform.machine()}"]
    for name in _LIBRARIES:
        try:
            versions.append(f"{name} {import_module(name).__version__}")
        except Exception as error:  # a mismatched build fails in many ways
            remedy = "Install edgethresh again in a new environment, or run deploy/install.sh --force."
            yield Finding("problem", "libraries", f"{name} does not load: {error}", remedy)
    yield Finding("ok", "libraries", ", ".join(versions))
    if sys.maxsize < 2**32:
        yield Finding("problem", "libraries", "This Python is 32-bit.", "Install a 64-bit system.")


def _opencv() -> Iterator[Finding]:
    builds = {(each.metadata["Name"] or "").lower().replace("_", "-") for each in distributions()}
    for name in sorted(builds & set(_WINDOWED_OPENCV)) if "opencv-python-headless" in builds else ():
        text = f"{name} and opencv-python-headless overwrite each other, which can break cv2.imshow."
        remedy = f"Run `pip uninstall -y opencv-python-headless; pip install -I --no-deps {name}`."
        yield Finding("warning", "libraries", text, remedy)


def _picamera2() -> Iterator[Finding]:
    try:
        load_picamera2()
    except Picamera2Missing as error:
        if "Raspberry Pi" in _read("proc/device-tree/model"):
            yield Finding("warning", "picamera2", "Ribbon cameras cannot be used.", str(error))
        else:
            yield Finding("ok", "picamera2", "Not installed, and needed only on a Raspberry Pi.")
    except EdgethreshError as error:
        yield Finding("problem", "picamera2", "picamera2 is installed, but broken.", str(error))
    else:
        yield Finding("ok", "picamera2", "picamera2 loads, and is compatible with this NumPy.")


def _permissions() -> Iterator[Finding]:
    heaps = [heap for name in _DMA_HEAPS if (heap := ROOT / "dev/dma_heap" / name).exists()]
    nodes = [*video_nodes(), *ROOT.glob("dev/media[0-9]*"), *heaps[:1]]
    if denied := [node for node in nodes if not os.access(node, os.R_OK | os.W_OK)]:
        group = "video"
        with suppress(OSError, KeyError):
            group = grp.getgrgid(denied[0].stat().st_gid).gr_name
        remedy = f"Run `sudo usermod -aG {group} $USER`, then log in again."
        if group == "root":
            remedy = "Give the device to the video group with a udev rule."
        yield Finding("problem", "permissions", f"This user may not open {_short_list(denied)}.", remedy)
    elif nodes:
        yield Finding("ok", "permissions", "This user may open every video device.")


def _cameras() -> Iterator[Finding]:
    cameras = list_cameras()
    if not cameras:
        remedy = (
            "Check the cable, and look for the camera in `lsusb` or `rpicam-hello --list-cameras`. "
            "`edgethresh run demo` needs none."
        )
        unusable = f" None of {_short_list(nodes)} can be used as one." if (nodes := video_nodes()) else ""
        yield Finding("warning", "cameras", f"No camera is attached.{unusable}", remedy)
    for camera in cameras:
        text = f"{camera.source} ({camera.model})"
        if users := _processes_using(camera):
            text += f" is in use by {', '.join(users)}."
        if any(not name.startswith("edgethresh") for name in users):
            remedy = "Only one program can take its frames. Stop that one before you start another."
            yield Finding("warning", "cameras", text, remedy)
        else:
            yield Finding("ok", "cameras", text)


def _processes_using(camera: Camera) -> list[str]:
    """Lists the processes that have the camera open, among those that this user may inspect."""
    users = []
    for process in ROOT.glob("proc/[0-9]*") if camera.path else ():
        with suppress(OSError):
            if any(link.readlink() == camera.path for link in (process / "fd").iterdir()):
                users.append(
                    f"{(process / 'comm').read_text(errors='replace').strip()} (process {process.name})"
                )
    return users


def _cache() -> Iterator[Finding]:
    from edgethresh.kernels.runtime import cache

    folder = cache.build_folder()
    if folder is None:
        remedy = "Point NUMBA_CACHE_DIR at a folder that this user owns."
        yield Finding("problem", "cache", "No folder can be written, so every start compiles.", remedy)
        return
    kernels = [kernel for kernel in folder.iterdir() if kernel.is_dir()]
    if damaged := sum(not cache.is_sealed(kernel) for kernel in kernels):
        remedy = "They are compiled again when next needed; `edgethresh warm-up --all` does it now."
        yield Finding("warning", "cache", f"Kernels damaged or unfinished in {folder}: {damaged}.", remedy)
    elif kernels:
        yield Finding("ok", "cache", f"Kernels compiled in {folder}: {len(kernels)}.")
    else:
        yield Finding("ok", "cache", f"{folder} is empty, so this user's first run will compile.")
    if shutil.disk_usage(folder).free < _LOW_SPACE_BYTES:
        yield Finding(
            "warning", "cache", "The cache's disk is nearly full.", "Free some space, and set rotate_mb."
        )


def _throttling() -> Iterator[Finding]:
    firmware = _read("sys/devices/platform/soc/soc:firmware/get_throttled") or _command_output(
        "vcgencmd", "get_throttled"
    )
    flags = None
    with suppress(ValueError):
        flags = int(firmware.rpartition("=")[2], 16)
    for bit, (trouble, remedy) in _THROTTLING.items():
        if flags and flags & bit:
            yield Finding("problem", "throttling", f"Now, {trouble}.", remedy)
        elif flags and flags & bit << 16:
            yield Finding("warning", "throttling", f"At times since boot, {trouble}.", remedy)
    readings = (_read(zone) for zone in ROOT.glob("sys/class/thermal/thermal_zone*/temp"))
    celsius = max((int(reading) / 1000 for reading in readings if reading.isdecimal()), default=None)
    if celsius is not None and celsius >= _HOT_CELSIUS:
        yield Finding("warning", "throttling", f"The processor is at {celsius:.0f} °C.", _COOLING_ADVICE)
    elif not flags:
        state = "None since boot." if flags == 0 else "This machine does not report it."
        yield Finding(
            "ok", "throttling", state + (f" The processor is at {celsius:.0f} °C." if celsius else "")
        )


def _services() -> Iterator[Finding]:
    if not (ROOT / "etc/systemd/system/edgethresh@.service").exists():
        return
    with suppress(OSError, KeyError):
        if (ROOT / "var/cache/edgethresh").stat().st_uid != pwd.getpwnam(SERVICE_USER).pw_uid:
            remedy = f"Run `sudo chown -R {SERVICE_USER}: /var/cache/edgethresh`."
            yield Finding("warning", "service", "The service does not own its compile cache.", remedy)
    for config in sorted(ROOT.glob("etc/edgethresh/*.toml")):
        unit = f"edgethresh@{config.stem}"
        answer = _command_output("systemctl", "show", "--property=ActiveState,StatusText", unit)
        facts = dict(line.partition("=")[::2] for line in answer.splitlines())
        state, status = facts.get("ActiveState", "unknown"), facts.get("StatusText", "")
        text = f"{unit} is {state}. {status}".strip()
        if state == "inactive":
            yield Finding("warning", "service", text, f"Run `sudo systemctl enable --now {unit}`.")
        elif state == "active" and not status.startswith("Offline"):
            yield Finding("ok", "service", text)
        else:
            remedy = f"See `journalctl -u {unit}` and `sudo edgethresh check-config {config}`."
            yield Finding("problem" if state == "failed" else "warning", "service", text, remedy)


def _read(path: str | Path) -> str:
    try:
        return (ROOT / path).read_text(errors="replace").strip("\0\n ")
    except OSError:
        return ""


def _command_output(*command: str) -> str:
    try:
        return subprocess.run(command, capture_output=True, errors="replace", timeout=10).stdout.strip()
    except (OSError, subprocess.TimeoutExpired):
        return ""


def _short_list(paths: list[Path]) -> str:
    return ", ".join(map(str, paths[:3])) + (f" and {len(paths) - 3} more" if len(paths) > 3 else "")
