"""Checks that docs/auto.md gives the constants that `auto` really has."""

import re
from pathlib import Path

import pytest

from edgethresh.methods.auto import edges, objects, printed

PAGE = Path(__file__).parents[3] / "docs" / "auto.md"


@pytest.mark.parametrize(
    ("heading", "form"),
    [("With no hint", edges), ('With `"dark"` or `"bright"`', objects), ('With `"print"`', printed)],
)
def test_the_page_lists_each_constant_with_its_value(heading, form):
    section = PAGE.read_text("utf-8").split(f"### {heading}\n")[1].split("\n##")[0]
    listed = {name: float(value) for name, value in re.findall(r"`(\w+) = ([\d.]+)`", section)}
    assert listed == form.FITTED._asdict()
