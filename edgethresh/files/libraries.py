"""Makes Pillow, libtiff and OpenCV strict and silent while a file is decoded, then restores them."""

import ctypes
import threading
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

import cv2
from PIL import Image, ImageFile

MAX_PIXELS = 200_000_000

_lock = threading.Lock()
_undo = ExitStack()
_readers = 0


@contextmanager
def strict_and_silent() -> Iterator[None]:
    """Refuses truncated or oversized pictures, and suppresses the libraries' own warnings.

    The settings are process-wide, so the first thread to enter sets them and the last to leave restores them.
    """
    global _readers
    with _lock:
        if not _readers:
            _set_library_options()
        _readers += 1
    try:
        yield
    finally:
        with _lock:
            _readers -= 1
            if not _readers:
                _undo.close()


def _set_library_options() -> None:
    _override(Image, "MAX_IMAGE_PIXELS", MAX_PIXELS)
    _override(ImageFile, "LOAD_TRUNCATED_IMAGES", False)
    _undo.enter_context(warnings.catch_warnings())
    warnings.filterwarnings("ignore", module=r"PIL\.")
    opencv_log: Any = getattr(cv2.utils, "logging", cv2)  # it moved in OpenCV 5
    _undo.callback(opencv_log.setLogLevel, opencv_log.getLogLevel())
    opencv_log.setLogLevel(0)
    with suppress(OSError, AttributeError):  # a Pillow that does not link to libtiff
        # Pillow raises for these errors, but libtiff also prints them.
        set_handler = ctypes.CDLL(Image.core.__file__).TIFFSetErrorHandler
        set_handler.argtypes, set_handler.restype = [ctypes.c_void_p], ctypes.c_void_p
        _undo.callback(set_handler, set_handler(None))


def _override(module: Any, name: str, value: Any) -> None:
    _undo.callback(setattr, module, name, getattr(module, name))
    setattr(module, name, value)
