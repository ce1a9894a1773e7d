"""Where the system's programs that tests run are, or None for one that is not installed."""

import shutil

MOSQUITTO = shutil.which("mosquitto") or shutil.which("mosquitto", path="/usr/sbin")
