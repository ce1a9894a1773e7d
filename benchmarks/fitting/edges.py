"""What the constants of `auto` with no hint are fitted on."""

import cv2
import numpy as np
import zxingcpp

import edgethresh as et
from benchmarks import drawn_scenes as drawn
from benchmarks import public_data as data
from benchmarks.fitting.judging import Labelled, mask_by, mean_f, steadiness
from benchmarks.tags import TagFinder
from edgethresh.methods.auto.edges import FITTED, Edges

WEIGHTS = {
    "pages": 5,
    "steadiness": 3,
    "marks_across_a_shadow": 0.3,
    "mottled_things": 0.3,
    "bright mottled_things": 0.5,
    "faint_print_in_a_border": 0.2,
    "dim pages": 0.4,
    "bordered pages": 0.4,
    "codes": 1.2,
    "tags": 0.5,
    "large objects": 3,
}
DRAWN_WEIGHT = 0.08
QUICK = {"binarizer": zxingcpp.Binarizer.BoolCast, "try_downscale": False, "try_invert": False}


def labelled_scenes(folder):
    pages = data.pages(folder)
    small = [(grey, ~truth) for _, grey, truth in pages if grey.size < 600_000]
    by_contrast = sorted(pages, key=lambda page: page[1][page[2] > 0].mean() - page[1][page[2] == 0].mean())
    faint = [(grey, ~truth) for _, grey, truth in by_contrast[:20]]
    scenes = {
        "pages": [Labelled(grey, ~truth) for _, grey, truth in pages],
        "dim pages": [Labelled(data.with_noise(grey / 4, 2), ink) for grey, ink in small[::2]],
        "bordered pages": [Labelled(*drawn.bordered(grey, ink)) for grey, ink in faint],
        "lane clip": [
            Labelled(et.to_grey(frame), data.lane_labels(frame))
            for frame in list(data.clip(folder, "deeppicar_lane"))[::14]
        ],
    }
    for kind in drawn.KINDS[:-1]:
        scenes[kind.__name__] = [Labelled(*scene) for scene in drawn.scenes(kind, range(12))]
    for kind in (drawn.things_of_any_size, drawn.mottled_things):
        scenes[f"bright {kind.__name__}"] = [
            Labelled(255 - grey, labels, False) for grey, labels in drawn.scenes(kind, range(12, 24))
        ]
    return scenes


def codes(folder):
    """(picture, format). Those that ZXing finds in no way that it knows would only cost time."""
    real = data.barcodes(folder, held_back=False)
    worn = [(drawn.worn(grey, [turn, at]), text) for turn in range(3) for at, (grey, text) in enumerate(real)]
    found = []
    for grey, _ in (*real, *real, *worn, *drawn.codes(range(360))):
        sharpened = (
            cv2.addWeighted(grey, 1 + by, cv2.GaussianBlur(grey, (5, 5), 0), -by, 0) for by in (0, 1, 3)
        )
        pictures = grey, *(et.binarize(each, "mean", c=3) for each in sharpened)
        if read := [code for picture in pictures for code in zxingcpp.read_barcodes(picture)]:
            found.append((grey, read[0].format))
    return [(grey, form) for grey, form in found if grey.size < 400_000]


def judge(folder):
    """Gives a function from constants to scores by name, all in per cent."""
    scenes, readable, tags = labelled_scenes(folder), codes(folder), TagFinder(folder)
    large = [data.figure(folder, number) for number in ("1036b", "1040a", "1046a")]
    steadiness_of = steadiness(folder)
    truth = data.figure(folder, "1036a") > 127

    def scores(tuning):
        def mask(grey):
            return mask_by(Edges, grey, tuning)

        reads = [bool(zxingcpp.read_barcodes(mask(grey), form, **QUICK)) for grey, form in readable]
        return {name: mean_f(each, lambda scene: mask(scene.grey)) for name, each in scenes.items()} | {
            "codes": 100 * np.mean(reads),
            "steadiness": steadiness_of(mask),
            "tags": tags.share_found(mask),
            "large objects": 100 * np.mean([(mask(grey) > 0) == truth for grey in large]),
        }

    return scores


def fit(folder, search):
    scores = judge(folder)

    def total(tuning):
        return sum(WEIGHTS.get(name, DRAWN_WEIGHT) * score for name, score in scores(tuning).items())

    return search(total, FITTED), scores
