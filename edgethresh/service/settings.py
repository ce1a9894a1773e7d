"""Validates the whole set of settings for a run. It loads no NumPy."""

import ipaddress
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from edgethresh.errors import SettingError
from edgethresh.pipeline.config_file import check_key
from edgethresh.pipeline.recipe import RECIPE_SETTINGS, Recipe, resolve
from edgethresh.settings.addresses import is_on_disk, spelled
from edgethresh.settings.of_runs import RUN_SETTINGS, TOKEN_VARIABLE
from edgethresh.settings.of_sources import SourceSettings, check_source_settings
from edgethresh.settings.paths import check_new_path


class Listener(NamedTuple):
    host: str
    port: int
    token: str | None


@dataclass(frozen=True, repr=False)
class Config:
    """Holds a run's validated settings. They include secrets, so the class has no `repr`."""

    given: Mapping[str, Any]
    """These are the settings that the user gave, by key."""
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


def make_config(given: Mapping[str, Any]) -> Config:
    """Validates flat settings, as a file or the flags give them. None stands for the default."""
    for key in given:
        check_key(key)
    given = {key: value for key, value in given.items() if value is not None}
    given |= {"source": spelled(given["source"])} if "source" in given else {}
    plain = {k: s.check(given.get(k)) for k, s in RUN_SETTINGS.items() if s.kind != "text"}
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
