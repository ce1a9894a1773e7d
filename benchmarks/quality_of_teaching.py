"""The tables of docs/teaching.md."""

from functools import partial
from statistics import fmean

import edgethresh as et
from benchmarks.labelled import KINDS, STREET_KINDS, dabs, f_of_wanted, scenes, split_for_teaching
from benchmarks.quality_table import Table


def _whole(labels, seed):
    return labels


THREE_MASKS, EIGHT_MASKS = ("three masks", 3, _whole), ("eight masks", 8, _whole)
EIGHT_DABBED = ("eight lessons of dabs", 8, dabs)
"""Each protocol has a name, a number of lessons, and a function that marks them."""
FLOORS = {
    THREE_MASKS: 78,
    EIGHT_MASKS: 81,
    ("three lessons of dabs", 3, dabs): None,
    EIGHT_DABBED: 79,
    ("eight, with dabs that spill over the edge", 8, partial(dabs, spills=True)): None,
}


def _teach(pictures, labels):
    return partial(et.binarize, **et.teach(pictures, labels))


def _score(fit, pictures, count, marking):
    """Returns the mean F-measure of the test pictures, after fitting to that many lessons."""
    lessons, tests = split_for_teaching(len(pictures))
    numbers = lessons[:count]
    mask_of = fit([pictures[n][0] for n in numbers], [marking(pictures[n][1], n) for n in numbers])
    return fmean(f_of_wanted(mask_of(pictures[n][0]), pictures[n][1]) for n in tests)


def _add_row(table, name, fit, kinds, protocol, least=None):
    scores = [_score(fit, pictures, *protocol[1:]) for pictures in kinds]
    table.row(f"{name}, {protocol[0]}", [fmean(scores), *scores], least=least)


def judge_teaching(folder):
    table, kinds = Table("Mean F-measure", "All", *KINDS), [scenes(folder, kind) for kind in KINDS]
    for protocol, least in FLOORS.items():
        _add_row(table, "`teach`", _teach, kinds, protocol, least)
    return table


def judge_teaching_peers(folder):
    from benchmarks.teaching_peers import forest, hsv_box

    table, kinds = Table("Mean F-measure", "All", *KINDS), [scenes(folder, kind) for kind in KINDS]
    _add_row(table, "An HSV box", hsv_box, kinds, THREE_MASKS)
    for protocol in (THREE_MASKS, EIGHT_MASKS, EIGHT_DABBED):
        _add_row(table, "A forest", forest, kinds, protocol)
    return table


def judge_street_kinds(folder):
    """Teaching must beat the forest on each of these kinds."""
    from benchmarks.teaching_peers import forest

    table = Table("Mean F-measure", "`teach`", "A forest")
    for kind in STREET_KINDS:
        pictures = scenes(folder, kind)
        for name, *protocol in (THREE_MASKS, EIGHT_MASKS):
            ours, theirs = (_score(fit, pictures, *protocol) for fit in (_teach, forest))
            table.row(f"{kind}, {name}", [ours, theirs], least=theirs)
    return table
