"""Lists the pictures that the constants of `auto` for print are fitted on, and weighs their scores."""

from benchmarks import drawn_scenes as drawn
from benchmarks import public_data as data
from benchmarks.fitting.judging import Labelled, drawn_scenes, mask_by, mean_f, mean_shortfall, worn_pages
from benchmarks.quality_of_releases import best_earlier_pages
from edgethresh.methods.auto.printed import FITTED, Printed

WEIGHTS = {"pages": 5, "pages against earlier releases": 100, "worn pages": 3}
DRAWN_WEIGHT = 0.3
PAGE_SLACK = 2
"""A page is penalised once it is this many points below the better of the earlier releases."""


def fit(folder, search):
    pages, floors = data.pages(folder), best_earlier_pages("print") - PAGE_SLACK
    scenes = {"pages": [Labelled(grey, ~truth) for _, grey, truth in pages], "worn pages": worn_pages(pages)}
    scenes |= {kind.__name__: drawn_scenes(kind, 24) for kind in drawn.PRINT_KINDS}

    def scores(tuning):
        def mask_of(scene):
            return mask_by(Printed, scene.grey, tuning)

        each_page = [page.f_measure(mask_of(page)) for page in scenes["pages"]]
        found = {name: mean_f(each, mask_of) for name, each in scenes.items()}
        return found | {"pages against earlier releases": 100 - mean_shortfall(each_page, floors)}

    def total(tuning):
        return sum(WEIGHTS.get(name, DRAWN_WEIGHT) * score for name, score in scores(tuning).items())

    return search(total, FITTED), scores
