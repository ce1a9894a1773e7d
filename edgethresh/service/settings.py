"""The settings of a run, and the check of a whole set. Loads no NumPy."""

import ipaddress
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from edgethresh.errors import SettingError, suggest
from edgethresh.outputs.opening import is_on_disk
from edgethresh.pipeline.recipe import RECIPE_SETTINGS, Recipe, resolve
from edgethresh.settings.paths import check_new_path
from edgethresh.settings.setting import Setting
from edgethresh.sources.opening import spelled
from edgethresh.sources.settings import SourceSettings, check_source_settings

TOKEN_VARIABLE = "EDGETHRESH_TOKEN"

FRAMES = Setting("frames", "int", None, "Stop after this many frames.", 1)
BUDGET = Setting(
    "budget_ms", "float", None, "Time allowed for one frame. Default: the frame period.", 0.001, 3_600_000
)
ON_OVERRUN = Setting(
    "on_overrun",
    "choice",
    "skip",
    "Past the budget, go on with the newest frame, or also step down to cheaper settings.",
    choices=("skip", "degrade"),
)
OUTPUT_SETTINGS = (
    FRAMES,
    Setting("overwrite", "bool", False, "Replace earlier results, which are otherwise kept."),
    Setting(
        "rotate_mb",
        "float",
        None,
        "Keep each recording under this many megabytes by deleting its oldest part.",
        0.01,
        1e9,
    ),
)
REAL_TIME_SETTINGS = (
    BUDGET,
    ON_OVERRUN,
    Setting("cpus", "text", None, "Run on these processors alone, as in 3 or 2,3 or 1-3."),
    Setting("priority", "int", None, "Real-time (SCHED_FIFO) priority of the loop, 1 to 99.", 1, 99),
)
HTTP_SETTINGS = (
    Setting("http", "text", None, "Serve the tuning page, /healthz and /metrics. A port alone is loopback."),
    Setting("token", "text", None, f"Needed for any other address. Also read from {TOKEN_VARIABLE}."),
)

_SERVICE_KEYS = {setting.name: setting for setting in (*OUTPUT_SETTINGS, *REAL_TIME_SETTINGS, *HTTP_SETTINGS)}
DECLARED = RECIPE_SETTINGS | SourceSettings.declared | _SERVICE_KEYS
KEYS = ("source", "output", "method", *DECLARED)


class Listener(NamedTuple):
    host: str
    port: int
    token: str | None


@dataclass(frozen=True, repr=False)
class Config:
    """Everything that a run is asked to do, checked. It holds secrets, so it has no `repr`."""

    given: Mapping[str, Any]
    """What the user set, by key."""
    source: str | None
    source_settings: SourceSettings
    recipe: Recipe
    outputs: tuple[str, ...]
    cpus: frozenset[int] | None
    listener: Listener | None
    frames: int | None
    overwrite: bool
    rotate_mb: float | None
    budget_ms: float | None
    on_overrun: str
    priority: int | None


def check_key(key: str) -> None:
    if key not in KEYS:
        advice = suggest(key, KEYS)
        advice = advice if advice.endswith("?") else "`edgethresh run --help` lists the settings."
        raise SettingError(f"There is no setting {key[:80]!r}. {advice}", key)


def make_config(given: Mapping[str, Any]) -> Config:
    """Check flat settings, as a file or the flags give them. None stands for the default."""
    for key in given:
        check_key(key)
    given = {key: value for key, value in given.items() if value is not None}
    given |= {"source": spelled(given["source"])} if "source" in given else {}
    plain = {k: s.check(given.get(k)) for k, s in _SERVICE_KEYS.items() if s.kind != "text"}
    return Config(
        given=given,
        source=_check_name("source", given["source"]) if "source" in given else None,
        source_settings=check_source_settings({k: given[k] for k in given if k in SourceSettings.declared}),
        recipe=resolve(given.get("method"), {k: given[k] for k in given if k in RECIPE_SETTINGS}),
        outputs=tuple(map(_check_output, _as_list(given.get("output", [])))),
        cpus=_parse_cpus(given["cpus"]) if "cpus" in given else None,
        listener=_parse_listener(given["http"], given.get("token")) if "http" in given else None,
        **plain,
    )


def _as_list(value: Any) -> list[Any]:
    return list(value) if isinstance(value, list | tuple) else [value]


def _check_name(key: str, name: Any) -> str:
    if not isinstance(name, str) or not name or "\0" in name:
        example = '"/dev/video0"' if key == "source" else '["masks/", "run.jsonl"]'
        raise SettingError(f"{key} must be a name in quotes, as in {key} = {example}.", key)
    return name


def _check_output(spec: Any) -> str:
    spec = _check_name("output", str(spec) if type(spec) is int else spec)
    if is_on_disk(spec):
        return check_new_path("output", spec, may_be_address=True)
    return re.sub(r"^\w+:", lambda scheme: scheme[0].lower(), spec)


def _parse_cpus(value: Any) -> frozenset[int]:
    count = os.cpu_count() or 1
    cpus: set[int] = set()
    for piece in re.split(r"[,\s]+", ",".join(map(str, _as_list(value))).strip()):
        span = re.fullmatch(r"([0-9]{1,5})(?:-([0-9]{1,5}))?", piece)
        if not span or not int(span[1]) <= int(span[2] or span[1]) < count:
            raise SettingError(
                f"cpus must be processor numbers from 0 to {count - 1}, as in 0 or 0-{count - 1}, "
                f"not {piece[:20]!r}.",
                "cpus",
            )
        cpus.update(range(int(span[1]), int(span[2] or span[1]) + 1))
    return frozenset(cpus)


def _parse_listener(address: Any, token: Any) -> Listener:
    address = re.sub(r"(?i)^http://(.*?)/?$", r"\1", str(address).strip())
    found = re.fullmatch(r"(?:(?:\[([0-9A-Fa-f:.]+)\]|([\w.-]*)):)?([0-9]{1,5})", str(address), re.ASCII)
    if not found or int(found[3]) > 65535:
        raise SettingError(
            f"http must be a port or HOST:PORT, as in 8080 or 0.0.0.0:8080, not {str(address)[:80]!r}.",
            "http",
        )
    if token is not None and not (
        isinstance(token, str) and re.fullmatch(r"[ -~]+", token) and token.strip()
    ):
        raise SettingError("token must be text in quotes: ASCII letters, digits and signs.", "token")
    host = found[1] or found[2] or "127.0.0.1"
    if token is None and not is_loopback(host):
        raise SettingError(
            f"http on {host} shows the camera to other machines, so it needs a token. "
            f"Set token or {TOKEN_VARIABLE}, or give the port alone.",
            "http",
        )
    return Listener(host, int(found[3]), token)


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"
