"""https and rtsps, with certificates made for the test."""

import ssl
import subprocess

import pytest

from edgethresh.errors import SettingError
from edgethresh.sources.source import SourceLost
from tests.sources.ffmpeg.rtsp_camera import RtspCamera


@pytest.fixture
def certificate(tmp_path):
    def make(name, host):
        files = tmp_path / f"{name}.pem", tmp_path / f"{name}.key"
        words = "openssl req -x509 -newkey rsa:2048 -nodes -days 2"
        words += f" -subj /CN={name} -addext subjectAltName={host}"
        subprocess.run(
            [*words.split(), "-out", files[0], "-keyout", files[1]], check=True, capture_output=True
        )
        return files

    return make


@pytest.fixture(params=["https", "rtsps"])
def serve(request, camera):
    with RtspCamera(b"a:b") as rtsp:

        def secured(files):
            server = camera if request.param == "https" else rtsp
            server.tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
            server.tls.load_cert_chain(*files)
            return f"{request.param}://a:b@localhost:{server.server_address[1]}/stream"

        yield secured


@pytest.mark.parametrize("host", ["DNS:localhost", "DNS:camera.example"])
def test_a_cameras_own_certificate_is_trusted_only_once_it_is_named(serve, certificate, opened, host):
    own, other = certificate("own", host), certificate("other", host)
    address = serve(own)
    for ca_file in (None, other[0]):
        with pytest.raises(SourceLost, match=r"not trusted.*ca_file"):
            opened(address, ca_file=ca_file)
    assert opened(address, ca_file=own[0]).read(10)


def test_the_systems_store_is_used_and_the_name_must_match(serve, certificate, opened, monkeypatch):
    for name, host in (("right", "DNS:localhost"), ("wrong", "DNS:camera.example")):
        files = certificate(name, host)
        monkeypatch.setenv("SSL_CERT_FILE", str(files[0]))
        if name == "right":
            assert opened(serve(files)).read(10)
    with pytest.raises(SourceLost, match="not trusted"):
        opened(serve(files))


def test_a_file_that_is_no_certificate_is_refused(certificate, opened, tmp_path):
    for path, words in (
        (certificate("own", "DNS:a")[1], "no PEM certificate"),
        (tmp_path / "x", "Cannot read"),
    ):
        with pytest.raises(SettingError, match=words):
            opened("https://127.0.0.1:1/", ca_file=path)
