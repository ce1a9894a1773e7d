"""These local methods run on window sums. Their formulas are in `kernels/window/formulas.py`."""

import math

from edgethresh.kernels import window
from edgethresh.methods.job import Job
from edgethresh.methods.method import DegradeLevel
from edgethresh.methods.window.method import OFFSET, WindowMethod
from edgethresh.methods.window.summing import largest_deviation, over_sums, spread_strategy_for
from edgethresh.settings.declaring import number

_SAUVOLA_K = "A higher value lowers the threshold further where the window has little contrast."


def _weight(default: float, meaning: str, slider: tuple[float, float]) -> float:
    return number(default, meaning, -10, 10, slider=slider)


class Mean(WindowMethod):
    name = "mean"
    summary = "The threshold is the window's mean, minus c."
    use = "Use it as the cheapest remedy for uneven light. Raise c to remove noise in flat areas."
    c = OFFSET

    def run(self, job: Job) -> None:
        over_sums(job, self.window, window.formulas.Mean(self.c))


class Bradley(WindowMethod):
    name = "bradley"
    summary = "The threshold lies t per cent below the window's mean."
    use = "Use it for dark marks under changing exposure. It is as fast as mean."
    t = number(
        15.0, "The threshold lies this many per cent below the window's mean.", -100, 100, slider=(0, 50)
    )

    def run(self, job: Job) -> None:
        over_sums(job, self.window, window.formulas.Bradley(self.t / 100))


class Niblack(WindowMethod):
    name = "niblack"
    summary = "The threshold is the window's mean plus k standard deviations, minus c."
    use = "Use it for dense, faint detail. Flat areas turn to noise unless c is raised."
    stand_in = DegradeLevel.ROUGHER, Mean.name
    k = _weight(-0.2, "The threshold lies this many standard deviations above the window's mean.", (-1, 1))
    c = OFFSET

    def run(self, job: Job) -> None:
        over_sums(
            job,
            self.window,
            window.formulas.Niblack(self.k, self.c),
            spread_strategy_for(self.window, self.k),
        )


class Sauvola(WindowMethod):
    name = "sauvola"
    summary = "The threshold is the window's mean, lowered where the standard deviation is small."
    use = "Use it for dark text or lines on a bright, unevenly lit background."
    stand_in = DegradeLevel.ROUGHER, Bradley.name
    k = _weight(0.2, _SAUVOLA_K, (0, 1))
    r = number(
        128.0,
        "A standard deviation of this many grey levels counts as full contrast.",
        1,
        1e6,
        slider=(16, 255),
    )

    def run(self, job: Job) -> None:
        strategy = spread_strategy_for(self.window, 255 * self.k / self.r)
        # A pixel near T is far from the mean, so its own window is not flat. There, a rough spread
        # moves T by at most 0.007 * window / r.
        if isinstance(strategy, window.spreads.AboutPixel) and self.window <= self.r:
            strategy = window.spreads.AboutZero(*strategy)
        over_sums(job, self.window, window.formulas.Sauvola(self.k, self.r), strategy)


class Wolf(WindowMethod):
    name = "wolf"
    summary = "The threshold is Sauvola's, scaled to the picture's darkest level and largest deviation."
    use = "Use it for dark text of low contrast."
    stand_in = Sauvola.stand_in
    k = _weight(0.5, _SAUVOLA_K, (0, 1))

    def run(self, job: Job) -> None:
        strategy = spread_strategy_for(self.window, math.inf)
        # On a flat picture the deviation's term is zero whatever divides it.
        deviation = largest_deviation(job, self.window, strategy) or 1.0
        over_sums(job, self.window, window.formulas.Wolf(self.k, deviation, int(job.plane.min())), strategy)


class Nick(WindowMethod):
    name = "nick"
    summary = "The threshold is the window's mean plus k times its root mean square."
    use = "Use it for pale pages with little ink."
    stand_in = Sauvola.stand_in
    k = _weight(-0.2, "This multiple of the window's root mean square is added to its mean.", (-0.5, 0))

    def run(self, job: Job) -> None:
        over_sums(job, self.window, window.formulas.Nick(self.k), spread_strategy_for(self.window, self.k))


class Phansalkar(WindowMethod):
    name = "phansalkar"
    summary = "The threshold is Sauvola's, raised in dark areas."
    use = "Use it for dim pictures of low contrast, such as stained cells."
    stand_in = Sauvola.stand_in
    k = _weight(0.25, _SAUVOLA_K, (0, 1))
    r = number(
        0.5, "This standard deviation counts as full contrast, where white is 1.", 0.004, 10, slider=(0.05, 1)
    )
    p = number(2.0, "A higher value raises the threshold further in dark areas.", 0, 10)
    q = number(10.0, "A higher value confines the raised threshold to darker areas.", 0, 50)

    def run(self, job: Job) -> None:
        formula = window.formulas.Phansalkar(self.k, 255 * self.r, self.p, self.q / 255)
        over_sums(job, self.window, formula, spread_strategy_for(self.window, self.k / self.r))
