"""Draws grey test pictures."""

import numpy as np
from hypothesis import strategies as st


def noise(height, width, low=0, high=255, seed=0):
    return np.random.default_rng(seed).integers(low, high, (height, width), np.uint8, endpoint=True)


def blotches(height, width, seed=0, sigma=3.0):
    """Returns uniform patches of dark and light, with sensor noise."""
    rng = np.random.default_rng(seed)
    patches = rng.choice([50, 190], (height // 11 + 1, width // 13 + 1)).repeat(11, 0).repeat(13, 1)
    return (patches[:height, :width] + rng.normal(0, sigma, (height, width))).clip(0, 255).astype(np.uint8)


@st.composite
def pictures(draw, most_rows=48, most_columns=100):
    """Generates pictures that stress sums and ties: noise, uniform patches, or one level with outliers."""
    shape = draw(st.integers(1, most_rows)), draw(st.integers(1, most_columns))
    seed = draw(st.integers(0, 2**16))
    low, high = sorted((draw(st.integers(0, 255)), draw(st.integers(0, 255))))
    match draw(st.sampled_from(["noise", "patches", "outliers"])):
        case "noise":
            return noise(*shape, low, high, seed)
        case "patches":
            return blotches(*shape, seed, draw(st.sampled_from([0.0, 2.0])))
    return np.where(noise(*shape, seed=seed) < 3, low, high).astype(np.uint8)
