"""`edgethresh run`: frames in, masks out, until the source ends or a signal comes."""

import logging
import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from edgethresh.cli.options import Command, Option, method_options, setting_options, source_options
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
    help="A TOML file of settings, which flags override. SIGHUP reloads it.",
)
@click.option(
    "-o",
    "--output",
    cls=Option,
    section="Outputs",
    multiple=True,
    metavar="OUTPUT",
    help="Where results go; repeat it for several. folder/ for PNGs, x.mkv (lossless), x.mp4, x.jsonl, "
    "- for records on stdout, tcp://HOST:PORT or ipc://PATH for ZeroMQ, ros2:/topic, "
    "serial:/dev/ttyUSB0?baud=9600, mqtt://HOST/topic?rate=2.",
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
    """Turn a camera, stream or video into masks.

    SOURCE is /dev/video0, picam, a video, a picture, a folder, an rtsp:// or http:// address,
    ros2:/topic or demo. Without it, the first camera.

    \b
      edgethresh run demo --http 8080
      edgethresh run clip.mp4 --method sauvola -o masks/ -o run.jsonl
      edgethresh run /dev/video0 --size 1280x720 --fps 60 -o tcp://127.0.0.1:5556
    """
    named = {"source": source, "output": list(output) or None, "method": method}
    flags = {key: value for key, value in named.items() if value is not None}
    for group in groups.values():
        flags |= group
    with Events() as events:  # before the slow imports, so that an early signal is not lost
        from edgethresh.service.reload.configuration import Configuration

        _serve(Configuration(config, flags), events)


def _serve(configuration: "Configuration", events: Events) -> None:
    from edgethresh.cli.progress import LiveLine, summarise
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
        with LiveLine(service) as line:
            supervisor.run(line.show)
    finally:
        service.listen(None)
        summarise(service)
    status = 0 if supervisor.was_interrupted else _judge_outputs(service)
    if supervisor.left_threads:
        os._exit(status)  # a tidy exit would pull the interpreter from under them
    raise click.exceptions.Exit(status)


def _judge_outputs(service: "Service") -> int:
    """The exit status. A live source's output may recover, but a file's must have every frame."""
    failed = [w.name for w in service.workers if w.problem or (w.lossless and w.failures)]
    if failed:
        log.error("Results are missing from %s.", ", ".join(failed))
    return 1 if failed else 0
