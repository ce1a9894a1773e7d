"""Camera calibrations: the lens model, and the reader of the files that calibration tools write."""

from edgethresh.measures.calibration.lens import Calibration
from edgethresh.measures.calibration.reading import read_calibration
