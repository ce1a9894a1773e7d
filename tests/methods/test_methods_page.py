"""docs/methods.md against the declarations and the peers. Run this module to rewrite its parameter table."""

import re
from pathlib import Path

import cv2
import numpy as np
import pytest

import edgethresh as et
from edgethresh.methods.catalogue import METHODS

PAGE = Path(__file__).parents[2] / "docs" / "methods.md"
TABLE = re.compile(r"(?<=test_methods_page -->\n).*?(?=<!-- End)", re.DOTALL)


def shown(default):
    if default is None or default is False:
        return ""
    return (
        f"{default:.4g}"
        if isinstance(default, float)
        else f"`{default}`"
        if isinstance(default, str)
        else default
    )


def parameter_table():
    rows = ["| Method | Parameter | Default | Takes | Meaning |", "|---|---|---|---|---|"]
    for method in METHODS.values():
        for index, parameter in enumerate(method.parameters):
            name = "" if index else f"`{method.name}`"
            cells = (name, f"`{parameter.name}`", shown(parameter.default), parameter.expects, parameter.help)
            rows.append("| " + " | ".join(map(str, cells)) + " |")
    return "\n" + "\n".join(rows) + "\n\n"


def test_the_parameter_table_is_current():
    assert TABLE.search(PAGE.read_text("utf-8"))[0] == parameter_table(), "run this file as a module"


def test_every_method_has_a_formula():
    page = PAGE.read_text("utf-8")
    for family in ("global", "local"):
        section = page.split(f"## {family.capitalize()} methods\n")[1].split("\n##")[0]
        listed = re.findall(r"^\| `([a-z0-9-]+)`", section, re.MULTILINE)
        assert listed == [method.name for method in METHODS.values() if method.family == family]


def test_the_translations_from_other_libraries():
    filters = pytest.importorskip("skimage.filters")
    g = np.random.default_rng(6).integers(0, 256, (30, 30), np.uint8)
    assert np.array_equal(et.binarize(g, "band", low=40 - 1, high=90), cv2.inRange(g, 40, 90))
    for ours, theirs in [
        (et.threshold_map(g, "niblack", window=7, k=-0.3), filters.threshold_niblack(g, 7, 0.3)),
        (et.threshold_map(g, "sauvola", window=7, k=0.3, r=99), filters.threshold_sauvola(g, 7, 0.3, 99)),
        (et.threshold_map(g, "mean", window=7, c=4), filters.threshold_local(g, 7, "mean", 4)),
        (et.threshold_map(g, "local-median", window=7, c=4), filters.threshold_local(g, 7, "median", 4)),
    ]:
        assert ours[3:-3, 3:-3] == pytest.approx(theirs[3:-3, 3:-3], abs=0.01)


if __name__ == "__main__":
    PAGE.write_text(TABLE.sub(lambda _: parameter_table(), PAGE.read_text("utf-8")), "utf-8")
