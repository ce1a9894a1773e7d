"""Climbs toward a better score among round values, by changing a few constants at a time."""

import math
import random

_MANTISSAS = (10, 11, 12, 13, 14, 15, 16, 18, 20, 22, 24, 26, 28, 30, 33, 36, 40, *range(45, 85, 5), 90)
ROUND_VALUES = [float(f"{mantissa}e{exponent}") for exponent in range(-5, 2) for mantissa in _MANTISSAS]
"""A constant takes only these values, which are about a tenth apart. Finer ones would fit mere chance."""


def _place_of(value):
    return min(range(len(ROUND_VALUES)), key=lambda place: abs(math.log(ROUND_VALUES[place] / value)))


def search(score, start, trials):
    """Returns the named tuple `start`, with its constants changed so as to raise `score` of it."""
    chooser, best, best_score, moves = random.Random(0), start, score(start), None
    for _ in range(trials):
        # A move that helped is tried again.
        moves = moves or {
            name: chooser.choice((-2, -1, -1, 1, 1, 2))
            for name in chooser.sample(start._fields, chooser.randint(1, 3))
        }
        tried = best._replace(
            **{name: ROUND_VALUES[_place_of(getattr(best, name)) + steps] for name, steps in moves.items()}
        )
        try:
            tried_score = score(tried)
        except ZeroDivisionError:  # The two ends of a ramp have met.
            tried_score = -math.inf
        if tried_score > best_score:
            best, best_score = tried, tried_score
        else:
            moves = None
    return best
