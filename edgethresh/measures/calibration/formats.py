"""Parses YAML, JSON, XML, plain text and NumPy archives into one kind of tree.

A tree is made of `Pairs`, lists, and scalars that are text or numbers. Nothing here knows about lenses.
"""

from __future__ import annotations

import json
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

from edgethresh.errors import SettingError
from edgethresh.lazy import np
from edgethresh.settings.text_files import read_text

MOST_BYTES = 16 << 20
"""The limit is generous because OpenCV and PhotonVision also store every corner that they saw."""
_MOST_DEPTH = 32
_MOST_ARRAY_BYTES = 4096
"""Larger arrays of an archive hold corners or undistortion maps, and are not loaded."""

_UNREADABLE = {
    b"\x80": "a Python pickle, which is unsafe to open. Save the arrays with numpy.savez instead",
    b"MATLAB": "a MAT-file. In MATLAB, write jsonencode(toStruct(cameraParams)) to a file instead",
    b"\x1f\x8b": "compressed. Unpack it, and name the YAML or XML file inside",
}
"""The kinds of file that calibration tools write but that are not read, by their first bytes."""

# What word processors and web pages put in place of spaces, quotes and minus signs. The surrogates stand
# for bytes of Windows' Western code page.
_RETYPED = {
    " ": "[\xa0\u2000-\u200a\u202f\u3000\udca0]",
    '"': "[\u201c-\u201e\udc93\udc94]",
    "'": "[\u2018\u2019\udc91\udc92]",
    "-": "[\u2010-\u2013\u2212\udc96]",
    "": "[\u200b\u2060\ufeff]",
    "?": "[\ud800-\udfff\x80-\x9f]",
}
_JSON_COMMENT = re.compile(r'("(?:[^"\\\n]|\\.)*")|//.*|/\*[\s\S]*?(?:\*/|\Z)')
_PLAIN_TEXT = re.compile(r"^ *(?:[A-Za-z][\w.]* *=|camera matrix *$|\[\[[-+.\de ]+\] *$)", re.MULTILINE)
"""A line that YAML would not have: `K = ...`, a heading of ost.txt, or a row as NumPy prints it."""
_SECTION = re.compile(r"\[([A-Za-z][^\],]*)\]")
_NAMED_LINE = re.compile(r"(?!nan\b|inf\b)([A-Za-z][^=:]*)(?:[=:](.*))?")


class Pairs(list[tuple[str, Any]]):
    """The keys and values of a mapping. Unlike a dict, it keeps a key that was given twice."""


def parse(path: Path) -> tuple[Any, str]:
    """Returns the file's tree, and its text, which is empty for an archive."""
    start = b""
    with suppress(OSError):  # read_text reports it
        if path.is_file():
            with path.open("rb") as file:
                start = file.read(8)
    if start.startswith((b"PK\x03\x04", b"\x93NUMPY")):
        return _parse_numpy(path), ""
    for mark, kind in _UNREADABLE.items():
        if start.startswith(mark):
            raise SettingError(f"{path} is {kind}.")
    text = read_text(path, "calibration file", MOST_BYTES)
    if "\0" in text:
        raise SettingError(f"{path} is not text. Name the YAML, XML, JSON or NPZ file of the calibration.")
    if not text.isascii():
        for plain, typographic in _RETYPED.items():
            text = re.sub(typographic, plain, text)
    text = re.sub(r"(?m)^```\w*$", "", text)  # Text copied from a web page may keep its code fence.
    if text.lstrip().startswith("<"):
        return _parse_xml(path, text), text
    if re.match(r"\s*(\[\s*)?\{|\s*/[/*]", text):
        return _parse_json(path, text), text
    if _PLAIN_TEXT.search(text.expandtabs()):
        return _parse_plain_text(text), text
    return _parse_yaml(path, text, "YAML"), text


def _parse_numpy(path: Path) -> Pairs:
    def loaded(archive: Any, name: str) -> Any:
        try:
            return archive[name].tolist()
        except ValueError:
            return "pickled-objects"  # This is refused as not a number, but only if the key matters.

    try:
        if path.stat().st_size <= _MOST_ARRAY_BYTES and isinstance(array := np.load(path), np.ndarray):
            return Pairs([("camera_matrix", array.tolist())])
        with np.load(path, mmap_mode="r") as archive:
            small = [item for item in archive.zip.infolist() if item.file_size <= _MOST_ARRAY_BYTES]
            names = [item.filename.removesuffix(".npy") for item in small if item.filename.endswith(".npy")]
            return Pairs((name, loaded(archive, name)) for name in names)
    except Exception:  # NumPy, zipfile and zlib each have errors of their own.
        raise SettingError(
            f"{path} is damaged, or holds no plain arrays. Save it again with "
            "numpy.savez(name, camera_matrix=..., dist_coeffs=..., image_size=...)."
        ) from None


def _parse_xml(path: Path, text: str) -> Any:
    from xml.etree import ElementTree
    from xml.parsers.expat import ErrorString

    def tree_of(element: ElementTree.Element, depth: int) -> Any:
        if depth > _MOST_DEPTH:
            raise _too_deep(path)
        children = Pairs((child.tag, tree_of(child, depth + 1)) for child in element)
        if children and all(tag == "_" for tag, _ in children):  # OpenCV's name for an item of a list
            return [value for _, value in children]
        return children or (element.text or "").strip()

    if "<!ENTITY" in text:
        raise SettingError(f"{path} declares XML entities, which no calibration needs. Remove them.")
    # The declaration must come first, and may name an encoding that the text no longer has.
    body = re.sub(r"<\?xml[^>\n]*\?>", "", text, count=1)
    try:
        return tree_of(ElementTree.fromstring(body), 0)
    except ElementTree.ParseError as error:
        raise _syntax_error(path, text, "XML", error.position[0], ErrorString(error.code)) from None


def _parse_json(path: Path, text: str) -> Any:
    with suppress(ValueError, RecursionError):
        return json.loads(text, object_pairs_hook=Pairs)
    # YAML's flow style is JSON with trailing commas, single quotes and OpenCV's "1." allowed.
    uncommented = _JSON_COMMENT.sub(lambda found: found[1] or "\n" * found[0].count("\n"), text)
    return _parse_yaml(path, uncommented, "JSON")


def _parse_yaml(path: Path, text: str, language: str) -> list[Any]:
    """Returns a list of all the documents, because OpenCV starts a new one when it appends to a file."""
    import yaml

    # OpenCV's first line, tabs, and a colon without a space after it are all invalid in YAML.
    valid = re.sub(r"(?m)^ *%YAML.*", "", text.expandtabs(2))
    valid = re.sub(r"(?m)^( *[A-Za-z][\w.]*):(?=[^\s/])", r"\1: ", valid)
    open_nodes: list[list[Any]] = [[]]
    anchors: dict[str | None, Any] = {}
    open_anchors: list[str | None] = []
    try:
        # Events, unlike a loader, pass over tags such as !!opencv-matrix, and need no recursion.
        for event in yaml.parse(valid, getattr(yaml, "CBaseLoader", yaml.BaseLoader)):
            if isinstance(event, yaml.ScalarEvent):
                anchors[event.anchor] = event.value
                open_nodes[-1].append(event.value)
            elif isinstance(event, yaml.AliasEvent):
                open_nodes[-1].append(anchors.get(event.anchor, f"*{event.anchor}"))
            elif isinstance(event, yaml.CollectionStartEvent):
                open_nodes.append([])
                open_anchors.append(event.anchor)
                if len(open_nodes) > _MOST_DEPTH:
                    raise _too_deep(path)
            elif isinstance(event, yaml.CollectionEndEvent):
                node = open_nodes.pop()
                if isinstance(event, yaml.MappingEndEvent):
                    pairs = zip(node[::2], node[1::2], strict=True)
                    node = Pairs(pair for pair in pairs if isinstance(pair[0], str))
                anchors[open_anchors.pop()] = node
                open_nodes[-1].append(node)
    except yaml.MarkedYAMLError as error:
        line, cause = error.problem_mark.line + 1 if error.problem_mark else 1, str(error.problem)
        if error.context_mark and error.context_mark.line + 1 < line:
            cause += f", in the part that starts on line {error.context_mark.line + 1}"
        raise _syntax_error(path, text, language, line, cause) from None
    except yaml.YAMLError:
        line = re.split(r"[\x00-\x08\x0b-\x1f\x7f]", text)[0].count("\n") + 1
        raise _syntax_error(path, text, language, line, "a control character") from None
    return open_nodes[0]


def _parse_plain_text(text: str) -> Pairs:
    """Reads names that are followed by numbers, on the same line or below, in optional [sections]."""
    entries: list[tuple[str, list[str]]] = []
    section = ""
    for whole_line in text.splitlines():
        line = whole_line.partition("#")[0].strip()
        if heading := _SECTION.fullmatch(line):
            section = f"{heading[1]}."
        elif named := _NAMED_LINE.fullmatch(line):
            entries.append((section + named[1].strip(), [named[2] or ""]))
        elif entries and not line.startswith(("('", ";", "%", "//")):
            entries[-1][1].append(line)
    return Pairs((name, " ".join(lines).strip(" \t\"'")) for name, lines in entries)


def _syntax_error(path: Path, text: str, language: str, line: int, cause: str) -> SettingError:
    lines = text.rstrip().split("\n")
    if line > len(lines):
        line, cause = len(lines), f"the file ends too soon ({cause})"
    elif language == "YAML" and any(re.match(" *\t", near) for near in lines[max(line - 2, 0) : line]):
        cause = "it is indented with a tab where the lines around it have spaces"
    return SettingError(f"{path}, line {line}, is not valid {language}: {cause}. Correct it there.")


def _too_deep(path: Path) -> SettingError:
    return SettingError(f"{path} is nested over {_MOST_DEPTH} deep, so it is no calibration file.")
