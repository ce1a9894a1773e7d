"""A TOML file of flat settings, read however it was saved."""

import os
import re
from pathlib import Path
from typing import Any

from edgethresh.errors import SettingError
from edgethresh.outputs.opening import is_on_disk
from edgethresh.service.settings import DECLARED, check_key
from edgethresh.settings.paths import check_new_path
from edgethresh.settings.spelling import key_of
from edgethresh.settings.toml_text import NotToml, parse_toml, read_text
from edgethresh.sources.opening import is_path, spelled

_FILES = [name for name, setting in DECLARED.items() if setting.kind in ("picture", "path")]
_UNDECODED = re.compile("[\udc80-\udcff]")


class ConfigFile:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._text = read_text(path)
        self.settings: dict[str, Any] = {}
        """Names are checked, and paths start from the file's folder. Most values are yet to be checked."""
        parsed = self._parse()
        self._spellings = {key_of(name): name for name in parsed}
        for name, value in parsed.items():
            try:
                if (key := key_of(name)) in self.settings:
                    raise SettingError(f"{key} is set twice, in two spellings. Keep one.", key)
                self.settings[key] = self._interpret(key, value)
            except SettingError as error:
                raise self.locate(error) from None

    def locate(self, error: SettingError) -> SettingError:
        """The same error, led by the file's name and the line of its key."""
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
        """Never quotes the line, which may hold a password."""
        lines = self._text.rstrip("\n").split("\n")
        place = re.search(r"\(at line (\d+)", complaint)
        number = min(int(place[1]), len(lines)) if place else len(lines)
        line = lines[number - 1]
        key = re.match(r"\s*([\w-]{1,40})\s*[=:]", line)
        if "overwrite a value" in complaint:
            advice = "It is set twice. Keep one."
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
            _check_spelling(key, texts)
        if key == "output":
            return [self._place_output(s) if isinstance(s, str) and is_on_disk(s) else s for s in texts]
        if key == "source":
            value = spelled(value, self.path.parent)
            return self._place(value) if isinstance(value, str) and is_path(value) else value
        is_file = key in _FILES and isinstance(value, str) and not DECLARED[key].is_unset_by(value)
        return self._place(value) if is_file else value

    def _place_output(self, name: str) -> str:
        return self._place(check_new_path("output", name, self.path.parent, may_be_address=True))

    def _place(self, name: str) -> str:
        # os.path keeps the final slash that marks a folder.
        return name and os.path.join(self.path.absolute().parent, os.path.expanduser(name))  # noqa: PTH111, PTH118


def _check_spelling(key: str, names: list[Any]) -> None:
    try:
        os.fsencode(" ".join(map(str, names)))
    except UnicodeEncodeError:
        advice = "Set LC_ALL=C.UTF-8, or use plain letters."
        raise SettingError(f"{key} has a letter that this locale cannot spell. {advice}", key) from None
