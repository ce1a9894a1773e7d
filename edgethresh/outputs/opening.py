"""From the name of an output to the output. Each kind is imported only when it is asked for."""

import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from edgethresh.errors import SettingError
from edgethresh.outputs.output import Output

if TYPE_CHECKING:
    from edgethresh.outputs.images import PngFolder
    from edgethresh.outputs.records import RecordFile
    from edgethresh.outputs.video import VideoFile

_KINDS = "folder/ (with the slash), x.mkv, x.mp4, x.jsonl, -, tcp://HOST:PORT, ipc://PATH or ros2:/topic"
_PICTURE_SUFFIXES = (".png", ".jpg", ".jpeg", ".tif", ".tiff", ".pbm", ".bmp")


def is_network(spec: str) -> bool:
    return re.match(r"ros2:|[A-Za-z][A-Za-z0-9+.-]*://", spec) is not None


def is_on_disk(spec: str) -> bool:
    return spec != "-" and not is_network(spec)


def make_output(
    spec: str,
    *,
    overwrite: bool = False,
    rotate_mb: float | None = None,
    live: bool = False,
    source: str | None = None,
) -> Output:
    """The output that `spec` names, not yet open. One that could harm `source` is refused."""
    if spec == "-":
        from edgethresh.outputs.records import StandardOutput

        return StandardOutput()
    if is_network(spec):
        return _network_output(spec)
    try:
        output = _disk_output(spec, overwrite, round(rotate_mb * 1e6) if rotate_mb else None, live)
        if source is not None and _endangers(output, Path(source), deletes=overwrite or bool(rotate_mb)):
            raise SettingError(f"The output {spec} would write over the source. Choose another.", "output")
    except OSError as error:
        raise SettingError(
            f"Cannot write {spec}: {error.strerror}. Choose another place.", "output"
        ) from None
    return output


def check_distinct(specs: Sequence[str]) -> None:
    places = [os.path.realpath(spec) if is_on_disk(spec) else spec for spec in specs]
    for index, spec in enumerate(specs):
        if places[index] in places[:index]:
            raise SettingError(f"The output {spec} is named twice. Keep one.", "output")


def _network_output(spec: str) -> Output:
    try:
        if spec.startswith("ros2:"):
            from edgethresh.outputs.ros2 import Ros2Output

            return Ros2Output(spec)
        if spec.startswith(("tcp://", "ipc://")):
            from edgethresh.outputs.zmq import ZmqOutput

            return ZmqOutput(spec)
    except SettingError as error:
        raise SettingError(str(error), "output") from None
    raise SettingError(f"An output cannot be {spec.partition(':')[0]}://. Write {_KINDS}.", "output")


def _disk_output(
    spec: str, overwrite: bool, cap_bytes: int | None, live: bool
) -> "PngFolder | RecordFile | VideoFile":
    path = Path(spec)
    is_folder = spec.endswith("/") or path.is_dir() or not (path.suffix or path.exists())
    for folder in (path, *path.parents) if is_folder else path.parents:
        if folder.exists() and not folder.is_dir():
            raise SettingError(f"Cannot write {spec}: {folder} is a file. Choose another place.", "output")
    if is_folder:
        from edgethresh.outputs.images import PngFolder

        return PngFolder(spec, path, overwrite, cap_bytes)
    if path.suffix.lower() in (".jsonl", ".ndjson"):
        from edgethresh.outputs.records import RecordFile

        return RecordFile(spec, path, overwrite, cap_bytes)
    if path.suffix.lower() in (".mkv", ".mp4"):
        from edgethresh.outputs.video import VideoFile

        return VideoFile(spec, path, overwrite, cap_bytes, live)
    hint = " For one picture, use `edgethresh convert`." if path.suffix.lower() in _PICTURE_SUFFIXES else ""
    raise SettingError(f"{spec} is no kind of output. Write {_KINDS}.{hint}", "output")


def _endangers(output: "PngFolder | RecordFile | VideoFile", source: Path, deletes: bool) -> bool:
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
