"""The addresses of network streams, and how to show one without its secrets."""

import re

_SCHEME = re.compile(r"[A-Za-z][A-Za-z0-9+.-]*://")


def is_address(spec: str) -> bool:
    return _SCHEME.match(spec) is not None


def without_secrets(spec: str) -> str:
    """A source's name for a log. Cameras take passwords before the host, in the query and in the path."""
    scheme = _SCHEME.match(spec)
    if not scheme:
        return spec
    rest = spec[scheme.end() :]
    user, at, place = rest.rpartition("@")
    if at and re.search(r"/.*=", user):  # the @ is inside a value, so what follows it is no host
        user, at, place = "", "", re.sub(r"^[^/]*@", "", rest)
        place = place if re.match(r"[^/:]*(:[0-9]+)?/", place) else "***"
    shown = re.sub(r"([?=]).*", r"\1***", place, flags=re.DOTALL)
    return f"{scheme[0]}{'***@' if at else ''}{shown}"
