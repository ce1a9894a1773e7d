"""Measures `colour` and `teach` for the tables of docs/colour.md."""

from functools import partial
from statistics import fmean

import numpy as np

import edgethresh as et
from benchmarks.labelled import f_of_wanted, lesson_numbers, scenes
from benchmarks.quality_table import Table

HALVES = ("All", "Odd-numbered")
"""The constants were chosen on the even-numbered pictures alone."""


def scores_of(mask_of, pictures, numbers):
    """Returns the mean F-measure over the pictures with these numbers, and over the odd-numbered ones."""
    scores = {number: f_of_wanted(mask_of(pictures[number][0]), pictures[number][1]) for number in numbers}
    return [fmean(scores.values()), fmean(score for number, score in scores.items() if number % 2)]


def test_numbers(count):
    """Returns the numbers of the pictures that are not used as lessons."""
    return [number for number in range(count) if number not in lesson_numbers(count)]


def judge_colour(folder):
    table, plants = Table("Mean F-measure", *HALVES), scenes(folder, "plants")
    for kind in ("plants", "markers"):
        pictures = scenes(folder, kind)
        picture, labels = pictures[lesson_numbers(len(pictures))[0]]
        sample = "#" + np.median(picture[labels == 255], axis=0).astype(np.uint8)[::-1].tobytes().hex()
        scores = scores_of(partial(et.binarize, colour=sample), pictures, test_numbers(len(pictures)))
        table.row(f"One sampled colour, on {kind}", scores, least=86)
    for work, gains, least in (
        ("`green` on plants", 1, 88),
        ("… at half the brightness", 0.5, 85),
        ("… with the green channel a tenth stronger", (1, 1.1, 1), 85),
    ):

        def green(picture, gains=gains):
            return et.binarize(
                np.rint(picture * np.float32(gains)).clip(0, 255).astype(np.uint8), colour="green"
            )

        table.row(work, scores_of(green, plants, range(len(plants))), least=least)
    white = [et.binarize(picture, colour="blue").mean() / 2.55 for picture, _ in plants]
    table.row(
        "`blue` on plants: % of pixels that are white", [fmean(white), fmean(white[1::2])], most=0.2, digits=2
    )
    return table
