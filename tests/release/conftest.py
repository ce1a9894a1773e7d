import json
from pathlib import Path

import pytest

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/recorded.json"))


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    """The folder of what one release offered and wrote."""
    return request.param


@pytest.fixture
def recorded(release):
    return json.loads((release / "recorded.json").read_text())
