"""`edgethresh run` turns frames into masks until the source ends or a signal arrives."""

import logging
import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from edgethresh.cli.help import Command, Option
from edgethresh.cli.options import method_options, setting_options, source_options
from edgethresh.service.health.logs import limit_log_rate
from edgethresh.service.signals import Events
from edgethresh.settings.of_runs import HTTP_SETTINGS, OUTPUT_SETTINGS, REAL_TIME_SETTINGS

if TYPE_CHECKING:
    from edgethresh.service.reload.configuration import Configuration
    from edgethresh.service.service import Service

log = logging.getLogger(__name__)


@click.command(cls=Command)
@click.argument("source", required=False)
@click.option(
    "--config",
    type=click.Path(path_type=Path, readable=False),
    metavar="FILE",
    help="Read settings from this TOML file. Flags override it.",
)
@click.option(
    "-o",
    "--output",
    cls=Option,
    section="Outputs",
    multiple=True,
    metavar="OUTPUT",
    help="Send results here; repeat it for several. Give - (JSON on stdout), x.jsonl, folder/ (PNGs), "
    "x.mkv, x.mp4, serial:/dev/ttyUSB0, mqtt://HOST/topic, ros2:/topic, or for ZeroMQ tcp://HOST:PORT "
    "or ipc://PATH.",
)
@setting_options(OUTPUT_SETTINGS, "Outputs", "of_outputs")
@source_options()
@method_options(is_whole=False)
@setting_options(REAL_TIME_SETTINGS, "Real time", "of_real_time")
@setting_options(HTTP_SETTINGS, "HTTP", "of_http")
def command(
    source: str | None,
    config: Path | None,
    output: tuple[str, ...],
    method: str | None,
    **groups: dict[str, Any],
) -> None:
    """Turn a camera, stream or video into masks, and measure what is white.

    SOURCE is /dev/video0, picam, demo, a video, a picture, a folder, ros2:/topic, or an rtsp:// or http://
    address. The default is the first camera.

    \b
      edgethresh run demo --http 8080
      edgethresh run demo --colour red --measure blobs --fov 62 -o -
      edgethresh run picam --objects dark --invert --measure line -o tcp://5556
    """
    named = {"source": source, "output": list(output) or None, "method": method}
    flags = {key: value for key, value in named.items() if value is not None}
    for group in groups.values():
        flags |= group
    with Events() as events:  # This precedes the slow imports, so that an early signal is not lost.
        from edgethresh.service.reload.configuration import Configuration

        _serve(Configuration(config, flags), events)


def _serve(configuration: "Configuration", events: Events) -> None:
    from edgethresh.cli.progress import StatusLine, summarise
    from edgethresh.cli.serving import Serving
    from edgethresh.service.health.notify import Notifier
    from edgethresh.service.service import Service
    from edgethresh.service.supervisor import Supervisor
    from edgethresh.sources.playback import Playback

    limit_log_rate()
    notifier = Notifier()
    service = Service(configuration, unattended=notifier.is_listening)
    if not service.config.outputs and not service.config.listener:
        log.info("The masks go nowhere. Add -o masks/ to keep them, or --http 8080 to watch.")
    source, is_looping = service.loop.watched.source, service.config.source_settings.loop
    if service.config.listener and isinstance(source, Playback) and not (source.live and is_looping):
        hint = "Add --realtime --loop to keep it running like a camera."
        log.warning(
            "The page %s. %s", "shows it at full speed" if is_looping else "closes when the source ends", hint
        )
    service.listen = Serving(service).listen
    supervisor = Supervisor(service, events, notifier)
    service.listen(service.config.listener)
    try:
        with StatusLine(service) as line:
            supervisor.run(line.show)
    finally:
        service.listen(None)
        summarise(service)
    status = 0 if supervisor.was_interrupted else _exit_status(service)
    if supervisor.left_threads:
        os._exit(status)  # A normal exit would shut the interpreter down under those threads.
    raise click.exceptions.Exit(status)


def _exit_status(service: "Service") -> int:
    """Returns 1 if an output is still failing, or if it lost a frame of a source that is not live."""
    failed = [w.name for w in service.workers if w.is_missing_results]
    if failed:
        log.error("Results are missing from %s.", ", ".join(failed))
    return 1 if failed else 0
