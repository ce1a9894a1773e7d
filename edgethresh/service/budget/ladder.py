"""Ever cheaper stand-ins for a recipe. Each keeps the region, the polarity and the measurements."""

from typing import Any

from edgethresh.methods.method import Saving
from edgethresh.pipeline.recipe import PICTURE_SETTINGS, Recipe


def ladder(recipe: Recipe) -> list[Recipe]:
    """`recipe` first and the cheapest last. Savings that would change nothing are left out."""
    rungs = [recipe]
    for saving in Saving:
        last = rungs[-1]
        changes = {name: value for step in last.steps for name, value in step.cheaper(saving).items()}
        cheaper = last.changed(changes | last.method.cheaper(saving))
        if _comparable(cheaper) != _comparable(last):
            rungs.append(cheaper)
    return rungs


def describe(rung: Recipe, rungs: list[Recipe]) -> str:
    """Its method, and those of its settings that not every rung has."""
    shown = [
        f"{name}={value}"
        for name, value in _comparable(rung).items()
        if name in rung.given and any(other.values.get(name) != value for other in rungs)
    ]
    return rung.method.name + (f" ({', '.join(shown)})" if shown else "")


def _comparable(recipe: Recipe) -> dict[str, Any]:
    """No saving changes a picture, and arrays do not compare to one truth value."""
    values = {name: value for name, value in recipe.values.items() if name not in PICTURE_SETTINGS}
    return values | {"method": recipe.method.name}
