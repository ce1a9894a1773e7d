"""Everything that the page can change, as one value that the history can keep."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from edgethresh.methods.catalogue import find_method
from edgethresh.pipeline.recipe import RECIPE_SETTINGS, settings_of
from edgethresh.service.reload.saving import without_defaults
from edgethresh.service.tuning.lessons import Lesson
from edgethresh.settings.setting import Setting

Settings = Mapping[str, Any]

_MOST_NUMBERS_BY_HAND = 4


@dataclass(frozen=True)
class Taught:
    """What teaching set, and what that took the place of."""

    method: str
    settings: Settings
    replaced_method: str
    replaced_settings: Settings


@dataclass(frozen=True)
class Verdict:
    """How the last attempt to learn from the lessons went."""

    summary: str
    """A sentence or two for the page."""
    is_usable: bool = True
    details: str = ""


@dataclass(frozen=True)
class Tuning:
    method: str
    settings: Settings
    """The tunable settings that were given."""
    exposure_locked: bool = False
    lessons: tuple[Lesson, ...] = ()
    taught: Taught | None = None
    """This is None unless the method and its settings came from the lessons."""
    needs_learning: bool = False
    """The lessons have changed or been turned, and the settings do not follow them yet."""
    verdict: Verdict | None = None
    by_method: Mapping[str, Settings] = field(default_factory=dict)
    """The settings that each method had when it was last left."""
    has_starter: bool = False
    """The setting that the method requires was filled in only so that the method could be chosen."""

    @property
    def declared(self) -> Mapping[str, Setting]:
        return settings_of(find_method(self.method))

    def flat(self) -> dict[str, Any]:
        """Returns the keys of a config file."""
        exposure = {"lock_exposure": True} if self.exposure_locked else {}
        return {"method": self.method, **self.settings, **exposure}

    def is_like(self, other: "Tuning") -> bool:
        """Returns whether both have the same effect, and the same lessons."""
        return self.lessons == other.lessons and without_defaults(self.flat()) == without_defaults(
            other.flat()
        )


def is_fitted(setting: Setting) -> bool:
    """Returns whether only teaching can choose the setting: it is a long list, or belongs to one."""
    needed = RECIPE_SETTINGS.get(setting.needs or "")
    return len(setting.parts) > _MOST_NUMBERS_BY_HAND or (needed is not None and is_fitted(needed))
