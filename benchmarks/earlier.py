"""An earlier commit's edgethresh, loaded beside today's so that the two can take turns."""

import importlib
import io
import subprocess
import sys
import tarfile
import tempfile
from contextlib import contextmanager
from pathlib import Path

RELEASE = "0d81827"
_NAME = "edgethresh_earlier"


@contextmanager
def earlier(commit):
    project = Path(__file__).parents[1]
    archive = subprocess.run(["git", "archive", commit, "edgethresh"], cwd=project, capture_output=True)
    if archive.returncode:
        sys.exit(f"Cannot read commit {commit}: {archive.stderr.decode().strip()}")
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        for member in files:
            if member.name.endswith(".py"):
                path = Path(folder, member.name.replace("edgethresh", _NAME, 1))
                path.parent.mkdir(parents=True, exist_ok=True)
                text = files.extractfile(member).read().decode()
                path.write_text(
                    text.replace("edgethresh.", f"{_NAME}.").replace("from edgethresh ", f"from {_NAME} ")
                )
        sys.path.append(folder)
        yield importlib.import_module(_NAME)
