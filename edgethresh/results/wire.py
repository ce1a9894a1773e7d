"""The ZeroMQ message and its address, as in docs/wire-format.md. Decoding needs no Numba or OpenCV."""

import re
import struct
from dataclasses import dataclass
from typing import Any, NamedTuple, get_type_hints

import msgspec
import numpy as np

from edgethresh.errors import EdgethreshError, SettingError, brief
from edgethresh.results.measurements import Measurements
from edgethresh.results.result import RECORDED_FIELDS, Result, record_of

MAGIC = b"ETHR"
VERSION = 1

_RESULT, _OFFLINE = 0, 1
_HEADER = struct.Struct("<4sBBBxIIQqI")
_MAX_SOCKET_PATH = 107
_to_json = msgspec.json.Encoder(enc_hook=lambda numpy_scalar: numpy_scalar.item()).encode


class MalformedMessage(EdgethreshError):
    """What arrived is no message that this release can read."""


@dataclass(frozen=True, slots=True)
class Offline:
    """The service runs, but has no frames."""

    reason: str


class _Header(NamedTuple):
    magic: bytes
    version: int
    kind: int
    bits: int
    width: int
    height: int
    seq: int
    captured_ns: int
    record_size: int

    @property
    def row_size(self) -> int:
        return (self.width * self.bits + 7) // 8


_RECORD_TYPES = {name: kind for name, kind in get_type_hints(Result).items() if name in RECORDED_FIELDS}
_Record: Any = msgspec.defstruct(
    "_Record", [item for item in _RECORD_TYPES.items() if item[0] not in _Header._fields]
)
"""It reads the recorded fields that the header lacks, and passes over a later release's further keys."""


def encode_result(result: Result) -> bytes:
    from edgethresh.kernels.masks.packing import packed

    height, width = result.mask.shape
    if result.classes == 2:
        bits, (pixels, white) = 1, packed(result.mask)
        record = _to_json(record_of(result, white / result.mask.size))
    else:
        bits, pixels, record = 8, result.mask, _to_json(result.record())
    header = _HEADER.pack(
        MAGIC, VERSION, _RESULT, bits, width, height, result.seq, result.captured_ns, len(record)
    )
    return b"".join((header, record, np.ascontiguousarray(pixels).data))


def encode_offline(reason: str) -> bytes:
    # A device's name may hold bytes that are no UTF-8.
    record = _to_json(Offline(reason.encode(errors="replace").decode()))
    return _HEADER.pack(MAGIC, VERSION, _OFFLINE, 0, 0, 0, 0, 0, len(record)) + record


def decode(message: bytes | memoryview) -> Result | Offline:
    header = _read_header(message)
    pixels_start = _HEADER.size + header.record_size
    try:
        record = msgspec.json.decode(message[_HEADER.size : pixels_start], type=dict[str, Any])
        if header.kind == _OFFLINE:
            return msgspec.convert(record, Offline)
        fields = msgspec.convert(record, _Record)
        measurements = Measurements.from_record(record)
    except (msgspec.DecodeError, UnicodeError, RecursionError) as error:
        raise MalformedMessage(f"A message's record is damaged: {error}.") from None
    if not 2 <= fields.classes <= (2 if header.bits == 1 else 16):
        raise MalformedMessage(f"A mask of {header.bits} bits a pixel cannot have {fields.classes} classes.")
    return Result(
        _unpack(np.frombuffer(message, np.uint8, offset=pixels_start), header),
        seq=header.seq,
        captured_ns=header.captured_ns,
        measurements=measurements,
        **msgspec.structs.asdict(fields),
    )


def _read_header(message: bytes | memoryview) -> _Header:
    if len(message) < _HEADER.size or message[: len(MAGIC)] != MAGIC:
        raise MalformedMessage("A message has no edgethresh header. Does another program use this address?")
    header = _Header(*_HEADER.unpack_from(message))
    if header.version != VERSION:
        raise MalformedMessage(
            f"A message is of version {header.version}, and this release reads version {VERSION}. "
            "Upgrade edgethresh on the subscriber."
        )
    has_mask = header.bits in (1, 8) and header.width > 0 and header.height > 0
    if not (header.kind == _OFFLINE or (header.kind == _RESULT and has_mask)):
        raise MalformedMessage(f"A message's header is damaged: {header}.")
    size = _HEADER.size + header.record_size + header.row_size * header.height
    if len(message) != size:
        raise MalformedMessage(f"A message has {len(message)} bytes where its header promises {size}.")
    return header


def _unpack(pixels: np.ndarray, header: _Header) -> np.ndarray:
    rows = pixels.reshape(header.height, header.row_size)
    if header.bits == 8:
        return rows.copy()
    mask = np.unpackbits(rows, axis=1, count=header.width)
    return np.negative(mask, out=mask)  # 1 wraps to 255


def endpoint(address: str) -> str:
    """Returns `address` as ZeroMQ wants it. An address without a host stays on this machine."""
    text = address if isinstance(address, str) and address.isprintable() else ""
    if tcp := re.fullmatch(r"tcp://(?:(\[[0-9A-Fa-f:.]+\]|[\w.-]*|\*):)?([0-9]{1,5})", text, re.ASCII):
        host, port = tcp[1], int(tcp[2])
        if 0 < port < 65536:
            return f"tcp://{'127.0.0.1' if host in (None, '', 'localhost') else host}:{port}"
    elif ipc := re.fullmatch(r"ipc://(?!\*)(.+)", text):
        if len(ipc[1].encode()) > _MAX_SOCKET_PATH:
            raise SettingError(f"The path in {address} is over {_MAX_SOCKET_PATH} bytes. Shorten it.")
        return address
    raise SettingError(
        f"{brief(address)} is no ZeroMQ address. Write it like tcp://127.0.0.1:5556 or ipc:///tmp/masks.sock."
    )
