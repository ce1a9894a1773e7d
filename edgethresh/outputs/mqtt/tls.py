"""The certificates that an mqtts:// connection trusts, and advice for a broker whose own is refused."""

import re
import ssl
from pathlib import Path

from edgethresh.errors import EdgethreshError
from edgethresh.outputs.mqtt.address import Address

_LARGEST_CA_FILE_BYTES = 4 << 20
_PEM_CERTIFICATE = re.compile(rb"-----BEGIN ([A-Z0-9 ]*)CERTIFICATE-----[ -~\s]+?-----END \1CERTIFICATE-----")

# These are OpenSSL's X509_V_ERR_* codes.
_NOT_YET_VALID, _EXPIRED, _HOSTNAME_MISMATCH, _IP_ADDRESS_MISMATCH = 9, 10, 62, 64


def make_context(address: Address) -> ssl.SSLContext:
    """Returns a context that verifies the broker against `ca_file`, or else against the system's store."""
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    if not address.ca_file:
        context.load_default_certs()
        return context
    path = Path(address.ca_file)
    try:
        path = path.expanduser().absolute()
        with path.open("rb") as file:
            context.load_verify_locations(cadata=_certificates_in(file.read(_LARGEST_CA_FILE_BYTES)))
    except (ssl.SSLError, ValueError):
        cause = f"its ca_file {path} holds no certificate. Name the CA's certificate, such as ca.crt."
    except (OSError, RuntimeError) as error:
        reason = getattr(error, "strerror", None) or "No such home folder"
        cause = f"its ca_file {path} cannot be read: {reason}. Name a file that this user may read."
    else:
        return context
    raise EdgethreshError(address.describe_failure(cause))


def explain_refused_certificate(address: Address, error: ssl.SSLCertVerificationError) -> str:
    if error.verify_code in (_NOT_YET_VALID, _EXPIRED):
        remedy = "Check this machine's clock, and the certificate's dates."
    elif error.verify_code in (_HOSTNAME_MISMATCH, _IP_ADDRESS_MISMATCH):
        remedy = "Write the broker's name as its certificate has it."
    elif address.ca_file:
        remedy = "Check that ca_file holds the certificate of the CA that signed it."
    else:
        remedy = "To trust your own CA, add ?ca_file=FILE."
    return f"the broker's certificate is refused: {error.verify_message.rstrip('.')}. {remedy}"


def _certificates_in(data: bytes) -> str | bytes:
    """Returns PEM as text, or else the bytes, which are then taken for DER."""
    ascii_data = data.replace(b"\0", b"")  # Windows may save text as UTF-16.
    return b"\n".join(found[0] for found in _PEM_CERTIFICATE.finditer(ascii_data)).decode() or data
