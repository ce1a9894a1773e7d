"""What the local methods share."""

from typing import Any, ClassVar

from edgethresh.methods.method import DegradeLevel, Method
from edgethresh.settings.declaring import number, whole

OFFSET = number(0.0, "Grey levels taken off the threshold.", -255, 255, slider=(-30, 30))


class WindowMethod(Method):
    family = "local"
    window = whole(31, "Side of the square window.", 3, 1023, odd=True, slider=(3, 201))

    stand_in: ClassVar[tuple[DegradeLevel, str] | None] = None
    """The level of degrading at which another method stands in for this one, and that method."""

    def cheaper(self, level: DegradeLevel) -> dict[str, Any]:
        if self.stand_in and self.stand_in[0] is level:
            return {"method": self.stand_in[1]}
        return super().cheaper(level)
