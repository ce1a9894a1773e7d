"""`make bench` prints every speed target in Markdown, as a ratio to the fastest peer in the same run."""

import argparse
import hashlib
import importlib
import os
import platform
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from functools import cache, partial
from importlib.metadata import version
from itertools import islice
from unittest import mock

import cv2
import numpy as np
from skimage.filters import threshold_multiotsu

import edgethresh as et
from benchmarks import labelled, tracks
from benchmarks import public_data as data
from benchmarks.earlier import RELEASE, earlier
from benchmarks.opencv_bernsen import opencv_bernsen
from benchmarks.speed_of_teaching import MAX_SECONDS, seconds_to_teach, vga_lessons
from benchmarks.speed_peers import peers_of, use_one_thread
from benchmarks.timing import race, reporting_steal_time
from edgethresh.kernels.masks.morphology import morph
from edgethresh.kernels.runtime.workspace import Workspace
from edgethresh.methods.catalogue import METHODS, methods_for

PICTURES = ("scenes/picam_img1.jpg", "apriltag/33369213973_9d9bb4cc96_c.jpg", "dibco/2016/H03.png")
CLIPS = ("deeppicar_lane", "bgs_video", "bgs_video02")
VGA, HD, UHD = (480, 640), (1080, 1920), (2160, 3840)
WINDOW_TARGETS = {"niblack": (3, 5), "sauvola": (3, 5), "bernsen": (3, 3), "mean": (1.2, 1.5)}
"""Each method must be this many times faster than its fastest peer, at VGA and at HD."""


@cache
def pictures(shape):
    """Returns the test pictures, tiled or cropped to size, since enlarging would smooth away their noise."""
    greys = [data.read_grey(data.FOLDER / name) for name in PICTURES]
    return [
        np.pad(grey, [(0, side) for side in shape], "wrap")[: shape[0], : shape[1]].copy() for grey in greys
    ]


def clip(name, shape, frames=100):
    return [
        cv2.resize(et.to_grey(frame), shape[::-1]) for frame in islice(data.clip(data.FOLDER, name), frames)
    ]


def ours(method, shape, **settings):
    return partial(et.binarize, method=method, out=np.empty(shape, np.uint8), **settings)


def row(*cells):
    print(
        "| " + " | ".join(f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in cells) + " |",
        flush=True,
    )


def heading(title, *columns):
    print(f"\n### {title}\n")
    row(*columns)
    row(*["---"] * len(columns))


def versus(job, peers, inputs, target):
    """Returns our time, the fastest peer with its time, and the ratio, marked if it is under `target`."""
    times = race({"ours": job, **peers}, inputs)
    our_time = times.pop("ours")
    if not times:
        return our_time, "none", ""
    fastest = min(times, key=times.get)
    ratio = times[fastest] / our_time
    verdict = f"{ratio:.2f}x" + f" (under {target}x)" * (ratio < target)
    return our_time, f"{fastest} {times[fastest]:.3g}", verdict


def headline():
    columns = ("Fastest peer", "Ratio")
    heading("The main jobs", "Job", "640x480, ms", *columns, "1920x1080, ms", *columns)

    def both_sizes(label, targets, measure):
        row(label, *measure(VGA, targets[0]), *measure(HD, targets[1]))

    def still(method, shape, target, **settings):
        return versus(
            ours(method, shape, **settings), peers_of(method, shape, **settings), pictures(shape), target
        )

    def streamed(name, shape, target):
        job = partial(et.Binarizer("otsu"), out=np.empty(shape, np.uint8))
        return versus(job, {"OpenCV": peers_of("otsu", shape)["OpenCV"]}, clip(name, shape), target)

    grey = pictures(VGA)[0]
    assert np.array_equal(opencv_bernsen(31, np.empty_like(grey))(grey), et.binarize(grey, "bernsen"))
    for method, targets in WINDOW_TARGETS.items():
        for window in (15, 31, 75):
            both_sizes(f"`{method}`, window {window}", targets, partial(still, method, window=window))
    both_sizes("`otsu`, whole job", (1, 1.4), partial(still, "otsu"))
    for name in CLIPS:
        both_sizes(f"`otsu`, incremental, {name}", (2, 3), partial(streamed, name))


def methods():
    columns = ("1920x1080, ms", "Fastest peer", "Ratio", "640x480, fps", "From a histogram, ms")
    heading("Every method, at its defaults", "Method", *columns)
    histograms = [np.bincount(grey.ravel(), minlength=256) for grey in pictures(HD)]
    joint = [
        np.histogram2d(grey.ravel(), cv2.blur(grey, (3, 3)).ravel(), np.arange(257))[0]
        for grey in pictures(HD)
    ]
    for name, method in ((method.name, method) for method in methods_for(())):
        target = 1.4 if name in ("fixed", "otsu", "triangle", "mean", "gaussian") else 2
        peers = peers_of(name, HD)
        if name == "auto":
            peers, target = {"doxapy's Sauvola": peers_of("sauvola", HD)["doxapy"]}, 1
        rate = round(1000 / race({name: ours(name, VGA)}, pictures(VGA))[name])
        solving = ""
        if method.family == "global":
            solve = {name: lambda counts, name=name: et.threshold(method=name, histogram=counts)}
            inputs = joint if name == "otsu-2d" else histograms
            solving = max(race(solve, [counts.astype(np.int64)])[name] for counts in inputs)
        row(f"`{name}`", *versus(ours(name, HD), peers, pictures(HD), target), rate, solving)
    coarse = partial(ours, "local-otsu", step=8)
    rate = round(1000 / race({0: coarse(VGA)}, pictures(VGA))[0])
    row("`local-otsu`, step 8", race({0: coarse(HD)}, pictures(HD))[0], "", "", rate, "")
    five = {"scikit-image": partial(threshold_multiotsu, classes=5)}
    row("`otsu`, 5 classes", *versus(partial(et.threshold, classes=5), five, pictures(HD)[1:2], 100), "", "")


def auto():
    heading(
        "`auto` on a clip from a moving camera",
        "`objects`",
        *(each for size in ("640x480", "1920x1080") for each in (f"{size}, ms", "Against doxapy's Sauvola")),
        "Gain from 2 threads",
        "Control",
        "Serial share",
    )
    clips = {shape: clip(CLIPS[0], shape, 30) for shape in (VGA, HD)}

    def streamed(objects, shape, threads=1):
        return partial(et.Binarizer(objects=objects, threads=threads), out=np.empty(shape, np.uint8))

    hints, cells = (None, "dark", "print"), {}
    for shape, frames in clips.items():
        times = race(
            {hint: streamed(hint, shape) for hint in hints} | {"peer": peers_of("sauvola", shape)["doxapy"]},
            frames,
        )
        for hint in hints:
            cells.setdefault(hint, []).extend([times[hint], f"{times['peer'] / times[hint]:.2f}x"])
    for hint in hints:
        gains = gain_from_threads(partial(streamed, hint, HD), clips[HD])
        row(hint or "none", *cells[hint], *gains, f"{serial_share(streamed(hint, HD), clips[HD]):.0%}")


def serial_share(job, frames):
    """Returns the share of a single-threaded run that is spent outside the work that threads would divide."""
    in_bands, divided = Workspace.in_bands, []

    def timed(*arguments):
        started = time.perf_counter()
        results = in_bands(*arguments)
        divided.append(time.perf_counter() - started)
        return results

    job(frames[0])
    with mock.patch.object(Workspace, "in_bands", timed):
        started = time.perf_counter()
        for frame in frames * 10:
            job(frame)
        return 1 - sum(divided) / (time.perf_counter() - started)


def colour():
    heading("Colour", "Job, from BGR", "1920x1080, ms", "Peer", "Ratio")
    kinds = {kind: labelled.scenes(data.FOLDER, kind) for kind in labelled.KINDS}
    frames = [cv2.resize(kinds[kind][0][0], HD[::-1]) for kind in ("plants", "markers", "lanes")]
    hsv, out = np.empty_like(frames[0]), np.empty(HD, np.uint8)

    def in_range(frame):
        return cv2.inRange(cv2.cvtColor(frame, cv2.COLOR_BGR2HSV, hsv), (35, 80, 50), (85, 255, 255), out)

    bounds = {"hue": (35, 85), "saturation": (80, 255), "brightness": (50, 255)}
    for name, settings in (("hsv", bounds), ("colour", {"colour": "green"})):
        row(
            f"`{name}`",
            *versus(ours(name, HD, **settings), {"`cvtColor` and `inRange`": in_range}, frames, 3),
        )

    heading("Teaching with eight lessons, at 640x480", "Kind", "Masks, s", "Dabs, s", "The recipe, ms")
    for kind, scenes in kinds.items():
        frames, labels = vga_lessons(scenes, is_dabbed=False)
        seconds = seconds_to_teach(frames, labels), seconds_to_teach(*vga_lessons(scenes, is_dabbed=True))
        marked = (f"{each:.2f}" + f" (over {MAX_SECONDS} s)" * (each > MAX_SECONDS) for each in seconds)
        row(kind, *marked, race({0: ours(shape=VGA, **et.teach(frames, labels))}, frames)[0])


def targets():
    heading("After the threshold", "Job", "640x480, ms", "Peer", "Ratio", "1920x1080, ms", "Peer", "Ratio")

    def morphology(name, operation, side, shape):
        """Both work in place, so each starts from a copy of the mask."""
        out, square, workspace = np.empty(shape, np.uint8), np.ones((side, side), np.uint8), Workspace()

        def job(mask):
            np.copyto(out, mask)
            morph(out, [-side] if name == "erode" else [-side, side], workspace)

        def peer(mask):
            np.copyto(out, mask)
            cv2.morphologyEx(out, operation, square, out)

        return versus(job, {"OpenCV": peer}, [et.binarize(grey) for grey in pictures(shape)], 1)

    def blobs(frames):
        out, labels = np.empty_like(frames[0]), np.empty(frames[0].shape, np.int32)

        def peer(grey):
            cv2.connectedComponentsWithStats(cv2.threshold(grey, 127, 255, 0, out)[1], labels)

        return versus(partial(et.Binarizer("fixed", measure="blobs"), out=out), {"OpenCV": peer}, frames, 1)

    for name, operation in (("erode", cv2.MORPH_ERODE), ("opening", cv2.MORPH_OPEN)):
        for side in (3, 15):
            row(
                f"`{name}` {side}",
                *morphology(name, operation, side, VGA),
                *morphology(name, operation, side, HD),
            )
    row("`blobs`", *blobs(pictures(VGA)), *blobs(pictures(HD)))
    noises = [[np.random.default_rng(0).integers(0, 256, shape, np.uint8)] for shape in (VGA, HD)]
    row("`blobs`, of pure noise", *blobs(noises[0]), *blobs(noises[1]))
    drawn = [tracks.track(kind, 0).picture for kind in tracks.KINDS]
    drawn += [tracks.junction(kind, 0).picture for kind in tracks.JUNCTIONS]
    jobs = {
        measure: partial(et.Binarizer(invert=True, measure=measure), still=True) for measure in (None, "line")
    }
    times = race(jobs, drawn)
    row(
        "`line`",
        times["line"] - times[None],
        f"`auto` {times[None]:.3g}",
        times["line"] / times[None] - 1,
        "",
        "",
        "",
    )


def deep():
    from edgethresh.pictures.ranging import Ranging

    heading("16-bit input", "Size", "`otsu`, ms", "Finding the range, as a share of that")
    for shape in ((120, 160), (512, 640), HD):
        frames = [grey.astype(np.uint16) * 3 + 29_000 for grey in pictures(shape)]
        ranging = partial(Ranging().scale_for, bit_depth=16)
        times = race({"otsu": ours("otsu", shape), "range": ranging}, frames)
        row(f"{shape[1]}x{shape[0]}", times["otsu"], times["range"] / times["otsu"])


def gain_from_threads(job_with, frames):
    """Returns our speed-up on two threads, and that of two independent hashes as a control.

    A busy host may give two threads only one core.
    """
    block = bytes(4 << 20)
    with ThreadPoolExecutor(2) as pool:
        jobs = {count: job_with(threads=count) for count in (1, 2)}
        jobs["in turn"] = lambda _: list(map(hashlib.sha256, [block] * 2))
        jobs["at once"] = lambda _: list(pool.map(hashlib.sha256, [block] * 2))
        times = race(jobs, frames)
    return f"{times[1] / times[2]:.2f}x", f"{times['in turn'] / times['at once']:.2f}x"


def scaling():
    columns = ("ns a pixel: 640x480", "1920x1080", "3840x2160", "ms at 1080p: window 15", "255", "1023")
    heading("Size, window and threads", "Method", *columns, "Gain from 2 threads", "Control")
    for name in ("auto", "otsu", *WINDOW_TARGETS):
        sizes = [
            race({0: ours(name, size)}, pictures(size))[0] * 1e6 / np.prod(size) for size in (VGA, HD, UHD)
        ]
        windows = ["", "", ""]
        if name in WINDOW_TARGETS:
            windows = race(
                {side: ours(name, HD, window=side) for side in (15, 255, 1023)}, pictures(HD)
            ).values()
        row(f"`{name}`", *sizes, *windows, *gain_from_threads(partial(ours, name, HD), pictures(HD)))


def against_release():
    heading(f"Our time over that of {RELEASE}", "Job", "640x480", "1920x1080")
    jobs = [(name, {}) for name in METHODS if name not in ("colour", "hsv", "local-otsu")] + [
        ("local-otsu", {"step": 8})
    ]
    jobs += [(name, {"window": window}) for name in WINDOW_TARGETS for window in (15, 75)]

    def ratio(make_job, inputs):
        times = race({"now": make_job(et), "then": make_job(then)}, inputs)
        return f"{times['now'] / times['then']:.2f}"

    def still(name, settings, shape):
        out = np.empty(shape, np.uint8)
        return ratio(lambda each: partial(each.binarize, method=name, out=out, **settings), pictures(shape))

    def streamed(settings, frames_of, shape):
        out = np.empty(shape, np.uint8)
        return ratio(lambda each: partial(each.Binarizer(**settings), out=out), frames_of(shape))

    def moving(shape):
        return clip(CLIPS[0], shape, 30)

    def coloured(shape):
        scenes = (labelled.scenes(data.FOLDER, kind)[0][0] for kind in ("plants", "markers", "lanes"))
        return [cv2.resize(scene, shape[::-1]) for scene in scenes]

    def sixteen_bit(shape):
        return [grey.astype(np.uint16) * 3 + 29_000 for grey in pictures(shape)]

    weighted = {"method": "standout", "weights": [1] * 24, "colour_weights": [1, 2, 3]}
    streams = {
        "`auto`": ({}, moving),
        "`auto`, dark objects": ({"objects": "dark"}, moving),
        "`auto`, print": ({"objects": "print"}, moving),
        "`otsu`": ({"method": "otsu"}, moving),
        "`otsu`, 16 bits": ({"method": "otsu"}, sixteen_bit),
        "`colour`": ({"colour": "green"}, coloured),
        "`hsv`": ({"method": "hsv", "hue": (35, 85)}, coloured),
        "Taught weights": (weighted, coloured),
        "`blobs`": ({"method": "fixed", "measure": "blobs"}, moving),
        "`line`": ({"method": "otsu", "invert": True, "measure": "line"}, moving),
    }
    with earlier(RELEASE) as then:
        for name, settings in jobs:
            if name in importlib.import_module(f"{then.__name__}.methods.catalogue").METHODS:
                label = " ".join([f"`{name}`", *(f"{key} {value}" for key, value in settings.items())])
                row(label, *(still(name, settings, shape) for shape in (VGA, HD)))
        for label, job in streams.items():
            row(f"{label}, on a stream", *(streamed(*job, shape) for shape in (VGA, HD)))


def start_up():
    heading("Start-up", "Command", "Cold, s", "From the cache, s")
    commands = [["--help"]] + [
        ["run", "demo", "--frames", "1", "--method", name] for name in ("auto", "otsu", "sauvola")
    ]
    for arguments in commands:
        with tempfile.TemporaryDirectory() as cache_folder:
            seconds = []
            for _ in range(2):
                started = time.perf_counter()
                environment = {**os.environ, "NUMBA_CACHE_DIR": cache_folder}
                command = [sys.executable, "-m", "edgethresh", *arguments]
                subprocess.run(command, env=environment, capture_output=True, check=True)
                seconds.append(time.perf_counter() - started)
        row(f"`edgethresh {' '.join(arguments)}`", *seconds)


def main():
    tables = {
        table.__name__: table
        for table in (headline, methods, auto, colour, targets, deep, scaling, against_release, start_up)
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=tables, action="append")
    chosen = parser.parse_args().only or tables
    data.require_folder()
    use_one_thread()
    packages = ", ".join(
        f"{name} {version(name)}" for name in ("numba", "doxapy", "scikit-image", "simpleitk")
    )
    print(f"{platform.machine()}, Python {platform.python_version()}, OpenCV {cv2.__version__}, {packages}")
    if version("doxapy") != "0.9.9" or not hasattr(cv2, "ximgproc"):
        print("The ratios flatter: the fastest peers need Python 3.12 and OpenCV's contrib build.")
    with reporting_steal_time():
        for name in chosen:
            tables[name]()


if __name__ == "__main__":
    main()
