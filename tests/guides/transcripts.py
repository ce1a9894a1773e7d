"""Reads the commands that a page shows, and compares their real output with the output that it shows.

A page's code blocks follow these conventions:

- In a `console` block, each `$ ` line is a command, and the lines below it are its output. A line `^C` means
  that the user presses Ctrl-C there. A command marked `# leave this running` runs until the page ends.
- A `python` block is a program, and a `text` block that follows it is its output.
- A `toml` block whose first line is `# NAME.toml` is a file that the user saves.
- An `sh` block is not run, because it needs a camera, root or the network.
- In any output, `...` stands for text that varies.
"""

import math
import re
import shlex
from typing import NamedTuple

# A number may differ from the one shown by this share, or by one in its last decimal if that is more.
RELATIVE_TOLERANCE = 0.03

_BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.DOTALL | re.MULTILINE)
# Digits within a word or an address, such as 640x480 or 127.0.0.1, are text and must match exactly.
_NUMBER = r"(?<![\w.])(?<!\d:)[-+]?\d+(?:\.\d+)?(?![\w-]|\.\d)"


class Command(NamedTuple):
    text: str
    shown: list[str]

    @property
    def keeps_running(self):
        return self.text.endswith("# leave this running")


def blocks(page):
    """Returns the language and the text of each code block."""
    return _BLOCK.findall(page)


def commands(page):
    """Yields the shell commands that a reader of the page would run, in order."""
    found = blocks(page)
    for (language, text), (next_language, next_text) in zip(found, [*found[1:], ("", "")], strict=True):
        if language == "console":
            for entry in re.split(r"^\$ ", text.replace("\\\n", ""), flags=re.MULTILINE)[1:]:
                command, *shown = entry.splitlines()
                yield Command(command, shown)
        elif language == "python":
            yield Command(
                f"python -c {shlex.quote(text)}", next_text.splitlines() * (next_language == "text")
            )
        elif language == "toml" and (name := re.match(r"# (\S+\.toml)\n", text)):
            yield Command(f"printf %s {shlex.quote(text)} > {name[1]}", [])


def matches(shown, line):
    """Returns whether a line of real output agrees with the line that the page shows."""
    pieces = re.split(f"({_NUMBER})", shown)
    texts = [re.escape(text).replace(re.escape("..."), ".*") for text in pieces[::2]]
    found = re.fullmatch(f"({_NUMBER})".join(texts), line)
    return bool(found) and all(map(_is_close, pieces[1::2], found.groups()))


def _is_close(shown, real):
    decimals = len(shown.partition(".")[2])
    last_digit = 1.01 * 10**-decimals if decimals else 0
    return math.isclose(float(shown), float(real), rel_tol=RELATIVE_TOLERANCE, abs_tol=last_digit)
