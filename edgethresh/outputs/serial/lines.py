"""The lines of the serial format, which docs/serial.md describes."""

from functools import reduce
from operator import xor

from edgethresh.results.result import Result

_SEQ_MODULUS = 10_000
_SEE_FIELDS = ("x", "y", "area", "yaw", "pitch", "offset", "heading")


def encode_line(*fields: str) -> bytes:
    """Joins the fields with commas, and adds the `$`, the checksum and the line feed."""
    body = ",".join(fields).encode()
    return b"$%s*%02X\n" % (body, reduce(xor, body))


OFF_LINE = encode_line("OFF")


def encode_result(result: Result) -> bytes:
    """Returns a `$SEE` line, or a `$NONE` line. The target is the largest blob, or else the centroid."""
    found = result.measurements
    numbers: dict[str, float | None] = dict.fromkeys(_SEE_FIELDS)
    if found and found.blobs and found.blobs.valid:
        blob = found.blobs.largest[0]
        numbers.update(x=blob.centroid[0], y=blob.centroid[1], area=blob.area, yaw=blob.yaw, pitch=blob.pitch)
    elif found and (centre := found.centroid):
        numbers.update(x=centre.x, y=centre.y, yaw=centre.yaw, pitch=centre.pitch)
    if found and found.line:
        numbers.update(offset=found.line.offset, heading=found.line.heading)
    texts = [_format_number(number) for number in numbers.values()]
    seq = str(result.seq % _SEQ_MODULUS)
    return encode_line("SEE", seq, *texts) if any(texts) else encode_line("NONE", seq)


def _format_number(number: float | None) -> str:
    """Rounds to one decimal, and leaves out a final `.0`. Adding 0 turns -0.0 into 0.0."""
    return "" if number is None else f"{round(number, 1) + 0:.1f}".removesuffix(".0")
