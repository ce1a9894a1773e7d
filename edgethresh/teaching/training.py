"""Trains the network's weights by gradient descent. The same samples always give the same weights."""

from collections.abc import Sequence
from itertools import cycle
from typing import NamedTuple

import numpy as np

from edgethresh.steps.prepare.feature_pyramid import CONTRASTS, KINDS, LEVELS
from edgethresh.steps.prepare.network import UNITS
from edgethresh.teaching.labels import UNLABELLED, WANTED
from edgethresh.teaching.samples import Samples
from edgethresh.teaching.strokes import Stroke

_STEPS = 600
_BATCH, _BATCHES = 512, 60
"""Training goes round this many batches of this many pixels."""
_LEARNING_RATE = 0.02
_MOMENTUM, _SQUARES_MOMENTUM = 0.9, 0.99
"""These are Adam's two decay rates (Kingma and Ba, 2015)."""
_WEIGHT_DECAY = 7e-3
"""The weight decay is this, divided by the square root of the evidence."""
_DOUBT = 0.9
"""An unlabelled pixel loses this share of its weight once the network is sure that it is wanted."""
_CONTRAST_JITTER = 0.3
"""Each pixel's contrasts are multiplied by e to a random power, which has this standard deviation."""
_JITTERS = {("red-green",): 0.06, ("yellow-blue",): 0.09, LEVELS: 0.15, ("row",): 0.15}
"""These groups of features are shifted together, with this standard deviation.

That imitates other white balances, other backgrounds and other tilts of the camera.
"""
_AMPLE_EVIDENCE = 4
"""Beyond this much evidence the shifts shrink, since the lessons show the real variety."""
_GRAIN = 0.03
"""Each feature also gets noise of up to this, so that the network cannot learn a picture's noise by heart."""
_MIN_DEVIATION = 0.01
_SIGNS = np.array([1, *[1, -1] * (UNITS // 2)], np.float32)
_FLOORS = np.array([-np.inf, *[0] * (UNITS - 1)], np.float32)
"""Unit 0 is linear, and the others are rectified."""
_ROUNDS, _STEPS_A_ROUND, _CORRECTING_RATE = 10, 20, 0.01
"""Correcting takes at most this many rounds of this many steps, at this learning rate."""
_FIRST_PULL, _PULL_GROWTH, _MAX_PULL = 0.1, 1.6, 0.7
"""A wrong stroke's weight starts at the first, and grows by the second in each round, up to the third.

The unit is its share of all the paint, so one slip of the brush cannot outweigh many good strokes.
"""
_MARGIN = 0.3
"""A pixel of a stroke counts as right once its log-odds are this far past the threshold."""
_EXCUSED_SHARE = 0.2
"""The worst pixels of a stroke are excused, up to this share, because a brush slips over edges."""


class _Batch(NamedTuple):
    inputs: np.ndarray
    """These are the standardised features, and a last column of ones for the biases."""
    targets: np.ndarray
    weights: np.ndarray
    doubts: np.ndarray
    offsets: np.ndarray
    """These are subtracted from the log-odds."""


class Training:
    """Minimises the weighted cross-entropy of the samples with Adam. Creating one trains it."""

    def __init__(self, samples: Samples, uses_row: bool, evidence: float) -> None:
        """`evidence` is the number of fully labelled pictures of a small thing that the samples are worth."""
        random = np.random.default_rng(0)
        is_used = samples.features.any(axis=0) & (uses_row | (np.array(KINDS) != "row"))
        chosen, weights = _resampled(samples.weights, random)
        features, labels = samples.features[chosen], samples.labels[chosen]
        self._mean = np.average(features, axis=0, weights=weights)
        deviation = np.sqrt(np.average(np.square(features - self._mean), axis=0, weights=weights))
        self._scales = is_used / (deviation + _MIN_DEVIATION)
        doubts = (labels == UNLABELLED) * np.float32(_DOUBT)
        inputs, targets = (
            self._inputs(_jittered(features, evidence, random)),
            (labels == WANTED).astype(np.float32),
        )
        columns = (np.split(each, _BATCHES) for each in (inputs, targets, weights, doubts, 0 * weights))
        self._batches = cycle([_Batch(*parts) for parts in zip(*columns, strict=True)])
        # The last row holds each unit's weight in the output, which `table` folds into the unit's own.
        self._parameters = np.zeros((len(KINDS) + 2, UNITS), np.float32)
        self._parameters[:-1, 1:] = random.normal(0, 0.5 / np.sqrt(len(KINDS)), (len(KINDS) + 1, UNITS - 1))
        self._parameters[-1] = [1, *0.3 * _SIGNS[1:]]
        self._decay = np.full_like(self._parameters, _WEIGHT_DECAY / max(evidence, 1) ** 0.5)
        self._decay[-2] = 0
        self._velocity, self._squares = np.zeros((2, *self._parameters.shape), np.float32)
        for step in range(_STEPS):
            warming, cooling = (1 - _SQUARES_MOMENTUM ** (step + 1)) ** 0.5, min(1, 2 * (1 - step / _STEPS))
            self._step(self._gradient(next(self._batches)), _LEARNING_RATE * warming * cooling)

    def table(self) -> np.ndarray:
        """Returns the weights as the `network` setting orders them. The output is the log-odds of wanted."""
        table = self._parameters[:-1] * abs(self._parameters[-1])
        table[:-1] *= self._scales[:, None]
        table[-1] -= self._mean @ table[:-1]
        return table

    def correct(self, strokes: Sequence[Stroke], features: np.ndarray, thresholds: np.ndarray) -> None:
        """Trains on, pulling each wrong stroke across its threshold, which is in log-odds.

        `features` is (strokes, pixels, features). The pull grows only until a stroke is right, and the
        samples hold everything else in place, so the network changes no more than it must.
        """
        is_wanted, areas = np.array([(stroke.is_wanted, len(stroke.places)) for stroke in strokes]).T
        inputs, sides = self._inputs(features), 2 * is_wanted - 1
        excused, pulls = int(_EXCUSED_SHARE * features.shape[1]), np.zeros(len(strokes))
        for _ in range(_ROUNDS):
            margins = (self._units(inputs) @ self._parameters[-1] - thresholds[:, None]) * sides[:, None]
            is_wrong = np.sort(margins)[:, excused] < _MARGIN
            if not is_wrong.any():
                return
            pulls[is_wrong] = np.clip(pulls[is_wrong] * _PULL_GROWTH, _FIRST_PULL, _MAX_PULL)
            pulled = np.flatnonzero(pulls).repeat(features.shape[1] - excused)
            pixels = np.argsort(margins[pulls > 0], kind="stable")[:, excused:].ravel()
            columns = (
                is_wanted,
                pulls * areas / (areas.sum() * (features.shape[1] - excused)),
                0 * pulls,
                thresholds,
            )
            extra = _Batch(inputs[pulled, pixels], *(each[pulled].astype(np.float32) for each in columns))
            for step in range(_STEPS_A_ROUND):
                gradient = self._gradient(next(self._batches)) + self._gradient(extra)
                self._step(gradient, _CORRECTING_RATE * (1 - step / _STEPS_A_ROUND))

    def _inputs(self, features: np.ndarray) -> np.ndarray:
        inputs = np.ones((*features.shape[:-1], len(KINDS) + 1), np.float32)
        inputs[..., :-1] = (features - self._mean) * self._scales
        return inputs

    def _units(self, inputs: np.ndarray) -> np.ndarray:
        return np.maximum(inputs @ self._parameters[:-1], _FLOORS)

    def _gradient(self, batch: _Batch) -> np.ndarray:
        units, outputs = self._units(batch.inputs), self._parameters[-1]
        probability = 0.5 + 0.5 * np.tanh(0.5 * (units @ outputs - batch.offsets))
        error = (probability - batch.targets) * batch.weights * (1 - batch.doubts * probability)
        gradient = np.empty_like(self._parameters)
        gradient[:-1] = batch.inputs.T @ ((units > _FLOORS) * error[:, None]) * outputs
        gradient[-1] = error @ units
        return gradient

    def _step(self, gradient: np.ndarray, rate: float) -> None:
        gradient += self._decay * self._parameters
        self._velocity += (1 - _MOMENTUM) * (gradient - self._velocity)
        self._squares += (1 - _SQUARES_MOMENTUM) * (gradient * gradient - self._squares)
        self._parameters -= rate * self._velocity / (np.sqrt(self._squares) + 1e-8)
        # The kernel fixes which units are added and which are subtracted.
        self._parameters[-1] = np.maximum(self._parameters[-1] * _SIGNS, 0.01) * _SIGNS
        self._parameters[-1, 0] = 1


def _resampled(weights: np.ndarray, random: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """Returns the shuffled pixels of all batches, and their weights, which add up to 1 in a usual batch.

    The odds of a pixel are the root of its weight, so that light pixels still appear in training.
    """
    odds, count = np.sqrt(weights), _BATCH * _BATCHES
    totals = odds.cumsum()
    chosen = random.permutation(totals.searchsorted((np.arange(count) + 0.5) * (totals[-1] / count)))
    return chosen, (odds[chosen] * (_BATCHES / odds[chosen].sum())).astype(np.float32)


def _jittered(features: np.ndarray, evidence: float, random: np.random.Generator) -> np.ndarray:
    noise = random.standard_normal((len(features), len(_JITTERS) + 1), np.float32)
    shifts = np.array([np.isin(KINDS, kinds) * size for kinds, size in _JITTERS.items()], np.float32)
    shifts *= min(_AMPLE_EVIDENCE / evidence, 1) ** 0.5
    gains = 1 + np.expm1(_CONTRAST_JITTER * noise[:, :1]) * np.isin(KINDS, CONTRASTS)
    grain = random.random(features.shape, np.float32) * (2 * _GRAIN) - _GRAIN
    return features * gains + noise[:, 1:] @ shifts + grain
