"""Keeps compiled kernels on disk between runs, and detects damaged ones.

Numba notices a change only in a function's own file, and it crashes on a truncated cache file.
So each build of the kernels gets a folder of its own, and each kernel's files carry a checksum.
"""

import hashlib
import logging
import os
import platform
import shutil
import tempfile
import time
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path

log = logging.getLogger(__name__)

_CHECKSUM = "checksum"
_UNUSED_BUILD_SECONDS = 30 * 24 * 3600


def cache_roots() -> list[Path]:
    """Returns the folders to try, in order of preference."""
    roots = [Path(os.environ["NUMBA_CACHE_DIR"])] if os.environ.get("NUMBA_CACHE_DIR") else []
    with suppress(RuntimeError):  # a user with no home
        roots.append(Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "edgethresh")
    return roots


@cache
def build_folder() -> Path | None:
    """Returns a writable folder for these sources, this toolchain and this processor, or None."""
    name = f"kernels-{_fingerprint()}"
    for root in cache_roots():
        folder = root / name
        try:
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            if folder.stat().st_uid != os.geteuid():  # the files are pickles, which can run code
                raise PermissionError(0, "it belongs to another user")
            tempfile.TemporaryFile(dir=folder).close()
            os.utime(folder)
        except OSError as error:
            log.warning(
                "Cannot use the compile cache in %s (%s), so kernels may be compiled again. "
                "Point NUMBA_CACHE_DIR at a writable folder.",
                root,
                error.strerror,
            )
            continue
        _remove_unused_builds(root)
        return folder
    return None


def is_sealed(folder: Path) -> bool:
    """Returns whether a kernel's files match the checksum that `seal` wrote."""
    try:
        return (folder / _CHECKSUM).read_bytes() == _checksum(folder)
    except OSError:
        return False


def seal(folder: Path) -> None:
    with suppress(OSError):  # unsealed files are compiled again next time
        (folder / _CHECKSUM).write_bytes(_checksum(folder))


def discard(folder: Path) -> None:
    if (folder / _CHECKSUM).exists():
        log.warning("The compile cache in %s is damaged; compiling that kernel again.", folder)
    shutil.rmtree(folder, ignore_errors=True)


def _checksum(folder: Path) -> bytes:
    digest = hashlib.sha256()
    for path in sorted(folder.rglob("*.nb[ic]")):
        digest.update(path.read_bytes())
    return digest.hexdigest().encode()


def _fingerprint() -> str:
    from llvmlite import binding

    here = Path(__file__).parents[1]
    toolchain = (version("numba"), version("numpy"), platform.python_version(), str(here))
    processor = (binding.get_host_cpu_name(), os.environ.get("NUMBA_CPU_NAME"))
    digest = hashlib.sha256(repr((toolchain, processor)).encode())
    for source in sorted(here.rglob("*.py")):
        digest.update(source.read_bytes())
    return digest.hexdigest()[:16]


def _remove_unused_builds(root: Path) -> None:
    with suppress(OSError):
        for folder in root.glob("kernels-" + "[0-9a-f]" * 16):
            if time.time() - folder.stat().st_mtime > _UNUSED_BUILD_SECONDS:
                shutil.rmtree(folder, ignore_errors=True)
