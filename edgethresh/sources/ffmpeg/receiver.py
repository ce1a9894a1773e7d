"""Runs one connection to a stream, with one thread that receives packets and one that decodes them."""

import threading
import time
from collections import deque
from typing import Any

import av

from edgethresh.sources.ffmpeg.decoding import Decoder, open_container
from edgethresh.sources.ffmpeg.tls import CertificateChecker, UntrustedCertificate
from edgethresh.sources.rate import RateMeter

_MAX_BACKLOG_BYTES = 16 << 20
_OPTIONS = {"analyzeduration": "500000", "fpsprobesize": "0", "rtsp_flags": "prefer_tcp"}
_UNTIMED_FORMATS = ("mpjpeg", "mjpeg", "jpeg_pipe", "h264", "hevc")  # FFmpeg says 25 fps for these
_CHECK_ADDRESS = "Check the address, and that the camera is on."
_CHECK_PASSWORD = "Check the user name and password, as in rtsp://user:password@host/path."


class Receiver:
    def __init__(self, address: str, certificates: CertificateChecker, silence_s: float, loop: bool) -> None:
        self.changed = threading.Condition()
        self.newest: tuple[av.VideoFrame, int, int] | None = None
        """This holds the newest frame, its sequence number, and when its packet arrived in nanoseconds."""
        self.corrupt = 0
        self.end_reason: str | None = None
        """Once set, this says why no more frames will come."""
        self.finished = False
        """This is true if the address named a file and all of it has arrived."""
        self.stated_fps: float | None = None
        self._address, self._certificates, self._silence_s, self._loop = (
            address,
            certificates,
            silence_s,
            loop,
        )
        self._decoder: Decoder | None = None
        self._is_file = False
        self._meter, self._backlog = RateMeter(), _Backlog()
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, name="edgethresh-network", daemon=True)

    @property
    def fps(self) -> float | None:
        return self.stated_fps if self._is_file else self._meter.fps

    def connect(self) -> str | None:
        """Waits for the first frame, which needs a key frame. Returns None, or the reason why none came."""
        self._thread.start()
        with self.changed:
            self.changed.wait_for(lambda: self.newest or self.end_reason, 2 * self._silence_s)
            return None if self.newest else self.end_reason or f"no picture came. {_CHECK_ADDRESS}"

    def stop(self) -> None:
        """Asks the threads to stop. One that is blocked on the network ends at its next packet or timeout."""
        self._stopping.set()
        self._thread.join(0.2)

    def _run(self) -> None:
        started = time.monotonic()
        try:
            options = _OPTIONS | self._certificates.options_for(self._address, self._silence_s)
            limits = self._silence_s, self._silence_s
            if self._address.startswith("http"):  # FFmpeg probes 2 kB, which may be several small frames
                options["rw_timeout"], limits = str(round(limits[0] * 1e6)), (2 * limits[0], limits[1])
            with open_container(self._address, options=options, timeout=limits) as container:
                self._receive(container)
        except Exception as error:  # every failure must reach the reader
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
            due = last_video_at = time.monotonic()
            # All streams are demuxed, because otherwise a connection that carries only audio would never
            # return from FFmpeg.
            for packet in container.demux():
                is_video = packet.stream.index == decoder.stream.index
                if self._stopping.wait(due - time.monotonic() if is_video else 0):
                    return
                if is_video:
                    last_video_at = time.monotonic()
                    due = max(due + period, last_video_at - period)
                    self._meter.count_frame()
                    self._backlog.put(packet)
                elif time.monotonic() - last_video_at > self._silence_s:
                    raise TimeoutError
        finally:
            self._backlog.close(keep_packets=self._is_file and not self._stopping.is_set())
            decoding.join()

    def _decode(self, decoder: Decoder) -> None:
        seq = 0
        try:
            while taken := self._backlog.take():
                packet, arrived_ns, dropped = taken
                seq += dropped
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
            if not self.end_reason:
                self.end_reason, self.finished = reason, finished
            self.changed.notify_all()


class _Backlog:
    """Queues packets for the decoder. A key frame depends on no earlier packet, so it replaces them all."""

    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._packets: deque[tuple[Any, int]] = deque()
        self._bytes = self._dropped = 0
        self._is_closed = self._awaits_key_frame = False

    def put(self, packet: Any) -> None:
        with self._changed:
            if packet.is_keyframe or self._bytes > _MAX_BACKLOG_BYTES:
                self._dropped += len(self._packets)
                self._packets.clear()
                self._bytes, self._awaits_key_frame = 0, not packet.is_keyframe
            if self._awaits_key_frame:
                self._dropped += 1
                return
            self._packets.append((packet, time.monotonic_ns()))
            self._bytes += packet.size
            self._changed.notify()

    def take(self) -> tuple[Any, int, int] | None:
        """Returns a packet, its arrival time and the number dropped before it, or None at the end."""
        with self._changed:
            self._changed.wait_for(lambda: self._packets or self._is_closed)
            if not self._packets:
                return None
            (packet, arrived_ns), dropped = self._packets.popleft(), self._dropped
            self._bytes, self._dropped = self._bytes - packet.size, 0
            return packet, arrived_ns, dropped

    def close(self, keep_packets: bool) -> None:
        with self._changed:
            self._is_closed = True
            if not keep_packets:
                self._packets.clear()
            self._changed.notify()


def _explain(error: Exception, silence_s: float) -> str:
    """Describes a failure without FFmpeg's own message, which includes the address and its password."""
    if isinstance(error, UntrustedCertificate):
        return str(error)
    if isinstance(error, av.error.ExitError | TimeoutError):
        return f"no picture came for {silence_s:g} seconds. {_CHECK_ADDRESS}"
    if isinstance(error, av.error.HTTPUnauthorizedError | av.error.HTTPForbiddenError):
        return f"access was refused. {_CHECK_PASSWORD}"
    if isinstance(error, av.error.InvalidDataError | LookupError):
        return "it gives no video. Use the address of the stream itself, not of a page that shows it."
    return f"{getattr(error, 'strerror', None) or type(error).__name__}. {_CHECK_ADDRESS}"
