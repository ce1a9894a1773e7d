"""Measures `auto` beside its peers, and prints the tables of docs/auto.md."""

from functools import partial
from pathlib import Path
from statistics import fmean

import cv2
import doxapy
import numpy as np

import edgethresh as et
from benchmarks import drawn_scenes as drawn
from benchmarks import labelled
from benchmarks import public_data as data
from benchmarks.quality_table import Table
from benchmarks.tags import TagFinder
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
UNSEEN_SEEDS = range(1000, 1040)
"""No fit has seen the drawn scenes with these seeds."""
BETTER_WITHOUT_A_HINT = (drawn.specks_among_clouds, drawn.objects_of_any_size, drawn.tape_on_a_textured_floor)
"""A hint is known to lose over a point on these, so their rows have no limit."""


def doxapy_mask(algorithm, grey):
    peer = doxapy.Binarization(getattr(doxapy.Binarization.Algorithms, algorithm))
    mask = np.empty(grey.shape, np.uint8)
    peer.initialize(np.ascontiguousarray(grey))
    peer.to_binary(mask, {})
    return mask


METHODS = {"`auto`": et.binarize} | {name: partial(doxapy_mask, code) for name, code in PEERS.items()}


def compare(table, work, judge, **limit):
    table.row(work, [judge(method) for method in METHODS.values()], **limit)


def judge_pages(table, folder):
    years, greys, truths = zip(*data.pages(folder), strict=True)
    dimmed = [data.with_noise(grey / 4, SENSOR_NOISE, seed) for seed, grey in enumerate(greys)]
    scores, dim_scores = (
        np.array([list(map(f_measure, map(method, pictures), truths)) for method in METHODS.values()])
        for pictures in (greys, dimmed)
    )
    table.row(f"DIBCO, {len(greys)} pages: mean F-measure", scores.mean(axis=1), least=87)
    for year in sorted(set(years)):
        table.row(f"… {year} alone", scores[:, np.array(years) == year].mean(axis=1))
    bordered = [drawn.bordered(grey, ~truth) for grey, truth in zip(greys, truths, strict=True)]
    inside = [
        fmean(labelled.f_of_wanted(~method(grey), ink) for grey, ink in bordered)
        for method in METHODS.values()
    ]
    table.row("… points lost inside a black border", scores.mean(axis=1) - inside, most=1)
    loss = (scores - dim_scores).mean(axis=1)
    table.row(f"… points lost at a quarter of the exposure, noise {SENSOR_NOISE}", loss, most=3)


def judge_codes(table, folder):
    sets = {
        "Barcodes read, of {} photographs": data.barcodes(folder),
        "… of {} drawn ones that are fine, blurred or shaded": list(drawn.codes(range(1000, 1240))),
        "… of {} more drawn ones, which no fit has seen": list(drawn.codes(range(2000, 2240))),
    }
    for work, codes in sets.items():
        own = sum(data.reads_as(grey, text, is_mask=False) for grey, text in codes)
        compare(
            table,
            f"{work.format(len(codes))} (ZXing's own binariser: {own})",
            lambda method, codes=codes: sum(data.reads_as(method(grey), text) for grey, text in codes),
            least=own + 1,
            digits=0,
        )
    tags = TagFinder(folder)
    compare(table, f"AprilTags found, % of the {tags.count} found in grey", tags.share_found, least=97)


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


def streamed(frames, settings):
    binarizer = et.Binarizer(**settings)
    return [binarizer(frame).mask for frame in frames]


def judge_streams(folder):
    columns = {"`auto`": {}, "… deadband 0": {"deadband": 0}, '… `"dark"`': {"objects": "dark"}}
    for method in ("niblack", "otsu"):
        columns |= {
            f"`{method}`": {"method": method},
            f"`{method}`, deadband 4": {"method": method, "deadband": 4},
        }
    table, settings = Table("Clip", *columns), columns.values()
    for name in data.FIXED_CAMERAS:
        frames = [et.to_grey(frame) for frame in data.clip(folder, name)]
        flips = [data.flicker(frames, streamed(frames, setting)) for setting in settings]
        table.row(f"{name}: % of still pixels that flip", flips, most=0.08, digits=3)
    frames = list(data.clip(folder, "deeppicar_lane"))
    tape, floor = np.stack([data.tape_and_floor(frame) for frame in frames], axis=1)
    black = [np.array(streamed(frames, setting)) == 0 for setting in settings]
    table.row(
        "deeppicar_lane: % of the tape that is black", [100 * masks[tape].mean() for masks in black], least=88
    )
    table.row("… % of the floor that is white", [100 - 100 * masks[floor].mean() for masks in black])
    return table


def save_shaded_text(folder, path):
    """Saves a sheet of masks of shaded text, whose legibility only the eye can judge."""
    sudoku = data.read_grey(folder / "scenes" / "sudoku.jpg")
    greys = [data.figure(folder, "1049a"), data.figure(folder, "1050a"), sudoku]
    rows = [[grey, *(method(grey) for method in METHODS.values())] for grey in greys]
    small = partial(cv2.resize, dsize=(560, 500), interpolation=cv2.INTER_AREA)
    path.parent.mkdir(parents=True, exist_ok=True)
    cv2.imwrite(str(path), np.block([list(map(small, row)) for row in rows]))
    print(f"\nShaded text is in {path}: the picture, {', '.join(METHODS)}.")


def judge_hints(folder):
    table = Table(
        "Mean F-measure", "With `objects`", "Without", "With, on odd-numbered ones", "Without, on those"
    )
    kinds = {
        kind: [
            fmean(labelled.scores_of_auto(folder, kind, hinted, odd))
            for odd in (False, True)
            for hinted in (True, False)
        ]
        for kind in labelled.GREY_KINDS
    }
    for kind, scores in kinds.items():
        table.row(f'{kind}, `"{labelled.GREY_KINDS[kind]}"`', scores, least=scores[1] - 1)
    table.row("Mean of the four", np.mean([*kinds.values()], axis=0), least=50)
    pages = data.pages(folder)
    scores = [
        fmean(f_measure(et.binarize(grey, objects=objects), truth) for _, grey, truth in pages)
        for objects in ("print", None)
    ]
    table.row('DIBCO, `"print"`', scores, least=scores[1])
    table.missed += judge_drawn_scenes().missed
    return table


def judge_drawn_scenes():
    table = Table(f"Mean F-measure of {len(UNSEEN_SEEDS)} drawn scenes", "With `objects`", "Without")
    for objects, kinds in (("dark", drawn.OBJECT_KINDS), ("print", drawn.PRINT_KINDS)):
        for kind in kinds:
            scenes = list(drawn.scenes(kind, UNSEEN_SEEDS))
            is_light = kind is drawn.light_digits_on_a_display
            scores = [
                fmean(
                    labelled.f_of_wanted(et.binarize(grey, objects=hint, invert=invert), labels)
                    for grey, labels in scenes
                )
                for hint, invert in ((objects, True), (None, not is_light))
            ]
            least = None if kind in BETTER_WITHOUT_A_HINT else scores[1] - 1
            table.row(f'{kind.__name__.replace("_", " ")}, `"{objects}"`', scores, least=least)
    return table


def judge_auto(folder):
    stills = Table("Work", *METHODS)
    for judge in (judge_pages, judge_codes, judge_objects):
        judge(stills, folder)
    judge_walls(stills)
    judge_time(stills, folder)
    stills.missed += judge_streams(folder).missed
    save_shaded_text(folder, Path("build/shaded-text.png"))
    return stills
