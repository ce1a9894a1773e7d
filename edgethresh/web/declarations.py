"""Describes the methods and their tunable settings, from which the page builds its controls."""

import math
from typing import Any

from edgethresh.methods.catalogue import FAMILIES, FIRST_COMPARED, METHODS
from edgethresh.methods.method import Method
from edgethresh.pipeline import recipe
from edgethresh.service.tuning.tuning import is_fitted
from edgethresh.settings.setting import Setting
from edgethresh.web import arrangement

MAX_COMPARED = 6
MAX_POINTS = 500
"""One request holds this many points of a stroke. The page sends a longer stroke in several."""


def describe_catalogue() -> dict[str, Any]:
    return {
        "methods": [_describe_method(method) for method in METHODS.values()],
        "families": {family: heading.partition(":")[0] for family, heading in FAMILIES.items()},
        "firstCompared": [method.name for method in FIRST_COMPARED],
        "maxCompared": MAX_COMPARED,
        "maxPoints": MAX_POINTS,
    }


def _describe_method(method: type[Method]) -> dict[str, Any]:
    settings = recipe.settings_of(method).values()
    return {
        "name": method.name,
        "family": method.family,
        "summary": method.summary,
        "use": method.use,
        "requires": method.requires,
        "settings": [_describe_setting(setting) for setting in settings if setting.tunable],
    }


def _describe_setting(setting: Setting) -> dict[str, Any]:
    span = setting.slider or (setting.minimum, setting.maximum)
    return {
        "name": setting.name,
        "kind": setting.kind,
        "default": setting.default,
        "help": setting.help,
        "choices": setting.choices,
        "odd": setting.odd,
        "step": setting.step,
        "parts": () if is_fitted(setting) else setting.parts,
        "slider": span if all(map(math.isfinite, span)) else None,
        "needs": setting.needs,
        "isSigned": setting.minimum < 0,
        "group": setting.group,
        "place": arrangement.place_of(setting),
        "rank": arrangement.rank_of(setting),
        "label": arrangement.label_of(setting),
        "isJargon": arrangement.is_jargon(setting),
    }
