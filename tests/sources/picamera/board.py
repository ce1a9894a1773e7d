"""The real picamera2, over stand-ins for libcamera and the kernel's dma_heap."""

import ctypes
import os
import sys
from functools import cache
from importlib import import_module
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import MagicMock, patch

# For previews, recording and DNG files. Each needs a compiler, and nothing here reaches them.
_UNUSED = ("pykms", "prctl", "pidng", "pidng.camdefs", "pidng.core")


class Heap:
    """Answers with memory files."""

    error = None
    O_CLOEXEC, O_RDWR, close = os.O_CLOEXEC, os.O_RDWR, os.close

    @classmethod
    def open(cls, name, flags):
        if cls.error:
            raise OSError(cls.error, os.strerror(cls.error), name)
        return os.memfd_create("heap")

    @staticmethod
    def ioctl(fd, request, argument):
        if isinstance(argument, ctypes.Structure) and hasattr(argument, "heap_flags"):
            argument.fd = os.memfd_create("frame")
            os.ftruncate(argument.fd, argument.len)
        return 0


@cache
def modules():
    """What to put in `sys.modules`. Other tests must not find them there."""
    sys.modules.update({name: MagicMock() for name in _UNUSED})
    with patch.object(sys, "path", [str(Path(__file__).with_name("system")), *sys.path]):
        picamera2 = import_module("picamera2")
    picamera2.dma_heap.os = Heap
    picamera2.dma_heap.fcntl = picamera2.allocators.dmaallocator.fcntl = SimpleNamespace(ioctl=Heap.ioctl)
    ours = [name for name in sys.modules if name.partition(".")[0] in ("picamera2", "libcamera", *_UNUSED)]
    return {name: sys.modules.pop(name) for name in ours}


if __name__ == "__main__":  # the command, on a camera that freezes when it is stopped
    from edgethresh.cli.main import main

    sys.modules.update(modules())
    cameras = sys.modules["libcamera.cameras"]
    cameras.Sensor(runs=True).on_stop = cameras.freeze
    main()
