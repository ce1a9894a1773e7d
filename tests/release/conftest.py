import pytest

from tests.release.releases import RELEASES, recorded_in


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    """The folder of what one release offered and wrote."""
    return request.param


@pytest.fixture
def recorded(release):
    return recorded_in(release)
