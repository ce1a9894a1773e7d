"""Which pixels a global method counts: all, a region, a mask, strong edges or tiles."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage

import edgethresh as et
from edgethresh.kernels.histogram.counting import count_levels
from edgethresh.kernels.runtime.workspace import Workspace
from tests import reference
from tests.methods.families import GLOBAL_METHODS
from tests.pictures import blotches, noise, pictures

IMAGE = blotches(90, 120, sigma=25)


@pytest.mark.parametrize("shape", [(1, 1), (7, 33), (301, 333), (400, 1001), (3, 100_003)])
@pytest.mark.parametrize("threads", [1, 3])
def test_the_histogram_counts_every_pixel_once(shape, threads):
    workspace = Workspace(threads)
    for image in (noise(*shape), blotches(*shape), np.full(shape, 255, np.uint8)):
        chosen = noise(*shape, seed=5) // 200
        assert np.array_equal(count_levels(image, workspace), np.bincount(image.ravel(), minlength=256))
        assert np.array_equal(
            count_levels(image, workspace, chosen), np.bincount(image[chosen > 0], minlength=256)
        )


def test_a_mask_or_a_roi_limits_what_is_counted():
    chosen = noise(90, 120) > 200
    assert et.threshold(IMAGE, mask=chosen).value == reference.otsu(IMAGE[chosen])
    assert et.threshold(IMAGE, roi=(5, 6, 30, 20)).value == reference.otsu(IMAGE[6:26, 5:35])
    both = IMAGE[6:26, 5:35][chosen[6:26, 5:35]]
    assert et.threshold(IMAGE, roi=(5, 6, 30, 20), mask=chosen).value == reference.otsu(both)
    for bad in (chosen[1:], chosen & False):
        with pytest.raises(et.SettingError, match="mask"):
            et.threshold(IMAGE, mask=bad)


def strength(image, operator):
    pixels = image.astype(float)
    if operator == "gradient":
        return np.sqrt(sum(ndimage.sobel(pixels, axis, mode="nearest") ** 2 for axis in (0, 1)))
    return abs(reference.box_sum(image, 3) - 9 * pixels)


@given(pictures(), st.sampled_from(["gradient", "laplacian"]), st.floats(0, 100), st.booleans())
def test_only_edges_above_the_percentile_count(image, operator, percentile, masked):
    allowed = noise(*image.shape) > 100 if masked else np.ones(image.shape, bool)
    allowed[0, 0] = True
    edges = strength(image, operator)
    limit = np.percentile(edges[allowed], percentile, method="lower")
    options = (allowed & (edges > limit), allowed & (edges == limit) & (limit > 0), allowed)
    found = et.threshold(image, edges=operator, percentile=percentile, mask=allowed if masked else None)
    assert found.value == reference.otsu(image[next(option for option in options if option.any())])


def test_an_absolute_edge_limit_and_a_picture_with_no_such_edges():
    found = et.threshold(IMAGE, edges="gradient", edge_limit=400)
    assert (found.value, found.fallback) == (reference.otsu(IMAGE[strength(IMAGE, "gradient") > 400]), False)
    found = et.threshold(IMAGE, edges="gradient", edge_limit=2000)
    assert (found.value, found.fallback) == (reference.otsu(IMAGE), True)


def test_hard_tiles_are_solved_one_by_one_and_blended_ones_between_centres():
    image = (IMAGE * np.linspace(0.6, 1, 120)).astype(np.uint8)
    grid = np.array([[reference.otsu(tile) for tile in np.hsplit(row, 3)] for row in np.vsplit(image, 2)])
    assert np.array_equal(et.threshold_map(image, "otsu", tiles=(2, 3)), grid.repeat(45, 0).repeat(40, 1))
    blended = ndimage.zoom(grid, (45, 40), order=1, mode="nearest", grid_mode=True)
    np.testing.assert_allclose(
        et.threshold_map(image, "otsu", tiles=(2, 3), interpolate=True), blended, atol=1e-3
    )
    reference.assert_mask_follows(et.binarize(image, "otsu", tiles=(2, 3), interpolate=True), image, blended)


@pytest.mark.parametrize("sigma", [0, 3, 12])
def test_a_tile_with_one_class_borrows_from_its_neighbours(sigma):
    truth = np.zeros((160, 160), bool)
    truth[10:100, 10:100] = True
    image = (np.where(truth, 110, 20) + np.random.default_rng(0).normal(0, sigma, truth.shape)).clip(0, 255)
    assert ((et.binarize(image.astype(np.uint8), "otsu", tiles=(4, 4)) > 0) == truth).mean() > 0.999


@pytest.mark.parametrize(
    "name", [method.name for method in GLOBAL_METHODS if method.name not in ("fixed", "band")]
)
def test_every_global_method_takes_every_selection(name):
    everything = np.ones(IMAGE.shape, bool)
    expected = et.binarize(IMAGE, name)
    for settings in ({"mask": everything}, {"tiles": (1, 1)}, {"roi": (0, 0, 120, 90)}, {"threads": 3}):
        assert np.array_equal(et.binarize(IMAGE, name, **settings), expected)
    assert np.array_equal(et.threshold_map(IMAGE, name) < IMAGE, expected > 0)
    assert not et.binarize(np.zeros((2, 3), np.uint8), name, tiles=(5, 5), edges="laplacian").any()


@pytest.fixture
def figure(data):
    return lambda number: et.read_image(data / "textbook" / f"Fig{number}.tif")


def agreement(mask, truth):
    return ((mask > 0) == (truth > truth.mean())).mean()


def test_smoothing_rescues_the_noisy_septagon(figure):
    assert agreement(et.binarize(figure("1040a"), "otsu"), figure("1036a")) < 0.9
    assert agreement(et.binarize(figure("1040a"), "otsu", smooth="box"), figure("1036a")) > 0.995


def test_tiles_rescue_the_shaded_septagon(figure):
    assert agreement(et.binarize(figure("1046a"), "otsu"), figure("1036a")) < 0.97
    assert agreement(et.binarize(figure("1046a"), "otsu", tiles=(2, 3)), figure("1036a")) > 0.995


def test_edges_rescue_the_small_septagon_and_find_the_yeasts_spots(figure):
    assert et.threshold(figure("1042a")).value == 76
    assert et.threshold(figure("1042a"), edges="gradient").value == 138
    assert ndimage.label(et.binarize(figure("1042a"), "otsu", edges="gradient"))[1] == 1
    assert et.threshold(figure("1043a"), edges="laplacian", percentile=99.5).value == pytest.approx(
        119, abs=0.5
    )
