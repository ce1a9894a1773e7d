"""The folders in which each release's interface and files are recorded."""

import json
from pathlib import Path

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/recorded.json"))


def recorded_in(release):
    return json.loads((release / "recorded.json").read_text())


def releases_with(subject):
    """Returns the releases that recorded `subject`. Earlier ones did not have it."""
    return [release for release in RELEASES if subject in recorded_in(release)]
