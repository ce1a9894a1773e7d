"""The package as a user gets it."""

import ast
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

import edgethresh as et

ROOT = Path(__file__).parents[1]
PACKAGE = ROOT / "edgethresh"
LAYERS = [
    {"kernels"},
    {"files", "methods"},
    {"pipeline"},
    {"sources", "outputs"},
    {"service"},
    {"web"},
    {"cli"},
]


def test_every_exported_name_loads():
    assert all(callable(getattr(et, name)) for name in et.__all__)
    with pytest.raises(AttributeError):
        et.binarise_all  # noqa: B018


def test_imports_point_one_way():
    rank = {name: index for index, layer in enumerate(LAYERS) for name in layer}
    for path in PACKAGE.glob("*/**/*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("edgethresh."):
                imported = rank.get(node.module.split(".")[1], -1)
                assert imported <= rank[path.relative_to(PACKAGE).parts[0]], f"{path} imports {node.module}"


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
