"""`auto`: a threshold anchored on edges, with each flat region coloured by a vote along its border."""

from typing import TYPE_CHECKING

from edgethresh.lazy import submodules

if TYPE_CHECKING:
    from edgethresh.methods.auto import edges, frame, printed, things
else:
    __getattr__ = submodules(__name__)
