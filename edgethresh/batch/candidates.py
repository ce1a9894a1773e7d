"""Plans which methods and settings a comparison tries. It loads no NumPy."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import product
from typing import Any

from edgethresh.errors import SettingError, suggest
from edgethresh.methods.catalogue import METHODS, find_method, methods_for
from edgethresh.methods.method import Method
from edgethresh.pipeline.recipe import RECIPE_SETTINGS, methods_taking, resolve, settings_of
from edgethresh.settings.setting import Setting
from edgethresh.settings.spelling import key_of

MAX_CANDIDATES = 144


@dataclass(frozen=True)
class Candidate:
    method: str
    settings: Mapping[str, Any]
    note: str
    """This lists the settings that set the candidate apart from the others."""


@dataclass(frozen=True)
class Plan:
    candidates: list[Candidate]
    shared: Mapping[str, Any]
    """Every candidate has these settings."""
    columns: int | None
    """In a sweep, the last swept setting takes this many values."""


def plan_candidates(names: Sequence[str], settings: Mapping[str, Any], sweeps: Sequence[str]) -> Plan:
    """Plans a candidate for each named method, or else every method, at each swept value.

    Each gets those of `settings` that its method takes.
    """
    swept = _split_sweeps(sweeps, settings)
    methods = [find_method(name) for name in names] or _default_methods(swept, settings)
    taken = {method.name: _settings_taken(method, settings) for method in methods}
    for name in settings:
        if not any(name in own for own in taken.values()):
            refuser = next((method for method in methods if name in settings_of(method)), methods[0])
            resolve(refuser.name, {name: settings[name]})
    shared = {name: value for name, value in settings.items() if all(name in own for own in taken.values())}
    candidates, columns = [], None
    for name, own in taken.items():
        declared = settings_of(METHODS[name])
        if unknown := swept.keys() - declared.keys():
            resolve(name, dict.fromkeys(unknown))
        axes = [_sweep_values(declared[key], text) for key, text in swept.items()]
        columns = len(axes[-1]) if axes else None
        for values in product(*axes):
            varied = own | dict(zip(swept, values, strict=True))
            resolve(name, varied)
            candidates.append(
                Candidate(name, varied, describe({k: v for k, v in varied.items() if k not in shared}))
            )
    if len(candidates) > MAX_CANDIDATES:
        raise _too_many(len(candidates))
    return Plan(candidates, shared, columns)


def describe(settings: Mapping[str, Any]) -> str:
    return " ".join(f"{name}={_show(value)}" for name, value in settings.items())


def _show(value: Any) -> str:
    if isinstance(value, tuple):
        return ",".join(map(_show, value))
    if value is None or isinstance(value, bool):
        return str(value).lower()
    return f"{value:g}" if isinstance(value, float) else str(value)


def _split_sweeps(sweeps: Sequence[str], settings: Mapping[str, Any]) -> dict[str, str]:
    if len(sweeps) > 2:
        raise SettingError("A sheet has room for two sweeps. Drop one.", "sweep")
    swept: dict[str, str] = {}
    for sweep in sweeps:
        name, _, values = sweep.partition("=")
        name = key_of(name.strip().lstrip("-"))
        if not values.strip(" ,"):
            raise SettingError(f"Write a sweep as window=15,31,63 or k=0.1:0.5:5, not {sweep!r}.", "sweep")
        if not methods_taking(name):
            raise SettingError(
                f"There is no setting {name!r} to sweep. {suggest(name, RECIPE_SETTINGS)}", "sweep"
            )
        if name in swept or name in settings:
            raise SettingError(f"{name} is given twice. Either set it or sweep it, once.", name)
        swept[name] = values
    return swept


def _default_methods(swept: Mapping[str, str], settings: Mapping[str, Any]) -> list[type[Method]]:
    methods = [
        method for method in methods_for({*swept, *settings}) if swept.keys() <= settings_of(method).keys()
    ]
    if swept and len(methods) != 1:
        choice = ", ".join(method.name for method in methods) or "none has both settings"
        raise SettingError(f"Name the method to sweep with --method ({choice}).", "method")
    return methods


def _settings_taken(method: type[Method], settings: Mapping[str, Any]) -> dict[str, Any]:
    declared, taken = settings_of(method), {}
    for name in [name for name in settings if name in declared]:
        with suppress(SettingError):  # two methods may mean different things by one name
            taken[name] = declared[name].check(settings[name])
    return taken


def _sweep_values(setting: Setting, text: str) -> list[Any]:
    """Parses a list, `a,b,c`, or a range of evenly spaced numbers, `first:last:count`."""
    span = re.fullmatch(r"([^:]+):([^:]+):\s*([0-9]{1,9})\s*", text)
    if not span or setting.parts or setting.kind not in ("int", "float"):
        words = [word.strip() for word in text.split(",") if word.strip()]
        if len(words) > MAX_CANDIDATES:
            raise _too_many(len(words))
        return [None if word == "none" and setting.default is None else setting.check(word) for word in words]
    first, last, count = setting.check(span[1]), setting.check(span[2]), max(int(span[3]), 2)
    if count > MAX_CANDIDATES:
        raise _too_many(count)
    values = [float(f"{first + (last - first) * index / (count - 1):.12g}") for index in range(count)]
    if setting.kind == "int":
        values = [int(value // 2) * 2 + 1 if setting.odd else round(value) for value in values]
    return list(dict.fromkeys(values))


def _too_many(count: int) -> SettingError:
    return SettingError(f"A sheet holds {MAX_CANDIDATES} masks, not {count}. Sweep fewer values.", "sweep")
