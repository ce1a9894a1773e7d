"""Debian trees and wheels for the emulators. They are built once and kept in the user's cache folder."""

import hashlib
import os
import platform
import shutil
import subprocess
import sys
from pathlib import Path

import tomli

PROJECT = Path(__file__).resolve().parents[2]
SUITE, PYTHON, GLIBC_MINOR = "bookworm", "3.11", 36
CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "edgethresh-tests"


def run(*command):
    """Quietly, unless it fails."""
    done = subprocess.run(
        list(map(str, command)), stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    )
    if done.returncode:
        sys.exit(f"{done.stdout[-4000:]}\n{command[0]} failed with status {done.returncode}.")
    return done.stdout


def need(tools):
    """Install the Debian package of each missing tool, or say how to."""
    search = f"{os.environ['PATH']}:/usr/sbin:/sbin"
    missing = [package for tool, package in tools.items() if not _is_present(tool, search)]
    if missing and (os.geteuid() or not shutil.which("apt-get")):
        sys.exit(f"Install what this needs: sudo apt-get install {' '.join(missing)}")
    if missing:
        run("apt-get", "update")
        run("apt-get", "install", "--yes", "--no-install-recommends", *missing)


def _is_present(tool, search):
    """A tool is a command's name, or the absolute path of any file."""
    return Path(tool).exists() if tool.startswith("/") else shutil.which(tool, path=search)


def cached(name, recipe, build):
    """The folder that `build` filled for this `recipe`. Those of earlier recipes are removed."""
    folder = CACHE / f"{name}-{hashlib.sha256(repr(recipe).encode()).hexdigest()[:12]}"
    if not (folder / "complete").exists():
        print(f"Building {folder} (once).", flush=True)
        for old in CACHE.glob(f"{name}-*"):
            shutil.rmtree(old)
        folder.mkdir(parents=True)
        build(folder)
        (folder / "complete").touch()
    return folder


def bootstrap(tree, *options):
    need({"mmdebstrap": "mmdebstrap"})
    if os.geteuid():
        sys.exit("Building a Debian tree needs root. Run this with sudo.")
    # This machine's own mirror, where it has the same release; else mmdebstrap's choice.
    same_release = platform.freedesktop_os_release().get("VERSION_CODENAME") == SUITE
    lists = (Path("/etc/apt/sources.list.d/debian.sources"), Path("/etc/apt/sources.list"))
    run("mmdebstrap", *options, SUITE, tree, *[path for path in lists if same_release and path.exists()][:1])


def requirements(build=False):
    project = tomli.loads((PROJECT / "pyproject.toml").read_text())
    # pip reads markers for the Python that runs it, which may be too new to need typing-extensions.
    wanted = [*project["project"]["dependencies"], "typing-extensions"]
    return wanted + project["build-system"]["requires"] * build


def pip_for(machine, *arguments):
    """Run pip as if on that processor, under the release's Python, with no compiler."""
    tags = ["manylinux2014", *(f"manylinux_2_{minor}" for minor in range(17, GLIBC_MINOR + 1))]
    platforms = [f"--platform={tag}_{machine}" for tag in tags]
    run(
        sys.executable,
        "-m",
        "pip",
        *arguments,
        "--only-binary=:all:",
        f"--python-version={PYTHON}",
        *platforms,
    )
