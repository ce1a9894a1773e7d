"""Says where the page shows each setting, and by what name.

A setting that is not named here goes with the rare ones of its stage, under its own name.
"""

from edgethresh.pipeline.stages import STAGES
from edgethresh.service.tuning.tuning import is_fitted
from edgethresh.settings.setting import Setting
from edgethresh.state.stage import Stage

# Each place is a `data-place` in index.html. Its settings are shown in this order, after the method's own.
_PLACES = {
    "find": ("colour", "colour_tolerance", "invert"),
    "camera": ("rotate", "flip", "roi", "work_width"),
    "clean": ("min_area", "fill_holes", "keep", "separate"),
    "measure": ("measure", "max_blobs", "fov"),
}
_PLACE_OF = {name: place for place, names in _PLACES.items() for name in names}
_PLACE_OF_GROUP = {"method": "find", "histogram": "histogram", "after": "clean-more"}
_OF_MEASURES = {
    name for stage in (Stage.MEASURE, Stage.LOCATE) for step in STAGES[stage] for name in step.declared
}
_LABELS = {
    "roi": "Region",
    "fov": "Field of view",
    "work_width": "Working width",
    "min_area": "Smallest area",
    "max_area": "Largest area",
    "max_blobs": "Blobs reported",
    "min_edges": "Fewest edges",
    "tophat": "Top-hat",
    "tophat_size": "Top-hat size",
    "keep": "Keep the largest",
}
_ABBREVIATIONS = ("roi", "fov", "tophat")


def place_of(setting: Setting) -> str | None:
    """Returns None for a setting that teaching fits, which gets no control."""
    if is_fitted(setting):
        return None
    rare = "measure-more" if setting.name in _OF_MEASURES else _PLACE_OF_GROUP.get(setting.group, "prepare")
    return _PLACE_OF.get(setting.name, rare)


def rank_of(setting: Setting) -> int:
    return list(_PLACE_OF).index(setting.name) if setting.name in _PLACE_OF else -1


def label_of(setting: Setting) -> str:
    """A formula's letter, such as k, keeps its case."""
    words = setting.name.replace("_", " ")
    return _LABELS.get(setting.name, words.capitalize() if len(words) > 1 else words)


def is_jargon(setting: Setting) -> bool:
    """Returns whether a message that names the setting should use its label instead."""
    return "_" in setting.name or setting.name in _ABBREVIATIONS
