import pytest

from tests import reference
from tests.steps.preparing import IMAGE, prepared


@pytest.mark.parametrize(
    ("kind", "expected"),
    [
        ("box", reference.mean(IMAGE, 11)),
        ("gaussian", reference.gaussian(IMAGE, 11)),
        ("median", reference.local_median(IMAGE, 11)),
    ],
)
def test_smoothing(kind, expected):
    assert abs(prepared(IMAGE, smooth=kind, smooth_size=11) - expected).max() < 1.5
