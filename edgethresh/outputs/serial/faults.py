"""Errors that say why a serial port failed, and what to do about it."""

import errno
import grp
import os
import pwd
import stat
import termios
from contextlib import suppress
from pathlib import Path

from edgethresh.errors import EdgethreshError

_ACTIVE_CONSOLES = Path("/sys/class/tty/console/active")
_GROUP_READ_WRITE = stat.S_IRGRP | stat.S_IWGRP
_IN_USE = "it is in use. Close the other program, such as a serial monitor, and name the port only once."
_NO_PORT = "it is not a serial port. Look in /dev/serial/by-id/ for the right name."
_CAUSES = {
    errno.ENOENT: "there is no such port. Check its cable, and look in /dev/serial/by-id/ for its name.",
    errno.EAGAIN: _IN_USE,
    errno.EBUSY: _IN_USE,
    errno.ENOTTY: _NO_PORT,
    errno.EISDIR: _NO_PORT,
    errno.EPERM: "a device policy forbids it. Allow it with DeviceAllow= in the systemd unit.",
}


def explain_open_failure(path: str, baud: int, error: Exception) -> EdgethreshError:
    number = _error_number(error)
    if number == errno.EACCES:
        cause = f"permission denied. {_permission_remedy(path)}"
    elif number == errno.ENOENT and path.startswith(("/dev/serial0", "/dev/ttyAMA", "/dev/ttyS")):
        cause = "there is no such port. On a Raspberry Pi, enable the UART with `sudo raspi-config`."
    elif isinstance(error, ValueError) or number == errno.EINVAL:
        cause = f"it cannot run at {baud} baud. Choose a usual rate, such as 115200."
    elif number in _CAUSES:
        cause = _CAUSES[number]
    else:
        return explain_failure(path, error)
    return EdgethreshError(f"Cannot write to {path}: {cause}")


def explain_failure(path: str, error: Exception) -> EdgethreshError:
    number = _error_number(error)
    cause = os.strerror(number) if number else error
    return EdgethreshError(f"Cannot write to {path}: {cause}. Check its cable, and the board's power.")


def is_kernel_console(path: str) -> bool:
    with suppress(OSError):
        return Path(path).resolve().name in _ACTIVE_CONSOLES.read_text().split()
    return False


def _error_number(error: BaseException) -> int | None:
    """pyserial wraps some errors in a plain message, so this also looks at the error behind it."""
    for each in (error, error.__context__):
        if isinstance(each, OSError | termios.error) and each.args and isinstance(each.args[0], int):
            return each.args[0]
    return None


def _permission_remedy(path: str) -> str:
    try:
        status = Path(path).stat()
    except OSError:
        return "This user may not enter its folder."
    group, user = str(status.st_gid), str(os.geteuid())
    with suppress(KeyError):
        group = grp.getgrgid(status.st_gid).gr_name
    with suppress(KeyError):
        user = pwd.getpwuid(os.geteuid()).pw_name
    if group == "tty" or is_kernel_console(path):
        return "It is a login console. On a Raspberry Pi, turn the serial login shell off with raspi-config."
    if group == "root" or status.st_mode & _GROUP_READ_WRITE != _GROUP_READ_WRITE:
        return (
            f"It has the group {group} and the mode {stat.S_IMODE(status.st_mode):04o}. "
            "Give it the group dialout and the mode 0660 with a udev rule."
        )
    return (
        f"It belongs to the group {group}. Run `sudo usermod -aG {group} {user}`, "
        "then log in again or restart the service."
    )
