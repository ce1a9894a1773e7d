"""The capture loop, in the caller's own thread."""

import os
import time
from collections.abc import Generator
from typing import Any

from edgethresh.errors import EdgethreshError, SettingError, suggest
from edgethresh.pipeline.recipe import RECIPE_SETTINGS, resolve
from edgethresh.result import Result
from edgethresh.service.budget.plan import Plan
from edgethresh.service.loop import Loop
from edgethresh.service.settings import BUDGET, FRAMES, ON_OVERRUN
from edgethresh.service.watched_source import WatchedSource
from edgethresh.settings.setting import Setting
from edgethresh.settings.spelling import with_keys
from edgethresh.sources.opening import make_source
from edgethresh.sources.settings import SourceSettings

_TIMEOUT = Setting("timeout", "float", None, "Seconds to wait for a frame.", 0)


def stream(
    source: str | int | os.PathLike[str] | None = None,
    method: str | None = None,
    *,
    frames: int | None = None,
    timeout: float | None = None,
    budget_ms: float | None = None,
    on_overrun: str = "skip",
    **settings: Any,
) -> Generator[Result, None, None]:
    """Yield a `Result` for each frame of a camera, a stream, a video or a folder.

    A live source gives its newest frame each time, and is opened again when it fails. A file gives
    every frame. Leaving the loop, or `close()`, releases the source. Each result owns its mask.

    Args:
        source: As for `edgethresh run`. None is the first camera.
        method: The method's name. None is `auto`, or `colour` if a colour is set.
        frames: Stop after this many.
        timeout: Raise `EdgethreshError` after this many seconds without a frame. None waits for ever.
        budget_ms: Time allowed for one frame. Default: the frame period.
        on_overrun: "degrade" steps down to cheaper settings while the budget is exceeded.
        **settings: Those of `Binarizer`, and those of the source, such as `size` and `fps`.

    Example:
        >>> for result in stream("demo", "sauvola", window=41, size=(320, 240), frames=1):
        ...     print(result.mask.shape)
        (240, 320)
    """
    settings = with_keys(settings)
    known = [*RECIPE_SETTINGS, *SourceSettings.declared, "frames", "timeout", "budget_ms", "on_overrun"]
    for name in settings:
        if name not in known:
            raise SettingError(f"stream has no setting {name!r}. {suggest(name, known)}", name)
    of_source = {name: settings.pop(name) for name in list(settings) if name in SourceSettings.declared}
    plan = Plan(resolve(method, settings), BUDGET.check(budget_ms), ON_OVERRUN.check(on_overrun))
    limits = FRAMES.check(frames), _TIMEOUT.check(timeout)
    watched = WatchedSource(make_source(source, **of_source), of_source.get("exposure"))
    plan.compile()
    return _results(Loop(watched, plan), *limits)


def _results(loop: Loop, frames: int | None, timeout: float | None) -> Generator[Result, None, None]:
    try:
        loop.watched.connect()
        waiting_since = time.monotonic()
        while loop.tally.frames != frames:
            try:
                result = loop.step()
            except EOFError:
                return
            if result is not None:
                yield result
                waiting_since = time.monotonic()
            elif timeout is not None and time.monotonic() - waiting_since > timeout:
                raise EdgethreshError(f"No frame came in {timeout:g} s. {loop.condition()[1]}".strip())
    finally:
        loop.watched.close()
