"""Runs deploy/install.sh in a temporary root, with stand-ins for the commands that change the system.

tests/vm runs it for real.
"""

import re
import shutil
import subprocess
from pathlib import Path

import pytest
import tomli

PROJECT = Path(__file__).resolve().parents[2]
HARMLESS = (
    "bash basename cat chmod cp date dirname env find flock grep ln mkdir mktemp mv readlink rm sed "
    "sha256sum sort touch xargs"
)

# Each stand-in logs how it was called, and fails if that matches FAIL.
PREAMBLE = """#!/bin/bash
call="${0##*/} $*"
echo "$call" >>"$CALLS"
if [[ $FAIL && $call =~ $FAIL ]]; then exit 1; fi
"""
STAND_INS = {
    "getconf": 'echo "${BITS:-64}"',
    "id": 'echo "${USER_ID:-0}"',
    "getent": "exit 2",
    "dpkg-query": "exit 1",
    "systemctl": "[[ $1 != is-active ]] || { [[ $2 == *stopped ]] && echo inactive || echo active; }",
    "runuser": 'shift 5; exec env "$@"',
    "install": 'kept=(); while (($#)); do [[ $1 == -[og] ]] && shift || kept+=("$1"); shift; done\n'
    f'exec {shutil.which("install")} "${{kept[@]}}"',
    **dict.fromkeys(("apt-get", "useradd", "userdel", "groupadd", "groupdel", "journalctl", "sync"), ""),
}
PYTHON = """
if [[ $2 == venv ]]; then
    mkdir "${!#}/bin" && cp "$0" "${!#}/bin/python" && cp "$0" "${!#}/bin/edgethresh"
    [[ $3 != --system-site-packages ]] || echo 'include-system-site-packages = true' >"${!#}/pyvenv.cfg"
elif [[ $* == *'import numpy'* ]]; then
    echo numpy==1.24.2
fi
"""


class Box:
    def __init__(self, folder):
        self.root, self.source, self.tools = folder / "root", folder / "the source", folder / "tools"
        self.current, self.config = (
            self.root / "opt/edgethresh/current",
            self.root / "etc/edgethresh/default.toml",
        )
        self.unit = self.root / "etc/systemd/system/edgethresh@.service"
        self.put(self.root / "usr/bin/python3", PREAMBLE + PYTHON)
        (self.root / "run/systemd/system").mkdir(parents=True)
        for name, body in STAND_INS.items():
            self.put(self.tools / name, PREAMBLE + body)
        for name in HARMLESS.split():
            (self.tools / name).symlink_to(shutil.which(name))
        for name in ("deploy", "systemd"):
            shutil.copytree(PROJECT / name, self.source / name)
        self.put(self.source / "pyproject.toml", "")
        self.put(self.source / "edgethresh/__init__.py", "")

    def put(self, path, text):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
        path.chmod(0o755)

    def run(self, *options, **environment):
        log = self.tools.parent / "calls"
        log.write_text("")
        environment |= {"PATH": str(self.tools), "EDGETHRESH_ROOT": str(self.root), "CALLS": str(log)}
        script = self.source / "deploy/install.sh"
        done = subprocess.run([script, *options], env=environment, capture_output=True, text=True, timeout=60)
        self.calls, self.said = log.read_text(), done.stderr
        return done.returncode

    def change_version(self):
        with (self.source / "systemd/edgethresh@.service").open("a") as unit:
            unit.write("# newer\n")

    def state(self):
        """Returns the contents of every file and link except the lock."""
        paths = (path for path in self.root.rglob("*") if path.suffix != ".lock")
        return {p: p.readlink() if p.is_symlink() else p.is_file() and p.read_text() for p in paths}


@pytest.fixture
def box(tmp_path):
    return Box(tmp_path)


@pytest.fixture
def installed(box):
    assert box.run() == 0, box.said
    return box


def test_it_compiles_as_the_service_user_before_the_first_start(installed):
    steps = ("useradd", "pip install", "runuser -u edgethresh .* warm-up .*default.toml", "enable", "restart")
    assert re.search(".*".join(steps), installed.calls, re.DOTALL), installed.calls
    assert (
        installed.root / "usr/local/bin/edgethresh"
    ).resolve() == installed.current.resolve() / "bin/edgethresh"
    assert "apt-get" not in installed.calls and "--system-site-packages" not in installed.calls


def test_it_creates_every_group_that_the_unit_joins(installed):
    groups = re.search("^SupplementaryGroups=(.*)", installed.unit.read_text(), re.MULTILINE)[1].split()
    assert {"dialout", "plugdev"} <= set(groups) <= set(re.findall("groupadd --system (.*)", installed.calls))


def test_the_first_config_is_private_and_listens_on_loopback_only(installed):
    config = tomli.loads(installed.config.read_text())
    assert (config["http"], config["output"]) == (8080, ["tcp://127.0.0.1:5556"])
    assert installed.config.stat().st_mode & 0o777 == 0o640


def test_a_second_run_changes_and_restarts_nothing(installed):
    before = installed.state()
    assert installed.run() == 0
    assert installed.state() == before and "restart" not in installed.calls


def test_an_upgrade_keeps_the_configs_and_restarts_only_what_was_running(installed):
    installed.config.write_text("# mine")
    installed.config.with_name("stopped.toml").touch()
    for _ in range(2):
        earlier = installed.current.resolve()
        installed.change_version()
        assert installed.run() == 0, installed.said
    assert sorted(earlier.parent.iterdir()) == sorted([earlier, installed.current.resolve()])
    assert installed.config.read_text() == "# mine" and installed.unit.read_text().endswith("# newer\n")
    assert re.findall("(?:restart|enable) (.*)", installed.calls) == ["edgethresh@default"]


@pytest.mark.parametrize("failure", ["-m venv", "pip install", "^edgethresh warm-up", "systemctl restart"])
def test_a_failed_upgrade_leaves_everything_as_it_was(installed, failure):
    before = installed.state()
    installed.change_version()
    assert installed.run(FAIL=failure) == 1
    assert installed.state() == before and "still in use" in installed.said
    assert installed.calls.count("restart") == (2 if "restart" in failure else 0)


def test_a_failed_first_install_leaves_no_service(box):
    assert box.run(FAIL="systemctl restart") == 1
    assert not box.unit.exists() and not box.current.is_symlink() and "did not start" in box.said
    assert box.run() == 0


def test_a_pi_takes_picamera2_from_apt_and_keeps_its_numpy(box):
    box.put(box.root / "proc/device-tree/model", "Raspberry Pi 5 Model B Rev 1.0\0")
    assert box.run() == 0, box.said
    assert "install --no-install-recommends python3-picamera2" in box.calls
    assert "venv --system-site-packages" in box.calls
    assert Path(re.search(r"--constraint (\S+)", box.calls)[1]).read_text() == "numpy==1.24.2\n"


def test_system_packages_stay_on_through_an_upgrade(box):
    assert box.run("--system-packages") == box.run("--force") == 0
    assert "venv --system-site-packages" in box.calls


@pytest.mark.parametrize(
    ("options", "environment", "words"),
    [
        ((), {"BITS": "32"}, "32-bit system, and Numba"),
        ((), {"USER_ID": "1000"}, "sudo"),
        ((), {"FAIL": "version_info"}, "Python 3.10"),
        (("--wheels", "nowhere"), {}, "folder of wheels"),
        (("--unistall",), {}, "no option"),
    ],
)
def test_it_refuses_with_the_reason_and_touches_nothing(box, options, environment, words):
    before = box.state()
    assert box.run(*options, **environment) and words in box.said and box.state() == before


def test_uninstalling_keeps_the_users_files_and_purging_does_not(installed):
    recording = installed.root / "var/lib/edgethresh/run.jsonl"
    recording.touch()
    assert installed.run("--uninstall") == 0 and "stop edgethresh@*" in installed.calls
    left = {path.name for path in installed.state() if "edgethresh" in str(path.relative_to(installed.root))}
    assert left == {"edgethresh", "default.toml", "run.jsonl"} and not installed.current.parent.exists()
    assert installed.run("--purge") == installed.run("--purge") == 0
    assert not recording.exists() and not installed.config.exists()


@pytest.mark.skipif(not shutil.which("shellcheck"), reason="shellcheck is not installed")
def test_the_scripts_pass_shellcheck():
    subprocess.run(["shellcheck", PROJECT / "deploy/install.sh", PROJECT / "tests/compat/run.sh"], check=True)


@pytest.mark.skipif(not shutil.which("systemd-analyze"), reason="systemd is not installed")
def test_the_unit_is_exposed_no_more_than_2_5():
    unit = PROJECT / "systemd/edgethresh@.service"
    subprocess.run(["systemd-analyze", "security", "--offline=true", "--threshold=25", unit], check=True)
