"""Changes values in a TOML file, and leaves every other byte as it was.

A TOML library would not do: it cannot read the curly quotes and the lone carriage returns that config files
may have, and it drops the comments inside a list that it replaces.
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import tomlkit

from edgethresh.settings.spelling import key_of
from edgethresh.settings.text_files import encoding_of, parse_toml, with_plain_typography

_TOKEN = re.compile(
    r"""(?P<scalar>"{3}(?:\\.|.)*?"{3,5} | '{3}.*?'{3,5} | "(?:[^"\\]|\\.)*" | '[^']*' | [^\s\[\]{},=\#"']+)
    | (?P<comment>\#[^\n]*) | (?P<opening>[\[{]) | (?P<closing>[\]}]) | (?P<equals>=) | (?P<newline>\n)""",
    re.VERBOSE | re.DOTALL,
)
_LINE_END = re.compile(r"\r*\n|\r")

Token = re.Match[str]
Replacement = tuple[int, int, str]
"""The start and the end of a part of the text, and what takes its place."""


@dataclass(frozen=True)
class _Entry:
    """One `key = value`, which may span several lines."""

    table: str
    key: str
    tokens: list[Token]
    value: list[Token]
    """The value's tokens, with the comments inside it."""


def edited(data: bytes, changes: Mapping[str, Any], table: str = "") -> bytes:
    """Returns a valid TOML file with these values in `table`, or at the top. None removes a key."""
    encoding = encoding_of(data)
    whole = data.decode(encoding, "surrogateescape")
    text = whole.lstrip("\ufeff").rstrip("\x1a")  # DOS ends a file with the second mark
    before, _, after = whole.partition(text) if text else (whole.rstrip("\x1a"), "", "")
    for key, value in changes.items():
        for start, end, new in reversed(_replacements(text, table, key, value)):
            text = text[:start] + new + text[end:]
    return (before + text + after).encode(encoding, "surrogateescape")


def _replacements(text: str, table: str, key: str, value: Any) -> list[Replacement]:
    entries = [entry for entry in _entries(text) if entry.table == table]
    entry = next((entry for entry in entries if entry.key == key), None)
    if value is None:
        return [_removal(text, entry)] if entry else []
    if entry is None:
        return [_addition(text, entries[-1] if entries else None, f"{key} = {_spelled(value)}")]
    scalars = [token for token in entry.value if token.lastgroup == "scalar"]
    items = value if isinstance(value, tuple | list) else [value]
    is_list = entry.value[0].lastgroup == "opening"
    if len(scalars) == len(items) and (is_list or items is not value):
        pairs = zip(scalars, items, strict=True)
        return [(*old.span(), _spelled(new, old[0])) for old, new in pairs if _value_of(old) != new]
    line_start = _line_start(text, entry.tokens[0].start())
    comments = [text[slice(*token.span())] for token in entry.value if token.lastgroup == "comment"]
    return [
        (line_start, line_start, "".join(comment + _line_end_of(text) for comment in comments)),
        (entry.value[0].start(), entry.value[-1].end(), _spelled(value)),
    ]


def _removal(text: str, entry: _Entry) -> Replacement:
    """Deletes the entry. One with a comment is commented out instead, so that the comment keeps its sense."""
    start = _line_start(text, entry.tokens[0].start())
    line_end = _LINE_END.search(text, entry.tokens[-1].end())
    line_above = _LINE_END.split(text[:start])[-2:][0]
    if line_above.lstrip().startswith("#") or any(token.lastgroup == "comment" for token in entry.tokens):
        end = entry.tokens[-1].end()
        return start, end, "# " + _LINE_END.sub(r"\g<0># ", text[start:end])
    return start, line_end.end() if line_end else len(text), ""


def _addition(text: str, last: _Entry | None, line: str) -> Replacement:
    """Adds a line after the last entry, or at the end."""
    line_end = _LINE_END.search(text, last.tokens[-1].end()) if last else None
    place = line_end.end() if line_end else len(text)
    if place == _line_start(text, place):
        return place, place, line + _line_end_of(text)
    return place, place, _line_end_of(text) + line


def _entries(text: str) -> Iterator[_Entry]:
    table = ""
    for tokens in _statements(text):
        if tokens[0].lastgroup == "opening":
            table = "".join(token[0].strip("\"'") for token in tokens if token.lastgroup == "scalar")
        elif tokens[0].lastgroup == "scalar":
            value = tokens[[token.lastgroup for token in tokens].index("equals") + 1 :]
            value = value[:-1] if value[-1].lastgroup == "comment" else value
            yield _Entry(table, key_of(tokens[0][0].strip("\"'")), tokens, value)


def _statements(text: str) -> Iterator[list[Token]]:
    """Yields the tokens of each entry, table header or line of comment. Their places are those in `text`."""
    tokens: list[Token] = []
    depth = 0
    for token in _TOKEN.finditer(with_plain_typography(text.replace("\r", "\n")) + "\n"):
        depth += (token.lastgroup == "opening") - (token.lastgroup == "closing")
        if token.lastgroup != "newline":
            tokens.append(token)
        elif tokens and not depth:
            yield tokens
            tokens = []


def _spelled(value: Any, replaced: str = "") -> str:
    """Returns a value as TOML, in the same quotes as the one that it replaces."""
    if isinstance(value, str) and replaced.startswith("'"):
        return tomlkit.string(value, literal=True).as_string()
    return str(tomlkit.item(value).as_string())


def _value_of(scalar: Token) -> Any:
    return parse_toml(f"value = {scalar[0]}")["value"]


def _line_start(text: str, place: int) -> int:
    return max(text.rfind("\n", 0, place), text.rfind("\r", 0, place)) + 1


def _line_end_of(text: str) -> str:
    return found[0] if (found := _LINE_END.search(text)) else "\n"
