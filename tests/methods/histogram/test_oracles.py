"""Each global method against a peer, or against brute force where no peer has it."""

import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import edgethresh as et
from edgethresh.kernels.histogram.solvers.qir import _best_ratio
from edgethresh.methods.catalogue import METHODS
from tests.methods.histogram import reference

filters = pytest.importorskip("skimage.filters")


def mixture(seed):
    """Two or three overlapping classes, of any size, place and spread."""
    random = np.random.default_rng(seed)
    centres = [random.uniform(25, 90), random.uniform(150, 230), random.uniform(60, 200)][: 2 + seed % 2]
    classes = [random.normal(c, random.uniform(5, 22), random.integers(300, 3000)) for c in centres]
    return np.concatenate(classes).clip(0, 255).astype(np.uint8)[None]


PICTURES = [mixture(seed) for seed in range(16)]


def simple_itk(name):
    def threshold(picture):
        sitk = pytest.importorskip("SimpleITK")
        peer = getattr(sitk, f"{name}ThresholdImageFilter")()
        peer.SetNumberOfHistogramBins(256)
        peer.Execute(sitk.GetImageFromArray(picture))
        return peer.GetThreshold()

    return threshold


PRIORS = {"nu": 900.0, "tau": 12.0, "kappa": 400.0, "omega": 0.3}
ORACLES = {
    "otsu, OpenCV": ("otsu", {}, lambda p: cv2.threshold(p, 0, 255, cv2.THRESH_OTSU)[0]),
    "triangle, OpenCV": ("triangle", {}, lambda p: cv2.threshold(p, 0, 255, cv2.THRESH_TRIANGLE)[0]),
    "yen, scikit-image": ("yen", {}, filters.threshold_yen),
    "li, scikit-image": ("li", {}, filters.threshold_li),
    "kapur, SimpleITK": ("kapur", {}, simple_itk("MaximumEntropy")),
    "tsai, SimpleITK": ("tsai", {}, simple_itk("Moments")),
    "huang, SimpleITK": ("huang", {}, simple_itk("Huang")),
    "intermodes, SimpleITK": ("intermodes", {}, simple_itk("Intermodes")),
    "quantile, NumPy": ("quantile", {"q": 0.3}, lambda p: np.quantile(p, 0.3, method="inverted_cdf")),
    "min-error": ("min-error", {}, reference.min_error),
    "min-error, iterative": ("min-error", {"variant": "iterative"}, reference.min_error_iterative),
    "median-otsu, yang": ("median-otsu", {}, reference.median_yang),
    "median-otsu, xue": ("median-otsu", {"variant": "xue"}, reference.median_xue),
    "triclass": ("triclass", {}, reference.triclass),
    "valley": ("valley", {}, reference.valley),
    "ght": ("ght", PRIORS, lambda p: reference.ght(p, **PRIORS)),
    "ght as otsu": ("ght", {"nu": 1e40, "tau": 1e-3, "kappa": 0}, reference.otsu),
    "ght as min-error": ("ght", {"nu": 1e-3, "tau": 10, "kappa": 0}, reference.min_error),
}


@pytest.mark.parametrize("case", ORACLES)
def test_masks_equal_the_oracles(case):
    method, settings, oracle = ORACLES[case]
    for picture in PICTURES:
        found, expected = et.threshold(picture, method, **settings), oracle(picture)
        assert not found.fallback
        assert np.array_equal(picture > found.value, picture > expected), (found.value, expected)


@pytest.mark.parametrize(
    "case", [case for case in ORACLES if "OpenCV" in case or "ITK" in case or "sci" in case]
)
def test_masks_of_real_pictures_equal_the_peers(data, case):
    method, settings, oracle = ORACLES[case]
    # Not 1038a, where SimpleITK overlooks an entropy higher by 5e-6, nor 1045a, where it stops smoothing.
    for name in ("1036b", "1039a", "1043a", "1046a", "1049a", "1050a"):
        picture = et.read_image(data / f"textbook/Fig{name}.tif")
        assert np.array_equal(et.binarize(picture, method, **settings) > 0, picture > oracle(picture)), name


def test_iterative_ends_on_a_fixed_point():
    for picture in PICTURES:
        found = et.threshold(picture, "midpoint").value
        assert found == pytest.approx(
            (picture[picture <= found].mean() + picture[picture > found].mean()) / 2
        )
        assert int(found) in filters.threshold_isodata(picture, return_all=True)


def test_a_tolerance_ends_the_iteration_sooner():
    assert et.threshold(PICTURES[1], "iterative", tolerance=255).iterations == 1
    assert et.threshold(PICTURES[1], "iterative").iterations > 1


@pytest.mark.parametrize("classes", [3, 4])
def test_multi_otsu_is_no_worse_than_scikit_image(classes):
    for picture in PICTURES[:6]:
        ours = reference.within_class_scatter(picture, et.threshold(picture, "otsu", classes=classes).values)
        peers = reference.within_class_scatter(picture, filters.threshold_multiotsu(picture, classes))
        assert 0.999 * peers <= ours <= peers


@given(st.dictionaries(st.integers(0, 255), st.integers(1, 30), min_size=2, max_size=9), st.integers(2, 16))
def test_multi_otsu_is_the_exact_optimum(counts, classes):
    picture = np.repeat(list(counts), list(counts.values())).astype(np.uint8)[None]
    found = et.threshold(picture, "otsu", classes=classes)
    scatter = reference.within_class_scatter(picture, found.values)
    assert len(found.values) == classes - 1
    assert scatter == reference.least_scatter(picture, min(classes, len(counts)))
    assert found.separability == pytest.approx(1 - float(scatter) / picture.size / picture.var())


def test_sixteen_classes_split_a_ramp_evenly():
    for method in ("otsu", "quantile"):
        assert et.threshold(histogram=[9] * 256, method=method, classes=16).values == tuple(
            range(15, 255, 16)
        )


@pytest.mark.parametrize("seed", range(6))
def test_otsu_2d_equals_brute_force(seed):
    random = np.random.default_rng(seed)
    picture = (random.integers(0, 8, (12, 12)) * 8 + 90 * (np.arange(12) > seed + 2)).astype(np.uint8)
    means = cv2.blur(picture, (3, 3), borderType=cv2.BORDER_REPLICATE)
    joint = np.zeros((256, 256), np.int64)
    np.add.at(joint, (picture, means), 1)
    s, t = reference.otsu_2d(picture, means)
    found = METHODS["otsu-2d"]({}).solve(joint)
    assert np.array_equal(picture > found.details["s"], picture > s)
    assert np.array_equal(means > found.value, means > t)
    assert np.array_equal(et.binarize(picture, "otsu-2d") > 0, means > t)


def test_otsu_2d_of_a_plain_histogram_is_otsu():
    counts = np.bincount(PICTURES[0].ravel(), minlength=256)
    for histogram in (counts, np.diag(counts)):
        assert METHODS["otsu-2d"]({}).solve(histogram).value == reference.otsu(PICTURES[0])


def parabolic_flanks(ink_width, paper_width):
    """Peaks at 40 and 220 whose flanks are parabolas that touch zero at those distances."""
    levels = np.arange(256)
    peaks = ((40, ink_width), (220, paper_width))
    return sum(1e6 * np.maximum(1 - abs(levels - peak) / width, 0) ** 2 for peak, width in peaks).astype(int)


def test_qir_finds_the_closed_form_of_a_parabola():
    found = et.threshold(histogram=parabolic_flanks(80, 60), method="qir", z=0.1)
    a, c = found.details["a"], found.details["c"]
    reach = (3 - 3**0.5) / 2  # of the way to the vertex; smoothing blunts the peak, which moves it a little
    assert (a, c) == pytest.approx((40 + 80 * reach, 220 - 60 * reach), abs=3)
    assert found.value == pytest.approx(c - 0.1 * (c - a))


@pytest.mark.parametrize("r", [0, 0.5, 10])
def test_qirs_closed_form_maximises_the_integral_ratio(r):
    flank = np.polynomial.Polynomial([-40, 1]) ** 2 + r * 40**2
    mass, reaches = flank.integ(), np.arange(0.01, 40, 0.01)
    expected = reaches[np.argmax(mass(reaches) / (mass(2 * reaches) - mass(reaches)))]
    assert _best_ratio.py_func(flank(0), 15, flank(15), 30, flank(30)) == pytest.approx(expected, abs=0.01)


def test_qir_is_mirror_symmetric():
    for picture in PICTURES:
        found, mirrored = (et.threshold(p, "qir").details for p in (picture, 255 - picture))
        assert found["a"] <= found["c"]
        assert (found["a"], found["c"]) == pytest.approx((255 - mirrored["c"], 255 - mirrored["a"]))


def test_rescaled_ght_does_not_depend_on_the_size():
    counts = np.bincount(PICTURES[0].ravel(), minlength=256)
    for rescale, answers in ((True, 1), (False, 2)):
        found = {et.threshold(histogram=counts * n, method="ght", rescale=rescale).value for n in (1, 10**5)}
        assert len(found) == answers


def test_band_is_white_above_low_and_up_to_high():
    mask = et.binarize(np.uint8([[9, 10, 11, 20, 21]]), "band", low=10, high=20)
    assert mask.tolist() == [[0, 0, 255, 255, 0]]
