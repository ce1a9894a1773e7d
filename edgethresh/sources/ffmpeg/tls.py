"""Verifies a stream's TLS certificate.

FFmpeg verifies only when told to, may not find the system's certificate store, and never says what was wrong.
So Python makes a TLS handshake of its own first.
"""

import re
import socket
import ssl
from pathlib import Path
from urllib.parse import urlsplit

from edgethresh.errors import SettingError

_PORTS = {"https": 443, "rtsps": 322, "rtmps": 443}
_STORES = ("/etc/ssl/certs/ca-certificates.crt", "/etc/pki/tls/certs/ca-bundle.crt", "/etc/ssl/cert.pem")
_MAX_CA_FILE_BYTES = 4 << 20


class UntrustedCertificate(Exception):
    """The server's certificate failed verification."""


class CertificateChecker:
    def __init__(self, ca_file: str | None) -> None:
        stores = (ssl.get_default_verify_paths().cafile, *_STORES)
        self._store = ca_file or next((store for store in stores if store and Path(store).is_file()), None)
        self._pinned = _certificates_in(ca_file) if ca_file else []

    def options_for(self, address: str, timeout: float) -> dict[str, str]:
        """Returns FFmpeg's TLS options. Every scheme gets them, since http may redirect to https."""
        options = {"tls_verify": "1"} | ({"ca_file": self._store} if self._store else {})
        scheme = address.partition(":")[0]
        try:
            return options | (self._handshake(address, timeout) if scheme in _PORTS else {})
        except ssl.SSLCertVerificationError as error:
            raise UntrustedCertificate(
                f"its certificate is not trusted ({error.verify_message.rstrip('.')}). If it is the "
                "camera's own, save it as a PEM file and name that with ca_file (--ca-file)."
            ) from None
        except (OSError, ValueError):
            if scheme == "rtsps":  # before version 8, FFmpeg does not verify rtsps itself
                raise
            return options  # FFmpeg may still connect through a proxy

    def _handshake(self, address: str, timeout: float) -> dict[str, str]:
        place = urlsplit(address)
        host, port = place.hostname or "", place.port or _PORTS[place.scheme]
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        if self._store:
            context.load_verify_locations(self._store)

        def certificate() -> tuple[bytes | None, dict]:
            with (
                socket.create_connection((host, port), timeout) as plain,
                context.wrap_socket(plain, server_hostname=host) as secure,
            ):
                return secure.getpeercert(True), secure.getpeercert() or {}

        try:
            certificate()
        except ssl.SSLCertVerificationError:
            # A camera's self-signed certificate seldom names its address. It is accepted anyway if it is
            # identical to one in ca_file.
            context.check_hostname = False
            encoded, fields = certificate()
            if encoded not in self._pinned:
                raise
            subject = [field for part in fields["subject"] for field in part if field[0] == "commonName"]
            if names := [*fields.get("subjectAltName", ()), *subject]:
                return {"verifyhost": names[0][1]}
        return {}


def _certificates_in(name: str) -> list[bytes]:
    try:
        with Path(name).open("rb") as file:
            text = file.read(_MAX_CA_FILE_BYTES).decode(errors="replace")
        ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT).load_verify_locations(name)
        found = re.findall(f"{ssl.PEM_HEADER}.*?{ssl.PEM_FOOTER}", text, re.DOTALL)
        return [ssl.PEM_cert_to_DER_cert(certificate) for certificate in found]
    except (ssl.SSLError, ValueError):
        advice = "Convert it with: openssl x509 -in FILE -out camera.pem"
        raise SettingError(f"ca_file {name} holds no PEM certificate. {advice}", "ca_file") from None
    except OSError as error:
        raise SettingError(f"Cannot read ca_file {name}: {error.strerror}.", "ca_file") from None
