"""The local methods share this base class and these settings."""

from typing import Any, ClassVar

from edgethresh.methods.method import DegradeLevel, Method
from edgethresh.settings.declaring import number, whole

OFFSET = number(0.0, "The threshold is lowered by this many grey levels.", -255, 255, slider=(-30, 30))


class WindowMethod(Method):
    family = "local"
    window = whole(
        31,
        "Each pixel's threshold comes from a square window of this side, in pixels.",
        3,
        1023,
        odd=True,
        slider=(3, 201),
    )

    stand_in: ClassVar[tuple[DegradeLevel, str] | None] = None
    """At this degrade level, the named cheaper method replaces this one."""

    def cheaper(self, level: DegradeLevel) -> dict[str, Any]:
        if self.stand_in and self.stand_in[0] is level:
            return {"method": self.stand_in[1]}
        return super().cheaper(level)
