"""Tests the entry point, the flags and the help pages, and `check-config`, `bench` and `warm-up`."""

import json
import logging
import os
import re
import subprocess
import sys
from pathlib import Path

import click
import pytest
import tomli
from click.testing import CliRunner

from edgethresh import __version__
from edgethresh.cli.main import COMMANDS, cli
from edgethresh.cli.options import method_options
from edgethresh.pipeline.config_file import DECLARED


@pytest.fixture
def edgethresh(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("EDGETHRESH_TOKEN", "NOTIFY_SOCKET"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr(logging.getLogger(), "handlers", list(logging.getLogger().handlers))
    return lambda *words: CliRunner().invoke(cli, words, catch_exceptions=False)


@pytest.mark.parametrize("words", [["--help"], ["run", "--help"], ["run", "--help-all"]])
def test_help_loads_nothing_heavy(words):
    run = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "edgethresh", *words], capture_output=True, text=True
    )
    loaded = {line.rpartition("|")[2].strip() for line in run.stderr.splitlines()}
    assert run.returncode == 0
    assert "click" in loaded
    assert not loaded & {"numpy", "numba", "cv2", "av", "aiohttp", "rich", "zmq"}


def test_help_lists_every_command_and_every_setting(edgethresh):
    assert all(f"\n  {name} " in edgethresh("--help").output for name in COMMANDS)
    text = edgethresh("run", "--help-all").output
    assert all(re.search(f"  {setting.flag}[ ,]", text) for setting in DECLARED.values())
    assert edgethresh("--version").output == f"edgethresh {__version__}\n"


def test_flags_become_checked_settings():
    @click.command()
    @method_options()
    def echo(method, settings):
        return method, settings

    words = "-m niblack --k -0.3 --roi 1,2,3,4 --no-invert --measure line --measure blobs --smooth none"
    assert echo.main(words.split(), standalone_mode=False) == (
        "niblack",
        {"k": -0.3, "roi": (1, 2, 3, 4), "invert": False, "measure": ("blobs", "line"), "smooth": None},
    )
    assert echo.main([], standalone_mode=False) == (None, {})


@pytest.mark.parametrize(
    ("words", "advice"),
    [
        ("rn", "Did you mean 'run'"),
        ("run demo --method sovola", "Did you mean 'sauvola'"),
        ("run demo --method sauvola --window 10", "Try 9 or 11"),
        ("run demo --window 11", "choose a method that has it"),
        ("run demo --size 640", "size must be"),
        ("run demo --frames 0", "frames must be"),
        ("run demo --http 0.0.0.0:8080", "needs a token"),
        ("run demo -o out.avi", "x.mkv"),
        ("run dmeo", "Did you mean 'demo'"),
        ("run --config missing.toml", "missing.toml"),
        ("bench --method otsu --window 5", "None of these methods"),
    ],
)
def test_bad_usage_exits_with_2_and_advice(edgethresh, words, advice):
    result = edgethresh(*words.split())
    assert result.exit_code == 2
    assert advice in result.output
    assert not list(Path().iterdir())


def test_with_no_source_and_no_camera_it_suggests_the_demo(edgethresh, monkeypatch):
    monkeypatch.setattr("edgethresh.sources.cameras.list_cameras", list)
    result = edgethresh("run")
    assert result.exit_code == 1
    assert "run demo" in result.output


def test_check_config_shows_the_settings_without_secrets_and_touches_nothing(edgethresh):
    text = "source = 'rtsp://me:hunter2@127.0.0.1/a'\nhttp = '0.0.0.0:80'\ntoken = 'hunter2'\noutput = 'm/'"
    Path("a.toml").write_text(text)
    result = edgethresh("check-config", "a.toml")
    assert result.exit_code == 0
    assert tomli.loads(result.output)["method"] == "auto"
    assert "hunter2" not in result.output
    assert list(Path().iterdir()) == [Path("a.toml")]


@pytest.mark.parametrize(
    "line",
    [
        "window = 4",
        "source = 'missing.avi'",
        "output = 'a.gif'",
        "output = 'tcp://x'",
        "flat_field = 'a.toml'",
        "http = '[::]:80'",
    ],
)
def test_check_config_refuses_what_a_start_would(edgethresh, line):
    Path("a.toml").write_text(f"method = 'mean'\n{line}")
    result = edgethresh("check-config", "a.toml")
    assert result.exit_code == 2
    assert "a.toml, line 2: " in result.output


def test_bench_judges_each_method_and_size_against_the_rate(edgethresh):
    words = (
        "bench",
        "-m",
        "otsu",
        "-m",
        "mean",
        "--window",
        "5",
        "--size",
        "320x240",
        "--size",
        "64x48",
        "--seconds",
        "0.01",
    )
    cells = [json.loads(line) for line in edgethresh(*words, "--fps", "100000", "--json").output.splitlines()]
    assert [(cell["method"], cell["width"]) for cell in cells] == [
        ("otsu", 320),
        ("otsu", 64),
        ("mean", 320),
        ("mean", 64),
    ]
    assert cells[2]["verdict"] == "slow"
    assert edgethresh(*words, "--fps", "0.01").output.count("fps fits") == 4


def test_warm_up_leaves_a_run_nothing_to_compile(tmp_path):
    def cached_after(*words):
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        subprocess.run([sys.executable, "-m", "edgethresh", *words], env=environment, check=True)
        return {path: path.stat().st_mtime_ns for path in (tmp_path / "cache").rglob("*.nbc")}

    config = tmp_path / "a.toml"
    config.write_text("source = 'demo'\nmethod = 'otsu'\nframes = 3")
    warmed = cached_after("warm-up", config)
    assert warmed
    assert cached_after("run", "--config", config) == warmed


def test_a_name_that_the_locale_cannot_spell_gets_advice(tmp_path):
    (tmp_path / "a.toml").write_text('output = "größe.jsonl"', "utf-8")
    ascii_only = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    command = [sys.executable, "-m", "edgethresh", "check-config", tmp_path / "a.toml"]
    ran = subprocess.run(command, env=ascii_only, capture_output=True, text=True)
    assert ran.returncode == 2
    assert "a.toml, line 1: output has" in ran.stderr
    assert "LC_ALL=C.UTF-8" in ran.stderr


@pytest.mark.parametrize(
    ("words", "status", "advice"),
    [
        ("run front.toml", 2, "run --config front.toml"),
        ("run demo --show", 2, "--http 8080"),
        ("run demo -o localhost:5556", 2, "tcp://localhost:5556"),
        ("convert clip.avi -o $HOME/masks/", 2, "~/masks/"),
        ("convert clip.avi -o masks/", 1, "edgethresh run clip.avi -o masks/"),
        ("check-config front.toml", 2, "line 2: roi"),
        ("RUN Demo --Min_Area 3 --color Red --size 64\u00d748 --frames 1 -v", 0, "64x48"),
    ],
)
def test_what_people_type(edgethresh, monkeypatch, words, status, advice):
    Path("front.toml").write_text("size = '320x240'\nroi = [0, 240, 640, 240]")
    Path("clip.avi").write_bytes(b"RIFF")
    result = subprocess.run(
        [sys.executable, "-m", "edgethresh", *words.split()], capture_output=True, text=True
    )
    assert result.returncode == status and advice in result.stderr
    assert sorted(path.name for path in Path().iterdir()) == ["clip.avi", "front.toml"]


@pytest.mark.parametrize("columns", [80, 200])
@pytest.mark.parametrize("name", COMMANDS)
def test_help_fits_in_60_lines(monkeypatch, name, columns):
    command = cli.get_command(click.Context(cli), name)
    monkeypatch.setenv("COLUMNS", str(columns))
    parent = click.Context(cli, info_name="edgethresh", **cli.context_settings)
    lines = command.get_help(click.Context(command, parent, name)).splitlines()
    assert len(lines) <= 60


def flags_in(text):
    return re.findall(r"^  (?:-\w, )?(--[\w-]+)", text, re.MULTILINE)


def test_help_shows_what_a_newcomer_needs_and_points_to_the_rest(edgethresh):
    flags = flags_in(edgethresh("run", "--help").output)
    needed = ["--help-all", "--colour", "--objects", "--invert", "--measure", "--fov", "--http", "--output"]
    assert [flag for flag in flags if flag in needed] == needed
    assert "--kappa" not in flags


@pytest.mark.parametrize("name", ["run", "convert", "compare", "teach", "bench", "flat-field"])
def test_help_all_lists_each_flag_once_and_needs_no_arguments(edgethresh, name):
    result = edgethresh(name, "--help-all")
    options = [p for p in cli.get_command(click.Context(cli), name).params if isinstance(p, click.Option)]
    expected = [next(f for f in option.opts if f.startswith("--")) for option in options if not option.hidden]
    assert result.exit_code == 0
    assert sorted(flags_in(result.output)) == sorted([*expected, "--help"])


def test_help_all_ends_with_the_methods_parameters_and_gives_each_meaning_of_a_shared_one(edgethresh):
    text = edgethresh("run", "--help-all").output
    assert text.index("--token") < text.index("--kappa")
    text = " ".join(text.split())
    assert re.search(r"--q X [^[]+\[quantile: 0.5\] [^[]+\[phansalkar: 10\]", text)
    assert "exhaustive" in text and not re.search(r"\.\d{6}", text)
