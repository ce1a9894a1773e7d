"""A pytest plugin whose `--strict-skips` turns each skip that is not listed here into a failure.

`.ci/run` passes that option, so that a missing tool or a wrong condition cannot switch a test off unnoticed.
"""

import os
import platform
import re
import shutil
import sys
from typing import NamedTuple

import pytest

IS_X86 = platform.machine() == "x86_64"
CAN_INSTALL_PACKAGES = os.geteuid() == 0 and shutil.which("apt-get") is not None


class AllowedSkip(NamedTuple):
    pattern: str
    """A regular expression that is searched for in the skip's reason."""
    applies_here: bool = True


ALLOWED = [
    # The public pictures may not be redistributed, so a fresh clone has none.
    AllowedSkip("the public test pictures"),
    # A shallow clone or a source archive lacks the earlier releases.
    AllowedSkip("the project's history"),
    # Many containers forbid new namespaces, even to root.
    AllowedSkip("the right to make a network namespace"),
    # Only root can give a serial port to another group.
    AllowedSkip("needs root", os.geteuid() != 0),
    # Older x86 processors have no fused multiply-add.
    AllowedSkip("needs FMA"),
    # PyPI has ROS 2 only for Python 3.11 on x86-64, and Doxa for other processors only from Python 3.12.
    AllowedSkip("needs rclpy", not (IS_X86 and sys.version_info[:2] == (3, 11))),
    AllowedSkip("could not import 'doxapy'", not IS_X86 and sys.version_info < (3, 12)),
    # `.ci/run` installs these system packages, but only as root on a system with apt.
    AllowedSkip(
        r"\b(chromium|curl|g\+\+|GStreamer|jq|mosquitto|shellcheck|systemd)(?!\w)", not CAN_INSTALL_PACKAGES
    ),
]


def pytest_addoption(parser):
    parser.addoption("--strict-skips", action="store_true", help="Fail each skip not in tests/skips.py.")


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_runtest_makereport(item):
    return _fail_unlisted_skip((yield), item.config)


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_make_collect_report(collector):
    """A whole module can skip while it is imported."""
    return _fail_unlisted_skip((yield), collector.config)


def _fail_unlisted_skip(report, config):
    if report.skipped and config.getoption("strict_skips") and not hasattr(report, "wasxfail"):
        _, _, reason = report.longrepr
        if not any(skip.applies_here and re.search(skip.pattern, reason) for skip in ALLOWED):
            report.outcome = "failed"
            report.longrepr = f"{reason}. Make this test run, or list the skip in tests/skips.py, with why."
    return report
