"""Tests `edgethresh convert`."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import cv2
import numpy as np
import pytest
from PIL import Image, ImageSequence

import edgethresh as et
from tests.cli.file_command_helpers import edgethresh, names_in, page, save_page
from tests.methods.families import GREY_METHODS


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def convert(*arguments, status=0):
    return edgethresh("convert", "-m", "otsu", *arguments, status=status)


def mask_in(path):
    with Image.open(path) as picture:
        assert picture.mode == "1"
        return np.array(picture.convert("L")).tolist()


def save_book(path):
    first, *others = (Image.fromarray(page(seed)[0]) for seed in range(3))
    first.save(path, save_all=True, append_images=others, dpi=(300, 300))
    return [page(seed)[1].tolist() for seed in range(3)]


@pytest.mark.parametrize("output", ["m.png", "new/m.TIF", "m.tiff", "m.pbm"])
def test_one_file(output):
    truth = save_page(Path("a.bmp"))
    assert output in convert("a.bmp", "-o", output)
    assert mask_in(output) == truth.tolist()


@pytest.mark.parametrize("method", GREY_METHODS)
def test_every_method_gives_the_mask_that_python_does(method):
    save_page(Path("a.png"))
    edgethresh("convert", "a.png", "-o", "m.png", "--method", method)
    assert mask_in("m.png") == et.binarize(page()[0], method).tolist()


def test_folders_keep_their_layout_and_skip_what_is_no_input():
    truths = [save_page(Path(name), seed) for seed, name in enumerate(["in/A.PNG", "in/deep/страница 1.tif"])]
    for skipped in ("in/.hidden/a.png", "in/._a.png", "in/out/earlier.png"):
        save_page(Path(skipped))
    Path("in/notes.txt").write_text("not a picture")
    Path("in/loop").symlink_to(".")
    convert("in", "-o", "in/out", "--format", "pbm")
    assert names_in(Path("in/out")) == ["A.pbm", "deep/страница 1.pbm", "earlier.png"]
    assert [mask_in("in/out/A.pbm"), mask_in("in/out/deep/страница 1.pbm")] == [t.tolist() for t in truths]


def test_several_folders_keep_their_names():
    for name in ("x/a.png", "y/a.png"):
        save_page(Path(name))
    convert("x", "y", "x/a.png", "-o", "out")
    assert names_in(Path("out")) == ["x/a.png", "y/a.png"]


def test_two_inputs_never_share_an_output():
    names = [
        "a.png",
        "a.bmp",
        "a-bmp.png",
        "x/b.png",
        "y/b.png",
        "z/x/b.png",
        "C.png",
        "c.png",
        "book-002.png",
    ]
    truths = [save_page(Path(name), 10 + seed).tolist() for seed, name in enumerate(names)]
    truths += save_book("book.tif")
    convert(*names, "book.tif", "-o", "out")
    written = names_in(Path("out"))
    assert len({name.lower() for name in written}) == len(truths)
    assert sorted(mask_in(Path("out", name)) for name in written) == sorted(truths)
    assert {"a-png.png", "y-b.png"} <= set(written)


def test_pages_become_numbered_files_or_one_tiff():
    truths = save_book("book.tif")
    convert("book.tif", "-o", "out/page.png")
    assert [mask_in(f"out/page-00{number}.png") for number in (1, 2, 3)] == truths
    convert("book.tif", "-o", "masks.tif")
    with Image.open("masks.tif") as book:
        found = [
            (p.mode, p.info["dpi"], np.array(p.convert("L")).tolist()) for p in ImageSequence.Iterator(book)
        ]
    assert found == [("1", (300, 300), truth) for truth in truths]


def test_bad_files_are_named_and_the_rest_are_done():
    for name in ("in/good.png", "in/cut.jpg", "in/cut2.png"):
        save_page(Path(name))
    save_book("in/book.tif")
    for path in map(Path, ("in/cut.jpg", "in/cut2.png", "in/book.tif")):
        path.write_bytes(path.read_bytes()[:-200])
    Path("in/[red]\x1b.png").touch()
    os.mkfifo("in/pipe.png")
    said = convert("in", "gone.png", "-o", "out", status=1)
    assert names_in(Path("out")) == ["good.png"]
    for words in ("cut.jpg", "cut2.png", "book.tif", r"[red]\x1b.png", "pipe.png", "gone.png", "1 of 7"):
        assert words in said


def test_a_setting_that_does_not_fit_one_file_fails_only_that_file():
    save_page(Path("in/a.png"))
    cv2.imwrite("in/small.png", np.zeros((2, 2), np.uint8))
    assert "small.png" in convert("in", "-o", "out", "--flat-field", "in/a.png", status=1)
    assert names_in(Path("out")) == ["a.png"]


def test_earlier_results_stay_unless_asked():
    truth = save_page(Path("in/a.png"))
    save_page(Path("in/b.png"))
    Path("out").mkdir()
    Path("out/a.png").write_text("earlier")
    assert "--overwrite" in convert("in", "-o", "out", status=1)
    assert Path("out/a.png").read_text() == "earlier"
    assert names_in(Path("out")) == ["a.png", "b.png"]
    convert("in", "-o", "out", "--overwrite")
    assert mask_in("out/a.png") == truth.tolist()


@pytest.mark.parametrize(
    "arguments",
    ["in/a.png -o in/a.png", "in -o in", "in -o link", "b.png -o in/a.png --flat-field link/a.png"],
)
def test_an_input_is_never_replaced(arguments):
    save_page(Path("in/a.png"))
    save_page(Path("b.png"))
    Path("link").symlink_to("in")
    before = Path("in/a.png").read_bytes()
    assert "is an input" in convert(*arguments.split(), "--overwrite", status=2)
    assert Path("in/a.png").read_bytes() == before


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        ("a.png -o m.jpg", 2, ".png, .tif or .pbm"),
        ("a.png a.png -o m.png", 2, "Give a folder"),
        ("a.png -o m.png --format pbm", 2, "--format"),
        ("a.png -o m.pbm --classes 3", 2, "PBM"),
        ("a.png -o a.png/", 2, "not a folder"),
        ("a.png -o m.png --window 3", 2, "window"),
        ("a.png -o a.png/m.png", 1, "Cannot write"),
        ("empty -o out", 1, "no pictures"),
    ],
)
def test_refusals(arguments, status, words):
    save_page(Path("a.png"))
    Path("empty").mkdir()
    assert words in convert(*arguments.split(), status=status)
    assert names_in(Path()) == ["a.png"]


@pytest.mark.parametrize("output", ["m.png", "m.tif"])
def test_classes_in_grey_or_colour(output):
    cv2.imwrite("a.png", np.uint16([[1000, 2000, 3000]]))
    convert("a.png", "-o", output, "--classes", 3)
    assert cv2.imread(output, cv2.IMREAD_UNCHANGED).tolist() == [[0, 128, 255]]
    convert("a.png", "-o", output, "--classes", 3, "--palette", "colour", "--overwrite")
    expected = et.Binarizer("otsu", classes=3, palette="colour")(et.read_image("a.png")).picture()
    assert np.array_equal(cv2.imread(output), expected)


def test_every_sample_format(data):
    convert(data / "formats", "-o", "out")
    pictures = [path for path in (data / "formats").rglob("*.*") if path.is_file()]
    assert len(names_in(Path("out"))) == len(pictures)


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_stopping_leaves_only_whole_files(stop):
    Path("in").mkdir()
    cv2.imwrite("noise.png", np.random.default_rng(0).integers(0, 256, (1000, 1000), np.uint8))
    for number in range(2000):
        os.link("noise.png", f"in/{number}.png")
    command = [sys.executable, "-m", "edgethresh", "convert", "in", "-o", "out", "-m", "otsu", "-j", "2"]
    environment = os.environ | {"PYTHONPATH": str(Path(et.__file__).parents[1])}
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, env=environment) as process:
        while process.poll() is None and not any(Path().glob("out/*.png")):
            time.sleep(0.01)
        process.send_signal(stop)
        assert process.communicate(timeout=60)[1].strip() == "Stopped."
    written = list(Path("out").iterdir())
    assert 0 < len(written) < 2000
    assert all(cv2.imread(str(path)).shape == (1000, 1000, 3) for path in written)


@pytest.mark.parametrize(
    ("inputs", "output"), [(["in"], "in"), (["in", "in/out"], "in/out"), (["in"], "in/out")]
)
def test_a_second_run_leaves_out_its_own_masks(inputs, output):
    Path("in/out").mkdir(parents=True)
    cv2.imwrite("in/a.jpg", np.tile(np.arange(200, dtype=np.uint8), (20, 1)))
    convert("in", "-o", output)
    before = sorted(Path("in").rglob("*"))
    convert(*inputs, "-o", output, "--overwrite")
    assert sorted(Path("in").rglob("*")) == before


def test_a_thin_strip_is_refused_by_auto_alone():
    Image.new("L", (1, 200_000)).save("strip.pgm")
    convert("strip.pgm", "-o", "otsu.png")
    with pytest.raises(et.SettingError, match="no strip longer"):
        et.binarize(et.read_image("strip.pgm"))


def test_a_signal_before_the_work_starts_ends_it_with_status_0():
    program = """
import os, signal, sys
from edgethresh.cli.main import main
sys.addaudithook(lambda event, what: event == "import" and what[0] == "numpy" and os.kill(os.getpid(), 15))
main(["convert", "a.png", "-o", "b.png"])
"""
    ran = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert (ran.returncode, ran.stderr) == (0, "Stopped.\n")
