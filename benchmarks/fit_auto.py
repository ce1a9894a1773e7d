"""Checks that the constants of `auto` are not fitted to particular pages, by leaving one year out.

The constants that pages depend on are drawn at random from wide ranges. For each DIBCO year, the draw
that does best on the other years is then scored on that year.
"""

import argparse

import numpy as np

from benchmarks import public_data as data
from edgethresh.batch.scores import f_measure
from edgethresh.kernels.auto.tuning import Tuning
from edgethresh.kernels.runtime.workspace import Workspace
from edgethresh.methods.auto.surface import decide
from edgethresh.workpiece import Goal, Workpiece

RANGES = {
    "frame_share": (0.05, 0.5),
    "nearby_share": (0.05, 0.5),
    "clutter_share": (0.0, 12.0),
    "weak_edge": (0.1, 0.45),
    "sure_edge": (0.5, 1.0),
    "reach": (0.3, 1.0),
    "toward_mean": (0.0, 0.8),
    "margin": (0.25, 0.7),
    "smoothing": (-0.3, 0.7),
}


def scores_of(grey, truth, tunings):
    piece = Workpiece(grey, grey, grey.shape, Workspace(), Goal.MASK, out=np.empty_like(grey))
    scores = []
    for tuning in tunings:
        decide(piece, None, tuning)
        scores.append(f_measure(piece.out, truth))
    return scores


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--draws", type=int, default=200)
    options = parser.parse_args()
    rng = np.random.default_rng(0)
    draws = [
        Tuning(**{name: rng.uniform(*span) for name, span in RANGES.items()}) for _ in range(options.draws)
    ]
    pages = data.pages(data.require_folder())
    years = np.array([year for year, _, _ in pages])
    scores = np.array([scores_of(grey, truth, [Tuning(), *draws]) for _, grey, truth in pages])
    shipped, drawn = scores[:, 0], scores[:, 1:]

    print("| Year | Pages | Fitted on the other years | As shipped |\n|---|---|---|---|")
    unseen = np.empty_like(shipped)
    for year in np.unique(years):
        out = years == year
        unseen[out] = drawn[out, drawn[~out].mean(axis=0).argmax()]
        print(f"| {year} | {out.sum()} | {unseen[out].mean():.1f} | {shipped[out].mean():.1f} |")
    print(f"| All | {years.size} | {unseen.mean():.1f} | {shipped.mean():.1f} |")
    print(f"\nThe median draw scores {np.median(drawn.mean(axis=0)):.1f}.")


if __name__ == "__main__":
    main()
