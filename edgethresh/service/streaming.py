"""The capture loop, in the caller's own thread."""

import time
from collections.abc import Generator, Sequence
from typing import Any, Literal

from edgethresh.errors import EdgethreshError, SettingError, suggest
from edgethresh.pipeline.config_file import configured
from edgethresh.pipeline.keywords import FilePath, MethodName, StreamSettings, Unpack
from edgethresh.pipeline.recipe import PYTHON_SETTINGS, resolve
from edgethresh.results.result import Result
from edgethresh.service.budget.plan import Plan
from edgethresh.service.loop import Loop
from edgethresh.service.stream_outputs import StreamOutputs
from edgethresh.service.watched_source import WatchedSource
from edgethresh.settings.of_runs import BUDGET, FRAMES, ON_OVERRUN
from edgethresh.settings.of_sources import SourceSettings
from edgethresh.settings.setting import Setting
from edgethresh.settings.spelling import with_keys
from edgethresh.sources.opening import make_source

_OF_THE_LOOP = ("source", "frames", "timeout", "budget_ms", "on_overrun")
_TIMEOUT = Setting("timeout", "float", None, "Seconds to wait for a frame.", 0)


class _Default(str):
    """Tells an argument that was left out, which a config file may set, from the same word given."""


_SKIP: Any = _Default(ON_OVERRUN.default)


def stream(
    source: FilePath | int | None = None,
    method: MethodName | None = None,
    *,
    output: FilePath | Sequence[FilePath] | None = None,
    frames: int | None = None,
    timeout: float | None = None,
    budget_ms: float | None = None,
    on_overrun: Literal["skip", "degrade"] = _SKIP,
    **settings: Unpack[StreamSettings],
) -> Generator[Result, None, None]:
    """Yields a `Result` for each frame of a camera, a stream, a video or a folder.

    A live source gives its newest frame each time, and is opened again when it fails. A file gives
    every frame. Leaving the loop, or `close()`, releases the source and the outputs.
    Each result owns its mask.

    Args:
        source: As for `edgethresh run`. None is the first camera.
        method: The method's name. None is `auto`, or `colour` if a colour is set.
        output: Where to send each result as well: one or more outputs, as for `edgethresh run -o`.
            The outputs of a config file are ignored.
        frames: Stop after this many.
        timeout: Raise `EdgethreshError` after this many seconds without a frame. None waits for ever.
        budget_ms: Time allowed for one frame. Default: the frame period.
        on_overrun: "degrade" steps down to cheaper settings while the budget is exceeded.
        **settings: Those of `Binarizer`, and those of the source, such as `size` and `fps`.
            `config` names a config file, which the arguments override.

    Example:
        >>> for result in stream("demo", "sauvola", window=41, size=(320, 240), frames=1):
        ...     print(result.mask.shape)
        (240, 320)
    """
    arguments = with_keys(settings)
    config, known = arguments.pop("config", None), [*PYTHON_SETTINGS, *SourceSettings.declared, *_OF_THE_LOOP]
    for name in arguments:
        if name not in known:
            raise SettingError(f"stream has no setting {name!r}. {suggest(name, [*known, 'config'])}", name)
    named = zip(_OF_THE_LOOP, (source, frames, timeout, budget_ms, on_overrun), strict=True)
    arguments |= {name: value for name, value in named if value is not None and value is not _SKIP}
    with configured(config, method, arguments, known) as given:
        of_recipe = {name: value for name, value in given.items() if name in PYTHON_SETTINGS}
        of_source = {name: value for name, value in given.items() if name in SourceSettings.declared}
        budget = BUDGET.check(given.get("budget_ms")), ON_OVERRUN.check(given.get("on_overrun"))
        plan = Plan(resolve(given.get("method"), of_recipe), *budget)
        limits = FRAMES.check(given.get("frames")), _TIMEOUT.check(timeout)
        exposure_ms = SourceSettings.declared["exposure"].check(given.get("exposure"))
        watched = WatchedSource(make_source(given.get("source"), **of_source), exposure_ms)
    outputs = StreamOutputs(output, given.get("source"), watched.source.live)
    plan.compile()
    return _results(Loop(watched, plan), outputs, *limits)


def _results(
    loop: Loop, outputs: StreamOutputs, frames: int | None, timeout: float | None
) -> Generator[Result, None, None]:
    try:
        loop.watched.connect()
        outputs.start(loop.watched.source.fps)
        waiting_since = time.monotonic()
        while loop.tally.frames != frames:
            try:
                result = loop.step(outputs.deliver)
            except EOFError:
                break
            if result is not None:
                yield result
                waiting_since = time.monotonic()
                continue
            state, reason = loop.condition()
            if state == "offline":
                outputs.report_offline(reason)
            if timeout is not None and time.monotonic() - waiting_since > timeout:
                raise EdgethreshError(f"No frame came in {timeout:g} s. {reason}".strip())
    finally:
        loop.watched.close()
        outputs.close()
    outputs.check_complete()
