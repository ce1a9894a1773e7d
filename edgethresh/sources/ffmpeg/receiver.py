"""One connection to a stream: a thread that takes its packets as they come, and one that decodes them."""

import threading
import time
from collections import deque
from typing import Any

import av

from edgethresh.sources.ffmpeg.decoding import Decoder, open_container
from edgethresh.sources.ffmpeg.tls import Trust, Untrusted
from edgethresh.sources.rate import RateMeter

_MOST_WAITING_BYTES = 16 << 20
_OPTIONS = {"analyzeduration": "500000", "fpsprobesize": "0", "rtsp_flags": "prefer_tcp"}
_UNTIMED_FORMATS = ("mpjpeg", "mjpeg", "jpeg_pipe", "h264", "hevc")  # FFmpeg says 25 fps for these
_CHECK_ADDRESS = "Check the address, and that the camera is on."
_CHECK_PASSWORD = "Check the user name and password, as in rtsp://user:password@host/path."


class Receiver:
    def __init__(self, address: str, trust: Trust, silence_s: float, loop: bool) -> None:
        self.changed = threading.Condition()
        self.newest: tuple[av.VideoFrame, int, int] | None = None
        """With its number, and the time at which its data came."""
        self.corrupt = 0
        self.ending: str | None = None
        """Why no more frames will come."""
        self.finished = False
        """The address was of a file, and all of it came."""
        self.stated_fps: float | None = None
        self._address, self._trust, self._silence_s, self._loop = address, trust, silence_s, loop
        self._decoder: Decoder | None = None
        self._is_file = False
        self._meter, self._backlog = RateMeter(), _Backlog()
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, name="edgethresh-network", daemon=True)

    @property
    def fps(self) -> float | None:
        return self.stated_fps if self._is_file else self._meter.fps

    def connect(self) -> str | None:
        """Wait for the first picture, which needs a key frame; the trouble if none comes."""
        self._thread.start()
        with self.changed:
            self.changed.wait_for(lambda: self.newest or self.ending, 2 * self._silence_s)
            return None if self.newest else self.ending or f"no picture came. {_CHECK_ADDRESS}"

    def stop(self) -> None:
        """A thread that is waiting for the network ends at the next packet, or at its time limit."""
        self._stopping.set()
        self._thread.join(0.2)

    def _run(self) -> None:
        started = time.monotonic()
        try:
            options = _OPTIONS | self._trust.options_for(self._address, self._silence_s)
            limits = self._silence_s, self._silence_s
            if self._address.startswith("http"):  # it reads 2 kB to tell the format: several small frames
                options["rw_timeout"], limits = str(round(limits[0] * 1e6)), (2 * limits[0], limits[1])
            with open_container(self._address, options=options, timeout=limits) as container:
                self._receive(container)
        except Exception as error:  # the reader must hear of it, whatever it is
            unanswered = not self._decoder and time.monotonic() - started >= self._silence_s
            self._end(_explain(TimeoutError() if unanswered else error, self._silence_s))
        else:
            self._end("the stream ended.", self._is_file and not self._loop)

    def _receive(self, container: Any) -> None:
        self._decoder = decoder = Decoder(container)
        kind = container.format.name
        self.stated_fps = None if kind in _UNTIMED_FORMATS else decoder.fps
        self.codec_name, self.bit_depth = decoder.codec_name, decoder.bit_depth
        # A live MP4 states the length of its first fragment, but has no size.
        self._is_file = bool(container.duration) and ("mp4" not in kind or (container.size or 0) > 0)
        period = 1 / self.stated_fps if (self._is_file or kind == "hls") and self.stated_fps else 0.0
        decoding = threading.Thread(
            target=self._decode, args=(decoder,), name="edgethresh-decode", daemon=True
        )
        decoding.start()
        try:
            due = heard_at = time.monotonic()
            # Of all streams, or sound alone would keep this inside FFmpeg for ever.
            for packet in container.demux():
                is_video = packet.stream.index == decoder.stream.index
                if self._stopping.wait(due - time.monotonic() if is_video else 0):
                    return
                if is_video:
                    heard_at = time.monotonic()
                    due = max(due + period, heard_at - period)
                    self._meter.count_frame()
                    self._backlog.put(packet)
                elif time.monotonic() - heard_at > self._silence_s:
                    raise TimeoutError
        finally:
            self._backlog.close(is_wanted=self._is_file and not self._stopping.is_set())
            decoding.join()

    def _decode(self, decoder: Decoder) -> None:
        seq = 0
        try:
            while taken := self._backlog.take():
                packet, arrived_ns, passed_over = taken
                seq += passed_over
                for picture in decoder.decode(packet):
                    with self.changed:
                        if picture is None:
                            self.corrupt += seq > 0  # before the first key frame, nothing can be decoded
                            continue
                        self.newest, self.size = (picture, seq, arrived_ns), (picture.width, picture.height)
                        self.changed.notify_all()
                    seq += 1
        except Exception as error:
            self._stopping.set()
            self._end(_explain(error, self._silence_s))

    def _end(self, reason: str, finished: bool = False) -> None:
        with self.changed:
            if not self.ending:
                self.ending, self.finished = reason, finished
            self.changed.notify_all()


class _Backlog:
    """Packets that wait for the decoder. A key frame needs none before it, so it takes their place."""

    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._packets: deque[tuple[Any, int]] = deque()
        self._bytes = self._passed_over = 0
        self._is_closed = self._awaits_key_frame = False

    def put(self, packet: Any) -> None:
        with self._changed:
            if packet.is_keyframe or self._bytes > _MOST_WAITING_BYTES:
                self._passed_over += len(self._packets)
                self._packets.clear()
                self._bytes, self._awaits_key_frame = 0, not packet.is_keyframe
            if self._awaits_key_frame:
                self._passed_over += 1
                return
            self._packets.append((packet, time.monotonic_ns()))
            self._bytes += packet.size
            self._changed.notify()

    def take(self) -> tuple[Any, int, int] | None:
        """A packet, when it came, and how many were passed over before it. None at the end."""
        with self._changed:
            self._changed.wait_for(lambda: self._packets or self._is_closed)
            if not self._packets:
                return None
            (packet, arrived_ns), passed_over = self._packets.popleft(), self._passed_over
            self._bytes, self._passed_over = self._bytes - packet.size, 0
            return packet, arrived_ns, passed_over

    def close(self, is_wanted: bool) -> None:
        with self._changed:
            self._is_closed = True
            if not is_wanted:
                self._packets.clear()
            self._changed.notify()


def _explain(error: Exception, silence_s: float) -> str:
    """FFmpeg's own message holds the address, password and all."""
    if isinstance(error, Untrusted):
        return str(error)
    if isinstance(error, av.error.ExitError | TimeoutError):
        return f"no picture came for {silence_s:g} seconds. {_CHECK_ADDRESS}"
    if isinstance(error, av.error.HTTPUnauthorizedError | av.error.HTTPForbiddenError):
        return f"access was refused. {_CHECK_PASSWORD}"
    if isinstance(error, av.error.InvalidDataError | LookupError):
        return "it gives no video. Use the address of the stream itself, not of a page that shows it."
    return f"{getattr(error, 'strerror', None) or type(error).__name__}. {_CHECK_ADDRESS}"
