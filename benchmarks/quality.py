"""`make quality`: how right `auto`, colour and teaching are, beside their peers. Prints the docs' tables.

Exits with 1 if a figure is past its limit.
"""

import argparse
import sys
from functools import partial
from pathlib import Path
from statistics import fmean

import cv2
import doxapy
import numpy as np
from pupil_apriltags import Detector

import edgethresh as et
from benchmarks import public_data as data
from benchmarks import tracks
from benchmarks.quality_of_colour import judge_colour, judge_teaching
from benchmarks.quality_table import Table
from benchmarks.timing import race
from edgethresh.batch.scores import f_measure

PEERS = {
    "Otsu": "OTSU",
    "Niblack": "NIBLACK",
    "Bernsen": "BERNSEN",
    "Sauvola": "SAUVOLA",
    "ISauvola": "ISAUVOLA",
}
SENSOR_NOISE = 2


def doxapy_mask(algorithm, grey):
    peer = doxapy.Binarization(getattr(doxapy.Binarization.Algorithms, algorithm))
    mask = np.empty(grey.shape, np.uint8)
    peer.initialize(np.ascontiguousarray(grey))
    peer.to_binary(mask, {})
    return mask


METHODS = {"`auto`": et.binarize} | {name: partial(doxapy_mask, code) for name, code in PEERS.items()}


class TagDetector(Detector):
    def __del__(self):
        """The library's own clean-up can crash the process."""


def compare(table, work, judge, **limit):
    table.row(work, [judge(method) for method in METHODS.values()], **limit)


def judge_pages(table, folder):
    years, greys, truths = zip(*data.pages(folder), strict=True)
    dimmed = [data.with_noise(grey / 4, SENSOR_NOISE, seed) for seed, grey in enumerate(greys)]
    scores, dim_scores = (
        np.array([list(map(f_measure, map(method, pictures), truths)) for method in METHODS.values()])
        for pictures in (greys, dimmed)
    )
    table.row(f"DIBCO, {len(greys)} pages: mean F-measure", scores.mean(axis=1), least=86)
    for year in sorted(set(years)):
        table.row(f"… {year} alone", scores[:, np.array(years) == year].mean(axis=1))
    loss = (scores - dim_scores).mean(axis=1)
    table.row(f"… points lost at a quarter of the exposure, noise {SENSOR_NOISE}", loss, most=3)


def judge_codes(table, folder):
    codes = data.barcodes(folder)
    own = sum(data.reads_as(grey, text, is_mask=False) for grey, text in codes)
    compare(
        table,
        f"Barcodes read, of {len(codes)} (ZXing's own binariser: {own})",
        lambda method: sum(data.reads_as(method(grey), text) for grey, text in codes),
        least=139,
        digits=0,
    )
    detector = TagDetector(families="tag36h11", quad_decimate=1.0)

    def centres(picture):
        return [tag.center for tag in detector.detect(picture)]

    def found_again(method, grey):
        found = centres(method(grey))
        return [any(np.hypot(*(centre - other)) < 4 for other in found) for centre in centres(grey)]

    photographs = [data.read_grey(path) for path in sorted(folder.glob("apriltag/*.jpg"))]
    compare(
        table,
        f"AprilTags found, % of the {sum(len(centres(grey)) for grey in photographs)} found in grey",
        lambda method: 100 * fmean(found for grey in photographs for found in found_again(method, grey)),
        least=90,
    )


def judge_objects(table, folder):
    truth = data.figure(folder, "1036a") > 127
    for number, trouble in (("1036b", "noise"), ("1040a", "heavy noise"), ("1046a", "shading")):
        grey = data.figure(folder, number)
        compare(
            table,
            f"Large object with {trouble}, Fig{number}: % of pixels right",
            lambda method, grey=grey: 100 * np.mean((method(grey) > 0) == truth),
            least=99.5,
            digits=2,
        )
    small = data.figure(folder, "1042a")
    compare(
        table,
        "Small object, Fig1042a: white blobs",
        lambda method: cv2.connectedComponents(method(small))[0] - 1,
        least=1,
        most=1,
        digits=0,
    )
    compare(
        table,
        "… % of the frame that is white",
        lambda method: method(small).mean() / 2.55,
        most=0.1,
        digits=3,
    )


def judge_walls(table):
    walls = list(data.blank_walls())
    compare(
        table,
        f"Worst of {len(walls)} blank walls: % in one colour",
        lambda method: min(50 + abs(method(wall).mean() / 2.55 - 50) for wall in walls),
        least=99.9,
    )
    flagged = sum(et.Binarizer()(wall).low_contrast for wall in walls)
    table.row("… reported as `low_contrast`", [flagged], least=len(walls), digits=0)


def judge_time(table, folder):
    grey = data.read_grey(min(folder.glob("apriltag/*.jpg")))
    frame = data.with_noise(cv2.resize(grey, (1920, 1080)), SENSOR_NOISE)
    times = race(METHODS, [frame])
    table.row("Time at 1080p, one thread: ms", list(times.values()), most=round(times["Sauvola"], 1))


def streamed(frames, method, deadband):
    binarizer = et.Binarizer(method, deadband=deadband)
    return [binarizer(frame).mask for frame in frames]


def judge_streams(folder):
    settings = [(method, deadband) for method in ("auto", "niblack", "otsu") for deadband in (4, 0)]
    table = Table("Clip", *(f"`{method}`, deadband {deadband}" for method, deadband in settings))
    for name in data.FIXED_CAMERAS:
        frames = [et.to_grey(frame) for frame in data.clip(folder, name)]
        flips = [data.flicker(frames, streamed(frames, *setting)) for setting in settings]
        table.row(f"{name}: % of still pixels that flip", flips, most=0.1, digits=3)
    frames = list(data.clip(folder, "deeppicar_lane"))
    tape, floor = np.stack([data.tape_and_floor(frame) for frame in frames], axis=1)
    black = [np.array(streamed(frames, *setting)) == 0 for setting in settings]
    table.row("deeppicar_lane: % of the tape that is black", [100 * masks[tape].mean() for masks in black])
    table.row("… % of the floor that is white", [100 - 100 * masks[floor].mean() for masks in black])
    return table


def save_shaded_text(folder, path):
    """Legibility is for the eye to judge."""
    sudoku = data.read_grey(folder / "scenes" / "sudoku.jpg")
    greys = [data.figure(folder, "1049a"), data.figure(folder, "1050a"), sudoku]
    rows = [[grey, *(method(grey) for method in METHODS.values())] for grey in greys]
    small = partial(cv2.resize, dsize=(560, 500), interpolation=cv2.INTER_AREA)
    path.parent.mkdir(parents=True, exist_ok=True)
    cv2.imwrite(str(path), np.block([list(map(small, row)) for row in rows]))
    print(f"\nShaded text is in {path}: the picture, {', '.join(METHODS)}.")


def judge_auto(folder):
    stills = Table("Work", *METHODS)
    for judge in (judge_pages, judge_codes, judge_objects):
        judge(stills, folder)
    judge_walls(stills)
    judge_time(stills, folder)
    stills.missed += judge_streams(folder).missed
    save_shaded_text(folder, Path("build/shaded-text.png"))
    return stills


def judge_lines(folder):
    """The line was worked out on the seeds below 40."""
    table, binarizer = (
        Table("Of 100 drawn tracks of each kind", "Right"),
        et.Binarizer(invert=True, measure="line"),
    )
    for work, kinds, draw, judge in (
        ("Followed", tracks.KINDS, tracks.track, tracks.is_followed),
        ("With the right branches", tracks.JUNCTIONS, tracks.junction, tracks.has_its_branches),
    ):
        shares = {}
        for kind in kinds:
            drawn = (draw(kind, seed) for seed in range(100, 200))
            shares[kind] = sum(
                judge(binarizer(each.picture, still=True).measurements.line, each) for each in drawn
            )
        detail = ", ".join(f"{kind} {share}" for kind, share in shares.items())
        table.row(f"{work}: {detail}", [np.mean([*shares.values()])], least=95)
    return table


def main():
    parts = {"auto": judge_auto, "colour": judge_colour, "teaching": judge_teaching, "lines": judge_lines}
    parts["teaching-peers"] = partial(judge_teaching, with_peers=True)
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts, action="append")
    chosen = parser.parse_args().only or parts
    folder = data.require_folder()
    cv2.setNumThreads(1)
    missed = [work for name in chosen for work in parts[name](folder).missed]
    return f"Missed: {'; '.join(missed)}" if missed else 0


if __name__ == "__main__":
    sys.exit(main())
