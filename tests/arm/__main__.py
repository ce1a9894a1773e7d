"""`make test-arm` checks that an emulated Cortex-A72 gives the same masks, and that the kernels use NEON.

It says nothing of speed. Name methods as arguments to check only those.
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from edgethresh.methods.catalogue import METHODS
from edgethresh.sources.demo.scene import Scene
from tests.arm.cases import CASES, masks
from tests.vm import debian
from tests.vm.report import Report

PI_NUMPY = "numpy==1.24.2"  # the installer pins this version, which Raspberry Pi OS Bookworm has
SIZE = (331, 245)  # odd, so that every row ends in a part of a vector
CONTROL = "__main__.chase"
SCALAR_BY_NATURE = {
    "histogram.counting.": "each pixel adds to a bin of its own",
    "histogram.stripes.": "it counts pixels, as above",
    "colour.survey.": "it counts a few pixels",
    "scales.repeat_edges": "it copies three values a row",
    "auto.printed.strokes.": "it walks a few lines, stroke by stroke",
    "masks.components.": "it follows runs of pixels",
    "masks.filters.": "it follows runs too",
    "masks.necks.": "it floods a pixel at a time",
}


def build_tree(folder):
    debian.bootstrap(folder / "tree", "--arch=arm64", "--variant=extract", "--include=python3,libstdc++6")
    debian.pip_for("aarch64", "install", "--target", folder / "packages", PI_NUMPY, *debian.requirements())


def make_pictures():
    scene, random = Scene(SIZE), np.random.default_rng(1)
    stream = np.stack([scene.draw(number) for number in (0, 1, 2, 3, 200, 201)])  # with one change of scene
    return {
        "stream": stream,
        "colour": np.dstack([scene.draw(40), scene.draw(90), scene.draw(140)]),
        "deep": stream[0].astype(np.uint16) * 16 + random.integers(0, 16, SIZE[::-1], np.uint16),
        "noise": random.integers(0, 256, SIZE[::-1], np.uint8),
    }


def start_emulated(root, folder, shard, cases):
    environment = {
        "PYTHONPATH": f"{root / 'packages'}:{debian.PROJECT}",
        "PYTHONPYCACHEPREFIX": root / "bytecode",
        "NUMBA_CACHE_DIR": folder / f"cache-{shard}",  # cold, since cached code cannot be inspected
        "NUMBA_CPU_NAME": "cortex-a72",  # LLVM would read the host's /proc/cpuinfo
        "NUMBA_CPU_FEATURES": "+neon,+fp-armv8,+crc",
        "OPENBLAS_NUM_THREADS": "1",
        "PATH": os.environ["PATH"],
    }
    emulator = ["qemu-aarch64-static", "-cpu", "cortex-a72", "-L", root / "tree"]
    python = [root / f"tree/usr/bin/python{debian.PYTHON}", "-m", "tests.arm.cases"]
    return subprocess.Popen([*emulator, *python, folder, shard, *cases], env=environment)


def same_masks(expected, path):
    assert path.exists(), "the emulated side did not get this far"
    differing = np.count_nonzero(np.load(path) != expected, axis=(1, 2))
    assert not differing.any(), f"pixels that differ in each mask: {differing.tolist()}"


def report_neon(report, folder):
    counts = {}
    for path in folder.glob("neon-*.json"):
        counts |= json.loads(path.read_text())
    report.add(counts.pop(CONTROL, None) == 0, "no NEON is counted in a scalar loop")
    for name, count in sorted(counts.items()):
        reason = next((why for prefix, why in SCALAR_BY_NATURE.items() if name.startswith(prefix)), None)
        if reason and not count:
            print(f"     {name} is scalar: {reason}")
        else:
            report.add(count > 0, f"NEON in {name}", f"{count} vector instructions")


def main(methods):
    debian.need({"qemu-aarch64-static": "qemu-user-static"})
    root = debian.cached("arm", (PI_NUMPY, debian.requirements()), build_tree)
    cases = [case for case, (method, _) in CASES.items() if method in (methods or METHODS)]
    # The cases are split over two cores, into halves that have few kernels in common.
    halves = {"windows": [], "others": []}
    for case in cases:
        halves["windows" if METHODS[CASES[case][0]].family == "local" else "others"].append(case)
    report, pictures = Report(), make_pictures()
    with tempfile.TemporaryDirectory(prefix="edgethresh-arm-") as scratch:
        folder = Path(scratch)
        np.savez(folder / "pictures.npz", **pictures)
        emulated = [start_emulated(root, folder, name, half) for name, half in halves.items() if half]
        try:
            expected = {case: masks(case, pictures) for case in cases}
            report.add({process.wait() for process in emulated} == {0}, "the emulated side ran to the end")
        finally:
            for process in emulated:
                process.kill()
        for case in cases:
            report.check(
                f"same masks: {case}", same_masks, expected[case], folder / f"{list(CASES).index(case)}.npy"
            )
        report_neon(report, folder)
    return report.finish()


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
