import logging
import socket
from contextlib import ExitStack, suppress
from pathlib import Path
from urllib.parse import urlencode

import pytest

from edgethresh.errors import SettingError
from edgethresh.web.application import MAX_REQUEST_BYTES
from edgethresh.web.server import MAX_CONNECTIONS, WebServer
from tests.isolation import run_isolated
from tests.web.serving import TOKEN

BEARER = {"Authorization": f"Bearer {TOKEN}"}
FORM = {"Content-Type": "application/x-www-form-urlencoded"}
ROUTES = [
    *(("GET", route) for route in ("/", "/static/main.js", "/mask.png", "/metrics", "/api/live", "/nowhere")),
    *(("GET", route) for route in ("/api/methods", "/api/tuning")),
    *(("PUT", route) for route in ("/api/tuning", "/api/exposure")),
    *(("POST", route) for route in ("/", "/api/save", "/api/compare", "/api/colour")),
    *(
        ("POST", route)
        for route in ("/api/undo", "/api/redo", "/api/teaching/remove", "/api/teaching/unlike")
    ),
    ("PATCH", "/api/tuning"),
    ("GET", "/api/teaching/1/picture"),
    ("GET", "/api/teaching"),
    *(("POST", f"/api/teaching/{action}") for action in ("freeze", "stroke", "undo", "clear", "learn")),
]


def statuses(site, headers):
    return {site.ask(route, method, None, headers).status for method, route in ROUTES}


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "", "robot.local"])
@pytest.mark.parametrize("token", [None, ""])
def test_any_address_but_loopback_needs_a_token(host, token):
    with pytest.raises(SettingError, match="token"):
        WebServer(None, host, 0, token)


def test_bound_to_every_address():
    run_isolated(Path(__file__).with_name("isolated_cases.py"))


@pytest.mark.parametrize(
    "headers",
    [{}, {"Authorization": "Bearer s3cret"}, {"Authorization": "Bearer é"}, {"Authorization": "Bearer"}],
)
def test_every_route_but_health_needs_the_token(locked_site, headers):
    assert statuses(locked_site, headers) == {401}
    assert locked_site.ask("/healthz", headers=headers).status == 200


def test_the_token_may_come_in_a_header_or_the_address(locked_site):
    assert locked_site.ask("/metrics", headers=BEARER | {"Host": "robot.local:8080"}).status == 200
    assert locked_site.ask("/mask.png?" + urlencode({"token": TOKEN})).status == 200


def test_logging_in_sets_a_cookie_that_does_not_hold_the_token(locked_site):
    refused = locked_site.ask("/", "POST", "token=wrong", FORM)
    assert (refused.status, refused.headers["Set-Cookie"]) == (401, None)
    cookie = locked_site.ask("/", "POST", urlencode({"token": TOKEN}), FORM).headers["Set-Cookie"]
    assert "HttpOnly" in cookie and "SameSite=Strict" in cookie and "s3cret" not in cookie
    pair = cookie.partition(";")[0]
    assert locked_site.ask("/mask.png", headers={"Cookie": pair}).status == 200
    assert locked_site.ask("/mask.png", headers={"Cookie": pair[:-1]}).status == 401


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "http://other.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "image"},
        {"Sec-Fetch-Site": "same-site", "Sec-Fetch-Dest": "iframe"},
    ],
)
def test_another_site_is_refused_with_or_without_the_token(site, locked_site, headers):
    assert statuses(site, headers) == statuses(locked_site, headers | BEARER) == {403}


@pytest.mark.parametrize("host", ["other.example", "localhost.other.example:80", "127.0.0.1.other.example"])
def test_a_name_that_another_site_pointed_here_is_refused(site, host):
    assert statuses(site, {"Host": host, "Origin": f"http://{host}"}) == {403}


@pytest.mark.parametrize("host", ["localhost:9000", "[::1]:9000", "127.0.0.1"])
def test_a_tunnel_from_another_port_works(site, host):
    assert site.ask("/mask.png", headers={"Host": host, "Origin": f"http://{host}"}).status == 200


def test_a_form_cannot_change_anything(site):
    assert site.ask("/api/save", "POST", "{}", {"Content-Type": "text/plain"}).status == 415


def test_only_the_pages_own_files_are_served(site):
    assert site.ask("/static/../access.py").status == site.ask("/static/..%2faccess.py").status == 404


def test_a_large_request_is_refused(site):
    assert site.tune("otsu", smooth="x" * MAX_REQUEST_BYTES).status == 413


def test_idle_connections_are_capped_and_lock_nobody_out(site):
    with ExitStack() as stack:
        idle = []
        for _ in range(MAX_CONNECTIONS + 10):
            idle.append(stack.enter_context(socket.create_connection(("127.0.0.1", site.port), 30)))
        assert site.ask("/healthz").status == 200
        assert site.ask("/healthz").status == 200
        with suppress(ConnectionResetError):
            assert idle[0].recv(1) == b""


def test_the_token_reaches_no_log(locked_site, caplog):
    caplog.set_level(logging.DEBUG)
    locked_site.ask("/?" + urlencode({"token": TOKEN}))
    with socket.create_connection(("127.0.0.1", locked_site.port), 30) as client:
        client.sendall(f"GET /?token={TOKEN} HTTP/1.1\r\n\r\n".encode())  # its space makes this malformed
        assert b" 400 " in client.recv(100)
    assert "s3cret" not in caplog.text + locked_site.server.url
