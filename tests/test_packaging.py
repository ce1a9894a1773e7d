"""The package as a user gets it."""

import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

import edgethresh as et

ROOT = Path(__file__).parents[1]
PACKAGE = ROOT / "edgethresh"


def test_every_exported_name_loads():
    assert all(callable(getattr(et, name)) for name in et.__all__)
    with pytest.raises(AttributeError):
        et.binarise_all  # noqa: B018


def test_no_folder_lists_over_twenty_entries():
    for folder in (path.parent for path in PACKAGE.rglob("__init__.py") if path.parent != PACKAGE):
        assert len([path for path in folder.iterdir() if not path.name.startswith("__")]) <= 20, folder


def test_a_wheel_holds_every_file_and_runs_outside_the_checkout(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "--target", "wheel", "--directory", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    (wheel,) = tmp_path.glob("*.whl")
    zipfile.ZipFile(wheel).extractall(tmp_path / "site")
    for path in PACKAGE.rglob("*.*"):
        assert "__pycache__" in path.parts or (tmp_path / "site" / path.relative_to(ROOT)).exists(), path
    run = [sys.executable, "-m", "edgethresh", "run", "demo", "--method", "mean", "--frames", "2", "-o", "-"]
    ran = subprocess.run(run, cwd=tmp_path / "site", capture_output=True, text=True)
    assert (ran.returncode, ran.stdout.count('"seq"')) == (0, 2), ran.stderr
