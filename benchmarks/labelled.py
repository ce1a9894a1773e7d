"""Loads the labelled scenes, picks lessons and dabs from them, and scores masks against them."""

import cv2
import numpy as np

import edgethresh as et

KINDS = ("plants", "markers", "lanes", "cells", "cracks", "infrared")
STREET_KINDS = ("road", "trees")
"""Teaching was designed without these. Only its regularisation and its penalties have seen them."""
GREY_KINDS = {"lanes": "bright", "cells": "bright", "cracks": "dark", "infrared": "bright"}
DABS = {0: 24, 255: 8}
DAB_RADIUS = 6


def scenes(folder, kind):
    """Returns (picture, labels) for each scene. 255 is wanted, 0 is unwanted, and 128 is not scored."""
    found = []
    for path in sorted(folder.glob(f"labelled/{kind}/*.gt.png")):
        picture = next(other for other in path.parent.glob(path.name.replace("gt.png", "*")) if other != path)
        found.append((et.read_image(picture), cv2.imread(str(path), cv2.IMREAD_GRAYSCALE)))
    return found


def lesson_numbers(count):
    return count // 6, count // 2, 5 * count // 6


def split_for_teaching(count):
    """Returns the numbers of eight lessons, of which the first three serve alone too, and of the others."""
    others = [number for number in range(count) if number not in lesson_numbers(count)]
    more = others[2:23:5]
    return [*lesson_numbers(count), *more], [number for number in others if number not in more]


def f_of_wanted(mask, labels):
    """Returns the F-measure of the mask's white pixels against the wanted ones, from 0 to 100."""
    found, mistaken = (np.count_nonzero((mask > 0) & (labels == label)) for label in (255, 0))
    total = found + mistaken + np.count_nonzero(labels == 255)
    return 200 * found / total if total else 100.0


def scores_of_auto(folder, kind, is_hinted, only_odd=False):
    """Scores `auto` on one kind's test pictures. The hints were not fitted on the odd-numbered ones."""
    pictures, objects = scenes(folder, kind), GREY_KINDS[kind]
    return [
        f_of_wanted(
            et.binarize(picture, objects=objects if is_hinted else None, invert=objects == "dark"), labels
        )
        for number, (picture, labels) in enumerate(pictures)
        if number not in lesson_numbers(len(pictures)) and (number % 2 or not only_odd)
    ]


def dabs(labels, seed, spills=False):
    """Simulates a minute of labelling with a brush. A dab stops at the object's edge unless it `spills`."""
    random, dabbed = np.random.default_rng(seed), np.full_like(labels, 128)
    for label, count in DABS.items():
        places, painted = np.argwhere(labels == label), np.zeros_like(labels)
        for y, x in places[random.integers(0, len(places), count)].tolist():
            cv2.circle(painted, (x, y), DAB_RADIUS, 1, -1)
        dabbed[(painted > 0) & (spills | (labels == label))] = label
    return dabbed
