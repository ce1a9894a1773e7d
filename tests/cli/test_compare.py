"""Tests `edgethresh compare`."""

from pathlib import Path

import cv2
import numpy as np
import pytest

import edgethresh as et
from edgethresh.batch.candidates import plan_candidates
from edgethresh.batch.scores import drd, f_measure, psnr
from tests.cli.file_command_helpers import edgethresh, page, save_page
from tests.methods.families import GREY_METHODS


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    cv2.imwrite("truth.png", save_page(Path("a.png")))


def table(arguments):
    _, *rows = edgethresh("-q", "compare", "a.png", "-o", "sheet.png", *arguments.split()).splitlines()
    return [row.split() for row in rows]


def test_every_method_is_tried_by_default():
    assert [row[0] for row in table("")] == list(GREY_METHODS)
    assert cv2.imread("sheet.png").shape[1] > 1000


def test_the_sheet_shows_the_mask():
    table("-m otsu")
    sheet, mask = cv2.imread("sheet.png", cv2.IMREAD_GRAYSCALE), page()[1]
    shown = cv2.resize(mask, (640, round(640 * 40 / 52)), interpolation=cv2.INTER_NEAREST)
    assert cv2.matchTemplate(sheet, shown, cv2.TM_CCOEFF_NORMED).max() > 0.999


@pytest.mark.parametrize("rank_by", ["f", "psnr", "drd"])
@pytest.mark.parametrize("white", [1, 255])
def test_a_truth_ranks_the_methods(rank_by, white):
    picture, truth = page()
    cv2.imwrite("truth.png", truth // 255 * white)
    rows = table(f"-m band,quantile -m otsu --truth truth.png --rank-by {rank_by}")
    assert [row[0] for row in rows] == ["otsu", "quantile", "band"]
    mask = et.binarize(picture, "quantile")
    assert rows[1][-3:] == [f"{score(mask, truth):.2f}" for score in (f_measure, psnr, drd)]


def test_deep_pictures_give_thresholds_in_their_own_units():
    deep = page()[0].astype(np.uint16) * 16
    cv2.imwrite("a.png", deep)
    assert float(table("-m otsu")[0][1]) == et.threshold(deep).value


@pytest.mark.parametrize("shape", [(1, 1), (1, 900), (900, 1)])
def test_any_shape_makes_a_sheet(shape):
    cv2.imwrite("a.png", np.zeros(shape, np.uint8))
    assert len(table("-m otsu,sauvola,fixed --classes 3 --palette colour --threshold -5")) == 3


def test_two_sweeps_make_a_grid():
    rows = table("-m sauvola --sweep window=3:11:3 --sweep k=0.1,0.5")
    assert [row[1:3] for row in rows] == [[f"window={w}", f"k={k}"] for w in (3, 7, 11) for k in (0.1, 0.5)]


def test_a_sweep_finds_its_only_method_and_may_switch_a_setting_off():
    candidates = plan_candidates([], {}, ["z=0:1:2", "smooth=none,box"]).candidates
    assert [(t.method, *t.settings.values()) for t in candidates] == [
        ("qir", z, s) for z in (0, 1) for s in (None, "box")
    ]


def test_a_setting_goes_to_the_methods_that_take_it():
    plan = plan_candidates(
        ["otsu", "mean", "min-error", "median-otsu"], {"window": 9, "variant": "xue", "invert": True}, []
    )
    assert [candidate.note for candidate in plan.candidates] == ["", "window=9", "", "variant=xue"]
    assert plan.shared == {"invert": True}


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("-m otzu", "'otsu'"),
        ("-m otsu --window 9", "no setting 'window'"),
        ("-m otsu --sweep window=3,5", "no setting 'window'"),
        ("-m mean --sweep widow=3,5", "'window'"),
        ("-m mean --sweep window=3,4", "odd"),
        ("-m mean --sweep window", "Write a sweep"),
        ("-m mean --sweep c=0:9:99999999", "fewer"),
        ("-m mean --sweep c=0:9:99 --sweep window=3,5", "fewer"),
        ("-m mean --sweep c=1,2 --c 3", "twice"),
        ("--sweep window=3,5", "--method"),
        ("-m otsu --rank-by drd", "--truth"),
        ("-m otsu --classes 3 --truth truth.png", "two classes"),
        ("-m otsu --truth small.png", "same size"),
        ("-m otsu -o sheet.pdf", ".png"),
        ("-m otsu -o truth.png --truth truth.png --overwrite", "is an input"),
    ],
)
def test_refusals(arguments, words):
    cv2.imwrite("small.png", np.zeros((2, 2), np.uint8))
    assert words in edgethresh("compare", "a.png", "-o", "sheet.png", *arguments.split(), status=2)
    assert not Path("sheet.png").exists()


def test_an_earlier_sheet_stays_unless_asked():
    Path("sheet.png").write_text("earlier")
    assert "--overwrite" in edgethresh("compare", "a.png", "-o", "sheet.png", "-m", "otsu", status=1)
    assert Path("sheet.png").read_text() == "earlier"
    assert table("-m otsu --overwrite")
