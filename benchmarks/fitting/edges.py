"""Lists the pictures that the constants of `auto` with no hint are fitted on, and weighs their scores."""

import cv2
import numpy as np
import zxingcpp

import edgethresh as et
from benchmarks import drawn_scenes as drawn
from benchmarks import labelled
from benchmarks import public_data as data
from benchmarks.fitting.judging import (
    Labelled,
    drawn_scenes,
    mask_by,
    mean_f,
    mean_shortfall,
    steadiness,
    worn_pages,
)
from benchmarks.quality_of_releases import best_earlier_pages
from benchmarks.tags import TagFinder
from edgethresh.methods.auto.edges import FITTED, Edges

WEIGHTS = {
    "pages": 5,
    "pages against earlier releases": 100,
    "worn pages": 3,
    "dim pages": 0.4,
    "bordered pages": 0.4,
    "steadiness": 3,
    "codes": 1.2,
    "tags": 0.5,
    "large objects": 3,
}
OTHER_WEIGHT = 0.3
PAGE_SLACK = 2
"""A page is penalised once it is this many points below the better of the earlier releases."""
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
    scenes["worn pages"] = worn_pages(pages)
    for kind in drawn.UNHINTED_KINDS:
        scenes[kind.__name__] = drawn_scenes(kind, 24)
    for kind, objects in labelled.GREY_KINDS.items():
        scenes[kind] = [
            Labelled(et.to_grey(picture), labels, objects == "dark")
            for picture, labels in labelled.scenes(folder, kind)
        ]
    return scenes


def codes(folder):
    """Returns (picture, format) for each code. Those that no method can read would only cost time."""
    real = data.barcodes(folder)
    worn = [(drawn.worn(grey, at), text) for at, (grey, text) in enumerate(real)]
    found = []
    for grey, _ in (*real, *worn, *drawn.codes(range(1000, 1240))):
        sharpened = (
            cv2.addWeighted(grey, 1 + by, cv2.GaussianBlur(grey, (5, 5), 0), -by, 0) for by in (0, 1, 3)
        )
        pictures = grey, *(et.binarize(each, "mean", c=3) for each in sharpened)
        if read := [code for picture in pictures for code in zxingcpp.read_barcodes(picture)]:
            found.append((grey, read[0].format))
    return [(grey, form) for grey, form in found if grey.size < 400_000]


def judge(folder):
    """Returns a function that takes constants and gives their scores by name, all in per cent."""
    scenes, readable, tags = labelled_scenes(folder), codes(folder), TagFinder(folder)
    large = [data.figure(folder, number) for number in ("1036b", "1040a", "1046a")]
    steadiness_of = steadiness(folder)
    truth = data.figure(folder, "1036a") > 127
    floors = best_earlier_pages() - PAGE_SLACK

    def scores(tuning):
        def mask(grey):
            return mask_by(Edges, grey, tuning)

        reads = [bool(zxingcpp.read_barcodes(mask(grey), form, **QUICK)) for grey, form in readable]
        pages = [page.f_measure(mask(page.grey)) for page in scenes["pages"]]
        return {name: mean_f(each, lambda scene: mask(scene.grey)) for name, each in scenes.items()} | {
            "pages against earlier releases": 100 - mean_shortfall(pages, floors),
            "codes": 100 * np.mean(reads),
            "steadiness": steadiness_of(mask),
            "tags": tags.share_found(mask),
            "large objects": 100 * np.mean([(mask(grey) > 0) == truth for grey in large]),
        }

    return scores


def fit(folder, search):
    scores = judge(folder)

    def total(tuning):
        return sum(WEIGHTS.get(name, OTHER_WEIGHT) * score for name, score in scores(tuning).items())

    return search(total, FITTED), scores
