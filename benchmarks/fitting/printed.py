"""What the constants of `auto` with `objects="print"` are fitted on: DIBCO, and drawn print.

Each year is first scored with constants that were fitted on the others, starting from those of
`auto` with no hint.
"""

from statistics import fmean

from benchmarks import drawn_scenes as drawn
from benchmarks import public_data as data
from benchmarks.fitting.judging import Labelled, mask_by, mean_f
from edgethresh.methods.auto import edges
from edgethresh.methods.auto.printed import FITTED, REPLACED, Printed, PrintTuning

START = PrintTuning(
    **{name: getattr(edges.FITTED, name) for name in REPLACED},
    thin_stroke=3.0,
    wide_stroke=5.0,
    near_weight=1.0,
    far_weight=0.5,
)
DRAWN_WEIGHT = 0.1


def fit(folder, search):
    years = {}
    for year, grey, truth in data.pages(folder):
        years.setdefault(year, []).append(Labelled(grey, ~truth))
    kinds = (drawn.faint_print_in_a_border, drawn.page_on_a_desk)
    printed = [Labelled(*scene) for kind in kinds for scene in drawn.scenes(kind, range(12))]

    def f_of(scenes, tuning):
        return mean_f(scenes, lambda scene: mask_by(Printed, scene.grey, tuning))

    def fitted_without(left_out):
        pages = [page for year, each in years.items() if year != left_out for page in each]
        return search(lambda tuning: f_of(pages, tuning) + DRAWN_WEIGHT * f_of(printed, tuning), START)

    def scores(tuning):
        everything = {"DIBCO": [page for each in years.values() for page in each], "drawn print": printed}
        return {name: f_of(each, tuning) for name, each in (years | everything).items()}

    unseen = {year: f_of(pages, fitted_without(year)) for year, pages in years.items()}
    unseen["All"] = fmean(unseen[year] for year, pages in years.items() for _ in pages)
    print("Fitted on the other years:", ", ".join(f"{year} {f:.1f}" for year, f in unseen.items()))
    return fitted_without(None), scores


__all__ = ["FITTED", "fit"]
