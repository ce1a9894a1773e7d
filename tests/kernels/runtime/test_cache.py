"""The compile cache heals itself."""

import os
import subprocess
import sys

import pytest

PROGRAM = """
import numpy as np
from edgethresh.kernels.pointwise import select_levels
out = np.empty((1, 2), np.uint8)
select_levels(np.array([[1, 200]], np.uint8), out, 128, 255, 0)
compiled, = select_levels.variants.values()
print(out.tolist(), "cached" if compiled.stats.cache_hits else "compiled")
"""


def start(cache, fallback="/proc/nowhere", **environment):
    environment = {
        **os.environ,
        "NUMBA_CACHE_DIR": str(cache),
        "XDG_CACHE_HOME": str(fallback),
        **environment,
    }
    finished = subprocess.run(
        [sys.executable, "-c", PROGRAM], env=environment, capture_output=True, text=True
    )
    assert finished.stdout.startswith("[[0, 255]]"), finished.stderr
    return finished.stdout.split()[-1], finished.stderr


def flip_a_byte(content):
    middle = len(content) // 3
    return content[:middle] + bytes([content[middle] ^ 255]) + content[middle + 1 :]


@pytest.mark.parametrize(
    ("pattern", "damage"), [("*.nbi", lambda _: b""), ("*.nbc", lambda _: b""), ("*.nbc", flip_a_byte)]
)
def test_a_damaged_file_gives_a_warning_and_is_replaced(tmp_path, pattern, damage):
    assert start(tmp_path) == ("compiled", "")
    (path,) = tmp_path.rglob(pattern)
    path.write_bytes(damage(path.read_bytes()))
    outcome, warning = start(tmp_path)
    assert outcome == "compiled"
    assert "damaged" in warning
    assert start(tmp_path) == ("cached", "")


def test_with_no_writable_folder_it_warns_and_compiles():
    outcome, warning = start("/proc/self")  # read-only even to root
    assert outcome == "compiled"
    assert "NUMBA_CACHE_DIR" in warning


def test_a_read_only_folder_falls_back_to_the_users_own(tmp_path):
    start("/proc/self", tmp_path)
    assert start("/proc/self", tmp_path)[0] == "cached"


def test_another_builds_kernels_are_not_loaded_and_go_once_unused(tmp_path):
    start(tmp_path, NUMBA_CPU_NAME="generic")
    (other,) = tmp_path.iterdir()
    os.utime(other, (0, 0))
    assert start(tmp_path) == ("compiled", "")
    assert not other.exists()
