"""Loads an earlier commit's edgethresh beside the present one, so that the two can be timed in turn."""

import importlib
import io
import re
import subprocess
import sys
import tarfile
import tempfile
from contextlib import contextmanager
from pathlib import Path

RELEASE = "54b78f3"


@contextmanager
def earlier(commit):
    project = Path(__file__).parents[1]
    archive = subprocess.run(["git", "archive", commit, "edgethresh"], cwd=project, capture_output=True)
    if archive.returncode:
        sys.exit(f"Cannot read commit {commit}: {archive.stderr.decode().strip()}")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        sources = {m.name: files.extractfile(m).read().decode() for m in files if m.name.endswith(".py")}
    # Numba tells named tuples apart by their names alone.
    tuples = re.findall(r"class (\w+)\(NamedTuple", "".join(sources.values()))
    clashing = re.compile(rf"\b({'|'.join(tuples)}|edgethresh(?=\.| import|/))\b")
    with tempfile.TemporaryDirectory() as folder:
        for name, text in sources.items():
            path = Path(folder, clashing.sub(r"\1_earlier", name))
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(clashing.sub(r"\1_earlier", text))
        sys.path.append(folder)
        yield importlib.import_module("edgethresh_earlier")
