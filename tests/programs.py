"""Locates the system programs that tests run. One that is not installed is None."""

import shutil

MOSQUITTO = shutil.which("mosquitto") or shutil.which("mosquitto", path="/usr/sbin")
