import numpy as np

from edgethresh.kernels.masks.packing import packed
from tests.pictures import noise


def test_every_width_and_stride_packs_as_numpy_does():
    parent = np.where(noise(5, 260) > 100, 255, 0).astype(np.uint8)
    for width in range(1, 131):
        for mask in (parent[:, :width], parent[::-1, : 2 * width : 2]):
            bits, white = packed(mask)
            assert np.array_equal(bits, np.packbits(mask, axis=1))
            assert white == np.count_nonzero(mask)
