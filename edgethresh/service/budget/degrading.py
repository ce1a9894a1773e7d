"""The cheaper recipes that stand in for one that overruns its budget.

Each keeps the region, the polarity and the measurements of the recipe that was asked for.
"""

from typing import Any

from edgethresh.methods.method import DegradeLevel
from edgethresh.pipeline.recipe import PICTURE_SETTINGS, Recipe


def degraded_recipes(recipe: Recipe) -> list[Recipe]:
    """Returns `recipe` and then ever cheaper ones. A level that would change nothing is left out."""
    recipes = [recipe]
    for level in DegradeLevel:
        last = recipes[-1]
        changes = {name: value for step in last.steps for name, value in step.cheaper(level).items()}
        cheaper = last.changed(changes | last.method.cheaper(level))
        if _comparable(cheaper) != _comparable(last):
            recipes.append(cheaper)
    return recipes


def describe(recipe: Recipe, recipes: list[Recipe]) -> str:
    """Names the method of `recipe`, and those of its settings that not all of `recipes` share."""
    shown = [
        f"{name}={value}"
        for name, value in _comparable(recipe).items()
        if name in recipe.given and any(other.values.get(name) != value for other in recipes)
    ]
    return recipe.method.name + (f" ({', '.join(shown)})" if shown else "")


def _comparable(recipe: Recipe) -> dict[str, Any]:
    """Leaves out the pictures: no level changes them, and arrays do not compare to one truth value."""
    values = {name: value for name, value in recipe.values.items() if name not in PICTURE_SETTINGS}
    return values | {"method": recipe.method.name}
