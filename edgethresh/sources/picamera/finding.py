"""Names the attached Pi cameras, finds one by its name, and checks that it can be opened."""

from importlib import import_module
from typing import Any

from edgethresh.sources.source import SourceLost


def stable_name(about: dict[str, Any]) -> str:
    """Returns a name made of the connector's bus and the sensor, such as picam:i2c@88000/imx708@1a."""
    return "picam:" + "/".join(about["Id"].split("/")[-2:])


def number_of(wanted: str, attached: list[dict[str, Any]]) -> int | None:
    """Returns the camera's index. `wanted` is a number, a sensor's model, or the end of libcamera's id."""
    if wanted.isdecimal():
        return int(wanted) if int(wanted) < len(attached) else None
    for number, about in enumerate(attached):
        if f"/{about['Id']}".endswith(f"/{wanted}") or wanted.lower() == about.get("Model", "").lower():
            return number
    return None


def check_heap() -> None:
    """Raises `SourceLost` if the DMA heap cannot be opened.

    picamera2 opens the heap only after it has acquired the camera, and keeps the camera if that fails.
    """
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
