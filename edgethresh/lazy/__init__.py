"""Heavy modules are imported on first use.

A step's file can then declare its settings beside its NumPy and OpenCV code, and `--help`, which reads every
declaration, still starts quickly.
"""

from collections.abc import Callable
from importlib import import_module
from importlib.util import find_spec
from types import ModuleType
from typing import TYPE_CHECKING, Any

__all__ = ["cv2", "np", "submodules"]


def submodules(package: str) -> Callable[[str], ModuleType]:
    """Returns a `__getattr__` for `package` that imports each submodule when it is first accessed."""

    def load(name: str) -> ModuleType:
        if not find_spec(f"{package}.{name}"):
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return import_module(f"{package}.{name}")

    return load


def _lazy_module(library: str) -> ModuleType:
    """Returns a proxy that imports `library` when one of its attributes is first read.

    Unlike importlib's LazyLoader before Python 3.12, the proxy is thread-safe.
    """
    module = ModuleType(library)

    def fetch(name: str) -> Any:
        setattr(module, name, found := getattr(import_module(library), name))
        return found

    vars(module)["__getattr__"] = fetch
    return module


if TYPE_CHECKING:
    import cv2
    import numpy as np
else:
    cv2, np = _lazy_module("cv2"), _lazy_module("numpy")
