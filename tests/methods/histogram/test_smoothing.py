import numpy as np
import pytest

from edgethresh.methods.histogram.smoothing import ThresholdSmoother


def update(follower, value, counts):
    return follower.update(value, counts, deadband=4)


def two_peaks(dark, light, share=0.5):
    counts = np.zeros(256, np.int64)
    counts[dark], counts[light] = 10_000 * share, 10_000 * (1 - share)
    return counts


def test_a_jittering_level_is_calmed():
    follower = ThresholdSmoother()
    levels = [update(follower, value, two_peaks(50, 200)) for value in [125, 140, 110] * 10]
    assert max(levels) - min(levels) < 3


def test_a_level_reaches_its_new_value_in_the_end():
    follower = ThresholdSmoother()
    levels = [update(follower, value, two_peaks(50, 200)) for value in [125] + [140] * 120]
    assert levels[10] == 125
    assert levels[-1] == 140


def test_a_level_keeps_pace_with_the_light():
    follower = ThresholdSmoother()
    for rise in (0, 2, 4, 6, 40):
        assert update(follower, 125 + rise, two_peaks(50 + rise, 200 + rise)) == pytest.approx(125 + rise)


def test_a_level_jumps_to_a_small_object_that_enters_an_empty_scene():
    follower, empty = ThresholdSmoother(), two_peaks(50, 51)
    update(follower, 50, empty)
    assert update(follower, 125, empty + two_peaks(200, 201) // 100) == 125
