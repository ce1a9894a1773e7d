"""`make bench-arm` models the cycles per pixel on the Pi's cores. None of its figures is measured on a Pi.

The kernels are compiled for a Cortex-A72 and run under emulation, which records every instruction of one
640x480 frame. llvm-mca then estimates the cycles of samples from that trace.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from itertools import islice
from pathlib import Path

import cv2
import numpy as np

from benchmarks import public_data as data
from benchmarks.arm import cycle_model, taught
from benchmarks.arm.jobs import CHAIN, CONTROL, FRAMES, OURS, PIXELS, SHAPE
from tests.vm import debian

SAMPLES_PER_JOB, SAMPLES_PER_KERNEL = 60, 12
SENSOR_NOISE = 2  # standard deviation, in grey levels
MIN_RATIOS = {"niblack": (4.5, 6, 3.5), "sauvola": (4.5, 6, 3.5), "hsv": (3, 3, 3), "colour": (3, 3, 3)}
"""A peer must take at least this many times our cycles, on the A53, the A72 and the A76."""
MAX_CYCLES = {"auto, stream": (40, 14, 8), **taught.MAX_CYCLES}
"""A job may take at most this many cycles per pixel, on the same three cores."""


def build_tree(folder):
    debian.bootstrap(folder / "tree", "--arch=arm64", "--variant=extract", "--include=python3,libstdc++6")
    with_ximgproc = [each.replace("opencv-python", "opencv-contrib-python") for each in debian.requirements()]
    debian.pip_for("aarch64", "install", "--target", folder / "packages", *with_ximgproc)


def save_frames(path):
    clip = islice(data.clip(data.require_folder(), "deeppicar_lane"), FRAMES)
    frames = np.stack([cv2.resize(frame, SHAPE[::-1]) for frame in clip])
    np.save(path, data.with_noise(frames, SENSOR_NOISE))


def record(root, folder, jobs):
    """Runs the jobs under emulation, and returns the trace file of each (job, kernel).

    The kernel is None for the whole job.
    """
    folder.mkdir()
    environment = {
        "PYTHONPATH": f"{root / 'packages'}:{debian.PROJECT}",
        "PYTHONPYCACHEPREFIX": root / "bytecode",
        "NUMBA_CACHE_DIR": root / "kernels",
        "NUMBA_CPU_NAME": "cortex-a72",
        "NUMBA_CPU_FEATURES": "+neon,+fp-armv8,+crc",
        "OPENBLAS_NUM_THREADS": "1",
        "PATH": os.environ["PATH"],
        "TRACES": folder,
    }
    emulator = ["qemu-aarch64", "-cpu", "cortex-a72", "-plugin", folder.parent / "tracer.so"]
    python = ["-L", root / "tree", root / f"tree/usr/bin/python{debian.PYTHON}"]
    command = [*emulator, *python, "-m", "benchmarks.arm.recording", folder, *jobs]
    subprocess.run(command, env=environment, check=True)
    labels = json.loads((folder / "labels.json").read_text())
    return {tuple(label): folder / str(number) for number, label in enumerate(labels, 1)}


def model(root, folder, jobs):
    """Returns the cycles per pixel on each core, for each (job, kernel)."""
    return {
        label: cycle_model.cycles(path, SAMPLES_PER_KERNEL if label[1] else SAMPLES_PER_JOB) / PIXELS
        for label, path in record(root, folder, jobs).items()
    }


def heading(title, *columns):
    print(f"\n### {title}\n\n| {' | '.join(columns)} |\n{'|---' * len(columns)}|")


def row(*cells):
    print(f"| {' | '.join(cells)} |")


def print_jobs(cycles, jobs):
    """Prints the table of jobs, and returns those that miss their limits."""
    heading("Modelled cycles a pixel", "Job", *cycle_model.CORES, "Peer", "Its cycles over ours")
    missed = []
    for job in jobs:
        own, peer = cycles[job, None], OURS[job][1]
        ratios = cycles[peer, None] / own if peer else np.array([])
        row(job, *(f"{each:.1f}" for each in own), peer or "", ", ".join(f"{each:.1f}x" for each in ratios))
        if (own > MAX_CYCLES.get(job, np.inf)).any() or (ratios < MIN_RATIOS.get(job, 0)).any():
            missed.append(job)
    return missed


def print_profile(cycles, job):
    heading(f"{job}, by kernel", "Kernel", *cycle_model.CORES)
    kernels = {kernel: each for (name, kernel), each in cycles.items() if name == job and kernel}
    kernels["Python, NumPy and OpenCV"] = cycles[job, None] - sum(kernels.values())
    for kernel, own in sorted(kernels.items(), key=lambda item: -item[1][1]):
        row(kernel, *(f"{each:.2f}" for each in own))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=OURS, action="append")
    jobs = parser.parse_args().only or list(OURS)
    debian.need({"qemu-aarch64": "qemu-user", "cc": "gcc", **cycle_model.TOOLS})
    root = debian.cached("cycles", debian.requirements(), build_tree)
    others = [job for job in jobs if not job.startswith("auto")]
    peers = dict.fromkeys(OURS[job][1] for job in others if OURS[job][1])
    # The jobs are split over two cores, into halves that have few kernels in common.
    halves = {"auto": [job for job in jobs if job not in others], "others": [*others, *peers, CONTROL]}
    with tempfile.TemporaryDirectory(prefix="edgethresh-cycles-") as scratch, ThreadPoolExecutor(2) as pool:
        folder = Path(scratch)
        debian.run(
            "cc", "-O2", "-shared", "-fPIC", Path(__file__).with_name("tracer.c"), "-o", folder / "tracer.so"
        )
        save_frames(folder / "frames.npy")
        first, second = pool.map(lambda half: model(root, folder / half, halves[half]), halves)
    cycles = first | second
    missed = print_jobs(cycles, jobs)
    control = cycles[CONTROL, None]
    print(f"\nAs a check, {CONTROL} is modelled at {', '.join(f'{each:.2f}' for each in control)}.")
    for job in jobs:
        print_profile(cycles, job)
    # A core that runs in order spends a few cycles more on the loop's count and branch.
    if not ((control > 0.97 * CHAIN) & (control < 1.1 * CHAIN)).all():
        return f"The model is wrong: that chain takes {CHAIN} cycles."
    return f"Missed: {'; '.join(missed)}" if missed else 0


if __name__ == "__main__":
    sys.exit(main())
