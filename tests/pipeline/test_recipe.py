"""Settings are checked by name and by value."""

import numpy as np
import pytest

import edgethresh as et
from edgethresh.methods.catalogue import METHODS
from edgethresh.pipeline.recipe import resolve, settings_of

IMAGE = np.zeros((4, 4), np.uint8)


@pytest.mark.parametrize("window", [10, 1, 0, -3, 1025, 31.5, "3l", True, (31,), 10**400])
def test_a_bad_window_is_refused_even_after_a_good_one(window):
    et.binarize(IMAGE, "mean", window=31)
    with pytest.raises(ValueError, match="window must be an odd number from 3 to 1023"):
        et.binarize(IMAGE, "mean", window=window)


@pytest.mark.parametrize(
    ("method", "settings", "words"),
    [
        ("sauvloa", {}, "'sauvloa'. Did you mean 'sauvola'"),
        (["otsu"], {}, "no method"),
        ("sauvola", {"windw": 3}, "'windw'. Did you mean 'window'"),
        ("otsu", {"window": 3}, "a method that has it: .*sauvola"),
        ("sauvola", {"tiles": (2, 2)}, "a method that has it: .*otsu"),
        ("otsu", {"smooth": "gausian"}, "'gausian'. Did you mean 'gaussian'"),
        ("otsu", {"smooth_size": 9}, "nothing without smooth"),
        ("otsu", {"invert": "maybe"}, "true or false"),
        ("otsu", {"roi": (1, 2, 3)}, "x, y, width, height"),
        ("otsu", {"roi": (1, 2, 0, 3)}, "at least 1"),
        ("otsu", {"levels": (5, 5)}, "must rise"),
        ("otsu", {"classes": 3, "tiles": (2, 2)}, "two classes"),
        ("quantile", {"classes": 3, "q": 0.2}, "two classes"),
        ("band", {"low": 9, "high": 3}, "Swap"),
        ("niblack", {"k": float("nan")}, "k must be a number"),
        ("fixed", {"threshold": float("inf")}, "threshold must be a number"),
    ],
)
def test_a_refusal_names_the_cause_and_the_remedy(method, settings, words):
    for call in (et.Binarizer, lambda *given, **named: et.binarize(IMAGE, *given, **named)):
        with pytest.raises(ValueError, match=words):
            call(method, **settings)


def test_numpy_numbers_lists_and_aliases_are_taken():
    recipe = resolve("midpoint", {"roi": np.array([0, 0, 2, 2]), "threads": np.int64(2), "invert": np.True_})
    assert (recipe.method.name, recipe.given) == (
        "iterative",
        {"roi": (0, 0, 2, 2), "threads": 2, "invert": True},
    )


@pytest.mark.parametrize("method", METHODS.values(), ids=METHODS)
def test_every_default_survives_being_written_as_a_flag(method):
    for setting in settings_of(method).values():
        if setting.default is not None and setting.kind != "functions":
            assert setting.check(setting.format(setting.default)) == setting.default
