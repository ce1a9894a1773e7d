"""A TOML file of flat settings, read however it was saved."""

import codecs
import os
import re
import tomllib
from pathlib import Path
from typing import Any

from edgethresh.errors import SettingError
from edgethresh.outputs.opening import is_on_disk
from edgethresh.pipeline.recipe import PICTURE_SETTINGS
from edgethresh.service.settings import DECLARED, check_key
from edgethresh.settings.spelling import key_of
from edgethresh.sources.opening import is_path

MAX_BYTES = 1 << 20

_MARKS = (  # UTF-32 first, because its mark starts like UTF-16's
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_UNDECODED = re.compile("[\udc80-\udcff]")


def read_text(path: Path) -> str:
    """With Unix line ends. Bytes of a legacy code page come through as surrogates."""
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise SettingError(f"Cannot read the config file {path}: {error.strerror}.") from None
    if len(data) > MAX_BYTES:
        raise SettingError(f"{path} is over 1 MB, so it is no config file. Name a TOML file.")
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and data[:2].count(0) == 1:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        text = data.decode(encoding, "surrogateescape")
    except UnicodeDecodeError:
        raise SettingError(f"{path} is not text, or is cut short. Save it as UTF-8.") from None
    return re.sub(r"\r+\n|\r", "\n", text.lstrip("\ufeff").rstrip("\x1a"))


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
        key = re.escape(self._spellings.get(error.name or "", error.name or ""))
        found = re.search(rf"""^[ \t]*\[*[ \t]*["']?{key}["']?[ \t]*[=.\]]""", self._text, re.MULTILINE)
        line = ", line " + str(self._text.count("\n", 0, found.start()) + 1) if found else ""
        return SettingError(f"{self.path}{line}: {error}", error.name)

    def _parse(self) -> dict[str, Any]:
        try:
            return tomllib.loads(self._text)
        except tomllib.TOMLDecodeError as error:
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
        elif re.search("[\u2018\u2019\u201c\u201d\xa0\u2212]", line):
            advice = "Retype it with straight quotes, plain spaces and a plain minus."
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
        if key in ("source", "output", *PICTURE_SETTINGS):
            _check_spelling(key, texts)
        if key == "output":
            return [self._place(s) if isinstance(s, str) and is_on_disk(s) else s for s in texts]
        if not isinstance(value, str):
            return value
        if key == "source":
            return self._place(value) if is_path(value) else value
        setting = DECLARED.get(key)
        if setting and (setting.parts or setting.kind == "choices"):
            return setting.parse(value)
        if setting and setting.kind in ("int", "float", "bool"):
            raise SettingError(f"{key} must be {setting.expects}, written without quotes.", key)
        return self._place(value) if setting and setting.kind == "picture" else value

    def _place(self, name: str) -> str:
        # os.path keeps the final slash that marks a folder.
        return name and os.path.join(self.path.absolute().parent, os.path.expanduser(name))  # noqa: PTH111, PTH118


def _check_spelling(key: str, names: list[Any]) -> None:
    try:
        os.fsencode(" ".join(map(str, names)))
    except UnicodeEncodeError:
        advice = "Set LC_ALL=C.UTF-8, or use plain letters."
        raise SettingError(f"{key} has a letter that this locale cannot spell. {advice}", key) from None
