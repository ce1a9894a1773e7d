"""A Raspberry Pi's ribbon camera as a source, through picamera2."""

import logging
import re
import threading
import time
from concurrent import futures
from contextlib import ExitStack
from typing import Any

import numpy as np

from edgethresh.errors import EdgethreshError, SettingError
from edgethresh.kernels.colour.packing import Packing
from edgethresh.pictures.yuv import YuvImage
from edgethresh.settings.of_sources import DEFAULT_FPS, DEFAULT_SIZE, SourceSettings
from edgethresh.sources.exposure import Exposure
from edgethresh.sources.picamera.closing import close_camera
from edgethresh.sources.picamera.controls import PiControls
from edgethresh.sources.picamera.finding import check_heap, number_of, stable_name
from edgethresh.sources.picamera.library import load_picamera2
from edgethresh.sources.picamera.modes import SensorMode, choose_mode, describe_view, modes_of, modes_of_size
from edgethresh.sources.source import Colour, Frame, SourceLost, describe

log = logging.getLogger(__name__)

MOST_FAILED_OPENS = 5

_FEWEST_BUFFERS, _MOST_BUFFERS = 4, 12
_BUFFERED_S = 0.04
"""Spare buffers hold this many seconds of frames, so that a pause here does not starve the sensor."""


class PiCamera:
    """Implements `Source`. A frame points into the camera's own buffer, which is held until the next read."""

    live = True
    colour = Colour.UNUSED
    length: int | None = None

    def __init__(self, name: str, settings: SourceSettings) -> None:
        if not re.fullmatch(r"picam(:[\w@/.,:-]{1,200})?", name, re.ASCII):
            raise SettingError(
                f"There is no source {name!r}. Write picam, picam:1, or a name from `edgethresh cameras`.",
                "source",
            )
        self._wanted = name.partition(":")[2] or "0"
        self._name = self.description = f"picam:{self._wanted}"
        self.fps: float | None = None
        self.skipped = self.corrupt = 0
        self._mode: SensorMode | None = None
        self._settings = settings
        self._exposure = Exposure(settings)
        self._camera: Any = None
        self._job: Any = None
        self._held = ExitStack()
        self._closer: threading.Thread | None = None
        self._failed_opens = 0

    def open(self) -> None:
        self.close()
        if self._closer and self._closer.is_alive():
            raise EdgethreshError(f"{self._name} is stuck in libcamera. Check the ribbon, and start again.")
        self._library = load_picamera2()
        self._camera = self._acquire()
        try:
            self._start()
        except (RuntimeError, OSError) as error:
            self.close()
            raise SourceLost(
                f"{self._name} did not start: {error}. Check the ribbon, or lower size."
            ) from None
        except EdgethreshError:
            self.close()
            raise

    def read(self, timeout: float) -> Frame | None:
        assert self._camera, "open the source first"
        deadline = time.monotonic() + timeout
        try:
            while True:
                self._held.close()
                # A job that times out stays queued and takes the next frame, so it is kept and asked again.
                waited_before = self._job is not None
                self._job = self._job or self._camera.capture_request(wait=False)
                request = self._job.get_result(timeout=max(0.0, deadline - time.monotonic()))
                self._job = None
                self._held.callback(request.release)
                if frame := self._frame_of(request, may_be_old=waited_before):
                    return frame
                if time.monotonic() >= deadline:
                    return None
        except futures.TimeoutError:
            return None
        except (RuntimeError, OSError, futures.CancelledError) as error:
            raise SourceLost(f"{self._name} failed: {error}. Check the ribbon.") from None

    def lock_exposure(self, locked: bool) -> bool:
        return self._exposure.lock(locked)

    def close(self) -> None:
        if not self._camera:
            return
        self._exposure.detach()
        parts = (self._camera, self._job, self._held)
        self._camera, self._job, self._held = None, None, ExitStack()
        self._closer = close_camera(*parts, 1 / (self.fps or DEFAULT_FPS))

    def _acquire(self) -> Any:
        cameras = self._library.Picamera2
        try:
            attached = cameras.global_camera_info()
            if (number := number_of(self._wanted, attached)) is None:
                others = f" Attached: {', '.join(map(stable_name, attached))}." if attached else ""
                raise SourceLost(
                    f"{self._name} is not there. Check the ribbon with `rpicam-hello --list-cameras`.{others}"
                )
            check_heap()
            camera = cameras(number)
        except (RuntimeError, IndexError, OSError) as error:
            # Each failed construction leaks a pipe, so after a few only a new process will do.
            self._failed_opens += 1
            kind = SourceLost if self._failed_opens < MOST_FAILED_OPENS else EdgethreshError
            reason = error.__cause__ or error
            raise kind(
                f"{self._name} is busy or broken ({reason}). Stop any other program that uses it."
            ) from None
        self._failed_opens = 0
        self._wanted = attached[number]["Id"]  # Its number would change if another camera dropped out.
        self._place = stable_name(attached[number]).partition(":")[2]
        return camera

    def _start(self) -> None:
        camera, fps = self._camera, self._settings.fps or DEFAULT_FPS
        mode = self._mode = self._mode or self._choose_mode(fps)
        self._configure(mode, fps)
        shortest, longest, _ = camera.camera_controls["FrameDurationLimits"]
        period = min(max(round(1e6 / fps), shortest), longest)
        camera.set_controls({"FrameDurationLimits": (period, period)})
        self._size: tuple[int, int] = camera.camera_configuration()["main"]["size"]
        self._period_ns, self.fps = 1e3 * period, round(1e6 / period, 2)
        self._controls = PiControls(camera, self._wanted)
        self._controls.limit_denoising(self._library.Picamera2.platform.name == "PISP")
        self._exposure.attach(self._controls)
        self._stamp_ns: int | None = None
        self._seq = 0
        camera.start()
        self._crop = mode.view_at(self._size)[0], max(each.view_at(self._size)[0] for each in self._modes)
        view = f"mode {mode.name} with {describe_view(mode.view_at(self._size))}"
        self.description = describe(self._name, self._size, self.fps, self._place, view)

    def _choose_mode(self, fps: float) -> SensorMode:
        settings, size = self._settings, self._settings.size or DEFAULT_SIZE
        self._modes = modes = modes_of(self._camera)
        if not modes:
            raise EdgethreshError(f"{self._name} is a USB camera. Use its name from `edgethresh cameras`.")
        modes = modes_of_size(modes, settings.sensor_mode) if settings.sensor_mode else modes
        mode = choose_mode(modes, size, fps, rate_comes_first=settings.fps is not None)
        if not mode.holds(size):
            advice = "Lower size or fps; `edgethresh cameras` lists the modes."
            log.warning("%s enlarges its mode %s to %dx%d. %s", self._name, mode.name, *size, advice)
        return mode

    def _configure(self, mode: SensorMode, fps: float) -> None:
        import libcamera

        configuration = self._camera.create_video_configuration(
            main={"format": "YUV420", "size": self._settings.size or DEFAULT_SIZE},
            colour_space=libcamera.ColorSpace.Sycc(),  # Video's default would be limited range.
            buffer_count=min(_FEWEST_BUFFERS + int(_BUFFERED_S * min(fps, mode.fps)), _MOST_BUFFERS),
            sensor={"output_size": mode.size, "bit_depth": mode.bit_depth},
            display=None,
            encode=None,
        )
        self._camera.configure(configuration)

    def _frame_of(self, request: Any, may_be_old: bool) -> Frame | None:
        """Returns None for a repeated frame, or for one that has waited over two frame periods."""
        metadata, now = request.get_metadata(), time.monotonic_ns()
        stamp = metadata.get("SensorTimestamp", now)
        if stamp == self._stamp_ns:
            self.corrupt += 1
            return None
        captured_ns = stamp if 0 <= now - stamp < 60e9 else now
        if may_be_old and now - captured_ns > 2 * self._period_ns:
            return None
        if self._stamp_ns is not None:  # picamera2 drops frames without counting them.
            step = max(1, round((stamp - self._stamp_ns) / self._period_ns))
            self._seq += step
            self.skipped += step - 1
        self._stamp_ns = stamp
        self._controls.metadata = metadata
        self._exposure.on_frame()
        planes = self._held.enter_context(self._library.MappedArray(request, "main", write=False)).array
        rows, (width, height) = np.asarray(_Lease(planes, self._camera.allocator)), self._size
        if not self.colour:
            return Frame(rows[:height, :width], self._seq, captured_ns, crop=self._crop)
        u, v = rows[height:].reshape(2, height // 2, -1)
        yuv = YuvImage(Packing.PLANAR, (rows[:height], u, v), (height, width, 3), limited=False, row_shift=1)
        return Frame(yuv, self._seq, captured_ns, crop=self._crop)


class _Lease:
    """Keeps picamera2's allocator alive for as long as an array points into its memory.

    Closing a camera closes the allocator, which fails, and leaks every buffer, if a view is still held.
    """

    def __init__(self, view: np.ndarray, allocator: Any) -> None:
        self._view, self._allocator = view, allocator
        self.__array_interface__ = view.__array_interface__

    def __del__(self) -> None:
        del self._view  # The view must go before the allocator does.
