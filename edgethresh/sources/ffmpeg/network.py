"""Reads a network stream as a source. Background threads do the waiting, so a stall never blocks `read`."""

import math

from edgethresh.errors import SettingError, suggest
from edgethresh.settings.addresses import without_secrets
from edgethresh.settings.of_sources import SourceSettings
from edgethresh.sources.ffmpeg.decoding import Converter
from edgethresh.sources.ffmpeg.receiver import Receiver
from edgethresh.sources.ffmpeg.tls import CertificateChecker
from edgethresh.sources.playback import scaled
from edgethresh.sources.source import Colour, Frame, SourceLost, describe

SCHEMES = ("rtsp", "rtsps", "http", "https", "rtmp", "rtmps", "rtp", "srt", "tcp", "udp")
SILENCE_SECONDS = 8.0
"""A stream counts as lost after this long without a frame, or after 1.6 / `fps` if that is longer."""


class NetworkStream:
    live = True
    colour = Colour.UNUSED
    length: int | None = None

    def __init__(self, address: str, settings: SourceSettings) -> None:
        scheme, _, rest = address.partition("://")
        if scheme.lower() not in SCHEMES:
            raise SettingError(
                f"A source cannot start with {scheme}://. {suggest(scheme, SCHEMES)}", "source"
            )
        self._address = f"{scheme.lower()}://{rest}"
        self._name = self.description = without_secrets(address)
        self.fps: float | None = None
        self.skipped = self.corrupt = 0
        self._settings = settings
        self._convert = Converter()
        self._receiver: Receiver | None = None
        self._certificates = CertificateChecker(settings.ca_file)

    def open(self) -> None:
        self.close()
        silence_s = max(SILENCE_SECONDS, 1.6 / (self._settings.fps or math.inf))
        receiver = Receiver(self._address, self._certificates, silence_s, self._settings.loop)
        if failure := receiver.connect():
            receiver.stop()
            raise SourceLost(f"Cannot open {self._name}: {failure}")
        self._receiver = receiver
        self._seq: int | None = None
        self.fps = self._settings.fps or receiver.fps
        self.description = describe(
            self._name, receiver.size, self.fps or receiver.stated_fps, receiver.codec_name
        )

    def read(self, timeout: float) -> Frame | None:
        receiver = self._receiver
        assert receiver, "open the source first"
        with receiver.changed:
            receiver.changed.wait_for(lambda: receiver.newest or receiver.end_reason, timeout)
            newest, receiver.newest = receiver.newest, None
            self.corrupt, receiver.corrupt = self.corrupt + receiver.corrupt, 0
            end_reason = receiver.end_reason
        self.fps = self._settings.fps or receiver.fps
        if newest is None or (
            end_reason and not receiver.finished
        ):  # the last frame before a drop may be old
            if receiver.finished:
                raise EOFError
            if end_reason:
                raise SourceLost(f"Lost {self._name}: {end_reason}")
            return None
        picture, seq, arrived_ns = newest
        self.skipped += 0 if self._seq is None else seq - self._seq - 1
        self._seq = seq
        image = scaled(self._convert(picture, self.colour is Colour.NEEDED), self._settings.size)
        return Frame(image, seq, arrived_ns, receiver.bit_depth)

    def lock_exposure(self, locked: bool) -> bool:
        return False

    def close(self) -> None:
        if self._receiver:
            self._receiver.stop()
            self._receiver = None
