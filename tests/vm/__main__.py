"""`make test-vm` checks the installer, the unit and the V4L2 source on a real kernel under real systemd."""

import sys

from tests.vm import service as checks
from tests.vm.guest import SOURCE, booted
from tests.vm.report import Report


def check_the_source(guest, report):
    guest.run(f"systemctl stop {checks.UNIT}")
    report.relay(guest.run(f"cd {SOURCE} && {checks.PYTHON} -m tests.vm.vivid", checks.HOUR))


def main():
    report = Report()
    with booted() as guest:
        guest.send_project()
        service = checks.Service(guest)
        if report.check(
            "the installer sets up a box with no camera", checks.installs_with_no_camera, service
        ):
            for name, check, *arguments in checks.INSTALLED:
                report.check(name, check, service, *arguments)
            if report.failed:
                print(guest.run(f"journalctl --unit {checks.UNIT} --lines 80 --no-pager"))
            report.check("the source's own checks ran to the end", check_the_source, guest, report)
            report.check("uninstall, then purge", checks.uninstalls, service)
    return report.finish()


if __name__ == "__main__":
    sys.exit(main())
