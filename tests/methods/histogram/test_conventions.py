"""What all global methods share: degenerate histograms, ties, fallbacks and flags."""

import subprocess
import sys
from itertools import combinations, pairwise, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import edgethresh as et
from edgethresh.pipeline.recipe import resolve
from tests.methods.families import GLOBAL_METHODS

AUTOMATIC = [(method.name, {}) for method in GLOBAL_METHODS if method.name not in ("fixed", "band")]
AUTOMATIC += [("median-otsu", {"variant": "xue"}), ("min-error", {"variant": "iterative"})]
MULTI_LEVEL = [(name, {"classes": classes}) for name in ("otsu", "quantile") for classes in (3, 16)]
# These weigh what they are told about the share of things, so they may leave a class empty.
SPLITTING = [case for case in AUTOMATIC if case[0] not in ("quantile", "ght", "standout")]


def each(cases):
    return pytest.mark.parametrize(("name", "settings"), cases, ids=str)


def solved(name, settings, counts_by_level):
    counts = np.zeros(256, np.int64)
    counts[list(counts_by_level)] = list(counts_by_level.values())
    return resolve(name, settings).method.solve(counts)


@each([case for case in AUTOMATIC if case[0] != "standout"])
@pytest.mark.parametrize("counts", [{}, {0: 9}, {1: 3}, {255: 9}], ids=str)
def test_one_grey_level(name, settings, counts):
    found = solved(name, settings, counts)
    assert (found.values, found.separability, found.low_contrast, found.fallback) == ((127,), 0, True, False)


def test_given_thresholds_stand_on_a_flat_frame():
    assert solved("fixed", {"threshold": 30}, {50: 4}).values == (30,)
    assert solved("band", {"low": 1, "high": 2}, {}).values == (1, 2)


@each(SPLITTING)
def test_two_levels_are_split(name, settings):
    for (dark, bright), counts in product(
        [(0, 1), (17, 18), (254, 255), (0, 255), (50, 200)], [(5, 5), (1, 99), (99, 1)]
    ):
        found = solved(name, settings, dict(zip((dark, bright), counts, strict=True)))
        assert dark <= found.value < bright, (dark, bright, counts)
        assert found.separability == pytest.approx(1)


@each(SPLITTING)
def test_three_levels_end_within_the_cap(name, settings):
    for levels, counts in product(combinations((0, 1, 2, 128, 254, 255), 3), product((1, 7), repeat=3)):
        found = solved(name, settings, dict(zip(levels, counts, strict=True)))
        assert levels[0] <= found.value < levels[-1], (levels, counts)
        assert found.iterations <= (10_000 if name in ("valley", "intermodes") else 257)


@each(AUTOMATIC + MULTI_LEVEL)
@given(st.dictionaries(st.integers(0, 255), st.integers(1, 9) | st.integers(1, 2**62), max_size=12))
def test_any_histogram_gives_finite_rising_thresholds(name, settings, counts):
    found = solved(name, settings, counts)
    assert len(found.values) == settings.get("classes", 2) - 1
    assert all(earlier < later for earlier, later in pairwise((-1e-9, *found.values, 256)))
    assert found.normalized == tuple(value / 255 for value in found.values)
    assert 0 <= found.separability <= 1


@each([case for case in AUTOMATIC + MULTI_LEVEL if case[0] != "ght"])
def test_huge_counts_do_not_overflow(name, settings):
    random = np.random.default_rng(3)
    counts = np.bincount(random.normal([70] * 900 + [170] * 2000, 18).astype(int), minlength=256)
    small, huge = (solved(name, settings, dict(enumerate(counts * factor))) for factor in (1, 2**54))
    assert huge.values == pytest.approx(small.values)
    assert huge.separability == pytest.approx(small.separability)


@pytest.mark.parametrize("each_level", [512 * 512 // 256, 4096 * 3072 // 256, 10**12 + 1])
def test_a_ramp_is_cut_in_the_middle(each_level):
    assert solved("otsu", {}, dict.fromkeys(range(256), each_level)).value == 127


@pytest.mark.parametrize("name", ["otsu", "median-otsu", "triclass", "kapur", "yen", "huang", "tsai"])
def test_tied_levels_are_averaged(name):
    assert solved(name, {}, {10: 4, 21: 6}).value == 15


def test_the_valley_is_the_middle_of_its_floor():
    assert solved("valley", {}, {10: 4, 20: 6}).value == 15


def test_spare_classes_stay_empty_between_black_and_white():
    picture = np.uint8([[17, 18]])
    assert et.quantize(picture, et.threshold(picture, "otsu", classes=16).values).tolist() == [[0, 15]]


@pytest.mark.parametrize("name", ["valley", "intermodes"])
def test_a_single_peak_falls_back_to_otsu(name):
    hill = {level: 31 - abs(level - 100) for level in range(70, 131)}
    found = solved(name, {}, hill)
    assert found.fallback
    assert found.values == solved("otsu", {}, hill).values


def test_min_error_falls_back_without_a_spread_to_fit():
    for variant in ("exhaustive", "iterative"):
        assert solved("min-error", {"variant": variant}, {10: 4, 21: 6}).fallback


@pytest.mark.parametrize(
    ("noise", "object_pixels", "object_level", "flat"),
    [(1, 0, 0, True), (8, 0, 0, True), (8, 3, 255, True), (8, 100, 200, False), (2, 100_000, 125, False)],
)
def test_low_contrast_means_noise_alone(noise, object_pixels, object_level, flat):
    pixels = np.random.default_rng(4).normal(100, noise, 300_000).astype(int)
    pixels[:object_pixels] = object_level
    assert solved("otsu", {}, dict(enumerate(np.bincount(pixels)))).low_contrast == flat


def test_warm_up_leaves_nothing_to_compile():
    program = """
import numpy as np
from edgethresh.kernels.runtime.compiler import Kernel
from tests.methods.families import GLOBAL_METHODS

def compiled():
    return sum(len(kernel.variants) for kernel in Kernel.every)

for method in GLOBAL_METHODS:
    method({}).warm_up()
    before = compiled()
    for counts in (np.zeros(256, np.int64), np.arange(256), np.arange(256) % 7):
        method({}).solve(np.diag(counts) if method.name == "otsu-2d" else counts)
    assert compiled() == before > 0, method.name
"""
    subprocess.run([sys.executable, "-c", program], check=True)
