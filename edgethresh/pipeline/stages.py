"""The stages that a frame passes through, from top to bottom, and the steps of each.

A step runs only if its settings switch it on. To add one, write its file and name it here.
"""

from edgethresh.measures.angles import Angles
from edgethresh.measures.blobs import FindBlobs
from edgethresh.measures.centroid import FindCentroid
from edgethresh.measures.line import FindLine
from edgethresh.measures.measure import Measure
from edgethresh.state.stage import Stage
from edgethresh.steps.clean.blob_filter import BlobFilter
from edgethresh.steps.clean.exclude import Exclude
from edgethresh.steps.clean.holes import FillHoles
from edgethresh.steps.clean.morphology import Morphology
from edgethresh.steps.clean.separate import Separate
from edgethresh.steps.clean.specks import Specks
from edgethresh.steps.counted_mask import CountedMask
from edgethresh.steps.frame.crop import Crop
from edgethresh.steps.frame.turn import Turn
from edgethresh.steps.frame.work_width import WorkWidth
from edgethresh.steps.plane.channel import Channel
from edgethresh.steps.plane.grey import Grey
from edgethresh.steps.plane.likeness import Likeness
from edgethresh.steps.plane.methods_own import MethodsOwnPlane
from edgethresh.steps.prepare.edges import StrongEdges
from edgethresh.steps.prepare.flat_field import FlatField
from edgethresh.steps.prepare.network import Network
from edgethresh.steps.prepare.smooth import Smooth
from edgethresh.steps.prepare.stretch import Stretch
from edgethresh.steps.prepare.tophat import TopHat
from edgethresh.steps.prepare.weights import Weights
from edgethresh.steps.step import Step
from edgethresh.steps.thresholding import Thresholding
from edgethresh.steps.user_functions import UserCleaning, UserPreparation

STAGES: dict[Stage, tuple[type[Step], ...]] = {
    # The camera's frame becomes a View of the working picture. These steps are of the kind Framing.
    Stage.TURN: (Turn,),
    Stage.CROP: (Crop, WorkWidth),
    # The View becomes a Plane of 8 bits. The first PlaneMaker that is on makes it.
    Stage.SELECT: (CountedMask,),
    Stage.PLANE: (Likeness, Channel, MethodsOwnPlane, Grey),
    # Each Preparation filters the Plane.
    Stage.PREPARE: (FlatField, Smooth, TopHat, Stretch, Weights, Network, UserPreparation, StrongEdges),
    # The method turns the Plane into a Mask.
    Stage.THRESHOLD: (Thresholding,),
    # Each Cleaning filters the Mask. Exclude runs first so that nothing grows out of an excluded area, and
    # again after the steps that can add white.
    Stage.CLEAN: (Exclude, Morphology, FillHoles, UserCleaning, Specks, Exclude, Separate, BlobFilter),
    # Each Measure reads the Mask and gives one field of the Measurements.
    Stage.MEASURE: (FindCentroid, FindBlobs, FindLine),
    # Each Locating step adds to the Measurements.
    Stage.LOCATE: (Angles,),
}
MEASURES = {step.name: step for step in STAGES[Stage.MEASURE] if issubclass(step, Measure)}
