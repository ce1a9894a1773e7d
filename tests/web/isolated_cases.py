"""Tests a server bound to every address, in a namespace with only loopback. test_access.py runs these."""

from tests.isolation import require_isolation
from tests.web.serving import TOKEN, serving

require_isolation()


def test_even_a_local_client_needs_the_token(tmp_path):
    with serving(tmp_path, token=TOKEN, host="0.0.0.0") as site:
        assert "0.0.0.0" not in site.server.url
        assert site.ask("/healthz").status == 200
        assert site.ask("/mask.png").status == 401
        assert site.ask("/mask.png", headers={"Authorization": f"Bearer {TOKEN}"}).status == 200
