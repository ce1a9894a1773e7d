"""A pseudo-terminal in the place of a board's serial port."""

import os
import pty
import re
import select
import termios
import tty
from functools import reduce
from operator import xor


class Board:
    """`link` is a stable name for the port, like those in /dev/serial/by-id."""

    def __init__(self, link):
        self.link, self.received = link, b""
        self.plug()

    def plug(self):
        self.board_end, self.host_end = pty.openpty()
        tty.setraw(self.host_end)
        self.link.symlink_to(os.ttyname(self.host_end))

    def unplug(self):
        self.link.unlink()
        os.close(self.board_end)
        os.close(self.host_end)

    def lines(self):
        """Reads what has come, and returns every line since the start."""
        while select.select([self.board_end], [], [], 0)[0]:
            self.received += os.read(self.board_end, 65536)
        return self.received.decode().splitlines()

    def runs_at(self, baud):
        return termios.tcgetattr(self.host_end)[5] == getattr(termios, f"B{baud}")


def is_whole(line):
    found = re.fullmatch(r"\$([^$*]+)\*([0-9A-F]{2})", line)
    return bool(found) and reduce(xor, found[1].encode()) == int(found[2], 16)
