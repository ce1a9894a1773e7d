"""What mypy makes of programs that use the library: right calls pass, and each wrong one fails."""

import re
import subprocess
import sys
import typing
from pathlib import Path

import pytest

import edgethresh as et
from scripts import generate_types

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]

PREAMBLE = """\
from pathlib import Path
import cv2
import numpy as np
import edgethresh as et
a = np.zeros((4, 4), np.uint8)
def blur(plane: np.ndarray) -> np.ndarray:
    return cv2.medianBlur(plane, 3)
"""
RIGHT = """\
mask: np.ndarray = et.binarize(a, "sauvola", window=31, k=0.2, roi=(0, 0, 2, 2), invert=True, out=a)
et.binarize(a, method="otsu-2d", mask=a > 0, flat_field=Path("blank.png"), levels=[0, 0.5], smooth=None)
et.binarize(a, color=["red", "#ff8000"], exclude=[[(0, 0), (5, 0), (0, 5)]], work_width=320, config="a.toml")
et.binarize(a, **et.teach([a], [a > 0], method="otsu", rotate=90))
value: float = et.threshold(a).value + et.threshold("li", histogram=[1, 2]).value
et.quantize(a, et.threshold(a, classes=3), order="rgb"), et.quantize(a, [80, 160])
et.to_grey(a, channel="red")
et.threshold_map(a, "niblack", k=-1)
settings: et.Settings = {"measure": ["blobs", "line"], "prepare": blur, "clean": [blur, lambda mask: ~mask]}
name: et.MethodName = "midpoint"
result: et.Result = et.Binarizer(name, **settings)(a, time=12.48)
found: et.Measurements | None = result.measurements
largest: tuple[et.Blob, ...] = found.blobs.largest if found and found.blobs else ()
line: et.Line | None = found.line if found else None
et.stream("picam", colour="red", size=(640, 480), focus="once", output=["serial:/dev/ttyS0", Path("a")])
et.stream(0, "auto", on_overrun="degrade", measure="centroid", output="tcp://5556").close()
subscription: et.Subscription = et.subscribe("tcp://127.0.0.1:5556")
"""
WRONG = """\
et.binarize(a, "sauvolla")
et.binarize(a, "sauvola", windw=31)
et.binarize(a, "sauvola", window="big")
et.binarize(a, "sauvola", window=31.5)
et.binarize(a, roi=(0, 0, 2))
et.binarize(a, smooth="gausian")
et.binarize(a, colour=(255, 128, 0))
et.binarize(a, prepare="blur")
et.binarize(a, fps=30)
et.binarise(a)
et.threshold(a, "otsu", clases=3)
et.threshold_map(a, "niblak")
et.quantize(a, [80], window=3)
et.to_grey(a, invert=True)
et.teach([a], [a], rio=(0, 0, 2, 2))
et.Binarizer("otsu", measure=["blob", "lines"])
et.Binarizer("otsu", exclude=5)
et.Binarizer("otsu")(a, time="noon")
et.Binarizer("otsu").colour = "blue"
et.Binarizer("otsu")(a).treshold
et.Binarizer("otsu")(a).measurements.blobs
et.stream("demo", sise=(64, 48))
et.stream("demo", on_overrun="drop")
et.stream("demo", output=5)
et.stream([a, a])
"""


def doc_examples():
    for page in PAGES:
        for number, code in enumerate(re.findall(r"```python\n(.*?)```", page.read_text("utf-8"), re.DOTALL)):
            yield f"{page.stem.replace('-', '_')}_example_{number}", code


PROGRAMS = {"right": PREAMBLE + RIGHT, "wrong": PREAMBLE + WRONG} | dict(doc_examples())
PROGRAMS |= {path.stem: path.read_text() for path in (ROOT / "examples").glob("*.py")}


@pytest.fixture(scope="module")
def errors(tmp_path_factory):
    """The errors of each program by line, from one run of mypy."""
    folder = tmp_path_factory.mktemp("programs")
    for name, code in PROGRAMS.items():
        (folder / f"{name}.py").write_text(code + "\n# mypy: allow-untyped-defs\n")
    command = [sys.executable, "-m", "mypy", "--no-pretty", *folder.iterdir()]
    checked = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)
    assert checked.returncode == 1, checked.stdout + checked.stderr
    found = {name: {} for name in PROGRAMS}
    for name, line, message in re.findall(r"(\w+)\.py:(\d+): error: (.*)", checked.stdout):
        found[name][int(line)] = message
    return found


def test_right_calls_and_the_docs_examples_pass_and_each_wrong_call_fails(errors):
    wrong = errors.pop("wrong")
    assert [f"{name}: {found}" for name, found in errors.items() if found] == []
    lines = enumerate(WRONG.splitlines(), PREAMBLE.count("\n") + 1)
    assert [line for number, line in lines if number not in wrong] == []


def test_the_generated_types_are_fresh():
    assert generate_types.TARGET.read_text() == generate_types.generate(), "Run `make types`."


@pytest.mark.parametrize("name", et.__all__)
def test_every_export_loads_and_its_annotations_resolve(name):
    """Tools that read annotations at run time fail on a name that only type checkers import."""
    exported = getattr(et, name)
    if name == "MethodName":
        assert "sauvola" in typing.get_args(exported)
    else:
        assert typing.get_type_hints(exported).keys() >= getattr(exported, "__annotations__", {}).keys()
