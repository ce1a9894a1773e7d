"""Creates an output from its name. Each kind is imported only when it is needed."""

import os
import re
from collections.abc import Sequence
from pathlib import Path
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any, NamedTuple

from edgethresh.errors import SettingError
from edgethresh.outputs.output import Output
from edgethresh.settings.addresses import SERIAL_PORT, is_on_disk, without_secrets

if TYPE_CHECKING:
    from edgethresh.outputs.images import PngFolder
    from edgethresh.outputs.records import RecordFile
    from edgethresh.outputs.video import VideoFile


class _Kind(NamedTuple):
    pattern: str
    class_path: str
    """The class, as `module:class` below `edgethresh.outputs`."""
    example: str


# These classes take the name, the path, `overwrite`, the size cap in bytes and `live`.
_DISK_KINDS = (
    _Kind(r".*/", "images:PngFolder", "folder/ (with the slash)"),
    _Kind(r"(?i).*\.(mkv|mp4)", "video:VideoFile", "x.mkv, x.mp4"),
    _Kind(r"(?i).*\.(jsonl|ndjson)", "records:RecordFile", "x.jsonl"),
)
# These classes take the name and `live`.
_OTHER_KINDS = (
    _Kind(r"-", "records:StandardOutput", "-"),
    _Kind(r"(tcp|ipc)://.*", "zmq:ZmqOutput", "tcp://HOST:PORT, ipc://PATH"),
    _Kind(r"ros2:.*", "ros2:Ros2Output", "ros2:/topic"),
    _Kind(r"serial:.*|" + SERIAL_PORT, "serial.output:SerialOutput", "serial:/dev/ttyUSB0"),
    _Kind(r"mqtts?://.*", "mqtt.output:MqttOutput", "mqtt://HOST/topic"),
)
_EXAMPLES = ", ".join(kind.example for kind in (*_DISK_KINDS, *_OTHER_KINDS))
_PICTURE_SUFFIXES = (".png", ".jpg", ".jpeg", ".tif", ".tiff", ".pbm", ".bmp")


def make_output(
    spec: str,
    *,
    overwrite: bool = False,
    rotate_mb: float | None = None,
    live: bool = False,
    source: str | None = None,
) -> Output:
    """Returns the output that `spec` names, not yet open. One that could overwrite `source` is refused."""
    if not is_on_disk(spec):
        return _other_output(spec, live)
    try:
        output = _disk_output(spec, overwrite, round(rotate_mb * 1e6) if rotate_mb else None, live)
        if source is not None and _would_destroy(output, Path(source), deletes=overwrite or bool(rotate_mb)):
            raise SettingError(f"The output {spec} would write over the source. Choose another.", "output")
    except OSError as error:
        raise SettingError(
            f"Cannot write {spec}: {error.strerror}. Choose another place.", "output"
        ) from None
    return output


def check_distinct(specs: Sequence[str]) -> None:
    """Refuses a list that names one output twice, even by different paths."""
    places = [os.path.realpath(spec) if is_on_disk(spec) else spec for spec in specs]
    for index, spec in enumerate(specs):
        if places[index] in places[:index]:
            raise SettingError(f"The output {without_secrets(spec)} is named twice. Keep one.", "output")


def _class_for(kinds: tuple[_Kind, ...], name: str) -> Any:
    kind = next((kind for kind in kinds if re.fullmatch(kind.pattern, name, re.DOTALL)), None)
    return kind and resolve_name(f"edgethresh.outputs.{kind.class_path}")


def _other_output(spec: str, live: bool) -> Output:
    if not (make := _class_for(_OTHER_KINDS, spec)):
        raise SettingError(f"An output cannot be {spec.partition(':')[0]}://. Write {_EXAMPLES}.", "output")
    try:
        return make(spec, live)
    except SettingError as error:
        raise SettingError(str(error), "output") from None


def _disk_output(
    spec: str, overwrite: bool, cap_bytes: int | None, live: bool
) -> "PngFolder | RecordFile | VideoFile":
    path = Path(spec)
    is_folder = spec.endswith("/") or path.is_dir() or not (path.suffix or path.exists())
    for folder in (path, *path.parents) if is_folder else path.parents:
        if folder.exists() and not folder.is_dir():
            raise SettingError(f"Cannot write {spec}: {folder} is a file. Choose another place.", "output")
    if make := _class_for(_DISK_KINDS, spec + "/" * is_folder):
        return make(spec, path, overwrite, cap_bytes, live)
    hint = " For one picture, use `edgethresh convert`." if path.suffix.lower() in _PICTURE_SUFFIXES else ""
    raise SettingError(f"{spec} is not a known kind of output. Write {_EXAMPLES}.{hint}", "output")


def _would_destroy(output: "PngFolder | RecordFile | VideoFile", source: Path, deletes: bool) -> bool:
    if not os.path.exists(source):  # noqa: PTH110
        return False
    target = Path(output.name)
    if target.exists() and target.samefile(source):
        return True
    folder = output.series.folder.resolve()
    return deletes and any(
        place.parent == folder and output.series.number_of(place.name) is not None
        for place in (source.resolve(), source.parent.resolve() / source.name)
    )
