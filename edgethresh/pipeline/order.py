"""Every step, in the order that a frame meets them."""

from edgethresh.measures.blobs import FindBlobs
from edgethresh.measures.centroid import FindCentroid
from edgethresh.measures.line import FindLine
from edgethresh.measures.measure import Measure
from edgethresh.steps.canvas import Canvas
from edgethresh.steps.counted_mask import CountedMask
from edgethresh.steps.decide import Decide
from edgethresh.steps.flat_field import FlatField
from edgethresh.steps.invert import Invert
from edgethresh.steps.levels import Levels
from edgethresh.steps.luma import Luma
from edgethresh.steps.region import Crop
from edgethresh.steps.smooth import Smooth
from edgethresh.steps.specks import Specks
from edgethresh.steps.steady import Steady
from edgethresh.steps.step import Step
from edgethresh.steps.stretch import Stretch
from edgethresh.steps.strong_edges import StrongEdges
from edgethresh.steps.tophat import TopHat

STEPS: tuple[type[Step], ...] = (
    Luma,
    Levels,
    Crop,
    FlatField,
    Smooth,
    TopHat,
    Stretch,
    CountedMask,
    StrongEdges,
    Canvas,
    Invert,
    Steady,
    Decide,
    Specks,
    FindCentroid,
    FindBlobs,
    FindLine,
)
MEASURES = {step.name: step for step in STEPS if issubclass(step, Measure)}
