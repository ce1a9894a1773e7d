"""Ever cheaper stand-ins for a recipe. Each keeps the region, the polarity and the measurements."""

from collections.abc import Callable, Mapping
from typing import Any

from edgethresh.methods.catalogue import find_method
from edgethresh.pipeline.recipe import Recipe, resolve, settings_of

_NEAR_RELATIVE = {"isauvola": "sauvola", "su": "sauvola", "gaussian": "mean", "local-median": "mean"}
_WITHOUT_DEVIATION = {"niblack": "mean"} | dict.fromkeys(("sauvola", "wolf", "nick", "phansalkar"), "bradley")
_COARSE_STEP = 16
# Each follows uneven light. Only tiles do so without knowing which side the objects are on.
_INSTEAD_OF_AUTO: dict[str | None, tuple[str, dict[str, Any]]] = {
    "dark": ("bradley", {"window": 151, "t": 20}),
    "bright": ("bradley", {"window": 151, "t": -20}),
    None: ("otsu", {"tiles": (4, 4), "interpolate": True}),
}


def ladder(recipe: Recipe) -> list[Recipe]:
    """`recipe` first and the cheapest last. Steps that would change nothing are left out."""
    rungs = [recipe]
    steps: tuple[Callable[[Recipe], Recipe], ...] = (_lighten, _simplify, _drop_deviation, _strip)
    for step in steps:
        cheaper = step(rungs[-1])
        if (cheaper.method, _comparable(cheaper)) != (rungs[-1].method, _comparable(rungs[-1])):
            rungs.append(cheaper)
    return rungs


def _lighten(recipe: Recipe) -> Recipe:
    """The same method, with the quick form of each stage."""
    changes: dict[str, Any] = {"histogram_update": "incremental"}
    if recipe["smooth"]:
        changes["smooth"] = "box"
    if recipe.method.name == "local-otsu":
        changes["step"] = max(recipe["step"], _COARSE_STEP)
    return _vary(recipe, recipe.method.name, changes)


def _simplify(recipe: Recipe) -> Recipe:
    if recipe.method.family == "auto":
        return _vary(recipe, *_INSTEAD_OF_AUTO[recipe["objects"]])
    if recipe.method.family == "global":
        return _vary(recipe, recipe.method.name, dict.fromkeys(("edges", "percentile", "edge_limit")))
    return _vary(recipe, _NEAR_RELATIVE.get(recipe.method.name, recipe.method.name), {})


def _drop_deviation(recipe: Recipe) -> Recipe:
    return _vary(recipe, _WITHOUT_DEVIATION.get(recipe.method.name, recipe.method.name), {})


def _strip(recipe: Recipe) -> Recipe:
    stages = (
        "tiles",
        "interpolate",
        "smooth",
        "smooth_size",
        "tophat",
        "tophat_size",
        "min_area",
        "deadband",
    )
    changes = dict.fromkeys(stages) | ({"luma": "bt601"} if recipe["luma"] == "classic" else {})
    return _vary(recipe, recipe.method.name if recipe.method.family == "global" else "otsu", changes)


def _vary(recipe: Recipe, method: str, changes: Mapping[str, Any]) -> Recipe:
    taken = settings_of(find_method(method))
    return resolve(method, {name: v for name, v in {**recipe.given, **changes}.items() if name in taken})


def _comparable(recipe: Recipe) -> dict[str, Any]:
    """No step changes a picture, and arrays do not compare to one truth value."""
    return {name: value for name, value in recipe.values.items() if not hasattr(value, "shape")}
