"""`make test-arduino` installs an AVR compiler and simulator, and tests the example sketch with them."""

import sys
from pathlib import Path

import pytest

from tests.arduino.boards import ARDUINO
from tests.vm.debian import need

if __name__ == "__main__":
    need(
        {
            "gcc": "gcc",
            "avr-g++": "gcc-avr",
            "/usr/lib/avr/include/stdio.h": "avr-libc",
            "/usr/include/simavr/sim_avr.h": "libsimavr-dev",
            str(ARDUINO / "boards.txt"): "arduino-core-avr",
        }
    )
    sys.exit(pytest.main([str(Path(__file__).with_name("cases.py")), *sys.argv[1:]]))
