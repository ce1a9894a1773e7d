"""The one reader of names: any spelling with a single meaning is taken."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from edgethresh.errors import SettingError

_AMERICAN = {"color": "colour", "gray": "grey"}


def _plain(word: str) -> str:
    return re.sub("|".join(_AMERICAN), lambda found: _AMERICAN[found[0]], word.strip().lower())


def key_of(name: str) -> str:
    """A setting's name as it is declared."""
    return _plain(name).replace("-", "_")


def with_keys(settings: Mapping[str, Any]) -> dict[str, Any]:
    keyed: dict[str, Any] = {}
    for name, value in settings.items():
        if (key := key_of(name)) in keyed:
            raise SettingError(f"{key} is set twice, in two spellings. Keep one.", name)
        keyed[key] = value
    return keyed


def word_among(word: object, known: Iterable[str]) -> str | None:
    """The known word that `word` spells, whatever its case and its hyphens."""
    if not isinstance(word, str):
        return None
    wanted = re.sub(r"[-_\s]", "", _plain(word))
    return next((name for name in known if re.sub(r"[-_]", "", name) == wanted), None)
