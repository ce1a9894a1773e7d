"""`auto` takes its thresholds from the edges, and colours each flat region by a vote along its border."""

from typing import TYPE_CHECKING

from edgethresh.lazy import submodules

if TYPE_CHECKING:
    from edgethresh.methods.auto import edges, frame, objects, printed
else:
    __getattr__ = submodules(__name__)
