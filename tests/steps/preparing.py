import edgethresh as et
from tests.pictures import blotches

IMAGE = blotches(90, 120, sigma=25)


def prepared(image, **settings):
    """Returns the picture that the method sees, recovered by thresholding it at every level."""
    cuts = (et.binarize(image, "fixed", threshold=level, **settings) > 0 for level in range(255))
    return sum(cut.astype(int) for cut in cuts)
