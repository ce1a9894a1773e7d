"""Which Pi cameras there are, what to call them, and taking hold of one."""

from importlib import import_module
from typing import Any

from edgethresh.sources.source import SourceLost


def stable_name(about: dict[str, Any]) -> str:
    """By the bus of its connector and its sensor, as in picam:i2c@88000/imx708@1a."""
    return "picam:" + "/".join(about["Id"].split("/")[-2:])


def number_of(wanted: str, attached: list[dict[str, Any]]) -> int | None:
    """`wanted` is a number, a sensor's model, or the end of libcamera's id."""
    if wanted.isdecimal():
        return int(wanted) if int(wanted) < len(attached) else None
    for number, about in enumerate(attached):
        if f"/{about['Id']}".endswith(f"/{wanted}") or wanted.lower() == about.get("Model", "").lower():
            return number
    return None


def check_heap() -> None:
    """picamera2 opens it only once it holds the camera, and then never lets the camera go."""
    try:
        import_module("picamera2.allocators.dmaallocator").DmaHeap().close()
    except PermissionError as error:
        raise SourceLost(
            f"This user has no permission to open {error.filename or '/dev/dma_heap'}, which holds a Pi "
            "camera's frames. Join the video group (sudo usermod -aG video $USER), and in a unit allow "
            "char-dma_heap."
        ) from None
    except (OSError, RuntimeError):
        raise SourceLost(
            "There is no usable /dev/dma_heap, which holds a Pi camera's frames. In a container, pass it in."
        ) from None
