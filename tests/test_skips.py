"""`--strict-skips` fails the skips that tests/skips.py does not list, and no others."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
CASES = """
import pytest

@pytest.fixture
def tool():
    pytest.skip("no tool")

@pytest.mark.skipif(True, reason="no platform")
def test_marked(): pass

def test_fixture(tool): pass

def test_body(): pytest.skip("no luck")

def test_listed(): pytest.skip("the public test pictures are absent")

def test_system_package(): pytest.skip("needs g++")
"""


def outcomes(folder, *options, user_id=0):
    """Runs the cases on a machine with apt, as this user, and returns pytest's count of each outcome."""
    (folder / "test_cases.py").write_text(CASES)
    (folder / "test_module.py").write_text("import pytest\npytest.importorskip('no_such_module')")
    (folder / "apt-get").touch(0o755)
    script = f"import os, pytest; os.geteuid = lambda: {user_id}; pytest.main()"
    words = ["-q", "-p", "tests.skips", "--continue-on-collection-errors", *options]
    environment = {"PYTHONPATH": str(ROOT), "PATH": str(folder), "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    ran = subprocess.run(
        [sys.executable, "-c", script, *words],
        cwd=folder,
        env=os.environ | environment,
        capture_output=True,
        text=True,
    )
    return {
        outcome: int(count) for count, outcome in re.findall(r"(\d+) ([a-z]+)", ran.stdout.splitlines()[-1])
    }


def test_without_the_option_every_skip_is_allowed(tmp_path):
    assert outcomes(tmp_path) == {"skipped": 6}


@pytest.mark.parametrize(
    ("user_id", "expected"),
    [(0, {"skipped": 1, "failed": 2, "errors": 3}), (1000, {"skipped": 2, "failed": 1, "errors": 3})],
    ids=["root, who could install g++", "another user"],
)
def test_an_unlisted_skip_fails_wherever_it_is_raised(tmp_path, user_id, expected):
    assert outcomes(tmp_path, "--strict-skips", user_id=user_id) == expected
