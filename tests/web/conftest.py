import pytest

from tests.web.serving import TOKEN, serving


@pytest.fixture
def site(tmp_path):
    with serving(tmp_path) as site:
        yield site


@pytest.fixture
def locked_site(tmp_path):
    with serving(tmp_path, token=TOKEN) as site:
        yield site
