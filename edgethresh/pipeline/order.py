"""Every step, in the order that a frame meets them."""

from edgethresh.measures.angles import Angles
from edgethresh.measures.blank import Blank
from edgethresh.measures.blobs import FindBlobs
from edgethresh.measures.centroid import FindCentroid
from edgethresh.measures.line import FindLine
from edgethresh.measures.measure import Measure
from edgethresh.steps.canvas import Canvas
from edgethresh.steps.clean.blob_filter import BlobFilter
from edgethresh.steps.clean.holes import FillHoles
from edgethresh.steps.clean.morphology import Morphology
from edgethresh.steps.clean.separate import Separate
from edgethresh.steps.clean.specks import Specks
from edgethresh.steps.clean.valueless import Valueless
from edgethresh.steps.count.edges import StrongEdges
from edgethresh.steps.count.mask import CountedMask
from edgethresh.steps.frame.crop import Crop
from edgethresh.steps.frame.keep import KeepFrame
from edgethresh.steps.frame.turn import Turn
from edgethresh.steps.plane.channel import Channel
from edgethresh.steps.plane.levels import Levels
from edgethresh.steps.plane.likeness import Likeness
from edgethresh.steps.plane.luma import Luma
from edgethresh.steps.plane.methods_own import MethodsOwnPlane
from edgethresh.steps.prepare.flat_field import FlatField
from edgethresh.steps.prepare.smooth import Smooth
from edgethresh.steps.prepare.stretch import Stretch
from edgethresh.steps.prepare.tophat import TopHat
from edgethresh.steps.prepare.weights import Weights
from edgethresh.steps.step import Step
from edgethresh.steps.thresholding import Thresholding

STEPS: tuple[type[Step], ...] = (
    Turn,
    KeepFrame,
    Crop,
    Likeness,
    Channel,
    MethodsOwnPlane,
    Luma,
    CountedMask,
    Levels,
    FlatField,
    Smooth,
    TopHat,
    Stretch,
    Weights,
    StrongEdges,
    Canvas,
    Thresholding,
    Valueless,
    Morphology,
    FillHoles,
    Specks,
    Separate,
    BlobFilter,
    Blank,
    FindCentroid,
    FindBlobs,
    FindLine,
    Angles,
)
MEASURES = {step.name: step for step in STEPS if issubclass(step, Measure)}
