"""Every local method against its float64 definition."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import edgethresh as et
from tests import reference
from tests.methods.families import LOCAL_METHODS
from tests.pictures import blotches, noise, pictures

NAMES = [method.name for method in LOCAL_METHODS]
ANY_WINDOW = st.sampled_from([3, 5, 7, 15, 31, 33, 63, 65, 75, 127, 129, 183, 259, 511, 513, 1023])
OFFSET = st.floats(-20, 20)
WEIGHT = st.one_of(st.floats(-1, 1), st.floats(-10, 10))
SETTINGS = {
    "mean": {"window": ANY_WINDOW, "c": OFFSET},
    "gaussian": {"window": ANY_WINDOW.filter(lambda window: window > 9), "c": OFFSET},
    "niblack": {"window": ANY_WINDOW, "k": WEIGHT, "c": OFFSET},
    "sauvola": {"window": ANY_WINDOW, "k": WEIGHT, "r": st.floats(1, 300)},
    "wolf": {"window": ANY_WINDOW, "k": WEIGHT},
    "nick": {"window": ANY_WINDOW, "k": WEIGHT},
    "phansalkar": {"window": ANY_WINDOW, "k": WEIGHT, "p": st.floats(0, 10), "q": st.floats(0, 50)},
    "bradley": {"window": ANY_WINDOW, "t": st.floats(-100, 100)},
    "su": {"window": ANY_WINDOW, "min_edges": st.one_of(st.none(), st.integers(1, 30))},
    "local-median": {"window": st.sampled_from([3, 5, 15, 31]), "c": OFFSET},
}


def check(image, name, **chosen):
    surface = reference.SURFACES[name](image, **chosen)
    mask, ours = et.binarize(image, name, **chosen), et.threshold_map(image, name, **chosen)
    reference.assert_mask_follows(mask, image, surface)
    np.testing.assert_allclose(ours, surface, atol=0.01, rtol=1e-5)
    assert ours.dtype == np.float32
    assert np.array_equal(mask > 0, image > ours)


@pytest.mark.parametrize("name", SETTINGS)
@given(data=st.data(), image=pictures())
def test_mask_and_surface_follow_the_definition(name, data, image):
    check(image, name, **data.draw(st.fixed_dictionaries(SETTINGS[name])))


@settings(max_examples=15)
@given(pictures(12, 36), st.sampled_from([3, 7, 31]), st.sampled_from([1, 1, 2, 5]))
def test_local_otsu_equals_brute_force(image, window, step):
    check(image, "local-otsu", window=window, step=step)


@pytest.mark.parametrize("name", ["local-median", "local-otsu"])
@pytest.mark.parametrize("window", [181, 183, 257, 1023])
def test_sliding_histograms_do_not_overflow(name, window):
    check(noise(3, 5, 200, 255), name, window=window)


@given(pictures(), ANY_WINDOW, st.sampled_from([0, 1, 14.5, 15, 80, 255]))
def test_bernsen_is_exact(image, window, contrast):
    expected = reference.bernsen_mask(image, window, contrast)
    assert np.array_equal(et.binarize(image, "bernsen", window=window, contrast=contrast), 255 * expected)
    assert np.array_equal(
        image > et.threshold_map(image, "bernsen", window=window, contrast=contrast), expected
    )


@pytest.mark.parametrize("seed", range(6))
def test_isauvola_keeps_only_ink_that_touches_an_edge(seed):
    image = noise(60, 90, 150, 230, seed)
    image[10:14, 5:80] = image[30:50, 40:43] = 20
    expected = reference.isauvola_mask(image, window=15, k=0.123)
    assert (expected != (image > reference.sauvola(image, 15, 0.123))).any()
    assert np.array_equal(et.binarize(image, "isauvola", window=15, k=0.123), 255 * expected)
    assert np.array_equal(image > et.threshold_map(image, "isauvola", window=15, k=0.123), expected)


@pytest.mark.parametrize("name", sorted(set(reference.SURFACES) - {"local-otsu"}))
@pytest.mark.parametrize("window", [15, 31])
def test_borders_replicate(name, window):
    check(noise(37, 53), name, window=window)


@pytest.mark.parametrize("window", [127, 181, 183, 257, 259, 1023])
@pytest.mark.parametrize("name", ["mean", "niblack", "sauvola"])
def test_window_sums_do_not_overflow(name, window):
    check(noise(300, 1100, 235, 255), name, window=window)


def test_twelve_megapixels_are_right_to_the_last_corner():
    image = noise(3000, 4000, 200, 255)
    corner = np.s_[-300:, -300:]
    for window in (31, 259):
        surface = reference.niblack(image[-600:, -600:], window)[corner]
        reference.assert_mask_follows(
            et.binarize(image, "niblack", window=window)[corner], image[corner], surface
        )


@pytest.mark.parametrize("window", [31, 259])
def test_flat_ground_is_exact_at_every_level(window):
    for level in range(256):
        flat = np.full((9, 40), level, np.uint8)
        for name in ("mean", "gaussian", "niblack", "wolf", "local-median"):
            assert (et.threshold_map(flat, name, window=window) == level).all(), (name, level)
            assert not et.binarize(flat, name, window=window).any(), (name, level)
        assert (et.binarize(flat, "sauvola", window=window) == (255 if level else 0)).all()
        np.testing.assert_allclose(et.threshold_map(flat, "sauvola", window=window), 0.8 * level, atol=1e-4)


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("level", [0, 1, 255])
@pytest.mark.parametrize("shape", [(1, 1), (1, 3), (40, 1), (40, 40)])
def test_one_grey_level_gives_a_uniform_mask(name, level, shape):
    flat = np.full(shape, level, np.uint8)
    assert np.unique(et.binarize(flat, name)).tolist() in ([0], [255])
    assert np.isfinite(et.threshold_map(flat, name)).all()


def test_a_window_may_exceed_the_picture():
    image = np.array([[10, 200], [200, 10]], np.uint8)
    assert et.binarize(image, "sauvola").tolist() == [[0, 255], [255, 0]]


def test_bernsens_midpoint_does_not_wrap():
    assert et.binarize(np.array([[100, 200]], np.uint8), "bernsen", window=3).tolist() == [[0, 255]]


@pytest.mark.parametrize("window", [3, 5, 9])
def test_running_extremes_do_not_go_stale(window):
    falling = np.arange(250, 0, -10, dtype=np.uint8)[:, None].repeat(40, 1)
    for image in (falling, falling[::-1], falling.T, falling.T[:, ::-1]):
        assert np.array_equal(
            et.binarize(image, "bernsen", window=window) > 0, reference.bernsen_mask(image, window)
        )


@pytest.mark.parametrize("name", NAMES)
def test_strides_threads_and_invert_change_nothing_else(name):
    parent = np.full((150, 260), 255, np.uint8)
    parent[20:120, 30:200] = blotches(100, 170)
    parent.flags.writeable = False
    crop = parent[20:120, 30:200]
    for view in (crop, crop[:, ::2], crop[::-1], crop[:, ::-1], crop.T):
        expected = et.binarize(view.copy(), name)
        assert np.array_equal(et.binarize(view, name), expected)
        assert np.array_equal(et.binarize(view, name, invert=True), ~expected)
        for threads in (2, 7):
            assert np.array_equal(et.binarize(view, name, threads=threads), expected)


def test_local_otsus_grid_does_not_move_with_the_bands():
    image = blotches(67, 50, sigma=20)
    expected = reference.local_otsu(image, 9, 6)
    np.testing.assert_allclose(et.threshold_map(image, "local-otsu", window=9, step=6, threads=4), expected)


@pytest.mark.parametrize("window", [127, 129, 363, 511, 513])
def test_the_largest_possible_deviation_does_not_overflow(window):
    check(noise(530, 530, 0, 1) * 255, "niblack", window=window)


@pytest.mark.parametrize("window", [15, 75, 127])
def test_a_lone_pixel_near_its_threshold_on_bright_flat_ground(window):
    """The worst case for cancellation in the variance."""
    for k in np.linspace(0.02, 1, 150):
        image = np.full((window, window), 255, np.uint8)
        image[window // 2, window // 2] = np.ceil(255 * (1 - k))
        check(image, "sauvola", window=window, k=k)
