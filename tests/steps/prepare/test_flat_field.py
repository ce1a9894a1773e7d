import cv2
import numpy as np
import pytest

import edgethresh as et
from tests.pictures import blotches
from tests.steps.preparing import IMAGE, prepared

SHADING = np.linspace(0.2, 1, 120)[None, :].repeat(90, 0)


def test_a_flat_field_undoes_shading_from_an_array_or_a_file(tmp_path):
    clean = blotches(90, 120, sigma=0)
    shaded, blank = np.rint(clean * SHADING).astype(np.uint8), (SHADING * 60_000).astype(np.uint16)
    cv2.imwrite(str(tmp_path / "blank.png"), blank)
    assert not np.array_equal(et.binarize(shaded, "otsu") > 0, clean > 100)
    for flat_field in (blank, SHADING, tmp_path / "blank.png"):
        assert abs(prepared(shaded, flat_field=flat_field) - clean * SHADING.mean()).max() <= 2


@pytest.mark.parametrize(
    "flat_field", [np.ones((5, 5), np.uint8), np.zeros((90, 120), np.uint8), "absent.png"]
)
def test_a_bad_flat_field_is_named(flat_field):
    with pytest.raises(et.SettingError, match="flat_field"):
        et.binarize(IMAGE, "otsu", flat_field=flat_field)
