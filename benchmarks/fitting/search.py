"""An evolution strategy over positive constants. Averaging the better draws keeps it off lucky flukes."""

from multiprocessing import get_context

import numpy as np

PAIRS = 8
FIRST_STEP, LAST_STEP = 0.25, 0.06
"""In logarithms."""

_score = None


def _scored(tuning):
    return _score(tuning)


def search(score, start, generations, names=None, first_step=FIRST_STEP):
    """The named tuple `start`, with `names` changed so as to raise `score` of it."""
    global _score  # forked workers inherit it, with its pictures and compiled kernels
    _score, names, random = score, names or start._fields, np.random.default_rng(0)

    def moved(logs):
        factors = zip(names, np.exp(logs), strict=True)
        return start._replace(**{name: float(f"{getattr(start, name) * by:.3g}") for name, by in factors})

    score(start)
    centre, scales = np.zeros(len(names)), np.ones(len(names))
    weights = np.log(PAIRS + 0.5) - np.log(np.arange(1, PAIRS + 1))
    weights /= weights.sum()
    with get_context("fork").Pool() as pool:
        for step in np.geomspace(first_step, LAST_STEP, generations):
            draws = random.normal(size=(PAIRS, len(names)))
            draws = np.concatenate([draws, -draws])
            scores = pool.map(_scored, [moved(centre + step * scales * draw) for draw in draws], 1)
            best = draws[np.argsort(scores)[::-1][:PAIRS]]
            centre += step * scales * (weights @ best)
            scales *= (0.85 + 0.15 * weights @ best**2) ** 0.5
    return moved(centre)
