"""Telling a whole JPEG frame from one that was cut short, which a decoder would fill out with grey."""

_START_OF_SCAN, _END_OF_IMAGE = b"\xff\xda", b"\xff\xd9"


def is_whole_jpeg(data: bytes) -> bool:
    """Whether its last scan ends. Padding may follow, and a thumbnail's end does not count."""
    end = data.rfind(_END_OF_IMAGE)
    return end > 0 and data.rfind(_START_OF_SCAN, end) < 0
