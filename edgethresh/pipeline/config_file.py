"""Reads a TOML file of flat settings, however an editor saved it."""

import os
import re
from collections.abc import Container, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from edgethresh.errors import SettingError, suggest
from edgethresh.methods.catalogue import default_method, find_method
from edgethresh.pipeline.recipe import FUNCTION_SETTINGS, RECIPE_SETTINGS, Recipe, resolve, settings_of
from edgethresh.settings.addresses import is_on_disk, is_path, spelled
from edgethresh.settings.of_runs import RUN_SETTINGS
from edgethresh.settings.of_sources import SourceSettings
from edgethresh.settings.paths import check_new_path
from edgethresh.settings.spelling import key_of, with_keys
from edgethresh.settings.text_files import NotToml, parse_toml, read_toml_text

DECLARED = RECIPE_SETTINGS | SourceSettings.declared | RUN_SETTINGS
KEYS = ("source", "output", "method", *DECLARED)

_FILES = [name for name, setting in DECLARED.items() if setting.kind in ("picture", "path")]
_UNDECODED = re.compile("[\udc80-\udcff]")


def check_key(key: str) -> None:
    if key in FUNCTION_SETTINGS:
        raise SettingError(f"{key} takes a function, so only Python can set it. Remove it here.", key)
    if key not in KEYS:
        advice = suggest(key, KEYS)
        advice = advice if advice.endswith("?") else "`edgethresh run --help-all` lists the settings."
        raise SettingError(f"There is no setting {key[:80]!r}. {advice}", key)


def resolve_with_config(method: str | None, settings: Mapping[str, Any]) -> Recipe:
    """Works like `resolve`. If `config` names a file, its settings apply unless `settings` override them."""
    given = with_keys(settings)
    if (config := given.pop("config", None)) is None:
        return resolve(method, given)
    with configured(config, method, given, RECIPE_SETTINGS) as merged:
        return resolve(merged.pop("method", None), merged)


@contextmanager
def configured(
    config: Any, method: str | None, given: Mapping[str, Any], applying: Container[str]
) -> Iterator[dict[str, Any]]:
    """Yields the file's `method` and those of its settings that are in `applying`, overridden by `given`.

    An error about one of the file's settings gets the file's name and line.
    """
    given = dict(given) | ({} if method is None else {"method": method})
    if config is None:
        yield given
        return
    if not isinstance(config, str | os.PathLike):
        raise SettingError("config must be the path of a TOML file. Pass a recipe as **recipe.", "config")
    file = ConfigFile(Path(config).expanduser())
    with file.locating_errors(given):
        yield {k: v for k, v in file.settings_for(method).items() if k in applying or k == "method"} | given


class ConfigFile:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._text = read_toml_text(path)
        self.settings: dict[str, Any] = {}
        """The names are validated, and paths are resolved from the file's folder.

        Most values are not validated yet.
        """
        parsed = self._parse()
        # This is an installed service's saved tuning.
        if "made_for" in parsed and isinstance(parsed.get("tuning"), dict):
            parsed = parsed["tuning"]
        self._spellings = {key_of(name): name for name in parsed}
        for name, value in parsed.items():
            try:
                if (key := key_of(name)) in self.settings:
                    raise SettingError(f"{key} is set twice, in two spellings. Keep one.", key)
                self.settings[key] = self._interpret(key, value)
            except SettingError as error:
                raise self.locate(error) from None

    def settings_for(self, method: str | None) -> dict[str, Any]:
        """Returns the file's settings, without those that belong to a method that `method` replaces."""
        if method is None:
            return dict(self.settings)
        try:
            own = self.settings.get("method")
            old = settings_of(find_method(own) if own else default_method(self.settings))
        except SettingError:
            old = {}
        new = settings_of(find_method(method))
        return {
            key: value for key, value in self.settings.items() if key not in old or old[key] == new.get(key)
        }

    @contextmanager
    def locating_errors(self, overridden: Container[str]) -> Iterator[None]:
        """Adds the file and line to an error about a setting that the file gave."""
        try:
            yield
        except SettingError as error:
            if error.name in self.settings and error.name not in overridden:
                raise self.locate(error) from None
            raise

    def locate(self, error: SettingError) -> SettingError:
        """Returns the same error, prefixed with the file's name and the line of its key."""
        if str(error).startswith((f"{self.path}:", f"{self.path}, line ")):
            return error
        key = re.escape(self._spellings.get(error.name or "", error.name or ""))
        found = re.search(rf"""^[ \t]*\[*[ \t]*["']?{key}["']?[ \t]*[=.\]]""", self._text, re.MULTILINE)
        line = ", line " + str(self._text.count("\n", 0, found.start()) + 1) if found else ""
        return SettingError(f"{self.path}{line}: {error}", error.name)

    def _parse(self) -> dict[str, Any]:
        try:
            return parse_toml(self._text)
        except NotToml as error:
            raise self._explain(str(error)) from None
        except (RecursionError, ValueError):
            raise SettingError(f"{self.path} holds a number too long or lists too deep for TOML.") from None

    def _explain(self, complaint: str) -> SettingError:
        """Words a TOML syntax error. It never quotes the line, which may hold a password."""
        lines = self._text.rstrip("\n").split("\n")
        place = re.search(r"\(at line (\d+)", complaint)
        number = min(int(place[1]), len(lines)) if place else len(lines)
        line = lines[number - 1]
        key = re.match(r"\s*([\w-]{1,40})\s*[=:]", line)
        if "overwrite a value" in complaint:
            advice = "The key is set twice. Keep one."
        elif re.search(r'"[^"]*\\', line):
            advice = "Write paths with /, as on Linux. Text that needs a backslash goes in 'single quotes'."
        else:
            advice = (
                'Write key = value, with text in "quotes", numbers as 0.5, true or false, lists as [1, 2].'
            )
        subject = key[1] if key else "this line"
        return SettingError(f"{self.path}, line {number}: {subject} is not valid TOML. {advice}")

    def _interpret(self, key: str, value: Any) -> Any:
        if isinstance(value, dict):
            raise SettingError(f"The file has no sections. Remove [{key}] and keep the keys below it.", key)
        check_key(key)
        texts = value if isinstance(value, list) else [value]
        if any(isinstance(text, str) and _UNDECODED.search(text) for text in texts):
            raise SettingError(f"{key} has a letter in an unknown encoding. Save the file as UTF-8.", key)
        if key in ("source", "output", *_FILES):
            _check_encodable(key, texts)
        if key == "output":
            return [self._resolve_output(s) if isinstance(s, str) and is_on_disk(s) else s for s in texts]
        if key == "source":
            value = spelled(value, self.path.parent)
            return self._resolve_path(value) if isinstance(value, str) and is_path(value) else value
        is_file = key in _FILES and isinstance(value, str) and not DECLARED[key].is_unset_by(value)
        return self._resolve_path(value) if is_file else value

    def _resolve_output(self, name: str) -> str:
        return self._resolve_path(check_new_path("output", name, self.path.parent, may_be_address=True))

    def _resolve_path(self, name: str) -> str:
        # os.path keeps the final slash that marks a folder.
        return name and os.path.join(self.path.absolute().parent, os.path.expanduser(name))  # noqa: PTH111, PTH118


def _check_encodable(key: str, names: list[Any]) -> None:
    try:
        os.fsencode(" ".join(map(str, names)))
    except UnicodeEncodeError:
        advice = "Set LC_ALL=C.UTF-8, or use plain letters."
        raise SettingError(f"{key} has a letter that this locale cannot spell. {advice}", key) from None
