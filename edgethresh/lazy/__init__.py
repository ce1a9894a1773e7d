"""Heavy modules, loaded on first use: a step's declaration sits with its work, and `--help` stays quick."""

from collections.abc import Callable
from importlib import import_module
from importlib.util import find_spec
from types import ModuleType
from typing import TYPE_CHECKING, Any

__all__ = ["cv2", "np", "submodules"]


def submodules(package: str) -> Callable[[str], ModuleType]:
    """A package's `__getattr__`, which imports each of its modules when it is first named."""

    def load(name: str) -> ModuleType:
        if not find_spec(f"{package}.{name}"):
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return import_module(f"{package}.{name}")

    return load


def _stand_in(library: str) -> ModuleType:
    """Unlike importlib's LazyLoader before Python 3.12, it is safe on any thread."""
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
    cv2, np = _stand_in("cv2"), _stand_in("numpy")
