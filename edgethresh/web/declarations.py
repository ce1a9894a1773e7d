"""The methods and their tunable settings, as the page needs them to make its controls."""

import math
from typing import Any

from edgethresh.methods.catalogue import METHODS
from edgethresh.methods.method import Method
from edgethresh.pipeline import recipe
from edgethresh.settings.setting import Setting

_GROUPS = {
    "before": recipe.INPUT_SETTINGS + recipe.PREPARATION_SETTINGS,
    "histogram": recipe.HISTOGRAM_SETTINGS,
    "after": recipe.FINISH_SETTINGS,
}


def describe_methods() -> list[dict[str, Any]]:
    return [_describe_method(method) for method in METHODS.values()]


def _describe_method(method: Method) -> dict[str, Any]:
    settings = recipe.settings_of(method).values()
    return {
        "name": method.name,
        "family": method.family,
        "summary": method.summary,
        "use": method.use,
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
        "parts": setting.parts,
        "slider": span if all(map(math.isfinite, span)) else None,
        "needs": recipe._NEEDS.get(setting.name),
        "group": next((name for name, members in _GROUPS.items() if setting in members), "method"),
    }
