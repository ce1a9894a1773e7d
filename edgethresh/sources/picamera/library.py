"""Imports picamera2, which comes from apt and can be missing or broken in several ways."""

import os
from importlib import import_module
from typing import Any

from edgethresh.errors import EdgethreshError


class Picamera2Missing(EdgethreshError):
    """picamera2 or libcamera is not installed."""


def load_picamera2() -> Any:
    os.environ.setdefault("LIBCAMERA_LOG_LEVELS", "*:WARN")
    try:
        library = import_module("picamera2")
    except (ImportError, ValueError, OSError) as error:
        if isinstance(error, ModuleNotFoundError) and error.name in ("picamera2", "libcamera"):
            raise Picamera2Missing(
                f"A Pi camera needs picamera2, and this Python has no {error.name}. Run `sudo apt install "
                "python3-picamera2` and use a virtual environment made with --system-site-packages."
            ) from None
        if "numpy" in str(error).lower():
            raise EdgethreshError(
                "picamera2 was built for the system's NumPy, and this environment has another. Run "
                "`pip uninstall numpy` in it, or install with deploy/install.sh, which keeps them matched."
            ) from None
        raise EdgethreshError(
            f"picamera2 does not load ({error}). Run `sudo apt install --reinstall python3-picamera2`."
        ) from None
    if not hasattr(library.Picamera2, "cancel_all_and_flush"):
        raise EdgethreshError(
            "This picamera2 cannot close a stalled camera: that needs version 0.3.20 or later. "
            "Run `sudo apt update && sudo apt install python3-picamera2`."
        )
    return library
