"""The declaration of `auto`."""

from edgethresh.methods.method import Method
from edgethresh.settings.setting import Setting

AUTO_DEADBAND = 4.0

AUTO = Method(
    "auto",
    "auto",
    "auto:auto",
    "A threshold surface anchored on edges that stand above the measured noise.",
    "Start here: uneven light, objects of any size, and nothing to tune.",
    (Setting("objects", "choice", None, "Whether objects are dark or bright.", choices=("dark", "bright")),),
)
