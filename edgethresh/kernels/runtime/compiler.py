"""`@kernel` compiles a function on first use, once for each mix of argument types, and caches it on disk."""

import hashlib
import inspect
import logging
import threading
import types as python_types
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, TypeVar, cast, get_args

import numba
import numpy as np
from numba import types

from edgethresh.kernels.runtime import cache

log = logging.getLogger(__name__)

F = TypeVar("F", bound=Callable[..., Any])

# Left to itself, Numba compiles again when an array turns up read-only or with padded rows, which
# would stall a stream. A kernel's annotations widen each array to one type that covers all of those.
Plane = Annotated[np.ndarray, "A", "readonly"]
"""A read-only picture has adjacent pixels within a row, and any stride between rows."""
OutPlane = Annotated[np.ndarray, "A", "writable"]
"""A writable picture has the same layout as a `Plane`."""
Table = Annotated[np.ndarray, "C", "readonly"]
"""A table is contiguous and read-only. A plain `np.ndarray` is contiguous and writable."""

_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_compiling = threading.RLock()


def helper(function: F) -> F:
    """Marks a function that only kernels call."""
    return cast(F, numba.njit(**{**_OPTIONS, "no_cpython_wrapper": True})(function))


def lean_helper(function: F) -> F:
    """Marks a helper that allocates no array, so that Numba can skip reference counting in it."""
    return cast(F, numba.njit(**{**_OPTIONS, "no_cpython_wrapper": True, "_nrt": False})(function))


def kernel(function: F) -> F:
    """Marks a function that Python calls with positional arguments. It frees the GIL and checks no index."""
    return cast(F, Kernel(function))


class Kernel:
    every: list["Kernel"] = []  # noqa: RUF012

    def __init__(self, function: Callable[..., Any]) -> None:
        self.function = function
        self.variants: dict[tuple[Any, ...], Any] = {}
        self.__doc__ = function.__doc__
        Kernel.every.append(self)

    def __call__(self, *arguments: Any) -> Any:
        key = tuple([a.dtype if type(a) is np.ndarray else type(a) for a in arguments])
        compiled = self.variants.get(key)
        if compiled is None:
            with _compiling:
                compiled = self.variants.get(key) or self._compile(arguments)
                self.variants[key] = compiled
        return compiled(*arguments)

    def _compile(self, arguments: tuple[Any, ...]) -> Any:
        declared = inspect.signature(self.function).parameters.values()
        signature = tuple(_widen(a, p.annotation) for a, p in zip(arguments, declared, strict=True))
        label = hashlib.sha256(f"{self.function.__module__}{signature}".encode()).hexdigest()[:8]
        name = f"{self.function.__name__}_{label}"
        if build := cache.build_folder():
            folder = build / name
            sealed = cache.is_sealed(folder)
            if not sealed:
                cache.discard(folder)
            try:
                compiled = self._build(name, signature, folder)
            except numba.core.errors.NumbaError:
                raise
            except Exception as error:  # a full disk, or another process at work in the same folder
                log.warning("The compile cache in %s failed (%s); compiling without it.", folder, error)
            else:
                if not sealed or compiled.stats.cache_misses:
                    cache.seal(folder)
                return compiled
        return self._build(name, signature, None)

    def _build(self, name: str, signature: tuple[types.Type, ...], folder: Path | None) -> Any:
        function = python_types.FunctionType(self.function.__code__, self.function.__globals__, name)
        function.__qualname__ = name
        compiled = numba.njit(**_OPTIONS)(function)
        if folder:
            settings: Any = numba.config
            users_folder, settings.CACHE_DIR = settings.CACHE_DIR, str(folder)
            try:
                compiled.enable_caching()
            finally:
                settings.CACHE_DIR = users_folder
        compiled.compile(signature)
        compiled.disable_compile()
        return compiled


def _widen(argument: Any, annotation: Any) -> types.Type:
    found = numba.typeof(argument)
    if not isinstance(found, types.Array):
        return found
    if type(None) in get_args(annotation):
        annotation = get_args(annotation)[0]
    layout, access = getattr(annotation, "__metadata__", ("C", "writable"))
    return types.Array(found.dtype, found.ndim, cast(Any, layout), readonly=access == "readonly")
